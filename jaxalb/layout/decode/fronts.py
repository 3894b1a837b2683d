"""The fronts of machines whose places are given, and the stops that no layout can reach.

A front changes no way, so one table of drives between all sides settles every choice of them.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.layout.decode.drives import drive_table, machine_stops, or_straight, point_stops
from jaxalb.layout.instance.vehicle import FRONTS, NO_FRONT

_SIDES = len(FRONTS)
_KICKS = 6  # for each machine: changes of a few fronts, each followed by a descent
_MOST_KICKS = 150
_KICKED = 0.25  # share of the machines


class _Sides(NamedTuple):
    """Row 4 p + f stands for place p with front f. A point has only its first."""

    drives: Float[np.ndarray, "sides sides"]
    is_allowed: Bool[np.ndarray, "places 4"]
    is_reached: Bool[np.ndarray, "places 4"]  # in the group of stops that serves most places


def _sides(site: Any, layout: np.ndarray, stands: Bool[np.ndarray, " machines"]) -> _Sides:
    """Only the machines that stand are in the way, or have a side."""
    fronts, count = np.arange(_SIDES), layout.shape[1]
    is_turned = ~np.isclose(layout[2], site.sizes[0])
    is_allowed = np.where(is_turned, site.vehicle.access[::-1], site.vehicle.access).T > 0
    is_home = (site.has_home > 0) & (layout[:2] == site.home).all(0) & ~is_turned
    stated = np.where(is_home, site.vehicle.stated_front, NO_FRONT)[:, None]
    is_allowed = np.where(stated == NO_FRONT, is_allowed.repeat(2, 1), fronts == stated)
    points = point_stops(site)
    is_allowed = np.vstack([is_allowed, np.tile(fronts == 0, (points.shape[1], 1))])
    each = np.vstack([layout[:4].repeat(_SIDES, 1), np.tile(fronts, count)])
    stops = np.hstack([machine_stops(site, each), points.repeat(_SIDES, 1)])
    used = np.flatnonzero(
        is_allowed & np.pad(stands, (0, points.shape[1]), constant_values=True)[:, None]
    )
    table = np.full((is_allowed.size,) * 2, np.inf)
    table[np.ix_(used, used)] = drive_table(site, stops[:, used], layout[:4, stands])
    groups = (table < np.inf).reshape(len(table), -1, _SIDES)
    return _Sides(or_straight(table, stops), is_allowed, groups[groups.any(2).sum(1).argmax()])


def cheapest_fronts(
    model: Any,
    layout: Float[np.ndarray, "4 machines"],
    stands: Bool[np.ndarray, " machines"],
    kept: Int[np.ndarray, " machines"] | None = None,
) -> Float[np.ndarray, "5 machines"]:
    """The layout with fronts that can be reached, chosen by iterated local search.

    A front in `kept` stays, unless only another can be reached. NO_FRONT leaves the choice open.
    """
    arrays, count = model.arrays, layout.shape[1]
    sides = _sides(arrays.floor, layout, stands)
    is_open = np.where(sides.is_reached.any(1, keepdims=True), sides.is_reached, sides.is_allowed)
    to_choose = count
    if kept is not None:
        is_kept = is_open[:count] & (np.arange(_SIDES) == kept[:, None])
        is_open[:count] = np.where(is_kept.any(1, keepdims=True), is_kept, is_open[:count])
        to_choose -= int(is_kept.sum())
    first_side = _SIDES * np.arange(len(is_open))
    barred = np.where(is_open, 0, np.inf)
    pairs, legs, choices = arrays.routes
    random = np.random.default_rng(0)

    def cost_and_flows(fronts: np.ndarray) -> tuple[float, np.ndarray]:
        """On the routes that are shortest with these fronts."""
        drives = sides.drives[*(first_side + fronts)[pairs]]
        shortest = drives[legs].sum(1)[choices].argmin(2)[..., None]
        flows = model.flows(np.take_along_axis(choices, shortest, 2)[..., 0]).sum(0)
        return flows @ drives, flows

    def descended(fronts: np.ndarray, flows: np.ndarray) -> np.ndarray:
        matrix = np.zeros((len(fronts),) * 2)
        matrix[*pairs] = flows * (pairs[0] != pairs[1])
        by_side = (matrix + matrix.T).repeat(_SIDES, 0)
        costs = (by_side * sides.drives[:, first_side + fronts]).sum(1).reshape(-1, _SIDES) + barred
        while True:
            own = costs[np.arange(len(fronts)), fronts]
            gains = own - costs.min(1) - 1e-9 * abs(costs[is_open]).max()
            if gains[place := gains.argmax()] <= 0:
                return fronts
            old, new = first_side[place] + np.array([fronts[place], costs[place].argmin()])
            change = by_side[:, place] * (sides.drives[:, new] - sides.drives[:, old])
            costs += change.reshape(-1, _SIDES)
            fronts[place] = new % _SIDES

    best = is_open.argmax(1)
    least, flows = cost_and_flows(best)
    for _ in range(min(_KICKS * to_choose, _MOST_KICKS) if stands.any() else 0):
        drawn = (random.random(is_open.shape) + barred).argmin(1)
        is_kicked = random.random(len(best)) < max(_KICKED, 2 / count)
        fronts = descended(np.where(is_kicked, drawn, best), flows)
        cost, own_flows = cost_and_flows(fronts)
        if cost < least:
            best, least, flows = fronts, cost, own_flows
    return np.vstack([layout[:4], best[:count]])


def unreachable(site: Any, names: list[str]) -> Iterator[str]:
    """The pinned machines and the points that the vehicle cannot reach, whatever the layout."""
    pinned, count = site.pinned > 0, len(site.pinned)
    if not pinned.any() and not site.points.size:
        return
    is_reached = _sides(site, np.vstack([site.home, site.sizes]), pinned).is_reached.any(1)
    vehicle = f"a vehicle of width {site.vehicle.width:g}"
    others = "the walls, the obstacles and the pinned machines leave no way"
    if is_reached.any():
        others += f" to it from {names[is_reached.argmax()]!r}"
    for place in np.flatnonzero(~is_reached):
        if place >= count or pinned[place]:
            what = "point" if place >= count else "the front of the pinned machine"
            yield f"{vehicle} cannot reach {what} {names[place]!r}: {others}"
