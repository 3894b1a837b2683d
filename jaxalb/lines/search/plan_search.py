"""The base of the lines' searches: an archive of plans, each of which has passed the checker."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.archive import Archive, front_rows
from jaxalb.core.errors import warn_of_rejected_plan
from jaxalb.core.problem import Problem, Score
from jaxalb.core.search import Generation, Search, Setup, generation_from
from jaxalb.core.tiers import Solution
from jaxalb.lines.host import HostData
from jaxalb.lines.instance.arrays import Plans

_FLOAT32 = 1e-5  # scores closer than this share are taken for equal until they are checked


class Entry(NamedTuple):
    plan: Plans
    solution: Solution
    objectives: dict[str, float]


class PlanSearch(Search):
    """A search that carries plans, which need not be the decoding of any string."""

    def __init__(self, host: HostData, problem: Problem, setup: Setup) -> None:
        self.host, self.instance = host.for_search(), host.instance
        self.problem, self.setup = problem, setup
        self.archive: Archive[Entry] = Archive(problem.tiers)
        self.attempt: tuple[Plans, list[str]] | None = None  # the best, while none is valid
        self._seen: list[Float[np.ndarray, " objectives"]] = []
        if host.today is not None:
            self.add(host.today, sure=False)

    def add(self, plan: Plans, sure: bool = True) -> Entry | None:
        """Check a plan, and keep and return it if it is valid. Warn if the search was `sure`."""
        plan = plan.compact(self.instance.size)
        solution, faults = self.host.write(plan)
        if faults:
            if sure:
                warn_of_rejected_plan(faults)
            if self.attempt is None or len(faults) <= len(self.attempt[1]):
                self.attempt = plan, faults
            return None
        entry = Entry(plan, solution, solution["objectives"])
        self._seen.append(np.array(list(entry.objectives.values()), float))
        self.archive.add([entry], self._seen[-1])
        return entry

    def add_scored(self, plans: Plans, score: Score) -> None:
        """Check those of the islands' plans [islands, tasks, plans] that may enter the archive."""
        plans, tiers = plans.map(lambda x: np.concatenate(list(x), -1)), self.problem.tiers
        objectives, violation = (np.concatenate(list(x)).astype(float) for x in score)
        valid, lead = np.flatnonzero(violation == 0), len(tiers) - 1
        self._seen += list(objectives[valid])
        if not valid.size and not self.archive.items:
            self.add(plans.column(int(violation.argmin())), sure=False)
        for row in valid[front_rows(objectives[valid], tiers)]:
            table = np.vstack([self.archive.objectives * (1 - _FLOAT32), objectives[row]])
            tied = np.isclose(table[-1, :lead], table[0, :lead], rtol=2 * _FLOAT32, atol=0)
            table[-1, :lead] = np.where(tied, table[0, :lead], table[-1, :lead])
            if len(table) - 1 in front_rows(table, tiers):
                self.add(plans.column(row))

    def record(self, evaluations: int) -> list[Generation]:
        """The history's row for the plans added since the last one."""
        seen, self._seen = np.reshape(self._seen, (-1, len(self.problem.objective_names))), []
        return [generation_from(seen, self.best(), evaluations)]

    def best(self) -> dict[str, float] | None:
        return self.archive.items[0].objectives if self.archive.items else None

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self.host.bounds.of(best)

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
        if self.attempt is None:
            crews, count = self.instance.crews, self.instance.headcount
            limits = "the staff and the rules" if crews.staff else "the rules"
            word = "workers" if crews.counted else "workstations"
            limits = f"{count} {word}" if count else limits
            return f"no attempt kept to {limits}, though no bound shows that none can"
        return "in the best attempt, " + "; ".join(self.attempt[1])

    def save(self) -> dict[str, np.ndarray]:
        plans = [x[0] for x in (*self.archive.items, self.attempt) if x]
        places = np.array([plan[:4] for plan in plans], np.int32).reshape(-1, 4, self.instance.size)
        crews = [plan.crew for plan in plans if plan.crew is not None]
        return {"plans": places} | ({"crews": np.array(crews, np.int32)} if crews else {})

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self.archive, self.attempt = Archive(self.problem.tiers), None
        for index, (position, worker, back, order) in enumerate(saved["plans"]):
            crew = saved["crews"][index] if "crews" in saved else None
            self.add(Plans(position, worker, back > 0, order, crew), sure=False)
        self._seen = []
