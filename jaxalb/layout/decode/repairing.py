"""Today's floor with faults: the machines that must move, and a repair that moves only those.

A machine that is too near a wall, or something that cannot move, must move. Of two that are too
near each other, one must. So the fewest moves are at least a smallest vertex cover of those pairs.
"""

from typing import Any

import numpy as np
from jaxtyping import Bool, Float

from jaxalb.layout.decode.floor import tolerance
from jaxalb.layout.decode.fronts import cheapest_fronts

_SLACKS = 10  # of the model's, which make the checker's: a bound must hold for what it accepts
_MORE_MOVES = 6  # beyond the repair
_GREEDY_WORK = 600  # the machines that are tried for a move, times all machines
_MOST_NODES = 2000  # of the branch and bound


def must_move(site: Any) -> tuple[Bool[np.ndarray, " machines"], int]:
    """The cheapest of the smallest sets of machines that clear all clashes, and a lower bound."""
    stays, count = (site.has_home > 0) & (site.pinned == 0), len(site.pinned)
    slack = _SLACKS * tolerance(site.home) * site.extent.max()
    centres, sizes = np.split(np.hstack([np.vstack([site.home, site.sizes]), site.obstacles]), 2)
    reach = (site.sizes[..., None] + sizes[:, None]) / 2 + site.gap
    clashes = (reach - abs(site.home[..., None] - centres[:, None]) > slack).all(0)
    middle = site.extent[:, None] / 2
    at_a_wall = (abs(site.home - middle) + site.sizes / 2 + site.gap > middle + slack).any(0)
    is_fixed = np.append(site.pinned > 0, np.ones(site.obstacles.shape[1], bool))
    forced = stays & (at_a_wall | (clashes & is_fixed).any(1))
    undecided = stays & ~forced
    pairs = np.argwhere(np.triu(clashes[:, :count] & undecided & undecided[:, None], 1))
    if not len(pairs):
        return forced, int(forced.sum())
    prices = np.zeros(count) if site.leaving_cost is None else site.leaving_cost
    cover, least = _smallest_cover(pairs, prices / (2 * prices.sum() or 1))
    return forced | cover, int(forced.sum()) + least


def _smallest_cover(pairs: np.ndarray, extras: np.ndarray) -> tuple[np.ndarray, int]:
    """Each machine costs 1 and its extra. The extras add up to a half at most."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    entries = np.ones(pairs.size), (np.arange(pairs.size) // 2, pairs.ravel())
    one_of_each = LinearConstraint(coo_array(entries, shape=(len(pairs), len(extras))), lb=1)
    options = {"node_limit": _MOST_NODES, "mip_rel_gap": 0}
    best = milp(
        1 + extras, integrality=1, bounds=Bounds(0, 1), constraints=one_of_each, options=options
    )
    if best.x is None:
        return np.isin(np.arange(len(extras)), pairs[:, 0]), 1
    return best.x > 0.5, max(1, int(np.ceil(best.mip_dual_bound - 0.5 - 1e-6)))


def repairs(model: Any) -> list[np.ndarray]:
    """Today's layout with those machines, and any that have no place, put where they cost least.

    With a vehicle, they keep its width from all else if they can. Without one, further layouts
    each move the one more machine that gains most.
    """
    site = model.arrays.floor
    lifted = must_move(site)[0] | (site.has_home == 0)
    if not lifted.any() or not (site.has_home > site.pinned).any():
        return []
    flows = np.zeros((len(lifted) + site.points.shape[1],) * 2)
    flows[*model.arrays.routes.pairs] = model.flows(model.arrays.routes.choices[..., 0]).sum(0)
    gaps = [site.gap, max(site.gap, site.vehicle.width)] if site.vehicle else [site.gap]
    today, flows = np.vstack([site.home, site.sizes]), flows + flows.T
    layouts = [x for gap in gaps if (x := _refilled(site, today, lifted, flows, gap)) is not None]
    if site.vehicle:
        return [cheapest_fronts(model, layout, np.ones(len(lifted), bool)) for layout in layouts]
    return layouts + _grown(site, layouts[0], flows) if layouts else []


def _grown(site: Any, layout: np.ndarray, flows: np.ndarray) -> list[np.ndarray]:
    """Greedily. Only the machines whose flows cost most are tried."""

    def costs(layout: np.ndarray) -> np.ndarray:
        places = np.hstack([layout[:2], site.points])
        return (flows * abs(places[..., None] - places[:, None]).sum(0)).sum(1)

    grown, machines = [layout], np.arange(layout.shape[1])
    for _ in range(_MORE_MOVES):
        last = grown[-1]
        stays = np.flatnonzero((last[:2] == site.home).all(0) & (site.pinned == 0))
        dearest = stays[np.argsort(-costs(last)[stays])[: _GREEDY_WORK // len(machines) + 1]]
        tried = (_refilled(site, last, machines == m, flows, site.gap) for m in dearest)
        grown.append(
            min([last, *(x for x in tried if x is not None)], key=lambda x: costs(x).sum())
        )
    return grown[1:]


def _refilled(
    site: Any, start: np.ndarray, lifted: np.ndarray, flows: np.ndarray, gap: float
) -> np.ndarray | None:
    """The largest machines go first. None if one finds no room."""
    layout, stands = start.copy(), ~lifted
    for machine in sorted(np.flatnonzero(lifted), key=lambda m: -site.sizes[:, m].prod()):
        things = np.hstack([layout[:, stands], site.obstacles])
        partners = np.hstack([layout[:2], site.points])
        weights = flows[machine] * np.append(stands, np.ones(site.points.shape[1]))
        sizes = [site.sizes[:, machine], site.sizes[::-1, machine]][: 1 + int(site.turns[machine])]
        places = [_cheapest_place(site, x, things, gap, partners, weights) for x in sizes]
        cost, box = min(places, key=lambda place: place[0])
        if cost == np.inf:
            return None
        layout[:, machine], stands[machine] = box, True
    return layout


def _cheapest_place(
    site: Any,
    size: Float[np.ndarray, " 2"],
    things: Float[np.ndarray, "4 things"],
    gap: float,
    partners: Float[np.ndarray, "2 places"],
    weights: Float[np.ndarray, " places"],
) -> tuple[float, np.ndarray]:
    """By rectilinear distance. The best centre touches something or is in line with a partner."""
    slack, lines, hits, costs = tolerance(size) * site.extent.max() / 2, [], [], []
    for axis in range(2):
        reach, margin = (things[2 + axis] + size[axis]) / 2 + gap, size[axis] / 2 + site.gap
        ends = [margin, site.extent[axis] - margin]
        if ends[0] > ends[1] + slack:
            return np.inf, np.zeros(4)
        touching = things[axis] - reach, things[axis] + reach
        own = np.unique(np.hstack([*touching, partners[axis, weights != 0], ends]).clip(*ends))
        lines.append(own)
        hits.append((abs(own[:, None] - things[axis]) < reach - slack).astype(np.float32))
        costs.append(abs(own[:, None] - partners[axis]) @ weights)
    table = np.where(hits[0] @ hits[1].T > 0, np.inf, costs[0][:, None] + costs[1])
    column, row = np.unravel_index(table.argmin(), table.shape)
    return table[column, row], np.array([lines[0][column], lines[1][row], *size])
