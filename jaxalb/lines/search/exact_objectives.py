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


class Objective(NamedTuple):
    """An objective to settle, among the plans that equal the best on the earlier tiers."""

    name: str
    stations: int  # exactly; 0 if they are free
    cycle: float  # in grains


def is_covered(instance: Instance) -> bool:
    """Whether a workstation is one nameless worker, whose load is at least a plain sum."""
    crews = instance.crews
    if instance.kind.width > 1 or instance.learning_rate < 1 or instance.size > MOST_TASKS:
        return False
    return not (crews.people or crews.most > 1 or (crews.z and instance.cycle_time is None))


class ExactObjectives:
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
        if not self._times_are_exact:  # rounded times bound a figure, but would never meet it
            return False
        if name == "variance":
            return self._work < _MOST_WORK
        # A margin is no whole number of grains.
        return name == "cycle_time" and not self._instance.crews.z

    def first_open(self, incumbents: Incumbents, given_up: set[str]) -> Objective | None:
        """The first objective that is open, if the search can hold all earlier tiers."""
        objective, best = (
            Objective(ANY_PLAN, self._instance.stations or 0, self._cycle),
            incumbents.best,
        )
        if best is None:
            return None if ANY_PLAN in given_up else objective
        bounds = incumbents.bounds.of(best)
        for tier in self._instance.tiers:
            still_open = [name for name in tier if best[name] > bounds[name] * (1 + 1e-9)]
            for name in (name for name in still_open if name not in given_up):
                # A cycle or a variance is a question only on a known number of workstations.
                if name in COUNTS or (self._can_limit(name) and objective.stations):
                    return objective._replace(name=name)
            name = tier[0]
            if still_open or len(tier) > 1:  # later tiers depend on this one
                return None
            # The tier is settled. It is held from here on, if the search has a way to.
            if name in COUNTS:
                objective = objective._replace(stations=int(best[name]))
            elif name == "cycle_time" and self._can_limit(name):
                objective = objective._replace(cycle=float(round(best[name] / self._grain)))
            elif name != "copies":  # which are always 0 here
                return None
        return None

    def open_range(self, objective: Objective, incumbents: Incumbents) -> tuple[int, int]:
        """The least and the most whole value that are open: the bound, and the best less 1."""
        if incumbents.best is None:
            return 0, 0
        bound, best = (
            incumbents.bounds.of(incumbents.best)[objective.name],
            incumbents.best[objective.name],
        )
        low = self._whole(objective, bound)
        return low, max(low, self._whole(objective, best) - 1)

    def _whole(self, objective: Objective, value: float) -> int:
        """A count, a cycle in grains, or for the variance a sum of squared loads."""
        if objective.name in COUNTS:
            return math.ceil(value)
        if objective.name == "cycle_time":
            return math.ceil(value / self._grain * (1 - 1e-12))
        squares = Fraction(value) * (1 - Fraction(1, 10**10)) * objective.stations / self._grain**2
        return math.ceil(squares + Fraction(self._work**2, objective.stations))

    def value_of(self, objective: Objective, whole: int) -> float:
        """The least value of the objective that has at least this whole value."""
        if objective.name in COUNTS:
            return whole
        if objective.name == "cycle_time":
            return float(whole * self._grain)
        squares = whole + (whole - self._work) % 2  # a square is as odd as its root
        spread = Fraction(squares * objective.stations - self._work**2, objective.stations**2)
        return float(spread * self._grain**2)
