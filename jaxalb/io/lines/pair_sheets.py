"""The sheets that hold a name and a number in each row: changeovers, and the mix of models."""

from collections.abc import Callable

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.setup_columns import column_named
from jaxalb.io.lines.units import in_tasks_unit
from jaxalb.io.tables.cells import parse_number
from jaxalb.io.tables.finding import HEADER_ROWS, Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.table import Table, filled_rows, refuse_faults
from jaxalb.lines.instance.tasks import Tasks


def changeover_table(grid: Grid) -> Table | None:
    return _table(grid, "changeovers", "column", "time")


def mix_table(grid: Grid) -> Table | None:
    return _table(grid, "the mix, unless --mix gives another", "model", "share")


def changeovers_in(table: Table, tasks: Tasks) -> dict[str, float]:
    """Each changeover time, in the tasks' unit, by the column of the tasks that it names."""
    (names,), (times,) = table["column"], table["time"]

    def pair(row: Row) -> tuple[str, float]:
        unit = Header(table.headers[times]).unit or table.grid.units.get((row.number, times))
        column = column_named(row.cells[names], tasks)
        return column, in_tasks_unit(row.cells[times], tasks.unit, unit)

    return _pairs(table, pair)


def mix_in(table: Table, tasks: Tasks) -> dict[str, float]:
    """The share of each model."""
    (names,), (shares,) = table["model"], table["share"]

    def pair(row: Row) -> tuple[str, float]:
        if (model := row.cells[names]) not in tasks.models:
            raise InputError(f"{model!r} is no model of {tasks.source}")
        if (share := parse_number(row.cells[shares])) < 0:
            raise InputError(f"the share of {model!r} is below 0")
        return model, share

    return _pairs(table, pair)


def _table(grid: Grid, form: str, name: str, number: str) -> Table | None:
    """The table under a row that has these two words as headers."""
    rows = filled_rows(grid)
    for index, row in enumerate(rows[:HEADER_ROWS]):
        headers = [Header(cell) for cell in row.cells]
        names = [i for i, header in enumerate(headers) if header.words == (name,)]
        numbers = [i for i, header in enumerate(headers) if number in header.has]
        if names and numbers:
            table = Table.under(grid, rows, index)
            table.form, table.roles = form, {name: names[:1], number: numbers[:1]}
            return table
    return None


def _pairs(table: Table, pair: Callable[[Row], tuple[str, float]]) -> dict[str, float]:
    """Each row's name and number, as `pair` reads them. Refuses all faulty rows at once."""
    table.refuse_uncalculated()
    pairs: dict[str, float] = {}
    for row in table.rows:
        try:
            name, number = pair(row)
            if name in pairs:
                raise InputError(f"{name!r} is listed twice")
            pairs[name] = number
        except InputError as error:
            table.faults.append(f"{table.place(row.number)}: {error}")
    refuse_faults([table])
    table.tell()
    return pairs
