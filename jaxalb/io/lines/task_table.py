"""A grid of cells as a task table, with every faulty row reported at once."""

import logging
import re
from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns, choose_columns
from jaxalb.io.lines.rule_cells import parse_current, parse_fixed, parse_labels, parse_side
from jaxalb.io.lines.table_parts import (
    Row,
    find_header,
    is_total,
    split_grid,
    stated_cycle_time,
    task_rows,
)
from jaxalb.io.lines.task_ids import KnownIds, is_spreadsheet_error, plain_ids
from jaxalb.io.tables.cells import decimal_mark, is_time, time_with_unit, unit_seconds
from jaxalb.io.tables.grids import Grid
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Fault, Task, Tasks, find_faults, refuse

_SKIPPED = re.compile("[-‐-―−]*|n/?a|none", re.IGNORECASE)
_log = logging.getLogger("jaxalb")


def grid_tasks(grid: Grid, wishes: dict[str, list[str]]) -> Tasks:
    _, index = find_header(grid.rows, wishes)
    headers, body = split_grid(grid, index)
    likely = [row.cells for row in body if sum(map(bool, row.cells)) > 1 and not is_total(row)]
    try:
        columns = choose_columns(headers, likely, wishes)
    except InputError as error:
        raise InputError(f"{grid.source}, row {max(index + grid.first_row, 1)}: {error}") from None
    rows, others = task_rows(body, columns)
    _tell_columns(grid.source, columns, others)
    table = _Table(grid, columns, rows)
    table.note_overflow(len(grid.rows[index]))
    tasks = table.tasks()
    if all(wishes.get(role) is None for role in ("predecessors", "successors")):
        table.note_disagreement()
    above = [Row(number, cells) for number, cells in enumerate(grid.rows[:index], grid.first_row)]
    cycle_time = table.cycle_time([] if "cycle time" in wishes else above + others)
    if table.faults:
        refuse(grid.source, table.faults + (find_faults(tasks, columns.models) if tasks else []))
    unit = next((name for name, seconds in UNIT_SECONDS.items() if seconds == table.unit), "")
    if table.converts:
        _log.info("%s: all times are read as seconds", grid.source)
    return Tasks(tasks, columns.models, cycle_time, grid.source, unit)


