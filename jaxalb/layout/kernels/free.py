"""Simulated annealing of machines by their coordinates, with overlap at a penalty.

It follows TimberWolf (Sechen and Sangiovanni-Vincentelli 1985). Each step gives one machine a new
box, or swaps two, and accepts that by Metropolis's rule. Only the costs of those machines are
worked out. Machines that may overlap a little can pass each other on a crowded floor.

Every few sweeps the walker surveys its floor. It notes which places are near each machine, for the
moves. And it raises the penalty of each machine that overlaps more than is allowed, and lowers the
others: those in the middle of a large floor are pressed much harder than those at its edge. The
allowance shrinks as the floor cools. What overlap is left at the end, the host removes.

A team is the walkers that share one subproblem, such as one span of periods.
"""

import warp as wp

from jaxalb.core.chance import below, happens, uniform
from jaxalb.core.kernel_types import (
    FloatBlocks,
    FloatRows,
    Floats,
    IntBlocks,
    IntRows,
    Ints,
    Random,
    Ref,
    func,
    kernel,
    struct,
)
from jaxalb.layout.kernels.free_floor import (
    FreeFloor,
    Layout,
    box_of,
    distance,
    handling_cost,
    home_of,
    inside,
    is_away,
    more_moved,
    moving_cost,
    overlap,
    overlap_cost,
    put,
    too_many_moved,
)
from jaxalb.layout.kernels.free_moves import centred_on, maybe_turned, new_box, promising_place

SWAPS = 0.25  # share of the moves
SWEEPS = 12  # between two surveys; in a sweep, each machine is moved about once
NEAR = 0.5  # the most room between boxes that are near each other
MOST_NEAR = 16
LEAST_PENALTY = 0.1
MOST_PENALTY = 1.0e4


@struct
class Pace:
    surveys: int  # in this launch
    penalty_factor: float  # by which a survey changes a penalty


@struct
class BoxWalkers:
    """A row for each walker."""

    seed: Ints
    team: Ints
    temperatures: FloatRows  # at the first step and at the last
    allowances: FloatRows  # of overlap for one machine, likewise
    boxes: FloatBlocks
    penalties: FloatRows
    energy: Floats  # at the end: the cost with the penalties
    near: IntBlocks
    near_counts: IntRows


@func
def survey(floor: Ref[FreeFloor], layout: Ref[Layout], allowance: float, factor: float) -> None:
    """List the places near each machine, and adapt its penalty to its overlap."""
    for index in range(floor.loose.shape[0]):
        machine = floor.loose[index]
        box = box_of(layout, machine)
        total = float(0.0)
        count = int(0)
        for place in range(floor.places):
            depth = overlap(box, box_of(layout, place))
            if depth > -NEAR and place != machine:
                total += wp.max(depth - floor.rounding, 0.0)
                if count < MOST_NEAR:
                    layout.near[machine, count] = place
                    count += 1
        layout.near_counts[machine] = count
        penalty = layout.penalties[machine] * wp.where(total > allowance, factor, 1.0 / factor)
        layout.penalties[machine] = wp.clamp(penalty, LEAST_PENALTY, MOST_PENALTY)


@func
def move(floor: Ref[FreeFloor], layout: Ref[Layout], machine: int, box: wp.vec4) -> float:
    """Give a machine this box. Returns the rise in cost, without that of overlap."""
    old = box_of(layout, machine)
    rise = handling_cost(floor, layout, machine, box) - handling_cost(floor, layout, machine, old)
    rise += moving_cost(floor, layout.team, machine, box)
    rise -= moving_cost(floor, layout.team, machine, old)
    put(layout, machine, box)
    return rise


@func
def try_move(
    random: Ref[Random], floor: Ref[FreeFloor], layout: Ref[Layout], machine: int, most_rise: float
) -> None:
    """Move a machine, unless the cost with the penalties would rise by more than `most_rise`."""
    old = box_of(layout, machine)
    new = inside(floor, new_box(random, floor, layout, machine))
    more = more_moved(floor, layout, machine, new)
    if too_many_moved(floor, layout, more):
        return
    rise = move(floor, layout, machine, new) - overlap_cost(layout, machine, old)
    if rise > most_rise or rise + overlap_cost(layout, machine, new) > most_rise:
        put(layout, machine, old)
    else:
        layout.moved = layout.moved + more


