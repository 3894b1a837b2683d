"""Workbooks (.xlsx, .xls, .ods) as sheets of text, and sheets as an .xlsx file."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import warn
from jaxalb.io.tables.spreadsheets.ods import is_ods, read_ods
from jaxalb.io.tables.spreadsheets.sheet import Sheet
from jaxalb.io.tables.spreadsheets.text import sheet_grid
from jaxalb.io.tables.spreadsheets.xls import read_xls
from jaxalb.io.tables.spreadsheets.xlsx import read_xlsx

MOST_UNPACKED_BYTES = 128 * 2**20
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LONGEST_TEXT = 32_767
_TABLES_OF_A_PLAN = {"Plan", "Workstations"}
_VIEWS_OF_A_PLAN = {"Who goes where", "Load chart", "Yamazumi", "Work sheets"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x000A_ as a line break
_LONGEST_TITLE = 31  # of a sheet, in Excel
_ROWS_MEASURED = 200  # for the width of a column
_PADDING = 3  # this and the next two are in characters
_NARROWEST_COLUMN = 9
_WIDEST_COLUMN = 70


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read_sheets(path: FilePath) -> dict[str, list[list[str]]]:
    """The visible sheets. Entry i of a sheet is its row i + 1; rows may differ in length."""
    return parse_sheets(read_bytes(path), str(path))


def parse_sheets(data: bytes, source: str) -> dict[str, list[list[str]]]:
    return {grid.title: grid.rows for grid in parse_workbook(data, source)}


def parse_workbook(data: bytes, source: str, named: Sequence[str] = ()) -> list[Grid]:
    """The visible sheets, and after them the hidden ones that are `named`.

    Each comes with what is hidden, merged or not calculated in it.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles and drawings
            sheets = _without_views(_stored_sheets(data, named), named)
        if len(sheets) == 1:
            return [sheet_grid(sheets[0], source)]
        return [sheet_grid(one, f"{source}, sheet {one.title!r}") for one in sheets]
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file fails in any way, a panic of calamine included
        cause = f"not a readable .xlsx, .xls or .ods workbook ({str(error)[:80]!r})"
        raise InputError(f"{source}: {cause}; save it as .xlsx or CSV") from None


def _without_views(sheets: list[Sheet], named: Sequence[str]) -> list[Sheet]:
    """In a plan's workbook, drop the charts and work sheets, which only repeat its tables."""
    if not _TABLES_OF_A_PLAN.issubset(sheet.title for sheet in sheets):
        return sheets
    return [x for x in sheets if x.title not in _VIEWS_OF_A_PLAN or x.title in named]


def _stored_sheets(data: bytes, named: Sequence[str]) -> list[Sheet]:
    """The sheets, from the reader for the file's format."""
    if data.startswith(_OLD_EXCEL):
        return read_xls(data, named)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(f"it unpacks past the limit of {MOST_UNPACKED_BYTES >> 20} MiB")
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("a binary workbook (.xlsb) is not read; save it as .xlsx")
        return (read_ods if is_ods(archive) else read_xlsx)(data, archive, named)


def warn_of_hidden(grid: Grid, rows: Iterable[int], columns: Iterable[int]) -> None:
    """Warn of those of the rows and columns just read that the user cannot see."""
    if hidden := grid.hidden_rows.intersection(rows):
        warn(grid.source, "hidden, but read all the same; delete what should not count", hidden)
    for column in sorted(grid.hidden_columns.intersection(columns)):
        warn(grid.source, f"column {_letters(column)} is hidden, but read all the same")


def workbook_bytes(
    sheets: Mapping[str, Sequence[Sequence[Any]]],
    finishes: Mapping[str, Callable[[Any], None]] | None = None,
) -> bytes:
    """An .xlsx file, each sheet's first row as its header. Text never becomes a formula.

    A sheet's entry in `finishes` is given the filled worksheet, to add a chart or a layout.
    """
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    bold, shade = Font(bold=True), PatternFill("solid", fgColor="DCE6F1")
    for name, rows in sheets.items():
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", name)[:_LONGEST_TITLE])
        sheet.freeze_panes = "A2"
        columns = itertools.zip_longest(*rows[:_ROWS_MEASURED], fillvalue="")
        for number, column in enumerate(columns, 1):
            width = max(len(str(value)) for value in column) + _PADDING
            width = min(max(width, _NARROWEST_COLUMN), _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(number)].width = width
        _warn_of_cut_text(name, rows)
        for number, row in enumerate(rows):
            cells = [WriteOnlyCell(sheet, _storable(value)) for value in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
                    cell.number_format = "@"  # so that 2-4 stays text when it is edited
                if number == 0:
                    cell.font, cell.fill = bold, shade
            sheet.append(cells)
        if finishes and name in finishes:
            finishes[name](sheet)
    return _packed(book)


def _packed(book: Any) -> bytes:
    """The workbook's bytes, made in memory.

    openpyxl's own way uses temporary files, which need a disk and outlive a killed process.
    """
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    buffer = io.BytesIO()
    archive = zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED)

    class InMemory(ExcelWriter):
        def write_worksheet(self, sheet: Any) -> None:
            writer = WorksheetWriter(sheet, io.BytesIO())
            writer.write()
            sheet._drawing, sheet._rels = SpreadsheetDrawing(), writer._rels
            sheet._drawing.charts = sheet._charts
            archive.writestr(sheet.path[1:], writer.read())
            self.manifest.append(sheet)

    InMemory(book, archive).save()
    return buffer.getvalue()


def _warn_of_cut_text(name: str, rows: Sequence[Sequence[Any]]) -> None:
    """Warn of text that is longer than a cell can hold."""
    cut = [
        cell_name(number, column)
        for number, row in enumerate(rows, 1)
        for column, value in enumerate(row)
        if isinstance(value, str) and len(value) > _LONGEST_TEXT
    ]
    if cut:
        cells = shorten(", ".join(cut))
        limit = f"the {_LONGEST_TEXT:,} characters that a cell holds"
        warn(f"sheet {name!r}", f"the text in {cells} is cut to {limit}; CSV and JSON keep it all")


def cell_name(row: int, column: int) -> str:
    """Row 3 and column index 1 as B3."""
    return f"{_letters(column)}{row}"


def _letters(column: int) -> str:
    """A column's letters, such as A for the index 0."""
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column + 1))


def _storable(value: Any) -> Any:
    """The value as an .xlsx cell can hold it: text is escaped, and empty text is None."""
    if not isinstance(value, str):
        return value
    return _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub("\ufffd", value)) or None
