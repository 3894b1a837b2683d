"""The best plans so far, judged in float64 on the host."""

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.archive import front_rows
from jaxalb.layout.problem import LayoutProblem

_MOST_PLANS = 64
_CHUNK_BYTES = 16 << 20


class Front:
    """Sorted by the objectives. While no plan is valid, it holds the nearest miss."""

    def __init__(self, problem: LayoutProblem, layouts: int) -> None:
        self._problem = problem
        self.plans = np.zeros((0, layouts, problem.form.machines), int)
        self.objectives = np.zeros((0, len(problem.objective_names)))
        self.excess = np.zeros(0)

    @property
    def valid(self) -> bool:
        return bool(len(self.excess) and self.excess[0] == 0)

    def offer(
        self, plans: Int[np.ndarray, "plans layouts machines"]
    ) -> Float[np.ndarray, "valid objectives"]:
        """Keep what is good among these plans, and return the objectives of the valid ones."""
        problem = self._problem
        rows = max(1, _CHUNK_BYTES // problem.working_bytes)
        chunks = (plans[first : first + rows] for first in range(0, len(plans), rows))
        scores = [problem.score_plans(problem.exact, chunk) for chunk in chunks]
        offered, excess = (np.concatenate(part) for part in zip(*scores, strict=True))
        plans = np.broadcast_to(plans, (len(plans), *self.plans.shape[1:]))
        objectives, misses = np.vstack([self.objectives, offered]), np.hstack([self.excess, excess])
        kept = self._best_rows(objectives, misses)
        self.plans = np.vstack([self.plans, plans])[kept]
        self.objectives, self.excess = objectives[kept], misses[kept]
        return offered[excess == 0]

    def _best_rows(self, objectives: np.ndarray, excess: np.ndarray) -> np.ndarray:
        order = np.lexsort([*objectives.T[::-1], excess])
        if excess[order[0]] > 0 or len(self._problem.tiers[-1]) == 1:
            return order[:1]
        order = order[excess[order] == 0]
        second = objectives[order, 1]
        order = order[second < np.minimum.accumulate(np.append(np.inf, second))[:-1]]
        order = order[front_rows(objectives[order], self._problem.tiers)]
        while len(order) > _MOST_PLANS:  # drop the plan that alone covers the least area
            steps = abs(np.diff(objectives[order], axis=0))
            order = np.delete(order, 1 + (steps[1:, 0] * steps[:-1, 1]).argmin())
        return order
