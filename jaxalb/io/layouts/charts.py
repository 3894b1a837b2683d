"""The flows of a floor, whichever form they were written in, and the cells that hold them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.headers import (
    is_no_quantity,
    is_per_load,
    is_row_number,
    is_total,
    plain,
    quantity_rank,
    word_set,
    words_of,
)
from jaxalb.io.tables.asking import only_column
from jaxalb.io.tables.cells import column_decimal, parse_number
from jaxalb.io.tables.finding import best
from jaxalb.io.tables.outliers import far_above
from jaxalb.io.tables.table import NOTHING, Table, is_number
from jaxalb.io.tables.wishes import Wished
from jaxalb.layout.instance.fields import KEEPS_APART

WEIGHTS = {"A": 64.0, "E": 16.0, "I": 4.0, "O": 1.0, "U": 0.0, "X": -64.0}  # of closeness ratings
# A rating, which the codes of its reasons may follow, as in "A (1, 3)".
_RATING = re.compile(r"([AEIOUX])(?: ?[-/,(]? ?\d[\d, ]*\)?)?", re.IGNORECASE)
_MONTHS = word_set("jan feb mar apr may jun jul aug sep oct nov dec")


class Flow(NamedTuple):
    source: str
    target: str
    quantities: list[float]  # one for each period
    row: int


@dataclass
class Chart:
    """The flows that were read from one table, and the machines that they name."""

    table: Table
    names: dict[str, int]  # each with the row where it first stands
    flows: list[Flow]
    rated: bool = False
    codes: dict[str, str] = field(default_factory=dict)  # by name, where the rows have both
    nameless: bool = False  # its machines are only numbered

    def rename(self, new_names: Mapping[str, str]) -> None:
        """Replace names, in the flows too. Those that `new_names` lacks stay."""
        new = {plain(name): new_names.get(name, name) for name in self.names}
        self.names = {new[plain(name)]: row for name, row in self.names.items()}

        def renamed(name: str) -> str:
            return new.get(plain(name), name)  # a faulty row may lack its name

        self.flows = [
            flow._replace(source=renamed(flow.source), target=renamed(flow.target))
            for flow in self.flows
        ]


def is_value(cell: str) -> bool:
    """Whether a cell is a quantity, a rating, or a formula that should have given one."""
    return is_number(cell) or bool(_RATING.fullmatch(cell)) or cell.startswith("=")


def mostly_values(cells: Iterable[str]) -> bool:
    """Whether at least half of the filled cells are values."""
    filled = [cell for cell in cells if not NOTHING.fullmatch(cell)]
    return 2 * sum(map(is_value, filled)) >= len(filled)


class Cells:
    """Parses a chart's cells: as closeness ratings if most are, and otherwise as quantities."""

    def __init__(self, table: Table, cells: Iterable[str], weights: Mapping[str, float]) -> None:
        filled = [cell for cell in cells if not NOTHING.fullmatch(cell)]
        self.rated = 2 * sum(bool(_RATING.fullmatch(cell)) for cell in filled) > len(filled)
        self.only_crosses = self.rated and {cell.upper() for cell in filled} == {"X"}
        self._decimal = column_decimal(filled, table.grid.separator)
        self._table, self._weights = table, weights
        self._is_signed = any(KEEPS_APART in header for header in table.headers)

    def parse(self, cell: str) -> float | None:
        """A cell's flow, or None if it is blank. Raises `InputError` for a faulty one."""
        if NOTHING.fullmatch(cell):
            return None
        if self.rated:
            if rating := _RATING.fullmatch(cell):
                return self._weights[rating[1].upper()]
            raise InputError(f"{cell!r} is none of {', '.join(WEIGHTS)}")
        if (quantity := parse_number(cell, self._decimal)) < 0 and not self._is_signed:
            raise InputError(f"the flow {cell} is negative")
        return quantity

    def value(self, row: int, column: int, cell: str) -> float | None:
        """As `parse`, but a fault is recorded in the table, with its place, and gives None."""
        try:
            return self.parse(cell)
        except InputError as error:
            table = self._table
            table.faults.append(f"{table.place(row)}, column {table.name(column)}: {error}")
        return None


