"""What a search knows so far: its best plans, each of which has passed the checker, and bounds."""

from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.archive import Archive
from jaxalb.core.search import proved_objectives
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.drafts import compacted


class Entry(NamedTuple):
    """A valid plan."""

    plan: Plans
    solution: Solution
    objectives: dict[str, float]


class Attempt(NamedTuple):
    """A plan that is not valid."""

    plan: Plans
    faults: list[str]


class Incumbents:
    def __init__(self, problem: LineProblem) -> None:
        self.problem, self.instance = problem, problem.instance
        self.archive: Archive[Entry] = Archive(problem.tiers, main=_main_objectives(problem.tiers))
        self.attempt: Attempt | None = None  # the one with the fewest faults
        self.bounds = problem.lower_bounds.for_search()
        self.added: list[Entry] = []  # since the last `take_added`

    def copy(self) -> "Incumbents":
        """A copy that one island may change by itself."""
        other = copy(self)
        other.archive, other.bounds, other.added = copy(self.archive), self.bounds.for_search(), []
        return other

    def offer(self, plan: Plans) -> Entry | Attempt:
        """Check a plan, and keep it if it is among the best."""
        plan = compacted(self.instance, plan)
        solution, faults = self.problem.write(plan)
        checked = Attempt(plan, faults) if faults else Entry(plan, solution, solution["objectives"])
        self.keep(checked)
        return checked

    def keep(self, checked: Entry | Attempt) -> None:
        if isinstance(checked, Entry):
            self.added.append(checked)
            self.archive.add([checked], values_of(checked.objectives))
        elif self.attempt is None or len(checked.faults) < len(self.attempt.faults):
            self.attempt = checked

    def take_added(self) -> list[Entry]:
        added, self.added = self.added, []
        return added

    @property
    def best(self) -> dict[str, float] | None:
        """The objectives of the best plan, taken in their order."""
        return self.archive.items[0].objectives if self.archive.items else None

    def proved(self) -> list[str]:
        """The objectives on which the best plan meets its bound."""
        best = self.best
        return proved_objectives(self.instance.tiers, self.bounds.of(best), best) if best else []

    def first_open_tier(self) -> int | None:
        """The first tier that is not proved, or None if all are."""
        proved = set(self.proved())
        tiers = enumerate(self.instance.tiers)
        return next((index for index, tier in tiers if not proved.issuperset(tier)), None)


def _main_objectives(tiers: Tiers) -> list[str]:
    """In a rebalancing, the choices that matter trade changes against anything but evenness."""
    if set(tiers[-1]).isdisjoint(CHANGE_NAMES):
        return []
    return [name for name in tiers[-1] if name not in ("variance", "imbalance")]


def values_of(objectives: Mapping[str, float]) -> Float[np.ndarray, " objectives"]:
    return np.array(list(objectives.values()), float)
