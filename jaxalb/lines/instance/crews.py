"""Who works on a line: how many at a workstation, which people, and how surely on time."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError
from jaxalb.core.readers import READERS
from jaxalb.core.settings import number, positive, whole
from jaxalb.lines.instance.people import absent_people, listing
from jaxalb.lines.instance.tasks import LONGEST_TIME, MOST_TASKS, Fault, Tasks, refuse
from jaxalb.lines.instance.ticks import meant, standard_times

KEYWORDS = ("max_workers", "workers", "staff", "confidence", "staff_sheet", "staff_columns")
MOST_WORKERS = 32  # on one workstation
StaffTimes = Mapping[str, Mapping[str, float]]  # by person and task id; a task left out is barred


@dataclass(frozen=True, eq=False)
class Crews:
    """A crew is the workers of one workstation. By default it is one nameless worker."""

    most: int = 1
    total: int | None = None  # on the whole line, exactly
    staff: StaffTimes | None = None
    confidence: float | None = None
    counted: bool = False  # the question is about workers, and not about workstations
    absent: StaffTimes = field(default_factory=dict)  # who are not in `staff`

    @property
    def people(self) -> int:
        return len(self.staff or ())

    @property
    def everybody(self) -> list[str]:
        return [*(self.staff or ()), *self.absent]

    @property
    def headcount_text(self) -> str:
        return f"{self.people} people" + " who are present" * bool(self.absent)

    @property
    def flags(self) -> list[str]:
        """What is asked beyond one nameless worker whose times are certain."""
        asked = {"--max-workers": self.most > 1, "--staff": self.staff}
        return [flag for flag, x in (asked | {"--confidence": self.confidence}).items() if x]

    @property
    def z(self) -> float:
        """The margin, in standard deviations."""
        return NormalDist().inv_cdf(self.confidence) if self.confidence else 0.0

    def times(
        self, tasks: Tasks, channels: list[list[Fraction]], standard: list[Fraction]
    ) -> list[list[list[Any]]]:
        """Times by person, channel and task; None where the person cannot do the task."""
        if not self.staff:
            return [channels]
        exact = {time: meant(time) for own in self.staff.values() for time in own.values()}
        shares = [
            [time / weighted if weighted else 1 for time, weighted in zip(x, standard, strict=True)]
            for x in channels
        ]
        ids = [task.id for task in tasks.rows]
        return [
            [
                [
                    exact[own[x]] * share if x in own else None
                    for x, share in zip(ids, row, strict=True)
                ]
                for row in shares
            ]
            for own in self.staff.values()
        ]

    def describe(self, tasks: Tasks, today: Mapping[str, int]) -> dict[str, Any]:
        """`today` has the position of each person who is on the line."""
        staff, absent = (
            [
                {"name": name, "times": [own.get(task.id) for task in tasks.rows]}
                | ({"current": today[name]} if name in today else {})
                for name, own in people.items()
            ]
            for people in (self.staff or {}, self.absent)
        )
        fields = {"max_workers": self.counted and self.most, "workers": self.total, "staff": staff}
        more = {"absent": absent, "confidence": self.confidence}
        return {name: x for name, x in (fields | more).items() if x}


def joined(paces: Float[np.ndarray, "people *rest"]) -> Float[np.ndarray, "*rest"]:
    """The pace of people who share the pieces, from the pace of each alone."""
    with np.errstate(divide="ignore"):
        return 1 / (1 / paces).sum(0)


def make_crews(tasks: Tasks, mix: list[float], options: Mapping[str, Any]) -> Crews:
    most, total, staff, confidence, *reading = map(options.get, KEYWORDS)
    if reading != [None, None] and not isinstance(staff, str | os.PathLike):
        raise InputError("--staff-sheet and --staff-columns are for a file given with --staff")
    if confidence is not None:
        if not 0.5 <= (confidence := number("the confidence", confidence)) < 1:
            rule = "at least 0.5 and below 1, such as 0.95"
            raise InputError(f"the confidence must be {rule}, not {confidence:g}")
        if all(task.deviation is None for task in tasks.rows):
            forms = "a column std, variance or cv, or several columns of readings"
            raise InputError(f"{tasks.source}: --confidence needs {forms}")
    crew_size = 1 if most is None else whole("max_workers", most, most=MOST_WORKERS)
    room = MOST_TASKS - len(tasks) * (1 + (crew_size > 1))  # for people
    refuse_too_many(len(staff) if isinstance(staff, Mapping) else 0, room)
    present, absent = _present_and_absent(staff, options.get("absent"), tasks, mix, room, reading)
    crews = Crews(
        crew_size,
        None if total is None else whole("workers", total, most=MOST_TASKS),
        present,
        confidence,
        any(x is not None for x in (most, total, staff)),
        absent,
    )
    if crews.staff and (crews.total or 0) > crews.people:
        raise InputError(f"--workers is {total}, but the staff has only {crews.headcount_text}")
    return crews


def refuse_too_many(people: int, room: int, source: str = "") -> None:
    if people > room:
        counted = "tasks (twice with --max-workers) and people"
        cause = f"the {counted} are more than the limit of {MOST_TASKS:,}"
        raise InputError(f"{source}: {cause}" if source else cause)


def _present_and_absent(
    staff: Any, named: Any, tasks: Tasks, mix: list[float], room: int, reading: list[Any]
) -> tuple[StaffTimes | None, StaffTimes]:
    if staff is None:
        if named:
            raise InputError("--absent names people of the staff: give that too (--staff)")
        return None, {}
    weighted, marked = standard_times([tasks], [mix]), []
    if isinstance(staff, str | os.PathLike):
        staff, marked = READERS["staff"](staff, tasks, weighted, room, *reading)
    staff = _checked_staff(staff, tasks, weighted)
    away = {*marked, *([] if named is None else absent_people(named, staff))}
    present = {name: own for name, own in staff.items() if name not in away}
    if not present:
        raise InputError("all of the staff are absent")
    known, faults = {task for own in present.values() for task in own}, []
    for task in (task for task in tasks.rows if task.id not in known):
        able = listing([name for name, own in staff.items() if task.id in own])
        faults.append(
            Fault(task.row, f"nobody who is present can do task {task.id!r}, only {able}")
        )
    refuse(tasks.source, faults)
    return present, {name: own for name, own in staff.items() if name in away}


def _checked_staff(staff: Any, tasks: Tasks, weighted: list[Fraction]) -> StaffTimes:
    if not (isinstance(staff, Mapping) and all(isinstance(x, Mapping) for x in staff.values())):
        form = "a file, or each person's time for each task, as in {'Ann': {'cut': 4}}"
        raise InputError(f"staff must be {form}")
    standard, checked = {task.id: time for task, time in zip(tasks.rows, weighted, strict=True)}, {}
    for name, own in staff.items():
        if not (isinstance(name, str) and name):
            raise InputError(f"staff: a person's name must be text, not {name!r}")
        if unknown := [task for task in own if task not in standard]:
            raise InputError(f"staff: {name!r} has a time for the unknown task {unknown[0]!r}")
        checked[name] = {
            task: time and positive(f"staff: the time of {name!r} for task {task!r}", time)
            for task, time in own.items()
            if time not in (None, math.inf) and (time != 0 or not standard[task])
        }
        if max(checked[name].values(), default=0) > LONGEST_TIME:
            raise InputError(f"staff: the times of {name!r} must be numbers up to 1e12")
    known = {task for own in checked.values() for task in own}
    left = [task for task in tasks.rows if task.id not in known]
    refuse(tasks.source, [Fault(t.row, f"nobody of the staff can do task {t.id!r}") for t in left])
    return {name: {task: float(x) for task, x in own.items()} for name, own in checked.items()}
