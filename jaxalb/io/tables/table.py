"""A table under its header, with each column's role and the messages about how it was read.

Several tables of a file may be tried before one is used, so messages are collected in the table and
only emitted by `Table.tell`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Self

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import column_decimal, parse_number, tidy
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import MOST_CELLS, Grid
from jaxalb.io.tables.messages import name_rows, note, warn
from jaxalb.io.tables.naming import NamedColumns
from jaxalb.io.tables.workbook import cell_name, warn_of_hidden

NOTHING = re.compile(r"[-‐-―−.*/\\]*|n/?a|none", re.IGNORECASE)
_RULED = re.compile(r":?[-=]{3,}:?|```\w*|")  # a line under a header, as Markdown has it
_SAMPLE = 200  # the cells by which a column is judged
_MOST_NAMED = 4
_MOST_FAULTS = 50


@dataclass(eq=False)
class Table(NamedColumns):
    """Rows under a header. `table[role]` gives the indices of the columns with that role."""

    grid: Grid
    header_row: int
    headers: list[str]  # blank where the table has none
    rows: list[Row]  # as wide as the headers
    titles: list[str] = field(default_factory=list)  # the cells above the header
    form: str = ""  # what it was read as, such as "a list of flows"
    roles: dict[str, list[int]] = field(default_factory=dict)
    left_out: dict[str, list[int]] = field(default_factory=dict)  # rows, by the reason
    unused_parts: list[str] = field(default_factory=list)  # the file's other sheets and tables
    remarks: list[str] = field(default_factory=list)
    doubts: list[tuple[str, list[int]]] = field(default_factory=list)  # each with its rows
    faults: list[str] = field(default_factory=list)

    @classmethod
    def under(cls, grid: Grid, rows: Sequence[Row], index: int) -> Self:
        """The table whose header is the row at this index."""
        number, headers = rows[index]
        titles = [cell for row in rows[:index] for cell in row.cells if cell]
        return cls(grid, number, list(headers), list(rows[index + 1 :]), titles)

    @classmethod
    def headless(cls, grid: Grid, rows: Sequence[Row], index: int) -> Self:
        """The table whose data start in the row at this index."""
        table = cls.under(grid, rows, index)
        table.headers, table.rows = [""] * len(table.headers), list(rows[index:])
        return table

    def __getitem__(self, role: str) -> list[int]:
        return self.roles.get(role, [])

    def place(self, row: int | None = None) -> str:
        """The file and row, for a message. Without a row, the header's."""
        return f"{self.grid.source}, row {self.header_row if row is None else row}"

    def header_texts(self) -> list[str]:
        return self.headers

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that are not blank, a dash or the like."""
        found = []
        for row in self.rows:
            if not NOTHING.fullmatch(row.cells[column]):
                found.append(row.cells[column])
                if len(found) == _SAMPLE:
                    break
        return found

    def holds_numbers(self, column: int) -> bool:
        """Whether at least half of the filled cells are numbers.

        A formula without a value counts as one, so that it is refused and not passed over.
        """
        cells = self.sample(column)
        numbers = sum(is_number(cell) or cell.startswith("=") for cell in cells)
        return bool(cells) and 2 * numbers >= len(cells)

    def decimal(self, columns: Iterable[int]) -> str | None:
        """The decimal mark of these columns, for `parse_number`."""
        cells = (row.cells[i] for i in columns for row in self.rows)
        return column_decimal(cells, self.grid.separator)

    def free(self) -> list[int]:
        """The columns that hold something, or have a header, and have no role."""
        used = {i for columns in self.roles.values() for i in columns}
        unused = (i for i in range(len(self.headers)) if i not in used)
        return [i for i in unused if self.headers[i] or self.sample(i)]

    def leave_out(self, why: str, numbers: Iterable[int]) -> None:
        """Drop the rows with these numbers, and record the reason."""
        if dropped := set(numbers):
            self.left_out.setdefault(why, []).extend(sorted(dropped))
            self.rows = [row for row in self.rows if row.number not in dropped]

    def doubt(self, message: str, rows: Iterable[int] = ()) -> None:
        """Record a warning, for `tell` to emit."""
        self.doubts.append((message, list(rows)))

    def refuse_uncalculated(self) -> None:
        """Refuse a used cell with a formula that has no saved value, lest it pass for a blank."""
        numbers = {row.number for row in self.rows}
        used = {i for columns in self.roles.values() for i in columns}
        if cells := sorted((n, i) for n, i in self.grid.uncalculated if n in numbers and i in used):
            raise InputError(
                f"{self.place(cells[0][0])}: the formula in cell {cell_name(*cells[0])} was never "
                "calculated; open the file in a spreadsheet program and save it"
            )

    def tell(self) -> None:
        """Emit a note on which columns and rows were used, and then the remarks and warnings."""
        said = [self._describe_role(role) for role, columns in self.roles.items() if columns]
        if unused := [*map(self.name, self.free()), *self.unused_parts]:
            said.append(f"not used: {', '.join(unused)}")
        said += [f"left out as {why}: {name_rows(rows)}" for why, rows in self.left_out.items()]
        note(self.grid.source, "; ".join(filter(None, [self.form, *said])))
        for remark in self.remarks:
            note(self.grid.source, remark)
        for message, rows in self.doubts:
            warn(self.grid.source, message, rows)
        columns = (i for columns in self.roles.values() for i in columns)
        warn_of_hidden(self.grid, (row.number for row in self.rows), columns)
        if (tables := _watched.get()) is not None:
            tables.append(self)

    def _describe_role(self, role: str) -> str:
        """A role with its columns, such as `time = 'SAM'`."""
        columns = self[role]
        if [self.headers[i].casefold() for i in columns] == [role]:
            return role
        if len(columns) > _MOST_NAMED:
            return f"{role} = {self.name(columns[0])} ... {self.name(columns[-1])} ({len(columns)})"
        return f"{role} = {self.names(columns)}"


_watched: ContextVar[list[Table] | None] = ContextVar("watched", default=None)


@contextmanager
def watching_tables() -> Iterator[list[Table]]:
    """Collects the tables whose `tell` is called in a block."""
    tables: list[Table] = []
    token = _watched.set(tables)
    try:
        yield tables
    finally:
        _watched.reset(token)


def refuse_faults(tables: Sequence[Table], more: Sequence[str] = ()) -> None:
    """Raise one error that lists all the faults."""
    faults = [*(fault for table in tables for fault in table.faults), *more]
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"and {len(faults) - _MOST_FAULTS} more faults"]
    if faults:
        raise InputError("\n".join(faults))


def is_number(cell: str) -> bool:
    try:
        return any(map(str.isdigit, cell)) and parse_number(cell, ".") is not None
    except InputError:
        return False


def filled_rows(grid: Grid) -> list[Row]:
    """The rows that hold something, tidied and all of one width."""
    rows = []
    for number, raw in enumerate(grid.rows, grid.first_row):
        if not any(raw):
            continue
        cells = [_plain_text(cell) if cell else "" for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if not all(map(_RULED.fullmatch, cells)):
            rows.append(Row(number, cells))
    width = max((len(row.cells) for row in rows), default=0)
    if width * len(rows) > MOST_CELLS:
        raise InputError(
            f"{grid.source}: the table has more than the limit of {MOST_CELLS:,} cells"
        )
    return [Row(number, cells + [""] * (width - len(cells))) for number, cells in rows]


def _plain_text(cell: str) -> str:
    """A cell on one line, without Markdown's marks for bold."""
    text = " ".join(tidy(cell).split())
    is_bold = text.startswith("**") and text.endswith("**") and text.strip("*")
    return text[2:-2] if is_bold else text
