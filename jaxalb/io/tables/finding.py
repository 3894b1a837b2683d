"""Finding a table of any kind: its sheet, and the rows among which its header is."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from jaxalb.core.errors import InputError
from jaxalb.io.tables.grids import Grid

HEADER_ROWS = 100  # how far down the header is looked for
Option = TypeVar("Option")


class Row(NamedTuple):
    """The cells of a row, with the row number that messages give."""

    number: int
    cells: list[str]


def best(options: Sequence[Option], merit: Callable[[Option], Any]) -> list[Option]:
    """All the options that share the highest merit."""
    merits = [merit(option) for option in options]
    top = max(merits, default=None)
    return [option for option, value in zip(options, merits, strict=True) if value == top]


def possible_headers(rows: Sequence[Sequence[str]]) -> list[int]:
    """The indices of the first filled rows."""
    return list(islice((i for i, row in enumerate(rows) if any(map(str.strip, row))), HEADER_ROWS))


def sheet_named(grids: Sequence[Grid], source: str, name: str) -> Grid:
    """The sheet with this title, in any letter case, or else the one with this number."""
    wanted = str(name).strip().casefold()
    found = [grid for grid in grids if grid.title.strip().casefold() == wanted]
    found = found or [grid for number, grid in enumerate(grids, 1) if str(number) == wanted]
    if not found:
        listed = ", ".join(repr(grid.title) for grid in grids)
        raise InputError(f"{source}: there is no sheet {name!r}; the sheets are {listed}")
    return found[0]
