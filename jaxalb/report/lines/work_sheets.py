"""What each operator's work sheet says. The printed pages and the workbook both show it."""

from typing import NamedTuple

from jaxalb.report import wording
from jaxalb.report.lines.categories import categories
from jaxalb.report.lines.options import option_note
from jaxalb.report.lines.plan import Placed, Record, Workstation
from jaxalb.report.lines.rounds import Round, Rounds
from jaxalb.report.lines.station_views import station_facts
from jaxalb.report.lines.stations import Station, StationPlan, plan_of
from jaxalb.report.lines.timeline import UNATTENDED, Span
from jaxalb.run.result import Result

_MARGIN = 1.02  # so that the takt's line stands inside the chart
_ROUNDING = 1e-9  # the share of the takt by which a round may pass it
_OF_AN_EARLIER_PLAN = ("leg", "line", "current worker")  # columns of a workbook that was read back


class Step(NamedTuple):
    """A row of a sheet. Its lists have an entry for each of the sheet's models."""

    number: int | None  # none for a task that runs unattended
    task: Placed
    is_new: bool
    option: str  # the option that calls for it; blank if every piece needs it
    notes: list[str]
    columns: dict[str, str]  # the table's other columns
    times: list[float]
    waits: list[float]  # before it
    spans: list[list[Span]]


class Total(NamedTuple):
    name: str
    times: list[float]


class WorkSheet(NamedTuple):
    """One person's instructions for one cycle."""

    name: str  # unique in the plan
    heading: str
    person: str
    facts: list[str]
    takt: float  # for this operator: workers who take turns have several cycles for a piece
    models: list[str]
    headers: list[str]  # of the other columns that its steps fill
    steps: list[Step]
    totals: list[Total]  # the last is the whole cycle
    remarks: list[str]

    @property
    def extent(self) -> float:
        """The length of the chart's axis."""
        spans = (span for step in self.steps for own in step.spans for span in own)
        return _MARGIN * max([self.takt, *(span.start + span.time for span in spans)]) or 1.0

    def is_over(self, time: float) -> bool:
        return time > self.takt * (1 + _ROUNDING)


def work_sheets(result: Result, index: int) -> list[WorkSheet]:
    """A sheet for each person on the line, of a plan that has passed the checker."""
    builder = _SheetBuilder(result, result.solutions[index])
    return [
        builder.sheet(place, worker)
        for place, operator in enumerate(builder.plan.workstations)
        for worker in range(operator.workers)
    ]


