"""Where in a grid the header is, and the rows below it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import LIKELY, SURE, Header
from jaxalb.io.lines.named_columns import columns_called, joined_names
from jaxalb.io.tables.cells import is_time, tidy
from jaxalb.io.tables.finding import HEADER_ROWS, Row, possible_headers
from jaxalb.io.tables.grids import MOST_CELLS, Grid
from jaxalb.io.tables.vocabulary import word_class
from jaxalb.lines.instance.tasks import MOST_TASKS

MOST_COLUMNS = 1000
_ROWS_COMPARED = 3


class Likeness(NamedTuple):
    """How much a row looks like the header. The greater tuple is the likelier header."""

    wishes: int  # how many of the headers that --columns names it has
    whole: bool  # it has a task and a time
    roles: int  # how many different roles it names
    times_below: int  # how many of the next few rows have a time under its headers for time
    cells: int  # how many are filled

    @property
    def is_known(self) -> bool:
        """Whether its words mark it as the header."""
        return bool(self.wishes or self.whole or self.times_below)


def find_header(
    rows: Sequence[Sequence[str]], wishes: dict[str, list[str]]
) -> tuple[Likeness, int]:
    """The likeness and the index of the likeliest header; the first of several equal ones.

    Where no header is known, the index is that of the row above the first numbers or, without such
    a row, of the first numbers themselves.
    """
    best, index = Likeness(0, False, 0, 0, 0), 0
    filled = possible_headers(rows)
    for place, i in enumerate(filled):
        headers = [Header(cell) for cell in rows[i][:MOST_COLUMNS]]
        below = [rows[j] for j in filled[place + 1 : place + 1 + _ROWS_COMPARED]]
        likeness = _likeness(headers, below, wishes)
        # Only the first wide row counts by its width: a row of data may be wider still.
        is_first_wide = likeness[:-1] == best[:-1] and best.cells < min(2, likeness.cells)
        if likeness[:-1] > best[:-1] or is_first_wide:
            best, index = likeness, i
    if filled and not best.wishes and not best.times_below:
        top = filled[_top_by_shape([rows[i] for i in filled])]
        # Known words without a time below them may be a form's labels, above the real header.
        if not best.whole or (top > index and _names_tasks(rows[top])):
            index = top
    return best, index


def _likeness(
    headers: list[Header], below: list[Sequence[str]], wishes: dict[str, list[str]]
) -> Likeness:
    """How much these cells look like the header of the rows `below`."""
    names = [p for names in wishes.values() for name in names for p in joined_names(name, headers)]
    granted = sum(bool(columns_called(n, headers)) for n in names if not n.lstrip("#").isdigit())
    timed = [i for i, header in enumerate(headers) if header.is_about_time]
    if any(header.id_rank >= LIKELY for header in headers):
        timed += _counting([header.text for header in headers])
    roles = set()
    for i, header in enumerate(headers):
        if role := header.link or header.rule:
            roles.add(role)
        elif i in timed:
            roles.add("time")
        elif header.id_rank:
            roles.add("task")
        if header.description_rank >= LIKELY:
            roles.add("description")
    cells = sum(bool(header.text) for header in headers)
    # A row with a number is a task, such as `Fit element, VA, 3`, unless its words are sure.
    is_sure = len(roles) > 1 and any(map(_is_known, headers))
    if cells < 2 or (not is_sure and any(is_time(header.text) for header in headers)):
        return Likeness(granted, False, 0, 0, cells)
    if _are_labels(headers):
        return Likeness(granted, False, 0, 0, 1)
    times_below = sum(any(is_time(row[i]) for i in timed if i < len(row)) for row in below)
    return Likeness(granted, roles >= {"task", "time"}, len(roles), times_below, cells)


def _is_known(header: Header) -> bool:
    """Whether the header plainly names the ids, the links or the time."""
    return header.id_rank >= LIKELY or bool(header.link) or header.is_whole_time


def _are_labels(headers: Sequence[Header]) -> bool:
    """Whether the row is `Process:`, its value, `Takt time:`, its value, and so on."""
    is_label = [header.text.endswith(":") for header in headers if header.text]
    is_known = [_is_known(header) for header in headers if header.text]
    return all(is_label[::2]) and not any(is_label[1::2] + is_known[1::2])


def _counting(cells: Sequence[str]) -> list[int]:
    """The places of 1, 2, 3 and so on, where these are the row's only numbers."""
    places = [i for i, cell in enumerate(cells) if is_time(cell)]
    counts = [cells[i] for i in places] == [str(n + 1) for n in range(len(places))]
    return places if counts and len(places) > 1 else []


def _timed_columns(row: Sequence[str]) -> set[int]:
    return {i for i, cell in enumerate(row[:MOST_COLUMNS]) if is_time(cell)}


def rows_with_times(rows: Sequence[Sequence[str]]) -> int:
    """In how many rows the best column holds a time. A wrong separator leaves few."""
    wide = [row for row in rows if sum(map(bool, row)) > 1]
    return max(Counter(i for row in wide for i in _timed_columns(row)).values(), default=0)