class _Table:
    def __init__(self, grid: Grid, columns: Columns, rows: list[Row]) -> None:
        self.grid, self.columns, self.rows = grid, columns, rows
        self.faults: list[Fault] = []
        self.ids = plain_ids(self._column("task"))
        self.known = KnownIds(self.ids)
        self.before, self.after = self._lists("predecessors"), self._lists("successors")
        cells = [row.cells[i] for row in rows for i in columns.roles["time"]]
        self.decimal = _decimal(cells, grid.separator)
        self.units = {time_with_unit(c, ".")[1] for c in set(cells) if is_time(c)} - {None}
        self.headed = {i: columns.headers[i].unit for i in columns.roles["time"]}
        for column, model in zip(columns.roles["time"], columns.models, strict=False):
            if unit_seconds(model) == self.headed[column]:  # `time H` is a model, not hours
                self.headed[column] = None
        headed = set(self.headed.values()) - {None}
        self.units |= headed if len(headed) > 1 else set()
        self.converts = bool(self.units)  # every time to seconds
        self.unit = 1.0 if self.converts else next(iter(headed), None)  # in seconds, if stated

    def _column(self, role: str) -> list[str]:
        found = self.columns.roles[role]
        return [row.cells[found[0]] if found else "" for row in self.rows]

    def _fault(self, row: Row, column: int, cause: object) -> None:
        self.faults.append(Fault(row.number, f"in column {self.columns.name(column)}, {cause}"))

    def tasks(self) -> tuple[Task, ...]:
        predecessors = [dict.fromkeys(names) for names in self.before]
        index = {name: i for i, name in enumerate(self.ids)}
        for row, name, successors in zip(self.rows, self.ids, self.after, strict=True):
            if is_spreadsheet_error(name):
                self._fault(row, self.columns.roles["task"][0], f"{name} is an error, not an id")
            for other in successors:
                if other in index:
                    predecessors[index[other]][name] = None
                else:
                    cause = f"task {name!r} has the unknown successor {other!r}"
                    self.faults.append(Fault(row.number, cause))
        descriptions, sides = self._column("description"), self._column("side")
        together, apart = (parse_labels(self._column(role)) for role in ("together", "apart"))
        current = self._column("current workstation")
        return tuple(
            Task(
                id=self.ids[i],
                times=self._times(row),
                predecessors=tuple(predecessors[i]),
                description=" ".join(descriptions[i].split()),
                side=parse_side(sides[i]),
                together=together[i],
                apart=apart[i],
                fixed=self._fixed(row),
                current=parse_current(current[i]),
                row=row.number,
            )
            for i, row in enumerate(self.rows)
        )

    def _lists(self, role: str) -> list[list[str]]:
        lists: list[list[str]] = [[] for _ in self.rows]
        for row, names in zip(self.rows, lists, strict=True):
            for column in self.columns.roles[role]:
                try:
                    names += self.known.listed_in(row.cells[column]) if row.cells[column] else []
                except InputError as error:
                    self._fault(row, column, error)
        return lists

    def _times(self, row: Row) -> tuple[float, ...]:
        """Where there are several models, a blank means that one of them skips the task."""
        columns = self.columns.roles["time"]
        times = [0.0] * len(columns)
        if not any(row.cells[column] for column in columns):
            self._fault(row, columns[0], "the time is missing")
            return tuple(times)
        for model, column in enumerate(columns):
            if len(columns) == 1 or not _SKIPPED.fullmatch(row.cells[column]):
                try:
                    times[model] = self._time(row.cells[column], column)
                except InputError as error:
                    self._fault(row, column, error)
        return tuple(times)

    def _time(self, cell: str, column: int) -> float:
        """Bare numbers keep their unit, unless units differ: then all become seconds."""
        time, unit = time_with_unit(cell, self.decimal)
        if unit or not self.converts or not time:
            return time
        unit = self.headed[column]
        if unit is None and self.units != {1.0}:
            raise InputError(f"{cell!r} has no unit, but other times are in minutes or hours")
        return round(time * (unit or 1.0), 9)

    def _fixed(self, row: Row) -> tuple[int, int] | None:
        for column in self.columns.roles["fixed position"]:
            try:
                return parse_fixed(row.cells[column])
            except InputError as error:
                self._fault(row, column, error)
        return None

    def cycle_time(self, notes: list[Row]) -> float | None:
        """From a column, or from a labelled row above or below the table."""
        stated = [Row(row.number, [c]) for row in notes if (c := stated_cycle_time(row.cells))]
        for column in self.columns.roles["cycle time"]:
            stated += [Row(r.number, [r.cells[column]]) for r in self.rows if r.cells[column]]
        values = set()
        for number, (cell,) in stated:
            try:
                time, unit = time_with_unit(cell, self.decimal)
            except InputError as error:
                self.faults.append(Fault(max(number, 0), f"the cycle time {error}"))
                continue
            if time <= 0:
                self.faults.append(Fault(max(number, 0), "the cycle time must be above 0"))
            if unit in (None, 1.0) or self.unit:
                values.add(time / (self.unit or 1.0) if unit else time)
        if len(values) != 1:
            return None
        _log.info("%s: the file states the cycle time %g", self.grid.source, min(values))
        return min(values)

    def note_overflow(self, width: int) -> None:
        """A row longer than the header has a separator inside a cell, and its cells have moved."""
        used = {column for columns in self.columns.roles.values() for column in columns}
        spare = [i for i in range(width, len(self.columns.headers)) if i not in used]
        for row in self.rows if self.grid.separator else []:
            if any(row.cells[i] for i in spare):
                advice = f"put a cell that holds {self.grid.separator!r} in quotation marks"
                self.faults.append(Fault(row.number, f"more cells than the header has; {advice}"))

    def note_disagreement(self) -> None:
        backward = {(a, b) for b, names in zip(self.ids, self.before, strict=True) for a in names}
        forward = {(a, b) for a, names in zip(self.ids, self.after, strict=True) for b in names}
        if not backward or not forward:
            return
        numbers = {name: row.number for name, row in zip(self.ids, self.rows, strict=True)}
        both = [self.columns.roles[role][0] for role in ("predecessors", "successors")]
        for first, second in sorted(backward ^ forward):
            if first in numbers and second in numbers:
                cause = (
                    f"only one of {self.columns.names(both, ' and ')} puts {first!r} before "
                    f"{second!r}; name one or both with --columns"
                )
                self.faults.append(Fault(numbers[second], cause))


def _decimal(cells: Sequence[str], separator: str) -> str | None:
    """The decimal mark of the times, for `parse_number`."""
    if not separator:
        return None  # numbers from a workbook or JSON always come with a point
    marks = {mark for mark in map(decimal_mark, cells) if mark}
    if marks:
        return marks.pop() if len(marks) == 1 else "?"
    if separator == ";":  # the separator of countries that write a decimal comma
        return "?" if any("." in cell for cell in cells) else ","
    return None


def _tell_columns(source: str, columns: Columns, others: list[Row]) -> None:
    used = [f"{role} = {columns.names(found)}" for role, found in columns.roles.items() if found]
    if columns.models:
        used.append(f"models {', '.join(map(repr, columns.models))}")
    if not columns.roles["predecessors"] and not columns.roles["successors"]:
        used.append("no predecessors")
    if columns.unused():
        used.append(f"not used: {columns.names(columns.unused()[:20])}")
    _log.info("%s: columns used: %s", source, "; ".join(used))
    if others:
        numbers = ", ".join(str(row.number) for row in others[:20]) + ", ..." * (len(others) > 20)
        _log.info("%s: left out as totals or notes: row %s", source, numbers)
    stations = [i for i in columns.unused() if columns.headers[i].is_station]
    if stations and not columns.roles["current workstation"]:
        advice = "to rebalance from %s, call it 'current workstation'"
        _log.info(f"%s: {advice}", source, columns.name(stations[0]))
