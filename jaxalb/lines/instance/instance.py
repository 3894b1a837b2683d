"""A line and the question asked of it, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from jaxalb.core.tiers import Tiers
from jaxalb.lines.instance.graph import Graph
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.tasks import Task, Tasks, split_place
from jaxalb.lines.instance.ticks import Ticks, channel_times, to_ticks


@dataclass(frozen=True, eq=False)
class Instance:
    """Checked tables and options. Tasks are numbered from 0, through one table after the other."""

    kind: Kind
    tables: tuple[Tasks, ...]
    cycle_time: float | None
    stations: int | None
    learning_rate: float
    mixes: list[list[float]]  # each line's shares of its models
    mix_rule: str
    decoder: str | None  # None where the user left it open
    minimize: Tiers | None
    options: Mapping[str, Any]  # the keywords that features read for themselves

    @cached_property
    def tasks(self) -> list[Task]:
        return [task for table in self.tables for task in table.rows]

    @cached_property
    def line_of(self) -> list[int]:
        return [line for line, table in enumerate(self.tables) for _ in table.rows]

    @property
    def size(self) -> int:
        return len(self.tasks)

    @cached_property
    def places(self) -> list[tuple[int, str] | None]:
        """Each task's place today, as a position and a letter."""
        return [split_place(task.current) for task in self.tasks]

    @cached_property
    def tiers(self) -> Tiers:
        tiers = self.kind.tiers
        if self.stations:
            tiers = (("variance",),) if self.cycle_time else (("cycle_time",), ("variance",))
        if any(self.places):
            names = [name for tier in tiers for name in tier]
            tiers = ((*names[: 1 if self.stations else 2], "moved"),)
        return self.minimize or tiers

    @cached_property
    def graph(self) -> Graph:
        pairs = list(enumerate(zip(self.line_of, self.tasks, strict=True)))
        index = {(line, task.id): i for i, (line, task) in pairs}
        arcs = [(index[line, other], i) for i, (line, task) in pairs for other in task.predecessors]
        return Graph(self.size, arcs)

    @property
    def directions(self) -> list[Graph]:
        """The graph as each end of the line meets it: a U is built from both."""
        return [self.graph, self.graph.mirror][: 1 + self.kind.folded]

    @cached_property
    def ticks(self) -> Ticks:
        times = channel_times(self.tables, self.mixes, self.mix_rule == "peak")
        return to_ticks(times, self.cycle_time, fine=self.learning_rate < 1, wide=True)

    def name(self, task: int) -> str:
        line = f" of line {self.line_of[task] + 1}" if self.kind.lines > 1 else ""
        return f"{self.tasks[task].id!r}{line}"

    def place_of(self, task: int) -> str:
        return self.tables[self.line_of[task]].place_of(self.tasks[task])

    def labelled(self, column: str) -> list[list[int]]:
        """The sets of two or more tasks that share a label in a column."""
        sets: dict[str, list[int]] = {}
        for index, task in enumerate(self.tasks):
            sets.setdefault(getattr(task, column), []).append(index)
        return [tasks for label, tasks in sets.items() if label and len(tasks) > 1]

    def describe(self) -> dict[str, Any]:
        """The `problem` of a result file."""
        lines = [
            {
                "source": table.source,
                "models": list(table.models),
                "mix": mix,
                "tasks": [_describe(task) for task in table.rows],
            }
            for table, mix in zip(self.tables, self.mixes, strict=True)
        ]
        unit = max(table.unit for table in self.tables)
        return {
            "kind": self.kind.name,
            "cycle_time": self.cycle_time,
            "stations": self.stations,
            "learning_rate": self.learning_rate,
            "mix_rule": self.mix_rule,
            "decoder": self.decoder or "fill",
            "tiers": [list(tier) for tier in self.tiers],
            "lines": lines,
        } | ({"unit": unit} if unit else {})


def _describe(task: Task) -> dict[str, Any]:
    place = split_place(task.current)
    optional = {name: getattr(task, name) for name in ("description", "side", "together", "apart")}
    optional.update(fixed=list(task.fixed or ()), current=place and f"{place[0]}{place[1]}")
    return {
        "id": task.id,
        "times": [float(time) for time in task.times],
        "predecessors": list(dict.fromkeys(task.predecessors)),
        **{name: value for name, value in optional.items() if value},
        **({} if task.deviation is None else {"deviation": float(task.deviation)}),
    }
