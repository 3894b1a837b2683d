"""Rounds for lines with almost no idle time to spare: one plan, grown close to the graph's order.

A pass that puts awkward tasks off gets far, and then cannot pack what is left. An in-order pass
leaves few tasks behind, so it fails where it went wrong, and the next one restarts just before.
"""

from typing import Any

import numpy as np

from jaxalb.lines.search.beam_rounds import BeamRounds
from jaxalb.lines.search.pacing import Done, Usage
from jaxalb.lines.search.partial_plans import PartialPlan
from jaxalb.lines.search.plan_search import PlanSearch
from jaxalb.lines.search.targets import Target, first_target

_TIGHT = 0.004  # of the cycle, as the idle time that a workstation may have
_MOST_TASKS_A_STATION = 6  # with more, exact fits are easy to find to the end
_PATIENCE = 3  # rounds without gain, after which the plan gives way to a shorter one
_CHUNKS = 3


class InOrderRounds:
    def __init__(self, search: PlanSearch, beam: BeamRounds) -> None:
        self._search, self._beam, self._instance = search, beam, search.instance
        self._plan, self._workstations, self._stale = PartialPlan.empty(search.instance.size), 0, 0

    def suit(self, tier: int) -> bool:
        """Whether the target is a workstation fewer, which would leave next to no idle time."""
        usable = self._beam.can_restart and self._instance.kind.name == "straight" and not tier
        if not usable or self._beam.packable(0) not in ([(0, "workstations")], [(0, "workers")]):
            return False
        target, idle = self._target()
        crowd = self._instance.size / target.workers
        return crowd <= _MOST_TASKS_A_STATION and idle <= _TIGHT * target.cycle

    def _target(self) -> tuple[Target, float]:
        """A workstation fewer, and the idle time that each one then has."""
        fewer = len(self._search.archive.items[0].solution["workstations"]) - 1
        target = first_target(self._search.host, False, True)._replace(workers=fewer)
        return target, target.cycle - self._instance.ticks.up[0].sum() / fewer

    def grow(self, usage: Usage, tier: int, generation: int) -> Done | None:
        setup, (target, _), plan = self._search.setup, self._target(), self._plan
        random, count = setup.random(generation, 2), setup.islands.count
        if target.workers != self._workstations:
            plan = PartialPlan.empty(self._instance.size)
        starts = [plan.cut_back(random) for _ in range(count)]
        # Start from the end where fewer tasks are ready at once.
        backward = np.full(count, self._beam.dead_ends[1] > self._beam.dead_ends[0])
        usage.effort = max(usage.effort, _CHUNKS)
        outcome = self._beam.run(usage, [target] * count, starts, backward, generation, True)
        if outcome is None:
            return None
        worth, best = max((self._best_start(x, target) for x in outcome[0]), key=lambda x: x[0])
        self._stale = 0 if worth > self._best_start(plan, target)[0] else self._stale + 1
        if self._stale >= _PATIENCE:
            self._stale, usage.effort = 0, usage.effort * 1.3
        self._plan, self._workstations = plan if self._stale else best, target.workers
        return outcome[1]

    def _best_start(self, plan: PartialPlan, target: Target) -> tuple[float, PartialPlan]:
        """A start is worth its workstations, less those whose idle time it has used in advance."""
        depth, times = np.abs(plan.position), self._instance.ticks.up[0]
        load, loads = times.sum() / target.workers, np.bincount(depth, times * ~plan.free)
        overdrawn = np.cumsum([0, *(load - loads[1:])]).clip(0)
        worth = np.arange(len(loads)) - overdrawn / max(target.cycle - load, 1)
        return worth.max(), plan._replace(position=plan.position * (depth <= worth.argmax()))

    def save(self) -> list[Any]:
        return [self._plan, self._workstations, self._stale]

    def restore(self, saved: list[Any]) -> None:
        plan, self._workstations, self._stale = saved
        self._plan = PartialPlan(*np.array(plan, np.int32))
