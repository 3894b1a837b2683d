"""The columns of numbers that have no role, such as each task's area, for `Task.values`."""

import math
import re
from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.named_columns import is_called
from jaxalb.io.lines.times import SKIPPED
from jaxalb.io.tables.cells import column_decimal, parse_number
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.lines.instance.tasks import Fault


def other_values(
    grid: Grid, columns: Columns, rows: Sequence[Row], decimal: str | None
) -> dict[str, list[float]]:
    """The free columns that hold mostly numbers, by header. A blank is 0, and text is NaN."""
    values: dict[str, list[float]] = {}
    for i, header in columns.free():
        cells = [row.cells[i] for row in rows]
        mark = column_decimal(cells, grid.separator) or decimal
        numbers = {cell: _value_or_nan(cell, mark) for cell in set(cells)}
        read = [not math.isnan(numbers[cell]) for cell in cells if not SKIPPED.fullmatch(cell)]
        if header.text and read and 2 * sum(read) >= len(read):
            values.setdefault(header.text, [numbers[cell] for cell in cells])
    return values


def named_values(
    grid: Grid, columns: Columns, rows: Sequence[Row], name: str, decimal: str | None
) -> tuple[list[float], list[Fault]]:
    """The numbers in a column that the caller asked for, and the rows that hold something else."""
    found = [i for i in sorted(columns.reserved) if is_called(columns.headers[i], [name])]
    found = [i for i in found if columns.headers[i].text.casefold() == name.casefold()] or found
    if len(found) != 1:
        headed = columns.names(found or range(len(columns.headers)))
        cause = f"{name!r} may be any of" if found else f"there is no column {name!r} among"
        raise InputError(f"{grid.source}: {cause} {headed}")
    (column,) = found
    mark = column_decimal((row.cells[column] for row in rows), grid.separator) or decimal
    values, faults = [], []
    for row in rows:
        try:
            values.append(_value(row.cells[column], mark))
        except InputError as error:
            values.append(0.0)
            faults.append(Fault(row.number, f"in column {columns.name(column)}, {error}"))
    return values, faults


def _value(cell: str, decimal: str | None) -> float:
    """A cell's number. A blank or a dash is 0, and 5% is 0.05."""
    if re.fullmatch("[-‐-―−]*", cell):
        return 0.0
    number = parse_number(cell.removesuffix("%").strip(), decimal)
    return number / 100 if cell.endswith("%") else number


def _value_or_nan(cell: str, decimal: str | None) -> float:
    try:
        return _value(cell, decimal)
    except InputError:
        return math.nan
