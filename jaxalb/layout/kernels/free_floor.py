"""The model of a floor on which machines stand anywhere: what one machine costs in one place.

Places are the machines, the points and the obstacles. Each has a box: the x and y of its centre,
and half its length and half its width. A box is grown by half the gap, so two that touch keep the
gap. Lengths are in units of an average box, and flows in units of an average machine's flow.

Boxes may overlap. That costs the depth of the overlap times the sum of the two places' penalties.

A team is the walkers that share one subproblem, such as one span of periods.
"""

import warp as wp

from jaxalb.core.kernel_types import (
    FloatBlocks,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    Ref,
    func,
    struct,
)
from jaxalb.core.lanes import float_groups, float_lanes, total

HALF = 2  # a box's half sizes start here
NOT_SOLID = -1.0e9  # the half size of what overlaps nothing: a point, or padding
HOMES = 2


@struct
class FreeFloor:
    low: wp.vec2  # the corner of the room that boxes stay in
    high: wp.vec2
    euclidean: bool
    places: int
    loose: Ints  # the machines that may move
    is_loose: Ints  # by place
    may_turn: Ints
    # The flows of machine m are the links from `first_link[m]` to `first_link[m + 1]`.
    first_link: Ints
    partners: Ints  # by link
    flows: FloatRows  # [teams, links]
    # A home is a machine's box today, or in the period before or after. Leaving it is paid for.
    homes: FloatBlocks  # [teams * HOMES, machines, 4]. A size of 0 means that there is none.
    fees: FloatBlocks  # [teams, HOMES, machines]
    rates: FloatRows  # [teams, HOMES]: for each unit of the way
    most_moved: Ints  # by team: how many machines may be away from home 0
    rounding: float  # a machine that is no farther from its home is at it


@struct
class Layout:
    """One walker's floor."""

    team: int
    moved: int  # machines that are away from home 0
    boxes: FloatRows  # [4, padded places]
    penalties: Floats  # by place
    near: IntRows  # by machine, some of the places around it
    near_counts: Ints


@func
def box_of(layout: Ref[Layout], place: int) -> wp.vec4:
    boxes = layout.boxes
    return wp.vec4(boxes[0, place], boxes[1, place], boxes[2, place], boxes[3, place])


@func
def put(layout: Ref[Layout], place: int, box: wp.vec4) -> None:
    for part in range(4):
        layout.boxes[part, place] = box[part]


@func
def home_of(floor: Ref[FreeFloor], team: int, home: int, machine: int) -> wp.vec4:
    box = floor.homes[team * HOMES + home, machine]
    return wp.vec4(box[0], box[1], box[2], box[3])


@func
def inside(floor: Ref[FreeFloor], box: wp.vec4) -> wp.vec4:
    """The nearest box that is within the walls."""
    x = wp.max(wp.min(box[0], floor.high[0] - box[HALF]), floor.low[0] + box[HALF])
    y = wp.max(wp.min(box[1], floor.high[1] - box[HALF + 1]), floor.low[1] + box[HALF + 1])
    return wp.vec4(x, y, box[HALF], box[HALF + 1])


@func
def overlap(box: wp.vec4, other: wp.vec4) -> float:
    """How far one box must move to clear the other. Below 0, it is the room between them."""
    along = box[HALF] + other[HALF] - wp.abs(box[0] - other[0])
    across = box[HALF + 1] + other[HALF + 1] - wp.abs(box[1] - other[1])
    return wp.min(along, across)


@func
def overlap_cost(layout: Ref[Layout], machine: int, box: wp.vec4) -> float:
    """The price of a machine's `overlap` with all other places, if it had this box."""
    own_half_length = layout.boxes[HALF, machine]
    layout.boxes[HALF, machine] = NOT_SOLID
    xs = float_groups(layout.boxes[0])
    ys = float_groups(layout.boxes[1])
    half_lengths = float_groups(layout.boxes[HALF])
    half_widths = float_groups(layout.boxes[HALF + 1])
    penalties = float_groups(layout.penalties)
    own_penalty = float_lanes(layout.penalties[machine])
    costs = float_lanes(0.0)
    for group in range(xs.shape[0]):
        along = float_lanes(box[HALF]) + half_lengths[group]
        along -= wp.abs(float_lanes(box[0]) - xs[group])
        across = float_lanes(box[HALF + 1]) + half_widths[group]
        across -= wp.abs(float_lanes(box[1]) - ys[group])
        depths = wp.max(wp.min(along, across), float_lanes(0.0))
        costs += wp.cw_mul(depths, own_penalty + penalties[group])
    layout.boxes[HALF, machine] = own_half_length
    return total(costs)


@func
def distance(floor: Ref[FreeFloor], layout: Ref[Layout], box: wp.vec4, place: int) -> float:
    along = wp.abs(box[0] - layout.boxes[0, place])
    across = wp.abs(box[1] - layout.boxes[1, place])
    if floor.euclidean:
        return wp.sqrt(along * along + across * across)
    return along + across


@func
def handling_cost(floor: Ref[FreeFloor], layout: Ref[Layout], machine: int, box: wp.vec4) -> float:
    """Of the flows of one machine, if it had this box."""
    flows = floor.flows[layout.team]
    cost = float(0.0)
    for link in range(floor.first_link[machine], floor.first_link[machine + 1]):
        cost += flows[link] * distance(floor, layout, box, floor.partners[link])
    return cost


@func
def is_away(floor: Ref[FreeFloor], home: wp.vec4, box: wp.vec4) -> bool:
    """A machine that only turns has moved too. One with no home is never away."""
    shift = wp.abs(box[0] - home[0]) + wp.abs(box[1] - home[1]) + wp.abs(box[HALF] - home[HALF])
    return home[HALF] > 0.0 and shift > floor.rounding


@func
def moving_cost(floor: Ref[FreeFloor], team: int, machine: int, box: wp.vec4) -> float:
    cost = float(0.0)
    for index in range(HOMES):
        home = home_of(floor, team, index, machine)
        if is_away(floor, home, box):
            way = wp.abs(box[0] - home[0]) + wp.abs(box[1] - home[1])
            cost += floor.fees[team, index, machine] + floor.rates[team, index] * way
    return cost


@func
def more_moved(floor: Ref[FreeFloor], layout: Ref[Layout], machine: int, box: wp.vec4) -> int:
    """By how much `moved` would rise, if the machine had this box."""
    home = home_of(floor, layout.team, 0, machine)
    return int(is_away(floor, home, box)) - int(is_away(floor, home, box_of(layout, machine)))


@func
def too_many_moved(floor: Ref[FreeFloor], layout: Ref[Layout], more: int) -> bool:
    return more > 0 and layout.moved + more > floor.most_moved[layout.team]
