"""What the cells of a staff file name: a task, a machine type, a person, or some other figure."""

import functools
import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from jaxalb.io.lines.headers import LIKELY, POSSIBLE, SURE, Header
from jaxalb.io.lines.task_ids import without_zero_decimals
from jaxalb.io.tables.vocabulary import split_words, word_class
from jaxalb.lines.instance.tasks import Tasks

_PERSON = word_class("person")
_BESIDE = word_class("number", "name", "filler", "order")
_SUMMARY = word_class("total", "staff_summary")
_FACTS = word_class("staff_fact", "signature", "measure", "station", "number", "order") | _SUMMARY
_FACTS |= word_class("presence") | {"required", "needed"}
_FACTS -= _PERSON | {"efficiency", "speed", "performance", "rating"}  # these bear on the times
_BESIDE_FACTS = _BESIDE | _PERSON | word_class("beside_total", "time", "task", "hours", "equipment")
_BESIDE_FACTS |= {"speed", "skills", "skilled", "trained", "%", "s", "efficiency", "team"}


class Skill(NamedTuple):
    """Something that a person can do: a task by its id, or a machine type."""

    is_task: bool  # and else a machine type
    name: str


class SkillNames:
    """Finds a line's tasks and machine types by any spelling that fits only one of them."""

    def __init__(self, tasks: Tasks) -> None:
        described = Counter(task.description for task in tasks.rows)
        ids = {task.id: task.id for task in tasks.rows}
        types = {task.machine: task.machine for task in tasks.rows if task.machine}
        texts = {x.description: x.id for x in tasks.rows if described[x.description] == 1}
        self._ids, self._types, self._texts = map(_with_plain_spellings, (ids, types, texts))
        self.all = [*types, *ids]

    def task(self, text: str) -> str | None:
        """The id of the task with this id or description, or None."""
        return _found(self._ids, text) or _found(self._texts, text)

    def machine(self, text: str) -> str | None:
        """The machine type that the text names, or None."""
        return _found(self._types, text)

    def skills(self, text: str) -> list[Skill]:
        """What the text may name. `task 3` and `machine 3` say which is meant."""
        task, machine = _found(self._ids, text), self.machine(text)
        if task and machine and (task == text) != (machine == text):
            return [Skill(task == text, text)]
        found = []
        if task:
            found.append(Skill(True, task))
        if machine:
            found.append(Skill(False, machine))
        if not found and (task := self.task(text)):
            return [Skill(True, task)]
        if not found and (said := re.fullmatch(r"(?i)(task|op|operation|machine)\.? ?(.+)", text)):
            is_task = said[1].casefold() != "machine"
            name = _found(self._ids if is_task else self._types, said[2])
            return [Skill(is_task, name)] if name else []
        return found


def _plain(name: str) -> str:
    """A name in lower case, without spaces, and with 3.0 as 3."""
    return "".join(without_zero_decimals(name).split()).casefold()


def _with_plain_spellings(names: Mapping[str, str]) -> dict[str, str]:
    """The mapping with each key also in lower case without spaces, where that is unique."""
    counts = Counter(map(_plain, names))
    plain = {_plain(text): name for text, name in names.items() if counts[_plain(text)] == 1}
    return {text: name for text, name in (plain | dict(names)).items() if text}


def _found(names: Mapping[str, str], text: str) -> str | None:
    """Look the text up as it is, and then in its plain spelling."""
    return (names.get(text) or names.get(_plain(text))) if names else None


def _subject(header: str) -> str:
    """The one word that tells what a column lists. In `Operator / Machine` it is the first."""
    words = split_words(re.sub(r"\(.*\)$", "", header))
    named = [word for word in words if word not in _BESIDE | {"type"}]
    is_corner = len(named) < 4 and set(header) & set("/\\")
    return named[0] if named and (len(named) == 1 or is_corner) else ""


@functools.lru_cache(maxsize=4096)
def person_rank(header: str) -> int:
    """0 if nothing says that the column names people; otherwise the higher, the surer."""
    has = set(split_words(header))
    if _subject(header) in _PERSON | {"emp"}:
        return SURE
    if has & {"name", "names"} and has <= _BESIDE | {"first", "last", "full", "given", "family"}:
        return LIKELY
    return POSSIBLE if has and has <= _BESIDE | {"badge"} else 0


@functools.lru_cache(maxsize=4096)
def task_rank(header: str) -> int:
    """0 if nothing says that the column names tasks; otherwise the higher, the surer."""
    has = set(split_words(header))
    if _subject(header) in word_class("task"):
        return SURE
    if has == {"id"}:
        return LIKELY
    return POSSIBLE if has and has <= _BESIDE else 0


def names_machines(header: str) -> bool:
    """Whether it heads a column of machine types or skills."""
    return (
        _subject(header) in word_class("equipment") | {"skill"} or Header(header).machine_rank > 0
    )


def is_summary(text: str) -> bool:
    """Whether it says `Total`, `Team average`, `No. of operators` or the like."""
    has = set(split_words(text))
    counts = bool(has & _PERSON) and "of" in has and bool(has & word_class("number"))
    return (bool(has & _SUMMARY) or counts) and has <= _SUMMARY | _BESIDE_FACTS


def is_fact(header: str) -> bool:
    """Whether it heads a grade, a total, a remark or the like, and so no speed and no person."""
    has = set(split_words(header))
    return bool(has & _FACTS) and has <= _FACTS | _BESIDE_FACTS


def is_standard_time(text: str) -> bool:
    """Whether it heads the tasks' standard time, and not a person's times."""
    header = Header(text)  # Sam is a person, and SAM a time
    named = header.time_rank >= SURE and ("time" in header.has or len(header.has) > 1)
    return text in ("SAM", "SMV") or text.casefold() in ("standard", "std", "smv") or named


def describes_task(text: str) -> bool:
    """Whether it heads a column of a task table, such as predecessors or a description."""
    header = Header(text)
    return bool(header.link or header.machine_rank or header.description_rank or header.rule)
