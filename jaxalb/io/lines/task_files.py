"""`read_tasks`: a task table from a file of any supported kind."""

import dataclasses
import re
import warnings
from collections.abc import Collection, Sequence
from functools import partial

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.core.settings import choice
from jaxalb.io.lines.benchmark_files import is_alb, parse_alb, parse_in2
from jaxalb.io.lines.json_tables import json_grid
from jaxalb.io.lines.line_sheets import line_sheets
from jaxalb.io.lines.named_columns import parse_wishes
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.shapes import upright
from jaxalb.io.lines.table_parts import find_header
from jaxalb.io.lines.task_sheet import listed_models, task_sheet
from jaxalb.io.lines.task_table import grid_tasks
from jaxalb.io.lines.task_trials import read_or_ask
from jaxalb.io.lines.text_tables import as_in2, text_grid
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.finding import sheet_named
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note
from jaxalb.io.tables.offers import Doubt
from jaxalb.io.tables.wishes import Wishes
from jaxalb.io.tables.workbook import is_workbook, parse_workbook
from jaxalb.lines.instance.tasks import UNIT_SECONDS, Tasks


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
    mixed_models: bool | Collection[str] = False,
    two_sided: bool = False,
) -> Tasks:
    """Read a task table from a CSV, TSV, xlsx, xls, ods, JSON, .alb or .IN2 file.

    Raises `InputError`, which lists every faulty row, and warns with `InputWarning`. A workbook's
    sheets Stations and Setups come with the tasks. What a column such as `operators` or
    `equipment` means is settled by the line that takes them.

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
            Given as the models' names, it also makes models of columns such as `Day (s)`.
        two_sided: The line has sides, so a column of L, R and E is the side under any header.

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
        time_unit,
        keep_rows,
        [value_columns] if isinstance(value_columns, str) else value_columns,
        bool(mixed_models),
        list(mixed_models) if isinstance(mixed_models, Collection) else [],
        two_sided,
        None if sheet is None else str(sheet),
        kind="two-sided" if two_sided else "",
    )
    return read_table(path, options)


def read_table(path: FilePath, options: Options) -> Tasks:
    """The tasks, with the station list and the set-ups of the file and of the options."""
    if options.time_unit is not None:
        choice("--time-unit", options.time_unit, UNIT_SECONDS)
    source, data = str(path), read_bytes(path)
    grids = []
    if is_workbook(data):
        grids = parse_workbook(data, source, [] if options.sheet is None else [options.sheet])
    elif options.sheet is not None:
        raise InputError(f"{source}: --sheet is for workbooks, and this is not one")
    sheets = line_sheets(grids, options)
    options = sheets.informed(options)
    if is_workbook(data):
        tasks = read_or_ask(partial(_from_sheets, grids, sheets.others, source), options)
    else:
        tasks = _from_bytes(data, source, options)
    return sheets.added_to(tasks, options)


def _from_bytes(data: bytes, source: str, options: Options) -> Tasks:
    """The tasks of a file that is no workbook: .alb, .IN2, JSON or delimited text."""
    suffix = source.lower().rpartition(".")[2]
    with warnings.catch_warnings():
        if suffix in ("alb", "in2"):  # letters stand only in their comments
            warnings.simplefilter("ignore", InputWarning)
        text = decode(data, source)
    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    if suffix not in ("alb", "in2") and not options.wishes and (in2 := as_in2(text)):
        note(source, "read as the number of tasks, their times, and then the arcs as pairs")
        text, suffix = in2, "in2"
    if suffix in ("alb", "in2") or is_alb(text):
        _refuse_table_flags(source, options)
        tasks = parse_in2(text, source) if suffix == "in2" else parse_alb(text, source)
        return dataclasses.replace(tasks, unit=options.time_unit) if options.time_unit else tasks
    if suffix in ("json", "jsonl") or re.match(r'\s*(\[\s*)?\{\s*"', text):
        return read_or_ask(partial(grid_tasks, json_grid(text, source)), options)
    return read_or_ask(partial(_from_text, text, source), options)


def _from_text(text: str, source: str, options: Options) -> tuple[Tasks, list[Doubt]]:
    return grid_tasks(upright(text_grid(text, source, options.wishes), options.wishes), options)


def _from_sheets(
    grids: Sequence[Grid], unclaimed: Sequence[Grid], source: str, options: Options
) -> tuple[Tasks, list[Doubt]]:
    """The tasks of a workbook. `unclaimed` are its sheets without stations or set-ups."""
    if options.sheet is None:
        grid = task_sheet(unclaimed or grids, source, options)
    else:
        grid = sheet_named(grids, source, options.sheet)
    others = [other for other in unclaimed if other is not grid]
    grid = upright(_split_pasted_csv(grid, options), options.wishes)
    if grid.rows and not options.models and (models := listed_models(grid, others)):
        options = dataclasses.replace(options, models=models)
    return grid_tasks(grid, options, others)


def _split_pasted_csv(grid: Grid, options: Options) -> Grid:
    """The sheet as it is or, if CSV text was pasted into its first column, split into cells."""
    lines = ["".join(row) for row in grid.rows]
    is_pasted = all(re.search("[,;\t]", line) and "\n" not in line for line in lines if line)
    if not any(lines) or not is_pasted or any(any(row[1:]) for row in grid.rows):
        return grid
    parted = text_grid("\n".join(lines), grid.source, options.wishes)
    return parted if find_header(parted.rows, options.wishes)[0].whole else grid


def _refuse_table_flags(source: str, options: Options) -> None:
    """Refuse the flags that mean nothing for an .alb or .IN2 file."""
    if options.wishes:
        raise InputError(f"{source}: --columns is for tables, and this format has no header")
    if options.gives_arcs:
        flag = "--in-order" if options.in_order else "--precedence"
        raise InputError(f"{source}: {flag} is for tables; .alb and .IN2 files hold their own arcs")
