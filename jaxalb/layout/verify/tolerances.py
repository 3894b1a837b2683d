"""How far a stated figure may be from the checker's own, and the faults where it is further."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from jaxalb.layout.verify.faults import Fault

Record = dict[str, Any]
Location = dict[str, float]

_SLACK = 1e-10  # the share of a length by which another may pass it, and still fit
_ROUNDING = 1e-12  # the share of a coordinate that float64 may lose over a row
_VERSION_1_SLACK = 1e-9
VERSION_1_ERROR = 1e-8  # version 1 of the result file allowed this for every figure


class Tolerances(NamedTuple):
    """The absolute errors that rounding explains. Differences of coordinates lose digits."""

    length: float
    distance: float
    cost: float


def slack(length: float, version: int) -> float:
    """By how much a length may be passed. Version 1 of the file allowed the same for all."""
    return _VERSION_1_SLACK if version == 1 else _SLACK * length


def tolerances_of(problem: Record, layouts: list[dict[str, Location]], version: int) -> Tolerances:
    """The rounding error of the largest coordinate, and what it grows to in the totals."""
    if version == 1:
        return Tolerances(VERSION_1_ERROR, VERSION_1_ERROR, VERSION_1_ERROR)
    centres = (centre for layout in layouts for centre in layout.values())
    length = _ROUNDING * max(centre.get("x", 0) + centre.get("y", 0) for centre in centres)
    trips = sum(map(sum, problem.get("weights", [])))
    for product in problem.get("products", []):
        trips += sum(map(abs, product["demand"])) * max(map(len, product["routes"]))
    moved = len(layouts) * len(problem["machines"]) if problem["relayout"] else 0
    prices = trips * problem.get("handling_cost", 1) + moved * problem.get("move_cost_per_metre", 0)
    return Tolerances(length * max(moved, 1), length * trips, length * prices)


def total_faults(
    part: str, stated: Record, true: Record, tolerances: Tolerances
) -> Iterator[Fault]:
    """The faults of the four totals that a period, or the whole plan, may state."""
    by_total = {"handling_distance": tolerances.distance, "machines_moved": 0}
    by_total |= {"metres_moved": tolerances.length, "moving_cost": tolerances.cost}
    for total, error in by_total.items():
        yield from differences(part, stated, {total: true[total]}, error)


def differences(part: str, stated: Record, true: Record, error: float) -> Iterator[Fault]:
    """A fault for each figure that is stated, and is further than `error` from the true one."""
    for key, value in true.items():
        if key in stated and not math.isclose(stated[key], value, rel_tol=1e-9, abs_tol=error):
            cause = f"{key} is given as {stated[key]:.12g}, but is {value:.12g}"
            yield Fault("stated", cause, part=part)
