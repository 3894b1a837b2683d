"""The best front of a few plans, on the host and in float64."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from jaxalb.core.problem import Solution, Tiers

_DIGITS = 12  # sums in another order differ beyond this, and are the same score


def front_rows(objectives: Float[np.ndarray, "plans objectives"], tiers: Tiers) -> list[int]:
    """The rows on the best front, without repeats, sorted by their objectives in order."""
    values = np.array([[float(f"{x:.{_DIGITS}g}") for x in row] for row in objectives])
    values[np.abs(values) < 10.0**-_DIGITS] = 0
    lead = len(tiers) - 1
    kept: list[int] = []
    for row in np.lexsort(values.T[::-1]) if len(values) else []:
        if kept and (values[row, :lead] != values[kept[0], :lead]).any():
            break
        if not (values[kept] <= values[row]).all(1).any():
            kept.append(int(row))
    return kept


def best_front(solutions: Sequence[Solution], tiers: Tiers) -> list[Solution]:
    names = [name for tier in tiers for name in tier]
    objectives = np.array([[plan["objectives"][name] for name in names] for plan in solutions])
    return [solutions[row] for row in front_rows(objectives, tiers)]
