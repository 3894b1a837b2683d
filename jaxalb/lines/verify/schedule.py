"""A written plan and its schedule: when each task starts, and how long it takes."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import Any, NamedTuple

from jaxalb.lines.verify.crews import Crew
from jaxalb.lines.verify.line import Entry, Key, Line, Station, key_of, workers_of
from jaxalb.lines.verify.placement import Placement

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
    unattended_ends: Mapping[Key, float] = {}


def schedule_of(
    line: Line, stations: Sequence[Station], times: Mapping[Key, float], stated: bool = False
) -> Schedule:
    """Each task as early as it can be, or with `stated` no earlier than the plan says."""
    rounds = [list(map(key_of, station["tasks"])) for station in stations]
    setups = list(map(line.setups_after, rounds))
    result = Schedule({}, {}, [], [0.0] * len(stations), [], [], [])
    if line.has_crews:
        pairs = zip(stations, map(math.fsum, setups), strict=True)
        result.crews.extend(_crew(line, station, times, setup) for station, setup in pairs)
        keys = (key for tasks in rounds for key in tasks)
        times = dict(zip(keys, (x for c in result.crews for x in c.mean_times()), strict=True))
    positions: dict[int, list[int]] = {}
    for index, station in enumerate(stations):
        _learn(line, rounds[index], times, result.time)
        work = [result.time[key] for key in rounds[index]]
        result.loads.append(math.fsum([*work, *setups[index]]))
        if line.kind.sided:
            positions.setdefault(station["position"], []).append(index)
        else:
            for entry, setup in zip(station["tasks"], setups[index], strict=True):
                _append_task(entry, index, setup, result, stated)
    for indices in positions.values():
        queues = {index: stations[index]["tasks"][::-1] for index in indices}
        _schedule_both_sides(line, queues, setups, result, stated)
    z = NormalDist().inv_cdf(line.problem.get("confidence", 0.5))
    alone = not line.has_crews or line.problem["learning_rate"] < 1 or line.kind.sided
    result.cycles.extend(result.ends if alone else (crew.pace(z) for crew in result.crews))
    return result


def _crew(line: Line, station: Station, times: Mapping[Key, float], setups: float) -> Crew:
    """A person's time and a deviation belong to the standard time, and scale with a model's."""
    keys, standard = [key_of(entry) for entry in station["tasks"]], line.standard_times

    def time(person: str, key: Key) -> float:
        if (own := line.staff.get(person, {}).get(key)) is None:
            return times[key]
        return own * (times[key] / standard[key]) if standard[key] else own

    def deviation(key: Key, time: float) -> float:
        ratio = time / standard[key] if standard[key] else 1
        return (line.tasks[key].get("deviation") or 0) * ratio

    people = station.get("staff") or [""] * min(workers_of(station), _MOST_WORKERS)
    own = [[time(person, key) for key in keys] for person in people]
    return Crew(own, [list(map(deviation, keys, row)) for row in own], setups)


def _learn(
    line: Line, keys: list[Key], times: Mapping[Key, float], actual: dict[Key, float]
) -> None:
    """Put one workstation's task times into `actual`, each shortened by practice.

    A task's practice is the time of the earlier tasks here that precedence connects it to.
    """
    exponent = math.log2(line.problem["learning_rate"])
    if exponent == 0:  # no learning
        actual.update((key, float(times[key])) for key in keys)
        return
    group_of: dict[Key, list[Key]] = {}
    for key in keys:
        groups = {id(group_of[k]): group_of[k] for k in line.before[key] if k in group_of}
        connected = [other for group in groups.values() for other in group]
        practice = math.fsum(actual[other] for other in connected)
        actual[key] = times[key] * (1 + practice) ** exponent
        connected.append(key)
        group_of.update(dict.fromkeys(connected, connected))


def _append_task(
    entry: Entry, index: int, setup: float, result: Schedule, stated: bool, ready: float = 0.0
) -> None:
    """Add a task to the work of workstation `index`, no earlier than `ready`."""
    key = key_of(entry)
    stated_start = entry.get("start", 0) if stated else 0
    result.start[key] = max(result.ends[index], ready, stated_start)
    result.ends[index] = result.start[key] + result.time[key] + setup


def _schedule_both_sides(
    line: Line,
    queues: dict[int, list[Any]],
    setups: Sequence[Sequence[float]],
    result: Schedule,
    stated: bool,
) -> None:
    """Start the tasks of one position, where each waits for its predecessors on either side.

    `queues` has each workstation's tasks in reverse, so that the next one is the last.
    """
    here = {key_of(entry) for queue in queues.values() for entry in queue}

    def awaited(index: int) -> list[Key]:
        return [k for k in line.before[key_of(queues[index][-1])] if k in here]

    while waiting := [index for index, queue in queues.items() if queue]:
        free = [i for i in waiting if all(k in result.start for k in awaited(i))]
        index = (free or waiting)[0]
        ends = [result.start[k] + result.time[k] for k in awaited(index) if k in result.start]
        setup = setups[index][-len(queues[index])]
        entry = queues[index].pop()
        if not free:
            result.stuck.append(key_of(entry))
        _append_task(entry, index, setup, result, stated, ready=max(ends, default=0.0))


class Plan(Placement):
    """A placement with its schedules: that of the weighted times, and that of each model."""

    def __init__(
        self,
        line: Line,
        stations: Sequence[Station],
        stated: bool = False,
        unattended: Sequence[Entry] = (),
    ) -> None:
        super().__init__(line, stations, unattended)
        if line.timed:
            entries = [*unattended, *(entry for station in stations for entry in station["tasks"])]
            starts = {key_of(entry): entry["start"] for entry in entries}
            self.weighted = self._at_starts(starts, line.weighted_times)
            self.models = {names: self._in_same_order(x) for names, x in line.model_times.items()}
        else:
            self.weighted = schedule_of(line, stations, line.weighted_times, stated)
            self.models = {
                names: schedule_of(line, stations, x) for names, x in line.model_times.items()
            }

    @cached_property
    def _stated_orders(self) -> dict[int, list[Key]]:
        starts, times = self.weighted.start, self.weighted.time
        return self.orders({key: (start, times[key]) for key, start in starts.items()})

    def _in_same_order(self, times: dict[Key, float]) -> Schedule:
        starts: dict[Key, float] = {}
        for timetable in self.timetables(self._stated_orders, times):
            starts |= timetable.starts(self.problem["cycle_time"] or 0)
        return self._at_starts(starts, times)

    def _at_starts(self, starts: dict[Key, float], times: dict[Key, float]) -> Schedule:
        loads, cycles = [], []
        for tasks, setups in zip(self.rounds, self.setups, strict=True):
            loads.append(math.fsum([*(times[key] for key in tasks), *setups]))
            end = max(starts[key] + times[key] for key in tasks)
            cycles.append(max(end, end + setups[-1] - starts[tasks[0]]))
        alone = {key: starts[key] + times[key] for key in map(key_of, self.unattended)}
        return Schedule(starts, times, loads, cycles, [], [], cycles, alone)
