"""A task table as the user wrote it, and what can be wrong with one."""

import itertools
import math
import numbers
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.core.settings import choice, instance, whole
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.stations import StationList

MOST_TASKS = 16_000  # a priority and a task share one 32-bit key in the decoder
MOST_MODELS = 64
LONGEST_TIME = 1e12
# Days are never converted to or from another unit: a working day has no fixed length.
UNIT_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_MOST_FAULTS_SHOWN = 200
_FAR_CYCLE = 20  # times all the work
_LISTS_OF_NAMES = ("zone", "blocks", "equipment", "fixed_at")
_PLACE = re.compile(r"(\d{1,5})\s*([A-Za-z]?)")


@dataclass(frozen=True)
class Task:
    """A row of a task table, such as `Task("pack", [4.0], ["close", "label"])`.

    Attributes:
        times: One for each model.
        side: L, R, E, or blank for either.
        together: A label. Tasks with the same one share a workstation.
        apart: A label. Tasks with the same one are on different workstations.
        fixed: The first and last position allowed.
        current: Today's place: a position or a listed station's name, with a letter where it has
            several workstations.
        row: In the file, for messages; 0 if there is no file.
        deviation: The standard deviation of the time, in the table's unit.
        values: The table's other numeric columns by header. NaN stands for a cell that holds text.
        machine: The type that it needs; blank for hand work.
        barred: The positions inside `fixed` that are not allowed.
        zone: The zones of the piece that it occupies.
        blocks: The zones in which nobody can work meanwhile.
        equipment: What its station must have. It is a rule only with a station list.
        operators: How many it needs from start to end; 0 if it runs alone.
        line: The label of its feeder; blank on the main line.
        option: The name of the option that it belongs to.
        take_rate: The share of the pieces that need it, from 0 to 1; None for all.
        current_worker: Who does it today: people of the staff, or a label for a station's operator.
        fixed_at: The names of the listed stations at which it may stand.
        labels: The table's other columns as text, by header. Set-ups look their column up here.
    """

    id: str
    times: Sequence[float]
    predecessors: Sequence[str] = ()
    description: str = ""
    side: str = ""
    together: str = ""
    apart: str = ""
    fixed: tuple[int, int] | None = None
    current: str = ""
    row: int = 0
    deviation: float | None = None
    values: Mapping[str, float] = field(default_factory=dict, hash=False)
    machine: str = ""
    barred: Sequence[int] = ()
    zone: Sequence[str] = ()
    blocks: Sequence[str] = ()
    equipment: Sequence[str] = ()
    operators: int = 1
    line: str = ""
    option: str = ""
    take_rate: float | None = None
    current_worker: str = ""
    fixed_at: Sequence[str] = ()
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name in ("times", "predecessors", "barred", *_LISTS_OF_NAMES):
            given = getattr(self, name)
            if isinstance(given, str) or not isinstance(given, Iterable):
                raise InputError(f"task {self.id!r}: {name} must be a list, such as [{given!r}]")
            object.__setattr__(self, name, tuple(given))
        object.__setattr__(self, "values", dict(instance("values", self.values, Mapping)))
        object.__setattr__(self, "labels", dict(instance("labels", self.labels, Mapping)))


class Fault(NamedTuple):
    row: int  # 0 if it belongs to no row
    cause: str


