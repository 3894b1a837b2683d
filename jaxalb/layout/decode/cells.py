"""Machines beside a lane: the cell that each takes in its row, and what the rows must avoid.

Lanes run along one axis of the floor. `u` is measured along them, and `v` across.
"""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.arrays import library


class Cells(NamedTuple):
    """[axis, 2, machines]: two ways to stand, which are alike for a machine that has only one.

    A machine that cannot face the lane stands sideways, with room for the vehicle in its cell.
    """

    lengths: Float[Numbers, "..."]  # along the lane
    depths: Float[Numbers, "..."]
    is_turned: Bool[Numbers, "..."]
    is_sideways: Bool[Numbers, "..."]


def lane_width(site: Any) -> Numbers:
    return library(site.sizes).maximum(site.vehicle.width, site.gap)


def cells_of(site: Any) -> Cells:
    xp, access, turns = library(site.sizes), site.vehicle.access > 0, site.turns > 0
    may_stay = access[:, None]  # the side that faces a lane along x is one of its length
    may_turn = (access[::-1] & turns)[:, None]
    is_turned = may_turn & (~may_stay | np.array([[False], [True]]))
    is_sideways = ~may_stay & ~may_turn & ~is_turned
    along, across = site.sizes[:, None], site.sizes[::-1, None]
    lengths = xp.where(is_turned, across, along) + is_sideways * site.vehicle.width
    depths = xp.maximum(xp.where(is_turned, along, across), is_sideways * site.vehicle.width)
    return Cells(lengths, depths, is_turned, is_sideways)


def in_cells(
    site: Any, own: Cells, is_upright: Numbers, starts: Numbers, lanes: Numbers, is_upper: Numbers
) -> Float[Numbers, "5 layouts machines"]:
    """The layouts with these cells [layouts, machines]. Upright lanes run along y."""
    xp = library(starts)
    u = starts + (own.lengths - own.is_sideways * site.vehicle.width) / 2
    v = lanes + xp.where(is_upper, 1, -1) * (lane_width(site) + own.depths) / 2
    fronts = xp.where(own.is_sideways, 3 - 2 * is_upright, 2 * is_upright + ~is_upper)
    sizes = xp.where(own.is_turned, site.sizes[::-1, None], site.sizes[:, None])
    centres = xp.where(is_upright, v, u), xp.where(is_upright, u, v)
    return xp.stack([*centres, *sizes, fronts.astype(u.dtype)])


def edges(centres: Numbers, sizes: Numbers) -> Float[Numbers, "4 ..."]:
    """The low x and y of rectangles, and then the high ones."""
    return library(centres).concatenate([centres - sizes / 2, centres + sizes / 2])
