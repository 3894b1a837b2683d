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


class Source(Struct, frozen=True):
    """What the tables were read from, kept so that it can be read again in another way."""

    example: str = ""
    files: dict[str, StoredFile] = {}  # by role: "main", "staff", "precedence" and so on
    reading: dict[str, str] = {}  # how to read them: "family", "sheet", "columns" and so on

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
