"""The numbers in a task table's cells: times in one unit, deviations, and other values."""

import math
import re
import statistics
from collections.abc import Sequence
from contextlib import suppress

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.named_columns import SPREADS
from jaxalb.io.lines.task_ids import means_nothing
from jaxalb.io.lines.units import convert, unit_name
from jaxalb.io.tables.cells import (
    DAY,
    DAYS_STAND_ALONE,
    DECIMALS,
    column_decimal,
    is_time,
    time_with_unit,
    unit_seconds,
)
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note, warn
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Fault

SKIPPED = re.compile("[-‐-―−]*|n/?a|none", re.IGNORECASE)


class Times:
    """Reads each row's times and deviation.

    Bare numbers in one unit stay as they are. If cells state units, or columns differ in theirs,
    all are converted to seconds or to days. Every unit here is given as its length in seconds.
    """

    def __init__(
        self, grid: Grid, columns: Columns, rows: Sequence[Row], time_unit: str | None
    ) -> None:
        self.grid, self.columns = grid, columns
        self.faults: list[Fault] = []
        cells = {row.cells[i] for row in rows for i in columns["time"]}
        self.decimal = column_decimal(cells, grid.separator)
        self.given = UNIT_SECONDS[time_unit] if time_unit else None  # by --time-unit
        self.headed = {i: self._header_unit(i) for i in columns["time"]}  # each header's unit
        stated = [time_with_unit(cell, ".") for cell in cells if is_time(cell)]
        self.in_cells = {unit for time, unit in stated if unit and (time or len(stated) == 1)}
        of_bare = {
            self._bare_unit(row, i)
            for row in rows
            for i in self.headed
            if not self.in_cells or _is_bare(row.cells[i])
        }
        self.units = {unit for unit in self.in_cells | of_bare if unit}
        self.converts = bool(self.in_cells) or len(self.units) > 1
        self.unit = min(self.units, default=None)  # in seconds, if it is known
        if self.converts:
            self.unit = DAY if DAY in self.units and self._most_in_days(stated) else 1.0
        self._spread_decimals = {
            i: column_decimal((row.cells[i] for row in rows), grid.separator) or self.decimal
            for role in (*SPREADS, "readings")
            for i in columns[role]
        }
        if self.converts and self.unit != DAY:
            note(grid.source, "all times are read as seconds")
        if time_unit and self.given not in self.units:
            warn(grid.source, f"--time-unit {time_unit} has no effect: the times state their unit")
        self._warn_of_doubts(rows)

    def _warn_of_doubts(self, rows: Sequence[Row]) -> None:
        """Warn of cells that may be meant otherwise: 1:30 under hours, or a reading of 0."""
        cells = [(row.number, i, row.cells[i]) for row in rows for i in self.headed]
        headers, source = self.columns.headers, self.grid.source
        hourly = {i for i in self.headed if headers[i].has & {"h", "hh", "hr", "hrs", "hours"}}
        hourly = {i for i in hourly if "ss" not in headers[i].has and not self.columns.models}
        if short := [n for n, i, cell in cells if i in hourly and cell.count(":") == 1]:
            warn(source, "1:30 is read as 90 s; for hours and minutes write 1:30:00", short)
        if unsure := [(n, cell) for n, i, cell in cells if (n, i) in self.grid.unsure_clocks]:
            message = f"the format hides seconds, and {unsure[0][1]!r} is read as minutes:seconds"
            warn(source, f"{message}; format the column as h:mm:ss", (n for n, _ in unsure))
        if self.columns.joined_by == "mean" and not self.columns.models:
            timed = [(n, time_with_unit(cell, ".")[0]) for n, _, cell in cells if is_time(cell)]
            if mixed := {n for n, time in timed if time} & {n for n, time in timed if not time}:
                warn(source, "a reading of 0 counts in the mean; leave a missed one blank", mixed)

    def _most_in_days(self, stated: Sequence[tuple[float, float | None]]) -> bool:
        """Whether at least half of the times are in days."""
        headed = DAY in (self.given, *self.headed.values())
        in_days = sum(unit == DAY or (headed and not unit) for _, unit in stated)
        return self.units == {DAY} or 2 * in_days >= len(stated)

    def _header_unit(self, column: int) -> float | None:
        """The unit that a time column's header states, not counting its model's name."""
        header = self.columns.headers[column]
        models = zip(self.columns.models, self.columns.groups, strict=False)
        for model, group in models:
            if column in group and unit_seconds(header.model or model) == header.unit:
                # `time H` is a model, not hours, but `time S (s)` has a unit too.
                name = rf"(?i)(?<![^\W_]){re.escape(header.model or model)}(?![^\W_])"
                return Header(re.sub(name, "", header.text, count=1)).unit
        return header.unit

    def _bare_unit(self, row: Row, column: int) -> float | None:
        """The unit of a bare number: by its header, a unit column, its format, or --time-unit."""
        header = self.columns.headers[column]
        beside = (unit_seconds(row.cells[i]) for i in self.columns["unit"])
        stated = self.headed.get(column, header.unit) or next(beside, None)
        stated = stated or self.grid.units.get((row.number, column))
        return stated or self.given or header.implied_unit

    def _fault(self, row: Row, column: int, cause: object) -> None:
        self.faults.append(Fault(row.number, f"in column {self.columns.name(column)}, {cause}"))

    def _time(self, row: Row, column: int) -> float:
        """A cell's time in the table's unit."""
        cell = row.cells[column]
        time, unit = time_with_unit(cell, self.decimal)
        if not self.converts or not time:
            return time
        if unit is None:
            unit = self._bare_unit(row, column)
            if unit is None and self.units != {1.0}:
                others = f"other times are in {unit_name(max(self.units))}"
                raise InputError(f"{cell!r} has no unit, but {others}; give it one, or --time-unit")
            time *= unit or 1.0
        if (unit == DAY) != (self.unit == DAY):
            raise InputError(f"{cell!r} {DAYS_STAND_ALONE}")
        return round(time / (self.unit or 1.0), DECIMALS)

    def _filled(self, row: Row, group: Sequence[int]) -> list[float]:
        """The row's times in these columns, without skipped cells. Bad cells add faults."""
        times = []
        for column in group:
            if len(self.headed) == 1 or not SKIPPED.fullmatch(row.cells[column]):
                try:
                    times.append(self._time(row, column))
                    if times[-1] < 0 and len(group) > 1:
                        raise InputError(f"{row.cells[column]!r} is a negative time")
                except InputError as error:
                    self._fault(row, column, error)
        return times

    def of(self, row: Row) -> tuple[tuple[float, ...], float | None]:
        """The time for each model, and the deviation. A model with no time skips the task."""
        columns = self.columns
        cells = [row.cells[i] for i in columns["time"]]
        if columns.joined_by == "mean":
            is_missing = all(map(SKIPPED.fullmatch, cells))
        else:
            is_missing = not any(cells)
        if is_missing:
            self._fault(row, columns["time"][0], "the time is missing")
            return (0.0,) * len(columns.groups), None
        groups = [self._filled(row, group) for group in columns.groups]
        join = statistics.fmean if columns.joined_by == "mean" else math.fsum
        if columns.joined_by == "difference":
            groups = [self._span(row, *groups)]
        times = tuple(round(join(g), DECIMALS) if len(g) > 1 else math.fsum(g) for g in groups)
        deviation = self._stated_deviation(row, statistics.fmean(times))
        has_readings = columns.joined_by == "mean" and any(len(g) > 1 for g in groups)
        if deviation is None and has_readings:
            deviation = statistics.fmean(statistics.stdev(g) if len(g) > 1 else 0.0 for g in groups)
        elif deviation is None and columns["readings"]:
            deviation = self._scaled_deviation(row, statistics.fmean(times))
        return times, deviation

    def parts(self, row: Row) -> dict[str, str]:
        """The parts of a time that is a sum, by header, in the table's unit."""
        if self.columns.joined_by != "sum":
            return {}
        parts = {}
        for column in self.columns["time"]:
            if header := self.columns.headers[column].text:
                with suppress(InputError):  # a blank part, or a fault that `of` reports
                    parts[header] = f"{self._time(row, column):.12g}"
        return parts

    def _span(self, row: Row, ends: Sequence[float]) -> list[float]:
        """The finish less the start."""
        finish, start = self.columns["time"]
        for column in (finish, start):
            if SKIPPED.fullmatch(row.cells[column]):
                self._fault(row, column, "the time is missing")
        if len(ends) == 2 and ends[0] < ends[1]:
            self._fault(row, finish, f"{row.cells[finish]} is before the start, {row.cells[start]}")
        return [max(0.0, round(ends[0] - ends[1], DECIMALS))] if len(ends) == 2 else []

    def _scaled_deviation(self, row: Row, time: float) -> float | None:
        """The deviation of the row's readings, scaled from their mean to this time."""
        marks = {i: "," if mark == "," else "." for i, mark in self._spread_decimals.items()}
        cells = [(row.cells[i], marks[i]) for i in self.columns["readings"]]
        readings = [time_with_unit(cell, mark)[0] for cell, mark in cells if is_time(cell)]
        if len(readings) < 2 or min(readings) < 0 or not any(readings):
            return None
        return statistics.stdev(readings) / statistics.fmean(readings) * abs(time)

    def _stated_deviation(self, row: Row, time: float) -> float | None:
        """The deviation from a column of std, variance or cv; None if the row has none."""
        for role, column in [(name, i) for name in SPREADS for i in self.columns[name]]:
            cell = _shown_percent(self.grid, row, column)
            if means_nothing(cell):
                continue
            try:
                return self._deviation(role, cell, row, column, abs(time))
            except InputError as error:
                self._fault(row, column, error)
        return None

    def _deviation(self, role: str, cell: str, row: Row, column: int, time: float) -> float:
        """A cell of std, variance or cv as a standard deviation in the table's unit."""
        header, decimal = self.columns.headers[column], self._spread_decimals[column]
        value, unit = time_with_unit(cell.removesuffix("%").strip(), decimal)
        if value < 0:
            raise InputError(
                f"the {role} {cell!r} is negative; --columns {role}= ignores the column"
            )
        if cell.endswith("%") or header.has & {"%", "percent"}:
            return value / 100 * time
        if role == "cv":
            return value * time
        deviation = math.sqrt(value) if role == "variance" and not unit else value
        if unit is None:
            unit = header.unit or self._bare_unit(row, self.columns["time"][0])
            if unit is None and self.converts and len(self.in_cells) == 1:
                (unit,) = self.in_cells
            if unit is None or self.unit is None:
                return deviation
            deviation *= unit
        try:
            return round(convert(deviation, unit, self.unit), 12)
        except InputError as error:
            raise InputError(f"{cell!r} {error}") from None


def _is_bare(cell: str) -> bool:
    """Whether the cell is a number other than 0, without a unit."""
    return is_time(cell) and time_with_unit(cell, ".")[1] is None and bool(re.search("[1-9]", cell))


def _shown_percent(grid: Grid, row: Row, column: int) -> str:
    """The cell's text; as a percentage if the workbook shows it as one."""
    shown = grid.shown.get((row.number, column), "")
    return shown if shown.endswith("%") else row.cells[column]
