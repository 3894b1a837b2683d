"""Reporting which columns of a task table were used: in a note, and to the planner."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.named_columns import ROLES
from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note
from jaxalb.lines.instance.tasks import Fault, Task

_MOST_NAMED = 3  # of one role
_MOST_UNUSED = 40


class Faulty(NamedTuple):
    """The tasks as far as they could be read, their rows, and the faults of those."""

    tasks: Sequence[Task]
    rows: Sequence[Row]
    faults: Sequence[Fault]


@dataclass
class Seen:
    """How a task table was read, as far as the reading got."""

    grid: Grid
    columns: Columns | None = None  # once they are chosen
    left_out: dict[str, set[int]] = field(default_factory=dict)  # row numbers, by what they are
    unused_sheets: list[str] = field(default_factory=list)
    is_lenient: bool = False  # faulty rows are not refused, but kept in `faulty`
    faulty: Faulty | None = None


_watched: ContextVar[tuple[list[Seen], bool] | None] = ContextVar("watched", default=None)


@contextmanager
def watching(lenient: bool = False) -> Iterator[list[Seen]]:
    """Collects the task tables that a block reads, even those that it refuses."""
    tables: list[Seen] = []
    token = _watched.set((tables, lenient))
    try:
        yield tables
    finally:
        _watched.reset(token)


def seen(grid: Grid) -> Seen:
    """A new record for this grid, added to the list of `watching` if that is active."""
    table = Seen(grid)
    if (watched := _watched.get()) is not None:
        tables, table.is_lenient = watched
        tables.append(table)
    return table


def tell_columns(source: str, columns: Columns, unused_sheets: Sequence[str]) -> None:
    """Name the columns that were used, and then all the columns and sheets that were not."""
    roles = columns.as_used()
    used = [_describe_role(columns, role, roles[role]) for role in ROLES if roles.get(role)]
    if columns.for_setups:
        used.append(f"set-ups by {columns.names(sorted(columns.for_setups))}")
    unused = [i for i, header in columns.free() if header.text or any(columns.cells[i])]
    blank = {i for i in columns.marked.values() if not any(columns.cells[i])}  # as in the template
    unused = [i for i in unused if i not in blank and not columns.role_of(i)]
    if unused:
        more = f" and {len(unused) - _MOST_UNUSED} more" if len(unused) > _MOST_UNUSED else ""
        used.append(f"not used: {columns.names(unused[:_MOST_UNUSED])}{more}")
    if unused_sheets:
        used.append(f"sheets not used for the tasks: {', '.join(map(repr, unused_sheets))}")
    how = " (judged by their cells)" if columns.guessed else ""
    note(source, f"columns used{how}: {'; '.join(used)}")
    stations = [i for i in unused if columns.headers[i].is_station]
    if stations and not columns["current workstation"]:
        note(
            source, f"to rebalance from {columns.name(stations[0])}, call it 'current workstation'"
        )


def _describe_role(columns: Columns, role: str, found: list[int]) -> str:
    """A role with its columns, such as `time = sum of 'VA', 'NVA'`."""
    if role == "time" and columns.models:
        each = f", each a {columns.joined_by}" if columns.joined_by else ""
        return f"time of models {shorten(', '.join(map(repr, columns.models)))}{each}"
    if [columns.headers[i].text.casefold() for i in found] == [role]:
        return role
    names = columns.names(found)
    if len(found) > _MOST_NAMED:
        names = f"{columns.name(found[0])} to {columns.name(found[-1])}"
    joined = f"{columns.joined_by} of " if role == "time" and columns.joined_by else ""
    return f"{role} = {joined}{names}"
