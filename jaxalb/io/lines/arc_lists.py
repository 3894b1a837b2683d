"""Precedence as pairs of tasks, or as tasks with lists of their predecessors or successors."""

from collections.abc import Sequence
from itertools import islice, product
from typing import NamedTuple

from jaxalb.io.lines.guessing import count_known
from jaxalb.io.lines.headers import SURE, Header
from jaxalb.io.lines.links import NO_SUCH_TASK, Links, Names
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.task_ids import means_nothing
from jaxalb.io.tables.finding import HEADER_ROWS, Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.vocabulary import split_words, word_class
from jaxalb.lines.instance.tasks import Fault

ARROW = "->"  # the separator of a grid whose rows are chains, such as 1 -> 2 -> 4


class _Form(NamedTuple):
    """Which columns hold the two ends of the arcs."""

    top: int  # the index of the first row of arcs
    own: int  # the column of the row's task
    before: Sequence[int]  # the columns that list what comes before the task in `own`
    after: Sequence[int]  # and those that list what comes after it
    labelled: bool  # the headers say that this is precedence


def is_arc_title(title: str) -> bool:
    """Whether a sheet's name says that it holds precedence."""
    return bool(set(split_words(title)) & word_class("arcs", "predecessors", "successors"))


def listed_links(grid: Grid, rows: Sequence[Row], names: Names) -> Links | None:
    """The arcs in these rows, all of one width, or None if they hold no pairs or lists."""
    if form := _form_by_header(rows, names):
        links = _listed(grid, rows, names, form)
        links.from_to = sum(map(bool, rows[form.top - 1].cells)) == 2
        return links
    top = next((n for n, row in enumerate(rows) if _starts_with_name(row, names)), None)
    if top is None:
        return None
    filled = [i for i in range(len(rows[0].cells)) if any(row.cells[i] for row in rows[top:])]
    header = [Header(rows[top - 1].cells[i]) for i in filled] if top else []
    if len(filled) < 2 or any(h.is_other_figure or h.is_about_time for h in header):
        return None
    is_other_table = len(header) > 2 and all(h.text for h in header)
    if is_other_table and grid.title and not is_arc_title(grid.title):
        return None
    forward = _Form(top, filled[0], (), filled[1:], False)
    links = _listed(grid, rows, names, forward)
    in_pairs = len(filled) == 2 and all(names.row_of(r.cells[filled[1]]) for r in rows[top:])
    against = sum(a > b for a, b in links.arcs)  # arcs that run against the order of the tasks
    any_forward = against < len(links.arcs)
    has_header = any(h.text for h in header)
    if grid.separator == ARROW or (in_pairs and (any_forward or not has_header)):
        links.remark = "pairs, the left task first"
    elif 2 * against >= len(links.arcs):
        links = _listed(grid, rows, names, forward._replace(before=filled[1:], after=()))
        links.remark = "each task with its predecessors"
    else:
        links.remark = "each task with its successors"
    links.by_place = links.remark.startswith("pairs") and grid.separator != ARROW
    return links if links.arcs else None


def _starts_with_name(row: Row, names: Names) -> bool:
    """Whether the row's first or second filled cell is a task."""
    filled = [cell for cell in row.cells if cell]
    if len(filled) > 1 and names.row_of(filled[1]) is not None:
        return True  # so that a first row with an unknown task does not pass for a header
    return names.row_of(filled[0]) is not None


def _form_by_header(rows: Sequence[Row], names: Names) -> _Form | None:
    """The form that the first known header above the arcs gives; None without one."""
    for place, row in enumerate(islice(rows, HEADER_ROWS)):
        if sum(names.row_of(cell) is not None for cell in row.cells) > 1:
            return None
        if not any(row.cells[1:]):
            continue  # a title
        if form := _header_form([Header(cell) for cell in row.cells], rows, place + 1, names):
            return form
    return None


