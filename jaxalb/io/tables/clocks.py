"""The time cells of a workbook as text. A format never drops part of a value.

Excel holds a typed 1:30 as 90 minutes under the format h:mm, and its author means 90 seconds. So a
cell is read as it is shown, unless its column has seconds that the format hides.
"""

import datetime
import re
from typing import NamedTuple

from jaxalb.io.tables.grids import Cell

_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)
_PARTS = (("h", 3600), ("m", 60), ("s", 1))
# A typed 1:30 is held 60 times too long, so it stands out among true durations.
_TYPED_RATIO = 20
_SURE_RATIO = 5


class Clock(NamedTuple):
    seconds: float
    parts: tuple[int, ...]  # the seconds in each part that the format shows

    @property
    def hides_a_part(self) -> bool:
        return self.parts[-1] > 1 and self.seconds % self.parts[-1] != 0


def as_clock(
    value: datetime.date | datetime.time | datetime.timedelta, number_format: str
) -> Clock | None:
    """The duration in a cell, or None for a date."""
    pattern = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower().split(";")[0])
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_EXCEL_DAY_ZERO, value)
    if isinstance(value, datetime.date):
        if re.search("[dy]|mmm", pattern) or not isinstance(value, datetime.datetime):
            return None
        value -= _EXCEL_DAY_ZERO
    parts = tuple(size for letter, size in _PARTS if letter in pattern)
    return Clock(round(value.total_seconds(), 3), parts or (60, 1))


def clock_texts(clocks: dict[Cell, Clock]) -> tuple[dict[Cell, str], set[Cell]]:
    """The text of each time cell of one sheet, and the cells that may be typed or true."""
    longest: dict[int, float] = {}  # of the true durations in each column
    for (_, column), clock in clocks.items():
        if clock.hides_a_part:
            longest[column] = max(longest.get(column, 0), abs(clock.seconds))
    # A column of whole minutes follows its neighbours, unless they hold times of day.
    nearby = max((seconds for seconds in longest.values() if seconds < 3600), default=0)
    texts, unsure = {}, set()
    for (row, column), clock in clocks.items():
        usual = longest.get(column, nearby)
        true = 0 < abs(clock.seconds) <= _TYPED_RATIO * usual
        if 0 < _SURE_RATIO * usual < abs(clock.seconds) and clock.parts[-1] > 1:
            unsure.add((row, column))
        texts[row, column] = _text(clock.seconds, (60, 1) if true else clock.parts)
    return texts, unsure


def _text(seconds: float, parts: tuple[int, ...]) -> str:
    whole, thousandths = divmod(round(abs(seconds) * 1000), 1000)
    shown = [str(whole // parts[0]), *(f"{whole // size % 60:02d}" for size in parts[1:])]
    fraction = f".{thousandths:03d}".rstrip("0") if thousandths else ""
    return "-" * (seconds < 0) + ":".join(shown) + fraction
