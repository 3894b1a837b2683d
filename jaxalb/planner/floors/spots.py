"""A free spot on the floor, for a machine that has no place yet."""

from collections.abc import Iterable

import numpy as np

from jaxalb.planner.floors.boxes import AXES
from jaxalb.planner.inputs import Record

_STEPS_ALONG_THE_FLOOR = 100  # at least
_MOST_TRIED = 120  # places along each axis
_SLACK = 1e-9


def step_of(floor: Record) -> float:
    """A round length by which a machine is moved, such as 0.5 in a hall of 60."""
    most = max(floor["length"], floor["width"]) / _STEPS_ALONG_THE_FLOOR
    power = float(10.0 ** np.floor(np.log10(most)))
    return next((x * power for x in (5, 2) if x * power <= most), power)


def free_spot(problem: Record, size: Record, standing: Iterable[Record]) -> Record | None:
    """The free place nearest the middle. If possible, the vehicle can drive all round it."""
    gap, solids = problem["floor"]["gap"], [*standing, *problem.get("obstacles", ())]
    for room in dict.fromkeys([max(gap, problem.get("vehicle_width", 0)), gap]):
        things = [(x, room) for x in solids] + [(x, 0) for x in problem.get("aisles", ())]
        if spot := _nearest_clear(problem["floor"], size, things, room):
            return spot
    return None


def _nearest_clear(
    floor: Record, size: Record, things: list[tuple[Record, float]], from_walls: float
) -> Record | None:
    """Each thing comes with the room that it needs."""
    step, places, clashes = step_of(floor), [], []
    for axis, side in AXES:
        least = size[side] / 2 + from_walls
        if 2 * least > floor[side] + _SLACK:
            return None
        even = np.round(np.linspace(0, floor[side], _MOST_TRIED) / step) * step
        tried = np.unique(even.round(9).clip(least, floor[side] - least))
        centres = np.array([thing[axis] for thing, _ in things])
        reach = np.array([(thing[side] + size[side]) / 2 + room for thing, room in things])
        places.append(tried)
        clashes.append(1.0 * (abs(tried[:, None] - centres) < reach - _SLACK))
    is_taken = clashes[0] @ clashes[1].T > 0
    if is_taken.all():
        return None
    away = np.hypot(places[0][:, None] - floor["length"] / 2, places[1] - floor["width"] / 2)
    i, j = np.unravel_index(np.where(is_taken, np.inf, away).argmin(), away.shape)
    return {"x": float(places[0][i]), "y": float(places[1][j])}
