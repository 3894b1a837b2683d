"""Excel workbooks as sheets of text, and back."""

import datetime
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import shorten, unit_seconds
from jaxalb.io.tables.clocks import Clock, as_clock, clock_texts
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.grids import Cell, Grid
from jaxalb.io.tables.messages import warn

MOST_UNPACKED_BYTES = 128 * 2**20
MOST_CELLS = 4_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_WIDEST_SHEET = 16_384
_LONGEST_TEXT = 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read_sheets(path: FilePath) -> dict[str, list[list[str]]]:
    """The visible sheets. Entry i of a sheet is its row i + 1; rows may differ in length."""
    return parse_sheets(read_bytes(path), str(path))


def parse_sheets(data: bytes, source: str) -> dict[str, list[list[str]]]:
    return {grid.title: grid.rows for grid in parse_workbook(data, source)}


def parse_workbook(data: bytes, source: str) -> list[Grid]:
    """The visible sheets, each with what is hidden, merged or not calculated in it."""
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{source}: an .xls file, or one with a password; save it as plain .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles and drawings
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(f"it unpacks past the limit of {MOST_UNPACKED_BYTES >> 20} MiB")
            return _grids(data, archive, source)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except Exception as error:  # a damaged workbook fails in openpyxl in any number of ways
        cause = f"not a readable .xlsx workbook ({str(error)[:80]!r}); save it as .xlsx or CSV"
        raise InputError(f"{source}: {cause}") from None


def _grids(data: bytes, archive: zipfile.ZipFile, source: str) -> list[Grid]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    pairs = zip(values.worksheets, formulas.worksheets, strict=True)
    visible = [(sheet, twin) for sheet, twin in pairs if sheet.sheet_state == "visible"]
    stale = "xl/workbook.xml" in archive.namelist() and bool(
        re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    )
    grids, room = [], MOST_CELLS
    for sheet, twin in visible:
        xml = archive.read(sheet._worksheet_path)
        cells = _SheetCells(sheet, twin if re.search(rb"[<:]f[ >]", xml) else None, room)
        room = cells.room
        uncalculated = cells.uncalculated(stale)
        clocks, unsure_clocks = clock_texts(cells.clocks)
        for (row, column), text in (clocks | uncalculated).items():
            cells.rows[row - 1][column] = text
        across, down = _fill_merged(cells.rows, xml)
        grids.append(
            Grid(
                f"{source}, sheet {sheet.title!r}" if len(visible) > 1 else source,
                cells.rows,
                title=sheet.title,
                hidden_rows=_hidden(xml, b"row", b"r", b"r"),
                hidden_columns=frozenset(i - 1 for i in _hidden(xml, b"col", b"min", b"max")),
                merged_across=across,
                merged_down=frozenset(down),
                shown=cells.shown,
                units=cells.units,
                unsure_clocks=frozenset(unsure_clocks),
                uncalculated=frozenset(uncalculated),
            )
        )
    return grids


