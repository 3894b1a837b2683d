"""A sheet as a grid of text. A value is read as it is shown, but never rounded."""

import re

from jaxalb.io.tables.clocks import Clock, clock_texts
from jaxalb.io.tables.grids import Cell, Grid
from jaxalb.io.tables.spreadsheets import number_formats
from jaxalb.io.tables.spreadsheets.sheet import Area, CellBudget, Sheet

_PARTS = (("h", 3600), ("m", 60), ("s", 1))
_LAST_DAY = 2_958_465  # 31 December 9999
_NO_DATE = "#VALUE!"


def sheet_grid(sheet: Sheet, source: str) -> Grid:
    cells = _Cells(sheet)
    clocks, unsure_clocks = clock_texts(cells.clocks)
    for (row, column), text in (clocks | sheet.uncalculated).items():
        cells.rows[row - 1][column] = text
    across, down = _fill_merged(cells.rows, sheet.merged)
    return Grid(
        source,
        cells.rows,
        title=sheet.title,
        hidden_rows=frozenset(sheet.hidden_rows),
        hidden_columns=frozenset(sheet.hidden_columns),
        merged_across=across,
        merged_down=frozenset(down),
        shown=cells.shown,
        units=cells.units,
        unsure_clocks=frozenset(unsure_clocks),
        uncalculated=frozenset(sheet.uncalculated),
    )


class _Cells:
    """The text of a sheet's cells. Times are left blank, and are judged together afterwards."""

    def __init__(self, sheet: Sheet) -> None:
        self.clocks: dict[Cell, Clock] = {}
        self.shown: dict[Cell, str] = {}
        self.units: dict[Cell, float] = {}
        self._from_1904 = sheet.from_1904
        self.rows = [
            [self._text(*stored, (number, column)) for column, stored in enumerate(row)]
            for number, row in enumerate(sheet.rows, 1)
        ]

    def _text(self, value: str | float | bool | None, number_format: str, place: Cell) -> str:
        if value is None:
            return ""
        if isinstance(value, str):
            return re.sub(r"\r\n?", "\n", value)
        if isinstance(value, bool):
            return str(value).upper()
        if number_formats.is_date(number_format):
            return _date(value, self._from_1904)
        if number_formats.is_time(number_format):
            if not abs(value) <= _LAST_DAY:
                return _NO_DATE
            self.clocks[place] = _clock(value, number_format)
            return ""
        return self._number(value, number_format, place)

    def _number(self, value: float, number_format: str, place: Cell) -> str:
        """The number in full. Its unit, and a form such as 5% or 1.10, are recorded beside."""
        if unit := number_formats.unit_shown(number_format):
            self.units[place] = unit
        if re.fullmatch("00+", number_format) and value == int(value):
            return f"{int(value):0{len(number_format)}d}"
        text = f"{value:.15g}"
        if "%" in number_formats.placeholders(number_format):
            self.shown[place] = f"{value * 100:.15g}%"
        elif (decimals := re.match(r"[#,0]*\.(0+)", number_format)) and "." in text:
            padded = f"{value:.{len(decimals[1])}f}"
            if len(padded) > len(text):
                self.shown[place] = padded
        return text


def _date(days: float, from_1904: bool) -> str:
    """Excel's number of days as yyyy-mm-dd."""
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        return str(from_excel(days, MAC_EPOCH if from_1904 else WINDOWS_EPOCH))[:10]
    except (OverflowError, ValueError):
        return _NO_DATE


def _clock(days: float, number_format: str) -> Clock:
    """A time cell in seconds, with the parts that its format shows."""
    seconds = round(days * number_formats.SECONDS_A_DAY, 3)
    if number_formats.names_its_hours(number_format):  # nobody takes 1時30分 for 90 seconds
        return Clock(seconds, (3600, 60, 1))
    letters = number_formats.placeholders(number_format)
    return Clock(seconds, tuple(size for letter, size in _PARTS if letter in letters))


def _fill_merged(rows: list[list[str]], areas: list[Area]) -> tuple[dict[Cell, int], set[Cell]]:
    """Repeat each merged cell down its rows, in place.

    Returns the last column that each merged cell covers, and the cells that are repeats. Nothing is
    filled across: titles are merged too, and only the table's reader can tell them from values.
    """
    across, down, budget = {}, set(), CellBudget("merged cells")
    for top, left, bottom, right in areas:
        block = rows[top - 1 : bottom]
        budget.spend(len(block) * (right + 1))
        if not block or left >= len(block[0]):
            continue
        for number, row in enumerate(block, top):
            if right > left:
                across[number, left] = right
            if number > top:
                down.add((number, left))
            row.extend([""] * (left + 1 - len(row)))
            row[left] = block[0][left]
    return across, down
