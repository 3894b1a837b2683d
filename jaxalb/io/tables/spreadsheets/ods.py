"""OpenDocument spreadsheets (.ods).

calamine gives the sheets and their text. It does not say how a number is shown, nor what is hidden,
merged or an error, so those come from the XML. That pass goes first: a row may be repeated a
billion times, and calamine would make every one.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, iterparse

from jaxalb.core.errors import InputError
from jaxalb.io.tables.spreadsheets.number_formats import DATE, SECONDS_A_DAY, iso_days
from jaxalb.io.tables.spreadsheets.sheet import (
    BLANK,
    GENERAL,
    MOST_CELLS,
    WIDEST_SHEET,
    Area,
    CellBudget,
    Sheet,
    Stored,
    titles_to_read,
)
from jaxalb.io.tables.spreadsheets.xls import HAS_A_PASSWORD

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_VALUES = [f"{_OFFICE}{kind}value" for kind in ("", "time-", "date-", "boolean-", "string-")]
_SPACES_A_CELL = 16  # what a run of spaces, stored as its length, costs of the budget


def is_ods(archive: zipfile.ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def read_ods(data: bytes, archive: zipfile.ZipFile, named: Sequence[str]) -> list[Sheet]:
    """The visible sheets, and then the hidden ones that are `named`."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise InputError(HAS_A_PASSWORD)
    sheets = {sheet.title: sheet for sheet in _xml_sheets(archive)}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = ((x.name, x.visible == SheetVisibleEnum.Visible) for x in book.sheets_metadata)
    titles = titles_to_read(listed, named)
    for title in titles:
        values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        for row, texts in zip(sheets[title].rows, values, strict=False):
            for column, (cell, text) in enumerate(zip(row, texts, strict=False)):
                if isinstance(cell[0], str) and isinstance(text, str) and text:
                    row[column] = text, GENERAL
    return [sheets[title] for title in titles]


def _xml_sheets(archive: zipfile.ZipFile) -> Iterator[Sheet]:
    """Every sheet from the XML alone. Numbers are final; calamine later replaces the text."""
    budget = CellBudget()
    builder = _SheetBuilder(budget)
    with archive.open("content.xml") as xml:
        for _, element in iterparse(xml):
            if element.tag == f"{_TABLE}table-column":
                builder.add_columns(element)
            elif element.tag == f"{_TABLE}table-row":
                builder.add_rows(element)
                element.clear()
            elif element.tag == f"{_TEXT}s":
                budget.spend(int(element.get(f"{_TEXT}c", 1)) // _SPACES_A_CELL)
            elif element.tag == f"{_TABLE}table":
                builder.sheet.title = element.get(f"{_TABLE}name", "")
                yield builder.sheet
                builder = _SheetBuilder(budget)


class _SheetBuilder:
    """Builds a sheet from its XML columns and rows. Trailing blanks are not stored."""

    def __init__(self, budget: CellBudget) -> None:
        self.sheet = Sheet("")
        self._budget = budget
        self._columns = self._rows = self._width = 0

    def add_columns(self, column: Element) -> None:
        first = self._columns
        self._columns += _count(column, "columns-repeated")
        if _is_hidden(column):
            self.sheet.hidden_columns.update(range(first, min(self._columns, WIDEST_SHEET)))

    def add_rows(self, row: Element) -> None:
        first = self._rows + 1
        self._rows += _count(row, "rows-repeated")
        filled = list(_filled_cells(row))
        if not filled:
            return
        rows = self.sheet.rows
        width = max(self._width, filled[-1][0].stop)
        self._budget.spend(self._rows * width - len(rows) * self._width)  # calamine pads each row
        self._width = width
        rows.extend([] for _ in range(len(rows) + 1, first))
        for number in range(first, self._rows + 1):
            rows.append([BLANK] * filled[-1][0].stop)
            if _is_hidden(row):
                self.sheet.hidden_rows.add(number)
            for columns, cell, stored in filled:
                for column in columns:
                    self._put(number, column, cell, stored)

    def _put(self, number: int, column: int, cell: Element, stored: Stored) -> None:
        """Store a cell, and record if it is merged or a formula without a value."""
        self.sheet.rows[number - 1][column] = stored
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down > 1 or across > 1:
            bottom = number + min(down, MOST_CELLS) - 1
            self.sheet.merged.append(Area(number, column, bottom, column + across - 1))
        if stored == BLANK and (formula := cell.get(f"{_TABLE}formula")):
            self.sheet.uncalculated[number, column] = formula.removeprefix("of:")


def _count(element: Element, what: str) -> int:
    """An attribute such as `number-rows-repeated`; 1 if it is absent."""
    count = int(element.get(f"{_TABLE}number-{what}", 1))
    if count < 1:
        raise ValueError(f"{count} {what}")
    return count


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _filled_cells(row: Element) -> Iterator[tuple[range, Element, Stored]]:
    """Each cell that holds something, with the columns that it is repeated in."""
    end = 0
    for cell in (child for child in row if child.tag in _CELLS):
        start, end = end, end + _count(cell, "columns-repeated")
        stored = _stored(cell)
        if stored != BLANK or cell.get(f"{_TABLE}formula"):
            yield range(start, end), cell, stored


def _stored(cell: Element) -> Stored:
    """The value of a cell, with the Excel format that would show it alike."""
    paragraphs = cell.findall(f"{_TEXT}p")
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    number, time, date, boolean, text = (cell.get(name) for name in _VALUES)
    if shown.startswith(("#", "Err:")) and shown.strip("#"):  # an error may have the value 0
        return shown, GENERAL
    if number is not None:
        percentage = cell.get(f"{_OFFICE}value-type") == "percentage"
        return float(number), "0%" if percentage else _number_format(shown)
    if time is not None:
        return iso_days(time), _time_format(shown, iso_days(time))
    if date is not None:
        return iso_days(date), DATE
    if boolean is not None:
        return boolean == "true", GENERAL
    if paragraphs or cell.get(f"{_OFFICE}value-type") == "string":
        return text or shown, GENERAL
    return BLANK


def _number_format(shown: str) -> str:
    """Excel's code for a number that is shown as 007, 1.10 or 4.5 min."""
    if re.fullmatch(r"0\d+", shown):
        return "0" * len(shown)
    if parts := re.fullmatch(r'\d+(?:[.,](\d+))?\s*([^\d"]*)', shown):
        return f'0.{"0" * len(parts[1] or "")}"{parts[2]}"'
    return GENERAL


def _time_format(shown: str, days: float) -> str:
    """Excel's code for a time. 01:30 shows hours and minutes if the value has those."""
    parts = re.fullmatch(r"-?(\d+):(\d+)\D*", shown)
    hours, minutes = divmod(round(abs(days) * SECONDS_A_DAY) // 60, 60)
    if parts and int(parts[1]) % 12 == hours % 12 and int(parts[2]) == minutes:
        return "h:mm"
    return "h:mm:ss"
