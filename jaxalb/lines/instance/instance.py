"""A line and the question asked of it, as plain data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.core.tiers import Tiers
from jaxalb.lines.instance.crews import Crews, joined
from jaxalb.lines.instance.describing import describe_task
from jaxalb.lines.instance.graph import Graph, graph_of
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.listed import conditions, place_in
from jaxalb.lines.instance.options import KERNEL_RULES
from jaxalb.lines.instance.people import todays_places
from jaxalb.lines.instance.resources import Resources, resources_of
from jaxalb.lines.instance.setup_times import SetupTicks
from jaxalb.lines.instance.station_rules import StationRules
from jaxalb.lines.instance.stations import MOST_OPERATORS, StationList
from jaxalb.lines.instance.tasks import Task, Tasks, operator_labels, split_place
from jaxalb.lines.instance.ticks import Ticks, channel_times, has_options, standard_times, to_ticks


@dataclass(frozen=True, eq=False)
class Instance:
    """Checked tables and options. Tasks are numbered from 0, through one table after the other."""

    kind: Kind
    tables: tuple[Tasks, ...]
    cycle_time: float | None
    stations: int | None  # exactly so many workstations
    learning_rate: float
    mixes: list[list[float]]  # each line's shares of its models
    mix_rule: str
    decoder: str | None  # None where the user left it open
    minimize: Tiers | None
    crews: Crews
    options: Mapping[str, Any]  # the keywords that features read for themselves
    rules: StationRules = field(default_factory=StationRules)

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
        if stations := self.station_list:
            texts = [task.current for task in self.tasks]
            return [place_in(stations, self.kind, text) if text else None for text in texts]
        return [split_place(task.current) for task in self.tasks]

    @property
    def todays_positions(self) -> list[int]:
        """0 for a task that has no place today."""
        return [place[0] if place else 0 for place in self.places]

    @cached_property
    def bolted(self) -> bool:
        """Whether stations keep their numbers, so that any other station is a move."""
        return bool(self.station_list) or any(task.fixed for task in self.tasks)

    @cached_property
    def todays_people(self) -> dict[str, int]:
        """Today's position of each person who has one, present or not."""
        return todays_places(self.tasks, self.todays_positions, self.crews.everybody)

    @cached_property
    def todays_posts(self) -> list[int] | None:
        """For each who is present, today's position or 0 for off the line. None if not known."""
        if not self.todays_people:
            return None
        return [self.todays_people.get(name, 0) for name in self.crews.staff or ()]

    @property
    def most_changes(self) -> int | None:
        """The most tasks moved and people reassigned, together."""
        most = self.options.get("max_moves")
        return None if most is None else int(most)

    @cached_property
    def kernel_rules(self) -> list[str]:
        """The flags of the given options whose rules only the kernels keep."""
        return [flag for name, flag in KERNEL_RULES.items() if self.options.get(name) is not None]

    @cached_property
    def scheduled_stations(self) -> bool:
        """Whether the line has listed stations, set-ups, or operators beyond a plain two sides.

        One of `kernel_rules` counts as set-ups do.
        """
        if self.station_list or self.rules.setups or self.kernel_rules:
            return True
        if not self.kind.sided:
            return self.kind.manned
        has_rules = any(task.zone or task.blocks or task.operators != 1 for task in self.tasks)
        return bool(has_rules or self.most_positions or self.most_workstations)

    @property
    def station_list(self) -> StationList | None:
        return self.rules.station_list

    @property
    def flow(self) -> list[int]:
        """The listed stations in an order in which no task stands before a predecessor."""
        return self.station_list.flow if self.station_list else []

    @cached_property
    def operator_room(self) -> list[int]:
        """The most operators at each listed station."""
        stations = self.station_list.rows if self.station_list else ()
        return [self.rules.room(self.kind, station) for station in stations]

    @property
    def most_operators(self) -> int:
        """At any one station."""
        return max(self.operator_room, default=self.rules.room(self.kind))

    @property
    def most_positions(self) -> int | None:
        """The most stations in use on a two-sided or multi-manned line."""
        return self.rules.most_positions

    @property
    def most_workstations(self) -> int | None:
        """The most operators in all on a two-sided or multi-manned line."""
        return self.rules.most_workstations

    @cached_property
    def operators_needed(self) -> Int[np.ndarray, " tasks"]:
        counts = [task.operators if self.kind.manned else 1 for task in self.tasks]
        return np.array([min(count, MOST_OPERATORS + 1) for count in counts], np.int32)

    @cached_property
    def allowed(self) -> Bool[np.ndarray, "tasks stations"] | None:
        """The listed stations that each task may take, whatever the other tasks do."""
        if not (stations := self.station_list):
            return None
        pairs = zip(self.tasks, self.operators_needed.tolist(), strict=True)
        met = (conditions(task, needed, stations, self.operator_room) for task, needed in pairs)
        return np.array([np.all(list(own.values()), 0) for own in met])

    @cached_property
    def _resources(self) -> Resources:
        manned = self.kind.manned
        return resources_of(self.tasks, manned, manned and bool(self.station_list))

    @property
    def occupied(self) -> list[list[int]]:
        """For each task, the zones and pieces of equipment that it occupies, as numbers."""
        return self._resources.occupied

    @property
    def hindered(self) -> list[list[int]]:
        """For each task, the further zones that it blocks."""
        return self._resources.hindered

    @cached_property
    def todays_team(self) -> list[list[int]]:
        """Each task's operators within today's station, from 0; none where they are not stated."""
        teams: list[list[int]] = [[] for _ in self.tasks]
        numbers: dict[int, dict[str, int]] = {}  # by position and label
        for index, (task, place) in enumerate(zip(self.tasks, self.places, strict=True)):
            if not (place and self.kind.manned and task.operators):
                continue
            if self.kind.sided:
                teams[index] = ["LR".index(place[1])] if place[1] else []
                continue
            known = numbers.setdefault(place[0], {})
            labels = operator_labels(task.current_worker or place[1])
            teams[index] = [known.setdefault(label, len(known)) for label in labels]
        return teams

    @property
    def todays_operator(self) -> Int[np.ndarray, " tasks"]:
        """The first of today's team, by whom a move is counted, or -1."""
        return np.array([team[0] if team else -1 for team in self.todays_team], np.int32)

    @cached_property
    def tiers(self) -> Tiers:
        tiers, sized = self.kind.tiers, self.headcount or not self.cycle_time
        if self.crews.counted and self.kind.width == 1 and not self.kind.manned:
            tiers = (("workers",), ("copies",), ("variance",))
        stations_are_free = self.cycle_time and not (self.station_list or self.most_positions)
        if self.kind.manned and not self.kind.sided and not stations_are_free:
            tiers = tuple(tier for tier in tiers if tier != ("positions",))
        if sized:
            tiers = tiers[1:] if self.cycle_time else (("cycle_time",), *tiers[1:])
        if any(self.places):
            names = [x for tier in tiers for x in tier if x != "copies" or self.crews.most > 1]
            tiers = ((*names[: 1 if sized else 2], "changes" if self.todays_people else "moved"),)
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
    def _standard(self) -> list[Fraction]:
        """The times to which a person's time and a deviation belong."""
        if has_options(self.tables):
            return standard_times(self.tables, self.mixes)
        return self._channels[0]

    @cached_property
    def _exact_times(self) -> list[list[list[Any]]]:
        return self.crews.times(self.tables[0], self._channels, self._standard)

    @cached_property
    def crew_times(self) -> Float[np.ndarray, "people channels tasks"]:
        """Infinite where a person cannot do a task. Nameless workers are one person."""
        return np.nan_to_num(np.array(self._exact_times, float), nan=np.inf)

    @cached_property
    def margins(self) -> Float[np.ndarray, "people channels tasks"]:
        """What each task alone needs beyond its time. A deviation scales as the time does."""
        weighted, times = np.array(self._standard, float), self.crew_times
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
        wide = not (crews.flags or self.scheduled_stations)
        operators = self.operators_needed.tolist() if self.scheduled_stations else []
        setups = self._setup_times
        ticks = to_ticks(rows, self.cycle_time, fine, wide, margin, crews.most, setups, operators)
        up, down = (x.reshape(len(people), -1, self.size) for x in ticks[:2])
        return ticks._replace(up=up, down=down)

    @cached_property
    def ticks(self) -> Ticks:
        """The least times, by channel and task."""
        ticks = self.crew_ticks
        return ticks._replace(up=ticks.up.min(0), down=ticks.down.min(0))

    @cached_property
    def setup_ticks(self) -> SetupTicks | None:
        setups = self.rules.setups
        return setups.ticks(self._setup_times, self.ticks.scale) if setups else None

    @cached_property
    def _setup_times(self) -> list[Fraction]:
        """A set-up that no cycle holds, such as 99999 for "never", must not coarsen ticks."""
        if self.cycle_time is None:
            return self.rules.setups.distinct
        never = math.ceil(2 * self.crews.most * self.cycle_time)
        return [min(time, Fraction(never)) for time in self.rules.setups.distinct]

    def name(self, task: int) -> str:
        line = f" of line {self.line_of[task] + 1}" if self.kind.lines > 1 else ""
        return f"{self.tasks[task].id!r}{line}"

    def place_of(self, task: int) -> str:
        return self.tables[self.line_of[task]].place_of(self.tasks[task])

    def labelled(self, column: str, least: int = 2) -> list[list[int]]:
        """The sets of so many or more tasks that share a label in a column.

        But for `together`, a label is a rule on operators, and so on no task that needs none.
        """
        sets: dict[str, list[int]] = {}
        for index, task in enumerate(self.tasks):
            if column == "together" or self.operators_needed[index]:
                sets.setdefault(getattr(task, column), []).append(index)
        return [tasks for label, tasks in sets.items() if label and len(tasks) >= least]

    def describe(self) -> dict[str, Any]:
        """The `problem` of a result file."""
        scheduled, listed = self.scheduled_stations, bool(self.station_list)
        shown = scheduled, listed, bool(self.todays_people)
        lines = [
            {
                "source": table.source,
                "models": list(table.models),
                "mix": mix,
                "tasks": [describe_task(task, *shown) for task in table.rows],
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
            **self.crews.describe(self.tables[0], self.todays_people),
            **({} if self.most_changes is None else {"max_moves": self.most_changes}),
            **(self.rules.describe() if scheduled else {}),
            "lines": lines,
        } | ({"unit": unit} if unit else {})
