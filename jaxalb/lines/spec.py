"""A line problem on the host: the user's tables and options, checked, as a result file has them."""

import math
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.core.settings import choice, instance, number, positive, whole
from jaxalb.core.tiers import Tiers, as_tiers
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.tasks import MOST_TASKS, Fault, Task, Tasks, refuse, split_place
from jaxalb.lines.instance.ticks import Ticks, channel_times, meant, to_ticks
from jaxalb.lines.objectives import OBJECTIVES

Mix = Mapping[str, float]
_MOST_CHANNELS = 256


class Spec:
    def __init__(
        self,
        shape: Kind,
        tables: Sequence[Tasks],
        cycle_time: float | None,
        stations: int | None,
        learning_rate: float,
        mix: Mix | Sequence[Mix | None] | None,
        mix_rule: str,
        decoder: str,
        minimize: Sequence[str | Sequence[str]] | None,
    ) -> None:
        for table in tables:
            instance("tasks", table, Tasks, "read_tasks gives one, and so does Tasks(rows)")
        self.shape, self.tables = shape, tables
        self.tasks = [task for table in tables for task in table.rows]
        self.line_of = [line for line, table in enumerate(tables) for _ in table.rows]
        if len(self.tasks) > MOST_TASKS:
            raise InputError(f"the two lines have more than the limit of {MOST_TASKS:,} tasks")
        if len(units := {table.unit for table in tables} - {""}) > 1:
            each = " and ".join(f"{table.source} is in {table.unit}" for table in tables)
            raise InputError(f"{each}: write the times of both in one unit")
        self.unit = min(units, default="")
        if cycle_time is None and stations is None and shape.width == 1:
            stations = tables[0].stations
        self.stations = None if stations is None else whole("stations", stations)
        if self.stations and shape.width > 1:
            raise InputError(
                f"stations: a {shape.name} line takes a cycle time, not a number of them"
            )
        self.cycle_time = self._cycle_time(cycle_time)
        self.learning_rate = checked_learning_rate("the learning rate", learning_rate)
        if self.learns and (shape.folded or shape.lines > 1):
            raise InputError(f"learning is for straight and two-sided lines, not {shape.name} ones")
        self.mixes = _mixes(tables, mix)
        self.mix_rule = choice("the mix rule", mix_rule, ("average", "peak"))
        self.decoder = choice("the decoder", decoder, ("fill", "sequence"))
        self.places = self._places()
        self.tiers = self._tiers(minimize)
        self._warn_of_unused()
        self._refuse_long_tasks()

    @property
    def learns(self) -> bool:
        return self.learning_rate < 1

    @property
    def size(self) -> int:
        return len(self.tasks)

    def name(self, task: int) -> str:
        line = f" of line {self.line_of[task] + 1}" if self.shape.lines > 1 else ""
        return f"{self.tasks[task].id!r}{line}"

    def place_of(self, task: int) -> str:
        return self.tables[self.line_of[task]].place_of(self.tasks[task])

    @cached_property
    def graph(self) -> Graph:
        pairs = list(enumerate(zip(self.line_of, self.tasks, strict=True)))
        index = {(line, task.id): i for i, (line, task) in pairs}
        arcs = [(index[line, other], i) for i, (line, task) in pairs for other in task.predecessors]
        return Graph(self.size, arcs)

    @cached_property
    def ticks(self) -> Ticks:
        peak = self.mix_rule == "peak"
        if peak and math.prod(map(len, self.mixes)) > _MOST_CHANNELS:
            raise InputError(f"the mix rule peak takes at most {_MOST_CHANNELS} pairs of models")
        times = channel_times(self.document["lines"], peak)
        return to_ticks(times, self.cycle_time, self.learns)

    def labelled(self, column: str) -> list[list[int]]:
        """The sets of two or more tasks that share a label in `together` or `apart`."""
        sets: dict[str, list[int]] = {}
        for index, task in enumerate(self.tasks):
            sets.setdefault(getattr(task, column), []).append(index)
        return [tasks for label, tasks in sets.items() if label and len(tasks) > 1]

    @cached_property
    def document(self) -> dict[str, Any]:
        described = [_describe(*pair) for pair in zip(self.tasks, self.places, strict=True)]
        lines = [
            {
                "source": table.source,
                "models": list(table.models),
                "mix": mix,
                "tasks": [
                    t for t, owner in zip(described, self.line_of, strict=True) if owner == line
                ],
            }
            for line, (table, mix) in enumerate(zip(self.tables, self.mixes, strict=True))
        ]
        return {
            "kind": self.shape.name,
            "cycle_time": self.cycle_time,
            "stations": self.stations,
            "learning_rate": self.learning_rate,
            "mix_rule": self.mix_rule,
            "decoder": self.decoder,
            "tiers": [list(tier) for tier in self.tiers],
            "lines": lines,
        } | ({"unit": self.unit} if self.unit else {})

    def _cycle_time(self, given: float | None) -> float | None:
        if given is not None:
            return positive("the cycle time", given)
        if self.stations:
            return None
        stated = {table.cycle_time for table in self.tables} - {None}
        sources = " and ".join(table.source for table in self.tables)
        if len(stated) > 1:
            raise InputError(f"{sources} state different cycle times: give one (--cycle-time)")
        if not stated:
            other = ", or a number of workstations (--stations)" if self.shape.width == 1 else ""
            raise InputError(f"{sources}: no cycle time: give one (--cycle-time){other}")
        return positive(f"{sources}: the cycle time", stated.pop())

    def _places(self) -> list[tuple[int, str] | None]:
        """Today's places, with positions counted from 1 without gaps."""
        places = [split_place(task.current) for task in self.tasks]
        written = sorted({place[0] for place in places if place})
        letters = ("", "L", "R") if self.shape.sided else ("",) if self.shape.width == 1 else None
        for index, place in enumerate(places):
            if place and letters and place[1] not in letters:
                form = "a position, with L or R" if self.shape.sided else "a position alone"
                raise InputError(
                    f"{self.place_of(index)}: the current workstation on a {self.shape.name} "
                    f"line is {form}, not {self.tasks[index].current!r}"
                )
        if not written or written[-1] == len(written):
            return places
        _warn(f"today's positions have gaps, and are counted again from 1 to {len(written)}")
        counted = {position: index for index, position in enumerate(written, 1)}
        return [place and (counted[place[0]], place[1]) for place in places]

    def _tiers(self, minimize: Sequence[str | Sequence[str]] | None) -> Tiers:
        rebalancing = any(self.places)
        if minimize is not None:
            tiers = as_tiers(minimize, list(OBJECTIVES))
            if not rebalancing and any("moved" in tier for tier in tiers):
                raise InputError("minimize: 'moved' needs the column 'current workstation'")
            return tiers
        tiers = self.shape.tiers
        if self.stations:
            tiers = (("variance",),) if self.cycle_time else (("cycle_time",), ("variance",))
        if not rebalancing:
            return tiers
        names = [name for tier in tiers for name in tier]
        return ((*names[: 1 if self.stations else 2], "moved"),)

    def _warn_of_unused(self) -> None:
        for table in self.tables:
            if not self.shape.sided and any(task.side for task in table.rows):
                cause = f"the side column has no effect on a {self.shape.name} line"
                _warn(f"{table.source}: {cause}; it is for --line two-sided")
        if self.mix_rule == "peak" and all(len(mix) == 1 for mix in self.mixes):
            _warn("the mix rule peak has no effect on a line with one model")
        for column in ("together", "apart"):
            shared = {task for tasks in self.labelled(column) for task in tasks}
            for index, task in enumerate(self.tasks):
                if getattr(task, column) and index not in shared:
                    label = f"the {column} label {getattr(task, column)!r}"
                    _warn(f"{self.place_of(index)}: no other task has {label}, so it sets no rule")

    def _refuse_long_tasks(self) -> None:
        """With learning, only a task without predecessors is sure to take its full time."""
        up, _, cycle, scale = self.ticks
        if cycle is None:
            return
        for line, table in enumerate(self.tables):
            faults = [
                Fault(task.row, _too_long(task, float(longest / scale), self.cycle_time))
                for task, owner, longest in zip(
                    self.tasks, self.line_of, up.max(0).tolist(), strict=True
                )
                if owner == line and longest > cycle and not (self.learns and task.predecessors)
            ]
            unit = table.unit or "their unit"
            advice = f"Most tasks are too long: is the cycle time in {unit}?"
            refuse(table.source, faults, advice * (len(faults) > max(2, len(table) / 2)))


