"""Robust tabu search for machines on fixed sites (Taillard 1991, for the QAP).

Each step swaps the two machines whose swap raises the cost least, even if it does raise it. A
machine is then barred from the site that it left for a random number of steps. A swap is tabu if
both its machines are barred, unless it leads to the best assignment so far.

Two tables make a step cost n² and not n³. `prices` holds what each machine would pay on each site
if all others stayed, and `rises` what each swap would add to the cost. After a swap, an entry of
either changes by one product. All numbers are whole, so no error builds up.

The cost is half the sum over the terms of flow times distance, plus the rents. If flows or
distances are symmetric there is one symmetric term. Otherwise the second is the first transposed.

A team is the walkers that share one subproblem, such as one span of periods.
"""

import warp as wp

from jaxalb.core.chance import below
from jaxalb.core.kernel_types import (
    IntBlocks,
    IntRows,
    Ints,
    Long,
    Longs,
    Ref,
    func,
    kernel,
    long,
    struct,
)
from jaxalb.core.lanes import LANES, int_groups, int_lanes

NO_SWAP = 2**30  # above every rise
_LEAST_TENURE = 2  # steps, so that the next one cannot undo a swap


@struct
class Assignment:
    """The last axis of each table is padded with zeros."""

    flows: IntBlocks  # [teams * terms, machines, machines]
    distances: IntBlocks  # [terms, sites, sites]
    rents: IntBlocks  # [teams, machines, sites]: what a machine pays there, whatever the rest
    steps: int


@struct
class TabuWalkers:
    """A row for each walker."""

    seed: Ints
    team: Ints
    tenure: Ints  # the most steps for which a machine is barred
    sites: IntRows  # of each machine: the start, and afterwards the best that was met
    cost: Longs  # of that best
    current: IntRows
    prices: IntBlocks  # [machine, site]
    rises: IntBlocks  # [machine, earlier machine]
    barred_until: IntBlocks  # [machine, site]
    changes: IntBlocks  # three rows, for `update_tables`


@struct
class Walk:
    """One walker's part of `TabuWalkers`."""

    team: int
    sites: Ints
    prices: IntRows
    rises: IntRows
    barred_until: IntRows
    changes: IntRows


@func
def add_multiple(row: Ints, factor: int, other: Ints) -> None:
    groups = int_groups(row)
    others = int_groups(other)
    for group in range(groups.shape[0]):
        groups[group] = groups[group] + factor * others[group]


@func
def fill_prices(problem: Ref[Assignment], walk: Ref[Walk]) -> Long:
    """Add all prices up, which must be 0 before, and return the cost."""
    machines = walk.sites.shape[0]
    terms = problem.distances.shape[0]
    twice_the_cost = long(0)
    for machine in range(machines):
        prices = walk.prices[machine]
        rents = problem.rents[walk.team, machine]
        add_multiple(prices, 1, rents)
        for term in range(terms):
            for other in range(machines):
                flow = problem.flows[walk.team * terms + term, other, machine]
                if flow != 0:
                    add_multiple(prices, flow, problem.distances[term, walk.sites[other]])
        twice_the_cost += long(prices[walk.sites[machine]] + rents[walk.sites[machine]])
    return twice_the_cost // long(2)


@func
def fill_rises(problem: Ref[Assignment], walk: Ref[Walk], machine: int) -> None:
    """Work out, from the prices, the rise of every swap of this machine."""
    terms = problem.distances.shape[0]
    site = walk.sites[machine]
    prices = walk.prices[machine]
    flows = problem.flows[walk.team * terms, machine]
    flows_back = problem.flows[walk.team * terms + terms - 1, machine]
    distances = problem.distances[0, site]
    distances_back = problem.distances[terms - 1, site]
    for other in range(walk.sites.shape[0]):
        other_site = walk.sites[other]
        rise = prices[other_site] - prices[site]
        rise += walk.prices[other, site] - walk.prices[other, other_site]
        # Each price has one machine at the other's site while that one stays. Their own flow then
        # goes no distance, so it is added here.
        between = flows[other]
        if terms == 2:
            between += flows_back[other]
        rise += between * (distances[other_site] + distances_back[other_site])
        walk.rises[machine, other] = rise
        walk.rises[other, machine] = rise
    walk.rises[machine, machine] = NO_SWAP