@dataclass(frozen=True)
class Tasks:
    """A sound task table. Tasks are numbered in this order.

    `models` is empty for a line with one unnamed model. `unit` is that of the times, where it is
    known: s, min, h or d. `cycle_time` and `stations` are those that the file states, if any.
    So are `limits`, on a workstation's sum of a column. `own_rules` says that the labels and limits
    were made from an .alb file's sections, and mean nothing to another table. `station_list`,
    `setups`, `changeovers` and `mix` are those that the file itself holds.

    Examples:
        >>> rows = [jaxalb.Task("base", [4.5]), jaxalb.Task("motor", [6], predecessors=["base"])]
        >>> len(jaxalb.Tasks(rows, unit="s"))
        2
    """

    rows: Sequence[Task]
    models: Sequence[str] = ()
    cycle_time: float | None = None
    source: str = "tasks"
    unit: str = ""
    stations: int | None = None
    limits: Mapping[str, float] = field(default_factory=dict, hash=False)
    own_rules: bool = False
    station_list: StationList | None = None
    setups: Sequence[SetupMatrix] = field(default=(), hash=False)
    changeovers: Mapping[str, float] = field(default_factory=dict, hash=False)
    mix: Mapping[str, float] = field(default_factory=dict, hash=False)
    # A reader's last step, which needs to know the line: its kind, list, limits and staff.
    settle: Callable[..., "Tasks"] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", tuple(instance("rows", row, Task) for row in self.rows))
        object.__setattr__(self, "models", tuple(self.models))
        matrices = tuple(instance("setups", matrix, SetupMatrix) for matrix in self.setups)
        object.__setattr__(self, "setups", matrices)
        instance("changeovers", self.changeovers, Mapping)
        instance("mix", self.mix, Mapping)
        if self.station_list is not None:
            instance("station_list", self.station_list, StationList)
        if self.unit:
            choice("unit", self.unit, UNIT_SECONDS)
        if self.stations is not None:
            whole("stations", self.stations)
        refuse(self.source, find_faults(self.rows, self.models))

    def __len__(self) -> int:
        return len(self.rows)

    def place_of(self, task: Task) -> str:
        return f"{self.source}, row {task.row}" if task.row else self.source


def split_place(place: str) -> tuple[int, str] | None:
    """A current workstation such as `3` or `3L` as its position and its letter."""
    match = _PLACE.fullmatch(place)
    return (int(match[1]), match[2].upper()) if match and int(match[1]) > 0 else None


def operator_labels(text: str, repeats: bool = False) -> list[str]:
    """Today's operators of a task, from `A`, `A; B` or `Ann / Bo`."""
    labels = filter(None, map(str.strip, re.split(r"[;,]| / ", text)))
    return list(labels if repeats else dict.fromkeys(labels))


def span_of(positions: Collection[int]) -> tuple[tuple[int, int], tuple[int, ...]]:
    """The `fixed` and the `barred` of a task that may stand at just these positions."""
    first, last = min(positions), max(positions)
    return (first, last), tuple(sorted(set(range(first, last)).difference(positions)))


def positions_text(fixed: Sequence[int], barred: Collection[int]) -> str:
    """`3`, `2 to 4` or `1; 3 to 5`, which no spreadsheet takes for a date or a decimal."""
    ends = [fixed[0] - 1, *sorted(barred), fixed[1] + 1]
    runs = [(a + 1, b - 1) for a, b in itertools.pairwise(ends) if b - a > 1]
    return "; ".join(str(first) if first == last else f"{first} to {last}" for first, last in runs)


def warn_of_far_cycle(tables: Sequence[Tasks], cycle_time: float | None) -> None:
    """A cycle that holds all the work many times over is more likely a slip than a question."""
    work = math.fsum(max(task.times) for table in tables for task in table.rows)
    if cycle_time and 0 < _FAR_CYCLE * work <= cycle_time:
        warn(
            f"the cycle time {cycle_time:.10g} is far above all the work, which is {work:.6g}; "
            "it must be one number, in the unit of the tasks"
        )


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)


def refuse(source: str, faults: Sequence[Fault], advice: str = "") -> None:
    """Raise one error that lists all the faults by row."""
    lines = [
        f"{source}, row {row}: {cause}" if row else f"{source}: {cause}"
        for row, cause in sorted(faults, key=lambda fault: fault.row)
    ]
    if len(lines) > _MOST_FAULTS_SHOWN:
        lines[_MOST_FAULTS_SHOWN:] = [f"and {len(lines) - _MOST_FAULTS_SHOWN} more faults"]
    if lines:
        raise InputError("\n".join([*lines, advice]).strip())


def refuse_malformed_places(table: Tasks) -> None:
    """Without a station list, today's places are positions."""
    faults = []
    for task in table.rows:
        if task.current and split_place(task.current) is None:
            rule = f"the current workstation of task {task.id!r} must be a position such as 3 or 3L"
            faults.append(Fault(task.row, f"{rule}, not {task.current!r}"))
    refuse(table.source, faults)


