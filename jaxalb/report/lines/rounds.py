"""One operator's cycle on each model, by the checker's schedule and with every option in full."""

from typing import NamedTuple

from jaxalb.lines.verify.line import Line
from jaxalb.lines.verify.schedule import Plan, Schedule
from jaxalb.report.lines import timeline
from jaxalb.report.lines.plan import LinePlan, Placed, Record, Workstation, in_line_order
from jaxalb.report.lines.timeline import Span

_MOST_PAIRS = 6  # of models, for an operator who serves two lines


class Round(NamedTuple):
    """One worker's cycle on one model."""

    model: str  # blank where there is only one
    tasks: list[Placed]  # with this model's starts and times
    spans: list[Span]
    unattended: dict[str, Placed]  # by id

    def total(self, *activities: str) -> float:
        """The time spent on these activities."""
        return sum(span.time for span in self.spans if span.activity in activities)

    @property
    def cycle(self) -> float:
        """The shortest cycle that this round fits. The way back may run into the next."""
        first, last = self.tasks[0], self.tasks[-1]
        return max(last.end, last.end + last.setup - first.start)


class Rounds:
    """Works out the rounds of each worker in a plan that has passed the checker."""

    def __init__(self, plan: LinePlan, solution: Record) -> None:
        self._plan = plan
        line = Line(plan.problem | {"mix_rule": "peak"})  # which counts an option in full
        entries = in_line_order(solution["workstations"])
        timed = Plan(line, entries, line.kind.sided, solution.get("unattended", ()))
        self._schedules = timed.models or {("",) * line.kind.lines: timed.weighted}
        self._crews = timed.weighted.crews

    def turn(self, index: int, worker: int) -> float:
        """The n for which this worker takes one piece in n. Quicker members of a crew take more."""
        operator = self._plan.workstations[index]
        if len(operator.staff) < 2 or not self._crews:
            return operator.workers
        loads = [sum(times) + operator.setups for times in self._crews[index].times]
        return sum(loads[worker] / load for load in loads) if all(loads) else operator.workers

    def of(self, index: int, worker: int, unattended: list[Placed]) -> list[Round]:
        """The rounds of one worker of the workstation with this index."""
        operator = self._plan.workstations[index]
        rounds = []
        for model, schedule in self._models(operator).items():
            tasks = [_timed(task, schedule) for task in operator.tasks]
            if operator.workers > 1 and schedule.crews:  # the schedule has the crew's mean
                own = schedule.crews[index].times
                tasks = _in_a_row(tasks, list(own[min(worker, len(own) - 1)]))
            spans = timeline.spans(self._plan, operator._replace(tasks=tasks))
            alone = {task.id: _timed(task, schedule) for task in unattended}
            rounds.append(Round(model, tasks, spans, alone))
        return rounds

    def _models(self, operator: Workstation) -> dict[str, Schedule]:
        """The schedule of each model, or pair of models, on the lines that the operator serves."""
        lines = self._plan.problem["lines"]
        served = sorted({task.line - 1 for task in operator.tasks})
        mixed = [number for number in served if len(lines[number]["models"]) > 1]
        found = {tuple(names[x] for x in mixed): own for names, own in self._schedules.items()}
        if len(mixed) > 1 and len(found) > _MOST_PAIRS:  # enough pairs that each model is in one
            models = [lines[number]["models"] for number in mixed]
            turns = range(max(map(len, models)))
            pairs = (tuple(own[turn % len(own)] for own in models) for turn in turns)
            found = {pair: found[pair] for pair in pairs}
        return {" + ".join(names): schedule for names, schedule in found.items()}


def _timed(task: Placed, schedule: Schedule) -> Placed:
    """The task with the start and time that it has in this schedule."""
    key = task.line, task.id
    return task._replace(start=schedule.start.get(key, task.start), time=schedule.time[key])


def _in_a_row(tasks: list[Placed], times: list[float]) -> list[Placed]:
    """The tasks with these times, one after the other from 0 with only their set-ups between."""
    placed, clock = [], 0.0
    for task, time in zip(tasks, times, strict=True):
        placed.append(task._replace(start=clock, time=time))
        clock += time + task.setup
    return placed
