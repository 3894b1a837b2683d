"""The tables of a floor's file, of which a sheet may hold several, and the one with the flows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.layouts import headers
from jaxalb.io.layouts.bare_squares import bare_columns, find_bare_square
from jaxalb.io.layouts.flow_lists import find_list, guess_list
from jaxalb.io.layouts.from_to import find_square, shared_names
from jaxalb.io.layouts.headers import plain
from jaxalb.io.layouts.routings import find_routings, guess_routings
from jaxalb.io.layouts.size_columns import find_sizes
from jaxalb.io.tables.asking import which_table
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.finding import Row, best, sheet_named
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import name_rows
from jaxalb.io.tables.offers import UndecidedError
from jaxalb.io.tables.reading import read_grids
from jaxalb.io.tables.table import Table, filled_rows, is_number
from jaxalb.io.tables.vocabulary import word_class
from jaxalb.io.tables.wishes import Wished
from jaxalb.layout.instance.fields import MOST_MACHINES

_MOST_BREAKS = 200  # at most so many gaps in a sheet are tested for the start of another table
_HEAD_ROWS = 6
_OF_FLOWS = word_class("flow", "traffic") | {"relationship", "relationships", "rel", "closeness"}
_OF_DISTANCES = word_class("distance") | {"metres", "meters", "feet"}
_OF_OTHERS = _OF_DISTANCES | word_class("time") | {"cost", "costs", "price", "rates", "reasons"}


class Part(NamedTuple):
    """The rows of one table, with its titles and its notes."""

    grid: Grid
    rows: list[Row]
    whole: bool  # it is all of its sheet

    @property
    def name(self) -> str:
        """The part's place for a message: its sheet, its rows, or both."""
        sheet = f"sheet {self.grid.title!r}" if self.grid.title else ""
        rows = name_rows(range(self.rows[0].number, self.rows[-1].number + 1))
        if not sheet:
            return rows
        return sheet if self.whole else f"{rows} of {sheet}"

    def holds(self, table: Table) -> bool:
        """Whether the table's header lies in this part."""
        inside = self.rows[0].number <= table.header_row <= self.rows[-1].number
        return table.grid is self.grid and inside


class Flows(NamedTuple):
    """A table that may hold the flows, and the form that it has."""

    form: str  # list, square, routings or bare square
    table: Table


def floor_grids(path: FilePath, wished: Wished) -> list[Grid]:
    """The file's sheets. Text is split into cells so that a table of flows or sizes appears."""

    def holds_table(grid: Grid) -> bool:
        parts = parts_of([grid])
        try:
            return bool(find_flows(parts, wished)) or any(find_sizes(*x[:2], wished) for x in parts)
        except UndecidedError:
            return True

    return read_grids(path, holds_table, wished.sheets)


def parts_of(grids: Sequence[Grid]) -> list[Part]:
    """The sheets, cut into their tables."""
    parts = []
    for grid in grids:
        rows = filled_rows(grid)
        starts = _starts(rows)
        bounds = zip(starts, [*starts[1:], len(rows)], strict=True)
        parts += [Part(grid, rows[a:b], len(starts) == 1) for a, b in bounds if a < b]
    return parts


def _starts(rows: Sequence[Row]) -> list[int]:
    """Where each table starts: at a header after a gap, a title, or the same header again."""
    starts, breaks = [0], 0
    wide: list[int] = []  # the rows of the current table that are no titles
    for index, (number, cells) in enumerate(rows):
        if sum(map(bool, cells)) < 2:
            continue
        if len(wide) > 1 and breaks < _MOST_BREAKS:
            head = [rows[i].cells for i in wide[:_HEAD_ROWS]]
            after_gap = wide[-1] < index - 1 or rows[index - 1].number < number - 1
            # Where spaces part the cells, the words of a title are a wide row.
            is_titled = len(wide) > 2 and not any(map(str.isdigit, "".join(rows[index - 1].cells)))
            if is_titled and not after_gap and bare_columns(rows[index : index + MOST_MACHINES]):
                starts.append(index - 1)
                wide = []
            elif after_gap or cells[1:] == head[0][1:]:
                breaks += 1
                if _is_header(rows[index : index + MOST_MACHINES + 1], head):
                    named = {cell for row in head for cell in row}
                    titles = range(wide[-1] + 1, index)
                    own = [i for i in titles if next(filter(None, rows[i].cells)) in named]
                    starts.append(max([wide[-1], *own]) + 1)
                    wide = []
        wide.append(index)
    return starts