def find_faults(rows: Sequence[Task], models: Sequence[str] = ()) -> list[Fault]:
    if not rows:
        return [Fault(0, "there are no tasks")]
    if len(rows) > MOST_TASKS:
        return [Fault(0, f"{len(rows):,} tasks are more than the limit of {MOST_TASKS:,}")]
    if len(models) > MOST_MODELS:
        return [Fault(0, f"{len(models)} models are more than the limit of {MOST_MODELS}")]
    faults = [Fault(0, f"model {m!r} is named twice") for m in set(models) if models.count(m) > 1]
    first: dict[str, Task] = {}
    for task in rows:
        if task.id in first:
            where = f" (first in row {first[task.id].row})" if first[task.id].row else ""
            faults.append(Fault(task.row, f"task id {task.id!r} is repeated{where}"))
        first.setdefault(task.id, task)
    for task in rows:
        faults += [Fault(task.row, cause) for cause in _causes(task, first, max(1, len(models)))]
    return faults + _loop(first)


def _causes(task: Task, known: dict[str, Task], models: int) -> list[str]:
    name = f"task {task.id!r}"
    causes = []
    if not isinstance(task.id, str):
        causes.append(f"a task id must be text, not {task.id!r}")
    elif not task.id:
        causes.append("the task id is missing")
    if len(task.times) != models:
        causes.append(f"{name} has {len(task.times)} times for {models} models")
    for time in task.times:
        if not isinstance(time, numbers.Real):
            causes.append(f"the time of {name} must be a number, not {time!r}")
        elif not math.isfinite(time) or float(time) > LONGEST_TIME:
            causes.append(f"the time of {name} must be a number up to 1e12, not {time:g}")
        elif time < 0:
            causes.append(f"{name} has the negative time {time:g}")
    if task.deviation is not None and not (
        isinstance(task.deviation, numbers.Real) and 0 <= float(task.deviation) <= LONGEST_TIME
    ):
        causes.append(f"the deviation of {name} must be from 0 to 1e12, not {task.deviation!r}")
    for other in task.predecessors:
        if other == task.id:
            causes.append(f"{name} is its own predecessor (loop {other} -> {other})")
        elif other not in known:
            causes.append(f"{name} has the unknown predecessor {other!r}")
    if not isinstance(task.machine, str):
        causes.append(f"the machine type of {name} must be text, not {task.machine!r}")
    if task.side not in ("", "L", "R", "E"):
        causes.append(f"{name} has the unknown side {task.side!r}; use L, R or E")
    if task.fixed is not None and not 1 <= task.fixed[0] <= task.fixed[1]:
        causes.append(f"the fixed position of {name} must count from 1, with the lower end first")
    first, last = task.fixed or (0, 0)
    if not all(isinstance(x, numbers.Integral) and first < int(x) < last for x in task.barred):
        causes.append(f"the barred positions of {name} must lie inside its fixed range")
    return causes + _station_causes(task)


def _station_causes(task: Task) -> list[str]:
    name = f"task {task.id!r}"
    causes = []
    for field_name in ("current", "line", "option", "current_worker"):
        if not isinstance(text := getattr(task, field_name), str):
            causes.append(f"{field_name} of {name} must be text, not {text!r}")
    for field_name in _LISTS_OF_NAMES:
        if not all(isinstance(x, str) and x for x in getattr(task, field_name)):
            causes.append(f"{field_name} of {name} must be a list of names")
    if not all(isinstance(x, str) for pair in task.labels.items() for x in pair):
        causes.append(f"the labels of {name} must be text")
    if not (isinstance(task.operators, numbers.Integral) and task.operators >= 0):
        causes.append(f"{name} needs a whole number of operators from 0, not {task.operators!r}")
    if task.take_rate is not None and not (
        isinstance(task.take_rate, numbers.Real) and 0 <= float(task.take_rate) <= 1
    ):
        form = "from 0 to 1, such as 0.4 or 40%"
        causes.append(f"the take rate of {name} must be {form}, not {task.take_rate!r}")
    return causes


def _loop(tasks: dict[str, Task]) -> list[Fault]:
    listed: set[str] = set()
    for name, task in tasks.items():
        if not listed.issuperset(task.predecessors):
            break
        listed.add(name)
    else:
        return []  # every task stands below its predecessors
    graph = {
        name: [other for other in task.predecessors if other in tasks and other != name]
        for name, task in tasks.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        loop = error.args[1]
        rows = sorted({tasks[name].row for name in loop} - {0})
        where = f" (rows {', '.join(map(str, rows))})" if rows else ""
        return [Fault(rows[0] if rows else 0, f"precedence loop {' -> '.join(loop)}{where}")]
    return []
