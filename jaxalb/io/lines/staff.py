"""A staff file: each person's time for each task, or their speed on each machine type or task."""

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.staff_sheet import StaffSheet, staff_sheet
from jaxalb.io.lines.task_ids import without_zero_decimals
from jaxalb.io.lines.units import convert
from jaxalb.io.tables.cells import column_decimal, parse_number, time_with_unit
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.messages import note, warn
from jaxalb.io.tables.vocabulary import word_class
from jaxalb.lines.instance.tasks import LONGEST_TIME, UNIT_SECONDS, Fault, Tasks, refuse
from jaxalb.lines.instance.ticks import meant

StaffTimes = dict[str, dict[str, float]]
_CANNOT = re.compile(r"[-‐-―−]*|\+?inf(inity)?|∞|n/?a|none|0+([.,]0*)? ?%?", re.IGNORECASE)
_HIGHEST_LEVEL, _LOWEST_PERCENT = 5, 10
_REMARKS = word_class("signature")


def read_staff(path: FilePath, tasks: Tasks, standard: Sequence[Fraction]) -> StaffTimes:
    """Each person's times for the tasks that they can do. `standard` is what a speed divides."""
    sheet = staff_sheet(path)
    faults: list[Fault] = []
    staff = (
        _from_times(sheet, tasks, faults)
        if sheet.by_task
        else _from_speeds(sheet, tasks, standard, faults)
    )
    refuse(sheet.grid.source, faults)
    if not staff:
        raise InputError(f"{sheet.grid.source}, row {sheet.header_row}: the table names nobody")
    return staff


def _plain(name: str) -> str:
    return "".join(without_zero_decimals(name).split()).casefold()


def _finder(names: Sequence[str]) -> dict[str, str]:
    """The names by their own spelling, and by a plain one where that is clear."""
    counts = Counter(map(_plain, set(names)))
    return {_plain(x): x for x in names if counts[_plain(x)] == 1} | {x: x for x in names}


def _found(finder: dict[str, str], name: str) -> str | None:
    return finder.get(name) or finder.get(_plain(name))


def _decimal(sheet: StaffSheet, columns: Sequence[int]) -> str | None:
    cells = (row.cells[i] for row in sheet.rows for i in columns)
    return column_decimal(cells, sheet.grid.separator)


def _kept_columns(sheet: StaffSheet, unused: Sequence[int], faults: list[Fault]) -> list[int]:
    for index in unused:
        note(sheet.grid.source, f"the column {sheet.headers[index]!r} is not used")
    columns = [i for i in range(1, len(sheet.headers)) if i not in unused]
    counts = Counter(sheet.headers[i] for i in columns)
    for name in (name for name, count in counts.items() if count > 1 or not name):
        cause = f"the column {name!r} is repeated" if name else "a column has no header"
        faults.append(Fault(sheet.header_row, cause))
    return [index for index in columns if sheet.headers[index]]


def _describes_task(text: str) -> bool:
    header = Header(text)  # Sam is a person, and SAM a time
    is_time = text in ("SAM", "SMV") or (header.time_rank >= 3 and "time" in header.has)
    return bool(is_time or header.link or header.machine_rank or header.description_rank >= 2)


def _from_times(sheet: StaffSheet, tasks: Tasks, faults: list[Fault]) -> StaffTimes:
    unused = [i for i, text in enumerate(sheet.headers) if i and _describes_task(text)]
    columns, ids = _kept_columns(sheet, unused, faults), _finder([task.id for task in tasks.rows])
    staff: StaffTimes = {sheet.headers[i]: {} for i in columns}
    decimal, seen = _decimal(sheet, columns), set()
    units = {i: Header(sheet.headers[i]).unit if "(" in sheet.headers[i] else None for i in columns}
    for number, cells in sheet.rows:
        if (task := _found(ids, cells[0])) is None or task in seen:
            cause = "is listed twice" if task else f"is not in {tasks.source}"
            faults.append(Fault(number, f"task {cells[0]!r} {cause}"))
            continue
        seen.add(task)
        able = [index for index in columns if not _CANNOT.fullmatch(cells[index])]
        if columns and not able:
            faults.append(Fault(number, f"nobody can do task {task!r}"))
        for index in able:
            try:
                unit = sheet.grid.units.get((number, index + sheet.first_column), units[index])
                if time := _time(cells[index], decimal, unit, tasks):
                    staff[sheet.headers[index]][task] = time
            except InputError as error:
                faults.append(Fault(number, f"in column {sheet.headers[index]!r}, {error}"))
    return staff


