"""What a workbook does to a task table: merged cells, number formats and unsaved formulas."""

import re
from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.tables.cells import is_time, shorten
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.workbook import cell_name


def fill_merged(grid: Grid, body: Sequence[Row], columns: Columns) -> None:
    """In rows with a time, copy a cell that is merged across into the columns that it covers."""
    rows = {row.number: row.cells for row in body}
    links = {i for role in (*LINKS, "description") for i in columns[role]}
    for (number, first), last in grid.merged_across.items():
        cells = rows.get(number, [])
        if first >= len(cells) or not any(is_time(cells[i]) for i in columns["time"]):
            continue
        for i in range(first + 1, min(last + 1, len(cells))):
            crosses = (i in columns["time"]) != (first in columns["time"])
            if i not in links and not crosses and first not in columns["task"]:
                cells[i] = cells[i] or cells[first]


def join_merged_rows(grid: Grid, body: Sequence[Row], columns: Columns) -> list[Row]:
    """Join rows whose id and time are merged down into one, with the links of them all."""
    own = columns["task"] + columns["time"]
    links = [i for role in LINKS for i in columns[role]]
    rows: list[Row] = []
    for row in body:
        if rows and columns["task"] and all((row.number, i) in grid.merged_down for i in own):
            for i in links:
                listed = dict.fromkeys(filter(None, (rows[-1].cells[i], row.cells[i])))
                rows[-1].cells[i] = ", ".join(listed)
        else:
            rows.append(row)
    times = ((row.number, i) for row in rows for i in columns["time"] if is_time(row.cells[i]))
    if shared := [number for number, _ in grid.merged_down.intersection(times)]:
        message = "a time that is merged down counts in full for each of its rows"
        warn(grid.source, f"{message}; if they share it, divide it among them", shared)
    return rows


def restore_zeros(grid: Grid, body: Sequence[Row], columns: Columns) -> None:
    """Give back to ids such as 1.10 the zero that a spreadsheet drops from a number."""
    links = [i for role in LINKS for i in columns[role]]
    for task in columns["task"]:
        for row in body:
            shown = grid.shown.get((row.number, task))
            if shown is not None and not shown.endswith("%"):
                row.cells[task] = shown
        seen: set[str] = set()
        previous = ""
        for row in body:
            name = row.cells[task]
            if name in seen and _follows(previous, f"{name}0"):
                row.cells[task] += "0"
                message = f"the second {name}, after {previous}, is read as {name}0"
                advice = f"a list that says {name} still means the first, so format both as text"
                warn(grid.source, f"{message}; {advice}", [row.number])
            previous = row.cells[task] or previous
            seen.add(previous)
        for row in body:
            for i in links:
                shown = grid.shown.get((row.number, i))
                if shown and shown in seen:
                    row.cells[i] = shown


def _follows(previous: str, name: str) -> bool:
    """Whether `name` is the next outline number, as 1.10 is after 1.9."""
    match = re.fullmatch(r"(\d+\.)(\d{1,3})", previous)
    return bool(match and name == f"{match[1]}{int(match[2]) + 1}")


def refuse_uncalculated(grid: Grid, rows: Sequence[Row], used: Sequence[int]) -> None:
    """Refuse a used cell with a formula that has no saved value, lest it pass for a blank."""
    numbers = {row.number for row in rows}
    cells = sorted((n, i) for n, i in grid.uncalculated if n in numbers and i in used)
    if cells:
        number, column = cells[0]
        formula = shorten(grid.rows[number - grid.first_row][column])
        more = f" (and {len(cells) - 1} more)" if len(cells) > 1 else ""
        raise InputError(
            f"{grid.source}, row {number}: the formula {formula} in cell "
            f"{cell_name(number, column)}{more} was never calculated; open the file in a "
            "spreadsheet program and save it"
        )
