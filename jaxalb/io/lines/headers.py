"""What the words of one column header say about the column."""

import re
from functools import cached_property

from jaxalb.io.tables.cells import DAY, tidy, unit_seconds
from jaxalb.io.tables.vocabulary import split_words, word_class

# The ranks of a header for a role. 0 rules the role out.
POSSIBLE = 1  # `Order` for the ids, `Total time` for the time
LIKELY = 2  # `No.`, `Repair time`
SURE = 3  # `Task`, `Time`
_PREFERRED = 4  # `Standard time`, which beats a plain `Time`

_TASK = word_class("task")
_NUMBER = word_class("number")
_ORDER = word_class("order")
_NAME = word_class("name")
_FILLER = word_class("filler")
_STATION = word_class("station")
_TIME = word_class("time")
_SPREAD = word_class("spread")
_STANDARD = word_class("standard")
_MEAN = word_class("mean")
_OBSERVED = word_class("observed")
_PLAIN_TIME = word_class("plain_time")
_LAST_RESORT = word_class("last_resort")
_STANDARD_MINUTES = word_class("standard_minutes")
_NO_TASK_TIME = word_class("spread", "no_task_time")
_UNITS = word_class("sec", "min", "hours") - {"hour"} | {"days", "tmu", "ms", "cmin"}
# Words that name a time even without the word `time`.
_TIME_ALONE = _UNITS - {"h", "hr", "hrs", "ms", "cmin"} | {"t", "ti", "tj"}
_READING = word_class("reading")
_NUMBERED_READING = word_class("numbered_reading")
_ORDINAL = word_class("ordinal")
_VALUE_ADDED = word_class("value_added")
_PART = word_class("part")
_WAITING = word_class("waiting")
_OWN_WORK = frozenset({"work", "assembly"})  # a part beside walking or handling
# What a header about the time may hold without saying anything more.
_JUST_TIME = _TIME | _UNITS | _TASK | _FILLER | _PLAIN_TIME
_TODAY = frozenset({"current", "today", "todays"})
_ONE_WORD_ROLES = {role: role for role in ("zone", "equipment", "line", "option")}
_ONE_WORD_ROLES |= {"zones": "zone", "options": "option", "feeder": "line"}
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_BRACKETED = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_SLASHED_UNIT = re.compile(r" ?(?:/ ?([^\W\d]+)\.?|[(\[](m)[)\]]|(?:,| in) (m))$")
_GAP = re.compile(r"[ _:.\-–]+|(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=[A-Z]$|\d)")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


