"""A plan in the form in which it is edited: who does what, and where, without figures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.crews import MOST_WORKERS
from jaxalb.lines.instance.stations import MOST_OPERATORS
from jaxalb.lines.instance.tasks import MOST_TASKS
from jaxalb.lines.verify.line import Key, Line, key_of
from jaxalb.planner.inputs import Record

SIDES = ("L", "R")


@dataclass(eq=False)
class Workstation:
    """One operator's tasks in their order, or those of several workers who take turns."""

    position: float  # between two numbers for a station that is new
    operator: str = ""  # a side, or a label within a multi-manned station
    tasks: list[Key] = field(default_factory=list)
    staff: list[str] = field(default_factory=list)
    workers: int = 1


@dataclass
class Arrangement:
    """A task that is neither at a workstation nor unattended has no place yet."""

    line: Line
    workstations: list[Workstation] = field(default_factory=list)
    positions: dict[Key, float] = field(default_factory=dict)  # of every task that has a place
    on_back_leg: set[Key] = field(default_factory=set)
    starts: dict[Key, float] = field(default_factory=dict)  # they only say who goes first

    def workstation(self, index: int) -> Workstation:
        if not 0 <= index < len(self.workstations):
            raise InputError(f"there is no workstation {index + 1}")
        return self.workstations[index]

    def at(self, position: float) -> list[Workstation]:
        return [x for x in self.workstations if x.position == position]

    def team_of(self, key: Key) -> list[Workstation]:
        return [x for x in self.workstations if key in x.tasks]

    def opened(self, position: float, side: str = "") -> Workstation:
        """A new operator at a station. Where there are sides, on this one if it is free."""
        operator = ""
        if self.line.kind.sided:
            taken = [x.operator for x in self.at(position)]
            free = [x for x in (side, *SIDES) if x in SIDES and x not in taken]
            if not free:
                raise InputError("both sides of that station have an operator")
            operator = free[0]
        self.workstations.append(Workstation(position, operator))
        return self.workstations[-1]

    def insert(self, key: Key, workstation: Workstation) -> None:
        """Give an operator a task, at the place in the order that its start asks for."""
        start = self.starts.get(key, 0)
        later = (i for i, x in enumerate(workstation.tasks) if self.starts.get(x, 0) > start)
        workstation.tasks.insert(next(later, len(workstation.tasks)), key)

    def complete_team(self, key: Key) -> None:
        """A task that lacks operators gets those of its station with least work, then new ones."""
        position, times = self.positions[key], self.line.weighted_times
        for _ in range(self.line.operators(key) - len(self.team_of(key))):
            others = [x for x in self.at(position) if key not in x.tasks]
            idlest = min(
                others, key=lambda x: math.fsum(map(times.__getitem__, x.tasks)), default=None
            )
            self.insert(key, idlest or self.opened(position))


def arrangement_of(line: Line, plan: Record) -> Arrangement:
    """As much of a plan as this line can hold. The plan may be another line's, or from a file."""
    arrangement = Arrangement(line)
    posted: set[str] = set()
    seats: dict[Key, int] = {}  # how many operators each task has so far
    for written in plan["workstations"]:
        workstation = Workstation(written["position"], _operator(line, written))
        for key in _placed(arrangement, written["tasks"], workstation.position):
            if seats.get(key, 0) < line.operators(key):
                seats[key] = seats.get(key, 0) + 1
                workstation.tasks.append(key)
        if workstation.tasks:
            names = dict.fromkeys(written.get("staff", ()))
            workstation.staff = [x for x in names if x in line.staff and x not in posted]
            workstation.workers = min(max(written.get("workers", 1), 1), MOST_WORKERS)
            posted.update(workstation.staff)
            arrangement.workstations.append(workstation)
    for entry in plan.get("unattended", ()):
        _placed(arrangement, [entry], entry["position"])
    _settle_shared_places(arrangement)
    for key in arrangement.positions:
        if key not in seats or line.operators(key) > 1:
            arrangement.complete_team(key)
    return arrangement


def _operator(line: Line, written: Record) -> str:
    if line.kind.sided:
        return str(written.get("side", ""))
    return str(written.get("operator", "")) if line.kind.manned else ""


def _placed(arrangement: Arrangement, entries: Iterable[Record], position: float) -> list[Key]:
    """Note the entries that are tasks of the line and stand nowhere else, and return those."""
    line, keys = arrangement.line, []
    if not 1 <= position <= (len(line.listed) or MOST_TASKS):
        return []
    most_operators = len(SIDES) if line.kind.sided else MOST_OPERATORS
    is_folded = line.kind.folded
    for entry in entries:
        key = key_of(entry)
        if key not in line.tasks or line.operators(key) > most_operators:
            continue
        if arrangement.positions.setdefault(key, position) == position:
            keys.append(key)
            arrangement.starts[key] = entry.get("start", 0)
            if is_folded and entry.get("leg") == "back":
                arrangement.on_back_leg.add(key)
    return list(dict.fromkeys(keys))


def _settle_shared_places(arrangement: Arrangement) -> None:
    """After a change of the kind of line, a station may hold more operators than it can."""
    line, stations = arrangement.line, dict[float, list[Workstation]]()
    for workstation in arrangement.workstations:
        stations.setdefault(workstation.position, []).append(workstation)
    for here in stations.values():
        if line.kind.sided:
            _merge(arrangement, here[len(SIDES) - 1 :])
            _give_sides(line, here[: len(SIDES)])
        elif line.kind.width == 1 and line.bolted:
            _merge(arrangement, here)
        elif line.kind.width == 1:
            for number, workstation in enumerate(here[1:], 1):
                workstation.position += number / len(here)
                arrangement.positions.update(dict.fromkeys(workstation.tasks, workstation.position))


def _merge(arrangement: Arrangement, workstations: list[Workstation]) -> None:
    for other in workstations[1:]:
        first = workstations[0]
        first.tasks += [key for key in other.tasks if key not in first.tasks]
        first.staff += other.staff
        arrangement.workstations.remove(other)


def _give_sides(line: Line, here: list[Workstation]) -> None:
    """Those who have no side of their own take a free one: their tasks', if that is free."""
    owners = {x.operator: x for x in reversed(here) if x.operator in SIDES}
    for workstation in here:
        if workstation not in owners.values():
            wanted = [line.tasks[key].get("side", "") for key in workstation.tasks]
            side = next(x for x in (*wanted, *SIDES) if x in SIDES and x not in owners)
            workstation.operator, owners[side] = side, workstation
