"""A task as a row of cells, and back."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.listed_places import Fixed, ListedPlaces
from jaxalb.io.lines.named_columns import is_called
from jaxalb.io.lines.rule_cells import parse_current, parse_fixed, parse_side
from jaxalb.io.lines.station_cells import parse_operators, parse_take_rate
from jaxalb.io.lines.units import in_tasks_unit
from jaxalb.io.tables.cells import parse_number
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import MOST_TASKS, Task, positions_text, split_place
from jaxalb.planner.inputs import Table
from jaxalb.planner.line_tables.roles import MODEL_TIME, NUMBERS, OWN_COLUMN, UNREAD
from jaxalb.planner.tables.cells import names_in, names_text, number_text, table_of

_TEXTS = ("description", "together", "apart", "machine", "line", "option", "current worker")
_LISTS = ("predecessors", "zone", "blocks", "equipment")
_LATER_ROLES = (
    *("machine", "current workstation", "current worker", "side", "std", "fixed position"),
    *("together", "apart", "line", "zone", "blocks", "equipment", "operators"),
    *("option", "take rate"),
)


@dataclass(frozen=True, eq=False)
class Heading:
    """All that the cells of one row need in order to be read."""

    roles: tuple[str, ...]
    unit: str
    counted: tuple[tuple[str, str], ...]  # each name that a limit gives, with its column's role
    stations: StationList | None
    two_sided: bool


# Equal headings are one object, which makes a row quick to find in the cache.
heading_of = lru_cache(maxsize=4)(Heading)


def time_roles(models: Sequence[str]) -> list[str]:
    return [MODEL_TIME + model for model in models] or ["time"]


def models_of(roles: Sequence[str]) -> list[str]:
    return [role.removeprefix(MODEL_TIME) for role in roles if role.startswith(MODEL_TIME)]


def role_counted_as(name: str, roles: Sequence[str]) -> str | None:
    """The column whose numbers a limit of this name counts."""
    for role in (NUMBERS + name, OWN_COLUMN + name):
        if role in roles:
            return role
    for prefix in (NUMBERS, OWN_COLUMN):
        headers = [role.removeprefix(prefix) for role in roles if role.startswith(prefix)]
        if len(alike := [x for x in headers if is_called(Header(x), [name])]) == 1:
            return prefix + alike[0]
    return None


def cells_of(task: Task, models: Sequence[str], stations: StationList | None) -> dict[str, str]:
    return {
        "task": task.id,
        **dict(zip(time_roles(models), map(number_text, task.times), strict=True)),
        **{role: getattr(task, role.replace(" ", "_")) for role in (*_TEXTS, "side")},
        **{role: names_text(getattr(task, role)) for role in _LISTS},
        "std": number_text(task.deviation),
        "fixed position": _fixed_text(task, stations),
        "current workstation": task.current,
        "operators": "" if task.operators == 1 else str(task.operators),
        "take rate": _share_text(task.take_rate),
        **{OWN_COLUMN + header: text for header, text in task.labels.items()},
    }


def _share_text(share: float | None) -> str:
    if share is None:
        return ""
    percent = f"{100 * share:.6g}%"
    return percent if parse_take_rate(percent, None, False) == share else number_text(share)


def _fixed_text(task: Task, stations: StationList | None) -> str:
    if task.fixed_at or not task.fixed:
        return names_text(task.fixed_at)
    first, last = task.fixed
    if stations and 1 <= first <= last <= len(stations):
        positions = (x for x in range(first, last + 1) if x not in task.barred)
        return names_text(stations.rows[position - 1].name for position in positions)
    return positions_text(task.fixed, task.barred) or f"{first} to {last}"


def task_table(
    tasks: Sequence[Task], rows: Sequence[dict[str, str]], models: Sequence[str]
) -> Table:
    """The table of these tasks' cells, with the columns that are filled."""
    own = [x for x in dict.fromkeys(x for row in rows for x in row) if x.startswith(OWN_COLUMN)]
    numbers = []
    for name in dict.fromkeys(name for task in tasks for name in task.values):
        values = [task.values.get(name, math.nan) for task in tasks]
        if not _holds(rows, role_counted_as(name, own), values):
            numbers.append(NUMBERS + name)
            for row, value in zip(rows, values, strict=True):
                row[NUMBERS + name] = "?" if math.isnan(value) else number_text(value)
    described = ["description"] * any(row["description"] for row in rows)
    first = ["task", *described, *time_roles(models), "predecessors"]
    return table_of(rows, [*first, UNREAD, *_LATER_ROLES, *own, *numbers], len(first))


