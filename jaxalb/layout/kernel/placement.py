"""Machines in rows on a floor, for many orders at once."""

import math

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.layout.instance.floor import SLACK, Floor
from jaxalb.layout.kernel.arrays import gathered, library, pick, running, staged
from jaxalb.layout.kernel.model import Locations

_MOST_TICKS = 2**22  # float32 adds and halves whole numbers of this size exactly


def in_ticks(floor: Floor) -> tuple[Floor, float]:
    """The floor in whole ticks, so that no backend's rounding decides what fits; and a tick."""
    walls = floor.gap * (len(floor.lengths) + 1)
    reach = max(
        min(floor.length, floor.lengths.sum() + walls), min(floor.width, floor.widths.sum() + walls)
    )
    sizes, finest = np.hstack(floor), _MOST_TICKS / reach
    most = math.floor(math.log10(finest))
    scales = [10.0**digits for digits in range(min(0, most), most + 1)]
    scale = next((s for s in scales if abs(sizes * s - np.rint(sizes * s)).max() < 1e-6), finest)
    return Floor(*(np.rint(size * scale) for size in floor)), 1 / scale


def place_in_rows(floor: Floor, orders: Numbers, places: Numbers) -> Locations:
    """The machines' centres in the floor's unit, and how far the rows pass the floor."""
    xp = library(orders)
    length, overhang = floor.length, 0  # ticks are exact
    if xp is np:
        length, overhang = floor.length * (1 + SLACK), floor.width * SLACK
    lengths, widths = (staged(pick, sizes, orders) for sizes in floor[:2])
    nothing = xp.zeros_like(lengths[0])

    def append(end: Numbers, row: tuple[Numbers]) -> Numbers:
        longer = end + floor.gap + row[0]
        return xp.where(longer + floor.gap <= length, longer, floor.gap + row[0])

    ends = running(append, nothing, (lengths,))
    opens = ends <= floor.gap + lengths
    # The depth of a row is known at its first machine once the row is read backwards.
    closes = xp.concatenate([opens[1:], opens[:1]])
    ahead = running(
        lambda depth, row: xp.maximum(xp.where(row[0], 0, depth), row[1]),
        nothing,
        (closes, widths),
        reverse=True,
    )
    rises = xp.where(opens, floor.gap + ahead, 0)
    tops = running(lambda top, row: top + row[0], nothing, (rises,))
    y = running(lambda y, row: xp.where(row[0], row[1], y), nothing, (opens, tops - ahead / 2))
    excess = tops[-1] + floor.gap - floor.width
    x = ends - lengths / 2
    return Locations(
        gathered(x, places), gathered(y, places), xp.where(excess > overhang, excess, 0)
    )


def pair_distances(
    floor: Floor, locations: Locations, pairs: Int[Numbers, "2 pairs"], aisle: bool
) -> Float[Numbers, "pairs layouts plans"]:
    (x, other_x), (y, other_y) = ([pick(axis, end) for end in pairs] for axis in locations[:2])
    along, across = abs(x - other_x), abs(y - other_y)
    if not aisle:
        return along + across
    round_the_end = floor.length - floor.gap - abs(x + other_x - floor.length)
    return library(x).where(across == 0, along, across + round_the_end)
