"""The `problem` of a result file as the checker reads it: its tasks, stations and times."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.verify.setups import setups_after
from jaxalb.lines.verify.timetable import Use

Key = tuple[int, str]  # a task's line, from 1, and its id
Station = Mapping[str, Any]
Entry = Mapping[str, Any]  # a task as a plan lists it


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
        self.bolted = bool(self.listed) or any(x.get("fixed") for x in self.tasks.values())
        people = [*problem.get("staff", ()), *problem.get("absent", ())]
        self.knows_people = any(person.get("current") for person in people)  # and their places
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
        if not self.scheduled:
            return [0.0] * len(keys)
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