def _holds(rows: Sequence[Mapping[str, str]], role: str | None, values: list[float]) -> bool:
    """Whether the column's cells give these numbers."""
    with suppress(InputError):
        pairs = zip(rows, values, strict=True)
        return role is not None and all(
            math.isnan(value) or _amount(row.get(role, "")) == value for row, value in pairs
        )
    return False


@lru_cache(maxsize=MOST_TASKS)
def task_in(
    row: tuple[str, ...], number: int, heading: Heading
) -> tuple[Task, tuple[tuple[str, str], ...]]:
    """The task, and each faulty cell's role and cause. An edit leaves most rows in the cache."""
    cells, faults = dict(zip(heading.roles, row, strict=True)), []

    def read(role: str, parse: Callable[[str], Any], otherwise: Any = None) -> Any:
        try:
            return parse(cells[role]) if cells.get(role) else otherwise
        except InputError as error:
            faults.append((role, str(error)))
            return otherwise

    def time_in(text: str) -> float:
        return in_tasks_unit(text, heading.unit)

    timed = time_roles(models_of(heading.roles))
    fixed, barred, fixed_at = read("fixed position", lambda x: _fixed(x, heading), (None, (), ()))
    fields = {role.replace(" ", "_"): cells[role] for role in _TEXTS if role in cells}
    lists: dict[str, Any] = {role: names_in(cells[role]) for role in _LISTS if role in cells}
    task = Task(
        cells.get("task", ""),
        [read(role, time_in, 0.0) for role in timed],
        row=number,
        side=read("side", parse_side, ""),
        deviation=read("std", time_in),
        fixed=fixed,
        barred=barred,
        fixed_at=fixed_at,
        current=read("current workstation", lambda x: _current(x, heading), ""),
        operators=read("operators", _operators, 1),
        take_rate=read("take rate", lambda x: parse_take_rate(x, None, False)),
        values={name: read(role, _amount, 0.0) for name, role in heading.counted},
        labels={
            role.removeprefix(OWN_COLUMN): text
            for role, text in cells.items()
            if text and role.startswith(OWN_COLUMN)
        },
        **(fields | lists),
    )
    return task, (*faults, *_faults_of_row(cells, timed))


def _faults_of_row(cells: Mapping[str, str], timed: Sequence[str]) -> Iterator[tuple[str, str]]:
    if not any(map(cells.get, timed)):
        yield timed[0], "the time is missing"
    if cells.get(UNREAD):
        yield UNREAD, f"{cells[UNREAD]}. Mend the row, and then empty this cell"


def _amount(text: str) -> float:
    if not text.strip("-–—"):
        return 0.0
    number = parse_number(text.removesuffix("%").strip())
    return number / 100 if text.endswith("%") else number


def _operators(text: str) -> int:
    count = parse_operators(text, least=0)
    return 1 if count is None else count


def _fixed(text: str, heading: Heading) -> Fixed:
    if heading.stations is None:
        return *parse_fixed(text, {}), ()
    if set(names := names_in(text)) <= heading.stations.index.keys():
        return None, (), tuple(names)
    return ListedPlaces(heading.stations, heading.two_sided).fixed(text)


def _current(text: str, heading: Heading) -> str:
    if heading.stations is None:
        if (place := parse_current(text)) and split_place(place) is None:
            raise InputError(f"{text!r} is not a position such as 3 or 3L")
        return place
    if {text, text[:-1].rstrip()} & heading.stations.index.keys():
        return text
    return ListedPlaces(heading.stations, heading.two_sided).current(text)
