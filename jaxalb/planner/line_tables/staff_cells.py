"""The staff as a table, and back.

A person has a speed on each machine type, so that a new or changed task needs no further entry. A
task whose times no such speeds give has a column of its own.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from jaxalb.core.errors import InputError
from jaxalb.io.lines.units import in_tasks_unit
from jaxalb.io.tables.cells import parse_number
from jaxalb.lines.instance.crews import StaffTimes
from jaxalb.lines.instance.tasks import Task, Tasks
from jaxalb.lines.instance.ticks import meant
from jaxalb.planner.inputs import InputFault, Table
from jaxalb.planner.line_tables.roles import SPEED, STAFF, TASK_TIME
from jaxalb.planner.tables.cells import number_text, table_of
from jaxalb.planner.tables.forms import TICKED, UNTICKED

STANDARD_SPEED = "100%"
_LOWEST_PERCENT = 10  # a bare speed above this is in percent
_HIGHEST_SPEED = 10**6
_CANNOT = ("", "-", "–", "—", UNTICKED)
_TIMES_KEPT = 2**17


def staff_table(
    staff: StaffTimes, absent: Collection[str], tasks: Tasks, standard: Sequence[Fraction]
) -> Table:
    rows = [{"name": x, "present": UNTICKED if x in absent else TICKED} for x in staff]
    people = list(staff.values())
    by_machine: dict[str, dict[str, Fraction]] = {}
    for task, time in zip(tasks.rows, standard, strict=True):
        by_machine.setdefault(task.machine, {})[task.id] = time
    columns: dict[str, list[str]] = {}
    covered: set[str] = set()
    for machine, times in by_machine.items():
        speeds = [_usual_speed(own, times) for own in people]
        fitting = [
            task
            for task, time in times.items()
            if [_time_at(x, time) for x in speeds] == [own.get(task) for own in people]
        ]
        if len(fitting) > 1 or len(fitting) == len(times):  # any one task fits its own speeds
            columns[SPEED + machine] = speeds
            covered.update(fitting)
    for task in tasks.rows:
        if task.id not in covered:
            columns[TASK_TIME + task.id] = [number_text(own.get(task.id)) for own in people]
    for role, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            row[role] = cell
    return table_of(rows, ["name", "present", *columns], 2 + len(columns))


def _usual_speed(own: Mapping[str, float], standard: Mapping[str, Fraction]) -> str:
    """The person's speed on most of these tasks; blank if they cannot do most."""

    def speed(task: str) -> str:
        if task not in own:
            return ""
        ratio = float(standard[task]) / own[task] if own[task] else 0
        return f"{100 * ratio:.10g}%" if 0 < ratio < _HIGHEST_SPEED else STANDARD_SPEED

    timed = [task for task, time in standard.items() if time] or standard
    return Counter(map(speed, timed)).most_common(1)[0][0]


@lru_cache(maxsize=_TIMES_KEPT)
def _speed(text: str) -> Fraction | None:
    if text in _CANNOT:
        return None
    speed = meant(parse_number(text.removesuffix("%").strip()))
    if text.endswith("%") or speed > _LOWEST_PERCENT:
        speed /= 100
    if not 0 <= speed < _HIGHEST_SPEED:
        raise InputError(f"{text!r} is not a speed such as 80%")
    return speed or None


def _time_at(speed_text: str, standard: Fraction) -> float | None:
    speed = _speed(speed_text)
    return None if speed is None else float(standard / speed)


def role_covering(task: Task, roles: Collection[str]) -> str:
    """The staff's column that says who can do the task."""
    return TASK_TIME + task.id if TASK_TIME + task.id in roles else SPEED + task.machine


def with_faulty_cells(table: Table, tasks: Tasks, cells: Mapping[tuple[str, str], str]) -> Table:
    """The table with the texts that a reader refused, by person and task, in their cells."""
    if not cells:
        return table
    rows = {row[0]: list(row) for row in table.rows}
    columns = {x.id: table.roles.index(role_covering(x, table.roles)) for x in tasks.rows}
    for (name, task), text in cells.items():
        try:
            _check(table.roles[columns[task]], text, tasks.unit)
        except InputError:
            rows[name][columns[task]] = text
        else:  # no fault may vanish because the page's cells forgive more than a file's
            rows[name][columns[task]] = f"{text}?"
    return Table(table.roles, tuple(map(tuple, rows.values())))


def staff_faults(table: Table, unit: str) -> list[InputFault]:
    faults, names = [], {""}
    for index, row in enumerate(table.rows):
        cells = dict(zip(table.roles, row, strict=True))
        if (name := cells.get("name", "")) in names:
            cause = f"{name!r} is listed twice" if name else "the name is missing"
            faults.append(InputFault(cause, STAFF, index, "name"))
        names.add(name)
        for role, text in cells.items():
            try:
                _check(role, text, unit)
            except InputError as error:
                faults.append(InputFault(str(error), STAFF, index, role))
    return faults


def _check(role: str, text: str, unit: str) -> None:
    if role == "present" and text not in (TICKED, UNTICKED):
        raise InputError(f"{text!r} is neither {TICKED} nor {UNTICKED}")
    if role.startswith(SPEED) or role.startswith(TASK_TIME):
        _time(role, text, Fraction(1), unit)


def _time(role: str, text: str, standard: Fraction, unit: str) -> float | None:
    if role.startswith(SPEED) or text.endswith("%") or text in _CANNOT:
        return _time_at(text, standard)
    return in_tasks_unit(text, unit)


def staff_in(
    table: Table, tasks: Tasks, standard: Sequence[Fraction]
) -> tuple[StaffTimes, list[str]]:
    """Each person's times and those who are absent, from a table without faults."""
    roles = set(table.roles)
    covering = [role_covering(task, roles) for task in tasks.rows]
    staff, absent = {}, []
    for row in table.rows:
        cells = dict(zip(table.roles, row, strict=True))
        times = (
            _time(role, cells.get(role, STANDARD_SPEED), time, tasks.unit)
            for role, time in zip(covering, standard, strict=True)
        )
        pairs = zip(tasks.rows, times, strict=True)
        staff[cells["name"]] = {task.id: time for task, time in pairs if time is not None}
        if cells.get("present") == UNTICKED:
            absent.append(cells["name"])
    return staff, absent
