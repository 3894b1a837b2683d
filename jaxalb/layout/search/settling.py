"""Exact places for machines whose annealing has left them a little overlap.

Each two boxes keep the side of each other that they are on: left, right, above or below. That
makes both axes a problem of precedences. `pushed_apart` solves it by longest paths, and `cheapest`
finds the best of all its solutions by a linear program (Montreuil 1990).
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int
from scipy.optimize import linprog
from scipy.sparse import coo_array

Centres = Float[np.ndarray, "places 2"]

_ROUNDING = 1e-12  # of the floor
_SPAN = 1000.0  # of the floor in the program, whose tolerances are absolute
_EXACT_FLOWS = 6  # for each place; lighter flows are taken to keep their direction
_DIAGONALS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
_FAN = np.array([0, -0.15, 0.15, -0.5, 0.5, -1.4, 1.4, np.pi])  # angles around a flow's direction


class Sides(NamedTuple):
    before: Bool[np.ndarray, "2 places places"]  # on an axis, whether one ends before the other
    halves: Centres  # of the sizes, with the gap
    low: Centres  # the limits of each centre
    high: Centres


def sides_of(
    centres: Centres,
    sizes: Centres,
    loose: Bool[np.ndarray, " places"],
    held: Bool[np.ndarray, " places"],
    extent: Float[np.ndarray, " 2"],
    gap: float,
) -> Sides:
    """`loose` boxes must keep the gap to all others, and `held` ones stay. A point has no size."""
    halves, solid = (sizes + gap) / 2, sizes[:, 0] != 0
    room = [
        abs(x[:, None] - x) - (half[:, None] + half)
        for x, half in zip(centres.T, halves.T, strict=True)
    ]
    kept_apart = solid[:, None] & solid & (loose[:, None] | loose)
    ranks = centres.argsort(0, kind="stable").argsort(0).T
    before = (ranks[:, :, None] < ranks[:, None]) & kept_apart
    before &= np.stack([room[0] >= room[1], room[0] < room[1]])
    low = np.where(held[:, None], centres, sizes / 2 + gap)
    high = np.where(held[:, None], centres, extent - sizes / 2 - gap)
    return Sides(before, halves, low, high)


def pushed_apart(centres: Centres, sides: Sides) -> Centres | None:
    """Centres near these at which nothing overlaps, or None if the sides allow none."""
    pushed = centres.copy()
    rounding = _ROUNDING * abs(sides.high).max()
    for axis, before in enumerate(sides.before):
        position, half = pushed[:, axis], sides.halves[:, axis]
        order = position.argsort(kind="stable")
        latest = sides.high[:, axis].copy()
        for place in order[::-1]:
            next_edge = (latest - half)[before[place]].min(initial=np.inf)
            latest[place] = min(latest[place], next_edge - half[place])
        if (latest < sides.low[:, axis] - rounding).any():
            return None
        for place in order:
            last_edge = (position + half)[before[:, place]].max(initial=-np.inf)
            earliest = max(sides.low[place, axis], last_edge + half[place])
            position[place] = min(max(position[place], earliest), latest[place])
    return np.where(sides.low == sides.high, sides.low, pushed)


def cheapest(
    centres: Centres,
    sides: Sides,
    pairs: Int[np.ndarray, "2 pairs"],
    flows: Float[np.ndarray, " pairs"],
    euclidean: bool,
) -> Centres | None:
    """The centres with the least flow times distance, or None if the solver fails.

    The variables are each place's x and y, and then the length of each heavy flow. A length is at
    least the flow's extent in each of some directions, which is exact for rectilinear distance.
    """
    places, scale = len(centres), _SPAN / (abs(sides.high).max() or 1)
    flows = flows / (abs(flows).max() or 1)
    heavy = np.argsort(-flows, kind="stable")[: min(_EXACT_FLOWS * places, (flows > 0).sum())]
    apart = centres[pairs[0]] - centres[pairs[1]]
    if euclidean:
        angles = np.arctan2(apart[:, 1], apart[:, 0])[:, None] + _FAN
        directions = np.stack([np.cos(angles), np.sin(angles)], 2)
        slopes, directions = directions[:, 0], directions[heavy]
    else:
        slopes, directions = np.sign(apart), np.tile(_DIAGONALS, (len(heavy), 1, 1))
    light_slopes = slopes * flows[:, None]
    light_slopes[heavy] = 0
    costs = np.zeros((places, 2))
    np.add.at(costs, pairs[0], light_slopes)
    np.add.at(costs, pairs[1], -light_slopes)

    # Each entry of the matrix is (rows, columns, values), and the rows say: at most the limit.
    flow = np.arange(len(heavy)).repeat(directions.shape[1])
    rows, directions = np.arange(len(flow)), directions.reshape(-1, 2)
    entries = [(rows, 2 * places + flow, -np.ones(len(rows)))]
    for axis in range(2):
        entries.append((rows, 2 * pairs[0, heavy[flow]] + axis, directions[:, axis]))
        entries.append((rows, 2 * pairs[1, heavy[flow]] + axis, -directions[:, axis]))
    axis_of, first, second = np.nonzero(_without_implied(sides.before))
    side_rows = len(rows) + np.arange(len(first))
    entries.append((side_rows, 2 * first + axis_of, np.ones(len(first))))
    entries.append((side_rows, 2 * second + axis_of, -np.ones(len(first))))
    needed = sides.halves[first, axis_of] + sides.halves[second, axis_of]
    limits = np.concatenate([np.zeros(len(rows)), -needed * scale])

    row, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
    matrix = coo_array((value, (row, column)), shape=(len(limits), 2 * places + len(heavy)))
    low = np.append(sides.low * scale, np.zeros(len(heavy)))
    high = np.append(np.maximum(sides.low, sides.high) * scale, np.full(len(heavy), np.inf))
    best = linprog(np.append(costs, flows[heavy]), matrix, limits, bounds=np.stack([low, high], 1))
    if not best.success:
        return None
    return pushed_apart(best.x[: 2 * places].reshape(places, 2) / scale, sides)


def _without_implied(before: np.ndarray) -> np.ndarray:
    """If a is before b and b before c, then a is before c without a constraint of its own."""
    steps = before.astype(np.float32)
    return before & (steps @ steps == 0)