def _names_tasks(row: Sequence[str]) -> bool:
    """Whether the row is a header with a cell such as `Task` or `ID`."""
    headers = [Header(cell) for cell in row[:MOST_COLUMNS]]
    return any(header.id_rank >= SURE for header in headers) and not _are_labels(headers)


def _top_by_shape(rows: Sequence[Sequence[str]]) -> int:
    """The index of the table's header, or of its first row, by where the numbers start."""
    timed = [_timed_columns(row) for row in rows]
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    least = min(2, max(widths))
    first = next((i for i, columns in enumerate(timed) if columns), 0)
    if first and widths[first - 1] >= widths[first] and _names_tasks(rows[first - 1]):
        return first - 1
    for i, columns in enumerate(timed):
        if is_caption(rows[i], rows[i + 1 : i + 1 + _ROWS_COMPARED]):
            continue
        timed_below = timed[i + 1] if i + 1 < len(timed) else columns
        if widths[i] >= least and columns & timed_below:
            # A header has a word above each number. A title or a ruled line has not.
            for j in reversed(range(max(i - _ROWS_COMPARED, 0), i)):
                last = "".join(rows[j][max(columns) : max(columns) + 1])
                if widths[j] >= least and not timed[j] and re.search(r"[^\W\d]", last):
                    return j
            return i
    return next((i for i, width in enumerate(widths) if width >= least), 0)


def is_caption(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether this is `Table 3` or the like: a word and a number, above numbered rows."""
    filled = [cell.strip() for cell in row if cell.strip()]
    if len(filled) != 2 or len(filled[0]) < 2 or not filled[0].isalpha():
        return False
    firsts = [next(filter(None, map(str.strip, other)), "") for other in below[:_ROWS_COMPARED]]
    return len(firsts) == _ROWS_COMPARED and all(map(str.isdigit, firsts))


def split_grid(grid: Grid, index: int) -> tuple[list[Header], list[Row]]:
    """The headers, blank if there are none, and the filled rows below them, all of one width."""
    rows = []
    for number, raw in enumerate(grid.rows[index:], index + grid.first_row):
        cells = [tidy(cell) for cell in raw] if any(raw) else []
        while cells and not cells[-1]:
            cells.pop()
        if cells and not all(re.fullmatch(r":?[-=]+:?|```\w*|", cell) for cell in cells):
            rows.append(Row(number, cells))
        if len(rows) > MOST_TASKS + HEADER_ROWS:
            raise InputError(f"{grid.source}: more tasks than the limit of {MOST_TASKS:,}")
    if len(rows) < 2 and not (rows and any(map(is_time, rows[0].cells))):
        raise InputError(f"{grid.source}: there are no tasks")
    width = max(len(row.cells) for row in rows)
    if width > MOST_COLUMNS or width * len(rows) > MOST_CELLS:
        limits = f"{MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells"
        raise InputError(f"{grid.source}: the table is larger than the limit of {limits}")
    top, *body = (Row(number, cells + [""] * (width - len(cells))) for number, cells in rows)
    if _is_data(top.cells):
        return [Header("")] * width, [top, *body]
    names = top.cells
    if len(body) > 1 and _continues_header(names, body[0].cells):
        names = _joined_header(names, body.pop(0).cells)
    return [Header(name) for name in names], [row for row in body if row.cells != top.cells]


def _is_data(cells: list[str]) -> bool:
    """Whether the top row is a task already, in a table without a header."""
    if not any(map(is_time, cells)):
        return False
    headers = [Header(cell) for cell in cells]
    lists_people = any(header.has and header.has <= word_class("person") for header in headers)
    named = any(header.id_rank >= LIKELY or header.link for header in headers)
    if _counting(cells) and (lists_people or named):
        return False
    return not any(
        h.time_rank and not is_time(h.text) and (named or h.is_whole_time) for h in headers
    )


def _continues_header(names: list[str], cells: list[str]) -> bool:
    """Whether this row holds units, or the models or readings under a header that spans them."""
    pairs = [(Header(name), cell) for name, cell in zip(names, cells, strict=True)]
    under_ids = [
        cell in ("", "-", h.text) or cell[0] in "([" for h, cell in pairs if h.id_rank >= LIKELY
    ]
    under_times = [cell for h, cell in pairs if h.is_about_time or h.has & {"cycle", "cycles"}]
    numbers = any(map(is_time, cells)) and not _counting(cells)
    return all(under_ids) and any(under_ids) and any(under_times) and not numbers


def _joined_header(names: list[str], cells: list[str]) -> list[str]:
    """One header from two rows. An upper cell holds for the blank ones to its right too."""
    joined, spanning = [], ""
    for name, cell in zip(names, cells, strict=True):
        spanning = name or spanning
        joined.append(f"{spanning} {cell}" if cell not in ("", "-", name) else name)
    return joined


def stated_cycle_time(cells: Sequence[str]) -> tuple[str, float | None] | None:
    """The value of a row such as `Cycle time | 60` or `Takt time: 1:30`, and its label's unit."""
    filled = [cell for cell in map(tidy, cells) if cell]
    if len(filled) == 1:
        filled = re.split(" ?[:=] ?", filled[0], maxsplit=1)
    if len(filled) == 2 and Header(filled[0]).is_cycle_time and is_time(filled[1]):
        return filled[1], Header(filled[0]).unit
    return None
