"""Random new boxes for a machine that stands anywhere.

In a good layout machines touch and their centres line up, which a random shift would never hit.
So most moves aim at such places.
"""

import warp as wp

from jaxalb.core.chance import below, either_sign, happens, uniform
from jaxalb.core.kernel_types import Random, Ref, func
from jaxalb.layout.kernels.free_floor import HALF, HOMES, FreeFloor, Layout, box_of, home_of

# A move is chosen by the first of these limits that a random share is below.
BESIDE = 0.3
IN_LINE = 0.38
TOUCHING = 0.58
HOMEWARD = 0.66
ANYWHERE = 0.68  # above it, the machine shifts a little
# Likewise, running shares of the choices in `promising_place` and in `beside`
_NEIGHBOUR = 0.35
_NEIGHBOURS_NEIGHBOUR = 0.55
_PARTNERS_NEIGHBOUR = 0.85
_AT_THE_MIDDLE = 0.4
_AT_A_CORNER = 0.7
_IN_LINE_WITH_A_PARTNER = 0.85
TURNS = 0.25  # share of the jumps and swaps that also turn the machine


@func
def partner_of(random: Ref[Random], floor: Ref[FreeFloor], machine: int) -> int:
    """A place that the machine has a flow with, or any place if it has none."""
    first = floor.first_link[machine]
    count = floor.first_link[machine + 1] - first
    if count == 0:
        return below(random, floor.places)
    return floor.partners[first + below(random, count)]


@func
def near_to(random: Ref[Random], layout: Ref[Layout], place: int) -> int:
    """A place around this one, or itself if none is known."""
    if layout.near_counts[place] == 0:
        return place
    return layout.near[place, below(random, layout.near_counts[place])]


@func
def promising_place(
    random: Ref[Random], floor: Ref[FreeFloor], layout: Ref[Layout], machine: int
) -> int:
    """A place around the machine, or around a partner; and now and then any."""
    kind = uniform(random)
    if kind < _NEIGHBOUR:
        return near_to(random, layout, machine)
    if kind < _NEIGHBOURS_NEIGHBOUR:
        return near_to(random, layout, near_to(random, layout, machine))
    if kind < _PARTNERS_NEIGHBOUR:
        return near_to(random, layout, partner_of(random, floor, machine))
    return below(random, floor.places)


@func
def maybe_turned(random: Ref[Random], floor: Ref[FreeFloor], machine: int, box: wp.vec4) -> wp.vec4:
    if floor.may_turn[machine] != 0 and happens(random, TURNS):
        return wp.vec4(box[0], box[1], box[HALF + 1], box[HALF])
    return box


@func
def centred_on(box: wp.vec4, other: wp.vec4) -> wp.vec4:
    return wp.vec4(other[0], other[1], box[HALF], box[HALF + 1])


@func
def touching(box: wp.vec4, other: wp.vec4, axis: int, side: float) -> wp.vec4:
    """The box, shifted along an axis until it touches that side of the other."""
    shifted = wp.vec4(box)
    shifted[axis] = other[axis] + side * (wp.max(other[HALF + axis], 0.0) + box[HALF + axis])
    return shifted


@func
def beside(random: Ref[Random], box: wp.vec4, anchor: wp.vec4, partner: wp.vec4) -> wp.vec4:
    """The box at a side of the anchor: at its middle, at its corner, or in line with a partner."""
    across = below(random, 2)
    placed = touching(box, anchor, 1 - across, either_sign(random))
    kind = uniform(random)
    if kind < _AT_THE_MIDDLE:
        placed[across] = anchor[across]
    elif kind < _AT_A_CORNER:
        overhang = wp.max(anchor[HALF + across], 0.0) - box[HALF + across]
        placed[across] = anchor[across] + either_sign(random) * overhang
    elif kind < _IN_LINE_WITH_A_PARTNER:
        placed[across] = partner[across]
    return placed


@func
def new_box(
    random: Ref[Random], floor: Ref[FreeFloor], layout: Ref[Layout], machine: int
) -> wp.vec4:
    """Another box for one machine. It may reach through the walls."""
    box = box_of(layout, machine)
    kind = uniform(random)
    axis = below(random, 2)
    if kind < BESIDE:
        anchor = partner_of(random, floor, machine)
        if happens(random, 0.5):
            anchor = promising_place(random, floor, layout, machine)
        partner = box_of(layout, partner_of(random, floor, machine))
        turned = maybe_turned(random, floor, machine, box)
        return beside(random, turned, box_of(layout, anchor), partner)
    if kind < IN_LINE:
        box[axis] = layout.boxes[axis, partner_of(random, floor, machine)]
        return box
    if kind < TOUCHING:  # on the nearer side, which mends an overlap or closes a gap
        other = box_of(layout, near_to(random, layout, machine))
        along = wp.abs(box[0] - other[0]) - box[HALF] - other[HALF]
        across = wp.abs(box[1] - other[1]) - box[HALF + 1] - other[HALF + 1]
        axis = wp.where(along > across, 0, 1)
        return touching(box, other, axis, wp.sign(box[axis] - other[axis]))
    if kind < HOMEWARD:
        home = home_of(floor, layout.team, below(random, HOMES), machine)
        if home[HALF] > 0.0:
            return home
        box = maybe_turned(random, floor, machine, box)
    elif kind < ANYWHERE:
        for each in range(2):
            box[each] = wp.lerp(floor.low[each], floor.high[each], uniform(random))
        return maybe_turned(random, floor, machine, box)
    share = uniform(random)
    box[axis] = box[axis] + either_sign(random) * share * share * share
    return box
