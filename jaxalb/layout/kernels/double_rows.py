"""Simulated annealing of machines in double rows along parallel lanes, joined by cross aisles.

It finds the ways that a floor needs, which moves of single machines would not. Here `u` runs along
the lanes and `v` across them. A walker's order holds the machines and the breaks between lanes.
Each machine goes to the end of the shorter row of its lane, facing the lane, and past whatever is
fixed there. So both rows keep in step, and a change of the order stays local. Real numbers, the
offsets, give the room below each lane, the start of each row, the places of the two cross aisles,
and a space before each machine.

A drive stays in its lane, or takes the better cross aisle. It is not checked against what is fixed
on the floor: `served.py` goes on from here with the real drives.
"""

import warp as wp

from jaxalb.core.chance import below, either_sign, happens, uniform
from jaxalb.core.kernel_types import (
    Double,
    Double4,
    DoubleBlocks,
    DoubleRows,
    Doubles,
    FloatBlocks,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    Random,
    Ref,
    double,
    func,
    kernel,
    routine,
    struct,
)
from jaxalb.core.lanes import LANES, float_groups, float_lanes, total

# The offsets: the cross aisles; for each lane its room below and its rows' starts; the spaces.
CROSS_AISLES = 2
LANE_OFFSETS = 3
# The bits of a machine's choices
OTHER_CELL = 1
OTHER_ROW = 2
# The rows of `stops`: u, v, and the way to each cross aisle
STOP_ROWS = 4
# A move is chosen by the first of these limits that a random share is below.
SWAP = 0.42
INSERT = 0.72
REVERSE = 0.76
CHOOSE = 0.84
SPACE = 0.9  # above it, a lane or a cross aisle shifts
_NEARBY = 0.45  # running shares of the second places of a move: near the first,
_AT_A_PARTNER = 0.7  # near a partner, or anywhere
_NEAR = 4  # places in the order
_APART = 16.0  # times the way between two lanes: more than any detour that is worth knowing
_LEAST_EXCESS = 0.2  # that is paid for any
_CUT_LANE = 0.3  # the excess of a lane or a cross aisle that runs into something solid
_CUT_LANE_WITH_ROOM = 0.03  # if there is room to drive round it


@struct
class Hall:
    """A first axis of 2 is the direction of the lanes. One of 4 is twice that, plus 1 with room."""

    machines: int  # the loose ones
    gap: Double
    half_lane: Double
    slack: Double
    extents: DoubleRows  # [2, 2]: along and across
    lengths: DoubleBlocks  # [2, 2, machines]: of a machine's two cells, along the lane
    depths: DoubleBlocks
    blocks: DoubleBlocks  # [4, blocks, 4]: where no cell may be: low u and v, high u and v
    solids: DoubleBlocks  # [2, solids, 4]: likewise, where the vehicle may not be
    fixed_span: DoubleRows  # [2, 2]: the least and the most v of the fixed stops
    flows: FloatBlocks  # [teams, stops, padded stops], below the diagonal
    partners: IntRows  # [machines, some]: those with the heaviest flows


@struct
class RowWalkers:
    """A row for each walker."""

    seed: Ints
    team: Ints
    steps: Ints
    variant: Ints  # see `Hall`
    temperatures: FloatRows  # at the first step and at the last
    penalty: Floats  # for a unit of excess
    order: IntRows
    choices: IntRows
    offsets: DoubleRows
    old_offsets: DoubleRows
    stops: FloatBlocks  # [STOP_ROWS, padded stops]: of the loose machines, then the fixed ones
    cells: DoubleBlocks  # [3, machines]: where a cell starts, its lane's v, and 1 if above it
    places: IntRows  # of the machines in the order


@struct
class Rows:
    """One walker's floor."""

    variant: int
    order: Ints
    choices: Ints
    offsets: Doubles
    stops: FloatRows
    cells: DoubleRows
    places: Ints


