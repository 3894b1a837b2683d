"""A sheet as a workbook stores it, whatever the format, and the limits on its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.tables.grids import Cell

MOST_CELLS = 4_000_000
WIDEST_SHEET = 16_384
GENERAL = "General"

# A value and its number format. A time or a date is a number of days, as in Excel.
Stored = tuple[str | float | bool | None, str]
BLANK: Stored = (None, GENERAL)


class Area(NamedTuple):
    """A block of merged cells, ends included. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    title: str
    rows: list[list[Stored]] = field(default_factory=list)
    from_1904: bool = False  # its dates count from that year
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    uncalculated: dict[Cell, str] = field(default_factory=dict)  # formulas without a saved value


class CellBudget:
    """Counts the cells of a workbook as they are read. A small file can stand for billions."""

    def __init__(self, what: str = "cells") -> None:
        self._what, self._left = what, MOST_CELLS

    def spend(self, cells: int) -> None:
        self._left -= cells
        if self._left < 0:
            raise InputError(f"it has more {self._what} than the limit of {MOST_CELLS:,}")


def titles_to_read(sheets: Iterable[tuple[str, bool]], named: Sequence[str]) -> list[str]:
    """The visible sheets, then the hidden ones that are named. `sheets` are (title, visible)."""
    wanted = {str(name).strip().casefold() for name in named}
    listed = list(sheets)
    hidden = [title for title, visible in listed if not visible]
    titles = [title for title, visible in listed if visible]
    return titles + [title for title in hidden if title.strip().casefold() in wanted]
