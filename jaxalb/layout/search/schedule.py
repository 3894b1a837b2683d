"""Re-layout: the cheapest way through a pool of layouts, and the subproblems that fill the pool."""

import math
from itertools import combinations, pairwise

import numpy as np
from jaxtyping import Int

from jaxalb.layout.decode.model import Model

Layouts = np.ndarray  # a row for each: an order of the machines, or their rectangles

_RIVALS = 2  # spans that are tried beside those of the best plan


def _costs_to_go(model: Model, pool: Layouts) -> tuple[np.ndarray, ...]:
    """Four tables for the dynamic programme over periods.

    Returns:
        The cost of each layout in each period [periods, layouts]; of moving between two
        [layouts, layouts]; the least up to and including each period, if it ends in a layout; and
        the least after that period, if it starts from that layout.
    """
    locations = model.locations(pool[:, None])
    costs = model.arrays.handling_cost * model.handling(locations)
    costs[:, locations.excess[0] > 0] = np.inf
    earlier = type(locations)(*(np.swapaxes(x, -1, -2) for x in locations))
    moves = model.moving_cost(earlier, locations)  # [from, to]
    so_far, to_come = costs.copy(), np.zeros_like(costs)
    for t in range(1, len(costs)):
        so_far[t] += (so_far[t - 1][:, None] + moves).min(0)
        to_come[-t - 1] = (moves + costs[-t] + to_come[-t]).min(1)
    return costs, moves, so_far, to_come


def cheapest_plan(model: Model, pool: Layouts, keep: int) -> tuple[Layouts, Layouts]:
    """The best plan of these layouts, by dynamic programming; and the `keep` most useful ones.

    A layout is useful if the best plan that uses it in some period is cheap.
    """
    costs, moves, so_far, to_come = _costs_to_go(model, pool)
    path = [so_far[-1].argmin()]
    for reached in so_far[-2::-1]:
        path.insert(0, (reached + moves[:, path[0]]).argmin())
    # A period's own best layouts stay too: one may become cheap to reach later on.
    rank = np.vstack([so_far + to_come, costs]).argsort(kind="stable").argsort().min(0)
    rank[path] = -1
    return pool[path], pool[np.argsort(rank, kind="stable")[:keep]]


def spans_to_explore(periods: int, most: int, random: np.random.Generator) -> list[tuple[int, int]]:
    """Each period by itself, and as many longer spans as there is room for."""
    spans = [span for span in combinations(range(periods + 1), 2) if span != (0, periods)]
    spans = [spans[row] for row in random.permutation(len(spans))]
    return sorted(spans, key=lambda span: span[1] - span[0] > 1)[: max(most, periods)]


def promising_spans(model: Model, pool: Layouts) -> list[tuple[int, int]]:
    """The spans for which the best plan that changes its layout at both their ends is cheapest."""
    costs, moves, so_far, to_come = _costs_to_go(model, pool)
    periods, moves = len(costs), np.where(np.eye(len(pool)), np.inf, moves)
    into = [0, *((reached[:, None] + moves).min(0) for reached in so_far[:-1])]
    out_of = [*((moves + ahead).min(1) for ahead in (costs + to_come)[1:]), 0]
    through = {
        (first, end): (into[first] + costs[first:end].sum(0) + out_of[end - 1]).min()
        for first, end in combinations(range(periods + 1), 2)
        if end - first < periods
    }
    least = min(through.values())
    best = sum(math.isclose(cost, least) for cost in through.values())
    return sorted(through, key=through.__getitem__)[: min(best, periods) + _RIVALS]


def spans_to_revise(
    plan: Int[np.ndarray, "periods machines"], random: np.random.Generator
) -> list[tuple[int, int]]:
    """The spans over which a layout is held, and a few that would join or split them."""
    periods = len(plan)
    edges = [0, *(np.flatnonzero((plan[1:] != plan[:-1]).any(1)) + 1).tolist(), periods]
    spans = list(pairwise(edges))
    for _ in range(max(2, (periods - len(spans)) // 2 + 1)):
        first, end = np.sort(random.choice(periods + 1, 2, replace=False)).tolist()
        spans.append((first, end))
    return [spans[row] for row in random.permutation(len(spans))]


def neighbouring_plans(
    plans: Int[np.ndarray, "plans layouts machines"], count: int, random: np.random.Generator
) -> Int[np.ndarray, "count layouts machines"]:
    """Plans in which two machines change places, or one goes next to the other, over a span."""
    _, layouts, machines = plans.shape
    places = plans[random.integers(len(plans), size=count)].argsort().astype(float)
    rows = np.arange(count)
    one, other = random.integers(machines, size=(2, count))
    edges = np.sort(random.integers(layouts, size=(2, count, 1)), axis=0)
    inside = (edges[0] <= np.arange(layouts)) & (np.arange(layouts) <= edges[1])
    nudge = random.choice([-0.5, 0, 0, 0.5], (count, 1))
    mine, theirs = places[rows, :, one], places[rows, :, other]
    places[rows, :, other] = np.where(inside & (nudge == 0), mine, theirs)
    places[rows, :, one] = np.where(inside, theirs + nudge, mine)
    return places.argsort()
