"""What it costs to carry the products, given the distance of each pair of places.

This is the one model of handling under the searches of rows and of blocks: a search says how far
apart the pairs are, and knows nothing of products, routes or demand.

A trip is a set of routes, of which the shortest is taken. Products and periods with the same open
routes share a trip. A trip with one route is already summed into the flows of its pairs.

A team is the walkers that share one subproblem, such as one span of periods.
"""

import warp as wp

from jaxalb.core.kernel_types import FloatRows, Floats, Indices, IntRows, Ref, func, struct

COUNTED = -1.0e30  # in place of the cost of a draw that is already among the worst


@struct
class Traffic:
    # The two places of each pair. Pair 0 has the distance 0, and is the padding.
    firsts: Indices
    seconds: Indices
    legs: IntRows  # [routes, legs]: pairs
    choices: IntRows  # [trips, choices]: routes. The first one repeats as padding.
    flexible_trips: int  # the first so many have a choice
    flows: FloatRows  # [teams, pairs]
    demand: FloatRows  # [teams, trips]
    # The rest is for `worst_cost`: the mean cost of the worst draws of demand (CVaR). A team's
    # flows and demand then hold an estimate of it.
    risk: Floats  # [teams]: the weight of `worst_cost` against `cost`
    mean_demand: Floats  # [trips]
    draws: FloatRows  # [draws, trips]
    shares: Floats  # [draws]: each one's probability, over that of all the worst draws
    risk_steps: int  # the steps of a search that take as long as `estimate_error`


@func
def trip_length(traffic: Ref[Traffic], distances: Floats, trip: int) -> float:
    shortest = float(wp.inf)
    for choice in range(traffic.choices.shape[1]):
        legs = traffic.legs[traffic.choices[trip, choice]]
        length = float(0.0)
        for leg in range(legs.shape[0]):
            length += distances[legs[leg]]
        shortest = wp.min(shortest, length)
    return shortest


@func
def flexible_cost(traffic: Ref[Traffic], team: int, distances: Floats) -> float:
    """The cost of the trips that have a choice. Add flow times distance for the whole cost."""
    cost = float(0.0)
    for trip in range(traffic.flexible_trips):
        cost += traffic.demand[team, trip] * trip_length(traffic, distances, trip)
    return cost


@func
def worst_mean(costs: Floats, shares: Floats) -> float:
    """The mean of the dearest draws, of which the last counts in part. It spoils `costs`."""
    mean = float(0.0)
    share_left = float(1.0)
    for _taken in range(costs.shape[0]):
        dearest = int(0)
        highest = float(COUNTED)
        for draw in range(costs.shape[0]):
            if costs[draw] > highest:
                highest = costs[draw]
                dearest = draw
        share = wp.min(share_left, shares[dearest])
        mean += share * highest
        share_left -= share
        costs[dearest] = COUNTED
        if share_left <= 0.0:
            break
    return mean


@func
def estimate_error(traffic: Ref[Traffic], team: int, distances: Floats, costs: Floats) -> float:
    """What must be added to a team's cost to make its part of `worst_cost` exact.

    `costs` is room for the cost of each draw. This is slow, so a search asks only about a move
    that it would accept by the estimate (delayed acceptance: Christen and Fox 2005).
    """
    risk = traffic.risk[team]
    if risk == 0.0:
        return 0.0
    for draw in range(costs.shape[0]):
        costs[draw] = 0.0
    error = float(0.0)
    for trip in range(traffic.choices.shape[0]):
        length = trip_length(traffic, distances, trip)
        error += ((1.0 - risk) * traffic.mean_demand[trip] - traffic.demand[team, trip]) * length
        for draw in range(costs.shape[0]):
            costs[draw] = costs[draw] + traffic.draws[draw, trip] * length
    return error + risk * worst_mean(costs, traffic.shares)
