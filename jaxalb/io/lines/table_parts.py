"""Where in a grid the header and the tasks are, among titles, notes and totals."""

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.named_columns import columns_called
from jaxalb.io.lines.task_ids import is_spreadsheet_error, means_nothing
from jaxalb.io.tables.cells import is_time, parse_time, tidy
from jaxalb.io.tables.grids import MOST_CELLS, Grid
from jaxalb.lines.instance.tasks import MOST_TASKS

HEADER_ROWS = 100  # how far down the header is looked for
MOST_COLUMNS = 1000
_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|sum|summe|gesamt|somme|suma|toplam"
    r"|average|mean|σ|∑|รวม.*|合[计計]|总计)"
    r"([ _](of|all|task|tasks|time|times|work|content|duration|sam|smv|line|standard))*"
    r" ?([(\[].*[)\]])? ?[:=]?",
    re.IGNORECASE,
)


class Row(NamedTuple):
    number: int
    cells: list[str]


class Likeness(NamedTuple):
    """How much a row looks like the header. Tuples compare as they should."""

    wishes: int  # the headers that --columns names
    whole: bool  # it has a task and a time
    roles: int
    times_below: int  # in the next few rows
    cells: int


def find_header(
    rows: Sequence[Sequence[str]], wishes: dict[str, list[str]]
) -> tuple[Likeness, int]:
    """The likeliest header and its index; the first of several that are alike."""
    best, index = Likeness(0, False, 0, 0, 0), 0
    filled = list(
        islice((i for i, row in enumerate(rows) if any(map(str.strip, row))), HEADER_ROWS)
    )
    for place, i in enumerate(filled):
        headers = [Header(cell) for cell in rows[i][:MOST_COLUMNS]]
        likeness = _likeness(headers, [rows[j] for j in filled[place + 1 : place + 4]], wishes)
        # Only the first wide row counts by its width: a row of data may be wider still.
        if likeness[:-1] > best[:-1] or (
            likeness[:-1] == best[:-1] and best.cells < min(2, likeness.cells)
        ):
            best, index = likeness, i
    return best, index


def _likeness(
    headers: list[Header], below: list[Sequence[str]], wishes: dict[str, list[str]]
) -> Likeness:
    names = [name for names in wishes.values() for name in names if not name.lstrip("#").isdigit()]
    granted = sum(bool(columns_called(name, headers)) for name in names)
    timed = [i for i, header in enumerate(headers) if header.time_rank or header.model]
    roles = {
        h.link or h.rule or ("time" if i in timed else "task" if h.id_rank else "")
        for i, h in enumerate(headers)
    } - {""}
    roles |= {"description" for header in headers if header.description_rank > 1}
    cells = sum(bool(header.text) for header in headers)
    if cells < 2 or (len(roles) < 2 and any(is_time(header.text) for header in headers)):
        return Likeness(granted, False, 0, 0, cells)
    times_below = sum(any(is_time(row[i]) for i in timed if i < len(row)) for row in below)
    return Likeness(granted, roles >= {"task", "time"}, len(roles), times_below, cells)


def split_grid(grid: Grid, index: int) -> tuple[list[Header], list[Row]]:
    """The headers and the filled rows below them, all of one width."""
    rows = []
    for number, raw in enumerate(grid.rows[index:], index + grid.first_row):
        cells = [tidy(cell) for cell in raw] if any(raw) else []
        while cells and not cells[-1]:
            cells.pop()
        if cells and not all(re.fullmatch(r":?[-=]+:?|", cell) for cell in cells):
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
    if any(map(is_time, top.cells)) and not any(Header(cell).time_rank for cell in top.cells):
        return [Header("")] * width, [top, *body]  # a table without a header
    names = top.cells
    if len(body) > 1 and _continues_header(names, body[0].cells):
        names = _joined_header(names, body.pop(0).cells)
    return [Header(name) for name in names], [row for row in body if row.cells != top.cells]


