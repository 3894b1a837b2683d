"""Which sheet of a workbook holds the tasks."""

import re
from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.arc_lists import is_arc_title
from jaxalb.io.lines.headers import POSSIBLE, SURE, Header
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.shapes import turned_round
from jaxalb.io.lines.table_parts import find_header
from jaxalb.io.lines.task_table import grid_columns
from jaxalb.io.tables.cells import is_time, tidy
from jaxalb.io.tables.finding import HEADER_ROWS, best
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.offers import which_sheet
from jaxalb.io.tables.vocabulary import split_words, word_class

_ROWS_SAMPLED = 5


class _Sheet:
    """The evidence that one sheet holds the tasks."""

    def __init__(self, grid: Grid, options: Options) -> None:
        self.grid = grid
        rows = (turned_round(grid, options.wishes) or grid).rows
        likeness, index = find_header(rows, options.wishes)
        self.headers = [Header(cell) for cell in rows[index]]
        timed = [header for header in self.headers if header.is_about_time]  # unlike a matrix
        self.is_whole = likeness.whole and bool(timed)  # its header has a task and a time
        self.times_below = likeness.times_below > 0 and bool(timed)
        self.by_header = likeness.wishes, self.is_whole, self.times_below
        # A cycle time or a total is a task's time only as a last resort.
        is_last_resort = all(
            h.time_rank == POSSIBLE and h.has & word_class("last_resort") for h in timed
        )
        self.is_sure = bool(likeness.wishes) or (self.is_whole and not is_last_resort)
        self.has_time = self.times_below and not is_last_resort
        title = set(split_words(grid.title))
        self.is_titled = bool(title & word_class("task", "time"))
        # `Name, Duration` may as well list shifts or breaks.
        says_tasks = any(h.link or h.has & word_class("task") for h in self.headers)
        self.may_list_others = not (says_tasks or self.is_titled or likeness.wishes)
        self.size = sum(map(any, rows[index + 1 :]))
        tasks = [i for i, h in enumerate(self.headers) if h.id_rank >= SURE]
        others = [i for i, h in enumerate(self.headers) if i not in tasks and not h.link]
        below = rows[index + 1 : index + 1 + _ROWS_SAMPLED]
        has_numbers = any(is_time(row[i]) for row in below for i in others if i < len(row))
        is_other = is_arc_title(grid.title) or title & word_class("person")
        self.lists_tasks = bool(tasks) and has_numbers and not is_other
        self.names_models = any(h.names_model(m) for h in self.headers for m in options.models)


def task_sheet(grids: Sequence[Grid], source: str, options: Options) -> Grid:
    """The sheet with the tasks. Asks between equals, and warns if another may be meant."""
    sheets = [_Sheet(grid, options) for grid in grids if any(map(any, grid.rows))]
    if not sheets:
        raise InputError(f"{source}: the workbook is empty")
    found = best(sheets, lambda sheet: sheet.by_header)
    if not any(sheet.is_sure or sheet.has_time for sheet in found):
        listing = [sheet for sheet in sheets if sheet.lists_tasks]
        timed = [sheet for sheet in found if sheet in listing and sheet.times_below]
        found = timed or best(listing, lambda x: (x.names_models, x.is_titled)) or found
    elif len(found) == 1 and found[0].may_list_others:
        longer = [x for x in sheets if x.lists_tasks and x.is_titled and x.size > found[0].size]
        found = longer or found
    if len(found) > 1 and not found[0].is_whole:
        found = best(found, lambda x: (not is_arc_title(x.grid.title), _readable(x.grid, options)))
    if len(found) > 1:
        raise which_sheet(source, "the tasks", [sheet.grid.title for sheet in found])
    (chosen,) = found
    rivals = [x for x in sheets if x is not chosen and (x.lists_tasks or x.times_below)]
    if chosen.is_sure:
        rivals = [sheet for sheet in rivals if chosen.may_list_others and sheet.lists_tasks]
    if rivals:
        either = " or ".join(repr(sheet.grid.title) for sheet in rivals)
        message = f"the tasks are read from sheet {chosen.grid.title!r}, but may be on {either}"
        warn(source, f"{message}; choose with --sheet")
    return chosen.grid


def _readable(grid: Grid, options: Options) -> tuple[bool, bool]:
    """Whether it has ids and times, and whether each id stands once, unlike those of pairs."""
    try:
        columns = grid_columns(grid, options)[2]
    except InputError:
        return False, False
    ids = [cell for i in columns["task"] for cell in columns.cells[i] if cell]
    return bool(ids), bool(ids) and len(set(ids)) == len(ids)


def listed_models(grid: Grid, others: Sequence[Grid]) -> list[str]:
    """The headers of a sheet without a time that another sheet lists as its products or models."""
    headers = [Header(cell) for cell in grid.rows[find_header(grid.rows, {})[1]]]
    if any(header.is_whole_time for header in headers):
        return []
    for other in others:
        rows = [[tidy(cell) for cell in row] for row in other.rows[:HEADER_ROWS]]
        for place, row in enumerate(rows):
            for column, cell in enumerate(row):
                if not _heads_models(cell):
                    continue
                names = dict.fromkeys("".join(x[column : column + 1]) for x in rows[place + 1 :])
                found = [n for n in names if n and any(h.names_model(n) for h in headers)]
                if len(found) > 1:
                    return found
    return []


def _heads_models(cell: str) -> bool:
    """Whether the cell is a header such as `Model` or `Product name`."""
    words = {re.sub("s$", "", word) for word in split_words(cell)} - word_class("name", "number")
    return bool(words) and words <= word_class("model")
