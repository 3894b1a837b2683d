"""The independent check of a layout: plain Python in float64, sharing nothing with the search.

It places the machines again, checks the rules of the floor, and recomputes the distances, the
moves and the objectives. Each figure that the solution states must agree with these.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from jaxalb.layout.verify.distances import (
    Metric,
    dot,
    leg_length,
    matrix_distance,
    route_faults,
    trip_lengths,
    worst_distance,
)
from jaxalb.layout.verify.faults import FatalFault, Fault, in_period
from jaxalb.layout.verify.floors import moved_from_today
from jaxalb.layout.verify.locations import locate, location_faults, machine_names
from jaxalb.layout.verify.moves import moves_between, moving_cost
from jaxalb.layout.verify.tolerances import (
    Tolerances,
    differences,
    tolerances_of,
    total_faults,
)
from jaxalb.layout.verify.ways import Ways, front_faults

Record = dict[str, Any]


def check_solution(problem: Record, solution: Record, version: int = 2) -> list[str]:
    """What is wrong with a solution, given the `problem` and the version of its result file."""
    return [fault.sentence() for fault in find_faults(problem, solution, version)]


def find_faults(problem: Record, solution: Record, version: int = 2) -> list[Fault]:
    """The faults of `check_solution` as records, each with its rule and its machines."""
    try:
        return list(_faults(problem, solution, version))
    except FatalFault as fatal:
        return [fatal.fault]
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = f"the problem or the solution is malformed ({type(error).__name__}: {error})"
        return [Fault("listing", cause)]


def _faults(problem: Record, solution: Record, version: int) -> Iterator[Fault]:
    kind, entries = problem["kind"], solution["periods"]
    names = machine_names(problem)
    periods = _periods(problem)
    wanted = periods if problem["relayout"] else 1
    if len(entries) != wanted:
        cause = f"the solution has {len(entries)} layouts, and the problem needs {wanted}"
        raise FatalFault(Fault("listing", cause))
    layouts = [locate(problem, t, entry, version) for t, entry in enumerate(entries, 1)]
    tolerances = tolerances_of(problem, layouts, version)
    for t, (entry, locations) in enumerate(zip(entries, layouts, strict=True), 1):
        yield from in_period(t, location_faults(problem, entry, locations, version))

    metrics: list[Metric] = [partial(leg_length, problem, locations) for locations in layouts]
    if "vehicle_width" in problem:
        for t, entry in enumerate(entries):
            ways = Ways(problem, entry)
            metrics[t] = ways.distance
            yield from in_period(t + 1, front_faults(problem, entry))
            yield from in_period(t + 1, ways.faults(names))
    # Without re-layout, the one layout serves every period.
    by_period = layouts * (periods // wanted)
    metrics = metrics * (periods // wanted)
    if kind == "plant":
        trips = [trip_lengths(problem, t, metric) for t, metric in enumerate(metrics)]
        demand = list(zip(*(product["demand"] for product in problem["products"]), strict=True))
        distances = [dot(demand[t], trips[t]) for t in range(periods)]
        yield from route_faults(problem, solution.get("routes", []), metrics, trips)
    else:
        distances = [
            matrix_distance(problem, t, locations) for t, locations in enumerate(by_period)
        ]
    for t, stated in enumerate(solution.get("period_distances", [])):
        wrong = differences(
            "", {"distance": stated}, {"distance": distances[t]}, tolerances.distance
        )
        yield from in_period(t + 1, wrong)

    totals: dict[str, float] = {}
    for t, entry in enumerate(entries):
        moves = moves_between(problem, layouts[t - 1], layouts[t], version) if t else {}
        true = {
            "handling_distance": distances[t] if wanted > 1 else math.fsum(distances),
            "machines_moved": len(moves),
            "metres_moved": math.fsum(moves.values()),
            "moving_cost": moving_cost(problem, moves) if t else 0.0,
        }
        yield from in_period(t + 1, total_faults("", entry, true, tolerances))
        yield from in_period(t + 1, _listed_move_faults(entry, moves, tolerances))
        totals = {key: totals.get(key, 0) + value for key, value in true.items()}
    moved = moved_from_today(problem, layouts[0]) if "arrange" in problem else []
    first_moves_cost = math.fsum(
        problem["machines"][names.index(m)].get("move_cost", 0) for m in moved
    )
    whole = totals | {"moving_cost": totals["moving_cost"] + first_moves_cost}
    yield from total_faults("the plan", solution, whole, tolerances)

    rate = problem.get("handling_cost", 1)
    objectives = {"cost": rate * totals["handling_distance"] + totals["moving_cost"]}
    if "draws" in problem:
        objectives["worst_cost"] = (
            rate * worst_distance(problem["draws"], trips) + totals["moving_cost"]
        )
    if "arrange" in problem:
        objectives["moved"] = len(moved)
        if solution.get("moved_from_today", moved) != moved:
            yield Fault("stated", "the list of machines that leave today's place is not right")
    yield from _objective_faults(problem, solution, objectives, tolerances)


def _periods(problem: Record) -> int:
    if problem["kind"] == "plant":
        return len(problem["products"][0]["demand"])
    return len(problem["flows"]) if problem["kind"] == "sites" else 1


def _listed_move_faults(
    entry: Record, moves: dict[str, float], tolerances: Tolerances
) -> Iterator[Fault]:
    """Where a period's list of moves, if it has one, differs from the true `moves`."""
    if "moves" not in entry:
        return
    listed = {move["id"]: move["metres"] for move in entry["moves"]}
    if listed.keys() != moves.keys():
        yield Fault("stated", "the list of moves is not that of the machines that move")
    yield from differences("moves", listed, moves, tolerances.length)


def _objective_faults(
    problem: Record, solution: Record, objectives: Record, tolerances: Tolerances
) -> Iterator[Fault]:
    """Where the solution states other objectives than the problem's, or other values."""
    asked = [name for tier in problem["tiers"] for name in tier]
    if sorted(solution["objectives"]) != sorted(asked):
        yield Fault("stated", f"the objectives should be {', '.join(asked)}")
    yield from differences("objectives", solution["objectives"], objectives, tolerances.cost)
