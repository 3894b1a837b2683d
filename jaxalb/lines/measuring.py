"""The checker's arithmetic: schedules and objectives of a written plan, in plain float64.

Nothing here is shared with the decoders.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Key = tuple[int, str]  # a task's line, from 1, and its id
Station = Mapping[str, Any]
SLACK = 1 + 1e-9  # float64 sums of decimal times


class Schedule(NamedTuple):
    start: dict[Key, float]
    time: dict[Key, float]
    loads: list[float]
    ends: list[float]
    stuck: list[Key]  # tasks that wait for each other across the sides of a position


def key_of(entry: Mapping[str, Any]) -> Key:
    return entry.get("line", 1), entry["id"]


class Line:
    """The `problem` of a result file, indexed."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        self.problem = problem
        self.sided = problem["kind"] == "two-sided"
        self.tasks = {
            (number, task["id"]): task
            for number, line in enumerate(problem["lines"], 1)
            for task in line["tasks"]
        }
        self.before = {
            key: [(key[0], other) for other in task["predecessors"]]
            for key, task in self.tasks.items()
        }

    def weighted_times(self) -> dict[Key, float]:
        mixes = [line["mix"] for line in self.problem["lines"]]
        return {
            key: math.fsum(s * t for s, t in zip(mixes[key[0] - 1], task["times"], strict=True))
            for key, task in self.tasks.items()
        }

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
        result = Schedule({}, {}, [], [0.0] * len(stations), [])
        positions: dict[int, list[int]] = {}
        for index, station in enumerate(stations):
            self._learn([key_of(entry) for entry in station["tasks"]], times, result.time)
            result.loads.append(math.fsum(result.time[key_of(e)] for e in station["tasks"]))
            positions.setdefault(station["position"] if self.sided else index, []).append(index)
        for indices in positions.values():
            queues = {index: stations[index]["tasks"][::-1] for index in indices}
            self._work_off(queues, result, stated)
        return result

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
        here = {key_of(entry) for queue in queues.values() for entry in queue}

        def awaited(index: int) -> list[Key]:
            return [k for k in self.before[key_of(queues[index][-1])] if self.sided and k in here]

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

    def groups(self, stations: Sequence[Station]) -> int:
        count = 0
        for station in stations:
            unseen = {key_of(entry) for entry in station["tasks"]}
            neighbours: dict[Key, list[Key]] = {key: [] for key in unseen}
            for key in unseen:
                for other in unseen.intersection(self.before[key]):
                    neighbours[key].append(other)
                    neighbours[other].append(key)
            while unseen:
                count += 1
                stack = [unseen.pop()]
                while stack:
                    reached = unseen.intersection(neighbours[stack.pop()])
                    unseen -= reached
                    stack += reached
        return count

    def moves(self, stations: Sequence[Station]) -> list[dict[str, Any]]:
        """The tasks whose position, or whose stated side, is not today's."""
        moves = []
        for station in stations:
            place = f"{station['position']}{station.get('side', '')}"
            for entry in station["tasks"]:
                today = self.tasks[key_of(entry)].get("current")
                if not today:
                    continue
                position = "".join(filter(str.isdigit, today))
                other_side = self.sided and today not in (position, place)
                if position != str(station["position"]) or other_side:
                    task = {name: entry[name] for name in ("id", "line") if name in entry}
                    moves.append({**task, "from": today, "to": place})
        return moves

    def figures(
        self, stations: Sequence[Station], weighted: Schedule, models: Sequence[Schedule]
    ) -> dict[str, float]:
        """Every objective, and the cycle time in force, idle time and efficiency."""
        loads, count = weighted.loads, len(stations)
        given = self.problem["cycle_time"]
        every_model = given is None and self.problem["mix_rule"] == "peak"
        longest = max(max(s.ends) for s in [weighted, *(models if every_model else ())])
        cycle = longest if given is None else given
        work = math.fsum(loads)
        idle = count * cycle - work
        idle = 0.0 if abs(idle) <= 1e-9 * cycle else idle
        shares = [((cycle - load) / idle - 1 / count) ** 2 for load in loads] if idle else []
        groups = self.groups(stations)
        return {
            "workstations": count,
            "positions": len({station["position"] for station in stations}),
            "cycle_time": longest,
            "variance": math.fsum((load - work / count) ** 2 for load in loads) / count,
            "imbalance": count / (count - 1) * math.fsum(shares) if count > 1 else 0.0,
            "miwr": count - count / groups,
            "unrelatedness": 1 - count / groups,
            "moved": len(self.moves(stations)),
            "cycle": cycle,
            "idle": idle,
            "efficiency": work / (count * max(loads)) if work else 1.0,
        }


def model_loads(
    station: Station, index: int, models: Mapping[tuple[str, ...], Schedule], cycle: float
) -> dict[str, Any]:
    """A workstation's `model_loads` and `overloaded_by`, where it has any."""
    lines = sorted({key_of(entry)[0] - 1 for entry in station["tasks"]})
    loads = {
        "+".join(filter(None, (names[line] for line in lines))): schedule.ends[index]
        for names, schedule in models.items()
    }
    loads.pop("", None)
    overloading = [name for name, load in loads.items() if load > cycle * SLACK]
    fields = {"model_loads": loads, "overloaded_by": overloading}
    return {name: value for name, value in fields.items() if value}
