"""Simulated annealing of machines by their coordinates, at the cost of the vehicle's real drives.

Each step gives one machine a new stand, or two at once: they swap their stops, or one goes back to
today's place so that the other may leave. Only stands that clash with nothing are tried. Finding
all drives anew takes a hundred times as long as proposing a step. So the step must first pass
Metropolis's rule on a hopeful estimate, in which the machines' own flows take the straight way.

A walker may start from a layout with faults. Fewer faults then count before any cost.
"""

import warp as wp

from jaxalb.core.chance import below, happens, uniform
from jaxalb.core.kernel_types import (
    DoubleBlocks,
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
from jaxalb.layout.kernels.drives import (
    Ways,
    drive,
    find_drives,
    is_reached,
    largest_group,
    note_drives,
)
from jaxalb.layout.kernels.served_floor import (
    FRONT,
    Layout,
    ServedFloor,
    clash,
    has_left,
    home_of,
    is_shift,
    moving_cost,
    put,
    raise_walls,
    stand_from,
    stand_in,
    stop_of,
)
from jaxalb.layout.kernels.served_moves import anchor_for, new_stand, served_at, settles

SWAPS = 0.2  # share of the steps
_SPARED_DETOUR = 0.5  # share of its present detours that a machine hopes to lose by moving
_UNHOPED = 0.01  # share of the steps that are measured anyway: they may open a way for others
_UNHOPED_WITH_FAULTS = 0.3
_DRAWS = 8  # in search of a faulty machine, or of one that has moved
_LIFTED = -1.0e6  # the x of a machine while another takes its place


@struct
class Pace:
    hair: float  # as in `Ways`
    room: wp.vec4  # of the vehicle's centre
    measuring_steps: int  # that take as long as finding all drives


@struct
class ServedWalkers:
    """A row for each walker."""

    seed: Ints
    team: Ints
    steps: Ints
    temperatures: FloatRows  # at the first step and at the last
    stands: DoubleBlocks
    stops: DoubleBlocks
    best: DoubleBlocks  # the stands with the fewest faults, and of those the cheapest
    faults: Ints  # of the best
    energy: Floats
    tried: Ints
    drives: FloatRows
    is_faulty: IntRows
    walls: FloatBlocks
    nodes: FloatBlocks
    tables: FloatBlocks


@routine
def faults_of(floor: Ref[ServedFloor], layout: Ref[Layout], ways: Ref[Ways], note: bool) -> int:
    """Once the drives are found. Steps cause no clash, so a floor without faults has none."""
    group = largest_group(ways)
    faults = ways.stops - group[1]
    if layout.faults > 0:
        for stop in range(ways.stops):
            clashes = floor.is_loose[stop] != 0
            if clashes:
                clashes = is_shift(clash(floor, layout, stop, stand_in(layout.stands, stop)))
            faults += int(clashes)
            if note:
                layout.is_faulty[stop] = int(clashes or not is_reached(ways, stop, group[0]))
    return faults


@routine
def measured(floor: Ref[ServedFloor], layout: Ref[Layout], ways: Ref[Ways]) -> float:
    """Find all drives, and return the cost of handling."""
    raise_walls(floor, layout, ways)
    find_drives(ways)
    flows = floor.flows[layout.team]
    cost = double(0.0)
    for pair in range(floor.pairs.shape[1]):
        cost += double(flows[pair] * drive(ways, floor.pairs[0, pair], floor.pairs[1, pair]))
    return float(cost)


@routine
def estimate(floor: Ref[ServedFloor], layout: Ref[Layout], machine: int, detour: float) -> float:
    """The cost of a machine's flows by the straight way, plus this share of their detours."""
    flows = floor.flows[layout.team]
    stop = stop_of(layout, machine)
    cost = float(0.0)
    for link in range(floor.first_link[machine], floor.first_link[machine + 1]):
        apart = stop - stop_of(layout, floor.partners[link])
        straight = float(wp.abs(apart[0]) + wp.abs(apart[1]))
        pair = floor.pair_of_link[link]
        cost += flows[pair] * wp.lerp(straight, layout.drives[pair], detour)
    return cost


@func
def some_mover(random: Ref[Random], floor: Ref[ServedFloor], layout: Ref[Layout]) -> int:
    """Faulty machines are likelier, and so are those that have moved if no more may."""
    machine = floor.movers[below(random, floor.movers.shape[0])]
    is_limited = layout.moved >= floor.most_moved[layout.team]
    if (layout.faults > 0 or is_limited) and happens(random, 0.5):
        for _draw in range(_DRAWS):
            if layout.faults > 0 and layout.is_faulty[machine] != 0:
                break
            if layout.faults == 0 and has_left(floor, layout, machine) != 0:
                break
            machine = floor.movers[below(random, floor.movers.shape[0])]
    return machine


@func
def one_to_send_home(random: Ref[Random], floor: Ref[ServedFloor], layout: Ref[Layout]) -> int:
    """A machine that has moved, or -1 if none is found."""
    for _draw in range(_DRAWS):
        machine = floor.movers[below(random, floor.movers.shape[0])]
        if has_left(floor, layout, machine) != 0:
            return machine
    return -1


@func
def try_step(
    random: Ref[Random],
    floor: Ref[ServedFloor],
    layout: Ref[Layout],
    ways: Ref[Ways],
    most_rise: float,
) -> bool:
    """Make a step, unless the cost would rise by more than that. True if it was measured."""
    machine = some_mover(random, floor, layout)
    old = stand_in(layout.stands, machine)
    new = new_stand(random, floor, layout, machine)
    other = int(-1)
    others_new = stand_from(old)
    most_moved = floor.most_moved[layout.team]
    if floor.is_loose[machine] != 0 and happens(random, SWAPS):
        other = anchor_for(random, floor, layout, anchor_for(random, floor, layout, machine))
        if other == machine or floor.is_loose[other] == 0:
            return False
        front = int(layout.stands[other, FRONT])
        new = served_at(random, floor, machine, stop_of(layout, other), front)
        others_new = served_at(random, floor, other, stop_of(layout, machine), int(old[FRONT]))
    elif layout.moved >= most_moved and has_left(floor, layout, machine) == 0 and new[0] != old[0]:
        if layout.faults == 0:
            other = one_to_send_home(random, floor, layout)
        if other >= 0:
            others_new = home_of(floor, layout.team, 0, other)

    # With one machine, `other` is the same one and has no weight.
    both = float(other >= 0)
    other = wp.where(other >= 0, other, machine)
    others_old = stand_in(layout.stands, other)
    more = -has_left(floor, layout, machine) - int(both) * has_left(floor, layout, other)
    fees = -moving_cost(floor, layout, machine) - both * moving_cost(floor, layout, other)
    lifted = stand_from(others_old)
    lifted[0] = double(_LIFTED)
    put(floor, layout, other, lifted)
    fits = settles(floor, layout, machine, new)
    if fits and other != machine:
        fits = settles(floor, layout, other, others_new)
    is_measured = bool(False)
    if fits:
        more += has_left(floor, layout, machine) + int(both) * has_left(floor, layout, other)
        fees += moving_cost(floor, layout, machine) + both * moving_cost(floor, layout, other)
        new = stand_in(layout.stands, machine)
        others_new = stand_in(layout.stands, other)
        is_allowed = more <= 0 or layout.moved + more <= most_moved
        is_measured = (is_allowed or layout.faults > 0) and wp.length_sq(new - old) > double(0.0)
    if is_measured and not (layout.faults > 0 and layout.is_faulty[machine] != 0):
        hoped = fees + estimate(floor, layout, machine, 0.0)
        hoped += both * estimate(floor, layout, other, 0.0)
        put(floor, layout, other, others_old)
        put(floor, layout, machine, old)
        hoped -= estimate(floor, layout, machine, _SPARED_DETOUR)
        hoped -= both * estimate(floor, layout, other, _SPARED_DETOUR)
        put(floor, layout, other, others_new)
        put(floor, layout, machine, new)
        anyway = happens(random, wp.where(layout.faults > 0, _UNHOPED_WITH_FAULTS, _UNHOPED))
        is_measured = hoped <= most_rise or anyway
    if is_measured:
        handling = measured(floor, layout, ways)
        faults = faults_of(floor, layout, ways, False)
        # A floor is repaired with as few moves as may be.
        is_allowed = more <= 0 or layout.moved + more <= most_moved
        is_allowed = is_allowed and (more <= 0 or layout.faults == 0 or most_moved > floor.machines)
        is_cheap = handling - layout.handling + fees <= most_rise
        if faults < layout.faults or (faults == layout.faults and is_allowed and is_cheap):
            layout.faults = faults_of(floor, layout, ways, True)
            layout.handling = handling
            layout.moved = layout.moved + more
            note_drives(ways, floor.pairs, layout.drives)
            return True
    put(floor, layout, other, others_old)
    put(floor, layout, machine, old)
    return is_measured


@routine
def keep_if_best(
    floor: Ref[ServedFloor], layout: Ref[Layout], walkers: Ref[ServedWalkers], walker: int
) -> None:
    energy = layout.handling
    for machine in range(floor.machines):
        energy += moving_cost(floor, layout, machine)
    faults = walkers.faults[walker]
    if layout.faults < faults or (layout.faults == faults and energy < walkers.energy[walker]):
        walkers.faults[walker] = layout.faults
        walkers.energy[walker] = energy
        for machine in range(floor.machines):
            for part in range(5):
                walkers.best[walker, machine, part] = layout.stands[machine, part]


@kernel
def anneal_served(floor: ServedFloor, pace: Pace, walkers: ServedWalkers) -> None:
    walker = wp.tid()
    steps = walkers.steps[walker]
    if steps == 0:
        return
    random = wp.rand_init(walkers.seed[walker])
    layout = Layout()
    layout.team = walkers.team[walker]
    layout.stands = walkers.stands[walker]
    layout.stops = walkers.stops[walker]
    layout.drives = walkers.drives[walker]
    layout.is_faulty = walkers.is_faulty[walker]
    ways = Ways()
    ways.stops = layout.stops.shape[0]
    ways.solids = floor.solids
    ways.hair = pace.hair
    ways.room = pace.room
    ways.walls = walkers.walls[walker]
    ways.nodes = walkers.nodes[walker]
    ways.table = walkers.tables[walker]
    for machine in range(floor.machines):
        put(floor, layout, machine, stand_in(layout.stands, machine))
        layout.moved = layout.moved + has_left(floor, layout, machine)
    layout.handling = measured(floor, layout, ways)
    layout.faults = 1  # so that clashes are sought
    layout.faults = faults_of(floor, layout, ways, True)
    note_drives(ways, floor.pairs, layout.drives)
    keep_if_best(floor, layout, walkers, walker)

    temperatures = walkers.temperatures[walker]
    done = int(0)
    tried = int(0)
    while done < steps and floor.movers.shape[0] > 0:
        progress = float(done) / float(steps)
        temperature = temperatures[0] * wp.pow(temperatures[1] / temperatures[0], progress)
        if try_step(random, floor, layout, ways, -temperature * wp.log(1.0 - uniform(random))):
            keep_if_best(floor, layout, walkers, walker)
            done += pace.measuring_steps
        done += 1
        tried += 1
    walkers.tried[walker] = tried