def _header_form(
    headers: Sequence[Header], rows: Sequence[Row], top: int, names: Names
) -> _Form | None:
    """The form that these headers give to the rows from index `top` on, if any."""

    def fullest(columns: Sequence[int]) -> int:
        """The column that names the most tasks."""
        return max(columns, key=lambda i: names.count_in(rows[top:], i))

    def called(end: str) -> list[int]:
        """The columns whose headers have only words of this class, such as `from`."""
        rest = (h.has - word_class("task", "number") - {"the"} for h in headers)
        return [i for i, words in enumerate(rest) if words and words <= word_class(end)]

    before, after = ([i for i, h in enumerate(headers) if h.link == role] for role in LINKS)
    starts, ends = called("arc_start"), called("arc_end")
    tasks = [i for i, h in enumerate(headers) if h.id_rank and i not in starts + ends]
    tasks = [i for i in tasks if names.count_in(rows[top:], i)]
    # A column called `task` owns its row. One called `no` or `id` may only number the arcs.
    owned = any(headers[i].id_rank >= SURE and headers[i].has & word_class("task") for i in tasks)
    if starts and ends:
        says_before = any(headers[i].has & {"before", "earlier"} for i in starts)
        if owned and says_before:
            return _Form(top, fullest(tasks), starts, ends, True)
        if not owned:  # `task, from, to` lists moves between workstations
            return _Form(top, fullest(starts), (), [fullest(ends)], says_before)
    if before and after and (not tasks or _are_both_filled(rows[top:], before[0], after[0])):
        return _Form(top, fullest(before), (), [fullest(after)], True)
    if not tasks and (before or after):
        others = (i for i, header in enumerate(headers) if not header.link)
        tasks = [i for i in others if names.count_in(rows[top:], i)][:1]
    if tasks and (before or after):
        before, after = (_list_columns(headers, rows[top:], c, names) for c in (before, after))
        return _Form(top, fullest(tasks), before, after, True)
    return None


def _are_both_filled(rows: Sequence[Row], first: int, second: int) -> bool:
    """Whether at most one row fills just one of the two columns.

    Pairs have two ends. In a table of tasks, some lack predecessors and some successors.
    """
    lacking = [{means_nothing(r.cells[i]) for i in (first, second)} for r in rows]
    return sum(len(kinds) > 1 for kinds in lacking) < 2


def _list_columns(
    headers: Sequence[Header], rows: Sequence[Row], columns: Sequence[int], names: Names
) -> list[int]:
    """These columns and those that follow under blank headers, if they name known tasks."""
    found = list(columns)
    while found and found[-1] + 1 < len(headers) and not headers[found[-1] + 1].text:
        found.append(found[-1] + 1)
    return [i for i in found if count_known((r.cells[i] for r in rows), names.known)[0]] or found


def _listed(grid: Grid, rows: Sequence[Row], names: Names, form: _Form) -> Links:
    """The arcs in the rows, read in this form."""
    links = Links(grid.source, labelled=form.labelled)
    headers = [Header(cell) for cell in rows[form.top - 1].cells] if form.top else []
    for row in rows[form.top :]:
        own = row.cells[form.own]
        others = [i for i in (*form.before, *form.after) if not means_nothing(row.cells[i])]
        repeats_header = form.top and row.cells == rows[form.top - 1].cells
        if not others or repeats_header or row.cells[:2] == ["-1", "-1"]:  # as .IN2 files end
            continue
        if not own and form.before:
            links.faults.append(Fault(row.number, "the task id is missing"))
        owners = links.read(own, names, row.number, NO_SUCH_TASK)
        last = owners  # in a chain, the tasks of the cell to the left
        for column in others:
            listed = links.read(row.cells[column], names, row.number, NO_SUCH_TASK)
            for a, b in product(last, listed):
                arc = (b, a) if column in form.before else (a, b)
                links.arcs[arc] = None
            last = listed if grid.separator == ARROW else owners
        if owners:
            links.note_beside(headers, row, f"{own}, {row.cells[others[0]]}")
    return links
