"""Weights of tasks that bound the workstations of any part of a line (dual feasible functions)."""

import numpy as np
from jaxtyping import Int

from jaxalb.lines.bounds.packing import Ticks, roundings
from jaxalb.lines.instance.graph import Graph

Weights = tuple[Int[np.ndarray, "rows tasks"], Int[np.ndarray, " rows"]]  # and the room for each
_KEPT = 12
_MOST_LOADS = 30_000
_WHOLE = 10**6  # the weight of a full workstation, before rounding


def rounded_weights(times: Ticks, cycle: int) -> Weights:
    """The roundings that give the whole line its best bounds."""
    pairs = [(row, most) for rows, most in roundings(times, cycle) for row in rows]
    by_bound = {int(row.sum()) / most: (row, most) for row, most in pairs}
    kept = [by_bound[bound] for bound in sorted(by_bound)[-_KEPT:]]
    return np.array([row for row, _ in kept]), np.array([most for _, most in kept])


def best_weights(times: Ticks, cycle: int, graph: Graph | None) -> Weights:
    """The weights of the linear program over all loads. With a graph, a load has no gaps in it.

    Short tasks get no weight where the loads would be too many. The room is worked out in whole
    numbers afterwards, so no error of the solver's can reach a bound.
    """
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    between = np.zeros((len(times),) * 2)
    if graph is not None:
        before = graph.ancestors.astype(float)
        between = (before * times) @ before
    pairs = times[:, None] + times + between + between.T <= cycle
    # Each load is a row of marks. Tasks join from the longest down.
    marks, sums = np.zeros((1, len(times)), bool), np.zeros(1, np.int64)
    for task in np.argsort(-times, kind="stable"):
        joins = np.flatnonzero(sums + times[task] <= cycle)
        joins = joins[~marks[joins][:, ~pairs[task]].any(1)]
        if len(marks) + len(joins) > _MOST_LOADS:
            break
        marks, sums = np.vstack([marks, marks[joins]]), np.append(sums, sums[joins] + times[task])
        marks[len(marks) - len(joins) :, task] = True
    counted = marks.any(0)
    shortest = times[counted].min()
    full = csr_array(marks[(sums + shortest > cycle) | (graph is not None)], dtype=float)
    found = linprog(-1.0 * counted, full, np.ones(full.shape[0]), bounds=(0, 1), method="highs-ipm")
    weights = counted * np.round((found.x if found.success else 0) * _WHOLE).astype(np.int64).clip(
        0
    )
    return weights[None], np.array([max(1, (marks @ weights).max())])
