"""Tables in other shapes, set upright: tasks that run across, or stand in several parts."""

from collections.abc import Sequence

from jaxalb.io.lines.headers import LIKELY, Header
from jaxalb.io.lines.side_by_side import stacked
from jaxalb.io.lines.table_parts import find_header
from jaxalb.io.lines.task_ids import is_code
from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.grids import Grid, rearranged
from jaxalb.io.tables.messages import note

_MOST_ROWS_ACROSS = 60  # where tasks run across, a row is a role or a remark
_LEAST_TIMES = 0.8  # the share of times among the filled cells of a row of times
_FEWEST_BARE_TASKS = 4  # in two rows without labels, to be read across


def upright(grid: Grid, wishes: dict[str, list[str]]) -> Grid:
    """The grid with one header, and a row for each task below it."""
    if turned := turned_round(grid, wishes):
        note(grid.source, "the tasks run across, so a row in a message is a column of the file")
        return turned
    return stacked(grid, wishes) or grid


def turned_round(grid: Grid, wishes: dict[str, list[str]]) -> Grid | None:
    """The transposed grid if the headers stand in its first column; otherwise None."""
    filled = {}  # the filled columns of each row that has several
    for number, row in enumerate(grid.rows, grid.first_row):
        places = [i for i, cell in enumerate(row) if cell.strip()]
        if len(places) > 1:
            filled[number] = places
    if not 1 < len(filled) <= _MOST_ROWS_ACROSS:
        return None
    left = min(places[0] for places in filled.values())
    rows = {number: grid.rows[number - grid.first_row] for number in filled}
    labels = {number: Header(row[left]) for number, row in rows.items()}
    timed = [n for n, label in labels.items() if _heads_times(label, rows[n][left + 1 :])]
    top = min(rows)
    has_ids = not labels[top].text or any(x.id_rank >= LIKELY or x.link for x in labels.values())
    is_bare = _are_names_over_times([row[left:] for row in rows.values()])
    if not (timed and has_ids) and not is_bare:
        return None
    likeness, index = find_header(grid.rows, wishes)
    if likeness.times_below and any(Header(x).is_whole_time for x in grid.rows[index][left + 1 :]):
        return None
    kept = [n for n in rows if labels[n].text or n == top]
    width = max(len(rows[number]) for number in kept)
    turned = rearranged(grid, [[(number, i) for number in kept] for i in range(width)], 1)
    return turned if find_header(turned.rows, wishes)[0].wishes >= likeness.wishes else None


def _are_names_over_times(rows: Sequence[Sequence[str]]) -> bool:
    """Whether there are just two rows: short ids such as A, B, C, and a number under each."""
    if len(rows) != 2 or len(rows[0]) < _FEWEST_BARE_TASKS or len(rows[0]) != len(rows[1]):
        return False
    are_ids = all(is_code(x) and not is_time(x) and not Header(x).is_about_time for x in rows[0])
    return are_ids and all(map(is_time, rows[1]))


def _heads_times(label: Header, cells: Sequence[str]) -> bool:
    """Whether the label names a time, and the cells beside it are mostly times."""
    filled = [cell for cell in cells if cell.strip()]
    is_time_label = label.is_whole_time or (label.time_rank and label.model)
    return bool(is_time_label) and sum(map(is_time, filled)) >= max(2, _LEAST_TIMES * len(filled))
