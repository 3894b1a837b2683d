"""Arcs that stand apart from the task table: pairs, lists or a matrix, in a file or on a sheet."""

import re
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.lines.arc_lists import ARROW, is_arc_title, listed_links
from jaxalb.io.lines.arc_matrix import matrix_links
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.json_tables import json_arc_grid
from jaxalb.io.lines.links import Links, Names
from jaxalb.io.lines.table_parts import find_header
from jaxalb.io.tables.cells import tidy
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.finding import HEADER_ROWS, Row
from jaxalb.io.tables.grids import (
    SEPARATORS,
    Grid,
    first_rows,
    split_stated,
    split_text,
    unwrap_rows,
)
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.vocabulary import split_words
from jaxalb.io.tables.workbook import is_workbook, parse_workbook, warn_of_hidden

_ARROW = re.compile(r" *(?:-*>|=>|[→<≺]| before | precedes ) *", re.IGNORECASE)
_LONE_ARROW = re.compile(r"[,;\t][→<>]")  # a mark in a matrix
_BRACKETED_PAIR = re.compile(r"[(\[]([^()\[\],;]+)[,;]([^()\[\],;]+)[)\]][,; ]*")
_BETWEEN_PAIR = re.compile(r" *(?:-*>|=>|[→<≺,;\t]) *| *[-–] *(?=\w+$)| +(?=\w+$)")
_FORMS = "pairs (before, after), tasks with their predecessors, or a square matrix"
_CELLS_JUDGED = 20  # of each row, to find the separator
# Padding the rows to one width may multiply the cells by so much, and add so many more.
_MOST_PADDED = 4
_SPARE_CELLS = 10**6


class Found(NamedTuple):
    """Arcs, with the grid that they were read from."""

    grid: Grid
    links: Links

    @property
    def labelled(self) -> bool:
        """Whether the headers or the sheet's name say that this is precedence."""
        return self.links.labelled or is_arc_title(self.grid.title)


def file_links(path: FilePath, namings: Sequence[Names]) -> list[Links]:
    """The arcs in the file that `--precedence` names. `namings` start with the ids."""
    source, data = str(path), read_bytes(path)
    if is_workbook(data):
        grids = parse_workbook(data, source)
    else:
        grids = [_text_grid(decode(data, source), source, namings)]
    found = [one for grid in grids if (one := _read(grid, namings))]
    if len(grids) > 1:
        found = [one for one in found if _is_meant(one)]
    if not found:
        raise InputError(f"{source}: no precedence between the tasks was found; write {_FORMS}")
    return _one_graph(found, "")


def block_links(block: Grid, namings: Sequence[Names]) -> list[Links]:
    """The arcs that stand below or beside the task table, under a header of their own."""
    found = _read(block, namings)
    return [found.links] if found and (found.labelled or found.links.arcs) else []


def sheet_links(
    table: Grid, others: Sequence[Grid], namings: Sequence[Names], has_arcs: bool
) -> list[Links]:
    """The arcs on the other sheets of the task table's workbook."""
    tables = [grid for grid in others if _is_task_table(grid)]
    if has_arcs and tables:
        return []  # what is left may belong to another line
    found = [one for grid in others if grid not in tables and (one := _read(grid, namings))]
    found = [one for one in found if _is_meant(one)]
    if has_arcs:
        found = [one for one in found if one.labelled]
        for one in found:
            if one.links.faults:
                warn(one.grid.source, "is not used, since its precedence does not fit the tasks")
        found = [one for one in found if not one.links.faults]
    if tables:  # `Arcs B` goes with `Line B`, and not with `Line A`
        own = set(split_words(table.title))
        foreign = {word for grid in tables for word in split_words(grid.title)} - own
        found = [one for one in found if foreign.isdisjoint(split_words(one.grid.title))]
    return _one_graph(found, ", or hide the others")


def _is_task_table(grid: Grid) -> bool:
    likeness, index = find_header(grid.rows, {})
    return likeness.whole and any(Header(cell).time_rank for cell in grid.rows[index])


def _is_meant(found: Found) -> bool:
    """Whether a sheet is meant as precedence.

    Unless a header or its title says so, it must have no faults and follow the order of the tasks.
    """
    if found.labelled or (found.links.from_to and _closure(found.links)):
        return True
    links = found.links
    return len(links.arcs) > 1 and not links.faults and all(a < b for a, b in links.arcs)


def _one_graph(found: Sequence[Found], advice: str) -> list[Links]:
    """The first sheet's arcs, if any. Refuses sheets that give different graphs."""
    found = [one for one in found if one.labelled] or found
    if len(found) > 1 and any(_closure(a.links) != _closure(b.links) for a, b in pairwise(found)):
        either = " or ".join(repr(one.grid.title) for one in found)
        raise InputError(
            f"{found[0].grid.source}: the precedence may be on sheet {either}; "
            f"save one as a file of its own for --precedence{advice}"
        )
    if not found:
        return []
    grid, links = found[0]
    warn_of_hidden(grid, (n for n, row in enumerate(grid.rows, 1) if any(row)), ())
    return [links]