def _time(cell: str, decimal: str | None, headed: float | None, tasks: Tasks) -> float:
    if cell.endswith("%"):
        raise InputError(f"{cell!r} is a speed; speeds go in a row for each person, under 'worker'")
    time, unit = time_with_unit(cell, decimal)
    if unit is None and headed:
        time, unit = time * headed, headed
    if not 0 <= time <= LONGEST_TIME:
        raise InputError(f"the time must be from 0 to 1e12, not {cell}")
    return convert(time, unit, UNIT_SECONDS.get(tasks.unit)) if unit else time


def _from_speeds(
    sheet: StaffSheet, tasks: Tasks, standard: Sequence[Fraction], faults: list[Fault]
) -> StaffTimes:
    ids = _finder([task.id for task in tasks.rows])
    types = _finder([task.machine for task in tasks.rows if task.machine])
    named = [bool(_found(ids, text) or _found(types, text)) for text in sheet.headers]
    unused = [
        i
        for i, x in enumerate(sheet.headers)
        if i and not named[i] and (Header(x).description_rank >= 2 or Header(x).has & _REMARKS)
    ]
    columns = _kept_columns(sheet, unused, faults)
    by_task: dict[str, int] = {}
    by_type: dict[str, int] = {}
    for index in columns:
        header = sheet.headers[index]
        task, machine = _found(ids, header), _found(types, header)
        if task and machine and (task == header) == (machine == header):
            faults.append(Fault(sheet.header_row, f"{header!r} is both a task and a machine type"))
        elif not named[index]:
            cause = f"{header!r} is neither a task nor a machine type of {tasks.source}"
            faults.append(Fault(sheet.header_row, cause))
        else:
            found, name = (by_task, task) if task and machine != header else (by_type, machine)
            if sheet.headers[found.setdefault(name or "", index)] != header:
                faults.append(Fault(sheet.header_row, f"the column {header!r} is repeated"))
    if not columns:
        faults.append(Fault(sheet.header_row, "no column names a machine type or a task"))
    speeds, staff = _speeds(sheet, columns, faults), StaffTimes()
    for number, cells in sheet.rows:
        if (name := cells[0]) and columns and not any(cells[index] for index in columns):
            cause = f"{name!r} has no speeds, and counts as a person for the other tasks alone"
            warn(f"{sheet.grid.source}, row {number}", f"{cause}; remove a row that is none")
        if not name or name in staff:
            faults.append(
                Fault(number, f"{name!r} is listed twice" if name else "the name is missing")
            )
        staff[name] = {}
        for one, time in zip(tasks.rows, standard, strict=True):
            column = by_task.get(one.id, by_type.get(one.machine))
            if speed := 1 if column is None else speeds.get((number, column)):
                staff[name][one.id] = float(time / speed)
    return staff


def _speeds(
    sheet: StaffSheet, columns: Sequence[int], faults: list[Fault]
) -> dict[tuple[int, int], Fraction]:
    """By row and column, where the person is able."""
    decimal, speeds, bare = _decimal(sheet, columns), {}, {}
    for number, cells in sheet.rows:
        for index in (index for index in columns if not _CANNOT.fullmatch(cells[index])):
            cell, shown = (
                cells[index],
                sheet.grid.shown.get((number, index + sheet.first_column), ""),
            )
            try:
                speed = meant(parse_number(cell.removesuffix("%").strip(), decimal))
                if not 0 < speed < 10**6:
                    raise InputError(f"the speed must be above 0, such as 0.8 or 80%, not {cell}")
            except InputError as error:
                faults.append(Fault(number, f"in column {sheet.headers[index]!r}, {error}"))
                continue
            speeds[number, index] = speed / 100 if cell.endswith("%") else speed
            if not (cell.endswith("%") or shown.endswith("%")):
                bare[number, index] = speed
    values = set(bare.values())
    if len(bare) == len(speeds) and values - {1} and values <= {*range(1, _HIGHEST_LEVEL + 1)}:
        hint = "write each level as a speed, such as 0.6, 0.8 and 1, or 60%, 80% and 100%"
        faults.append(Fault(sheet.header_row, f"these look like skill levels, not speeds; {hint}"))
    low = [cell for cell, speed in bare.items() if speed <= _LOWEST_PERCENT]
    high = [cell for cell, speed in bare.items() if speed > _LOWEST_PERCENT]
    for number, index in min(low, high, key=len):
        cause = f"{float(bare[number, index]):g} is on another scale than the other speeds"
        advice = "write them all as 0.8, or all as 80%"
        faults.append(Fault(number, f"in column {sheet.headers[index]!r}, {cause}; {advice}"))
    if high and not low:
        note(sheet.grid.source, "the speeds are above 10, so they are taken to be in percent")
    return speeds | {cell: bare[cell] / 100 for cell in high}
