"""`read_tasks`: a task table from a file of any supported kind."""

import re
import warnings

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.io.lines.benchmark_files import is_alb, parse_alb, parse_in2
from jaxalb.io.lines.json_tables import json_grid
from jaxalb.io.lines.named_columns import Wishes, parse_wishes
from jaxalb.io.lines.table_parts import HEADER_ROWS, find_header
from jaxalb.io.lines.task_table import grid_tasks
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.grids import SEPARATORS, Grid, first_rows, split_text, unwrap_rows
from jaxalb.io.tables.workbook import is_workbook, parse_sheets
from jaxalb.lines.instance.tasks import Tasks


def read_tasks(path: FilePath, *, sheet: str | None = None, columns: Wishes = None) -> Tasks:
    """Read a task table from a CSV, TSV, xlsx, JSON, .alb or .IN2 file.

    `sheet` is the name or number of a workbook's sheet. `columns` names the columns that are
    not recognised, as `{"task": "Nr", "time": "Dauer"}` or as `"task=Nr,time=Dauer"`.
    Raises `InputError`, which lists every faulty row.
    """
    source, wishes, data = str(path), parse_wishes(columns), read_bytes(path)
    if is_workbook(data):
        return grid_tasks(_sheet(parse_sheets(data, source), sheet, source, wishes), wishes)
    if sheet is not None:
        raise InputError(f"{source}: --sheet is for .xlsx workbooks, and this is not one")
    suffix = source.lower().rpartition(".")[2]
    with warnings.catch_warnings():
        if suffix in ("alb", "in2"):  # letters stand only in their comments
            warnings.simplefilter("ignore", InputWarning)
        text = decode(data, source)
    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    if suffix in ("alb", "in2") or is_alb(text):
        if wishes:
            raise InputError(f"{source}: --columns is for tables, and this format has no header")
        return parse_in2(text, source) if suffix == "in2" else parse_alb(text, source)
    if suffix in ("json", "jsonl") or re.match(r'\s*(\[\s*)?\{\s*"', text):
        return grid_tasks(json_grid(text, source), wishes)
    return grid_tasks(_delimited(unwrap_rows(text), source, wishes), wishes)


def _delimited(text: str, source: str, wishes: dict[str, list[str]]) -> Grid:
    """The grid under the separator that gives the likeliest header."""
    if stated := re.match(r'"?sep=([,;\t|])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        return split_text(text[stated.end() :], source, stated[1])

    def merit(separator: str) -> tuple[int, ...]:
        rows = first_rows(text, separator, 10 * HEADER_ROWS)
        likeness, index = find_header(rows, wishes)
        # Spaces also part the words of a title or of one header, so they are the last resort.
        if separator.startswith(" "):
            parted = any(re.search(r"[;\t|]|,\D", cell) for row in rows[index:][:1] for cell in row)
            return (likeness.wishes * (not parted), likeness.whole and not parted, False)
        return (likeness.wishes, likeness.whole, likeness.cells > 1, likeness.roles, likeness.cells)

    return split_text(text, source, max(SEPARATORS, key=merit))


def _sheet(
    sheets: dict[str, list[list[str]]], name: str | None, source: str, wishes: dict[str, list[str]]
) -> Grid:
    names = list(sheets)
    if name is not None:
        wanted = str(name).strip().casefold()
        found = [n for n in names if n.strip().casefold() == wanted]
        found = found or [n for number, n in enumerate(names, 1) if str(number) == wanted]
        if not found:
            listed = ", ".join(map(repr, names))
            raise InputError(f"{source}: there is no sheet {name!r}; the sheets are {listed}")
    else:
        filled = [n for n in names if any(map(any, sheets[n]))]
        headers = {n: find_header(sheets[n], wishes)[0] for n in filled}
        merits = {n: (h.wishes, h.whole, h.times_below > 0) for n, h in headers.items()}
        found = [n for n in filled if merits[n] == max(merits.values())]
        if not found:
            raise InputError(f"{source}: the workbook is empty")
        if len(found) > 1:
            either = " or ".join(map(repr, found))
            raise InputError(f"{source}: the tasks may be on sheet {either}; choose with --sheet")
    return Grid(f"{source}, sheet {found[0]!r}" if len(names) > 1 else source, sheets[found[0]])