class _SheetBuilder:
    """Builds the work sheets of one plan."""

    def __init__(self, result: Result, solution: Record) -> None:
        plan = plan_of(result, solution)
        self.plan, self.rounds = plan, Rounds(plan, solution)
        found = categories(plan)
        self.left_out = {*_OF_AN_EARLIER_PLAN, *(found.part_columns if found else ())}
        # A blank cell is not stored, so the fullest rows tell the order of the file's columns.
        fullest = sorted(map(self._columns, plan.tasks.values()), key=len, reverse=True)
        self.headers = list(dict.fromkeys(header for columns in fullest for header in columns))
        self.has_today = "today" in result.notes
        self.todays_tasks: dict[str, set[str]] = {}  # of each person, where that is known
        if "reassignments" in solution:
            self.todays_tasks = {x["name"]: set() for x in plan.problem.get("staff", ())}
            for entry in result.notes.get("today", {}).get("workstations", ()):
                ids = {task["id"] for task in entry["tasks"]}
                self.todays_tasks |= dict.fromkeys(entry.get("staff", ()), ids)
        self.came_from = {x.name: x.origin for x in plan.reassignments}
        stations = plan.stations if isinstance(plan, StationPlan) else []
        self.stations = {station.position: station for station in stations}

    def sheet(self, index: int, worker: int) -> WorkSheet:
        """The sheet of one worker of the workstation with this index."""
        plan, operator = self.plan, self.plan.workstations[index]
        person = operator.staff[worker] if worker < len(operator.staff) else ""
        alone, one_in = self._unattended(operator), self.rounds.turn(index, worker)
        rounds = self.rounds.of(index, worker, alone)
        steps = [self._step(operator, person, rounds, i) for i in range(len(operator.tasks))]
        for task in alone:
            earlier = [i for i, step in enumerate(steps, 1) if step.task.start < task.start]
            steps.insert(max(earlier, default=0), self._unattended_step(task, rounds))
        turn = f", worker {worker + 1} of {operator.workers}" if operator.workers > 1 else ""
        sheet = WorkSheet(
            operator.label + (f"/{worker + 1}" if turn else ""),
            f"{plan.noun.capitalize()} {operator.label}{turn}",
            person,
            self._facts(operator, person, one_in),
            plan.cycle_time * one_in,
            [own.model for own in rounds],
            [x for x in self.headers if any(x in step.columns for step in steps)],
            steps,
            _totals(rounds, steps),
            [],
        )
        return sheet._replace(remarks=self._remarks(sheet, operator))

    def _unattended(self, operator: Workstation) -> list[Placed]:
        """The unattended tasks that this operator starts.

        Each goes to the operator who finishes the last of its predecessors, or else to the first.
        """
        if (station := self.stations.get(operator.position)) is None:
            return []

        def starter(task: Placed) -> Workstation:
            before = self.plan.tasks[task.line, task.id]["predecessors"]
            ends = [(x.end, w) for w in station.operators for x in w.tasks if x.id in before]
            return max(ends, key=lambda pair: pair[0])[1] if ends else station.operators[0]

        return [task for task in station.unattended if starter(task) is operator]

    def _step(self, operator: Workstation, person: str, rounds: list[Round], index: int) -> Step:
        task = operator.tasks[index]
        fields = self.plan.tasks[task.line, task.id]
        spans = [[x for x in own.spans if x.task is own.tasks[index]] for own in rounds]
        notes = [f"{task.leg} leg"] if task.leg else []
        if isinstance(self.plan, StationPlan) and (others := self.plan.partners(task, operator)):
            notes.append(f"with {', '.join(others)}")
        return Step(
            index + 1,
            task,
            self._is_new(task, fields, person),
            option_note(fields) or fields.get("option", ""),
            notes,
            self._columns(fields),
            [own.tasks[index].time for own in rounds],
            [sum(x.time for x in own if x.activity == "waiting") for own in spans],
            spans,
        )

    def _unattended_step(self, task: Placed, rounds: list[Round]) -> Step:
        fields = self.plan.tasks[task.line, task.id]
        timed = [own.unattended[task.id] for own in rounds]
        return Step(
            None,
            task,
            self._is_new(task, fields, ""),
            option_note(fields) or fields.get("option", ""),
            [UNATTENDED],
            self._columns(fields),
            [x.time for x in timed],
            [0.0] * len(timed),
            [[Span("work", x.start, x.time, x)] for x in timed],
        )

    def _is_new(self, task: Placed, fields: Record, person: str) -> bool:
        """Whether a task is new to the person, or to the place if today's people are not known."""
        if not self.has_today:
            return False
        if person in self.todays_tasks:
            return task.id not in self.todays_tasks[person]
        return task.name in self.plan.moved or not fields.get("current")

    def _columns(self, fields: Record) -> dict[str, str]:
        """What a sheet shows of a task beyond its name and times, by header."""
        own = {
            "Machine": fields.get("machine", ""),
            "Equipment": ", ".join(fields.get("equipment", ())),
            "Zone": ", ".join(fields.get("zone", ())),
        }
        own |= {name: wording.number(value) for name, value in fields.get("values", {}).items()}
        labels = fields.get("labels", {})
        given = {header.casefold() for header in labels}
        own = {header: text for header, text in own.items() if header.casefold() not in given}
        return {x: text for x, text in (own | labels).items() if text and x not in self.left_out}

    def _facts(self, operator: Workstation, person: str, one_in: float) -> list[str]:
        """The phrases under a sheet's heading. The worker takes one piece in `one_in`."""
        plan, facts = self.plan, []
        if isinstance(plan, StationPlan):
            station = self.stations[operator.position]
            facts += station_facts(plan, station)
            if station.room and station.operators:  # "2 of 3 operators" would read as the second
                facts[0] = f"the station has {facts[0]}"
        if operator.side:
            facts.append({"L": "left side", "R": "right side"}.get(operator.side, operator.side))
        if operator.workers > 1:
            cycle = wording.short_number(plan.cycle_time)
            facts.append(f"takes one piece in {one_in:.3g}; the line's takt is {cycle}")
        if others := [name for name in operator.staff if name != person]:
            facts.append(f"in turn with {', '.join(others)}")
        if person in self.came_from:
            origin = self.came_from[person]
            facts.append(f"comes from {origin}" if origin else "comes on to the line")
        if "on time" in operator.details:
            facts.append(f"on time {wording.detail(operator.details['on time'])}")
        return facts

    def _remarks(self, sheet: WorkSheet, operator: Workstation) -> list[str]:
        remarks = []
        cycles = zip(sheet.models, sheet.totals[-1].times, strict=True)
        if over := [model or "a piece" for model, time in cycles if sheet.is_over(time)]:
            options = " with every option" if self._has_options(sheet, operator) else ""
            remarks.append(f"Longer than the takt{options}: {', '.join(over)}.")
        for station in self._unmanned(operator):
            tasks = ", ".join(f"{x.name} {x.description}".strip() for x in station.unattended)
            remarks.append(f"Station {station.name} runs without an operator: {tasks}.")
        if sheet.person:
            remarks.append(f"The times are those of {sheet.person}.")
        if self.plan.problem["learning_rate"] < 1:
            remarks.append("The times include learning.")
        if len(self.plan.problem["lines"]) > 1:
            remarks.append("A task is shown as line:id.")
        return remarks

    def _has_options(self, sheet: WorkSheet, operator: Workstation) -> bool:
        """Whether the operator does an optional task, or waits at a station that has one."""
        waits = any(any(step.waits) for step in sheet.steps)
        beside = [w for w in self.plan.workstations if waits and w.position == operator.position]
        tasks = (task for w in (operator, *beside) for task in w.tasks)
        return any(self.plan.tasks[x.line, x.id].get("take_rate", 1) < 1 for x in tasks)

    def _unmanned(self, operator: Workstation) -> list[Station]:
        """The stations without an operator that follow this one, or that open the line."""
        operators = self.plan.workstations
        found = []
        for station in self.stations.values():
            if station.unattended and not station.operators:
                earlier = [w for w in operators if w.position < station.position]
                if operator is (earlier[-1] if earlier else operators[0]):
                    found.append(station)
        return found


def _totals(rounds: list[Round], steps: list[Step]) -> list[Total]:
    """The rows under the steps: the parts of the cycle if there are several, and their sum."""

    def work(optional: bool) -> list[float]:
        own = [x for x in steps if x.number and bool(x.option) == optional]
        return [sum(step.times[model] for step in own) for model in range(len(rounds))]

    has_options = any(work(optional=True))
    parts = [
        Total("Work on every piece" if has_options else "Work", work(optional=False)),
        Total("Options", work(optional=True)),
        Total("Set-ups", [sum(task.setup for task in own.tasks) for own in rounds]),
        Total("Waiting", [own.total("waiting") for own in rounds]),
    ]
    parts = [total for total in parts if any(total.times)]
    whole = "Cycle, with every option" if has_options else "Cycle"
    return [*(parts if len(parts) > 1 else []), Total(whole, [own.cycle for own in rounds])]
