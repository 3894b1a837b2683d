"""A staff file: each person's time for each task, or their speed on each machine type or task."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.staff_matrix import Entry, Matrix, person_columns, read_matrix
from jaxalb.io.lines.staff_names import Skill, SkillNames, is_standard_time, is_summary
from jaxalb.io.lines.staff_sheet import Form, StaffSheet, choose_sheet, find_staff
from jaxalb.io.lines.staff_speeds import covering_skill, times_from_speeds
from jaxalb.io.lines.units import convert
from jaxalb.io.tables.asking import read_tables
from jaxalb.io.tables.cells import column_decimal, is_time, parse_time, time_with_unit
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.finding import HEADER_ROWS, sheet_named
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.outliers import far_from_others
from jaxalb.io.tables.reading import read_grids
from jaxalb.io.tables.table import Table, refuse_faults
from jaxalb.io.tables.wishes import Wished, Wishes
from jaxalb.lines.instance.crews import refuse_too_many
from jaxalb.lines.instance.tasks import LONGEST_TIME, UNIT_SECONDS, Tasks

StaffTimes = dict[str, dict[str, float]]
Roster = tuple[StaffTimes, list[str]]  # with the names of those who are absent
_ROLES = {x: x for x in ("worker", "task", "machine", "speed", "time", "present", "unused")}
_ROLES |= {"name": "worker", "operator": "worker"}
_OUR_SHEETS = {"Plan", "Workstations", "Staff", "Summary"}  # of a workbook that --plan wrote
_ROWS_JUDGED = 5
_UNLIKE = 4  # a column so many times slower or faster than the usual person may be no person
_OTHER_UNIT = 20  # times so far above or below the standard ones seem to be in another unit


class FaultyCellsError(InputError):
    """Only single cells are at fault. `cells` has their text by person and task."""

    def __init__(self, message: str, roster: Roster, cells: dict[tuple[str, str], str]) -> None:
        super().__init__(message)
        self.roster, self.cells = roster, cells

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


def read_staff(
    path: FilePath,
    tasks: Tasks,
    standard: Sequence[Fraction],
    room: int,
    sheet: str | None = None,
    columns: Wishes = None,
) -> Roster:
    """Each person's times for the tasks that they can do, and who is marked as absent.

    `standard` is what a speed divides, and `room` the most people that the line can take.
    """
    names, wished = SkillNames(tasks), Wished.parse(columns, None, _ROLES, "--staff-")
    wished.refuse_repeats(["unused"])
    grids = read_grids(path, lambda grid: bool(find_staff(grid, names, wished)), wished.sheets)
    if sheet is not None:
        if not any(grid.title for grid in grids):
            raise InputError(f"{path}: --staff-sheet is for workbooks, and this is not one")
        wished = replace(wished, sheets=[sheet_named(grids, str(path), sheet).title])

    is_ours = {grid.title for grid in grids} >= _OUR_SHEETS
    if is_ours and sheet is None:
        wished = replace(wished, sheets=["Staff"])

    def read(wished: Wished, used: list[Table]) -> Roster:
        grid, found = choose_sheet(grids, names, wished, str(path))
        refuse_too_many(_count_people(grid, found, room), room, grid.source)
        used.append(table := found.whole(grid))
        table.unused_parts = [f"sheet {other.title!r}" for other in grids if other is not grid]
        matrix = read_matrix(found.form, table, names, tasks.source)
        refuse_too_many(len(matrix.people), room, grid.source)
        table.refuse_uncalculated()
        if not matrix.people and not table.faults:
            raise InputError(f"{table.place()}: the table names nobody")
        if matrix.holds_times and is_ours:
            table.doubt(
                "this sheet holds times, so a time that is changed on the sheet Plan has no "
                "effect, and a new task needs a row here; --plan now writes speeds instead"
            )
        if matrix.holds_times:
            staff = _times(matrix, tasks, standard)
        else:
            staff = times_from_speeds(matrix, tasks, standard)
        try:
            refuse_faults([table])
        except InputError as error:
            if len(table.faults) > len(matrix.faulty):
                raise
            cells = _faulty_cells(matrix, tasks)
            raise FaultyCellsError(str(error), (staff, matrix.absent), cells) from None
        return staff, matrix.absent

    return read_tables(read, wished, lambda roster: f"{len(roster[0])} people")


def _faulty_cells(matrix: Matrix, tasks: Tasks) -> dict[tuple[str, str], str]:
    faulty = set(matrix.faulty)
    skills = {task.id: skill for task in tasks.rows if (skill := covering_skill(matrix, task))}
    return {
        (name, task): entries[skill].text
        for name, entries in matrix.people.items()
        for task, skill in skills.items()
        if entries.get(skill) in faulty
    }


def _count_people(grid: Grid, sheet: StaffSheet, room: int) -> int:
    """A quick count by names alone, to refuse a huge staff unread. 0 if there is plainly room."""
    table = sheet.table
    if sheet.form in (Form.BY_TASK, Form.BY_MACHINE):
        if len(table.headers) <= room:
            return 0
        return len(person_columns(replace(table, rows=table.rows[:_ROWS_JUDGED], doubts=[]), []))
    if len(grid.rows) <= room:
        return 0
    (column,) = table["worker"]
    rows = grid.rows[table.header_row - grid.first_row + 1 :]
    names = {row[column] for row in rows if len(row) > column and sum(map(bool, row)) > 1}
    if len(names) > room + HEADER_ROWS:  # too many, even if some of them are totals
        return len(names)
    return sum(not is_summary(name) for name in names - {""})


def _times(matrix: Matrix, tasks: Tasks, standard: Sequence[Fraction]) -> StaffTimes:
    """Each person's times, from a table that holds times. Faults and doubts go to the table."""
    table = matrix.table
    if not table["task"]:
        raise InputError(f"{table.place()}: times are for tasks; a machine type takes a speed")
    texts = (entry.text for own in matrix.people.values() for entry in own.values())
    parse = partial(_time, table, tasks, column_decimal(texts, table.grid.separator))
    usual = {task.id: float(time) for task, time in zip(tasks.rows, standard, strict=True)}
    staff: StaffTimes = {name: {} for name in matrix.people}
    ratios: dict[Entry, float] = {}
    for name, entries in matrix.people.items():
        for skill, entry in entries.items():
            try:
                if time := parse(entry):
                    staff[name][skill.name] = time
                    ratios[entry] = time / (usual[skill.name] or math.inf)
            except InputError as error:
                matrix.refuse(entry, str(error))
    able = {skill for entries in matrix.people.values() for skill in entries}
    for task in tasks.rows:
        if (skill := Skill(True, task.id)) not in able and not usual[task.id]:
            for own in staff.values():  # a milestone takes nobody any time
                own[task.id] = 0.0
        elif skill not in able and skill in matrix.skills:
            matrix.fault(matrix.skills[skill], f"nobody can do task {task.id!r}")
    _doubt_times(table, ratios, len(set(usual.values())) > 1)
    _doubt_unlike_people(matrix, ratios)
    _doubt_other_standard(matrix, usual)
    return staff


