"""Each person's times, from their speed on each machine type or task."""

import re
import statistics
from collections.abc import Sequence
from fractions import Fraction

from jaxalb.core.errors import InputError
from jaxalb.io.lines.staff_matrix import TICK, Entry, Matrix
from jaxalb.io.lines.staff_names import Skill
from jaxalb.io.tables.cells import column_decimal, parse_number
from jaxalb.io.tables.outliers import far_from_others
from jaxalb.lines.instance.tasks import Task, Tasks
from jaxalb.lines.instance.ticks import meant

_HIGHEST_LEVEL = 5  # whole numbers from 1 to this look like skill levels
_LOWEST_PERCENT = 10  # a bare speed above this is in percent
_USUAL_SPEEDS = (0.4, 2.5)  # a median outside this range earns a warning
_SCALE_STATED = re.compile(r"\b1 ?= ?standard", re.IGNORECASE)
_OWN_TIME = re.compile(r"time (\S+)")  # for a task of time 0, which no speed can give a time
_HIGHEST_SPEED = 10**6


def times_from_speeds(
    matrix: Matrix, tasks: Tasks, standard: Sequence[Fraction]
) -> dict[str, dict[str, float]]:
    """Each person's time for each task that they can do: the standard time over their speed.

    A task's own column beats that of its machine type. With neither, everybody works at speed 1.
    """
    speeds = _speeds(matrix)
    covering = [covering_skill(matrix, task) for task in tasks.rows]
    pairs = zip(tasks.rows, covering, strict=True)
    if open_types := dict.fromkeys(task.machine for task, x in pairs if task.machine and not x):
        types = ", ".join(map(repr, open_types))
        matrix.table.remarks.append(f"nothing is said of {types}, so all work there at speed 1")
    staff: dict[str, dict[str, float]] = {}
    for name, entries in matrix.people.items():
        staff[name] = own = {}
        for task, time, skill in zip(tasks.rows, standard, covering, strict=True):
            if skill is None:
                own[task.id] = float(time)
            elif (entry := entries.get(skill)) in speeds:
                own[task.id] = float(time / speeds[entry])
            elif entry and (stated := _own_time(entry)) is not None:
                own[task.id] = stated
    return staff


def covering_skill(matrix: Matrix, task: Task) -> Skill | None:
    """The skill whose speeds hold for the task: its own, or else its machine type."""
    for skill in (Skill(True, task.id), Skill(False, task.machine)):
        if skill in matrix.skills:
            return skill
    return None


def _own_time(entry: Entry) -> float | None:
    """The time in a cell such as `time 4.5`; None for any other cell."""
    try:
        return parse_number(found[1]) if (found := _OWN_TIME.fullmatch(entry.text)) else None
    except InputError:
        return None


def _speeds(matrix: Matrix) -> dict[Entry, Fraction]:
    """The speed in each cell, with 1 as standard. Faults and doubts go to the table."""
    table = matrix.table
    entries = [x for own in matrix.people.values() for x in own.values() if _own_time(x) is None]
    if entries and all(TICK.fullmatch(entry.text) for entry in entries):
        table.doubt(f"{entries[0].text!r} is taken to say that a person can do it, at speed 1")
        return dict.fromkeys(entries, Fraction(1))
    decimal = column_decimal((entry.text for entry in entries), table.grid.separator)
    speeds, bare = {}, {}
    for entry in entries:
        try:
            speed = meant(parse_number(entry.text.removesuffix("%").strip(), decimal))
            if not 0 < speed < _HIGHEST_SPEED:
                raise InputError(f"the speed must be above 0, such as 0.8 or 80%, not {entry.text}")
        except InputError as error:
            matrix.refuse(entry, str(error))
            continue
        speeds[entry] = speed / 100 if entry.text.endswith("%") else speed
        shown = table.grid.shown.get((entry.row, entry.column), "")
        if not (entry.text.endswith("%") or shown.endswith("%")):
            bare[entry] = speed
    is_stated = any(_SCALE_STATED.search(table.headers[i]) for i in table["worker"])
    if not is_stated:
        speeds |= _percentages(matrix, bare, are_all=len(bare) == len(speeds))
    if speeds and not table.faults:
        _doubt_unusual(matrix, speeds, is_stated)
    return speeds


def _percentages(
    matrix: Matrix, bare: dict[Entry, Fraction], are_all: bool
) -> dict[Entry, Fraction]:
    """The speeds of those bare numbers that are in percent. Levels and mixed scales are faults."""
    table, values = matrix.table, set(bare.values())
    if are_all and values - {1} and values <= {*range(1, _HIGHEST_LEVEL + 1)}:
        hint = "write each level as a speed, such as 0.6, 0.8 and 1, or 60%, 80% and 100%"
        matrix.fault(table.header_row, f"these look like skill levels, not speeds; {hint}")
    low = [entry for entry, speed in bare.items() if speed <= _LOWEST_PERCENT]
    high = [entry for entry, speed in bare.items() if speed > _LOWEST_PERCENT]
    for entry in min(low, high, key=len):
        cause = f"{float(bare[entry]):g} is on another scale than the other speeds"
        advice = "write them all as 0.8, or all as 80%"
        matrix.refuse(entry, f"{cause}; {advice}")
    if high and not low:
        table.remarks.append("the speeds are above 10, so they are taken to be in percent")
    return {entry: bare[entry] / 100 for entry in high}


def _doubt_unusual(matrix: Matrix, speeds: dict[Entry, Fraction], is_stated: bool) -> None:
    """Warn of outliers, and of speeds so far from 1 that they may be times."""
    table, values = matrix.table, {entry: float(speed) for entry, speed in speeds.items()}
    if far := far_from_others(values):
        cause = f"{far[0].text} in column {table.name(far[0].column)} is far from the other speeds"
        table.doubt(f"{cause}; is a decimal mark lost?", (entry.row for entry in far))
    median = statistics.median(values.values())
    if not is_stated and not _USUAL_SPEEDS[0] <= median <= _USUAL_SPEEDS[1]:
        advice = "if these are times, give a row for each task and a column for each person"
        table.doubt(f"the cells are read as speeds, typically {median:.3g} of standard; {advice}")