class _SheetCells:
    """The text of a sheet's cells. Times and formulas are judged together, afterwards."""

    def __init__(self, sheet: Any, formulas: Any, room: int) -> None:
        self.rows: list[list[str]] = []
        self.clocks: dict[Cell, Clock] = {}
        self.shown: dict[Cell, str] = {}
        self.units: dict[Cell, float] = {}
        self.formulas: dict[Cell, tuple[str, Any]] = {}  # each with its saved value
        self.room = room  # the cells that may still be read
        sheet.reset_dimensions()  # some programs state a wrong size
        if formulas:
            formulas.reset_dimensions()
        typed = formulas.iter_rows() if formulas else itertools.repeat(())
        for number, (row, twins) in enumerate(zip(sheet.iter_rows(), typed, strict=False), 1):
            self.room -= len(row) + 1
            if self.room < 0:
                raise InputError(f"it has more cells than the limit of {MOST_CELLS:,}")
            self.rows.append([self._text(cell, (number, i)) for i, cell in enumerate(row)])
            for i, (cell, twin) in enumerate(zip(row, twins, strict=False)):
                if twin.data_type == "f":
                    saved = "" if cell.value is None and cell.data_type == "str" else cell.value
                    self.formulas[number, i] = str(getattr(twin.value, "text", twin.value)), saved

    def _text(self, cell: Any, place: Cell) -> str:
        value = cell.value
        if value is None:
            return ""
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int | float):
            return self._number(value, cell.number_format, place)
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            if clock := as_clock(value, cell.number_format):
                self.clocks[place] = clock
            return str(value)[:10]  # a date, unless the clock's text replaces it
        return str(value).replace("_x000D_", "")

    def _number(self, value: float, number_format: str, place: Cell) -> str:
        if unit := _unit_shown(number_format):
            self.units[place] = unit
        if re.fullmatch("00+", number_format) and value == int(value):
            return f"{int(value):0{len(number_format)}d}"
        text = f"{value:.15g}"
        if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
            self.shown[place] = f"{value * 100:.15g}%"
        elif (decimals := re.match(r"[#,0]*\.(0+)", number_format)) and "." in text:
            padded = f"{value:.{len(decimals[1])}f}"
            if len(padded) > len(text):
                self.shown[place] = padded
        return text

    def uncalculated(self, stale: bool) -> dict[Cell, str]:
        """The formulas without a value. Some programs save 0 for each, and ask for calculation."""
        zeros = stale and all(saved == 0 for _, saved in self.formulas.values())
        return {at: text for at, (text, saved) in self.formulas.items() if zeros or saved is None}


@functools.lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> float | None:
    """The seconds in the unit of a format such as `0.0 "min"`."""
    literal = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])))
    return unit_seconds(literal.strip(". "))


def _hidden(xml: bytes, tag: bytes, first: bytes, last: bytes) -> frozenset[int]:
    """The numbers of the hidden rows or columns. A read-only sheet of openpyxl does not tell."""
    numbers: set[int] = set()
    for match in re.finditer(rb'[<:]%b( [^<>]*hidden="(?:1|true)"[^<>]*)>' % tag, xml):
        ends = dict(re.findall(rb' (\w+)="(\d{1,7})"', match[1]))
        if first in ends and last in ends:
            numbers.update(range(int(ends[first]), int(ends[last]) + 1)[:_WIDEST_SHEET])
    return frozenset(numbers)


def _fill_merged(rows: list[list[str]], xml: bytes) -> tuple[dict[Cell, int], set[Cell]]:
    """Repeat a merged cell down its rows, and return how far each reaches across, and the repeats.

    Titles are merged across too, so only the reader of the table knows where a value holds.
    """
    from openpyxl.utils import range_boundaries

    across, down, budget = {}, set(), MOST_CELLS
    for area in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(area.decode())
        block = rows[top - 1 : bottom]
        budget -= len(block) * right
        if budget < 0:
            raise InputError(f"it has more merged cells than the limit of {MOST_CELLS:,}")
        if not block or left > len(block[0]):
            continue
        for number, row in enumerate(block, top):
            if right > left:
                across[number, left - 1] = right - 1
            if number > top:
                down.add((number, left - 1))
            row.extend([""] * (left - len(row)))
            row[left - 1] = block[0][left - 1]
    return across, down


def warn_of_hidden(grid: Grid, rows: Iterable[int], columns: Iterable[int]) -> None:
    """Warn of those of the rows and columns just read that the user cannot see."""
    if hidden := grid.hidden_rows.intersection(rows):
        warn(grid.source, "hidden, but read all the same; delete what should not count", hidden)
    for column in sorted(grid.hidden_columns.intersection(columns)):
        warn(grid.source, f"column {_letters(column)} is hidden, but read all the same")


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
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _warn_of_cut_text(name: str, rows: Sequence[Sequence[Any]]) -> None:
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
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column + 1))


def _storable(value: Any) -> Any:
    return (_NOT_IN_XML.sub("\ufffd", value) or None) if isinstance(value, str) else value
