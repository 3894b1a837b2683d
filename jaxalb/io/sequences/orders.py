"""A day's orders, from text or from a workbook's sheet Orders."""

import re
from collections import defaultdict

from jaxalb.core.errors import InputError
from jaxalb.io.sequences.order_columns import option_in, orders_table
from jaxalb.io.tables.cells import parse_number
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.reading import read_grids
from jaxalb.io.tables.table import NOTHING, Table, refuse_faults
from jaxalb.sequencing.instance.pieces import Catalogue, Order, spelt_as_in

_YES = frozenset(
    [
        "1",
        "1.0",
        "1,0",
        "x",
        "y",
        "yes",
        "true",
        "ja",
        "j",
        "oui",
        "si",
        "sí",
        "sim",
        "wahr",
        "vrai",
        "✓",
        "✔",
        "☑",
        "●",
    ]
)
_NO = frozenset(
    ["0", "0.0", "0,0", "n", "no", "false", "nein", "non", "não", "falsch", "faux", "☐"]
)
_TOTAL = re.compile(r"(grand |sub ?)?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)
_SHEET = re.compile(r"\borders?\b|launch list", re.IGNORECASE)
_COLUMNS = "order, model, options (or a column for each option) and quantity"


def read_orders(path: FilePath, catalogue: Catalogue) -> list[Order]:
    """The orders in a file.

    The catalogue tells an option's own column from others. Unknown names are not refused here.
    """
    table = _table(path, catalogue)
    _refuse_unclear_columns(table, catalogue)
    _look_for_options(table, catalogue)
    table.leave_out("a repeated header", (x.number for x in table.rows if x.cells == table.headers))
    table.leave_out("a total", (x.number for x in table.rows if _is_total(table, x, catalogue)))
    table.refuse_uncalculated()
    if not table.rows:
        raise InputError(f"{table.place()}: no order stands below this header")
    orders = [_order(table, row, catalogue) for row in table.rows]
    refuse_faults([table])
    _doubt_repeats(table)
    _doubt_unused_counts(table)
    table.form = f"{len(orders):,} orders"
    table.tell()
    return orders


def _table(path: FilePath, catalogue: Catalogue) -> Table:
    """The file's one table of orders, from the sheet Orders if there is one."""

    def holds_table(grid: Grid) -> bool:
        table = orders_table(grid, catalogue)
        return table is not None and (len(table.headers) > 1 or _is_one_column(table))

    grids = read_grids(path, holds_table, ["Orders"])
    named = [grid for grid in grids if grid.title.strip().casefold() == "orders"]
    named = named or [grid for grid in grids if _SHEET.search(grid.title)]
    tables = [table for grid in named or grids if (table := orders_table(grid, catalogue))]
    if len(tables) > 1 or (not named and len(grids) > 1):
        tables = [table for table in tables if table["model"] or table["options"]]
    if len(tables) == 1:
        return tables[0]
    if len(named or grids) > 1:
        titles = ", ".join(repr(grid.title) for grid in grids)
        raise InputError(f"{path}: name the sheet with the orders Orders; the sheets are {titles}")
    raise InputError(f"{(named or grids)[0].source}: no header was found; it names {_COLUMNS}")


def _is_one_column(table: Table) -> bool:
    """Whether a lone header is truly one column, and not a row that was not split."""
    return not re.search(r"[,;\t|]", table.headers[0])


def _refuse_unclear_columns(table: Table, catalogue: Catalogue) -> None:
    for role in ("order", "model", "quantity"):
        if len(table[role]) > 1:
            cause = f"the columns {table.names(table[role])} could each be the {role}"
            raise InputError(f"{table.place()}: {cause}; rename all but one")
    if len(catalogue.models) > 1 and not table["model"]:
        known = ", ".join(catalogue.models)
        raise InputError(f"{table.place()}: no column is headed 'model'; the line builds {known}")


def _look_for_options(table: Table, catalogue: Catalogue) -> None:
    """Look for options among the columns that have no role yet."""
    for column in table.free():
        cells = table.sample(column)
        if _lists_options(cells, catalogue):  # under any header, or spilt over the last one
            table.roles.setdefault("options", []).append(column)
        elif _is_ticked(cells) and table["option"] and table.headers[column]:
            table.roles["option"].append(column)  # so that its rows are refused
        elif _is_ticked(cells):
            name = table.name(column)
            row = next(x.number for x in table.rows if x.cells[column].casefold() in _YES)
            known = ", ".join(catalogue.options) or "none"
            cause = f"the column {name} looks like an unknown option, and is not used"
            table.doubt(f"{cause}; known: {known}", [row])


def _lists_options(cells: list[str], catalogue: Catalogue) -> bool:
    """Whether most names in these cells are known options."""
    names = [name for cell in cells for name in _listed(cell, catalogue)]
    return 2 * sum(bool(spelt_as_in(catalogue.options, name)) for name in names) > len(names)


def _is_ticked(cells: list[str]) -> bool:
    """Whether all cells say yes or no, and some say yes."""
    words = {cell.casefold() for cell in cells}
    return bool(words & _YES) and words <= _YES | _NO


def _is_total(table: Table, row: Row, catalogue: Catalogue) -> bool:
    first = next(filter(None, row.cells))
    names_model = any(spelt_as_in(catalogue.models, row.cells[i]) for i in table["model"])
    return bool(_TOTAL.fullmatch(first)) and not names_model


def _order(table: Table, row: Row, catalogue: Catalogue) -> Order:
    def cell(role: str) -> str:
        return "".join(table.grid.shown.get((row.number, i), row.cells[i]) for i in table[role])

    options = [name for i in table["options"] for name in _listed(row.cells[i], catalogue)]
    for column in table["option"]:
        header, mark = table.headers[column], row.cells[column]
        option = option_in(header, catalogue) or header
        if mark.casefold() in _YES or mark.casefold() == option.casefold():
            options.append(option)
        elif mark.casefold() not in _NO and not NOTHING.fullmatch(mark):
            cause = f"{table.name(column)} must be yes or no (x, 1, 0 or blank), not {mark!r}"
            table.faults.append(f"{table.place(row.number)}: {cause}")
    if table["order"] and not cell("order"):
        table.doubt("the order has no name, so it is named by its row", [row.number])
    model = cell("model")
    unnamed = f"row {row.number}" if table["order"] or not model else model
    name = cell("order") or spelt_as_in(catalogue.models, unnamed) or unnamed
    return Order(table.place(row.number), name, model, options, _quantity(table, row))


def _listed(cell: str, catalogue: Catalogue) -> list[str]:
    """The options in a cell. A name that is known is never split."""
    if NOTHING.fullmatch(cell):
        return []
    if spelt_as_in(catalogue.options, cell):
        return [cell]
    for separator in (";", ",", r"\|", r"\+", "/", "&"):
        if len(parts := re.split(separator, cell)) > 1:
            return [name for part in parts for name in _listed(part.strip(" []'\""), catalogue)]
    words = cell.strip("[]'\"").split()
    return words if all(spelt_as_in(catalogue.options, word) for word in words) else [cell]


def _quantity(table: Table, row: Row) -> int:
    """The row's number of pieces, or 1 if it states none. A fault is recorded in the table."""
    text = "".join(row.cells[column] for column in table["quantity"])
    if not text:
        return 1
    try:
        value = parse_number(text, "," if table.grid.separator == ";" else None)
    except InputError as error:
        table.faults.append(f"{table.place(row.number)}: the quantity: {error}")
        return 0
    if value < 0 or value != int(value):
        cause = f"the quantity must be a whole number of at least 0, not {text!r}"
        table.faults.append(f"{table.place(row.number)}: {cause}")
    return int(value)


def _doubt_unused_counts(table: Table) -> None:
    """Without a column of quantities, warn of any unused column that looks like one."""
    if table["quantity"]:
        return
    for column in table.free():
        cells = table.sample(column)
        is_row_number = cells == [str(number + 1) for number in range(len(cells))]
        if not is_row_number and all(re.fullmatch("[1-9][0-9]{0,2}", cell) for cell in cells):
            advice = f"if {table.name(column)} counts pieces, head it 'quantity'"
            table.doubt(f"each row is taken as one piece; {advice}")


def _doubt_repeats(table: Table) -> None:
    """Warn of named orders whose rows are repeated exactly."""
    if not table["order"]:
        return
    rows = defaultdict(list)
    for row in table.rows:
        rows[tuple(row.cells)].append(row.number)
    if repeats := [number for numbers in rows.values() for number in numbers[1:]]:
        table.doubt("the same order stands in an earlier row too; each row is launched", repeats)