def _continues_header(names: list[str], cells: list[str]) -> bool:
    """Whether this row holds units, or the models under a header that spans their columns."""
    pairs = [(Header(name), cell) for name, cell in zip(names, cells, strict=True)]
    under_ids = [cell in ("", "-", h.text) or cell[0] in "([" for h, cell in pairs if h.id_rank > 1]
    under_times = [cell for header, cell in pairs if header.time_rank]
    return all(under_ids) and any(under_ids) and any(under_times) and not any(map(is_time, cells))


def _joined_header(names: list[str], cells: list[str]) -> list[str]:
    joined, spanning = [], ""
    for name, cell in zip(names, cells, strict=True):
        spanning = name or spanning
        joined.append(f"{spanning} {cell}" if cell not in ("", "-", name) else name)
    return joined


def is_total(row: Row) -> bool:
    return any(map(_TOTAL.fullmatch, row.cells))


def stated_cycle_time(cells: Sequence[str]) -> str | None:
    """The value of a row such as `Cycle time | 60` or `Takt time: 1:30`."""
    filled = [cell for cell in map(tidy, cells) if cell]
    if len(filled) == 1:
        filled = re.split(" ?[:=] ?", filled[0], maxsplit=1)
    if len(filled) == 2 and Header(filled[0]).is_cycle_time and is_time(filled[1]):
        unit = Header(filled[0]).unit or 1.0
        return filled[1] + {60.0: " min", 3600.0: " h"}.get(unit, "") * filled[1][-1].isdigit()
    return None


def task_rows(body: list[Row], columns: Columns) -> tuple[list[Row], list[Row]]:
    """The rows that are tasks, and the totals, headings and notes that are not."""
    (task,), times = columns.roles["task"], columns.roles["time"]
    links = columns.roles["predecessors"] + columns.roles["successors"]
    timed = [row for row in body if row.cells[task] and is_time(row.cells[times[0]])]
    ids = [row.cells[task] for row in timed]
    coded = 2 * sum(map(_is_code, ids)) > len(ids)
    lists = "\n".join(row.cells[i] for row in body for i in links).casefold()
    tasks: list[Row] = []
    others: list[Row] = []
    last_linked = max((r.number for r in body if any(r.cells[i] for i in links)), default=0)
    past_total = False  # below a closing total stand other figures, such as an efficiency
    for row in body:
        name = row.cells[task]
        linked = not all(means_nothing(row.cells[i]) for i in links)
        has_time = any(row.cells[i] for i in times)
        unlike_id = not name or (coded and not _is_code(name))
        labelled_total = is_total(row) and (unlike_id or bool(_TOTAL.fullmatch(name)))
        footnote = bool(timed) and row.number > timed[-1].number + 1 and not _is_code(name)
        if is_spreadsheet_error(name):
            is_task = True
        elif name.startswith("# ") or (re.match(r"#(?!\d)", name) and not has_time):
            is_task = False
        elif linked:
            is_task = not (unlike_id and labelled_total)
        elif name and not _is_code(name) and name.casefold() in lists:
            is_task = True
        elif labelled_total or (unlike_id and _sums(row, timed, times[0])):
            is_task, past_total = False, row.number >= last_linked
        elif stated_cycle_time(row.cells) or (footnote and not has_time):
            is_task = False
        else:
            is_task = not unlike_id or (has_time and not past_total)
        (tasks if is_task else others).append(row)
        past_total = past_total and not is_task
    return tasks, others


def _is_code(name: str) -> bool:
    """Whether this looks like 7, B, OP 10 or 1.2 rather than like words."""
    return len(name) <= 2 or bool(re.fullmatch(r"(\w{1,9} (?=\d{1,3}$))?[^\s:]*\d[^\s:]*", name))


def _sums(row: Row, timed: list[Row], column: int) -> bool:
    """Whether this is a last row that holds the sum of the times, whatever it is called."""
    if not is_time(row.cells[column]) or len(timed) < 3 or row.number < timed[-1].number:
        return False
    for mark in ".,":
        total = sum(parse_time(other.cells[column], mark) for other in timed if other is not row)
        if math.isclose(parse_time(row.cells[column], mark), total, rel_tol=1e-3):
            return True
    return False