def _closure(links: Links) -> dict[int, int]:
    """For each row, all the rows before it as a bit set; nothing for a graph with a loop."""
    before: dict[int, list[int]] = {}
    for first, second in links.arcs:
        before.setdefault(second, []).append(first)
    reach: dict[int, int] = {}
    try:
        for row in TopologicalSorter(before).static_order():
            reach[row] = 0
            for other in before.get(row, ()):
                reach[row] |= reach[other] | 1 << other
    except CycleError:
        return {}
    return reach


def _text_grid(text: str, source: str, namings: Sequence[Names]) -> Grid:
    """The grid of a text of arcs: JSON, chains with arrows, or cells with any separator."""
    if source.lower().endswith(".json") or re.match(r'\s*(\[\s*[\[{]|\{\s*")', text):
        return json_arc_grid(text, source)
    text = unwrap_rows(text)
    if stated := split_stated(text, source):
        return stated
    if text.strip() and not _BRACKETED_PAIR.sub("", text).strip():  # (1, 2), (1, 3)
        text = re.sub("\n\n", "\n", _BRACKETED_PAIR.sub(r"\1,\2\n", text))
    has_arrows = 2 * len(_ARROW.findall(text)) > len(text.strip().split("\n"))
    if has_arrows and not _LONE_ARROW.search(text):
        return Grid(source, [_ARROW.split(line) for line in text.split("\n")], separator=ARROW)

    def merit(separator: str) -> tuple[int, int]:
        """How many rows have a task or a 0 in any cell, and how many in their first."""
        rows = [row for row in first_rows(text, separator, HEADER_ROWS) if len(row) > 1]
        whole = [
            [_is_name_or_mark(tidy(cell), namings) for cell in row[:_CELLS_JUDGED]] for row in rows
        ]
        return sum(map(any, whole)), sum(row[0] for row in whole)

    # Spaces would swallow the tab after a blank cell, such as a matrix's corner.
    blanks = re.search(r"^\t|\t\t", text, re.MULTILINE)
    separators = [s for s in (*SEPARATORS, ":", "-") if not (blanks and s.startswith(" "))]
    grid = split_text(text, source, max(separators, key=merit))
    top, *below = [row for row in grid.rows if row] or [[]]
    if len(top) > 2 and len(top) == len(below) and all(len(row) == len(top) + 1 for row in below):
        top.insert(0, "")  # a matrix without its corner
    return grid


def _is_name_or_mark(cell: str, namings: Sequence[Names]) -> bool:
    """Whether the cell is 0, or names a task under any of the namings."""
    return cell == "0" or any(names.row_of(cell) is not None for names in namings)


def _pairs_apart(grid: Grid, namings: Sequence[Names]) -> Grid:
    """The sheet; or its pairs in two columns, if each cell of one holds a pair such as `1;2`."""
    filled = [[tidy(cell) for cell in row if cell.strip()] for row in grid.rows]
    rows = [cells for cells in filled if cells]
    serials = [cells[0] for cells in rows if len(cells) == 2 and cells[0].isdigit()]
    is_alone = all(len(cells) == 1 for cells in rows)
    counting = [str(n) for n in range(1, len(serials) + 1)]
    is_counted = len(serials) >= len(rows) - 2 and serials == counting
    if grid.separator or not (is_alone or is_counted) or any(len(cells) > 2 for cells in rows):
        return grid
    parted = [_BETWEEN_PAIR.split(cells[-1].strip("()[] ")) if cells else [] for cells in filled]
    pairs = [x for x in parted if len(x) == 2 and all(_is_name_or_mark(y, namings) for y in x)]
    # Beside serial numbers, a cell with one task or three would be a list of predecessors.
    if not pairs or len(pairs) < (len(rows) / 2 if is_alone else len(serials)):
        return grid
    return Grid(grid.source, parted, first_row=grid.first_row, title=grid.title)


def _read(grid: Grid, namings: Sequence[Names]) -> Found | None:
    """The grid's arcs under the naming that fits them best, or None if it holds none."""
    grid = _pairs_apart(grid, namings)
    rows = [
        Row(number, [grid.shown.get((number, i)) or tidy(cell) for i, cell in enumerate(cells)])
        for number, cells in enumerate(grid.rows, grid.first_row)
        if any(cells)
    ]
    width = max((len(row.cells) for row in rows), default=0)
    cell_count = sum(len(row.cells) for row in rows)
    if width * len(rows) > _MOST_PADDED * cell_count + _SPARE_CELLS:
        return None
    rows = [Row(n, cells + [""] * (width - len(cells))) for n, cells in rows if any(cells)]
    best: Found | None = None
    for names in namings:
        links = matrix_links(grid.source, rows, names) or listed_links(grid, rows, names)
        found = links and Found(grid, links)
        if found and (best is None or _fit(found) > _fit(best)):
            best = found
            best.links.by_ids = not names.remark
            best.links.remark = "; ".join(filter(None, (best.links.remark, names.remark)))
        if best and best.links.arcs and not best.links.faults:
            break
    return best


def _fit(found: Found) -> int:
    """How well a naming fits: the arcs that it gives, less its faults."""
    return len(found.links.arcs) - len(found.links.faults)
