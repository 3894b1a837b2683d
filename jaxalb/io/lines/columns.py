"""The columns of a task table, and the role that each has been given."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.task_ids import means_nothing, plain_ids
from jaxalb.io.tables.cells import is_time, parse_time
from jaxalb.io.tables.naming import NamedColumns
from jaxalb.io.tables.offers import Doubt, Offer, UndecidedError

_MOST_OFFERED = 4


@dataclass
class Columns(NamedColumns):
    """A table's headers and cells. `choose_columns` fills in the other fields.

    `columns[role]` gives the indices of the columns with that role.
    """

    headers: Sequence[Header]
    cells: list[list[str]]  # by column, from the rows that look like tasks
    reserved: set[int]  # columns of values, which take no role
    roles: dict[str, list[int]] = field(default_factory=dict)
    models: list[str] = field(default_factory=list)
    groups: list[list[int]] = field(default_factory=list)  # the columns of each model's time
    joined_by: str = ""  # "sum", "mean" or "difference", where a time has several columns
    guessed: list[str] = field(default_factory=list)  # the roles that the cells alone gave
    doubts: list[Doubt] = field(default_factory=list)
    set_aside: set[int] = field(default_factory=set)  # kept from every role while choosing
    station_columns: list[int] = field(default_factory=list)  # the times, one for each station
    marked: dict[str, int] = field(default_factory=dict)  # the column of each station role
    in_use: set[str] = field(default_factory=set)  # those roles that count, as far as is known
    machine_with_list: list[int] = field(default_factory=list)  # `machine`, given a station list
    for_setups: set[int] = field(default_factory=set)  # named by a matrix or a changeover

    def __getitem__(self, role: str) -> list[int]:
        return self.roles.get(role, [])

    def set_times(
        self, groups: list[list[int]], models: Iterable[str] = (), joined_by: str = ""
    ) -> None:
        """Set the time's columns: a group for each model, combined as `joined_by` says."""
        self.groups, self.models, self.joined_by = groups, list(models), joined_by
        self.roles["time"] = list(itertools.chain(*groups))

    def header_texts(self) -> list[str]:
        return [header.text for header in self.headers]

    def joined(self, columns: Iterable[int]) -> str:
        """The columns as `--columns` writes their sum, such as `A+B`."""
        return "+".join(map(self.handle, columns))

    def unused(self) -> list[int]:
        """The columns without a role, reserved ones included."""
        used = set(itertools.chain(*self.roles.values()))
        return [i for i in range(len(self.headers)) if i not in used]

    def as_used(self) -> dict[str, list[int]]:
        """The columns of each role, with the station roles that count."""
        roles = self.roles | {role: [self.marked[role]] for role in self.in_use}
        if "equipment" in self.in_use:
            roles["machine"] = self.machine_with_list
        return roles

    def role_of(self, column: int) -> str:
        """What the column is used as, such as `task` or `time B`; blank if it is not used."""
        for place, group in enumerate(self.groups):
            if column in group:
                time = f"time {self.models[place]}" if self.models else "time"
                if column in self.station_columns:
                    return f"time at workstation {self.station_columns.index(column) + 1}"
                return f"{time} (in a {self.joined_by})" if len(group) > 1 else time
        uses = [role for role, found in self.as_used().items() if column in found][:1]
        if column in self.reserved:
            uses.append("numbers with a limit")
        if column in self.for_setups:
            uses.append("set-ups")
        return ", and ".join(uses)

    def free(self) -> list[tuple[int, Header]]:
        """The columns that may still be given a role."""
        barred = self.reserved | self.set_aside
        return [(i, self.headers[i]) for i in self.unused() if i not in barred]

    def only(self, role: str, columns: list[int], others: Sequence[Offer] = ()) -> list[int]:
        """The first of the columns if all hold the same. Otherwise asks, offering `others` too."""
        columns = [i for i in columns if any(self.cells[i])] or columns
        if len({tuple(plain_ids(self.cells[i])) for i in columns}) > 1:
            each = [self.offer(role, i) for i in columns]
            cause = f"the {role} may be {self.names(columns, ' or ')}"
            raise UndecidedError(cause, [*each[:_MOST_OFFERED], *others])
        return columns[:1]

    def mostly_times(self, column: int) -> bool:
        """Whether at least half of the filled cells are times.

        A formula without a value counts as one, so that it is refused and not passed over.
        """
        filled = [cell for cell in self.cells[column] if not means_nothing(cell)]
        times = sum(is_time(cell) or cell[0] == "=" for cell in filled)
        return bool(filled) and 2 * times >= len(filled)

    def numbers(self, column: int) -> list[float | None]:
        """Each cell's number, roughly: enough to compare columns."""
        return [parse_time(cell, ".") if is_time(cell) else None for cell in self.cells[column]]

    def total(self, column: int) -> float:
        """The sum of the column's times."""
        return sum(parse_time(cell, ".") for cell in self.cells[column] if is_time(cell))
