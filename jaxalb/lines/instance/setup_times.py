"""The set-up between any two tasks: the sum of the matrices and the changeovers."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.setups import PairTimes, SetupMatrix
from jaxalb.lines.instance.tasks import Fault, Task, Tasks, refuse
from jaxalb.lines.instance.ticks import meant, rounded

FIELD_COLUMNS = (
    *("zone", "equipment", "option", "machine", "side"),
    *("line", "description", "together", "apart"),
)
_MOST_CLASSES = 4000  # their four matrices of ticks then take 256 MB
_MOST_NAMED = 12
Values = tuple[str, ...]  # of one task in one column: none if blank, several for a list of zones


class SetupTicks(NamedTuple):
    """Set-ups between classes of tasks, rounded up for a plan and down for a bound."""

    class_of: Int[np.ndarray, " tasks"]
    forward_up: Int[np.ndarray, "classes classes"]
    forward_down: Int[np.ndarray, "classes classes"]
    backward_up: Int[np.ndarray, "classes classes"]
    backward_down: Int[np.ndarray, "classes classes"]


@dataclass(frozen=True, eq=False)
class SetupTimes:
    """The sources of a line's set-ups. Tasks that none of them tells apart are one class."""

    rows: Sequence[Task] = ()
    matrices: Sequence[SetupMatrix] = ()
    changeovers: Mapping[str, float] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return [*(matrix.column for matrix in self.matrices), *self.changeovers]

    @cached_property
    def _keys(self) -> list[tuple[Values, ...]]:
        return [tuple(values_of(task, column) for column in self.columns) for task in self.rows]

    @cached_property
    def _classes(self) -> dict[tuple[Values, ...], int]:
        classes = {key: number for number, key in enumerate(dict.fromkeys(self._keys))}
        if len(classes) > _MOST_CLASSES:
            cause = f"tell {len(classes):,} kinds of task apart; the limit is {_MOST_CLASSES:,}"
            raise InputError(f"the set-ups {cause}")
        return classes

    @cached_property
    def class_of(self) -> Int[np.ndarray, " tasks"]:
        return np.array([self._classes[key] for key in self._keys], np.int32)

    @cached_property
    def times(self) -> Float[np.ndarray, "2 classes classes"]:
        """Forward, then backward."""
        total = np.zeros((2, len(self._classes), len(self._classes)))
        for source, own in enumerate(zip(*self._classes, strict=True)):
            distinct = {values: number for number, values in enumerate(dict.fromkeys(own))}
            at = np.array([distinct[values] for values in own])
            total += self._source_times(source, list(distinct))[:, at[:, None], at]
        return total

    def _source_times(
        self, source: int, distinct: list[Values]
    ) -> Float[np.ndarray, "2 distinct distinct"]:
        if source >= len(self.matrices):
            filled = np.array([bool(values) for values in distinct])
            differs = np.outer(filled, filled) & ~np.eye(len(distinct), dtype=bool)
            return np.stack([differs * self.changeovers[self.columns[source]]] * 2)
        matrix = self.matrices[source]
        forward = _longest(matrix.forward, distinct)
        backward = forward if matrix.backward is None else _longest(matrix.backward, distinct)
        return np.stack([forward, backward])

    def __bool__(self) -> bool:
        """Whether any set-up is above 0."""
        return bool(self.columns) and bool(self.times.any())

    @cached_property
    def distinct(self) -> list[Fraction]:
        """The times that occur, in rising order."""
        return [meant(time) for time in np.unique(self.times).tolist()] if self else []

    def ticks(self, times: list[Fraction], scale: Fraction) -> SetupTicks:
        """`times` stand for those of `distinct`."""
        at = np.searchsorted(np.unique(self.times), self.times)
        up, down = (ticks[0].astype(np.int32)[at] for ticks in rounded([times], scale))
        return SetupTicks(self.class_of, up[0], down[0], up[1], down[1])

    def of_round(self, tasks: Sequence[int]) -> float:
        """The set-ups of one operator who does these tasks in order, with the way back."""
        if not (self and len(tasks)):
            return 0.0
        classes, (forward, backward) = self.class_of[tasks], self.times
        return float(forward[classes[:-1], classes[1:]].sum() + backward[classes[-1], classes[0]])

    def describe(self) -> dict[str, Any]:
        fields = {
            "setups": [_describe(matrix) for matrix in self.matrices],
            "changeovers": dict(self.changeovers),
        }
        return {name: value for name, value in fields.items() if value}