@func
def past_blocks(
    hall: Ref[Hall],
    rows: Ref[Rows],
    start: Double,
    length: Double,
    low: Double,
    high: Double,
    is_cut: bool,
) -> Double:
    """The first u from `start` at which a cell from `low` to `high` in v is free."""
    blocks = hall.blocks[rows.variant]
    u = double(start)
    before = double(-1.0)
    while u > before:
        before = u
        if is_cut:
            for aisle in range(CROSS_AISLES):
                end = rows.offsets[aisle] + hall.half_lane
                if u < end and u + length > rows.offsets[aisle] - hall.half_lane + hall.slack:
                    u = end
        for block in range(blocks.shape[0]):
            if low + hall.slack < blocks[block, 3] and high - hall.slack > blocks[block, 1]:  # noqa: SIM102
                if u < blocks[block, 2] and u + length - hall.slack > blocks[block, 0]:
                    u = blocks[block, 2]
    return u


@func
def cuts(hall: Ref[Hall], rows: Ref[Rows], way: Double4) -> Double:
    """The excess of a way for the solids that stand in it."""
    solids = hall.solids[rows.variant // 2]
    count = int(0)
    for solid in range(solids.shape[0]):
        along = wp.min(way[2] - solids[solid, 0], solids[solid, 2] - way[0])
        across = wp.min(way[3] - solids[solid, 1], solids[solid, 3] - way[1])
        count += int(wp.min(along, across) > hall.slack)
    return double(float(count) * wp.where(rows.variant % 2 == 1, _CUT_LANE_WITH_ROOM, _CUT_LANE))


@routine
def lay_out(hall: Ref[Hall], rows: Ref[Rows]) -> float:
    """Place all machines. Returns the excess: how far they reach past the floor, and the cuts."""
    axis = rows.variant // 2
    order = rows.order
    offsets = rows.offsets
    lengths = hall.lengths[axis]
    depths = hall.depths[axis]
    last_u = hall.extents[axis, 0] - hall.gap + hall.slack
    last_v = hall.extents[axis, 1] - hall.gap + hall.slack
    first_space = offsets.shape[0] - hall.machines
    zero = double(0.0)
    end = order.shape[0]
    while order[end - 1] >= hall.machines:
        end -= 1
    excess = double(0.0)
    top = double(0.0)  # of the lanes so far
    first_v = double(0.0)
    v = double(0.0)
    place = int(0)
    lane = int(CROSS_AISLES)  # its first offset
    while place < end:
        lane_end = int(place)
        while lane_end < end and order[lane_end] < hall.machines:
            lane_end += 1
        if lane_end > place:
            room_below = offsets[lane]
            v = top + room_below + hall.half_lane
            is_lower_cut = top > zero or hall.fixed_span[axis, 0] < v - hall.half_lane
            is_upper_cut = lane_end < end or hall.fixed_span[axis, 1] > v + hall.half_lane
            first_v = wp.where(top > zero, first_v, v)
            top = v + hall.half_lane
            excess += wp.max(top - last_v - hall.gap, zero)
            lower_end = double(offsets[lane + 1])
            upper_end = double(offsets[lane + 2])
            start = wp.min(lower_end, upper_end)
            for each in range(place, lane_end):
                machine = order[each]
                choice = rows.choices[machine]
                length = lengths[choice & OTHER_CELL, machine]
                depth = depths[choice & OTHER_CELL, machine]
                beyond = v + hall.half_lane + depth - last_v
                is_upper = (upper_end < lower_end) != ((choice & OTHER_ROW) != 0) and beyond <= zero
                is_upper = is_upper or depth + hall.gap > room_below + hall.slack
                low = wp.where(is_upper, v + hall.half_lane, v - hall.half_lane - depth)
                u = wp.where(is_upper, upper_end, lower_end) + offsets[first_space + machine]
                is_cut = wp.where(is_upper, is_upper_cut, is_lower_cut)
                if is_cut or hall.blocks.shape[1] > 0:
                    u = past_blocks(hall, rows, u, length, low, low + depth, is_cut)
                upper_end = wp.where(is_upper, u + length + hall.gap, upper_end)
                lower_end = wp.where(is_upper, lower_end, u + length + hall.gap)
                top = wp.max(top, low + depth)
                excess += wp.max(u + length - last_u, zero)
                excess += wp.where(is_upper, wp.max(beyond, zero), zero)
                rows.places[machine] = each
                rows.cells[0, machine] = u
                rows.cells[1, machine] = v
                rows.cells[2, machine] = double(int(is_upper))
                rows.stops[0, machine] = float(u + length * double(0.5))
                rows.stops[1, machine] = float(v)
            way_end = wp.max(lower_end, upper_end) - hall.gap
            excess += cuts(
                hall, rows, wp.vec4d(start, v - hall.half_lane, way_end, v + hall.half_lane)
            )
        place = lane_end + 1
        lane += LANE_OFFSETS
    if v > first_v:
        for aisle in range(CROSS_AISLES):
            middle = offsets[aisle]
            way = wp.vec4d(middle - hall.half_lane, first_v, middle + hall.half_lane, v)
            excess += cuts(hall, rows, way)
    return float(excess)


@routine
def handling_cost(rows: Ref[Rows], flows: FloatRows) -> float:
    us = float_groups(rows.stops[0])
    vs = float_groups(rows.stops[1])
    to_firsts = float_groups(rows.stops[2])
    to_seconds = float_groups(rows.stops[3])
    for group in range(us.shape[0]):
        to_firsts[group] = wp.abs(us[group] - float_lanes(float(rows.offsets[0])))
        to_seconds[group] = wp.abs(us[group] - float_lanes(float(rows.offsets[1])))
    costs = float_lanes(0.0)
    for stop in range(1, flows.shape[0]):
        u = float_lanes(rows.stops[0, stop])
        v = float_lanes(rows.stops[1, stop])
        to_first = float_lanes(rows.stops[2, stop])
        to_second = float_lanes(rows.stops[3, stop])
        own_flows = float_groups(flows[stop])
        own_costs = float_lanes(0.0)
        for group in range((stop - 1) // LANES + 1):
            across = wp.abs(vs[group] - v)
            round_about = wp.min(to_firsts[group] + to_first, to_seconds[group] + to_second)
            along = wp.max(wp.abs(us[group] - u), wp.min(round_about, across * _APART))
            own_costs += wp.cw_mul(own_flows[group], along + across)
        costs += own_costs
    return total(costs)


@routine
def reorder(order: Ints, kind: float, one: int, other: int) -> None:
    """With the two places exchanged, each kind of move undoes itself."""
    if kind < SWAP:
        held = order[one]
        order[one] = order[other]
        order[other] = held
    elif kind < INSERT:
        held = order[one]
        way = wp.where(other > one, 1, -1)
        for step in range(wp.abs(other - one)):
            order[one + way * step] = order[one + way * (step + 1)]
        order[other] = held
    else:
        low = wp.min(one, other)
        high = wp.max(one, other)
        for step in range((high - low + 1) // 2):
            held = order[low + step]
            order[low + step] = order[high - step]
            order[high - step] = held


@func
def second_place(random: Ref[Random], hall: Ref[Hall], rows: Ref[Rows], first: int) -> int:
    kind = uniform(random)
    count = rows.order.shape[0]
    if kind >= _AT_A_PARTNER:
        return below(random, count)
    place = first
    if kind >= _NEARBY and rows.order[first] < hall.machines:
        place = rows.places[hall.partners[rows.order[first], below(random, hall.partners.shape[1])]]
    return wp.clamp(place + int(either_sign(random)) * (1 + below(random, _NEAR)), 0, count - 1)


@func
def some_shift(random: Ref[Random], hall: Ref[Hall], rows: Ref[Rows], machine: int) -> Double:
    """Random, or that which puts the machine in line with a partner."""
    share = uniform(random)
    if happens(random, 0.4):
        partner = hall.partners[machine, below(random, hall.partners.shape[1])]
        return double(rows.stops[0, partner] - rows.stops[0, machine])
    return double(either_sign(random) * share * share * share * 3.0)


@func
def shift_offsets(random: Ref[Random], hall: Ref[Hall], rows: Ref[Rows], machine: int) -> None:
    """Move a cross aisle, the machine's lane, one or both of its rows, or the whole floor."""
    axis = rows.variant // 2
    offsets = rows.offsets
    lane = int(CROSS_AISLES)
    for place in range(rows.order.shape[0]):
        if rows.order[place] == machine:
            break
        lane += LANE_OFFSETS * int(rows.order[place] >= hall.machines)
    shift = some_shift(random, hall, rows, machine)
    kind = below(random, 6)
    first_space = offsets.shape[0] - hall.machines
    if kind == 0:
        aisle = below(random, CROSS_AISLES)
        offsets[aisle] = offsets[aisle] + shift
        if happens(random, 0.2):
            offsets[aisle] = offsets[1 - aisle]
        elif happens(random, 0.3):
            offsets[aisle] = rows.cells[0, machine] - hall.half_lane
    elif kind == 1:
        offsets[lane] = wp.max(offsets[lane] + shift, double(0.0))
        if happens(random, 0.6):
            offsets[lane] = hall.depths[axis, below(random, 2), machine] + hall.gap
    elif kind < 5:
        for row in range(1, LANE_OFFSETS):
            if kind == 4 or kind == row + 1:
                offsets[lane + row] = wp.max(offsets[lane + row] + shift, hall.gap)
    else:
        for offset in range(first_space):
            if offset < CROSS_AISLES or (offset - CROSS_AISLES) % LANE_OFFSETS > 0:
                offsets[offset] = wp.max(offsets[offset] + shift, hall.gap)
    for each in range(CROSS_AISLES):
        last = hall.extents[axis, 0] - hall.half_lane
        offsets[each] = wp.clamp(offsets[each], hall.half_lane, last)


@func
def energy_of(hall: Ref[Hall], rows: Ref[Rows], flows: FloatRows, penalty: float) -> float:
    excess = lay_out(hall, rows)
    return handling_cost(rows, flows) + penalty * (excess + wp.min(excess * 10.0, _LEAST_EXCESS))


@kernel
def anneal_double_rows(hall: Hall, walkers: RowWalkers) -> None:
    walker = wp.tid()
    steps = walkers.steps[walker]
    if steps == 0:
        return
    random = wp.rand_init(walkers.seed[walker])
    rows = Rows()
    rows.variant = walkers.variant[walker]
    rows.order = walkers.order[walker]
    rows.choices = walkers.choices[walker]
    rows.offsets = walkers.offsets[walker]
    rows.stops = walkers.stops[walker]
    rows.cells = walkers.cells[walker]
    rows.places = walkers.places[walker]
    flows = hall.flows[walkers.team[walker]]
    penalty = walkers.penalty[walker]
    temperatures = walkers.temperatures[walker]
    old_offsets = walkers.old_offsets[walker]
    first_space = rows.offsets.shape[0] - hall.machines
    energy = energy_of(hall, rows, flows, penalty)
    for step in range(steps):
        kind = uniform(random)
        one = below(random, rows.order.shape[0])
        other = second_place(random, hall, rows, one)
        machine = below(random, hall.machines)
        old_choice = rows.choices[machine]
        old_space = rows.offsets[first_space + machine]
        if kind < REVERSE:
            reorder(rows.order, kind, one, other)
        elif kind < CHOOSE:
            rows.choices[machine] = old_choice ^ (1 + below(random, 3))
        elif kind < SPACE:
            space = wp.max(old_space + some_shift(random, hall, rows, machine), double(0.0))
            rows.offsets[first_space + machine] = space * double(below(random, 2))
        else:
            for offset in range(first_space):
                old_offsets[offset] = rows.offsets[offset]
            shift_offsets(random, hall, rows, machine)
        new_energy = energy_of(hall, rows, flows, penalty)
        progress = float(step) / float(steps)
        temperature = temperatures[0] * wp.pow(temperatures[1] / temperatures[0], progress)
        if new_energy - energy <= -temperature * wp.log(1.0 - uniform(random)):
            energy = new_energy
        elif kind < REVERSE:
            reorder(rows.order, kind, other, one)
        elif kind < SPACE:
            rows.choices[machine] = old_choice
            rows.offsets[first_space + machine] = old_space
        else:
            for offset in range(first_space):
                rows.offsets[offset] = old_offsets[offset]
    lay_out(hall, rows)
