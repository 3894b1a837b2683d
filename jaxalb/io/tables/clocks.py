"""The time cells of a workbook as text. A format never drops part of a value.

Excel holds a typed 1:30 as 90 minutes under the format h:mm, and its author means 90 seconds. So a
cell is read as it is shown, unless its column has seconds that the format hides. From 24:00
on, Excel shows what was typed as 25:00:00, so such a cell follows the others of its column.
"""

from typing import NamedTuple

from jaxalb.io.tables.grids import Cell

_HOURS_AND_MINUTES = (3600, 60)
_MINUTES_AND_SECONDS = (60, 1)
_HOUR = 3600
_DAY = 86_400
# A typed 1:30 is held 60 times too long, so it stands out among true durations. Both ratios are
# to the longest true duration of the column.
_TYPED_RATIO = 20  # a cell above this was typed
_SURE_RATIO = 5  # a cell above this is in doubt


class Clock(NamedTuple):
    """A time cell: the duration that is stored, and the parts that its format shows."""

    seconds: float
    parts: tuple[int, ...]  # the seconds in each part that the format shows

    @property
    def hides_a_part(self) -> bool:
        """Whether the format hides some of the value, as h:mm hides seconds."""
        return self.parts[-1] > 1 and self.seconds % self.parts[-1] != 0


def clock_texts(clocks: dict[Cell, Clock]) -> tuple[dict[Cell, str], set[Cell]]:
    """The text of each time cell of one sheet, and the cells that may be off by a factor of 60."""
    longest: dict[int, float] = {}  # of the true durations in each column
    for (_, column), clock in clocks.items():
        if clock.hides_a_part:
            longest[column] = max(longest.get(column, 0), abs(clock.seconds))
    # A column of whole minutes follows its neighbours, unless they hold times of day.
    nearby = max((seconds for seconds in longest.values() if seconds < _HOUR), default=0)
    typed = {column for (_, column), clock in clocks.items() if clock.parts == _HOURS_AND_MINUTES}
    texts, unsure = {}, set()
    for (row, column), clock in clocks.items():
        if column in typed and clock.seconds >= _DAY and clock.seconds % 60 == 0:
            clock = Clock(clock.seconds, _HOURS_AND_MINUTES)
        usual = longest.get(column, nearby)
        is_true_duration = 0 < abs(clock.seconds) <= _TYPED_RATIO * usual
        if 0 < _SURE_RATIO * usual < abs(clock.seconds) and clock.parts[-1] > 1:
            unsure.add((row, column))
        parts = _MINUTES_AND_SECONDS if is_true_duration else clock.parts
        texts[row, column] = _text(clock.seconds, parts)
    return texts, unsure


def _text(seconds: float, parts: tuple[int, ...]) -> str:
    """A duration such as 1:30.5. `parts` gives the seconds in each part between the colons."""
    whole, thousandths = divmod(round(abs(seconds) * 1000), 1000)
    shown = [str(whole // parts[0]), *(f"{whole // size % 60:02d}" for size in parts[1:])]
    fraction = f".{thousandths:03d}".rstrip("0") if thousandths else ""
    sign = "-" if seconds < 0 else ""
    return sign + ":".join(shown) + fraction
