"""Weights of tasks that bound the workstations of any part of a line (dual feasible functions)."""

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.bounds.packing import Ticks, roundings
from jaxalb.lines.instance.graph import Graph

Weights = tuple[Int[np.ndarray, "rows tasks"], Int[np.ndarray, " rows"]]  # and the room for each
_KEPT = 12
_MOST_LOADS = 30_000
_MOST_ROUNDS = 12
_OTHERS = 1e-3  # the gain from a task that is not wanted, so that the weights serve other parts too
_WHOLE = 10**6  # the weight of a full workstation, before rounding


def rounded_weights(times: Ticks, cycle: int) -> Weights:
    """The roundings that give the whole line its best bounds."""
    pairs = [(row, most) for rows, most in roundings(times, cycle) for row in rows]
    by_bound = {int(row.sum()) / most: (row, most) for row, most in pairs}
    kept = [by_bound[bound] for bound in sorted(by_bound)[-_KEPT:]]
    return np.array([row for row, _ in kept]), np.array([most for _, most in kept])


class LoadProgram:
    """The linear program over all loads of a line. With a graph, a load has no gaps in it.

    Short tasks get no weight where the loads would be too many.
    """

    def __init__(self, times: Ticks, cycle: int, graph: Graph | None) -> None:
        between = np.zeros((len(times),) * 2)
        if graph is not None:
            before = graph.ancestors.astype(float)
            between = (before * times) @ before
        barred = (times[:, None] + times + between + between.T > cycle) | np.eye(
            len(times), dtype=bool
        )
        # Each load is a row of marks. Tasks join from the longest down.
        marks, sums = np.zeros((1, len(times)), bool), np.zeros(1, np.int64)
        for task in np.argsort(-times, kind="stable"):
            joins = np.flatnonzero(sums + times[task] <= cycle)
            joins = joins[~marks[joins][:, barred[task]].any(1)]
            if len(marks) + len(joins) > _MOST_LOADS:
                break
            marks = np.vstack([marks, marks[joins]])
            sums = np.append(sums, sums[joins] + times[task])
            marks[len(marks) - len(joins) :, task] = True
        self._counted = marks.any(0)
        joins = (sums[:, None] + times <= cycle) & (marks @ barred.astype(np.float32) == 0)
        self._loads = marks[~joins[:, self._counted].any(1)].astype(np.float32)  # the full ones
        self._binding = np.arange(len(self._loads)) % (len(self._loads) // len(times) + 1) == 0

    def weights(self, wanted: Bool[np.ndarray, " tasks"]) -> Weights:
        """Those that bound the wanted tasks best. The room is worked out in whole numbers
        afterwards, so no error of the solver's can reach a bound."""
        from scipy.optimize import linprog
        from scipy.sparse import csr_array

        gains, weights = self._counted * (wanted + _OTHERS), np.zeros(len(wanted))
        for _ in range(_MOST_ROUNDS):  # few loads bind, so they join as they are broken
            rows = csr_array(self._loads[self._binding], dtype=float)
            found = linprog(
                -gains, rows, np.ones(rows.shape[0]), bounds=(0, 1), options={"presolve": False}
            )
            weights = found.x if found.success else weights
            sums = self._loads @ weights.astype(np.float32)
            if sums.max() <= 1 + 1e-5:
                break
            worst = np.argsort(-sums, kind="stable")[: 4 * len(wanted)]
            self._binding[worst[sums[worst] > 1]] = True
        whole = self._counted * np.round(weights * _WHOLE).astype(np.int64).clip(0)
        return whole[None], np.array([max(1, int((self._loads.astype(float) @ whole).max()))])
