"""What the words of one column header say about the column."""

import re
import unicodedata
from functools import cached_property

from jaxalb.io.tables.cells import tidy, unit_seconds


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TASK = _words(
    "task tasks taskid operation operations op ops element elements step steps activity activities"
    " job jobs process node aufgabe vorgang arbeitsgang tache tarea tarefa operacion operacao"
)
_NUMBER = _words("id ids no nr num number # code ref key identifier letter")
_ORDER = _words("sequence seq order index item wbs sl sr sn")
_NAME = _words(
    "description descriptions desc descr name names title label text details detail"
    " beschreibung bezeichnung designation descripcion descricao nombre nom"
)
_FILLER = _words("work the of in per for each this assembly required needed to perform complete")
_TIME = _words("time times duration durations dur zeit dauer temps duree tiempo tempo duracion")
_TIME_ALONE = _words("t ti tj s sec secs second seconds min mins minute minutes hours tmu")
_UNITS = _TIME_ALONE - {"t", "ti", "tj"} | _words("h hr hrs ms cmin sek seg")
_STANDARD = _words("standard std sam smv allowed")
_PLAIN_TIME = _words("processing proc performance execution completion elemental unit piece pc pcs")
_MEAN = _words("mean average avg expected weighted nominal")
_OBSERVED = _words("observed measured normal basic base actual estimated est planned target")
_LAST_RESORT = _words("cycle ct total")
_SPREAD = _words("variance var variation deviation dev sd stdev stddev sigma cv spread tolerance")
_NO_TASK_TIME = _SPREAD | _words(
    "start end finish cumulative cum cumul accumulated idle wait waiting takt slack float setup"
    " changeover earliest latest lead stamp date allowance rating % percent share cost max maximum"
    " minimum optimistic pessimistic range remaining available down station workstation due error"
    " source note notes comment type saved created updated shift"
)
_PREDECESSOR = _words(
    "predecessor predecessors pred preds predec predecesor predecesors predecesores preceded"
    " precedence precedences precedent precedents preceding preceeding preceeded depends"
    " dependency dependencies deps prerequisite prerequisites prereq prereqs antecedent antecedents"
    " vorganger vorgaenger predecesseur predecesseurs predecesora predecesoras predecessoras"
)
_SUCCESSOR = _words(
    "successor successors succ succs follower followers followed precedes dependents nachfolger"
    " successeur successeurs sucesor sucesores"
)
_EARLIER = _words("after previous prev prior follow follows requires parent parents pre")
_LATER = _words("next following subsequent")
_LINK_FILLER = _words("immediate immediately direct must be comes come do done listed below by on")
_COUNT = _words("count total n qty type lag")
_STATION = _words("workstation workstations station stations position positions ws pos place")
_GLUED = _TASK | _NUMBER | _NAME | _TIME | _UNITS | _PREDECESSOR | _SUCCESSOR | _STATION | _SPREAD
_GLUED |= _words("std standard cycle fixed current by on work immediate processing")
# Scripts that put no space between words, and so are matched by what they contain.
_PHRASES = {
    "predecessors": "งานก่อนหน้า|ก่อนหน้า|紧前工序|紧前作业|紧前|緊前|前置任务|前置|先行作業|先行",
    "successors": "紧后工序|紧后|后续|後続",
    "time": "เวลา|时间|時間|工时|工時",
    "standard": "มาตรฐาน|标准|標準",
    "description": "รายละเอียด|ชื่อ|名称|名稱|描述|内容",
    "number": "ลำดับ|รหัส|编号|編號|序号|番号",
    "station": "สถานีงาน|สถานี|工位",
    "task": "งานย่อย|ขั้นตอน|งาน|工序|任务|作业|作業",
    "sec": "วินาที|秒",
    "min": "นาที|分钟",
}
_BRACKETED = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_LONGEST = 120


def split_words(text: str) -> list[str]:
    """`stdDuration_2 [s]` as std, duration, 2, s."""
    if not text.isascii():
        for word, phrases in _PHRASES.items():
            text = re.sub(phrases, f" {word} ", text)
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    words = re.findall(r"[^\W\d_]+|\d+|[#%]", re.sub(r"\(s\)|to finish", " ", text.casefold()))
    return [part for word in words for part in _unglued(word)]


def _unglued(word: str) -> list[str]:
    """`tasktime` as task, time: capitals that marked the joins may have been lost."""
    if word not in _GLUED and len(word) < 30:
        for cut in range(len(word) - 2, 1, -1):
            if word[:cut] in _GLUED and _GLUED.issuperset(rest := _unglued(word[cut:])):
                return [word[:cut], *rest]
    return [word]


