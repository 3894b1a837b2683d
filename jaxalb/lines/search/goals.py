"""The objective that the exact search can settle next, as a whole number that it limits."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.line import NO_LIMIT, cycle_ticks
from jaxalb.lines.search.incumbents import Incumbents
from jaxalb.lines.search.method import COUNTS

MOST_TASKS = 1200
ANY_PLAN = ""  # in place of an objective's name
_MOST_WORK = 2**31  # grains, so that a sum of squared loads fits 62 bits


class Goal(NamedTuple):
    """An objective to settle, among the plans that equal the best on the earlier tiers."""

    name: str
    stations: int  # exactly; 0 if they are free
    cycle: float  # in grains


def is_covered(instance: Instance) -> bool:
    """Whether a workstation is one nameless worker, whose load is a sum in any order."""
    crews = instance.crews
    if instance.kind.width > 1 or instance.learning_rate < 1 or instance.size > MOST_TASKS:
        return False
    return not (crews.people or crews.most > 1 or (crews.z and instance.cycle_time is None))


class Goals:
    """A grain is the greatest common divisor of the times, once they are rounded down to ticks."""

    def __init__(self, instance: Instance, times_are_exact: bool) -> None:
        self._instance, self._times_are_exact = instance, times_are_exact
        down = instance.ticks.down
        grain = max(1, int(np.gcd.reduce(down, None)))
        self._grain: Fraction = grain / instance.ticks.scale  # in the user's unit
        self._work = int(down[0].sum()) // grain
        cycle = cycle_ticks(instance, for_proof=True)
        self._cycle = cycle / grain if cycle < NO_LIMIT else float(down.sum(1).max() // grain)

    def _can_limit(self, name: str) -> bool:
        """Whether a figure of the loads is exact in grains."""
        if not self._times_are_exact:
            return False
        if name == "variance":
            return self._work < _MOST_WORK
        return name == "cycle_time" and not self._instance.crews.z

    def next_goal(self, incumbents: Incumbents, given_up: set[str]) -> Goal | None:
        """The first objective that is open, if the search can hold all earlier tiers."""
        goal, best = Goal(ANY_PLAN, self._instance.stations or 0, self._cycle), incumbents.best
        if best is None:
            return None if ANY_PLAN in given_up else goal
        bounds = incumbents.bounds.of(best)
        for tier in self._instance.tiers:
            still_open = [name for name in tier if best[name] > bounds[name] * (1 + 1e-9)]
            for name in (name for name in still_open if name not in given_up):
                if name in COUNTS or (self._can_limit(name) and goal.stations):
                    return goal._replace(name=name)
            name = tier[0]
            if still_open or len(tier) > 1:
                return None
            if name in COUNTS:
                goal = goal._replace(stations=int(best[name]))
            elif name == "cycle_time" and self._can_limit(name):
                goal = goal._replace(cycle=float(round(best[name] / self._grain)))
            elif name != "copies":  # which are always 0 here
                return None
        return None

    def in_doubt(self, goal: Goal, incumbents: Incumbents) -> tuple[int, int]:
        """The least and the most whole value that would be news: the bound, and the best less 1."""
        if incumbents.best is None:
            return 0, 0
        bound, best = incumbents.bounds.of(incumbents.best)[goal.name], incumbents.best[goal.name]
        low = self._whole(goal, bound)
        return low, max(low, self._whole(goal, best) - 1)

    def _whole(self, goal: Goal, value: float) -> int:
        """A count, a cycle in grains, or for the variance a sum of squared loads."""
        if goal.name in COUNTS:
            return math.ceil(value)
        if goal.name == "cycle_time":
            return math.ceil(value / self._grain * (1 - 1e-12))
        squares = Fraction(value) * (1 - Fraction(1, 10**10)) * goal.stations / self._grain**2
        return math.ceil(squares + Fraction(self._work**2, goal.stations))

    def objective(self, goal: Goal, whole: int) -> float:
        """The least value of the objective that has at least this whole value."""
        if goal.name in COUNTS:
            return whole
        if goal.name == "cycle_time":
            return float(whole * self._grain)
        squares = whole + (whole - self._work) % 2  # a square is as odd as its root
        spread = Fraction(squares * goal.stations - self._work**2, goal.stations**2)
        return float(spread * self._grain**2)
