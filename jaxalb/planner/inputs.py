"""The user's tables and settings, as text. They are what is edited and saved.

A problem is built from them after each edit, so they may hold faults for a while.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from jaxalb.run.result import Result

Record = dict[str, Any]
FamilyName = Literal["line", "floor"]


class StoredFile(Struct, frozen=True):
    """A copy of a file that was opened. Its name is only shown, and is no path."""

    name: str
    data: bytes


class SeenRow(Struct, frozen=True):
    number: int
    cells: tuple[str, ...]
    notes: tuple[str, ...] = ()


class OtherReading(Struct, frozen=True):
    """Another way to read the source, which was tried and works."""

    text: str
    reading: dict[str, str]  # the entries of `Source.reading` that change


class AsRead(Struct, frozen=True):
    """What the reader saw in a source. It is only shown."""

    question: str = ""  # why there are no tables yet
    offers: tuple[OtherReading, ...] = ()
    sheets: tuple[str, ...] = ()
    staff_sheet: str = ""  # one with a skill matrix that is not in use
    roles: tuple[str, ...] = ()  # of the columns of the task table
    rows: tuple[SeenRow, ...] = ()  # its first ones, and those with notes
    more_rows: int = 0


class Source(Struct, frozen=True):
    """What the tables were read from, kept so that it can be read again in another way."""

    example: str = ""
    files: dict[str, StoredFile] = {}  # by role: "main", "staff", "precedence" and so on
    reading: dict[str, str] = {}  # "family", and flags such as "sheet"; a list has a line each
    as_read: AsRead = AsRead()

    @property
    def name(self) -> str:
        return self.files["main"].name if "main" in self.files else self.example


class Table(Struct, frozen=True):
    """Rows of text, with a cell for each role."""

    roles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def __post_init__(self) -> None:
        if len(set(self.roles)) < len(self.roles):
            raise ValueError("a table has a role twice")
        if set(map(len, self.rows)) - {len(self.roles)}:
            raise ValueError("a row of a table does not have a cell for each role")


class Inputs(Struct, frozen=True):
    source: Source
    family: FamilyName
    settings: dict[str, str] = {}  # as they were typed
    tables: dict[str, Table] = {}
    others: Record = {}  # the parts of the problem that no table or setting shows


class InputFault(NamedTuple):
    """Why no problem can be built, and the cell, row, table or setting at fault."""

    text: str
    table: str | None = None
    row: int | None = None  # from 0
    role: str | None = None  # without a table, the name of a setting


class Built(NamedTuple):
    """A problem as a result file holds it, or else the faults that prevent it."""

    problem: Record | None
    today: Record | None = None  # today's plan, if the tables give one
    faults: Sequence[InputFault] = ()


class Opened(NamedTuple):
    inputs: Inputs
    stored: Result | None = None  # if the source is a result file


Reader = Callable[[Source], Opened]  # raises `InputError` if there is nothing to edit