def values_of(task: Task, column: str) -> Values:
    if column == "task":
        return (task.id,)
    if column in task.labels and not (column == "zone" and task.zone):
        own = task.labels[column]
    else:
        own = getattr(task, column) if column in FIELD_COLUMNS else ""
    if isinstance(own, str):
        return (own,) if own else ()
    return tuple(sorted(set(own)))


def _longest(times: PairTimes, distinct: list[Values]) -> Float[np.ndarray, "distinct distinct"]:
    """Between tasks that have several values, the longest set-up counts."""
    used = dict.fromkeys(value for values in distinct for value in values)
    index = {value: number for number, value in enumerate(used)}
    table = np.zeros((len(index), len(index)))
    for (before, after), time in times.items():
        if before in index and after in index:
            table[index[before], index[after]] = time
    members = [[index[value] for value in values] for values in distinct]
    from_each = np.array([table[own].max(0, initial=0) for own in members])
    return np.array([from_each[:, own].max(1, initial=0) for own in members]).T


def _describe(matrix: SetupMatrix) -> dict[str, Any]:
    def nested(times: PairTimes) -> dict[str, dict[str, float]]:
        rows: dict[str, dict[str, float]] = {}
        for (before, after), time in times.items():
            rows.setdefault(before, {})[after] = time
        return rows

    fields = {"column": matrix.column, "complete": matrix.complete}
    backward = {} if matrix.backward is None else {"backward": nested(matrix.backward)}
    return fields | {"forward": nested(matrix.forward)} | backward


def make_setup_times(
    table: Tasks, matrices: Sequence[SetupMatrix], changeovers: Mapping[str, float]
) -> SetupTimes:
    """Each source with its column as the table spells it. A column's last changeover holds."""
    named = []
    for matrix in matrices:
        column = _column_named(table, matrix.column, f"{matrix.source}: the set-ups go by")
        named.append(matrix if column == matrix.column else replace(matrix, column=column))
        _refuse_gaps(table, named[-1])
    times = {_column_named(table, x, "--changeover names"): t for x, t in changeovers.items()}
    return SetupTimes(table.rows, named, times)


def _column_named(table: Tasks, name: str, asker: str) -> str:
    headers = list(dict.fromkeys(header for task in table.rows for header in task.labels))
    fields = [x for x in FIELD_COLUMNS if any(getattr(task, x) for task in table.rows)]
    first = ["task", "zone"] if "zone" in fields else ["task"]
    exact = [name] if name in headers else []
    for column in (*first, *exact, *headers, *fields):
        if column.casefold() == name.strip().casefold():
            return column
    known = ", ".join(list(dict.fromkeys(["task", *fields, *headers]))[:_MOST_NAMED])
    cause = f"the column {name!r}, which {table.source} lacks or leaves blank"
    raise InputError(f"{asker} {cause}; it has {known}")


def _refuse_gaps(table: Tasks, matrix: SetupMatrix) -> None:
    first_user: dict[str, Task] = {}
    for task in table.rows:
        for value in values_of(task, matrix.column):
            first_user.setdefault(value, task)
    listed = set(matrix.values)
    if matrix.column == "task" and (unknown := sorted(listed - first_user.keys())):
        raise InputError(f"{matrix.source}: the set-ups name the unknown task {unknown[0]!r}")
    if not matrix.complete:
        return
    lacking = f"which the set-ups of {matrix.source} lack"
    faults = [
        Fault(task.row, f"task {task.id!r} has the {matrix.column} {value!r}, {lacking}")
        if matrix.column != "task"
        else Fault(task.row, f"task {task.id!r} is not in the set-ups of {matrix.source}")
        for value, task in first_user.items()
        if value not in listed
    ]
    refuse(table.source, faults)
    directions = {"set-up": matrix.forward, "backward set-up": matrix.backward}
    for name, times in directions.items():
        for pair in () if times is None else itertools.permutations(first_user, 2):
            if pair not in (times or ()):
                cause = f"the {name} from {pair[0]!r} to {pair[1]!r} is missing; write 0 for none"
                raise InputError(f"{matrix.source}: {cause}")
