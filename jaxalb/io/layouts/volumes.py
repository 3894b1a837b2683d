"""The loads of each part: its volume over its pieces per load, beside its route or in a table."""

from collections.abc import Sequence
from dataclasses import dataclass

from jaxalb.core.errors import InputError
from jaxalb.io.layouts import headers
from jaxalb.io.layouts.charts import (
    Cells,
    choose_quantities,
    doubt_unused_numbers,
    leave_out_totals,
)
from jaxalb.io.layouts.headers import plain
from jaxalb.io.tables.asking import only_column, which_table
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.outliers import far_above
from jaxalb.io.tables.table import Table, is_number
from jaxalb.io.tables.wishes import Wished

PER_LOAD = "pieces per load"
_ROLES = ("quantity", PER_LOAD)
_LOAD_WORDS = {"trips", "loads", "pallets"}  # a column so headed counts loads, not pieces
Part = tuple[str, list[Row]]  # its name, and its rows
Loads = list[float]  # by period


@dataclass
class Volumes:
    """Finds and reads the parts' volumes. `used` becomes the other table that held them, if any."""

    others: Sequence[tuple[Grid, Sequence[Row]]]  # where a table of volumes may be
    wished: Wished
    used: Table | None = None

    def loads(self, routings: Table, parts: Sequence[Part], aliases: Sequence[int]) -> list[Loads]:
        """Each part's loads, from the routings themselves or from another table.

        `aliases` are the routings' columns that name parts.
        """
        granted = self.wished.granted(routings.headers, _ROLES)
        headed = any(headers.quantity_rank(routings.headers[i]) > 1 for i in routings.free())
        found = self._find(routings, aliases)
        is_wished = "quantity" in (granted or ())
        may_hold_them = not found and (headed or not routings["work centre"])
        if granted is not None and (is_wished or may_hold_them):
            routings.roles |= granted
            if loads := self._read(routings, parts):
                return loads
        if not found:
            if self.wished.columns.keys() & set(_ROLES):
                raise InputError(f"{routings.place()}: no table of parts has the named columns")
            routings.doubt("no volumes were found, so each part counts as one load")
            return [[1.0]] * len(parts)
        table, alias = found
        if headed:
            routings.doubt(f"its quantities are not used, but those at {table.place()}")
        self.used, table.form = table, "the parts' volumes"
        names = [
            plain(next((r.cells[alias] for r in rows if r.cells[alias]), x)) for x, rows in parts
        ]
        listed: dict[str, list[Row]] = {}
        for row in table.rows:
            listed.setdefault(plain(row.cells[table["part"][0]]), []).append(row)
        for name, (part, rows) in zip(names, parts, strict=True):
            if name not in listed:
                routings.faults.append(f"{routings.place(rows[0].number)}: {part!r} has no volume")
        spare = [row for name in listed.keys() - set(names) for row in listed[name]]
        if idle := [row.number for row in spare if any(map(is_number, row.cells))]:
            table.doubt("the part has no routing, and makes no flow", idle)
        table.leave_out("parts with no routing", (row.number for row in spare))
        rows_of = [(x, listed.get(name, [])) for name, (x, _) in zip(names, parts, strict=True)]
        if loads := self._read(table, rows_of):
            return loads
        raise InputError(f"{table.place()}: no column holds the volumes")

    def _find(self, routings: Table, aliases: Sequence[int]) -> tuple[Table, int] | None:
        """The other table that lists the parts with numbers, and the routings' column that it
        matches.
        """
        found = [
            (table, alias)
            for grid, rows in self.others
            for alias in aliases
            if (table := self._listing(grid, rows, set(map(plain, routings.sample(alias)))))
        ]
        found = best(found, lambda x: (x[0].grid.title in self.wished.sheets, _rank(x[0])))
        if len({(id(table.grid), table.header_row) for table, _ in found}) > 1:
            raise which_table("the volumes", [table for table, _ in found])
        is_headed = any(headers.quantity_rank(text) for text in routings.headers)
        sure = [x for x in found if _rank(x[0]) or x[0]["quantity"] or not is_headed]
        return sure[0] if sure else None

    def _listing(self, grid: Grid, rows: Sequence[Row], parts: set[str]) -> Table | None:
        """The rows as a table, if one column names some of the parts and another has numbers."""
        for index, (_, cells) in enumerate(rows[:HEADER_ROWS]):
            granted = self.wished.granted(cells, _ROLES)
            if granted is None or sum(map(bool, cells)) < 2 or parts & set(map(plain, cells)):
                continue
            below = rows[index + 1 :]
            if not below or not any(map(is_number, below[0].cells)):
                continue
            table = Table.under(grid, rows, index)
            shared = [len(parts & set(map(plain, table.cells(i)))) for i in range(len(cells))]
            key = max(range(len(cells)), key=lambda i: (shared[i], headers.is_part(cells[i])))
            is_sure = headers.is_part(cells[key]) or not all(map(is_number, parts))
            if shared[key] and is_sure and cells[key]:
                table.roles = {"part": [key]} | granted
                leave_out_totals(table)
                return table if granted or any(map(table.holds_numbers, table.free())) else None
        return None

    def _read(self, table: Table, parts: Sequence[Part]) -> list[Loads]:
        """Each part's loads in this table. Empty if no column holds volumes."""
        if not (periods := choose_quantities(table, self.wished)):
            return []
        counts_loads = headers.words_of(table.headers[periods[0][0]]) & _LOAD_WORDS
        if PER_LOAD not in self.wished.columns and not counts_loads:
            per_load = [i for i in table.free() if headers.is_per_load(table.headers[i])]
            table.roles[PER_LOAD] = only_column(table, PER_LOAD, per_load)
        if not table["work centre"]:  # beside operations, numbers are times
            doubt_unused_numbers(table)
        columns = table["quantity"] + table[PER_LOAD]
        cells = Cells(table, (row.cells[i] for row in table.rows for i in columns), {})
        cells.rated = False
        loads = []
        for name, rows in parts:
            volumes = [sum(_stated(table, cells, name, rows, i) for i in x) for x in periods]
            pieces = [_stated(table, cells, name, rows, i) for i in table[PER_LOAD]] or [1.0]
            loads.append([volume / (pieces[0] or 1) for volume in volumes])
        if far := far_above({i: max(x) for i, x in enumerate(loads)}):
            cause = f"{max(loads[far[0]]):g} loads are far above those of the other parts"
            table.doubt(f"{cause}; is a decimal mark lost?", (parts[i][1][0].number for i in far))
        return loads


def _rank(table: Table) -> int:
    """How surely some header of the table names quantities."""
    return max(map(headers.quantity_rank, table.headers))


def _stated(table: Table, cells: Cells, part: str, rows: Sequence[Row], column: int) -> float:
    """The one number that a part's rows state in a column."""
    known = len(table.faults)
    values = {cells.value(number, column, row[column]) for number, row in rows} - {None}
    is_zero = values == {0} and column in table[PER_LOAD]
    if rows and len(table.faults) == known and (len(values) != 1 or is_zero):
        if is_zero:
            cause = "must be above 0"
        elif values:
            cause = "differs between its rows"
        else:
            cause = "is blank"
        whose = f" of {part!r}" if part else ""
        table.faults.append(f"{table.place(rows[0].number)}: {table.name(column)}{whose} {cause}")
    return next(iter(values), 0) or 0
