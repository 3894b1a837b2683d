"""`read_tasks`: a task table from a file of any supported kind."""

import dataclasses
import re
import warnings
from collections.abc import Sequence

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.core.settings import choice
from jaxalb.io.lines.arc_lists import is_arc_title
from jaxalb.io.lines.benchmark_files import is_alb, parse_alb, parse_in2
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.json_tables import json_grid
from jaxalb.io.lines.named_columns import parse_wishes
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.table_parts import find_header, rows_with_times
from jaxalb.io.lines.task_table import grid_columns, grid_tasks
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.finding import HEADER_ROWS, best, sheet_named
from jaxalb.io.tables.grids import (
    SEPARATORS,
    Grid,
    first_rows,
    split_stated,
    split_text,
    unwrap_rows,
)
from jaxalb.io.tables.wishes import Wishes
from jaxalb.io.tables.workbook import is_workbook, parse_workbook
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Tasks

# Without a header: commas and spaces also stand inside numbers, lists and names.
_SUREST_FIRST = ("\t", "|", ";", ",", "  ", " ")


def read_tasks(
    path: FilePath,
    *,
    sheet: str | None = None,
    columns: Wishes = None,
    precedence: FilePath | None = None,
    in_order: bool = False,
    time_unit: str | None = None,
    keep_rows: bool = False,
    value_columns: Sequence[str] = (),
    mixed_models: bool = False,
) -> Tasks:
    """Read a task table from a CSV, TSV, xlsx, JSON, .alb or .IN2 file.

    Raises `InputError`, which lists every faulty row, and warns with `InputWarning`.

    Args:
        sheet: The name or number of a workbook's sheet.
        columns: The columns that are not recognised, as `{"task": "Nr", "time": "Dauer"}` or as
            `"task=Nr,time=Dauer"`.
        precedence: A second file with arcs: pairs, tasks and their predecessors, or a matrix.
        in_order: Each row follows the row above.
        time_unit: `s`, `min`, `h` or `d`, for bare times under a header that states no unit.
        keep_rows: Take no row for a total or a summary.
        value_columns: Columns of numbers that take no other role. `Task.values` has each under
            the name given here, which may differ from its header in case, spacing and unit.
        mixed_models: Columns such as `time 1` and `time 2` are models, never stopwatch readings.

    Examples:
        >>> with open("pump.csv", "w") as file:
        ...     for row in ("Nr;Dauer;after", "1;4,5;", "2;6;1"):
        ...         print(row, file=file)
        >>> tasks = jaxalb.read_tasks("pump.csv", columns={"task": "Nr", "time": "Dauer"})
        >>> [(task.times, task.predecessors) for task in tasks.rows]
        [((4.5,), ()), ((6.0,), ('1',))]
    """
    options = Options(
        parse_wishes(columns),
        precedence,
        in_order,
        None if time_unit is None else choice("--time-unit", time_unit, UNIT_SECONDS),
        keep_rows,
        [value_columns] if isinstance(value_columns, str) else value_columns,
        mixed_models,
    )
    source, data = str(path), read_bytes(path)
    if is_workbook(data):
        grids = parse_workbook(data, source, sheet)
        grid = (
            _task_sheet(grids, source, options)
            if sheet is None
            else sheet_named(grids, source, sheet)
        )
        return grid_tasks(grid, options, [other for other in grids if other is not grid])
    if sheet is not None:
        raise InputError(f"{source}: --sheet is for workbooks, and this is not one")
    suffix = source.lower().rpartition(".")[2]
    with warnings.catch_warnings():
        if suffix in ("alb", "in2"):  # letters stand only in their comments
            warnings.simplefilter("ignore", InputWarning)
        text = decode(data, source)
    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    if suffix in ("alb", "in2") or is_alb(text):
        _refuse_table_flags(source, options)
        tasks = parse_in2(text, source) if suffix == "in2" else parse_alb(text, source)
        if missing := [name for name in options.value_columns if name not in tasks.rows[0].values]:
            raise InputError(f"{source}: there is no column {missing[0]!r}")
        return dataclasses.replace(tasks, unit=time_unit) if time_unit else tasks
    if suffix in ("json", "jsonl") or re.match(r'\s*(\[\s*)?\{\s*"', text):
        return grid_tasks(json_grid(text, source), options)
    return grid_tasks(_delimited(unwrap_rows(text), source, options.wishes), options)


def _refuse_table_flags(source: str, options: Options) -> None:
    if options.wishes:
        raise InputError(f"{source}: --columns is for tables, and this format has no header")
    if options.gives_arcs:
        flag = "--in-order" if options.in_order else "--precedence"
        raise InputError(f"{source}: {flag} is for tables; .alb and .IN2 files hold their own arcs")


def _delimited(text: str, source: str, wishes: dict[str, list[str]]) -> Grid:
    """The grid under the separator that gives the likeliest header, or else the most times."""
    if stated := split_stated(text, source):
        return stated
    tops = {separator: first_rows(text, separator, 10 * HEADER_ROWS) for separator in SEPARATORS}

    def merit(separator: str) -> tuple[int, ...]:
        rows = tops[separator]
        likeness, index = find_header(rows, wishes)
        # Spaces also part the words of a title or of one header, so they are the last resort.
        if separator.startswith(" "):
            parted = any(re.search(r"[;\t|]|,\D", cell) for row in rows[index:][:1] for cell in row)
            return (likeness.wishes * (not parted), likeness.whole and not parted, False)
        return (likeness.wishes, likeness.whole, likeness.cells > 1, likeness.roles, likeness.cells)

    merits = {separator: merit(separator) for separator in SEPARATORS}
    separator = max(SEPARATORS, key=merits.__getitem__)
    if not any(merits[separator][:2]):
        counts = {other: rows_with_times(tops[other][:HEADER_ROWS]) for other in _SUREST_FIRST}
        most = max(counts.values())
        if most:  # a title or a footnote may add a row or two to a wrong separator
            separator = next(other for other, count in counts.items() if count >= 0.7 * most)
    return split_text(text, source, separator)


def _task_sheet(grids: Sequence[Grid], source: str, options: Options) -> Grid:
    filled = [grid for grid in grids if any(map(any, grid.rows))]
    if not filled:
        raise InputError(f"{source}: the workbook is empty")

    def by_header(grid: Grid) -> tuple[int, ...]:
        likeness, index = find_header(grid.rows, options.wishes)
        named = any(Header(cell).is_about_time for cell in grid.rows[index])  # unlike a matrix
        return likeness.wishes, likeness.whole and named, likeness.times_below > 0 and named

    found = best(filled, by_header)
    if len(found) > 1 and not by_header(found[0])[1]:
        found = best(
            found, lambda grid: (not is_arc_title(grid.title), _is_readable(grid, options))
        )
    if len(found) > 1:
        either = " or ".join(repr(grid.title) for grid in found)
        raise InputError(f"{source}: the tasks may be on sheet {either}; choose with --sheet")
    return found[0]


def _is_readable(grid: Grid, options: Options) -> tuple[bool, bool]:
    """Whether it has ids and times, and whether each id stands once, unlike those of pairs."""
    try:
        columns = grid_columns(grid, options)[2]
    except InputError:
        return False, False
    ids = [cell for i in columns["task"] for cell in columns.cells[i] if cell]
    return bool(ids), len(set(ids)) == len(ids) > 0
