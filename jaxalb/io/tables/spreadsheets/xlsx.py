"""Office Open XML workbooks (.xlsx, .xlsm), read with openpyxl."""

import datetime
import io
import re
import zipfile
from collections.abc import Sequence
from typing import Any

from jaxalb.io.tables.grids import Cell
from jaxalb.io.tables.spreadsheets.number_formats import asian_format, iso_days
from jaxalb.io.tables.spreadsheets.sheet import (
    BLANK,
    WIDEST_SHEET,
    Area,
    CellBudget,
    Sheet,
    Stored,
    titles_to_read,
)

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_ESCAPE = re.compile("_x(00[01][0-9A-F]|005F)_", re.IGNORECASE)  # a control code, or the _ of one
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_ISO_CELL = re.compile(
    rb'( t=)"d"([^<>]*>\s*(?:<(?:\w+:)?f\b[^<>]*>(?:[^<>]*</(?:\w+:)?f>)?\s*)?<(?:\w+:)?v>)([^<>]+)'
)


def read_xlsx(data: bytes, archive: zipfile.ZipFile, named: Sequence[str]) -> list[Sheet]:
    """The visible sheets, and then the hidden ones that are `named`."""
    from openpyxl import load_workbook

    if _STRICT in _part(archive, "_rels/.rels") + _part(archive, "xl/workbook.xml"):
        data = _transitional(archive)
        archive = zipfile.ZipFile(io.BytesIO(data))
    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    # Times stay numbers of days: openpyxl would make a date of 25:00.
    values._date_formats = formulas._date_formats = set()
    stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', _part(archive, "xl/workbook.xml")))
    listed = ((sheet.title, sheet.sheet_state == "visible") for sheet in values.worksheets)
    sheets, budget = [], CellBudget()
    for title in titles_to_read(listed, named):
        xml = archive.read(values[title]._worksheet_path)
        sheet = Sheet(title, from_1904=values.epoch.year == 1904, merged=_merged(xml))
        sheet.hidden_rows = _hidden(xml, b"row", b"r", b"r")
        sheet.hidden_columns = {number - 1 for number in _hidden(xml, b"col", b"min", b"max")}
        values[title].reset_dimensions()  # some programs state a wrong size
        for row in values[title].iter_rows():
            budget.spend(len(row) + 1)
            sheet.rows.append([_stored(cell) for cell in row])
        if re.search(rb"[<:]f[ >]", xml):
            sheet.uncalculated = _uncalculated(formulas[title], sheet.rows, stale)
        sheets.append(sheet)
    return sheets


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    """A file of the archive; empty if there is none."""
    return archive.read(name) if name in archive.namelist() else b""


def _transitional(strict: zipfile.ZipFile) -> bytes:
    """A Strict Open XML workbook in the usual form, which differs in its namespaces and times."""
    settings = _part(strict, "xl/workbook.xml")
    day_zero = datetime.datetime(1899, 12, 30)
    if re.search(rb'date1904="(1|true)"', settings):
        day_zero = datetime.datetime(1904, 1, 1)

    def as_number(cell: re.Match[bytes]) -> bytes:
        return b'%b"n"%b%r' % (cell[1], cell[2], iso_days(cell[3].decode().strip(), day_zero))

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as usual:
        for name in strict.namelist():
            part = strict.read(name)
            if name.endswith((".xml", ".rels")):
                part = _STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
                part = _ISO_CELL.sub(as_number, part)
            usual.writestr(name, part)
    return buffer.getvalue()


def _stored(cell: Any) -> Stored:
    """The value of a cell, with its number format."""
    from openpyxl.utils.datetime import to_excel

    value = cell.value
    if value is None:
        return ("", "") if cell.data_type == "str" else BLANK  # a formula that gave empty text
    if isinstance(value, str):
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value), ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):  # stored as ISO 8601
        value = to_excel(value, cell.parent.parent.epoch)
    return value, asian_format(cell.style_array.numFmtId, value) or cell.number_format


def _uncalculated(formulas: Any, saved: list[list[Stored]], stale: bool) -> dict[Cell, str]:
    """The text of each formula that has no saved value.

    `stale` means that the file asks to be calculated on opening. If then every formula has the
    value 0, those zeros are placeholders.
    """
    formulas.reset_dimensions()
    found = {
        (number, column): (str(getattr(cell.value, "text", cell.value)), value)
        for number, (row, values) in enumerate(zip(formulas.iter_rows(), saved, strict=False), 1)
        for column, (cell, (value, _)) in enumerate(zip(row, values, strict=False))
        if cell.data_type == "f"
    }
    zeros = stale and all(value == 0 for _, value in found.values())
    return {place: text for place, (text, value) in found.items() if zeros or value is None}


def _hidden(xml: bytes, tag: bytes, first: bytes, last: bytes) -> set[int]:
    """The numbers of the hidden rows or columns. A read-only sheet of openpyxl does not tell."""
    numbers: set[int] = set()
    for match in re.finditer(rb'[<:]%b( [^<>]*hidden="(?:1|true)"[^<>]*)>' % tag, xml):
        ends = dict(re.findall(rb' (\w+)="(\d{1,7})"', match[1]))
        if first in ends and last in ends:
            numbers.update(range(int(ends[first]), int(ends[last]) + 1)[:WIDEST_SHEET])
    return numbers


def _merged(xml: bytes) -> list[Area]:
    """The merged areas in a sheet's XML."""
    from openpyxl.utils import range_boundaries

    areas = (range_boundaries(area.decode()) for area in _MERGED.findall(xml))
    return [Area(top, left - 1, bottom, right - 1) for left, top, right, bottom in areas]
