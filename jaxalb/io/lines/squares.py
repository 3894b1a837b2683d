"""Finding the square tables in a grid: the same labels along a row and down a column."""

from collections.abc import Sequence
from typing import NamedTuple

from jaxalb.io.lines.row_labels import says_total
from jaxalb.io.lines.station_cells import folded
from jaxalb.io.lines.task_ids import without_zero_decimals
from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.finding import HEADER_ROWS, Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.table import filled_rows


class Square(NamedTuple):
    """A matrix as it stands in its grid. It may lack a row, or have one too many."""

    grid: Grid
    top: Row
    left: int  # the column of the corner
    rows: list[Row]

    @property
    def corner(self) -> str:
        return self.top.cells[self.left]

    @property
    def heads(self) -> list[int]:
        """The columns that have a label, and are no remarks."""
        return sorted(set(_heads(self.top, self.left)).difference(self.remarks))

    @property
    def remarks(self) -> list[int]:
        """The columns that hold no time, under a label that has no row."""
        labels = {label_key(row.cells[self.left]) for row in self.rows}
        heads = _heads(self.top, self.left)
        lone = (i for i in heads if label_key(self.top.cells[i]) not in labels)
        return [i for i in lone if not any(is_time(row.cells[i]) for row in self.rows)]


def label_key(label: str) -> str:
    """A label without letter case and leading zeros, so that its spellings compare equal."""
    label = folded(without_zero_decimals(label))
    if label.isdigit():
        return label.lstrip("0") or "0"
    return label


def find_squares(grid: Grid) -> list[Square]:
    """The matrices of a grid, one below the other. Titles and notes may stand between them."""
    rows = filled_rows(grid)
    squares: list[Square] = []
    start = 0
    while found := _next_top(rows, start):
        top, left = found
        missing = {label_key(rows[top].cells[i]) for i in _heads(rows[top], left)}
        start = top + 1
        while start < len(rows) and _belongs(rows, start, left, missing):
            missing.discard(label_key(rows[start].cells[left]))
            start += 1
        body = [x for x in rows[top + 1 : start] if not says_total([x.cells[left]])]
        squares.append(Square(grid, rows[top], left, body))
    return squares


def _heads(top: Row, left: int) -> list[int]:
    """The columns right of the corner that have a label other than `Total`."""
    cells = enumerate(top.cells[left + 1 :], left + 1)
    return [i for i, cell in cells if cell and not (cell[0].isalpha() and says_total([cell]))]


def _next_top(rows: Sequence[Row], start: int) -> tuple[int, int] | None:
    """The index of the next header, and the column of its corner."""
    for index in range(start, min(start + HEADER_ROWS, len(rows) - 1)):
        if (left := _corner(rows, index)) is not None:
            return index, left
    return None


def _corner(rows: Sequence[Row], index: int) -> int | None:
    """The corner's column, if at least half of this row's labels stand again below it."""
    if index + 1 == len(rows):
        return None
    first = next(i for i, cell in enumerate(rows[index + 1].cells) if cell)
    for left in range(first, min(first + 2, len(rows[index].cells))):  # `From` may stand before
        labels = {label_key(rows[index].cells[i]) for i in _heads(rows[index], left)}
        below = [row.cells[left] for row in rows[index + 1 : index + 1 + 2 * len(labels)]]
        again = labels.intersection(map(label_key, below))
        is_own_label = label_key(rows[index].cells[left]) in labels
        is_square = bool(labels) and 2 * len(again) >= len(labels) and not is_own_label
        if is_square and (len(again) > 1 or label_key(below[0]) in labels):
            return left
    return None


def _belongs(rows: Sequence[Row], index: int, left: int, missing: set[str]) -> bool:
    """Whether this row goes on with the matrix, whose labels without a row are `missing`."""
    cells = rows[index].cells
    if label_key(cells[left]) in missing:
        return True
    is_set_off = rows[index].number > rows[index - 1].number + 1
    if is_set_off and _corner(rows, index) is not None:
        return False
    return any(map(is_time, cells[left + 1 :]))
