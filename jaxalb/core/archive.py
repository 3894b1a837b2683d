"""The Pareto archive: the best front of the plans seen so far, on the host and in float64."""

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np
from jaxtyping import Float, Int
from numpy.typing import ArrayLike

from jaxalb.core.tiers import Solution, Tiers

Item = TypeVar("Item")
Objectives = Float[np.ndarray, "plans objectives"]

ROUNDING = 1e-12  # relative: sums in another order differ by less, and are the same score


class Archive(Generic[Item]):
    """At most `capacity` items, none of which dominates another, sorted by their objectives.

    Of a front that is too large, those that are on the front of the `main` objectives go last.
    """

    def __init__(self, tiers: Tiers, capacity: int = 64, main: Sequence[str] = ()) -> None:
        self.tiers, self.capacity, self.main = tiers, capacity, tuple(main)
        self.items: list[Item] = []
        self.objectives: Objectives = np.zeros((0, sum(map(len, tiers))))

    def add(self, items: Sequence[Item], objectives: ArrayLike) -> None:
        """Add items, with a row of objectives each. Of two with equal rows, the older stays."""
        new = np.asarray(objectives, float).reshape(len(items), self.objectives.shape[1])
        table, pool = np.vstack([self.objectives, new]), [*self.items, *items]
        order = np.lexsort(table.T[::-1])
        rows = order[front_rows(table[order], self.tiers)]
        while len(rows) > self.capacity:
            front = table[rows, len(self.tiers) - 1 :]
            rows = np.delete(rows, _most_crowded(front, self._main_rows(front)))
        self.items, self.objectives = [pool[row] for row in rows], table[rows]

    def _main_rows(self, front: Objectives) -> list[int]:
        columns = [self.tiers[-1].index(name) for name in self.main]
        return front_rows(front[:, columns], (self.main,)) if columns else []


def front_rows(objectives: Objectives, tiers: Tiers) -> list[int]:
    """The rows on the best front, without repeats, sorted by their objectives in order."""
    if not len(objectives):
        return []
    ranks, earlier = dense_ranks(objectives), len(tiers) - 1
    left = np.lexsort(ranks.T[::-1])
    left = left[(ranks[left, :earlier] == ranks[left[0], :earlier]).all(1)]
    kept = []
    while len(left):
        kept.append(int(left[0]))
        left = left[(ranks[left] < ranks[left[0]]).any(1)]
    return kept


def best_front(solutions: Sequence[Solution], tiers: Tiers) -> list[Solution]:
    """The solutions on the best front, without repeats, sorted by their objectives in order."""
    names = [name for tier in tiers for name in tier]
    objectives = np.array([[plan["objectives"][name] for name in names] for plan in solutions])
    return [solutions[row] for row in front_rows(objectives, tiers)]


def dense_ranks(objectives: Objectives) -> Int[np.ndarray, "plans objectives"]:
    """Each value's rank in its column. Values that differ only by rounding share a rank."""
    values = np.asarray(objectives, float)
    order = values.argsort(0)
    ascending = np.take_along_axis(values, order, 0)
    rises = ~np.isclose(ascending[1:], ascending[:-1], rtol=ROUNDING, atol=0)
    ranks = np.zeros(values.shape, int)
    np.put_along_axis(ranks, order[1:], rises.cumsum(0), 0)
    return ranks


def _most_crowded(front: Objectives, kept: list[int]) -> int:
    """The row of a sorted front that adds least to it. The best in each objective goes last."""
    if front.shape[1] == 2:  # the area that a row alone dominates
        steps = abs(np.diff(front, axis=0))
        worth = np.r_[np.inf, steps[1:, 0] * steps[:-1, 1], np.inf]
    else:  # the distance to its two nearest neighbours
        spans = np.ptp(front, axis=0)
        points = front / np.where(spans > 0, spans, 1)
        worth = np.sort(np.linalg.norm(points[:, None] - points, axis=2), 1)[:, 1:3].sum(1)
        worth[kept] += len(front)  # more than any distance
        worth[front.argmin(0)] = np.inf
    return int(worth.argmin()) if np.isfinite(worth).any() else len(front) - 1
