"""A line's solution in the form that tables and figures read."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from string import ascii_letters
from typing import Any, NamedTuple

from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.tasks import MOST_TASKS
from jaxalb.report.wording import Chance, number
from jaxalb.run.result import Result

Record = dict[str, Any]
Key = tuple[int, str]  # a task's line and id

_ROUNDING = 1e-9  # a time below this share of the cycle is rounding error


class Placed(NamedTuple):
    """A task as the plan places it, with its start and its time there."""

    id: str
    line: int
    leg: str  # blank where the line has no U
    start: float
    time: float
    description: str
    name: str  # the id, with its line where there are two
    setup: float = 0.0  # after it; after an operator's last task, the way back

    @property
    def end(self) -> float:
        return self.start + self.time


class Workstation(NamedTuple):
    """One operator's place and tasks, or those of several workers who take turns."""

    label: str  # as the column `current workstation` takes it
    position: int
    side: str
    load: float
    model_loads: dict[str, float]
    overloaded_by: list[str]
    tasks: list[Placed]
    details: dict[str, Any]  # what else the tables show of it, by heading
    workers: int
    staff: list[str]
    machines: list[str]
    operator: str  # its label within the station

    @property
    def setups(self) -> float:
        return sum(task.setup for task in self.tasks)

    @property
    def work(self) -> float:
        return sum(task.time for task in self.tasks)

    @property
    def pace(self) -> float:
        """The load for each worker: the time between two finished pieces."""
        return self.load / self.workers


class Move(NamedTuple):
    """A task that leaves today's workstation."""

    name: str
    description: str
    origin: str
    destination: str


class Reassignment(NamedTuple):
    """A person who leaves today's workstation."""

    name: str
    origin: str  # blank for off the line
    destination: str


def in_line_order(entries: list[Record]) -> list[Record]:
    """Workstation records sorted by position, and then by side."""
    return sorted(entries, key=lambda entry: (entry["position"], entry.get("side", "")))


def without_rounding_noise(result: Result) -> Result:
    """The result with a variance and imbalance of exactly 0 where all loads are equal.

    A result file of version 1 could state them as, say, 1e-31.
    """
    if result.version > 1 or result.problem["kind"] not in KINDS:
        return result

    def cleaned(solution: Record) -> Record:
        loads = [workstation.get("load", 0) for workstation in solution["workstations"]]
        if not (loads and 0 < max(loads) <= min(loads) * (1 + 1e-13)):
            return solution
        even = {name: 0.0 for name in ("variance", "imbalance") if name in solution["objectives"]}
        return {**solution, "objectives": solution["objectives"] | even}

    return replace(result, solutions=list(map(cleaned, result.solutions)))


