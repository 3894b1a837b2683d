"""A line and the question asked of it, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.tiers import Tiers
from jaxalb.lines.instance.crews import Crews, joined
from jaxalb.lines.instance.graph import Graph, graph_of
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
    crews: Crews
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
        tiers, sized = self.kind.tiers, self.headcount or not self.cycle_time
        if self.crews.counted and self.kind.width == 1:
            tiers = (("workers",), ("copies",), ("variance",))
        if sized:
            tiers = tiers[1:] if self.cycle_time else (("cycle_time",), *tiers[1:])
        if any(self.places):
            names = [x for tier in tiers for x in tier if x != "copies" or self.crews.most > 1]
            tiers = ((*names[: 1 if sized else 2], "moved"),)
        return self.minimize or tiers

    @property
    def headcount(self) -> int | None:
        """The number of workers, where it is given."""
        return self.stations or self.crews.total

    @cached_property
    def graph(self) -> Graph:
        pairs = list(enumerate(zip(self.line_of, self.tasks, strict=True)))
        index = {(line, task.id): i for i, (line, task) in pairs}
        return graph_of([[index[line, x] for x in task.predecessors] for _, (line, task) in pairs])

    @property
    def directions(self) -> list[Graph]:
        """The graph as each end of the line meets it: a U is built from both."""
        return [self.graph, self.graph.mirror][: 1 + self.kind.folded]

    @cached_property
    def _channels(self) -> list[list[Fraction]]:
        return channel_times(self.tables, self.mixes, self.mix_rule == "peak")

    @cached_property
    def _exact_times(self) -> list[list[list[Any]]]:
        return self.crews.times(self.tables[0], self._channels)

    @cached_property
    def crew_times(self) -> Float[np.ndarray, "people channels tasks"]:
        """Infinite where a person cannot do a task. Nameless workers are one person."""
        return np.nan_to_num(np.array(self._exact_times, float), nan=np.inf)

    @cached_property
    def margins(self) -> Float[np.ndarray, "people channels tasks"]:
        """What each task alone needs beyond its time. A deviation scales as the time does."""
        weighted, times = np.array(self._channels[0], float), self.crew_times
        scaled = np.isfinite(times) & (weighted > 0)
        ratio = np.divide(times, weighted, out=1.0 * np.isfinite(times), where=scaled)
        return self.crews.z * np.array([task.deviation or 0 for task in self.tasks]) * ratio

    def paces_alone(self, tasks: Sequence[int]) -> Float[np.ndarray, "people channels"]:
        """The shortest cycle in which each person could do these tasks, margin included."""
        return self.crew_times[..., tasks].sum(2) + np.linalg.norm(self.margins[..., tasks], axis=2)

    def least_pace(self, tasks: Sequence[int]) -> float:
        """No crew keeps a shorter cycle on these tasks."""
        alone, most = self.paces_alone(tasks), self.crews.most
        return float((joined(np.sort(alone, 0)[:most]) if self.crews.staff else alone / most).max())

    @cached_property
    def crew_ticks(self) -> Ticks:
        """By person, channel and task. What a person cannot do has the least time of the others."""
        people, crews = self._exact_times, self.crews
        best = self.crew_times[:, 0].argmin(0).tolist() if crews.staff else []
        rows = [
            [people[best[task]][channel][task] if x is None else x for task, x in enumerate(times)]
            for own in people
            for channel, times in enumerate(own)
        ]
        fine = self.learning_rate < 1 or crews.most > 1 or crews.z > 0
        margin = float(np.linalg.norm(self.margins, axis=2).max()) if crews.z else 0
        ticks = to_ticks(rows, self.cycle_time, fine, not crews.flags, margin, crews.most)
        up, down = (x.reshape(len(people), -1, self.size) for x in ticks[:2])
        return ticks._replace(up=up, down=down)

    @cached_property
    def ticks(self) -> Ticks:
        """The least times, by channel and task."""
        ticks = self.crew_ticks
        return ticks._replace(up=ticks.up.min(0), down=ticks.down.min(0))

    def name(self, task: int) -> str:
        line = f" of line {self.line_of[task] + 1}" if self.kind.lines > 1 else ""
        return f"{self.tasks[task].id!r}{line}"

    def place_of(self, task: int) -> str:
        return self.tables[self.line_of[task]].place_of(self.tasks[task])

    def labelled(self, column: str, least: int = 2) -> list[list[int]]:
        """The sets of so many or more tasks that share a label in a column."""
        sets: dict[str, list[int]] = {}
        for index, task in enumerate(self.tasks):
            sets.setdefault(getattr(task, column), []).append(index)
        return [tasks for label, tasks in sets.items() if label and len(tasks) >= least]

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
            **self.crews.describe(self.tables[0]),
            "lines": lines,
        } | ({"unit": unit} if unit else {})


def _describe(task: Task) -> dict[str, Any]:
    place = split_place(task.current)
    texts = "description", "side", "together", "apart", "machine"
    optional = {name: getattr(task, name) for name in texts}
    optional.update(fixed=list(task.fixed or ()), current=place and f"{place[0]}{place[1]}")
    optional.update(barred=sorted({int(position) for position in task.barred}))
    return {
        "id": task.id,
        "times": [float(time) for time in task.times],
        "predecessors": list(dict.fromkeys(task.predecessors)),
        **{name: value for name, value in optional.items() if value},
        **({} if task.deviation is None else {"deviation": float(task.deviation)}),
    }
