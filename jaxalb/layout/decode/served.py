"""A free floor that a vehicle serves, and its strings: double rows along lanes.

A layout is a free one with a fifth row, the fronts. For each layout, the places of the values in a
string give: an order of the n machines; n switches that choose a machine's cell (`cells.py`), or
its front if it stays; n that keep a machine where it is today, or was in the period before; and
four for the lanes: their direction, their length, where the first is, and whether they leave room
to drive round what is fixed. The other values mean nothing, and let all switches be low, or high.

Each machine in turn goes to the end of the shorter row of the last lane, past what is fixed, or
opens the next lane. A cross aisle at the start of the lanes joins them.
"""

from functools import cached_property
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.core.loops import while_loop
from jaxalb.layout.decode.arrays import library
from jaxalb.layout.decode.cells import Cells, cells_of, edges, in_cells, lane_width
from jaxalb.layout.decode.drives import drives_of, machine_stops, point_stops
from jaxalb.layout.decode.encoding import inverse
from jaxalb.layout.decode.floor import Placed, ranks
from jaxalb.layout.decode.free import FreeModel
from jaxalb.layout.decode.fronts import cheapest_fronts
from jaxalb.layout.instance.instance import Record
from jaxalb.layout.instance.vehicle import FRONTS, NO_FRONT

LANE_GENES = 4
# Switches are shares of a string, compared with these limits.
STAYS_TODAY = 0.5
STAYS_BETWEEN_PERIODS = 0.75
TIGHT = 0.7  # above it, the rows leave no room round what is fixed
FULL_LENGTH = 0.5  # above it, lanes get shorter
AT_THE_WALL = 0.6  # above it, the first lane moves away
_TIE = 1e-5  # of the floor: both float widths must decide alike


class Served(NamedTuple):
    """`Placed`, with fronts and drives."""

    x: Numbers
    y: Numbers
    excess: Numbers
    length: Numbers
    width: Numbers
    front: Numbers  # [machines, layouts, plans]
    drives: Numbers  # [pairs, layouts, plans]

    def of_layouts(self, which: Any) -> "Served":
        return Served._make(x[..., which, :] for x in self)


class _Filling(NamedTuple):
    """The rows so far, for each plan."""

    placed: Numbers  # how many machines
    lane: Numbers  # the v of the last
    top: Numbers  # the highest v that is taken
    ends: Numbers  # [2, plans]: of its lower and its upper row
    cells: Numbers  # [3, plans, machines]: where each starts, its lane, and 1 if above it


class ServedModel(FreeModel):
    @property
    def plan_shape(self) -> tuple[int, ...]:
        return 5, self.form.machines

    @property
    def genes(self) -> int:
        return self.form.layouts * (4 * self.form.machines + 2 * LANE_GENES)

    def locations(self, plans: Numbers) -> Any:
        site, (count, layouts) = self.arrays.floor, plans.shape[:2]
        placed = super().locations(plans[:, :, :4])
        flat = plans.reshape(-1, *self.plan_shape)
        drives, stranded = drives_of(site, self.arrays.routes.pairs, flat)
        excess = placed.excess + site.vehicle.width * stranded.reshape(count, layouts).T
        drives = drives.reshape(count, layouts, self.arrays.routes.pairs.shape[1]).T
        fronts = plans[:, :, 4].T
        return Served(placed.x, placed.y, excess, placed.length, placed.width, fronts, drives)

    def distances(self, locations: Any) -> Float[Numbers, "pairs layouts plans"]:
        return locations.drives

    def moves(self, before: Any, after: Any) -> tuple[Numbers, Numbers]:
        """Another front is a move only for a machine whose front was stated."""
        moved, metres = super().moves(before, after)
        stated = self.arrays.floor.vehicle.stated_front[:, None, None]
        front = stated if isinstance(before, Placed) else before.front
        return moved | ((stated != NO_FRONT) & (after.front != front)), metres

    def period_details(self, locations: Any, layout: int) -> tuple[list[Record], np.ndarray]:
        details, flows = super().period_details(locations, layout)
        fronts = (FRONTS[int(front)] for front in locations.front[:, layout, 0])
        return [x | {"front": front} for x, front in zip(details, fronts, strict=True)], flows

    def today(self) -> Float[np.ndarray, "5 machines"]:
        """With the cheapest fronts. A machine with no place today is at the origin."""
        return self._today.copy()

    @cached_property
    def _today(self) -> np.ndarray:
        return cheapest_fronts(self, super().today(), self.arrays.floor.has_home > 0)

    def plans_of(self, strings: Int[Numbers, "plans size"]) -> Numbers:
        xp, site, count = library(strings), self.arrays.floor, self.form.machines
        if xp is jnp:
            site = jax.lax.stop_gradient(site)
        keys = inverse(strings).reshape(len(strings), self.form.layouts, -1)
        stated = site.vehicle.stated_front
        before = xp.concatenate([site.home, site.sizes, stated[None]])[:, None] + 0 * keys[:, 0, :1]
        before = before.astype(site.sizes.dtype)
        layouts = list[Numbers]()
        for number in range(self.form.layouts):
            own = keys[:, number]
            switches = own[:, count : 3 * count + LANE_GENES]
            shares = ((switches + 0.5) / strings.shape[1]).astype(site.sizes.dtype)
            choices, staying = shares[:, :count], shares[:, count:-LANE_GENES]
            stays = (site.has_home > 0) & (staying < STAYS_TODAY)
            if layouts:
                stays = staying < STAYS_BETWEEN_PERIODS
            else:
                fronts = xp.where(stated == NO_FRONT, _fronts(site, choices), stated)
                before = xp.concatenate([before[:4], fronts[None]])
            stays |= site.pinned > 0
            turns = ranks((own[:, :count] + strings.shape[1] * stays).T).T
            in_rows = _in_rows(site, turns, choices, before, stays, shares[:, -LANE_GENES:].T)
            layouts.append(before := xp.where(stays, before, in_rows))
        return xp.stack(layouts).transpose(2, 0, 1, 3)


