"""Finding the table in a staff file, under any title and on any sheet."""

from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.sheet_cells import refuse_uncalculated
from jaxalb.io.tables.cells import tidy
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.grids import (
    SEPARATORS,
    Grid,
    first_rows,
    split_stated,
    split_text,
    unwrap_rows,
)
from jaxalb.io.tables.vocabulary import word_class
from jaxalb.io.tables.workbook import is_workbook, parse_workbook, warn_of_hidden

_PERSON, _TASK = word_class("person"), word_class("task")
_BESIDE = word_class("number", "name", "filler")


class StaffSheet(NamedTuple):
    grid: Grid
    by_task: bool  # a row for each task, and not for each person
    header_row: int
    first_column: int
    headers: list[str]
    rows: list[Row]  # as wide as the headers


def staff_sheet(path: FilePath) -> StaffSheet:
    source, data = str(path), read_bytes(path)
    grids = parse_workbook(data, source) if is_workbook(data) else [_delimited(data, source)]
    sheets = best([x for x in map(_table_of, grids) if x], _likeness)
    if not sheets:
        raise InputError(
            f"{source}: the first column must be headed 'task', with each person's times, "
            "or 'worker', with a speed for each machine type or task"
        )
    if len(sheets) > 1:
        either = " or ".join(repr(sheet.grid.title) for sheet in sheets)
        raise InputError(f"{source}: the staff may be on sheet {either}; name that sheet Staff")
    (sheet,) = sheets
    if _likeness(sheet)[0] < 0:
        cause = "this is a task table; the staff need a file, or a sheet named Staff, of their own"
        raise InputError(f"{sheet.grid.source}, row {sheet.header_row}: {cause}")
    columns = range(sheet.first_column, sheet.first_column + len(sheet.headers))
    refuse_uncalculated(sheet.grid, sheet.rows, columns)
    warn_of_hidden(sheet.grid, (row.number for row in sheet.rows), columns)
    return sheet


def _likeness(sheet: StaffSheet) -> tuple[int, bool]:
    titled = Header(sheet.grid.title).has & (_PERSON | {"skill", "skills"})
    is_task_table = any(Header(text).link for text in sheet.headers)
    return 1 if titled else -is_task_table, not sheet.by_task


def _corner(cell: str) -> str | None:
    """What the rows are, by the first header. In `Operator / Machine` the first word tells."""
    words = Header(cell).words
    named = [word for word in words if word not in _BESIDE]
    if named and (len(named) == 1 or (len(named) < 4 and set(cell) & set("/\\"))):
        return "worker" if named[0] in _PERSON else "task" if named[0] in _TASK else None
    return {"name": "worker", "id": "task"}.get(" ".join(words))


def _header(rows: list[list[str]]) -> tuple[int, int] | None:
    """The row and the column of the first header."""
    for index, cells in enumerate(rows[:HEADER_ROWS]):
        filled = [column for column, cell in enumerate(cells) if tidy(cell)]
        if len(filled) > 1 and _corner(cells[filled[0]]):
            return index, filled[0]
    return None


def _delimited(data: bytes, source: str) -> Grid:
    text = unwrap_rows(decode(data, source))
    if stated := split_stated(text, source):
        return stated
    found = (x for x in SEPARATORS if _header(first_rows(text, x, HEADER_ROWS)))
    return split_text(text, source, next(found, ","))


def _table_of(grid: Grid) -> StaffSheet | None:
    if (corner := _header(grid.rows)) is None:
        return None
    index, first = corner
    numbered = enumerate(grid.rows[index:], grid.first_row + index)
    rows = [Row(n, [" ".join(tidy(x).split()) for x in cells[first:]]) for n, cells in numbered]
    rows = [row for row in rows if any(row.cells)]
    width = max(i + 1 for row in rows for i, cell in enumerate(row.cells) if cell)
    header, *body = (Row(number, (cells + [""] * width)[:width]) for number, cells in rows)
    by_task = _corner(header.cells[0]) == "task"
    return StaffSheet(grid, by_task, header.number, first, header.cells, body)
