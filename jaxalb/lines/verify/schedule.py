"""A written plan and its schedule: when each task starts, and how long it takes."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import Any, NamedTuple

from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.verify.crews import Crew
from jaxalb.lines.verify.setups import setups_after
from jaxalb.lines.verify.timetable import Timetable, Use, order_of_work

Key = tuple[int, str]  # a task's line, from 1, and its id
Station = Mapping[str, Any]
Entry = Mapping[str, Any]  # a task as a plan lists it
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


def key_of(entry: Mapping[str, Any]) -> Key:
    return entry.get("line", 1), entry["id"]


def workers_of(station: Station) -> int:
    return max(1, len(station.get("staff", ())) or station.get("workers", 1))


def is_scheduled(problem: Mapping[str, Any]) -> bool:
    """Whether a line has listed stations, set-ups, or operators beyond a plain two sides."""
    kind = KINDS[problem["kind"]]
    if any(map(problem.get, ("scheduled_stations", "station_list", "setups", "changeovers"))):
        return True
    if not kind.sided:
        return kind.manned
    tasks = problem["lines"][0]["tasks"]
    has_rules = any(x.get("zone") or x.get("blocks") or x.get("operators", 1) != 1 for x in tasks)
    return has_rules or any(map(problem.get, ("stations", "workers")))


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
        self.scheduled = is_scheduled(problem)
        self.timed = self.scheduled and self.kind.manned  # the stated starts are part of a plan
        self.listed: Sequence[Station] = problem.get("station_list", ())
        self.position_named = {x["name"]: number for number, x in enumerate(self.listed, 1)}
        self.fed = {
            x["line"]: self.position_named[x["feeds"]] for x in self.listed if x.get("feeds")
        }

    def operators(self, key: Key) -> int:
        return self.tasks[key].get("operators", 1) if self.timed else 1

    def room(self, position: int) -> int:
        """The most operators at a station."""
        own = self.listed[position - 1].get("max_operators") if self.listed else None
        everywhere = 2 if self.kind.sided else self.problem.get("max_operators")
        return min(filter(None, (own, everywhere)), default=1)

    def place_name(self, position: int) -> str:
        is_listed = 1 <= position <= len(self.listed)
        return f"station {self.listed[position - 1]['name'] if is_listed else position}"

    def setups_after(self, keys: Sequence[Key]) -> list[float]:
        return setups_after(self.problem, [self.tasks[key] for key in keys])

    @cached_property
    def uses(self) -> dict[Key, Use]:
        uses = {}
        for key, task in self.tasks.items():
            occupied = {("zone", zone) for zone in task.get("zone", ())}
            occupied |= {("equipment", x) for x in task.get("equipment", ()) if self.listed}
            blocked = {("zone", zone) for zone in task.get("blocks", ())} - occupied
            uses[key] = Use(frozenset(occupied), frozenset(blocked))
        return uses

    def name(self, key: Key) -> str:
        return f"task {key[1]!r}" + (f" of line {key[0]}" if self.kind.lines > 1 else "")

    @cached_property
    def standard_times(self) -> dict[Key, float]:
        """Weighted by the mix, on a piece that has the task's option."""
        mixes = [line["mix"] for line in self.problem["lines"]]
        return {
            key: math.fsum(s * t for s, t in zip(mixes[key[0] - 1], task["times"], strict=True))
            for key, task in self.tasks.items()
        }

    @cached_property
    def take_rates(self) -> dict[Key, float]:
        rates = {key: task.get("take_rate") for key, task in self.tasks.items()}
        return {key: 1 if rate is None else rate for key, rate in rates.items()}

    @cached_property
    def weighted_times(self) -> dict[Key, float]:
        return {key: time * self.take_rates[key] for key, time in self.standard_times.items()}

    @cached_property
    def model_times(self) -> dict[tuple[str, ...], dict[Key, float]]:
        """Times by the model on each line, with every option under `peak`; empty if all are one."""
        names = [line["models"] or [""] for line in self.problem["lines"]]
        in_full = self.problem["mix_rule"] == "peak" and min(self.take_rates.values()) < 1
        if all(len(models) == 1 for models in names) and not in_full:
            return {}
        return {
            models: {
                key: task["times"][names[key[0] - 1].index(models[key[0] - 1])]
                * (1 if in_full else self.take_rates[key])
                for key, task in self.tasks.items()
            }
            for models in itertools.product(*names)
        }

    def schedule(
        self,
        stations: Sequence[Station],
        times: Mapping[Key, float],
        stated: bool = False,
    ) -> Schedule:
        """Each task as early as it can be, or with `stated` no earlier than the plan says."""
        setups = [self.setups_after(list(map(key_of, x["tasks"]))) for x in stations]
        result = Schedule({}, {}, [], [0.0] * len(stations), [], [], [])
        if self.has_crews:
            pairs = zip(stations, map(math.fsum, setups), strict=True)
            result.crews.extend(self._crew(station, times, setup) for station, setup in pairs)
            keys = (key_of(entry) for station in stations for entry in station["tasks"])
            times = dict(zip(keys, (x for c in result.crews for x in c.mean_times()), strict=True))
        positions: dict[int, list[int]] = {}
        for index, station in enumerate(stations):
            self._learn([key_of(entry) for entry in station["tasks"]], times, result.time)
            work = [result.time[key_of(entry)] for entry in station["tasks"]]
            result.loads.append(math.fsum([*work, *setups[index]]))
            place = station["position"] if self.kind.sided else index
            positions.setdefault(place, []).append(index)
        for indices in positions.values():
            queues = {index: stations[index]["tasks"][::-1] for index in indices}
            self._work_off(queues, setups, result, stated)
        z = NormalDist().inv_cdf(self.problem.get("confidence", 0.5))
        alone = not self.has_crews or self.problem["learning_rate"] < 1 or self.kind.sided
        result.cycles.extend(result.ends if alone else (crew.pace(z) for crew in result.crews))
        return result

    def _crew(self, station: Station, times: Mapping[Key, float], setups: float) -> Crew:
        """A person's time and a deviation belong to the standard time, and scale with a model's."""
        keys, standard = [key_of(entry) for entry in station["tasks"]], self.standard_times

        def time(person: str, key: Key) -> float:
            if (own := self.staff.get(person, {}).get(key)) is None:
                return times[key]
            return own * (times[key] / standard[key]) if standard[key] else own

        def deviation(key: Key, time: float) -> float:
            ratio = time / standard[key] if standard[key] else 1
            return (self.tasks[key].get("deviation") or 0) * ratio

        people = station.get("staff") or [""] * min(workers_of(station), _MOST_WORKERS)
        own = [[time(person, key) for key in keys] for person in people]
        return Crew(own, [list(map(deviation, keys, row)) for row in own], setups)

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

    def _work_off(
        self,
        queues: dict[int, list[Any]],
        setups: Sequence[Sequence[float]],
        result: Schedule,
        stated: bool,
    ) -> None:
        here = {key_of(entry) for queue in queues.values() for entry in queue if self.kind.sided}

        def awaited(index: int) -> list[Key]:
            return [k for k in self.before[key_of(queues[index][-1])] if k in here]

        while waiting := [index for index, queue in queues.items() if queue]:
            free = [i for i in waiting if all(k in result.start for k in awaited(i))]
            index = (free or waiting)[0]
            ends = [result.start[k] + result.time[k] for k in awaited(index) if k in result.start]
            setup = setups[index][-len(queues[index])]
            entry = queues[index].pop()
            key = key_of(entry)
            if not free:
                result.stuck.append(key)
            result.start[key] = max(result.ends[index], *ends, entry.get("start", 0) * stated)
            result.ends[index] = result.start[key] + result.time[key] + setup


