"""The string of a free floor whose sequence pair keeps a plan's neighbours: see decode/free.py."""

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.layout.decode.free import FreeModel

_ROUNDING = 1e-7  # of the floor


def free_string(
    model: FreeModel, plan: Float[np.ndarray, "layouts 4 machines"]
) -> Int[np.ndarray, " size"]:
    """Switches that must be low come first, then the two orders, and then the high switches."""
    site, count = model.arrays.floor, model.form.machines
    slack = _ROUNDING * site.extent.max()
    before, has_home = np.vstack([site.home, site.sizes]), site.has_home > 0
    low, orders, high = list[int](), list[int](), list[int]()
    shifts = list[tuple[float, int]]()
    for number, layout in enumerate(plan):
        first = number * (4 * count + 2)
        stays = (has_home & (abs(layout - before) <= slack).all(0)) | (site.pinned > 0)
        is_turned = abs(layout[2] - site.sizes[0]) > slack
        turning, staying = first + 2 * count + np.arange(2 * count).reshape(2, count)
        low += [*staying[stays], *turning[~stays & ~is_turned]]
        high = [*turning[stays | is_turned], *high, *staying[~stays]]
        turn, second = _sequence_pair(layout, slack)
        orders += [*(first + turn), *(first + count + second)]
        corners = (layout[:2] - layout[2:] / 2)[:, ~stays]
        corner = corners.min(1) if corners.size else np.zeros(2)
        shares = np.cbrt((2 * (corner - site.gap) / site.extent).clip(0, 1))
        shifts += zip(shares, first + 4 * count + np.arange(2), strict=True)
        before, has_home = layout, np.ones(count, bool)
    string = [*low, *orders, *high]
    for share, value in sorted(shifts):
        string.insert(int(share * model.genes), value)
    return np.array(string, np.int32)


def _sequence_pair(layout: Float[np.ndarray, "4 machines"], slack: float) -> list[np.ndarray]:
    """The first order runs to the right and up, and the second to the right and down."""
    starts, ends = layout[:2] - layout[2:] / 2, layout[:2] + layout[2:] / 2
    left, below = ends[:, :, None] <= starts[:, None] + slack
    up = (left & ~below.T) | (below & ~left.T)
    down = (left & ~below) | (below.T & ~left.T)
    return [_sorted(up, layout[0] + layout[1]), _sorted(down, layout[0] - layout[1])]


def _sorted(precedes: Bool[np.ndarray, "machines machines"], ties: np.ndarray) -> np.ndarray:
    """A topological order. Overlapping machines may form a circle, which is then broken."""
    waiting, order = precedes.sum(0).astype(float), []
    for _ in ties:
        order.append(machine := np.lexsort([ties, waiting])[0])
        waiting -= precedes[machine]
        waiting[machine] = np.inf
    return np.array(order)