def _fronts(site: Any, shares: Numbers) -> Numbers:
    """For machines that are not turned: the allowed fronts share the range evenly."""
    at_length, at_width = site.vehicle.access
    return library(shares).floor(2 * (1 - at_length) + 2 * (at_length + at_width) * shares)


def _blocks(
    site: Any, before: Numbers, stays: Numbers, upright: Numbers, roomy: Numbers
) -> Numbers:
    """Where no cell may be [4, plans, blocks], by the low u and v and the high ones.

    With room, the vehicle can drive round all that is solid, and from each point across all lanes.
    """
    xp, width, plans = library(before), site.vehicle.width, 0 * before[0, :, :1]
    margin = 2 * xp.where(roomy, lane_width(site), site.gap)
    barriers = site.vehicle.barriers[:, None] + plans
    aisles = site.obstacles[:, None, barriers.shape[2] :] + plans
    doors = point_stops(site)[:, None] + plans
    across = roomy & xp.stack([upright, ~upright])
    parts = [
        xp.where(stays, edges(before[:2], before[2:4] + margin), 0),
        xp.where(stays, edges(machine_stops(site, before), width), 0),
        edges(barriers[:2], barriers[2:] + margin),
        edges(aisles[:2], aisles[2:] + 2 * site.gap),
        edges(doors, xp.where(across, 2 * site.extent.max(), width)),
    ]
    blocks = xp.concatenate(parts, 2)
    return xp.where(upright, blocks[np.array([1, 0, 3, 2])], blocks)


def _in_rows(
    site: Any, turns: Numbers, choices: Numbers, before: Numbers, stays: Numbers, lanes: Numbers
) -> Float[Numbers, "5 plans machines"]:
    """Where the machines that do not stay would stand. `turns` is each one's place in the order."""
    xp, gap, width, tie = library(turns), site.gap, lane_width(site), _TIE * site.extent.max()
    cells = cells_of(site)
    awkward = (cells.is_sideways[:, 0] * (1 - site.pinned)).sum(1)
    is_upright = xp.where(awkward[0] == awkward[1], lanes[0] > 0.5, awkward[1] < awkward[0])
    upright = is_upright[:, None]
    by_axis = (xp.where(upright, x[1][:, None], x[0][:, None]) for x in cells)
    own = Cells(*(xp.where(choices > 0.5, x[1], x[0]) for x in by_axis))
    blocks = _blocks(site, before, stays, upright, lanes[3, :, None] < TIGHT)
    along, across = xp.where(is_upright, site.extent[::-1, None], site.extent[:, None])
    last_u = along * (1 - 1.5 * (lanes[1] - FULL_LENGTH).clip(0)) - gap + tie
    deepest = (own.depths * ~stays).max(1)
    to_lane, to_place = gap + deepest + width / 2, (~stays).sum(1, dtype=np.int32)
    spare = (across - 2 * to_lane).clip(0)
    first_lane = to_lane + spare * (lanes[2] - AT_THE_WALL).clip(0)
    has_second_lane = spare + tie >= gap + width
    start = xp.where(has_second_lane, width, gap)

    def fill(now: _Filling) -> _Filling:
        is_next, is_busy = (turns == now.placed[:, None]) & ~stays, now.placed < to_place
        length, depth = ((x * is_next).sum(1) for x in own[:2])
        is_upper = now.ends[1] < now.ends[0] - tie
        is_upper &= now.lane + width / 2 + depth + gap <= across + tie
        u = xp.where(is_upper, now.ends[1], now.ends[0])
        v = xp.where(is_upper, now.lane + width / 2, now.lane - width / 2 - depth)
        low, high = xp.stack([u, v])[..., None], xp.stack([u + length, v + depth])[..., None]
        is_hit = ((low + tie < blocks[2:]) & (high - tie > blocks[:2])).all(0)
        next_lane = now.top + to_lane
        opens = is_busy & (u + length > last_u) & (next_lane + width / 2 <= across + tie)
        places = is_busy & ~opens & ~is_hit.any(1)
        end = xp.where(places, u + length + gap, (blocks[2] * is_hit).max(1))
        ends = xp.where(xp.stack([~is_upper, is_upper]), end, now.ends)
        top = xp.where(places, xp.maximum(now.top, v + depth), now.top)
        cell = xp.stack([u, now.lane, is_upper.astype(u.dtype)])[..., None]
        return _Filling(
            now.placed + places,
            xp.where(opens, next_lane, now.lane),
            xp.where(opens, next_lane + width / 2, top),
            xp.where(opens, start, ends),
            xp.where(is_next & places[:, None], cell, now.cells),
        )

    def goes_on(now: _Filling) -> Numbers:
        return ((now.placed < to_place) & (now.top > 0)).any()

    ends = xp.stack([start, start]) + 0 * first_lane
    now = _Filling(0 * to_place, first_lane, first_lane + width / 2, ends, 0 * before[:3])
    if xp is jnp:
        now = while_loop(goes_on, fill, now)
    while xp is np and goes_on(now):
        now = fill(now)
    return in_cells(site, own, upright, now.cells[0], now.cells[1], now.cells[2] > 0)
