"""A written plan and its schedule: when each task starts, and how long it takes."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import Any, NamedTuple

from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.verify.crews import Crew

Key = tuple[int, str]  # a task's line, from 1, and its id
Station = Mapping[str, Any]
SLACK = 1 + 1e-9  # float64 sums of decimal times
_MOST_WORKERS = 1000  # that are worked out for one workstation; far more than any plan may have


class Schedule(NamedTuple):
    start: dict[Key, float]
    time: dict[Key, float]
    loads: list[float]
    ends: list[float]
    stuck: list[Key]  # tasks that wait for each other across the sides of a position
    crews: list[Crew]  # none where each workstation is one nameless worker with certain times
    cycles: list[float]  # the shortest that each workstation keeps


def key_of(entry: Mapping[str, Any]) -> Key:
    return entry.get("line", 1), entry["id"]


def workers_of(station: Station) -> int:
    return max(1, len(station.get("staff", ())) or station.get("workers", 1))


class Line:
    """The `problem` of a result file, indexed."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        self.problem, self.kind = problem, KINDS[problem["kind"]]
        self.legs = [  # as a result names them
            (line + 1, ("back" if back else "front") if self.kind.folded else None)
            for line, back in self.kind.legs
        ]
        self.tasks = {
            (number, task["id"]): task
            for number, line in enumerate(problem["lines"], 1)
            for task in line["tasks"]
        }
        self.before = {
            key: [(key[0], other) for other in task["predecessors"]]
            for key, task in self.tasks.items()
        }
        self.staff: dict[str, dict[Key, float | None]] = {
            person["name"]: dict(zip(self.tasks, person["times"], strict=True))
            for person in problem.get("staff", ())
        }
        self.has_crews = any(problem.get(name) for name in ("max_workers", "staff", "confidence"))

    def name(self, key: Key) -> str:
        return f"task {key[1]!r}" + (f" of line {key[0]}" if self.kind.lines > 1 else "")

    @cached_property
    def weighted_times(self) -> dict[Key, float]:
        mixes = [line["mix"] for line in self.problem["lines"]]
        return {
            key: math.fsum(s * t for s, t in zip(mixes[key[0] - 1], task["times"], strict=True))
            for key, task in self.tasks.items()
        }

    @cached_property
    def model_times(self) -> dict[tuple[str, ...], dict[Key, float]]:
        """Times by the model on each line; empty if no line mixes models."""
        names = [line["models"] or [""] for line in self.problem["lines"]]
        if all(len(models) == 1 for models in names):
            return {}
        return {
            models: {
                key: task["times"][names[key[0] - 1].index(models[key[0] - 1])]
                for key, task in self.tasks.items()
            }
            for models in itertools.product(*names)
        }

    def schedule(
        self, stations: Sequence[Station], times: Mapping[Key, float], stated: bool = False
    ) -> Schedule:
        """Each task as early as it can be, or with `stated` no earlier than the plan says."""
        result = Schedule({}, {}, [], [0.0] * len(stations), [], [], [])
        if self.has_crews:
            result.crews.extend(self._crew(station, times) for station in stations)
            keys = (key_of(entry) for station in stations for entry in station["tasks"])
            times = dict(zip(keys, (x for c in result.crews for x in c.mean_times()), strict=True))
        positions: dict[int, list[int]] = {}
        for index, station in enumerate(stations):
            self._learn([key_of(entry) for entry in station["tasks"]], times, result.time)
            result.loads.append(math.fsum(result.time[key_of(e)] for e in station["tasks"]))
            place = station["position"] if self.kind.sided else index
            positions.setdefault(place, []).append(index)
        for indices in positions.values():
            queues = {index: stations[index]["tasks"][::-1] for index in indices}
            self._work_off(queues, result, stated)
        z = NormalDist().inv_cdf(self.problem.get("confidence", 0.5))
        alone = not self.has_crews or self.problem["learning_rate"] < 1 or self.kind.sided
        result.cycles.extend(result.ends if alone else (crew.pace(z) for crew in result.crews))
        return result

    def _crew(self, station: Station, times: Mapping[Key, float]) -> Crew:
        """A person's time and a deviation belong to the weighted time, and scale with a model's."""
        keys, weighted = [key_of(entry) for entry in station["tasks"]], self.weighted_times

        def time(person: str, key: Key) -> float:
            if (own := self.staff.get(person, {}).get(key)) is None:
                return times[key]
            return own * (times[key] / weighted[key]) if weighted[key] else own

        def deviation(key: Key, time: float) -> float:
            ratio = time / weighted[key] if weighted[key] else 1
            return (self.tasks[key].get("deviation") or 0) * ratio

        people = station.get("staff") or [""] * min(workers_of(station), _MOST_WORKERS)
        own = [[time(person, key) for key in keys] for person in people]
        return Crew(own, [list(map(deviation, keys, row)) for row in own])

    def _learn(self, keys: list[Key], times: Mapping[Key, float], actual: dict[Key, float]) -> None:
        exponent = math.log2(self.problem["learning_rate"])
        group_of: dict[Key, list[Key]] = {}
        for key in keys:
            groups = {id(group_of[k]): group_of[k] for k in self.before[key] if k in group_of}
            connected = [other for group in groups.values() for other in group]
            practice = math.fsum(actual[other] for other in connected)
            actual[key] = times[key] * (1 + practice) ** exponent
            if exponent:
                connected.append(key)
                group_of.update(dict.fromkeys(connected, connected))

    def _work_off(self, queues: dict[int, list[Any]], result: Schedule, stated: bool) -> None:
        here = {key_of(entry) for queue in queues.values() for entry in queue if self.kind.sided}

        def awaited(index: int) -> list[Key]:
            return [k for k in self.before[key_of(queues[index][-1])] if k in here]

        while waiting := [index for index, queue in queues.items() if queue]:
            free = [i for i in waiting if all(k in result.start for k in awaited(i))]
            index = (free or waiting)[0]
            ends = [result.start[k] + result.time[k] for k in awaited(index) if k in result.start]
            entry = queues[index].pop()
            key = key_of(entry)
            if not free:
                result.stuck.append(key)
            result.start[key] = max(result.ends[index], *ends, entry.get("start", 0) * stated)
            result.ends[index] = result.start[key] + result.time[key]


class Plan:
    """The workstations of a solution that lists each task once, with their schedules."""

    def __init__(self, line: Line, stations: Sequence[Station], stated: bool = False) -> None:
        self.line, self.problem, self.stations = line, line.problem, stations
        self.weighted = line.schedule(stations, line.weighted_times, stated)
        self.models = {names: line.schedule(stations, x) for names, x in line.model_times.items()}
        self.index_of = {key_of(e): i for i, one in enumerate(stations) for e in one["tasks"]}
