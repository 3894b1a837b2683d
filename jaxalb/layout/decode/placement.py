"""Machines in rows on a floor, for many orders at once."""

import math

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.arrays import (
    gathered,
    library,
    pick,
    pick_in_columns,
    running,
    running_sum,
    staged,
)
from jaxalb.layout.decode.model import Locations
from jaxalb.layout.instance.floor import SLACK, Floor

Rows = tuple[Numbers, Numbers, Numbers]  # by place, the right ends and the y; and the whole depth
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
    rows = _row_by_row if xp is np or on_cpu() else _all_at_once
    ends, y, depth = rows(lengths, widths, floor.gap, length)
    excess, x = depth + floor.gap - floor.width, ends - lengths / 2
    return Locations(
        gathered(x, places), gathered(y, places), xp.where(excess > overhang, excess, 0)
    )


def _row_by_row(lengths: Numbers, widths: Numbers, gap: Numbers, length: Numbers) -> Rows:
    xp = library(lengths)
    nothing = xp.zeros_like(lengths[0])

    def append(end: Numbers, row: tuple[Numbers]) -> Numbers:
        longer = end + gap + row[0]
        return xp.where(longer + gap <= length, longer, gap + row[0])

    ends = running(append, nothing, (lengths,))
    opens = ends <= gap + lengths
    # The depth of a row is known at its first machine once the row is read backwards.
    closes = xp.concatenate([opens[1:], opens[:1]])
    ahead = running(
        lambda depth, row: xp.maximum(xp.where(row[0], 0, depth), row[1]),
        nothing,
        (closes, widths),
        reverse=True,
    )
    tops = running_sum(xp.where(opens, gap + ahead, 0))
    y = running(lambda y, row: xp.where(row[0], row[1], y), nothing, (opens, tops - ahead / 2))
    return ends, y, tops[-1]


def _all_at_once(lengths: Numbers, widths: Numbers, gap: Numbers, length: Numbers) -> Rows:
    """The same with no loop: every place meets every other, and rows are counted by doubling."""
    count, spans = len(lengths), (lengths + gap).astype(jnp.uint32)
    place = jnp.arange(count, dtype=jnp.int32).reshape(-1, *(1,) * (lengths.ndim - 1))
    up_to = place[:, None] <= place  # [other, own]
    after = (up_to * spans[:, None]).sum(0, dtype=jnp.uint32)
    before = after - spans
    stays = (place[:, None] <= place) | ((after[:, None] - before) + gap <= length)
    jumps = [stays.sum(0, dtype=jnp.int32)]  # to where the next row would begin, the second next...
    for _ in range((count - 1).bit_length() - 1):
        onward = pick_in_columns(jumps[-1], jumps[-1].clip(max=count - 1))
        jumps.append(jnp.where(jumps[-1] < count, onward, count))
    first = jnp.zeros_like(jumps[0])
    for jump in reversed(jumps):
        further = pick_in_columns(jump, first)
        first = jnp.where(further <= place, further, first)
    depths = jnp.where(first[:, None] == first, widths[:, None], 0).max(0)
    tops = (up_to * jnp.where(first == place, gap + depths, 0)[:, None]).sum(0)
    ends = (after - pick_in_columns(before, first)).astype(jnp.float32)
    return ends, tops - depths / 2, tops[-1]


def pair_distances(
    floor: Floor, locations: Locations, pairs: Int[Numbers, "2 pairs"], aisle: bool
) -> Float[Numbers, "pairs layouts plans"]:
    (x, other_x), (y, other_y) = ([pick(axis, end) for end in pairs] for axis in locations[:2])
    along, across = abs(x - other_x), abs(y - other_y)
    if not aisle:
        return along + across
    round_the_end = floor.length - floor.gap - abs(x + other_x - floor.length)
    return library(x).where(across == 0, along, across + round_the_end)