def _is_header(rows: Sequence[Row], head: Sequence[list[str]]) -> bool:
    """Whether the first row starts a table other than the one whose first rows are `head`."""
    cells = rows[0].cells
    is_named = cells[0] and any(cells[0] in row[1:] for row in head if not row[0].isdigit())
    if not is_named and any(shared_names(rows, label) for label in range(2)):
        return True
    if cells in head or len(rows) < 2:
        return False
    if any(map(is_number, cells)):
        goes_on = is_named and not any(cells[0] == row[0] for row in head)  # after an empty row
        return not goes_on and bool(bare_columns(rows))
    tests = (headers.quantity_rank, headers.is_part, headers.is_work_centre, headers.is_site)
    known = [bool(headers.size_role(x)[0]) or any(test(x) for test in tests) for x in cells]
    is_sized = any(headers.size_role(x)[0] in ("area", "footprint") for x in cells)
    is_sited = "name" in map(plain, cells) and any(map(headers.is_site, cells))
    return sum(known) > 1 or is_sized or is_sited or all(headers.flow_ends(cells))


def find_flows(parts: Sequence[Part], wished: Wished) -> list[Flows]:
    """Every table that may hold flows. Weaker evidence counts only where there is no other."""
    found = []
    for grid, rows, _ in parts:
        if table := find_list(grid, rows, wished):
            found.append(Flows("list", table))
        elif _lists_rectangles(grid, rows):
            continue
        elif table := find_square(grid, rows):
            found.append(Flows("square", table))
        elif table := find_routings(grid, rows, wished):
            found.append(Flows("routings", table))
        elif table := find_bare_square(grid, rows):
            found.append(Flows("bare square", table))
    if found:
        return found
    for grid, rows, _ in parts:
        if table := guess_routings(grid, rows):
            found.append(Flows("routings", table))
        elif table := guess_list(grid, rows, wished):
            found.append(Flows("list", table))
    return found


def _lists_rectangles(grid: Grid, rows: Sequence[Row]) -> bool:
    """Whether it is a table of coordinates, which repeat and so can pass for a numbered chart."""
    table = find_sizes(grid, rows, Wished())
    return bool(table and (table["x from"] or table["x"] or table["current x"]))


def title_words(table: Table) -> frozenset[str]:
    """The words of a square's corner, or else of the nearest title that says what it holds."""
    corner = " ".join(table.headers[: min(max(table["from"], default=-1) + 1, 2)])
    titles = table.titles[-_HEAD_ROWS:]
    is_split = table.grid.separator == " "  # then each word of a title is a cell
    texts = [corner, *([" ".join(titles)] if is_split else titles[::-1]), table.grid.title]
    telling = (x for x in map(headers.words_of, texts) if x & (_OF_FLOWS | _OF_OTHERS))
    return next(telling, frozenset())


def is_distances(flows: Flows) -> bool:
    """Whether it is a square whose title speaks of distances and not of flows."""
    has = title_words(flows.table)
    return "square" in flows.form and bool(has & _OF_DISTANCES) and not has & _OF_FLOWS


def choose_flows(found: Sequence[Flows], wished: Wished) -> Flows:
    """The table that the user has named, or the one whose titles set it apart from the rest."""

    def is_named(flows: Flows) -> bool:
        return flows.table.grid.title in wished.sheets

    def title_score(flows: Flows) -> int:
        """1 if the title speaks only of flows, -1 if only of other things, and otherwise 0."""
        has = title_words(flows.table)
        of_flows, of_others = bool(has & _OF_FLOWS), bool(has & _OF_OTHERS)
        if of_flows == of_others:
            return 0
        return 1 if of_flows else -1

    def merit(flows: Flows) -> tuple[bool, int]:
        return is_named(flows), title_score(flows)

    if wished.columns.keys() & {"from", "to"}:
        found = [flows for flows in found if flows.form == "list"] or found
    if wished.columns.keys() & set(headers.ROUTING_ROLES):
        found = [flows for flows in found if flows.form == "routings"] or found
    named = [flows for flows in found if is_named(flows)] or found
    rivals = [flows for flows in named if title_score(flows) >= 0] or best(named, merit)
    if len({flows.table.grid.title for flows in rivals}) == 1:
        rivals = best(rivals, merit)[:1]  # --sheet cannot choose, so the others get a warning
    if len(rivals) > 1:
        raise which_table("the flows", [flows.table for flows in rivals])
    (chosen,) = rivals
    if is_distances(chosen) and not is_named(chosen):
        chosen.table.doubt("its title speaks of distances, but it is read as flows")
    return chosen


def with_sheets_found(wished: Wished, grids: Sequence[Grid], source: str) -> Wished:
    """`wished`, with each sheet's name spelt as its workbook spells it."""
    if wished.sheets and not any(grid.title for grid in grids):
        raise InputError(f"{source}: --sheet is for workbooks, and this is not one")
    return replace(wished, sheets=[sheet_named(grids, source, x).title for x in wished.sheets])


def known_names(parts: Sequence[Part]) -> set[str]:
    """Every cell of the tables of sizes, in plain form: among them are the machines' names."""
    sized = (part for part in parts if find_sizes(part.grid, part.rows, Wished()))
    return {plain(cell) for part in sized for row in part.rows for cell in row.cells}