class Header:
    def __init__(self, text: str) -> None:
        self.text = " ".join(tidy(text).split())
        self.words = split_words(self.text) if len(self.text) <= _LONGEST else []
        self.has = frozenset(self.words)

    @cached_property
    def link(self) -> str | None:
        """Whether the column lists `predecessors` or `successors`."""
        phrase = " ".join(self.words)
        if self.has & (_TIME | _COUNT) or re.match(r"(num|no of|number of|nr of|# of)\b", phrase):
            return None
        if self.has & _PREDECESSOR or "that must precede" in phrase or "dependent on" in phrase:
            return "predecessors"
        if self.has & _SUCCESSOR:
            return "successors"
        rest = {w for w in self.has if not w.isdigit()} - _TASK - _NUMBER - _FILLER - _LINK_FILLER
        if rest and rest <= _EARLIER:
            return "predecessors"
        return "successors" if rest and rest <= _LATER else None

    @cached_property
    def rule(self) -> str | None:
        """The shop rule, or the side, that the column holds."""
        rest = self.has - _TASK - _FILLER - _NUMBER
        rest -= _words("group groups label with keep must be stay from rule zone range at optional")
        at_station, what = bool(rest & _STATION), rest - _STATION
        if what == {"together"} or (at_station and what == {"same"}):
            return "together"
        if what in ({"apart"}, {"separate"}) or (at_station and what == {"different"}):
            return "apart"
        if what == {"fixed"}:
            return "fixed position"
        if at_station and what and what <= _words("current present today todays s existing"):
            return "current workstation"
        sides = _words("line preferred l r e left right either")
        if rest - sides in ({"side"}, {"sides"}) or rest in ({"l", "r", "e"}, {"lre"}):
            return "side"
        return None

    @cached_property
    def is_cycle_time(self) -> bool:
        rest = self.has - _TIME - _UNITS - _words("target line in c")
        return rest in ({"cycle"}, {"takt"}, {"taktzeit"})

    @cached_property
    def time_rank(self) -> int:
        """0 for no task time; otherwise the higher, the surer."""
        named = self.has & (_TIME | {"sam", "smv", "ct"})
        alone = self.has & _TIME_ALONE and not self._qualifiers - _STANDARD - _MEAN - _TIME_ALONE
        with_unit = re.search(r"(?i)[(\[](sec\w*|min\w*)\.?[)\]]|\[s\]| \(s\)", self.text)
        if self.link or self.has & _NO_TASK_TIME or not (named or alone or with_unit):
            return 0
        if self.has & _NUMBER and not named:
            return 0
        if self._qualifiers & _LAST_RESORT or not (named or alone):
            return 1
        if self._qualifiers - _STANDARD - _MEAN - _TIME_ALONE:
            return 2
        if self.words[-1] == "std" or (self.words[0] == "min" and named):
            return 2  # perhaps a standard deviation, or a minimum
        return 4 if self.has & _STANDARD else 3

    @cached_property
    def _qualifiers(self) -> frozenset[str]:
        return self.has - _TIME - _UNITS - _TASK - _FILLER - _PLAIN_TIME

    @cached_property
    def model(self) -> str:
        """The NAME of a header such as `time NAME`, `time NAME [s]` or `Model NAME`, or blank."""
        if not self.words or self.link or self.has & _SPREAD:
            return ""
        text = _BRACKETED.sub(lambda m: " " if _is_unit(m[1]) else f" {m[1]} ", self.text)
        word = "|".join(sorted(_TIME | {"sam", "smv"}, key=len, reverse=True))
        lead = rf"(?i:(?:(?:task|standard|std|processing|operation)[ _.]*)?(?:{word}))"
        gap = r"[ _:.\-–]+|(?<=[a-z])(?=[A-Z])|(?=[A-Z]$|\d)"
        if match := re.fullmatch(rf"(?:{lead}|t(?=[_ ]))(?:{gap})(.+)", text.strip()):
            return re.sub("^(for|of) ", "", " ".join(match[1].split()))
        match = re.fullmatch(rf"((?i:model|product|variant)[ _].+?|\w\d*)[ _]+{lead}", text.strip())
        match = match or re.fullmatch(r"((?i:model)[ _]?\w{1,3})", text.strip())
        return match[1] if match and not self.has & _NUMBER else ""

    @cached_property
    def surely_a_model(self) -> bool:
        """`time B` is; `time [s]`, `time observed` and `time max` are not."""
        common = _UNITS | _STANDARD | _MEAN | _OBSERVED | _LAST_RESORT | _NO_TASK_TIME
        common |= _TASK | _FILLER | _PLAIN_TIME | _words("taken study value manual machine walk")
        words = set(split_words(self.model))
        return bool(self.model) and (not words or bool(words - common)) and not self.is_summary

    @cached_property
    def is_summary(self) -> bool:
        """Whether, beside the times of models, this column is something else about time."""
        words = set(split_words(self.model))
        return bool(words & (_MEAN | _LAST_RESORT | _NO_TASK_TIME)) or words == {"min"}

    @property
    def is_station(self) -> bool:
        return self.has - _NUMBER <= _STATION and bool(self.has & _STATION)

    @property
    def is_mean(self) -> bool:
        return bool(self.has & _MEAN)

    @cached_property
    def unit(self) -> float | None:
        """The seconds in the unit of time that the header states."""
        units = [unit_seconds(word) for word in self.words if word in _UNITS]
        return units[-1] if units else 1.0 if "(s)" in self.text.lower() else None

    @cached_property
    def id_rank(self) -> int:
        """0 if the column cannot hold the tasks' ids; otherwise the higher, the surer."""
        if self.link or self.rule or self.has & (_TIME | _STATION) or self.time_rank:
            return 0
        rest = self.has - _TASK - _NUMBER - _FILLER
        if not rest and (self.has & _TASK or "id" in self.has):
            return 3
        if not rest and self.has & _NUMBER:
            return 2
        return int(bool(self.has & (_TASK | _NUMBER | _ORDER)) or self.description_rank > 0)

    @cached_property
    def description_rank(self) -> int:
        rest = self.has - _TASK - _FILLER - _words("short long full")
        if rest and rest <= _NAME:
            return 3 if any(word.startswith("desc") for word in rest) else 2
        return int(not rest and bool(self.has & _TASK))


def _is_unit(text: str) -> bool:
    words = set(split_words(text))
    return bool(words & _UNITS) and words <= _UNITS | _FILLER | _PLAIN_TIME
