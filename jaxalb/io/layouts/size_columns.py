"""Finding a table of sizes, and which of its columns is which."""

import itertools
import re
from collections.abc import Callable, Collection, Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charts import leave_out_totals
from jaxalb.io.layouts.headers import (
    SIZE_HEADERS,
    SIZE_ROLES,
    bare_words,
    is_row_number,
    plain,
    size_role,
    words_of,
)
from jaxalb.io.layouts.lengths import is_length, is_unit, sides_of
from jaxalb.io.tables.asking import only_column
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.offers import UndecidedError
from jaxalb.io.tables.table import Table
from jaxalb.io.tables.vocabulary import translate, word_class
from jaxalb.io.tables.wishes import Wished

CORNERS = ("x from", "y from", "x to", "y to")
_FIXTURE_KINDS = ("obstacle", "aisle", "floor", "point", "door")
KINDS = (*_FIXTURE_KINDS, "machine", "department")
# For the columns that hold one of a few words: each spelling, and what it means.
WORDS = {
    "access": {"length": "length", "width": "width", "any": "any", "all": "any"},
    "front": {x: side for side in ("south", "north", "west", "east") for x in (side, side[0])},
}
_YES = ("yes", "y", "true", "1")
_NO = ("no", "n", "false", "0")
_MAIN_ROLES = ("length", "width", "area", "footprint")
# Headers that may well matter to a layout, and that nothing here can act on.
_LIKELY = re.compile(
    r"\b(clearance|gap|spacing|margin|aisle|access|front|rotation|orientation|angle|alternate"
    r"|down|qty|quantity|count|number of|no of|units|[xy])\b"
)


def yes_or_no(cell: str) -> bool | None:
    """True for yes and False for no, in any known language. None for anything else."""
    word = translate(cell)
    if word in _YES:
        return True
    return False if word in _NO else None


def find_sizes(grid: Grid, rows: Sequence[Row], wished: Wished) -> Table | None:
    """The table under a header of sizes. A role may still have several candidate columns."""
    for index, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        roles = _headed(cells)
        if not roles.keys() & set(_MAIN_ROLES) and not any(map(sides_of, cells)):
            below = (row.cells for row in rows[index + 1 : index + 2])  # 4x2 needs no header
            roles["footprint"] = [i for x in below for i, cell in enumerate(x) if sides_of(cell)]
        granted = {} if set(CORNERS) <= roles.keys() else wished.granted(cells, SIZE_ROLES)
        if granted is None or sum(map(bool, cells)) < 2:
            continue
        taken = {i for columns in granted.values() for i in columns}
        roles = {role: [i for i in x if i not in taken] for role, x in roles.items()} | granted
        sized = {role for role, columns in roles.items() if columns}
        rectangles = {"length", "width"} <= sized or set(CORNERS) <= sized
        if rectangles or sized & {"area", "footprint"} or {"kind", "x", "y"} <= sized:
            columns = [i for role in _MAIN_ROLES for i in roles.get(role, ())]
            is_data = bool(columns) and all(is_length(cells[i]) for i in columns)
            table = Table.headless(grid, rows, index) if is_data else Table.under(grid, rows, index)
            table.roles = roles
            if _drop_unfit(table, granted):
                return table
    return None


def _headed(cells: Sequence[str]) -> dict[str, list[int]]:
    """The columns that the headers give to each role."""
    found: dict[str, list[int]] = {}
    for i, text in enumerate(cells):
        if role := size_role(text)[0]:
            found.setdefault(role, []).append(i)
    heights = [i for i, text in enumerate(cells) if bare_words(text) in ("h", "height")]
    if "length" not in found and "width" in found:
        first, *others = sorted(found["width"], key=lambda i: size_role(cells[i])[1])
        if across := others or heights:  # width and depth, or a drawing's width and height
            found["length"], found["width"] = [first], across
    areas = [i for i, text in enumerate(cells) if "area" in words_of(text)]
    if areas and not found.keys() & {"area", "footprint", "length"}:
        found["area"] = areas
    return {role: best(x, lambda i: -size_role(cells[i])[1]) for role, x in found.items()}