class LinePlan:
    """A line's solution, with its workstations in order and every figure filled in."""

    noun = "workstation"
    number = staticmethod(number)

    def __init__(self, result: Result, solution: Record) -> None:
        problem = result.problem
        self.problem, self.kind = problem, KINDS[problem["kind"]]
        self.objectives: dict[str, float] = solution["objectives"]
        self.tasks: dict[Key, Record] = {
            (index, task["id"]): task
            for index, line in enumerate(problem["lines"], 1)
            for task in line["tasks"]
        }
        entries = in_line_order(solution["workstations"])
        self.workstations = list(map(self._workstation, entries, self._labels(entries)))
        self.moves = [
            Move(
                self._name(move), self._task(move).get("description", ""), move["from"], move["to"]
            )
            for move in solution.get("moves", [])
        ]
        self.reassignments = [
            Reassignment(entry["name"], entry.get("from") or "", entry.get("to") or "")
            for entry in solution.get("reassignments", [])
        ]
        self.absent: list[str] = [person["name"] for person in problem.get("absent", ())]
        self.moved = {move.name for move in self.moves}
        self._note_renumbering(result.version)
        self.details = list(dict.fromkeys(name for w in self.workstations for name in w.details))
        self.workers = sum(workstation.workers for workstation in self.workstations)
        self.shared = self.workers > len(self.workstations)  # paces then differ from loads
        self.machines = Counter(x for w in self.workstations for x in w.machines * w.workers)
        posted = {name for workstation in self.workstations for name in workstation.staff}
        self.spare_staff = [x["name"] for x in problem.get("staff", ()) if x["name"] not in posted]
        loads = [workstation.load for workstation in self.workstations]
        ends = [task.start + task.time for w in self.workstations for task in w.tasks]
        self.largest_load = max((w.pace for w in self.workstations), default=0.0)
        shortest = max(ends, default=0.0) if self.kind.sided else self.largest_load
        if problem["cycle_time"] is None and problem["mix_rule"] == "peak":
            paces = (x / w.workers for w in self.workstations for x in w.model_loads.values())
            shortest = max([shortest, *paces])
        if "confidence" in problem and solution.get("efficiency"):  # with its margin
            shortest = sum(loads) / self.workers / solution["efficiency"]
        self.cycle_time: float = problem["cycle_time"] or shortest
        self.idle = self.spare(sum(loads), self.workers)
        # The cycle that efficiency is measured against. Version 1 did not count waiting as idle.
        self.pace = self.largest_load if result.version == 1 else shortest
        capacity = self.workers * self.pace
        self.efficiency: float = solution.get(
            "efficiency", sum(loads) / capacity if capacity else 1
        )

    @property
    def pace_name(self) -> str:
        """What efficiency is measured against, in words."""
        by_load = math.isclose(self.pace, self.largest_load, rel_tol=_ROUNDING)
        return f"the {self.largest_name}" if by_load else "the shortest cycle"

    @property
    def largest_name(self) -> str:
        return "slowest pace" if self.shared else "largest load"

    def _note_renumbering(self, version: int) -> None:
        """Add each workstation's labels of today to its details, if any label has changed."""
        if version <= 1:
            return
        pairs = [(w, self._todays_labels(w)) for w in self.workstations]
        is_renumbered = any(
            label.rstrip(ascii_letters) != str(workstation.position)
            for workstation, labels in pairs
            for label in labels
        )
        if is_renumbered:
            for workstation, labels in pairs:
                workstation.details["today's"] = ", ".join(sorted(labels)) or "new"

    def _todays_labels(self, workstation: Workstation) -> set[str]:
        """Today's workstations of those of its tasks that do not count as moved."""
        staying = (task for task in workstation.tasks if task.name not in self.moved)
        return {self.tasks.get((x.line, x.id), {}).get("current", "") for x in staying} - {""}

    def placed(self) -> Iterator[tuple[str, Placed]]:
        """Each task, with the label of its place."""
        return ((w.label, task) for w in self.workstations for task in w.tasks)

    def full_time(self, line: int, task: Record) -> float:
        """A task's time over the mix of models, on a piece that needs it."""
        mix = self.problem["lines"][line - 1]["mix"]
        return sum(share * time for share, time in zip(mix, task["times"], strict=True))

    def spare(self, work: float, workers: int = 1) -> float:
        """The idle time that so much work leaves to so many workers."""
        idle = workers * self.cycle_time - work
        return 0.0 if abs(idle) <= _ROUNDING * self.cycle_time else idle

    def share(self, time: float) -> float:
        """A time as a part of the cycle."""
        return time / self.cycle_time if self.cycle_time > 0 else 0.0

    def _labels(self, entries: list[Record]) -> list[str]:
        """Each workstation's position, with its side, or with a letter if it shares the place."""
        sizes = Counter(entry["position"] for entry in entries)
        seen: Counter[int] = Counter()
        labels = []
        for entry in entries:
            position = entry["position"]
            letter = chr(ord("A") + seen[position] % 26) if sizes[position] > 1 else ""
            labels.append(f"{position}{entry.get('side', letter)}")
            seen[position] += 1
        return labels

    def _task(self, entry: Record) -> Record:
        return self.tasks.get((entry.get("line", 1), entry["id"]), {})

    def _name(self, entry: Record) -> str:
        parallel = len(self.problem["lines"]) > 1
        return f"{entry.get('line', 1)}:{entry['id']}" if parallel else entry["id"]

    def _weighted_time(self, entry: Record) -> float:
        """A task's mean time on a piece, over the model mix and its take rate."""
        if not (task := self._task(entry)):
            return 0.0
        return self.full_time(entry.get("line", 1), task) * task.get("take_rate", 1)

    def _placed(self, entry: Record, clock: float) -> Placed:
        """A task of the solution. It starts at `clock` unless the solution says when."""
        return Placed(
            entry["id"],
            entry.get("line", 1),
            entry.get("leg", ""),
            entry.get("start", clock),
            entry["time"] if "time" in entry else self._weighted_time(entry),
            self._task(entry).get("description", ""),
            self._name(entry),
            entry.get("setup", 0.0),
        )

    def _workstation(self, entry: Record, label: str) -> Workstation:
        tasks, clock = [], 0.0
        for placed in entry["tasks"]:
            tasks.append(task := self._placed(placed, clock))
            clock = task.end + task.setup
        return Workstation(
            label,
            entry["position"],
            entry.get("side", ""),
            entry.get("load", sum(task.time + task.setup for task in tasks)),
            entry.get("model_loads", {}),
            entry.get("overloaded_by", []),
            tasks,
            self._details(entry),
            min(max(entry.get("workers", 1), 1), MOST_TASKS),
            entry.get("staff", []),
            entry.get("machines", []),
            entry.get("side") or entry.get("operator", ""),
        )

    def _details(self, entry: Record) -> dict[str, Any]:
        """What the tables show of a workstation beyond its tasks and load, by heading."""
        details: dict[str, Any] = {}
        if self.problem.get("max_workers", 1) > 1:
            details = {name: entry[name] for name in ("workers", "pace") if name in entry}
        details |= {name: ", ".join(entry[name]) for name in ("staff", "machines") if name in entry}
        if "on_time" in entry:
            details["on time"] = Chance(entry["on_time"])
        return details | entry.get("sums", {})
