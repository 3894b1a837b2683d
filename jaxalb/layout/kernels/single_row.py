"""Insertion search for machines in a single row (after Kothari and Ghosh 2014).

The machines are taken in turn, and each is moved to its best place. Once none can gain, the row is
a local optimum. The walker keeps it if it is the best so far, and otherwise goes back to that
best. It then throws a few machines to random places, and descends again (iterated local search).

A machine's `pull` is its weight to the machines on its right, less that to those on its left. The
pulls give the change in cost when two neighbours pass each other, so one sweep along the row
prices every place for a machine.
"""

import warp as wp

from jaxalb.core.chance import below
from jaxalb.core.kernel_types import (
    Double,
    DoubleRows,
    Doubles,
    IntRows,
    Ints,
    Ref,
    double,
    func,
    kernel,
    struct,
)

MOST_THROWN = 8  # machines, between two descents
ROUNDING = 1e-13  # a smaller gain is none


@struct
class Row:
    lengths: Doubles  # they sum to 1
    weights: DoubleRows  # symmetric, and they sum to 1
    steps: int  # the machines that a walker takes


@struct
class RowWalkers:
    """A row for each walker."""

    seed: Ints
    team: Ints  # all have the same subproblem
    order: IntRows  # the start, and afterwards the best that was met
    cost: Doubles  # of that best
    best_pulls: DoubleRows
    current: IntRows
    pulls: DoubleRows  # by machine


@func
def fill_pulls(row: Ref[Row], order: Ints, pulls: Doubles) -> Double:
    """Work out the pulls from nothing, and return the cost."""
    cost = double(0)
    left_end = double(0)
    for place in range(order.shape[0]):
        machine = order[place]
        pull = double(0)
        for earlier in range(place):
            pull -= row.weights[machine, order[earlier]]
        for later in range(place + 1, order.shape[0]):
            pull += row.weights[machine, order[later]]
        pulls[machine] = pull
        cost -= pull * (left_end + row.lengths[machine] / double(2))
        left_end += row.lengths[machine]
    return cost


@func
def best_place(row: Ref[Row], order: Ints, pulls: Doubles, place: int) -> int:
    """Where the machine at this place would cost least."""
    machine = order[place]
    weights = row.weights[machine]
    length = row.lengths[machine]
    best = int(place)
    least = -double(ROUNDING)
    for side in range(2):
        way = 2 * side - 1
        pull_ahead = double(way) * pulls[machine]
        rise = double(0)
        target = place + way
        while target >= 0 and target < order.shape[0]:
            other = order[target]
            weight = weights[other]
            rise += row.lengths[other] * (weight - pull_ahead)
            rise += length * (weight + double(way) * pulls[other])
            pull_ahead -= weight + weight
            if rise < least:
                least = rise
                best = target
            target += way
    return best


@func
def insert(row: Ref[Row], order: Ints, pulls: Doubles, place: int, target: int) -> Double:
    """Move a machine past its neighbours from one place to another. Returns the rise in cost."""
    machine = order[place]
    way = wp.where(target > place, 1, -1)
    rise = double(0)
    for passed in range(wp.abs(target - place)):
        here = place + way * passed
        other = order[here + way]
        weight = row.weights[machine, other]
        rise += row.lengths[other] * (weight - double(way) * pulls[machine])
        rise += row.lengths[machine] * (weight + double(way) * pulls[other])
        pulls[machine] = pulls[machine] - double(2 * way) * weight
        pulls[other] = pulls[other] + double(2 * way) * weight
        order[here] = other
    order[target] = machine
    return rise


@func
def copy_row(order: Ints, pulls: Doubles, to_order: Ints, to_pulls: Doubles) -> None:
    for index in range(order.shape[0]):
        to_order[index] = order[index]
        to_pulls[index] = pulls[index]


@kernel
def insertion_search(row: Row, walkers: RowWalkers) -> None:
    walker = wp.tid()
    random = wp.rand_init(walkers.seed[walker])
    best_order = walkers.order[walker]
    best_pulls = walkers.best_pulls[walker]
    order = walkers.current[walker]
    pulls = walkers.pulls[walker]
    machines = order.shape[0]
    best_cost = fill_pulls(row, best_order, best_pulls)
    cost = double(best_cost)
    copy_row(best_order, best_pulls, order, pulls)

    unmoved = int(0)  # machines in a row that were in their best place
    for step in range(row.steps):
        place = step % machines
        target = best_place(row, order, pulls, place)
        if target == place:
            unmoved += 1
        else:
            cost += insert(row, order, pulls, place, target)
            unmoved = 0
        if unmoved == machines or step == row.steps - 1:
            if cost < best_cost:
                best_cost = cost
                copy_row(order, pulls, best_order, best_pulls)
            else:
                cost = best_cost
                copy_row(best_order, best_pulls, order, pulls)
            for _thrown in range(2 + below(random, MOST_THROWN - 1)):
                cost += insert(row, order, pulls, below(random, machines), below(random, machines))
            unmoved = 0
    walkers.cost[walker] = best_cost