def make_chart(table: Table, names: dict[str, int], flows: list[Flow], cells: Cells) -> Chart:
    """The chart of the flows that are not 0.

    In a relationship chart each pair counts once, even if both triangles are filled.
    """
    pairs: dict[Any, Flow] = {}
    for index, flow in enumerate(flows):
        key = frozenset(map(plain, flow[:2])) if cells.rated else index
        if pairs.setdefault(key, flow).quantities != flow.quantities:
            cause = f"{flow.source!r} and {flow.target!r} have two ratings"
            table.faults.append(f"{table.place(flow.row)}: {cause}")
    kept = [flow for flow in pairs.values() if any(flow.quantities)]
    if cells.only_crosses:
        table.doubt("every cell is X, which keeps a pair apart; for a flow, write its quantity")
    if not cells.rated:
        _doubt_outliers(table, kept)
    return Chart(table, names, kept, cells.rated)


def _doubt_outliers(table: Table, flows: Sequence[Flow]) -> None:
    values = {(i, t): x for i, flow in enumerate(flows) for t, x in enumerate(flow.quantities)}
    if far := far_above(values):
        flow, size = flows[far[0][0]], values[far[0]]
        cause = (
            f"the flow of {size:g} from {flow.source!r} to {flow.target!r} is far above the rest"
        )
        table.doubt(f"{cause}; is a decimal mark lost?", (flows[i].row for i, _ in far))


def leave_out_totals(table: Table) -> None:
    """Leave out rows that begin with a word for a total, and rows that repeat the header."""
    totals = [row.number for row in table.rows if is_total(next(filter(None, row.cells)))]
    table.leave_out("totals", totals)
    if repeats := [row.number for row in table.rows if row.cells == table.headers]:
        table.leave_out("headers", repeats)
        table.doubt("the header is repeated, and the rows above and below it all count", repeats)


def choose_quantities(table: Table, wished: Wished) -> list[list[int]]:
    """For each period, the columns whose sum is the quantity. Empty if no column qualifies."""
    if "quantity" in wished.columns:
        columns = table["quantity"]
        is_sum = len(wished.columns["quantity"]) == 1  # as in quantity=A+B
        if is_sum and columns:
            return [columns]
        return [[i] for i in columns]
    headers = table.headers
    filled = [i for i in table.free() if table.sample(i)]
    numeric = [i for i in filled if mostly_values(table.sample(i)) or _has_quantity(table, i)]
    possible = [i for i in numeric if not is_row_number(headers[i]) and not _counts_rows(table, i)]
    possible = [i for i in possible if not is_per_load(headers[i])]
    columns = best(possible, lambda i: (quantity_rank(headers[i]), not is_no_quantity(headers[i])))
    if len(columns) > 1 and all(_names_period(headers[i]) for i in columns):
        table.remarks.append(f"each of the {len(columns)} columns of quantities is a period")
    else:
        columns = only_column(table, "quantity", columns)
        if columns and not quantity_rank(headers[columns[0]]):
            table.doubt(f"the column {table.name(columns[0])} is taken for the quantity")
    table.roles["quantity"] = columns
    return [[i] for i in columns]


def doubt_unused_numbers(table: Table) -> None:
    """Warn of unused columns of numbers, since beside flows they are likely to matter."""
    numeric = (i for i in table.free() if table.holds_numbers(i) and not _counts_rows(table, i))
    if likely := [i for i in numeric if not is_row_number(table.headers[i])]:
        table.doubt(f"the numbers in {table.names(likely)} have no effect on the flows")


def _has_quantity(table: Table, column: int) -> bool:
    """Whether a column is clearly headed as quantities and holds at least one value.

    It then keeps its role even if most cells are faulty, so that those are reported.
    """
    return quantity_rank(table.headers[column]) > 1 and any(map(is_value, table.sample(column)))


def _counts_rows(table: Table, column: int) -> bool:
    """Whether the column is the index that a data frame writes, under no header."""
    cells = table.cells(column)
    counts = ([str(n) for n in range(first, first + len(cells))] for first in (0, 1))
    return not table.headers[column] and len(cells) > 1 and cells in counts


def _names_period(header: str) -> bool:
    """Whether a header ends in a number or names a month."""
    return bool(re.search(r"\d$", header) or words_of(header) & _MONTHS)
