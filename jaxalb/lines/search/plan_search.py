"""The base of the lines' searches: an archive of plans, each of which has passed the checker."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Float

from jaxalb.core.archive import Archive, front_rows
from jaxalb.core.errors import warn_of_rejected_plan
from jaxalb.core.problem import Score
from jaxalb.core.search import Generation, Search, Setup, generation_from
from jaxalb.core.tiers import Solution
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.incumbents import Attempt, Entry, Incumbents, values_of

_FLOAT32 = 1e-5  # scores closer than this share are taken for equal until they are checked


class PlanSearch(Search):
    """A search that carries plans, which need not be the decoding of any string."""

    def __init__(self, problem: LineProblem, setup: Setup) -> None:
        self.problem, self.instance, self.setup = problem, problem.instance, setup
        self.incumbents = Incumbents(problem)
        self._scored: list[Float[np.ndarray, " objectives"]] = []  # valid, and left unchecked
        if problem.today is not None:
            self.incumbents.offer(problem.today)

    def add_scored(self, plans: Plans, score: Score) -> None:
        """Check those of the islands' plans [islands, tasks, plans] that may enter the archive."""
        plans, tiers = plans.map(lambda x: np.concatenate(list(x), -1)), self.problem.tiers
        objectives, violation = (np.concatenate(list(x)).astype(float) for x in score)
        valid, lead = np.flatnonzero(violation == 0), len(tiers) - 1
        self._scored += list(objectives[valid])
        if not valid.size and not self.best():
            self.incumbents.offer(plans.column(int(violation.argmin())))
        for row in valid[front_rows(objectives[valid], tiers)]:
            # It may enter unless a plan there beats it by more than float32's error.
            table = np.vstack([self.archive.objectives * (1 - _FLOAT32), objectives[row]])
            tied = np.isclose(table[-1, :lead], table[0, :lead], rtol=2 * _FLOAT32, atol=0)
            table[-1, :lead] = np.where(tied, table[0, :lead], table[-1, :lead])
            if len(table) - 1 in front_rows(table, tiers):
                checked = self.incumbents.offer(plans.column(row))
                if isinstance(checked, Attempt):
                    warn_of_rejected_plan(checked.faults)

    def record(self, evaluations: int) -> list[Generation]:
        """The history's row for the plans added since the last one."""
        added = [values_of(entry.objectives) for entry in self.incumbents.take_added()]
        seen = np.reshape([*self._scored, *added], (-1, len(self.problem.objective_names)))
        self._scored = []
        return [generation_from(seen, self.best(), evaluations)]

    @property
    def archive(self) -> Archive[Entry]:
        return self.incumbents.archive

    def best(self) -> dict[str, float] | None:
        return self.incumbents.best

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self.incumbents.bounds.of(best)

    def standing(self) -> list[str]:
        """Counts and the first objective, and two digits of the other figures."""
        return [
            f"{value:.2g}" if column and not value.is_integer() else repr(value)
            for row in self.archive.objectives.tolist()
            for column, value in enumerate(row)
        ]

    def solutions(self) -> list[Solution]:
        return [entry.solution for entry in self.archive.items]

    def explain_failure(self) -> str:
        if self.incumbents.attempt is None:
            crews, count = self.instance.crews, self.instance.headcount
            limits = "the staff and the rules" if crews.staff else "the rules"
            word = "workers" if crews.counted else "workstations"
            limits = f"{count} {word}" if count else limits
            return f"no attempt kept to {limits}, though no bound shows that none can"
        return "in the best attempt, " + "; ".join(self.incumbents.attempt.faults)

    def save(self) -> dict[str, np.ndarray]:
        plans = [x.plan for x in (*self.archive.items, self.incumbents.attempt) if x]
        places = np.array([plan[:4] for plan in plans], np.int32).reshape(-1, 4, self.instance.size)
        crews = [plan.crew for plan in plans if plan.crew is not None]
        teams = [plan.team for plan in plans if (self.instance.operators_needed != 1).any()]
        more = {"crews": crews, "teams": teams}
        return {"plans": places} | {name: np.array(x, np.int32) for name, x in more.items() if x}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self.incumbents = Incumbents(self.problem)
        for index, (position, worker, back, order) in enumerate(saved["plans"]):
            crew, team = (saved[x][index] if x in saved else None for x in ("crews", "teams"))
            self.incumbents.offer(Plans(position, worker, back > 0, order, crew, team))
        self.incumbents.take_added()
