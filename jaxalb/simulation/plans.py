"""From a plan of a result to the line that is simulated."""

from typing import Any

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number, whole
from jaxalb.lines.verify.schedule import Line, Plan, key_of, workers_of
from jaxalb.run.checking import check
from jaxalb.run.result import Result, checked_result
from jaxalb.simulation.kernel import FlowLine

_LARGEST_CV = 10


def refuse_unfit(result: Result) -> None:
    if (kind := checked_result(result).problem.get("kind")) != "straight":
        raise InputError(f"only a straight line can be simulated, and this result's kind is {kind}")
    if faults := check(result):
        raise InputError("\n".join(["the result does not pass the checker:", *faults]))
    if feature := _not_simulated(result.problem):
        raise InputError(f"the simulation does not combine with {feature}, which this line has")


def _not_simulated(problem: dict[str, Any]) -> str:
    """What would make the simulated line another than the planned one."""
    if problem.get("setups") or problem.get("changeovers"):
        return "set-ups"
    if any(station.get("line") for station in problem.get("station_list", ())):
        return "feeders"
    if any(task.get("take_rate", 1) < 1 for task in problem["lines"][0]["tasks"]):
        return "take rates"
    return ""


def flow_line(result: Result, solution: int = 0, cv: float = 0.0) -> FlowLine:
    """A straight plan as a pytree whose `replicate` goes inside `jit` and `vmap`.

    `cv` is the deviation over the mean, for tasks that have no deviation of their own.

    Examples:
        >>> result = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("buxey")))
        >>> runs = jaxalb.flow_line(result, cv=0.3).replicate(jax.random.key(0), replications=8)
        >>> runs.busy.shape
        (7, 8)
    """
    refuse_unfit(result)
    return line_of(result, whole("solution", solution, 0, len(result.solutions) - 1), cv)


def line_of(result: Result, index: int, cv: float) -> FlowLine:
    """A deviation scales as its task's time does: with the model, the person and learning."""
    line, cv = Line(result.problem), number("cv", cv, 0, _LARGEST_CV)
    plan = Plan(line, result.solutions[index]["workstations"])
    workers = np.array([workers_of(station) for station in plan.stations], np.int32)
    schedules, column = (
        [*plan.models.values()] or [plan.weighted],
        {k: i for i, k in enumerate(line.tasks)},
    )
    means = np.zeros((workers.max(), len(schedules), len(column)), np.float32)
    for place, station in enumerate(plan.stations):
        keys = [key_of(entry) for entry in station["tasks"]]
        for model, schedule in enumerate(schedules):
            own = schedule.crews[place].times if line.staff else [[schedule.time[k] for k in keys]]
            means[: workers[place], model, [column[key] for key in keys]] = own
    if not means.any():
        raise InputError("every task of this line takes no time")
    spreads = [
        cv
        if task.get("deviation") is None
        else task["deviation"] / (line.weighted_times[key] or np.inf)
        for key, task in line.tasks.items()
    ]
    stations = np.array([plan.index_of[key] for key in column], np.int32)
    mix = np.array(result.problem["lines"][0]["mix"], np.float32)
    return FlowLine(means, np.array(spreads, np.float32), stations, workers, mix)


def padded(line: FlowLine, workstations: int, workers: int) -> FlowLine:
    """With more workstations at its end, which take no time and so block nobody."""
    means = np.pad(line.means, ((0, workers - len(line.means)), (0, 0), (0, 0)))
    more = np.pad(line.workers, (0, workstations - len(line.workers)), constant_values=1)
    return line._replace(means=means, workers=more)
