"""The summary rows of a project plan: by a flag, a level, codes such as 1.2, or indentation."""

import re
from collections.abc import Iterator, Mapping, Sequence

from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.summaries import Entry, Summaries
from jaxalb.io.lines.task_ids import without_zero_decimals
from jaxalb.io.tables.cells import DAY, is_time, time_with_unit
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.vocabulary import split_words, translate, word_class


def is_project_plan(columns: Columns) -> bool:
    """Whether the table has links, and also dates, lags, or times in days."""
    links = [cell for role in LINKS for i in columns[role] for cell in columns.cells[i] if cell]
    words = {word for header in columns.headers for word in header.words}
    times = (cell for i in columns["time"] for cell in columns.cells[i] if is_time(cell))
    return bool(links) and (
        {"start", "finish"} <= words
        or any(re.search(r"(?i)\d ?FS", cell) for cell in links)
        or any(time_with_unit(cell, ".")[1] == DAY for cell in times)
    )


def outlined(
    grid: Grid,
    rows: Sequence[Row],
    columns: Columns,
    entries: Mapping[int, Entry],
    summaries: Summaries,
) -> Iterator[int]:
    """The numbers of the rows that the table marks as summaries, or sets above others."""
    yield from _flagged(rows, columns)
    for levels, sure in _outlines(grid, rows, columns):
        families = list(_children(levels))
        parents = {parent for parent, _ in families}
        for parent, below in families:
            leaves = [entries[rows[j].number] for j in below if j not in parents]
            entry = entries[rows[parent].number]
            blank = not any(rows[parent].cells[t] for t in columns["time"])
            several = len(leaves) > 1 or len(parents) > 1
            if sure or blank or (several and summaries.covers(entry, leaves)):
                yield entry.number


def sure_families(
    grid: Grid, rows: Sequence[Row], columns: Columns
) -> Iterator[tuple[int, list[int]]]:
    """For each summary row of a sure outline, its number and those of the rows under it."""
    for levels, sure in _outlines(grid, rows, columns):
        if sure:
            for parent, below in _children(levels):
                yield rows[parent].number, [rows[place].number for place in below]


def _header_words(columns: Columns) -> Iterator[tuple[int, frozenset[str]]]:
    """Each column with the words of its header, less those such as `task` and `no`."""
    for i, header in enumerate(columns.headers):
        yield i, header.has - word_class("task", "number", "filler") - {"is"}


def _flagged(rows: Sequence[Row], columns: Columns) -> Iterator[int]:
    """The numbers of the rows that a column `Summary` or `Type` marks as summaries."""
    for i, words in _header_words(columns):
        if words not in ({"summary"}, {"type"}):
            continue
        for row in rows:
            cell = row.cells[i]
            marked = "summary" in words and translate(cell) in word_class("mark") | {"1"}
            if marked or set(split_words(cell)) - {"wbs", "task"} == {"summary"}:
                yield row.number


def _outlines(
    grid: Grid, rows: Sequence[Row], columns: Columns
) -> Iterator[tuple[Sequence[int | None], bool]]:
    """For each column that may be an outline: each row's depth, and whether it surely is one."""
    for i, words in _header_words(columns):
        named, is_task = bool(words & word_class("outline")), i in columns["task"]
        if named or is_task or words == {"level"}:
            levels = _levels([row.cells[i] for row in rows], bool(words & {"level", "indent"}))
            yield levels, (named and not is_task) or "wbs" in words
    if not is_project_plan(columns):
        return
    for i in columns["task"] + columns["description"]:
        typed = ("".join(grid.rows[row.number - grid.first_row][i : i + 1]) for row in rows)
        # MS Project indents by three spaces. A single one is a slip.
        yield [(len(cell) - len(cell.lstrip())) // 2 for cell in typed], not grid.separator


def _levels(cells: Sequence[str], counted: bool) -> list[int | None]:
    """The depth of each row, from a number or from a code such as 1.2.3."""
    if counted:
        numbers = map(without_zero_decimals, cells)
        return [int(n) if re.fullmatch("[0-9]{1,3}", n) else None for n in numbers]
    codes = [re.sub(r"(\.0+)*\.?$", "", cell) for cell in cells]
    levels: list[int | None] = []
    above: list[str] = []
    for code in codes:
        above = [other for other in above if code.startswith(f"{other}.")]
        levels.append(len(above) if code else None)
        above.append(code)
    return levels


def _children(levels: Sequence[int | None]) -> Iterator[tuple[int, range]]:
    """The index of each row that has deeper rows right below it, with the indices of those."""
    open_places: list[int] = []
    for place, level in enumerate([*levels, None]):
        while open_places and (level is None or level <= (levels[open_places[-1]] or 0)):
            parent = open_places.pop()
            if place > parent + 1:
                yield parent, range(parent + 1, place)
        if level is not None:
            open_places.append(place)
