"""Flows as a list, with a row for each: from where, to where, and how much."""

import itertools
import re
from collections.abc import Mapping, Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charts import (
    Cells,
    Chart,
    Flow,
    choose_quantities,
    doubt_unused_numbers,
    is_value,
    leave_out_totals,
    make_chart,
)
from jaxalb.io.layouts.headers import FLOW_ROLES, flow_ends, plain, size_role, words_of
from jaxalb.io.tables.asking import only_column
from jaxalb.io.tables.finding import HEADER_ROWS, Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.offers import UndecidedError
from jaxalb.io.tables.table import Table, is_number
from jaxalb.io.tables.vocabulary import word_class
from jaxalb.io.tables.wishes import Wished

_MOST_COLUMNS_GUESSED = 12
_OF_TASKS = word_class("predecessors", "successors", "task")


def find_list(grid: Grid, rows: Sequence[Row], wished: Wished) -> Table | None:
    """The table whose header names a from and a to column, in known words or as the user said."""
    for index, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        granted = wished.granted(cells, FLOW_ROLES)
        if granted is None or sum(map(bool, cells)) < 2:
            continue
        starts, ends = flow_ends(cells)
        starts, ends = granted.get("from", starts), granted.get("to", ends)
        if not (starts and ends and all(cells[i] for i in starts + ends)):
            continue
        is_data = _is_data(cells, rows[index + 1 :], starts + ends)
        if is_data and not {"from", "to"} <= granted.keys():
            continue  # the header of a chart may name a source and a target among its machines
        table = Table.headless(grid, rows, index) if is_data else Table.under(grid, rows, index)
        table.roles = {"from": starts, "to": ends} | granted
        return table
    return None


def _is_data(cells: list[str], below: Sequence[Row], ends: list[int]) -> bool:
    """Whether a row is data and not a header: its ends are numbers, or recur in the rows below."""
    columns = {*range(min(3, len(cells))), *ends}
    named = {
        plain(row.cells[i]) for row in below[:HEADER_ROWS] if row.cells != cells for i in columns
    }
    return any(plain(cells[i]) in named or is_number(cells[i]) for i in ends)


def guess_list(grid: Grid, rows: Sequence[Row], wished: Wished) -> Table | None:
    """A list under unknown headers or none: two columns that name the same things, and numbers.

    One such pair of columns of words is evidence enough. Numbers are left for the user to confirm.
    """
    wide = (i for i, row in enumerate(rows[:HEADER_ROWS]) if sum(map(bool, row.cells)) > 2)
    if (index := next(wide, None)) is None:
        return None
    top = rows[index].cells
    headed = not any(map(is_number, top))
    table = Table.under(grid, rows, index) if headed else Table.headless(grid, rows, index)
    granted = wished.granted(table.headers, FLOW_ROLES)
    of_sizes = sum(bool(size_role(text)[0]) for text in table.headers) > 1
    if granted is None or of_sizes or any(words_of(text) & _OF_TASKS for text in table.headers):
        return None
    leave_out_totals(table)
    filled = [i for i in table.free() if table.sample(i)][:_MOST_COLUMNS_GUESSED]
    pairs = [
        (start, end)
        for start, end in itertools.combinations(filled, 2)
        if _are_ends(table, start, end)
        and any(i not in (start, end) and all(map(is_value, table.sample(i))) for i in filled)
    ]
    worded = [pair for pair in pairs if not any(map(table.holds_numbers, pair))]
    if len(worded) == 1 and not granted.keys() & {"from", "to"}:
        table.roles = {"from": [worded[0][0]], "to": [worded[0][1]]} | granted
        table.doubt(f"{table.names(worded[0], ' and ')} are taken for where flows start and end")
        return table
    if worded or (pairs and len(filled) == len(FLOW_ROLES)):
        shown = f"; its headers are {table.names(filled)}" if headed else ""
        raise UndecidedError(
            f"{table.place()}: this may be a list of flows, but nothing says from and to{shown}",
            (table.offer_of({"from": a, "to": b}) for a, b in worded or pairs),
        )
    return None