@func
def best_swap(walk: Ref[Walk], step: int, record_rise: int) -> wp.vec2i:
    """The two machines to swap, or twice machine 0 if all is tabu.

    A rise below `record_rise` leads to a new best assignment, and is never tabu.
    """
    chosen = wp.vec2i(0, 0)
    least = int(NO_SWAP)
    for one in range(1, walk.sites.shape[0]):
        rises = walk.rises[one]
        groups = int_groups(rises)
        for group in range((one + LANES - 1) // LANES):
            if wp.min(groups[group]) < least:
                for other in range(group * LANES, wp.min(one, (group + 1) * LANES)):
                    rise = rises[other]
                    if rise < least and (
                        rise < record_rise
                        or walk.barred_until[one, walk.sites[other]] <= step
                        or walk.barred_until[other, walk.sites[one]] <= step
                    ):
                        least = rise
                        chosen = wp.vec2i(one, other)
    return chosen


@func
def update_tables(problem: Ref[Assignment], walk: Ref[Walk], one: int, other: int) -> None:
    """Bring the prices and the rises up to date, once these two machines have been swapped."""
    machines = walk.sites.shape[0]
    terms = problem.distances.shape[0]
    more_flow = walk.changes[0]  # by machine: its flow with `one`, less that with `other`
    farther = walk.changes[1]  # by site: its distance to `one`, less that to `other`
    own_farther = walk.changes[2]  # the same by machine, for the site that it is on
    flow_groups = int_groups(more_flow)
    farther_groups = int_groups(farther)
    own_groups = int_groups(own_farther)
    for term in range(terms):
        flows = problem.flows[walk.team * terms + term]
        distances = problem.distances[term]
        subtract(flows[one], flows[other], more_flow)
        subtract(distances[walk.sites[one]], distances[walk.sites[other]], farther)
        for machine in range(machines):
            own_farther[machine] = farther[walk.sites[machine]]
        for machine in range(machines):
            flow = more_flow[machine]
            prices = int_groups(walk.prices[machine])
            for group in range(prices.shape[0]):
                prices[group] = prices[group] + flow * farther_groups[group]
            rises = int_groups(walk.rises[machine])
            flow_lanes = int_lanes(flow)
            own_lanes = int_lanes(own_farther[machine])
            for group in range((machine + LANES - 1) // LANES):
                change = wp.cw_mul(flow_lanes - flow_groups[group], own_groups[group] - own_lanes)
                rises[group] = rises[group] + change
    for machine in range(machines // LANES * LANES, machines):
        for padding in range(machines, walk.rises.shape[1]):
            walk.rises[machine, padding] = NO_SWAP
    fill_rises(problem, walk, one)
    fill_rises(problem, walk, other)


@func
def subtract(first: Ints, second: Ints, difference: Ints) -> None:
    firsts = int_groups(first)
    seconds = int_groups(second)
    differences = int_groups(difference)
    for group in range(differences.shape[0]):
        differences[group] = firsts[group] - seconds[group]


@kernel
def tabu_search(problem: Assignment, walkers: TabuWalkers) -> None:
    walker = wp.tid()
    random = wp.rand_init(walkers.seed[walker])
    best_sites = walkers.sites[walker]
    machines = best_sites.shape[0]
    tenure = walkers.tenure[walker]
    walk = Walk()
    walk.team = walkers.team[walker]
    walk.sites = walkers.current[walker]
    walk.prices = walkers.prices[walker]
    walk.rises = walkers.rises[walker]
    walk.barred_until = walkers.barred_until[walker]
    walk.changes = walkers.changes[walker]
    for machine in range(machines):
        walk.sites[machine] = best_sites[machine]
    cost = fill_prices(problem, walk)
    best_cost = long(cost)
    for machine in range(machines):
        fill_rises(problem, walk, machine)

    for step in range(problem.steps):
        swap = best_swap(walk, step, int(wp.max(best_cost - cost, long(-NO_SWAP))))
        one = swap[0]
        other = swap[1]
        if one == other:
            continue
        cost += long(walk.rises[one, other])
        site = walk.sites[one]
        other_site = walk.sites[other]
        walk.barred_until[one, site] = step + _LEAST_TENURE + below(random, tenure)
        walk.barred_until[other, other_site] = step + _LEAST_TENURE + below(random, tenure)
        walk.sites[one] = other_site
        walk.sites[other] = site
        update_tables(problem, walk, one, other)
        if cost < best_cost:
            best_cost = cost
            for machine in range(machines):
                best_sites[machine] = walk.sites[machine]
    walkers.cost[walker] = best_cost
