"""A list of arcs that shares its sheet or file with the task table, below it or beside it."""

import dataclasses

from jaxalb.io.lines.headers import LIKELY, Header
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.table_parts import find_header
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.vocabulary import word_class

_MOST_COLUMNS = 50


def split_off_arcs(grid: Grid, wishes: dict[str, list[str]]) -> tuple[Grid, list[Grid]]:
    """The grid without its block of arcs, and a list with that block, if there is one.

    The block is a list of pairs that a blank row or column sets off. Every cell keeps its row
    number.
    """
    rows, (_, header) = grid.rows, find_header(grid.rows, wishes)
    named = any(role in wishes for role in LINKS)
    top = rows[header][:_MOST_COLUMNS] if rows and not named else []
    for i in range(3, len(top) - 1):
        if _starts_arc_block(top, i) and not any(
            "".join(r[i - 1 : i]).strip() for r in rows[header:]
        ):
            arcs = [row[i:] if n >= header else [] for n, row in enumerate(rows)]
            return _two_grids(grid, [row[:i] for row in rows], arcs)
    for n in range(header + 3, len(rows)):
        set_off = not all(map(any, rows[n - 2 : n]))  # a title may stand in the gap
        if set_off and rows[n] != rows[header] and _names_two_ends(rows[n]):
            return _two_grids(grid, rows[:n], [[]] * n + rows[n:])
    return grid, []


def _starts_arc_block(top: list[str], start: int) -> bool:
    """Whether the headers from `start` on head a list of arcs, and not more task columns."""
    left = [Header(cell) for cell in top[:start] if cell.strip()]
    right = [Header(cell) for cell in top[start:] if cell.strip()]
    own = all(h.link for h in right) or any(h.is_other_figure for h in right)  # as start and end
    has_links = any(header.link for header in left)
    return len(left) > 1 and not own and not has_links and _names_two_ends(top[start:])


def _names_two_ends(cells: list[str]) -> bool:
    """Whether the row is just two headers for the ends of an arc, such as `from, to`."""
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) != 2:
        return False
    first, second = map(Header, filled)
    ends = [header.has - word_class("task", "number") for header in (first, second)]
    if all(ends) and ends[0] <= word_class("arc_start") and ends[1] <= word_class("arc_end"):
        return True
    return bool((first.link or first.id_rank >= LIKELY) and second.link)


def _two_grids(
    grid: Grid, tasks: list[list[str]], arcs: list[list[str]]
) -> tuple[Grid, list[Grid]]:
    """The grid with only the rows `tasks`, and a grid of the rows `arcs`."""
    block = Grid(grid.source, arcs, grid.separator, grid.first_row, grid.title)
    return dataclasses.replace(grid, rows=tasks), [block]