def _time(table: Table, tasks: Tasks, decimal: str | None, entry: Entry) -> float:
    """A cell's time in the tasks' unit."""
    if (cell := entry.text).endswith("%"):
        raise InputError(f"{cell!r} is a speed; speeds go in a row for each person, under 'worker'")
    header = table.headers[entry.column]
    header_unit = Header(header).unit if "(" in header else None
    headed = table.grid.units.get((entry.row, entry.column), header_unit)
    time, unit = time_with_unit(cell, decimal)
    if unit is None and headed:
        time, unit = time * headed, headed
    if not 0 <= time <= LONGEST_TIME:
        raise InputError(f"the time must be from 0 to 1e12, not {cell}")
    return convert(time, unit, UNIT_SECONDS.get(tasks.unit)) if unit else time


def _doubt_times(table: Table, ratios: dict[Entry, float], has_standard: bool) -> None:
    """Warn of outliers, and of another unit. `ratios` are of each time to the task table's."""
    if far := far_from_others(ratios):
        cause = f"{far[0].text} in column {table.name(far[0].column)} is far from the other times"
        table.doubt(f"{cause}; write a dash where a person cannot", (entry.row for entry in far))
    if has_standard and (known := list(filter(None, ratios.values()))):
        median = statistics.median(known)
        if not 1 / _OTHER_UNIT < median < _OTHER_UNIT:
            cause = f"these times are typically {median:.3g} times those of the tasks"
            table.doubt(f"{cause}; are they in another unit, or speeds?")


def _doubt_unlike_people(matrix: Matrix, ratios: dict[Entry, float]) -> None:
    """Warn of a column whose times are far from everybody else's, since it may be no person."""
    paces = {
        name: statistics.median(known)
        for name, entries in matrix.people.items()
        if len(known := [ratios[x] for x in entries.values() if ratios.get(x)]) > 1
    }
    if not paces or not matrix.table["workers"]:
        return
    usual = statistics.median_high(paces.values())
    if unlike := [x for x, pace in paces.items() if not 1 / _UNLIKE < pace / usual < _UNLIKE]:
        matrix.table.doubt(
            f"{unlike[0]!r} counts as a person, but is far from the others in most tasks; "
            "--staff-columns unused=HEADER passes over a column"
        )


def _doubt_other_standard(matrix: Matrix, usual: dict[str, float]) -> None:
    """Warn if the staff file's standard times differ from the task table's for some tasks."""
    table, rows = matrix.table, {row.number: row.cells for row in matrix.table.rows}
    for i in table.free():
        if not is_standard_time(table.headers[i]):
            continue
        stated = {row: (rows[row][i], usual[skill.name]) for skill, row in matrix.skills.items()}
        changed = [
            row
            for row, (cell, time) in stated.items()
            if is_time(cell) and not math.isclose(parse_time(cell, "."), time, rel_tol=0.01)
        ]
        if 0 < len(changed) < len(stated):  # if all differ, it is in another unit
            cause = f"{table.name(i)} is not the task table's time, but the people's times count"
            table.doubt(cause, changed)
