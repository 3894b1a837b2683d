"""Memetic search: local search from the children of a team's best layouts, in whole numbers."""

import math
from abc import abstractmethod

import numpy as np

from jaxalb.layout.search.rounds import Orders, Round, Walkers, subproblem_costs, teams

_LEADERS = 256  # the best layouts, which push back those that are like them
_NEAR = 0.15  # layouts that differ in a smaller share of their places count as one


class Memetic(Walkers):
    """Crossover and local search. A round's orders are the best so far that differ enough."""

    @abstractmethod
    def cross(self, first: Orders, second: Orders, random: np.random.Generator) -> Orders:
        """A child of each pair, mutated a little so that equal parents have a new one."""

    @abstractmethod
    def improve(
        self, now: Round, orders: Orders, random: np.random.Generator
    ) -> tuple[Orders, int]:
        """Each walker's best order, and the number of moves scored."""

    def step(self, now: Round, random: np.random.Generator) -> tuple[Round, Orders, int]:
        starts = now.orders
        if now.done:
            mates = np.arange(self.count)
            for team in teams(now):
                mates[team] = random.permutation(team)
            starts = self.cross(now.orders, now.orders[mates], random)
        found, moves = self.improve(now, starts, random)
        both = np.stack([found, now.orders])
        costs = np.stack(
            [subproblem_costs(self.model, now.subproblems, orders)[0] for orders in both]
        )
        elites = found.copy()
        for team in teams(now):
            elites[team] = _unlike_best(
                np.vstack([*both[:, team]]), costs[:, team].ravel(), len(team)
            )
        return now._replace(orders=elites), found, moves


def _unlike_best(orders: Orders, costs: np.ndarray, count: int) -> Orders:
    orders = orders[np.argsort(costs, kind="stable")]
    crowded = np.zeros(len(orders), bool)
    for row in range(min(len(orders), _LEADERS)):
        if not crowded[row]:
            crowded[row + 1 :] |= (orders[row + 1 :] != orders[row]).mean(1) < _NEAR
    return orders[np.argsort(crowded, kind="stable")[:count]]


def whole_scales(first: np.ndarray, second: np.ndarray, reach: float) -> tuple[float, float]:
    """Factors that scale two tables to whole numbers. `reach` bounds the sums of their products.

    Sums then fit int32, and are alike on every backend. Where the range allows it, decimal data
    lose nothing.
    """
    room = 2.0**31 / 1.05 / (reach or 1)
    exact = _decimal_scale(first), _decimal_scale(second)
    if exact[0] * exact[1] <= room:
        return exact
    # Each table gets as many levels as the other, unless it is exact with fewer.
    even = math.sqrt(room * (second.max() or 1) / (first.max() or 1))
    scale = exact[0] if exact[0] <= even else max(even, room / exact[1])
    return scale, room / scale


def _decimal_scale(table: np.ndarray) -> float:
    for scale in (1.0, 2.0, 10.0, 100.0, 1000.0):
        if np.allclose(table * scale, np.rint(table * scale), rtol=1e-12, atol=0):
            return scale
    return math.inf