class Header:
    """The text above a column, and the roles that its words allow.

    `words` are its words in English and in order, and `has` is the set of them.
    """

    def __init__(self, text: str) -> None:
        self.text = " ".join(tidy(text).split())
        # `Duration /m` and `t/s` state a unit, as `Duration (min)` does.
        self._plain = _SLASHED_UNIT.sub(_bracketed_unit, self.text)
        self.words = split_words(self._plain)
        self.has = frozenset(self.words)

    @cached_property
    def link(self) -> str | None:
        """`predecessors` or `successors` if the column lists those; otherwise None."""
        phrase = " ".join(self.words)
        counts = re.match(r"(num|no of|number of|nr of|# of)\b", phrase)
        if counts or self.has & (_TIME | word_class("count")):
            return None
        if re.search("that must precede|dependent on", phrase):
            return "predecessors"
        turned = phrase.endswith((" of", " for", " to"))  # `predecessor of` lists successors
        for role, other in (("predecessors", "successors"), ("successors", "predecessors")):
            if self.has & word_class(role):
                return other if turned else role
        rest = {w for w in self.has if not w.isdigit()} - _TASK - _NUMBER - _FILLER
        rest -= word_class("link_filler")
        if rest and rest <= word_class("earlier"):
            return "predecessors"
        return "successors" if rest and rest <= word_class("later") else None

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
    def station_role(self) -> str:
        """What the column may say about stations and operators; blank if nothing."""
        rest = self.has - _FILLER - {"task", "s"}
        if rest - _NUMBER - {"count"} == {"operators"} and "id" not in rest:
            return "operators"
        if rest - _words("% percent pct option") in ({"take", "rate"}, {"takerate"}):
            return "take rate"
        people = {word.removesuffix("s") for word in rest - _TODAY}
        if rest & _TODAY and people in ({"worker"}, {"operator"}):
            return "current worker"
        if rest & {"blocks", "blocked"} and rest <= _words("blocks blocked zone zones"):
            return "blocks"
        return _ONE_WORD_ROLES.get(" ".join(rest - _words("code name used")), "")

    @cached_property
    def machine_rank(self) -> int:
        """0 if the column cannot hold machine types; otherwise the higher, the surer."""
        typed = self.has & _words("type types kind class")
        rest = self.has - typed - _FILLER - _words("used name code sewing or and")
        names_machine = rest == {"m", "c"} or (rest and rest <= word_class("equipment"))
        if not names_machine:
            return 0
        return LIKELY if typed else POSSIBLE

    @cached_property
    def is_cycle_time(self) -> bool:
        return self.has - _TIME - _UNITS - _words("target line in c the") in ({"cycle"}, {"takt"})

    @cached_property
    def time_rank(self) -> int:
        """How surely the column holds the task's time: 0 for not at all, and then the ranks."""
        named = self.has & (_TIME | _STANDARD_MINUTES | {"ct"})
        alone = self.has & _TIME_ALONE and not self._qualifiers - _STANDARD - _MEAN - _TIME_ALONE
        if self.has_allowance:
            return _PREFERRED
        with_unit = any(map(_is_short_unit, _BRACKETED.findall(self._plain)))
        with_unit = with_unit and not re.search(r"(?i)\w\(s\)", self.text)  # as in `Tool(s)`
        with_unit = with_unit or self._ends_in_unit
        if self.link or self.has & _NO_TASK_TIME or not (named or alone or with_unit):
            return 0
        if self.has & _NUMBER and not named:
            return 0
        if self._qualifiers & _LAST_RESORT or not (named or alone):
            return POSSIBLE
        if not named and "days" in self.has:
            return POSSIBLE
        if self._qualifiers - _STANDARD - _MEAN - _TIME_ALONE:
            return LIKELY
        if self.words[-1] == "std" or (self.words[0] == "min" and named):
            return LIKELY  # perhaps a standard deviation, or a minimum
        return _PREFERRED if self.has & _STANDARD else SURE

    @property
    def _ends_in_unit(self) -> bool:
        """Whether it ends in a unit of time: `work_content_sec`, but not `pieces per min`."""
        is_unit = self.words[-1:] != ("s",) or self.text.endswith("_s")
        is_unit = is_unit and bool(word_class("sec", "min").intersection(self.words[-1:]))
        is_rate = "per" in self.has or "/" in self.text or self.has & word_class("measure")
        return is_unit and not is_rate

    @property
    def is_work_content(self) -> bool:
        """Whether it says `Work content`, which may head the time or the description."""
        return {"work", "content"} <= self.has <= _JUST_TIME | {"content"}

    @cached_property
    def has_allowance(self) -> bool:
        """Whether this is a time that includes its allowance, as `Time incl. allowance`."""
        if "allowance" not in self.has or not self.has & _TIME:
            return False
        return bool(self.has & word_class("including")) or "+" in self.text

    def names_model(self, model: str) -> bool:
        """Whether this is the model's name, with nothing but a unit or a word for time."""
        name = re.escape(model.strip()).replace("\\ ", "[ _]")
        rest, count = re.subn(rf"(?i)(?<![^\W_]){name}(?![^\W_])", " ", self._plain, count=1)
        beside = _JUST_TIME | _STANDARD | word_class("model") | {"t", "ct", "cycle"}
        return bool(count) and set(split_words(rest)) <= beside

    @cached_property
    def _qualifiers(self) -> frozenset[str]:
        """The words that say more than "the time of a task", such as `repair` or `mean`."""
        return self.has - _JUST_TIME - ({"d", "day"} if self.unit == DAY else set())

    @cached_property
    def is_whole_time(self) -> bool:
        """Whether the header names a task's time, and not a part of it or another time."""
        kinds = _STANDARD | _MEAN | _OBSERVED | _LAST_RESORT | _TIME_ALONE
        return self.time_rank > 0 and (self._qualifiers <= kinds or self.has_allowance)

    @cached_property
    def model(self) -> str:
        """The NAME of a header such as `time NAME`, `time NAME [s]` or `Model NAME`, or blank."""
        if not self.words or self.link or self.has & _SPREAD or self.has_allowance:
            return ""
        text = _BRACKETED.sub(lambda m: " " if self._is_unit(m[1]) else f" {m[1]} ", self._plain)
        text = text.strip()
        gaps = [gap for gap in _GAP.finditer(text) if gap.start() and gap.end() < len(text)]
        for gap in gaps:
            before, after = text[: gap.start()], text[gap.end() :]
            if after.startswith("/"):
                continue  # per piece, or the like
            if _names_time(before) or (before == "t" and gap[0].startswith(("_", " "))):
                return re.sub("^(for|of) ", "", " ".join(after.split()))
        if self.has & _NUMBER:
            return ""
        is_model = self.words[0] in word_class("model")
        for gap in gaps:
            before, after = text[: gap.start()], text[gap.end() :]
            named = re.fullmatch(r"\w\d*", before) or (is_model and re.search("[ _]", before))
            if named and gap[0] and _names_time(after):
                return before
        labelled = re.fullmatch(r"(?i)model[ _]?\w{1,3}|\w+[ _]\w{1,3}", text)
        return text if labelled and self.words[0].startswith("model") else ""

    def _is_unit(self, text: str) -> bool:
        """Whether this text from between brackets is a unit of time."""
        words = set(split_words(text))
        if words == {"d"}:
            return text == "d"  # `Time (D)` may be a model
        units = _UNITS | {"day"}
        return bool(words & units) and words <= units | _FILLER | _PLAIN_TIME

    @cached_property
    def surely_a_model(self) -> bool:
        """Whether `model` is a model's name: `time B`, but not `time observed` or `time max`."""
        common = _JUST_TIME | _STANDARD | _MEAN | _OBSERVED | _LAST_RESORT | _NO_TASK_TIME
        common |= _words("taken study value manual machine walk")
        words = set(split_words(self.model))
        return bool(self.model) and (not words or bool(words - common)) and not self.is_summary

    @cached_property
    def is_summary(self) -> bool:
        """Whether it names a figure over the models, such as `time mean` or `time max`."""
        words = set(split_words(self.model))
        return bool(words & (_MEAN | _LAST_RESORT | _NO_TASK_TIME)) or words == {"min"}

    @cached_property
    def counter(self) -> tuple[str, int] | None:
        """For a numbered header, its word and number: ("x", 3) for `X3`, ("", 3) for `Time III`."""
        plain = _JUST_TIME | _ORDINAL | _STANDARD_MINUTES | {"t", "#"}
        rest = [word for word in self.words if word not in plain]
        if self.link or not 0 < len(rest) < 3 or (self.has & _TASK and not self.has & _TIME):
            return None
        word, number = "".join(rest[:-1]), rest[-1]
        if re.fullmatch("[0-9]{1,3}", number):
            return word, int(number)
        if number in _ROMAN:
            return word, _ROMAN.index(number) + 1
        return None

    @cached_property
    def reading_of(self) -> str | None:
        """For a stopwatch reading such as `Obs 3` or `Trial 2 A`, its model or blank; else None."""
        counted = any(word.isdigit() or word in _ORDINAL for word in self.has)
        if self.link or self.has & (_NO_TASK_TIME | _MEAN | {"total"}):
            return None
        if not (self.has & _READING or (counted and self.has & _NUMBERED_READING)):
            return None
        if not counted and self.has & (_NUMBER | word_class("count")):
            return None
        known = _READING | _NUMBERED_READING | _ORDINAL | _NUMBER | {"t", "stopwatch"}
        return self._other_words(known | {word for word in self.has if word.isdigit()})

    @cached_property
    def part_of(self) -> str | None:
        """For a part of a time such as `NVA time` or `Walk A`, its model or blank; else None."""
        if self.link or self.has & (_NO_TASK_TIME - _WAITING | {"total", "ratio"}):
            return None
        parts = _VALUE_ADDED | _PART | _WAITING
        if not self.has & parts and not (self.has & _OWN_WORK and self.has <= _JUST_TIME):
            return None
        return self._other_words(parts | _words("non not value necessary business essential but t"))

    def _other_words(self, known: frozenset[str]) -> str:
        """The header's words, as written, that say nothing about time and are not in `known`."""
        rest = self.has - known - _JUST_TIME
        written = re.findall(r"[^\W_]+", self.text)
        return " ".join(word for word in written if rest.intersection(split_words(word)))

    @cached_property
    def spread(self) -> str | None:
        """`std`, `variance` or `cv` if the column holds that of the time; otherwise None."""
        rest = self.has - _JUST_TIME - _words("t % percent sample 2")
        if rest == {"cv"} or (rest & {"coefficient", "coeff", "coef"} and rest & _SPREAD):
            return "cv"
        if rest in ({"variance"}, {"var"}) or (rest == {"sigma"} and "2" in self.has):
            return "variance"
        deviation = _words("std deviation dev sd stdev stddev sigma")
        return "std" if rest & deviation and rest <= deviation | {"standard", "st"} else None

    @property
    def is_about_time(self) -> bool:
        """Whether the column may hold the time, a model's time, a reading or a part."""
        is_part = self.part_of is not None and bool(self.has & _VALUE_ADDED)
        return bool(self.time_rank or self.model or is_part or self.reading_of is not None)

    @property
    def is_other_figure(self) -> bool:
        """Whether the header rules out that its numbers are times or tasks."""
        other = _NO_TASK_TIME | _STATION | word_class("measure", "outline")
        return bool(self.has & other or self.rule or self.spread)

    @property
    def is_station(self) -> bool:
        return self.has - _NUMBER <= _STATION and bool(self.has & _STATION)

    @property
    def is_mean(self) -> bool:
        return bool(self.has & _MEAN)

    @cached_property
    def unit(self) -> float | None:
        """The seconds in the unit of time that the header states."""
        if re.search(r"1/100|\b0[.,]01\b", self.text):
            return None  # hundredths of a minute, which stay bare like TMU
        units = [unit_seconds(word) for word in self.words if word in _UNITS - {"days"}]
        if units or re.search(r"(?i)[(（]s[)）]", self._plain):
            return units[-1] if units else 1.0
        counted = any(word.isdigit() or word == "per" for word in self.words)
        named = self.words[-1:] == ("days",) or bool(re.search(r"(?i)\bdays\b", self.text))
        named = named or (self.words[-1:] == ("day",) and bool(self.has & _TIME))
        bracketed = any(unit_seconds(text) == DAY for text in _BRACKETED.findall(self.text))
        return DAY if (named and not counted) or bracketed else None

    @property
    def implied_unit(self) -> float | None:
        """Minutes for SAM and SMV: standard allowed minutes, and standard minute value."""
        return 60.0 if self.has & _STANDARD_MINUTES else None

    @cached_property
    def id_rank(self) -> int:
        """0 if the column cannot hold the tasks' ids; otherwise the higher, the surer."""
        if self.link or self.rule or self.has & (_TIME | _STATION) or self.time_rank:
            return 0
        rest = self.has - _TASK - _NUMBER - _FILLER
        if not rest and (self.has & _TASK or "id" in self.has):
            return SURE
        if not rest and self.has & _NUMBER:
            return LIKELY
        if self.has & (_TASK | _NUMBER | _ORDER) or self.description_rank > 0:
            return POSSIBLE
        return 0

    @cached_property
    def description_rank(self) -> int:
        """0 if the column cannot hold descriptions; otherwise the higher, the surer."""
        rest = self.has - _TASK - _FILLER - _words("short long full")
        if rest and rest <= _NAME:
            return SURE if any(word.startswith("desc") for word in rest) else LIKELY
        return POSSIBLE if not rest and self.has & _TASK else 0


def _bracketed_unit(match: re.Match[str]) -> str:
    """Rewrite the unit that ends a header about time in brackets: `Time /m` as `Time (min)`."""
    word, before = match[1] or match[2] or match[3], match.string[: match.start()]
    is_time = before == "t" or _TIME.intersection(split_words(before))
    if not is_time or (len(word) == 1 and word.isupper()) or unit_seconds(word) in (None, DAY):
        return match[0]
    return f" ({'min' if word == 'm' else word})"


def _names_time(text: str) -> bool:
    """Whether this is `time`, `SAM`, `task time` or the like, and nothing more."""
    words = split_words(text)
    leading = ((), ("task",), ("standard",), ("std",), ("processing",), ("operation",))
    return bool(words) and words[-1] in _TIME | _STANDARD_MINUTES and words[:-1] in leading


def _is_short_unit(text: str) -> bool:
    """Whether this says seconds or minutes. A lone m may be metres."""
    return text.lower() != "m" and unit_seconds(text.strip(". ")) in (1.0, 60.0)
