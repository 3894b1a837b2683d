"""A table that was cut into parts which stand side by side, as on a printed page."""

import itertools
import re
from collections.abc import Sequence

from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.row_labels import says_total
from jaxalb.io.lines.table_parts import MOST_COLUMNS, find_header
from jaxalb.io.lines.task_ids import plain_ids
from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.grids import Grid, rearranged
from jaxalb.io.tables.messages import warn

_REPEAT_MARK = re.compile(r"\.\d$| ?\(cont[\w'.]*\)$")  # as in `Time.1` or `Task (cont.)`
_COUNTED_ID = re.compile(r"(\D*)(\d{1,9})")
_WIDEST_PART = 8  # without a known header, in columns
_FEWEST_IDS = 4


def stacked(grid: Grid, wishes: dict[str, list[str]]) -> Grid | None:
    """The parts one below the other, if the header or the ids show that there are several."""
    if not grid.rows:
        return None
    _, index = find_header(grid.rows, wishes)
    parts = _repeats([Header(cell) for cell in grid.rows[index][:MOST_COLUMNS]])
    evidence = f"the header stands {len(parts)} times side by side"
    if not parts:
        index, parts = _without_known_header(grid, index)
        evidence = f"the ids go on through {len(parts)} parts side by side"
    if not parts:
        return None
    numbers = (name.lstrip("#") for names in wishes.values() for name in names)
    if any(n.isdecimal() and int(n) > len(parts[0]) for n in numbers):
        return None  # --columns picks from the parts as they stand

    def is_filled(place: int, part: Sequence[int]) -> bool:
        return any(cell.strip() for cell in grid.rows[place][part[0] : part[-1] + 1])

    # The first part keeps its columns and rows, so that messages about it are right.
    first = range(parts[0][-1] + 1)
    below = range(index + 1, len(grid.rows))
    end = max((place for place in below if is_filled(place, parts[0])), default=index)
    places = [[(place + grid.first_row, i) for i in first] for place in range(end + 1)]
    for part in parts[1:]:
        moved = dict(zip(parts[0], part, strict=True))
        rows = (place + grid.first_row for place in below if is_filled(place, part))
        places += [[(number, moved.get(i, -1)) for i in first] for number in rows]
    next_number = end + grid.first_row + 1
    warn(
        grid.source,
        f"{evidence}, and the parts are read as one table "
        f"from left to right; in messages, the later parts go on from row {next_number}",
    )
    return rearranged(grid, places, grid.first_row)


def _repeats(headers: Sequence[Header]) -> list[list[int]]:
    """The columns of each part, if all parts have the same headers, with a task and a time."""
    filled = [i for i, header in enumerate(headers) if header.text]
    texts = [_REPEAT_MARK.sub("", headers[i].text.casefold()) for i in filled]
    for size in range(2, len(filled) // 2 + 1):
        if texts == texts[:size] * (len(texts) // size):
            own = [headers[i] for i in filled[:size]]
            if any(h.id_rank for h in own) and any(h.is_about_time for h in own):
                return [filled[start : start + size] for start in range(0, len(filled), size)]
    return []


def _without_known_header(grid: Grid, top: int) -> tuple[int, list[list[int]]]:
    """The index of the row above the tasks, and the columns of each part that the cells show."""
    has_header = not any(map(is_time, grid.rows[top]))
    header = [cell.strip() for cell in grid.rows[top]] if has_header else []
    first_task = top + 1 if has_header else top
    rows = grid.rows[first_task:]
    body = [row for row in rows if any(map(is_time, row)) and not says_total(row)]
    width = max(map(len, body), default=0)
    starts = [i for i in range(min(width, _WIDEST_PART)) if any(_column(body, i))]
    if not starts:
        return top, []
    for size in range(2, min(_WIDEST_PART + 1, width - 1)):
        parts = [list(range(i, i + size)) for i in range(starts[0], width - 1, size)]
        headers = {tuple(filter(None, header[part[0] : part[-1] + 1])) for part in parts}
        if len(parts) > 1 and len(headers) == 1 and _are_parts(body, parts):
            return first_task - 1, parts
    return top, []


def _column(rows: Sequence[Sequence[str]], column: int) -> list[str]:
    return [row[column].strip() if column < len(row) else "" for row in rows]


def _are_parts(rows: Sequence[Sequence[str]], parts: Sequence[Sequence[int]]) -> bool:
    """Whether the parts' first columns hold one run of ids, each with a time in the same place."""
    ids = [_column(rows, part[0]) for part in parts]
    down = plain_ids([name for column in ids for name in column if name])
    if len(set(down)) != len(down) or len(down) < _FEWEST_IDS or not all(map(any, ids)):
        return False

    def holds_times(offset: int) -> bool:
        """Whether this column of every part has a time in just the rows that have an id."""
        return all(
            is_time(cell) == bool(name)
            for part, names in zip(parts, ids, strict=True)
            for name, cell in zip(names, _column(rows, part[offset]), strict=True)
        )

    across = plain_ids([name for row in zip(*ids, strict=True) for name in row if name])
    runs_on = _counts(down) or _counts(across) or _lists_first_part(rows, parts)
    return runs_on and any(map(holds_times, range(1, len(parts[0]))))


def _counts(ids: Sequence[str]) -> bool:
    """Whether these go on in even steps, as 10, 20, 30 or T1, T2, T3 or A, B, C do."""
    counted = [match for name in ids if (match := _COUNTED_ID.fullmatch(name))]
    if len(counted) == len(ids) and len({match[1] for match in counted}) == 1:
        numbers = [int(match[2]) for match in counted]
    elif all(len(name) == 1 for name in ids):
        numbers = list(map(ord, ids))
    else:
        return False
    steps = {later - earlier for earlier, later in itertools.pairwise(numbers)}
    return len(steps) == 1 and min(steps) > 0


def _lists_first_part(rows: Sequence[Sequence[str]], parts: Sequence[Sequence[int]]) -> bool:
    """Whether some column names tasks of the first part, in both the first and second part."""
    first, second, *_ = parts
    names = {name for name in _column(rows, first[0]) if name and not is_time(name)}
    return any(
        all(names.intersection(_column(rows, column)) for column in pair)
        for pair in zip(first[1:], second[1:], strict=True)
    )
