"""A from-to chart that is a bare square of numbers, with names on one side or on neither."""

import itertools
import re
from collections.abc import Mapping, Sequence

from jaxalb.io.layouts.charts import Cells, Chart, Flow, make_chart
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.table import NOTHING, Table, is_number

_TOP = 30  # the square starts within so many rows of the top
_SMALLEST = 3  # machines


def find_bare_square(grid: Grid, rows: Sequence[Row]) -> Table | None:
    """A square of numbers with nothing on its diagonal, named on one side or on neither."""
    for index in range(min(_TOP, len(rows))):
        if columns := bare_columns(rows[index:]):
            table = Table.headless(grid, rows, index)
            rest = table.rows[len(columns) :]
            table.rows = table.rows[: len(columns)]
            if any(sum(map(is_number, row.cells)) > 1 for row in rest):
                return None
            if table.titles[-1:] == [str(len(columns))]:
                table.doubt(
                    "one square is read as flows; QAPLIB's format has a second, of distances"
                )
            if rest:
                table.left_out["notes"] = [row.number for row in rest]
            above = [rows[index - 1].cells[i] for i in columns] if index else []
            beside = table.cells(columns[0] - 1) if columns[0] else []
            names = next((x for x in (beside, above) if len(set(x) - {""}) == len(columns)), [])
            if names is above and _is_title(rows[index - 1].cells, columns):
                names = []
            for i, name in zip(columns, names, strict=False):
                table.headers[i] = name
            table.roles["to"] = columns
            if names is beside:
                table.roles["from"] = [columns[0] - 1]
            return table
    return None


def _is_title(cells: list[str], columns: list[int]) -> bool:
    """Whether the words above a square are a sentence split at its spaces, rather than names."""
    return any(cells[columns[-1] + 1 :]) or any(cell.endswith((":", ",")) for cell in cells)


def bare_columns(rows: Sequence[Row]) -> list[int]:
    """The columns of a bare square that starts in the first row. Empty if none does."""
    first = rows[0].cells
    numeric = [i for i, cell in enumerate(first) if is_number(cell)]
    if not numeric:
        return []
    # Blank cells may stand for 0, on the diagonal and at the end of the first row.
    ends = [max(i for i, cell in enumerate(row.cells) if cell) + 1 for row in rows[:_TOP]]
    lefts = range(numeric[0], max(numeric[0] - _SMALLEST, -1), -1)
    for left, right in itertools.product(lefts, dict.fromkeys([ends[0], max(ends)])):
        columns = list(range(left, right))
        square = [[row.cells[i] for i in columns] for row in rows[: len(columns)]]
        if len(columns) < _SMALLEST or len(square) < len(columns):
            continue
        diagonal = (row[i] for i, row in enumerate(square))
        is_hollow = all(NOTHING.fullmatch(x) or re.fullmatch(r"0+([.,]0*)?", x) for x in diagonal)
        if is_hollow and all(NOTHING.fullmatch(x) or is_number(x) for row in square for x in row):
            return columns
    return []


def read_bare_square(table: Table, weights: Mapping[str, float]) -> Chart:
    """The flows in a table that `find_bare_square` has found. Unnamed machines are numbered."""
    table.form = "a from-to chart, from each row to each column"
    columns = table["to"]
    names = [table.headers[i] or str(place) for place, i in enumerate(columns, 1)]
    cells = Cells(table, (row.cells[i] for row in table.rows for i in columns), weights)
    flows = [
        Flow(source, target, [cells.value(number, i, row[i]) or 0], number)
        for source, (number, row) in zip(names, table.rows, strict=True)
        for target, i in zip(names, columns, strict=True)
    ]
    rows = {name: row.number for name, row in zip(names, table.rows, strict=True)}
    chart = make_chart(table, rows, flows, cells)
    chart.nameless = not table.headers[columns[0]]
    return chart
