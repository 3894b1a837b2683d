"""From a plan of a result to the line that is simulated."""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number, whole
from jaxalb.lines.verify.schedule import Line, Plan, schedule_of, workers_of
from jaxalb.run.checking import check
from jaxalb.run.result import Result, checked_result
from jaxalb.simulation.kernel import AnyLine, FlowLine, StationLine
from jaxalb.simulation.station_arrays import (
    drawn_launches,
    listed_launches,
    orders_of_work,
    work_of,
)
from jaxalb.simulation.stations import UNDECIDED

Record = dict[str, Any]

_LARGEST_CV = 10
_KINDS = ("straight", "two-sided", "multi-manned")


def refuse_unfit(result: Result) -> None:
    problem = checked_result(result).problem
    if problem.get("kind") == "sequencing" and "line" not in problem:
        raise InputError("this sequence has spacing rules alone, and no line to simulate")
    problem = problem.get("line", problem)
    if (kind := problem.get("kind")) not in _KINDS:
        raise InputError(
            "only a straight line, a two-sided or a multi-manned one can be simulated, "
            f"and this result's kind is {kind}"
        )
    if faults := check(result):
        raise InputError("\n".join(["the result does not pass the checker:", *faults]))
    if any(station.get("line") for station in problem.get("station_list", ())):
        raise InputError("the simulation does not combine with feeders, which this line has")


def planned(result: Result, index: int) -> tuple[Record, Record]:
    """The line and its plan: a line's own, or those for which a sequence was made."""
    if result.problem["kind"] == "sequencing":
        return result.problem["line"], result.problem["plan"]
    return result.problem, result.solutions[index]


def stations_of(problem: Record, solution: Record) -> list[Record]:
    """The stations that are simulated: those with tasks. Each has its `position` and `workers`."""
    workers = dict.fromkeys((entry["position"] for entry in solution.get("unattended", ())), 0)
    for entry in solution["workstations"]:
        workers[entry["position"]] = workers.get(entry["position"], 0) + workers_of(entry)
    listed = problem.get("station_list")
    return [
        {"position": position}
        | ({"station": listed[position - 1]["name"]} if listed else {})
        | {"workers": workers[position]}
        for position in sorted(workers)
    ]


def flow_line(result: Result, solution: int = 0, cv: float = 0.0) -> AnyLine:
    """A plan or a sequence as a pytree whose `replicate` goes inside `jit` and `vmap`.

    `cv` is the deviation over the mean, for tasks that have no deviation of their own.

    Examples:
        >>> result = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("buxey")))
        >>> runs = jaxalb.flow_line(result, cv=0.3).replicate(jax.random.key(0), replications=8)
        >>> runs.busy.shape
        (7, 8)
    """
    refuse_unfit(result)
    return line_of(result, whole("solution", solution, 0, len(result.solutions) - 1), cv)


def line_of(result: Result, index: int, cv: float) -> AnyLine:
    """A deviation scales as its task's time does: with the model, the person and learning."""
    (problem, solution), cv = planned(result, index), number("cv", cv, 0, _LARGEST_CV)
    line = Line(problem)
    stations = sorted(solution["workstations"], key=lambda station: station["position"])
    plan = Plan(line, stations, unattended=solution.get("unattended", ()))
    place = {key: s for s, order in enumerate(orders_of_work(plan)) for key in order}
    workers = (
        [1] * (max(place.values()) + 1) if line.kind.manned else list(map(workers_of, stations))
    )
    means = _means(plan, workers)
    if not means.any():
        raise InputError("every task of this line takes no time")
    spreads = [
        cv
        if task.get("deviation") is None
        else task["deviation"] / (line.standard_times[key] or np.inf)
        for key, task in line.tasks.items()
    ]
    flow = FlowLine(
        means,
        np.array(spreads, np.float32),
        np.array([place[key] for key in line.tasks], np.int32),
        np.array(workers, np.int32),
        np.array(problem["lines"][0]["mix"], np.float32),
    )
    if result.problem["kind"] == "sequencing":
        launches = listed_launches(line, result.problem, result.solutions[index])
        return StationLine(*flow, work_of(plan), launches)
    if line.kind.manned or any(map(any, plan.setups)) or min(line.take_rates.values()) < 1:
        return StationLine(*flow, work_of(plan), drawn_launches(line))
    return flow


def _means(plan: Plan, workers: list[int]) -> Float[np.ndarray, "workers models tasks"]:
    """The times on a piece that has every option."""
    line = plan.line
    column = {key: index for index, key in enumerate(line.tasks)}
    means = np.zeros((max(workers), len(line.problem["lines"][0]["mix"]), len(column)), np.float32)
    for model in range(means.shape[1]):
        times = {key: task["times"][model] for key, task in line.tasks.items()}
        if line.timed:
            means[0, model] = list(times.values())
            continue
        schedule = schedule_of(line, plan.stations, times)
        for place, keys in enumerate(plan.rounds):
            own = schedule.crews[place].times if line.staff else [[schedule.time[k] for k in keys]]
            seats = 1 if line.kind.manned else workers[place]
            means[:seats, model, [column[key] for key in keys]] = own
    return means


def is_random(line: AnyLine) -> bool:
    """Whether a time varies, or chance decides which pieces have an option."""
    if isinstance(line, StationLine):
        rates, is_open = line.work.take_rate, line.launches.has[line.work.option, 0] == UNDECIDED
        if (is_open & (rates > 0) & (rates < 1)).any():
            return True
    return bool((line.cv * line.means).any())


def padded(line: FlowLine, workstations: int, workers: int) -> FlowLine:
    """With more workstations at its end, which take no time and so block nobody."""
    means = np.pad(line.means, ((0, workers - len(line.means)), (0, 0), (0, 0)))
    more = np.pad(line.workers, (0, workstations - len(line.workers)), constant_values=1)
    return line._replace(means=means, workers=more)