def _drop_unfit(table: Table, granted: Collection[str]) -> bool:
    """Take roles away from columns whose cells do not suit them. False if no size is left.

    The roles in `granted` were named by the user, and stay.
    """

    def mostly(column: int, test: Callable[[str], object]) -> bool:
        cells = [cell for cell in table.sample(column) if not is_unit(cell)]
        return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    roles = table.roles
    if "footprint" not in granted:
        for i in list(table["footprint"]):
            if not (table.sample(i) and mostly(i, sides_of)):
                roles["footprint"].remove(i)
                if not (table["area"] or table["length"]) and "area" not in granted:
                    roles["area"] = [i]
    if table["length"] and table["width"] and "footprint" not in granted:
        roles.pop("footprint", None)
    if "area" not in granted:  # an area may also be the name of a part of the plant
        roles["area"] = [i for i in table["area"] if mostly(i, is_length)]
    for role in {"movable", "fixed"} - set(granted):
        roles[role] = [i for i in table[role] if mostly(i, lambda x: yes_or_no(x) is not None)]
    for role in WORDS.keys() - set(granted):  # such a header may also stand over clearances
        known = WORDS[role].keys()
        roles[role] = [
            i
            for i in table[role]
            if not table.sample(i) or known & set(map(str.casefold, table.sample(i)))
        ]
    if "kind" not in roles:
        typed = (i for i in table.free() if bare_words(table.headers[i]) in ("type", "category"))
        roles["kind"] = [
            i for i in typed if any(cell.casefold() in _FIXTURE_KINDS for cell in table.sample(i))
        ]
    return bool(table.rows) and any(table[role] for role in (*_MAIN_ROLES, "x from", "kind"))


def guess_sizes(grid: Grid, rows: Sequence[Row], names: Collection[str]) -> UndecidedError | None:
    """For a table that lists most machines beside numbers, the error that asks which is which."""
    listing = (i for i, row in enumerate(rows) if any(plain(x) in names for x in row.cells))
    if (first := next(listing, None)) is None:
        return None
    headed = first and sum(map(bool, rows[first - 1].cells)) > 1
    table = Table.under(grid, rows, first - 1) if headed else Table.headless(grid, rows, first)
    label = max(table.free(), key=lambda i: _matches(table, i, names))
    numeric = [i for i in table.free() if i != label and table.holds_numbers(i)]
    numeric = [i for i in numeric if not is_row_number(table.headers[i])]
    if not numeric or 2 * _matches(table, label, names) < len(names):
        return None
    pairs = [{"length": a, "width": b} for a, b in itertools.pairwise(numeric)]
    choices = pairs + [{"area": i} for i in numeric if len(numeric) != 2]
    return UndecidedError(
        f"{table.place()}: no header says length and width, or area, among {table.names(numeric)}",
        map(table.offer_of, choices),
    )


def _matches(table: Table, column: int, names: Collection[str]) -> int:
    """How many of the names stand in this column."""
    return len({plain(cell) for cell in table.cells(column) if plain(cell) in names})


def choose_size_columns(table: Table, wished: Wished, names: Collection[str]) -> None:
    """Settle on one column for each role. `names` are those that the flows use, in plain form."""
    leave_out_totals(table)
    for role in SIZE_HEADERS:
        if table[role]:
            table.roles[role] = only_column(table, role, table[role])
    if not table["name"]:
        table.roles["name"] = [name_column(table, names)]
    table.roles = {"name": table["name"]} | table.roles
    if "area" not in wished.columns:
        for i in table["area"]:
            header = table.headers[i]
            if size_role(header)[0] != "area" and not _states_square_unit(header):
                table.doubt(f"the column {table.name(i)} is taken for the area")


def _states_square_unit(header: str) -> bool:
    return bool(re.search(r"(?i)(m|ft)\^?[2²]|\bsq", header))


def name_column(table: Table, names: Collection[str]) -> int:
    """The column of names: that with the most of `names`, or else the first that is no counter."""
    if not (filled := [i for i in table.free() if table.sample(i)]):
        raise InputError(f"{table.place()}: expected a column of names beside the sizes")

    def merit(i: int) -> tuple[int, bool, bool]:
        is_counter = bool(re.fullmatch("(?i)#|no.?|nr.?|", table.headers[i]))
        is_named = words_of(table.headers[i]) & word_class("equipment", "number", "name")
        return _matches(table, i, names), not is_counter, bool(is_named) or i == filled[0]

    return max(filled, key=merit)


def doubt_likely_columns(table: Table) -> None:
    """Warn of unused columns whose headers suggest that they should affect the layout."""
    likely = [i for i in table.free() if _LIKELY.search(bare_words(table.headers[i]))]
    if likely := [i for i in likely if table.sample(i)]:
        spaced = any(re.search("(?i)clear|gap|spac|margin", table.headers[i]) for i in likely)
        hint = "; --gap sets one distance between all machines" if spaced else ""
        for role in (x for x in WORDS if any(size_role(table.headers[i])[0] == x for i in likely)):
            hint += f"; {role} takes {', '.join(dict.fromkeys(WORDS[role].values()))}"
        table.doubt(f"nothing in {table.names(likely)} has an effect on the layout{hint}")
