"""A plan as a plant sees it: stations, each with its operators and what runs without them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from string import ascii_letters
from typing import NamedTuple

from jaxalb.lines.verify.setups import setups_after
from jaxalb.report import wording
from jaxalb.report.lines.plan import LinePlan, Placed, Record, Workstation
from jaxalb.run.result import Result


class Station(NamedTuple):
    """A place along the line, with its operators and its unattended tasks."""

    name: str
    position: int
    operators: list[Workstation]
    unattended: list[Placed]
    room: int | None  # the most operators, where the station is listed
    equipment: list[str]
    line: str  # blank on the main line
    feeds: str

    @property
    def empty(self) -> bool:
        return not (self.operators or self.unattended)

    @property
    def tasks(self) -> list[Placed]:
        """Each of its tasks once, in the order of the work."""
        attended = {task.id: task for operator in self.operators for task in operator.tasks}
        return sorted([*attended.values(), *self.unattended], key=lambda x: (x.start, x.end))

    @property
    def people(self) -> int:
        return sum(operator.workers for operator in self.operators)


class StationPlan(LinePlan):
    """A line whose stations are scheduled. Each of its `workstations` is one operator."""

    number = staticmethod(wording.short_number)

    def __init__(self, result: Result, solution: Record) -> None:
        self._listed: list[Record] = result.problem.get("station_list", [])
        super().__init__(result, _filled_in(result.problem, solution))
        self.manned = wording.has_operators(self.problem)
        self.noun = "operator" if self.manned else "station"
        self.stations = self._stations(solution.get("unattended", []))
        self.has_setups = bool(wording.setup_columns(self.problem))
        self.setups = sum(operator.setups for operator in self.workstations)
        self.teams: dict[str, list[Workstation]] = defaultdict(list)
        for operator in self.workstations:
            for task in operator.tasks:
                self.teams[task.id].append(operator)
        load = sum(operator.load for operator in self.workstations)
        self.setup_share = self.setups / load if load else 0.0
        if load and self.efficiency:  # waits and the way back can make it longer than any load
            self.pace = load / self.workers / self.efficiency
        self.cycle_time = self.problem["cycle_time"] or solution.get("cycle_time", self.pace)
        self.idle = self.spare(load, self.workers)

    @property
    def feeders(self) -> dict[str, list[Station]]:
        """The stations of each feeder line, by its name."""
        lines: dict[str, list[Station]] = defaultdict(list)
        for station in self.stations:
            if station.line:
                lines[station.line].append(station)
        return dict(lines)

    @property
    def in_flow(self) -> list[Station]:
        """The stations as the work flows: a feeder just before the station that it feeds."""
        feeders = self.feeders.values()
        flow = []
        for station in self.stations:
            if not station.line:
                flow += [x for line in feeders if line[-1].feeds == station.name for x in line]
                flow.append(station)
        return flow

    def placed(self) -> Iterator[tuple[str, Placed]]:
        yield from super().placed()
        yield from ((x.name, task) for x in self.stations for task in x.unattended)

    def fields(self, task: Placed) -> Record:
        """The problem's record of a task."""
        return self.tasks.get((task.line, task.id), {})

    def partners(self, task: Placed, operator: Workstation) -> list[str]:
        """The others who do this task with this operator."""
        return [other.operator for other in self.teams[task.id] if other is not operator]

    def station_name(self, position: int) -> str:
        listed = 1 <= position <= len(self._listed)
        return self._listed[position - 1]["name"] if listed else str(position)

    def _stations(self, entries: list[Record]) -> list[Station]:
        """All stations in order, empty listed ones too. `entries` are the unattended tasks."""
        operators: dict[int, list[Workstation]] = defaultdict(list)
        unattended: dict[int, list[Placed]] = defaultdict(list)
        for operator in self.workstations:
            operators[operator.position].append(operator)
        for entry in sorted(entries, key=lambda entry: entry.get("start", 0)):
            unattended[entry["position"]].append(self._placed(entry, 0.0))
        listed = dict(enumerate(self._listed, 1))
        stations = []
        for position in sorted({*listed, *operators, *unattended}):
            row = listed.get(position, {})
            stations.append(
                Station(
                    self.station_name(position),
                    position,
                    operators[position],
                    unattended[position],
                    self._room(row),
                    row.get("equipment", []),
                    row.get("line", ""),
                    row.get("feeds", ""),
                )
            )
        return stations

    def _room(self, row: Record) -> int | None:
        """The most operators at a listed station. None unless the line is multi-manned."""
        if not (row and self.manned):
            return None
        anywhere = self.kind.width if self.kind.sided else self.problem.get("max_operators")
        return min(filter(None, (row.get("max_operators"), anywhere)), default=1)

    def _labels(self, entries: list[Record]) -> list[str]:
        if not wording.has_operators(self.problem):
            return [self.station_name(entry["position"]) for entry in entries]
        space = " " if self._listed else ""
        return [
            self.station_name(x["position"]) + space + (x.get("side") or x["operator"])
            for x in entries
        ]

    def _note_renumbering(self, version: int) -> None:
        if not self._listed:  # listed stations keep their names
            super()._note_renumbering(version)


def _filled_in(problem: Record, solution: Record) -> Record:
    """The solution with operators' labels and set-ups, which a result made by hand may lack."""
    tasks = {task["id"]: task for task in problem["lines"][0]["tasks"]}
    seen: Counter[int] = Counter()
    operators = []
    for entry in solution["workstations"]:
        placed = [task for task in entry["tasks"] if task["id"] in tasks]
        setups = setups_after(problem, [tasks[task["id"]] for task in placed])
        placed = [{"setup": setup} | task for task, setup in zip(placed, setups, strict=True)]
        letter = ascii_letters.swapcase()[seen[entry["position"]] % len(ascii_letters)]
        operators.append({"operator": letter} | entry | {"tasks": placed})
        seen[entry["position"]] += 1
    return solution | {"workstations": operators}


def plan_of(result: Result, solution: Record) -> LinePlan:
    """A solution as a `StationPlan` if its stations are scheduled, and else as a `LinePlan`."""
    scheduled = wording.has_stations(result.problem)
    return StationPlan(result, solution) if scheduled else LinePlan(result, solution)
