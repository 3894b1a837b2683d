"""The best plans found so far, each through the checker, as the base of the lines' searches."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.archive import front_rows
from jaxalb.core.problem import Problem, Score
from jaxalb.core.search import Generation, Search, Setup, generation_from
from jaxalb.core.tiers import Solution
from jaxalb.lines.host import Host
from jaxalb.lines.model import Plans
from jaxalb.lines.solutions import column

_MOST_PLANS = 64
_FLOAT32 = 1e-5  # scores closer than this are taken for equal until they are checked


class Entry(NamedTuple):
    plan: Plans
    solution: Solution

    @property
    def objectives(self) -> dict[str, float]:
        return self.solution["objectives"]


class PlanSearch(Search):
    """A search that carries plans, which need not be the decoding of any string."""

    def __init__(self, host: Host, problem: Problem, setup: Setup) -> None:
        self.host, self.spec, self.problem, self.setup = host, host.spec, problem, setup
        self.front: list[Entry] = []
        self.attempt: tuple[Plans, list[str]] | None = None  # the best, while none is valid
        self._seen: list[Float[np.ndarray, " objectives"]] = []
        if host.today is not None:
            self.offer(host.today)

    def offer(self, plan: Plans) -> Entry | None:
        """Check a plan and keep it if it is on the front. Returns it if it is valid."""
        plan = Plans(*(np.array(x[: self.spec.size]) for x in plan))
        plan = plan._replace(position=np.unique(plan.position, return_inverse=True)[1] + 1)
        solution, faults = self.host.writer.write(plan)
        if faults:
            if self.attempt is None or len(faults) <= len(self.attempt[1]):
                self.attempt = plan, faults
            return None
        entries = [*self.front, Entry(plan, solution)]
        table = _table(entries)
        self._seen.append(table[-1])
        rows = front_rows(table, self.spec.tiers)
        if len(rows) > _MOST_PLANS:
            del rows[_most_crowded(table[rows])]
        self.front = [entries[row] for row in rows]
        return entries[-1]

    def offer_scored(self, plans: Plans, score: Score) -> None:
        """Check those of the islands' plans [islands, tasks, plans] that may be news."""
        plans = Plans(*(np.hstack(list(x)) for x in plans))
        objectives, violation = (np.concatenate(list(x)).astype(float) for x in score)
        valid = np.flatnonzero(violation == 0)
        self._seen += list(objectives[valid])
        if not valid.size and not self.front:
            self.offer(column(plans, int(violation.argmin())))
        for row in valid[front_rows(objectives[valid], self.spec.tiers)]:
            hopeful = np.vstack([*_table(self.front) * (1 - _FLOAT32), objectives[row]])
            if len(hopeful) - 1 in front_rows(self._with_exact_ties(hopeful), self.spec.tiers):
                self.offer(column(plans, row))

    def _with_exact_ties(self, table: np.ndarray) -> np.ndarray:
        """The last row's earlier tiers set to the front's where float32 cannot tell them apart."""
        lead = len(self.spec.tiers) - 1
        close = np.isclose(table[-1, :lead], table[0, :lead], rtol=2 * _FLOAT32, atol=0)
        table[-1, :lead] = np.where(close, table[0, :lead], table[-1, :lead])
        return table

    def record(self, evaluations: int) -> list[Generation]:
        """The history's row for the plans offered since the last one."""
        seen = np.array(self._seen).reshape(-1, len(self.problem.objective_names))
        self._seen = []
        return [generation_from(seen, self.best(), evaluations)]

    def best(self) -> dict[str, float] | None:
        return self.front[0].objectives if self.front else None

    def solutions(self) -> list[Solution]:
        return [entry.solution for entry in self.front]

    def explain_failure(self) -> str:
        if self.attempt is None:
            limits = f"{self.spec.stations} workstations" if self.spec.stations else "the rules"
            return f"no attempt kept to {limits}, though no bound shows that none can"
        return "in the best attempt, " + "; ".join(self.attempt[1])

    def save(self) -> dict[str, np.ndarray]:
        plans = [entry.plan for entry in self.front] + ([self.attempt[0]] if self.attempt else [])
        return {"plans": np.array(plans, np.int32).reshape(-1, len(Plans._fields), self.spec.size)}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self.front, self.attempt = [], None
        for position, worker, back, order in saved["plans"]:
            self.offer(Plans(position, worker, back > 0, order))
        self._seen = []


def _table(entries: list[Entry]) -> Float[np.ndarray, "plans objectives"]:
    return np.array([list(entry.objectives.values()) for entry in entries], float)


def _most_crowded(table: Float[np.ndarray, "plans objectives"]) -> int:
    """The row nearest to its neighbours, but none that is best in an objective."""
    points = table / np.maximum(np.ptp(table, axis=0), 1e-300)
    distances = np.sort(np.linalg.norm(points[:, None] - points, axis=2), 1)[:, 1:3].sum(1)
    distances[table.argmin(0)] = np.inf
    return int(distances.argmin())


def padded(plans: list[Plans], slots: int) -> Plans:
    """Plans as columns [slots, plans] of a model with dummy tasks."""
    spare = ((0, slots - len(plans[0].order)), (0, 0))
    position, worker, back, order = (np.stack(x, 1) for x in zip(*plans, strict=True))
    return Plans(
        np.pad(position, spare).astype(np.int32),
        np.pad(worker, spare).astype(np.int32),
        np.pad(back, spare),
        np.pad(order, spare, constant_values=slots - 1).astype(np.int32),
    )
