"""Simulated annealing of machines in rows (Kirkpatrick, Gelatt and Vecchi 1983).

A layout is an order: machines fill a row until the next does not fit. Each step changes the order,
places the machines anew, since one move can shift all later ones, and accepts the change by
Metropolis's rule. Rows may run past the floor's width, at a penalty for each unit of that excess.

Lengths are whole ticks, which float32 adds exactly, so no rounding decides what fits.

A team is the walkers that share one subproblem, such as one span of periods.
"""

import warp as wp

from jaxalb.core.chance import accepts, happens
from jaxalb.core.kernel_types import (
    FloatBlocks,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    Ref,
    func,
    kernel,
    struct,
)
from jaxalb.core.lanes import (
    copy_ints,
    dense_floats,
    dense_ints,
    float_groups,
    float_lanes,
    gathered,
    total,
)
from jaxalb.layout.kernels.order_moves import WHOLE_ROWS, move_machines, move_rows
from jaxalb.layout.kernels.traffic import Traffic, estimate_error, flexible_cost


@struct
class RowFloor:
    lengths: Floats
    widths: Floats
    length: float
    width: float
    gap: float
    by_aisle: bool  # the way to another row leads round an end of the rows
    steps: int
    # Under re-layout, each team pays for the moves from the layout before and to the one after.
    neighbour_x: FloatBlocks  # [teams, 2, machines]
    neighbour_y: FloatBlocks
    linked: IntRows  # [teams, 2]: whether there is such a layout
    move_costs: Floats  # of each machine
    move_cost_per_tick: float


@struct
class OrderWalkers:
    """A row for each walker."""

    seed: Ints
    team: Ints
    temperatures: FloatRows  # at the first step and at the last
    penalty: Floats
    order: IntRows
    cost: Floats
    excess: Floats
    best_order: IntRows  # with the least excess, and then the least cost
    best_cost: Floats
    best_excess: Floats
    moves: Ints  # how many were tried
    trial: IntRows
    places: IntRows  # of each machine in `order`
    row_starts: IntRows  # in `order`
    trial_row_starts: IntRows
    x: FloatRows  # of each machine in `trial`
    y: FloatRows
    distances: FloatRows  # of each pair
    draw_costs: FloatRows


@func
def place_in_rows(
    floor: Ref[RowFloor], order: Ints, x: Floats, y: Floats, row_starts: Ints
) -> tuple[int, float]:
    """Fill in the centres and where each row starts. Returns the count of rows, and the excess."""
    machine_at = dense_ints(order)
    lengths = dense_floats(floor.lengths)
    widths = dense_floats(floor.widths)
    xs = dense_floats(x)
    ys = dense_floats(y)
    gap = float(floor.gap)
    right_wall = float(floor.length)
    machines = order.shape[0]
    rows = int(0)
    place = int(0)
    bottom = float(gap)
    while place < machines:
        first = int(place)
        left = float(gap)
        depth = float(0.0)
        while place < machines:
            machine = wp.uint16(machine_at[place])
            next_left = left + (lengths[machine] + gap)
            if next_left > right_wall and place > first:
                break
            xs[machine] = left + 0.5 * lengths[machine]
            left = next_left
            depth = wp.max(depth, widths[machine])
            place += 1
        for member in range(first, place):
            ys[wp.uint16(machine_at[member])] = bottom + 0.5 * depth
        bottom += depth + gap
        row_starts[rows] = first
        rows += 1
    row_starts[rows] = machines
    return rows, wp.max(bottom - floor.width, 0.0)


@func
def handling_cost(
    floor: Ref[RowFloor], traffic: Ref[Traffic], team: int, x: Floats, y: Floats, distances: Floats
) -> float:
    """It also fills in the distances."""
    flows = float_groups(traffic.flows[team])
    distance_groups = float_groups(distances)
    length = float_lanes(floor.length)
    costs = float_lanes(0.0)
    for group in range(flows.shape[0]):
        first_x = gathered(x, traffic.firsts, group)
        second_x = gathered(x, traffic.seconds, group)
        along = wp.abs(first_x - second_x)
        across = wp.abs(gathered(y, traffic.firsts, group) - gathered(y, traffic.seconds, group))
        if floor.by_aisle:
            round_the_end = length - float_lanes(floor.gap) - wp.abs(first_x + second_x - length)
            in_other_row = wp.min(2.0 * across, float_lanes(1.0))  # 0 or 1, as ticks are whole
            along += wp.cw_mul(in_other_row, round_the_end - along)
        distance_groups[group] = along + across
        costs += wp.cw_mul(flows[group], along + across)
    return total(costs) + flexible_cost(traffic, team, distances)


@func
def moving_cost(floor: Ref[RowFloor], team: int, x: Floats, y: Floats) -> float:
    cost = float(0.0)
    for side in range(2):
        if floor.linked[team, side] != 0:
            for machine in range(x.shape[0]):
                shift = wp.abs(x[machine] - floor.neighbour_x[team, side, machine])
                shift += wp.abs(y[machine] - floor.neighbour_y[team, side, machine])
                if shift > 0.0:
                    cost += floor.move_costs[machine] + floor.move_cost_per_tick * shift
    return cost


@kernel
def anneal_rows(floor: RowFloor, traffic: Traffic, walkers: OrderWalkers) -> None:
    walker = wp.tid()
    random = wp.rand_init(walkers.seed[walker])
    team = walkers.team[walker]
    order = walkers.order[walker]
    trial = walkers.trial[walker]
    places = walkers.places[walker]
    row_starts = walkers.row_starts[walker]
    trial_row_starts = walkers.trial_row_starts[walker]
    x = walkers.x[walker]
    y = walkers.y[walker]
    distances = walkers.distances[walker]
    hot = walkers.temperatures[walker, 0]
    cold = walkers.temperatures[walker, 1]

    rows = int(0)
    energy = float(0.0)  # the estimated cost, with the penalty
    error = float(0.0)  # of that estimate
    moves = int(0)
    step = int(0)
    while step < floor.steps:
        temperature = wp.lerp(hot, cold, float(step) / float(floor.steps))
        is_start = step == 0  # which is scored as it stands, and always accepted
        step += 1
        moves += 1
        copy_ints(order, trial)
        if not is_start:
            if happens(random, WHOLE_ROWS):
                move_rows(random, trial, row_starts, rows)
            else:
                move_machines(random, trial, places, traffic.firsts, traffic.seconds)
        trial_rows, excess = place_in_rows(floor, trial, x, y, trial_row_starts)
        cost = handling_cost(floor, traffic, team, x, y, distances) + moving_cost(floor, team, x, y)
        trial_energy = cost + walkers.penalty[walker] * excess
        if not (is_start or accepts(random, trial_energy - energy, temperature)):
            continue
        trial_error = estimate_error(traffic, team, distances, walkers.draw_costs[walker])
        if traffic.risk[team] > 0.0:
            step += traffic.risk_steps
        if not (is_start or accepts(random, trial_error - error, temperature)):
            continue

        rows = trial_rows
        energy = trial_energy
        error = trial_error
        copy_ints(trial, order)
        copy_ints(trial_row_starts, row_starts)
        for place in range(order.shape[0]):
            places[order[place]] = place
        walkers.cost[walker] = cost + error
        walkers.excess[walker] = excess
        least_excess = walkers.best_excess[walker]
        cheaper = cost + error < walkers.best_cost[walker]
        if is_start or excess < least_excess or (excess == least_excess and cheaper):
            copy_ints(order, walkers.best_order[walker])
            walkers.best_cost[walker] = cost + error
            walkers.best_excess[walker] = excess
    walkers.moves[walker] = moves
