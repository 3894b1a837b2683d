"""The `problem` of a sequence's result file, and what becomes of its pieces in a given order."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from jaxalb.lines.verify.line import Line, Station, key_of, workers_of
from jaxalb.lines.verify.schedule import schedule_of

Record = Mapping[str, Any]

ROUNDING = 1e-9  # of the cycle time: float64 sums of decimal times call for no helper


class Course(NamedTuple):
    """One workstation's day, in the order of launching."""

    ends: list[float]  # when the work on a piece would end unhelped, from the piece's arrival
    overloads: list[float]


def launched(problem: Record, solution: Record) -> list[int]:
    """The indices of the pieces, in the order of `sequence`, which must name each piece once.

    Pieces may share a name. Then `string` says which is meant; without it they keep their order.
    """
    names = [piece["name"] for piece in problem["pieces"]]
    string, sequence = list(solution.get("string", ())), list(solution["sequence"])
    if sorted(string) == list(range(len(names))) and [names[i] for i in string] == sequence:
        return string
    waiting = defaultdict(list)
    for index in reversed(range(len(names))):
        waiting[names[index]].append(index)
    return [waiting[name].pop() for name in sequence]


def naming_faults(problem: Record, sequence: Sequence[str]) -> list[str]:
    ordered, listed = Counter(piece["name"] for piece in problem["pieces"]), Counter(sequence)
    return [
        f"{name!r} is launched {listed[name]} times and ordered {ordered[name]} times"
        for name in ordered | listed
        if ordered[name] != listed[name]
    ]


def option_of(task: Record) -> str:
    """A task with a take rate and no option is an option by itself."""
    return task.get("option") or f"task {task['id']}"


def share_of(task: Record, piece: Record, options: Collection[str]) -> float:
    """How much of a task a piece needs. `options` are those that each piece has or lacks."""
    if option_of(task) in options:
        return float(option_of(task) in piece["options"])
    return task.get("take_rate", 1.0)


def falls_under(rule: Record, piece: Record) -> bool:
    return rule["option"] == piece["model"] or rule["option"] in piece["options"]


class Day:
    def __init__(self, problem: Record) -> None:
        self.problem, self.pieces = problem, problem["pieces"]
        self.cycle_time = problem.get("cycle_time", 0.0)
        self.limit = self.cycle_time * (1 + problem.get("drift", 0.0))
        self.work = list(self._work()) if "line" in problem else []  # by workstation and piece

    def _work(self) -> Iterator[list[float]]:
        line = Line(self.problem["line"])
        for station in self.problem["plan"]["workstations"]:
            own = {option_of(line.tasks[key_of(entry)]) for entry in station["tasks"]}
            kinds = [(x["model"], frozenset(own.intersection(x["options"]))) for x in self.pieces]
            samples = dict(zip(kinds, self.pieces, strict=True))
            work = {kind: self._work_on(line, station, piece) for kind, piece in samples.items()}
            yield [work[kind] for kind in kinds]

    def _work_on(self, line: Line, station: Station, piece: Record) -> float:
        models = line.problem["lines"][0]["models"]
        model = models.index(piece["model"]) if models else 0
        tasks = {key: line.tasks[key] for key in map(key_of, station["tasks"])}
        times = {
            key: task["times"][model] * share_of(task, piece, self.problem["options"])
            for key, task in tasks.items()
        }
        return schedule_of(line, [station], times).loads[0] / workers_of(station)

    def courses(self, order: Sequence[int]) -> list[Course]:
        return [self._course([work[piece] for piece in order]) for work in self.work]

    def _course(self, works: Sequence[float]) -> Course:
        ends, overloads, start = [], [], 0.0
        cycle_time, limit, noise = self.cycle_time, self.limit, ROUNDING * self.cycle_time
        for work in works:
            end = start + work
            overload = end - limit if end > limit + noise else 0.0
            start = max(0.0, end - overload - cycle_time)
            ends.append(end)
            overloads.append(overload)
        return Course(ends, overloads)

    def excesses(self, order: Sequence[int]) -> list[list[int]]:
        """For each rule, the pieces too many in each window, by the window's first place."""
        found = []
        for rule in self.problem["rules"]:
            before = [0, *accumulate(int(falls_under(rule, self.pieces[i])) for i in order)]
            pairs = zip(before, before[rule["window"] :], strict=False)
            found.append([max(0, last - first - rule["most"]) for first, last in pairs])
        return found

    def objectives(self, order: Sequence[int], courses: Sequence[Course]) -> dict[str, float]:
        return {
            "spacing": sum(map(sum, self.excesses(order))),
            "overload": math.fsum(math.fsum(course.overloads) for course in courses),
        }

    def figures(self, order: Sequence[int]) -> dict[str, float]:
        return self.objectives(order, self.courses(order))

    def solution(self, order: Sequence[int]) -> dict[str, Any]:
        """A sequence as a result file states it."""
        courses = self.courses(order)
        names = [self.pieces[piece]["name"] for piece in order]
        labels = self.problem.get("workstations", ())
        helpers = [
            {"launch": place + 1, "piece": name, "workstation": label, "overload": overload}
            for place, name in enumerate(names)
            for label, course in zip(labels, courses, strict=True)
            if (overload := course.overloads[place])
        ]
        return {
            "objectives": self.objectives(order, courses),
            "sequence": names,
            "string": list(order),
            "helpers": helpers,
        }