def checked_learning_rate(name: str, value: Any) -> float:
    if not 0 < (rate := number(name, value)) <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, not {rate:g}")
    return rate


def _too_long(task: Task, time: float, cycle_time: float | None) -> str:
    return f"task {task.id!r} takes {time:.10g}, longer than the cycle time {cycle_time:.10g}"


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)


def _describe(task: Task, place: tuple[int, str] | None) -> dict[str, Any]:
    optional = {
        "description": task.description,
        "side": task.side,
        "together": task.together,
        "apart": task.apart,
        "fixed": task.fixed and list(task.fixed),
        "current": place and f"{place[0]}{place[1]}",
    }
    return {
        "id": task.id,
        "times": [float(time) for time in task.times],
        "predecessors": list(dict.fromkeys(task.predecessors)),
        **{name: value for name, value in optional.items() if value},
        **({} if task.deviation is None else {"deviation": float(task.deviation)}),
    }


def _mixes(tables: Sequence[Tasks], mix: Mix | Sequence[Mix | None] | None) -> list[list[float]]:
    """Each line's shares, which sum to 1. One mix for two lines names the models of both."""
    if mix is None or isinstance(mix, Mapping):
        _refuse_unknown_models(mix or {}, tables)
        mixes = [mix if set(mix or ()) & set(table.models) else None for table in tables]
    elif len(mix) == len(tables) and all(m is None or isinstance(m, Mapping) for m in mix):
        mixes = list(mix)
        for one, table in zip(mixes, tables, strict=True):
            _refuse_unknown_models(one or {}, [table])
    else:
        raise InputError("the mix must map models to shares, or be one such mapping for each line")
    return [_shares(table, one) for table, one in zip(tables, mixes, strict=True)]


def _refuse_unknown_models(mix: Mix, tables: Sequence[Tasks]) -> None:
    known = list(dict.fromkeys(model for table in tables for model in table.models))
    for model in mix:
        if model not in known:
            sources = " or ".join(table.source for table in tables)
            has = f"its models are {', '.join(known)}" if known else "it has no 'time NAME' columns"
            raise InputError(f"the mix names {model!r}, which is no model of {sources}; {has}")


def _shares(table: Tasks, mix: Mix | None) -> list[float]:
    if not mix:
        return [1 / max(1, len(table.models))] * max(1, len(table.models))
    shares = [meant(number(f"the mix share of {m!r}", mix.get(m, 0), 0)) for m in table.models]
    if not sum(shares):
        raise InputError(f"the mix of {table.source} sums to 0")
    if left_out := [model for model in table.models if model not in mix]:
        _warn(f"the mix leaves out {', '.join(left_out)} of {table.source}, so the share is 0")
    return [float(share / sum(shares)) for share in shares]