def _are_ends(table: Table, start: int, end: int) -> bool:
    """Whether two columns may be from and to: they differ in each row, but share many names."""
    pairs = [(row.cells[start], row.cells[end]) for row in table.rows]
    if len(pairs) < 2 or any(a == b or not (a and b) for a, b in pairs):
        return False
    starts, ends = (set(names) for names in zip(*pairs, strict=True))
    return 2 * len(starts & ends) >= min(len(starts), len(ends))


def read_list(table: Table, wished: Wished, weights: Mapping[str, float]) -> Chart:
    """The flows in a table that has a row for each."""
    table.form = "a list of flows"
    leave_out_totals(table)
    codes = _choose_ends(table)
    (start,), (end,) = table["from"], table["to"]
    periods = choose_quantities(table, wished)
    if not periods:
        raise InputError(
            f"{table.place()}: no column holds quantities; a list of flows has the columns "
            "from, to and quantity, or quantity 1, quantity 2 for periods"
        )
    columns = table["quantity"]
    _leave_out_notes(table, start, end)
    doubt_unused_numbers(table)
    _doubt_mixed_units(table)
    cells = Cells(table, (row.cells[i] for row in table.rows for i in columns), weights)
    names: dict[str, int] = {}
    flows = []
    for number, row in table.rows:
        if not (row[start] and row[end]):
            table.faults.append(f"{table.place(number)}: a flow needs both its ends")
            continue
        names |= {name: number for name in (row[start], row[end]) if name not in names}
        sums = [sum(cells.value(number, i, row[i]) or 0 for i in period) for period in periods]
        flows.append(Flow(row[start], row[end], sums, number))
    if blank := [n for n, row in table.rows if not any(row[i] for i in columns)]:
        table.doubt("the quantity is blank, and counts as 0", blank)
    chart = make_chart(table, names, flows, cells)
    chart.codes = codes
    return chart


def _doubt_mixed_units(table: Table) -> None:
    """Warn if a column of units differs between rows."""
    for i in table.free():
        units = {cell.casefold().removesuffix("s") for cell in table.sample(i)}
        names_units = words_of(table.headers[i]) & {"unit", "uom"} and not table.holds_numbers(i)
        if names_units and len(units) > 1:
            table.doubt(f"{table.name(i)} differs between rows, but the quantities count alike")


def _choose_ends(table: Table) -> dict[str, str]:
    """Settle on one column for from and one for to.

    Where an end has both a code and a name, the name is used, and the codes are returned by name.
    """
    codes: dict[str, str] = {}
    for role in ("from", "to"):
        if len(table[role]) == 2:
            code, name = sorted(table[role], key=lambda i: _letter_count(table.sample(i)))
            pairs = set(zip(table.cells(name), table.cells(code), strict=True))
            if len(pairs) == len(set(table.cells(name))) == len(set(table.cells(code))):
                table.roles |= {role: [name], f"{role} code": [code]}
                codes |= dict(pairs)
        table.roles[role] = only_column(table, role, table[role])
    return codes


def _letter_count(cells: Sequence[str]) -> int:
    return len(re.findall(r"[^\W\d]", "".join(cells)))


def _leave_out_notes(table: Table, start: int, end: int) -> None:
    """Leave out notes, which lack an end and a quantity, and a last row of numbers alone."""
    halves = [row for row in table.rows if not (row.cells[start] and row.cells[end])]
    valued = {n for n, row in halves if any(is_value(row[i]) for i in table["quantity"])}
    table.leave_out("notes", (n for n, _ in halves if n not in valued))
    for number, row in table.rows[2:][-1:]:
        if number in valued and not (row[start] or row[end]):
            table.leave_out("totals", [number])
            table.doubt("it has no ends, and is taken for a total", [number])