class Placement:
    """The workstations and the unattended tasks of a solution that lists each task as it should."""

    def __init__(
        self, line: Line, stations: Sequence[Station], unattended: Sequence[Entry] = ()
    ) -> None:
        self.line, self.problem = line, line.problem
        self.stations, self.unattended = stations, unattended
        self.rounds = [[key_of(entry) for entry in station["tasks"]] for station in stations]
        self.team_of: dict[Key, list[int]] = {}  # the workstations that do a task
        self.position_of: dict[Key, int] = {}
        for index, tasks in enumerate(self.rounds):
            for key in tasks:
                self.team_of.setdefault(key, []).append(index)
                self.position_of.setdefault(key, stations[index]["position"])
        for entry in unattended:
            self.team_of[key_of(entry)], self.position_of[key_of(entry)] = [], entry["position"]
        self.index_of = {key: team[0] for key, team in self.team_of.items() if team}
        self.tasks_at: dict[int, list[Key]] = {}
        for key, position in self.position_of.items():
            self.tasks_at.setdefault(position, []).append(key)
        self.setups = [line.setups_after(tasks) for tasks in self.rounds]

    def orders(self, wish: Mapping[Key, Any]) -> dict[int, list[Key]]:
        """Each station's tasks in the order of the wishes, as far as the operators' lists allow."""
        before = {key: list(others) for key, others in self.line.before.items()}
        for tasks in self.rounds:
            for one, other in itertools.pairwise(tasks):
                before[other].append(one)
        return {
            position: order_of_work(sorted(tasks, key=wish.__getitem__), before)
            for position, tasks in self.tasks_at.items()
        }

    def timetables(
        self, orders: Mapping[int, list[Key]], times: Mapping[Key, float]
    ) -> list[Timetable[Key]]:
        operators: dict[int, list[int]] = {position: [] for position in orders}
        for index, tasks in enumerate(self.rounds):
            if len(positions := {self.position_of[key] for key in tasks}) == 1:  # else a fault
                operators[positions.pop()].append(index)
        return [
            Timetable(
                order,
                [self.rounds[index] for index in operators[position]],
                [self.setups[index] for index in operators[position]],
                *(times, self.line.before, self.line.uses),
            )
            for position, order in orders.items()
        ]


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
            self.weighted = line.schedule(stations, line.weighted_times, stated)
            self.models = {
                names: line.schedule(stations, x) for names, x in line.model_times.items()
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