@func
def try_swap(
    random: Ref[Random], floor: Ref[FreeFloor], layout: Ref[Layout], machine: int, most_rise: float
) -> None:
    """Likewise, swap its centre with that of another machine."""
    other = promising_place(random, floor, layout, machine)
    if other == machine or floor.is_loose[other] == 0:
        return
    old = box_of(layout, machine)
    others_old = box_of(layout, other)
    new = inside(floor, maybe_turned(random, floor, machine, centred_on(old, others_old)))
    others_new = inside(floor, maybe_turned(random, floor, other, centred_on(others_old, old)))
    more = more_moved(floor, layout, machine, new) + more_moved(floor, layout, other, others_new)
    if too_many_moved(floor, layout, more):
        return
    # The overlap of the two with each other is in the cost of both.
    both_penalties = layout.penalties[machine] + layout.penalties[other]
    rise = both_penalties * wp.max(overlap(old, others_old), 0.0)
    rise -= overlap_cost(layout, machine, old) + overlap_cost(layout, other, others_old)
    rise += move(floor, layout, machine, new)
    rise += move(floor, layout, other, others_new)
    if rise <= most_rise:
        rise += overlap_cost(layout, machine, new) + overlap_cost(layout, other, others_new)
        rise -= both_penalties * wp.max(overlap(new, others_new), 0.0)
    if rise > most_rise:
        put(layout, machine, old)
        put(layout, other, others_old)
    else:
        layout.moved = layout.moved + more


@func
def energy_of(floor: Ref[FreeFloor], layout: Ref[Layout]) -> float:
    """The cost of the loose machines, with the penalties."""
    energy = float(0.0)
    for index in range(floor.loose.shape[0]):
        machine = floor.loose[index]
        box = box_of(layout, machine)
        energy += moving_cost(floor, layout.team, machine, box)
        energy += 0.5 * overlap_cost(layout, machine, box)
        for link in range(floor.first_link[machine], floor.first_link[machine + 1]):
            partner = floor.partners[link]
            if partner < machine or floor.is_loose[partner] == 0:
                energy += floor.flows[layout.team, link] * distance(floor, layout, box, partner)
    return energy


@kernel
def anneal_free(floor: FreeFloor, pace: Pace, walkers: BoxWalkers) -> None:
    walker = wp.tid()
    random = wp.rand_init(walkers.seed[walker])
    layout = Layout()
    layout.team = walkers.team[walker]
    layout.boxes = walkers.boxes[walker]
    layout.penalties = walkers.penalties[walker]
    layout.near = walkers.near[walker]
    layout.near_counts = walkers.near_counts[walker]
    temperatures = walkers.temperatures[walker]
    allowances = walkers.allowances[walker]
    loose = floor.loose.shape[0]
    for index in range(loose):
        machine = floor.loose[index]
        box = inside(floor, box_of(layout, machine))
        put(layout, machine, box)
        layout.moved = layout.moved + int(
            is_away(floor, home_of(floor, layout.team, 0, machine), box)
        )

    for done in range(pace.surveys):
        progress = float(done + 1) / float(pace.surveys)
        temperature = temperatures[0] * wp.pow(temperatures[1] / temperatures[0], progress)
        allowance = wp.lerp(allowances[0], allowances[1], progress)
        survey(floor, layout, allowance, pace.penalty_factor)
        for _step in range(SWEEPS * loose):
            machine = floor.loose[below(random, loose)]
            most_rise = -temperature * wp.log(1.0 - uniform(random))
            if happens(random, SWAPS):
                try_swap(random, floor, layout, machine, most_rise)
            else:
                try_move(random, floor, layout, machine, most_rise)
    walkers.energy[walker] = energy_of(floor, layout)
