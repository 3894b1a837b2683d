"""Excel workbooks as sheets of text, and back."""

import datetime
import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.tables.files import FilePath, read_bytes

MOST_UNPACKED_BYTES = 128 * 2**20
MOST_CELLS = 4_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read_sheets(path: FilePath) -> dict[str, list[list[str]]]:
    """The visible sheets. Entry i of a sheet is its row i + 1; rows may differ in length."""
    return parse_sheets(read_bytes(path), str(path))


def parse_sheets(data: bytes, source: str) -> dict[str, list[list[str]]]:
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{source}: an .xls file, or one with a password; save it as plain .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles and drawings
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(f"it unpacks past the limit of {MOST_UNPACKED_BYTES >> 20} MiB")
            return _sheets(data, archive)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except Exception as error:  # a damaged workbook fails in openpyxl in any number of ways
        cause = f"not a readable .xlsx workbook ({str(error)[:80]!r}); save it as .xlsx or CSV"
        raise InputError(f"{source}: {cause}") from None


def _sheets(data: bytes, archive: zipfile.ZipFile) -> dict[str, list[list[str]]]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    sheets, cells = {}, 0
    for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            continue
        xml = archive.read(sheet._worksheet_path)
        sheet.reset_dimensions()  # some programs state a wrong size
        twin.reset_dimensions()
        has_formulas = re.search(rb"[<:]f[ >]", xml)
        written = twin.iter_rows(values_only=True) if has_formulas else itertools.repeat(())
        rows = []
        for row, typed in zip(sheet.iter_rows(), written, strict=False):
            cells += len(row) + 1
            if cells > MOST_CELLS:
                raise InputError(f"it has more cells than the limit of {MOST_CELLS:,}")
            rows.append([_shown(*pair) for pair in itertools.zip_longest(row, typed)])
        _fill_merged(rows, xml)
        sheets[sheet.title] = rows
    return sheets


def _fill_merged(rows: list[list[str]], xml: bytes) -> None:
    """A cell merged down a column is seen beside each of its rows."""
    from openpyxl.utils import column_index_from_string

    budget = MOST_CELLS
    for letters, first, last in _MERGED_DOWN.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        block = rows[int(first) - 1 : int(last)]
        budget -= len(block) * (column + 1)
        if budget < 0:
            raise InputError(f"it has more merged cells than the limit of {MOST_CELLS:,}")
        if block and column < len(block[0]):
            for row in block[1:]:
                row.extend([""] * (column + 1 - len(row)))
                row[column] = block[0][column]


def _shown(cell: Any, typed: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for a blank cell.
        return str(typed) if typed and cell.data_type != "str" else ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if re.fullmatch("00+", cell.number_format) and value == int(value):
            return f"{int(value):0{len(cell.number_format)}d}"
        return f"{value:.15g}"
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return _clock(value, cell.number_format)
    return value.replace("_x000D_", "")


def _clock(value: datetime.date | datetime.time | datetime.timedelta, number_format: str) -> str:
    """A time as its format shows it: typed as 1:30, it is 1:30, though Excel holds 90 minutes."""
    pattern = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower().split(";")[0])
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_EXCEL_DAY_ZERO, value)
    if isinstance(value, datetime.date):
        if re.search("[dy]|mmm", pattern) or not isinstance(value, datetime.datetime):
            return value.isoformat()[:10]
        value -= _EXCEL_DAY_ZERO
    decimals = len(match[1]) if (match := re.search(r"s\]?[.,](0+)", pattern)) else 0
    ticks = math.floor(abs(value.total_seconds()) * 10**decimals + 0.5)
    seconds, fraction = divmod(ticks, 10**decimals)
    sizes = [size for letter, size in (("h", 3600), ("m", 60), ("s", 1)) if letter in pattern]
    parts = [str(seconds // sizes[0]), *(f"{seconds // size % 60:02d}" for size in sizes[1:])]
    sign = "-" if value.total_seconds() < 0 else ""
    return sign + ":".join(parts) + (f".{fraction:0{decimals}d}" if decimals else "")


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """An .xlsx file, each sheet's first row as its header. Text never becomes a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    bold, shade = Font(bold=True), PatternFill("solid", fgColor="DCE6F1")
    for name, rows in sheets.items():
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", name)[:31])
        sheet.freeze_panes = "A2"
        for number, column in enumerate(itertools.zip_longest(*rows[:200], fillvalue=""), 1):
            width = max(len(str(value)) for value in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(max(width + 3, 9), 70)
        for number, row in enumerate(rows):
            cells = [WriteOnlyCell(sheet, _storable(value)) for value in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
                    cell.number_format = "@"  # so that 2-4 stays text when it is edited
                if number == 0:
                    cell.font, cell.fill = bold, shade
            sheet.append(cells)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _storable(value: Any) -> Any:
    return (_NOT_IN_XML.sub("\ufffd", value) or None) if isinstance(value, str) else value
