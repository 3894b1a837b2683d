"""Rounds of the beam for `auto`: fresh passes, and passes that restart from a failed one."""

from typing import Any

import numpy as np
from numpy.random import Generator

from jaxalb.lines.kernel.model import FULL, Model
from jaxalb.lines.search import targets
from jaxalb.lines.search.beam_guide import Pass
from jaxalb.lines.search.beam_passes import Passes
from jaxalb.lines.search.beam_weights import draw_weights
from jaxalb.lines.search.pacing import LAST_SHARE, Done, Usage
from jaxalb.lines.search.partial_plans import PartialPlan
from jaxalb.lines.search.plan_search import PlanSearch
from jaxalb.lines.search.targets import Target

RESTARTS = 3  # rounds from the furthest partial plan of a fresh round
_WORTH_RESTARTING = 0.6  # of the work placed
_NEARLY = 0.2  # of the work, left over by a pass that nearly met its target
_GUESSES = 10  # at a first cycle for crews, each twice the last
_FINEST_STEP = 1 / 500  # of the cycle; where ticks are finer, any gain will do instead
_LONG = 500  # tasks. A longer line has time for few passes, and a poor plan would misdirect one.
_FADING = 0.85  # of the memory of tasks left over, at each such pass


class BeamRounds:
    def __init__(self, search: PlanSearch, models: list[Model]) -> None:
        self._search, self._setup, self._instance = search, search.setup, search.instance
        self._passes, self._model = Passes(search, models), models[0]
        self._mirrors = len(models) > 1
        self._strict = self._model.separable and search.instance.kind.lines == 1
        self.can_restart = self._strict and not self._model.workforce
        links = search.instance.graph.successors, search.instance.graph.predecessors
        self.dead_ends = [tasks.count([]) / len(tasks) for tasks in links]  # by direction
        self._left_over = np.zeros((2, search.instance.size))
        self._reach = [1.0, 1.0]  # the share of the work that fresh passes place
        self._restarts, self._target = 0, Target(0)
        self._furthest = PartialPlan.empty(search.instance.size)

    def scaled(self, usual: int) -> int:
        """Another method's number of walks, in proportion to the beam's width."""
        return max(4, usual * self._passes.size.width // self._passes.usual)

    def packable(self, tier: int) -> list[tuple[int, str]]:
        """The plans of the front, each with an objective that the beam may still lower."""
        names, front = self._instance.tiers[tier], self._search.archive.items
        bounds = self._search.host.bounds.of(front[0].objectives)
        limited = self._instance.headcount or self._instance.crews.people or tier
        packed = targets.PACKED if limited else targets.COUNTS
        return [
            (index, name)
            for index, entry in enumerate(front[:1] if "moved" in names else front)
            for name in names
            if name in packed and entry.objectives[name] > bounds[name] * (1 + 1e-9)
        ]

    def pack(self, usage: Usage, tier: int, generation: int) -> Done | None:
        """Try for a first plan, or for one with less of a count or a shorter cycle."""
        random, before = self._setup.random(generation, 2), self._search.best()
        wanted, stepping = self._packing_targets(usage, tier, generation, random)
        restarting = self._restarts > 0 and set(wanted) == {self._target}
        if restarting:
            starts = [self._furthest.cut_back(random) for _ in wanted]
            backward = random.random(len(wanted)) < 0.5
        else:
            starts, backward = self._fresh(usage, random)
        if (outcome := self.run(usage, wanted, starts, backward, generation)) is None:
            return None
        grown, done = outcome
        if restarting:
            self._furthest = min(*grown, self._furthest, key=self._work_left)
            self._restarts -= 1
            return done
        gained = self._search.best() != before
        if not stepping or (not gained and usage.step == 1):
            usage.effort *= 2.5 if self._instance.size < 500 else 4  # a long line has few passes
        elif not gained:
            usage.step, usage.effort = max(1, usage.step // 2), usage.effort * 1.3
            if self._model.workforce and usage.step < _FINEST_STEP * wanted[0].cycle:
                usage.step = 1
        reach = [1 - self._work_left(plan) for plan in grown]
        for direction, share in zip(backward.tolist(), reach, strict=True):
            self._reach[direction] += (share - self._reach[direction]) / 2
        stuck = self.can_restart and usage.effort >= 5 and not gained and len(set(wanted)) == 1
        self._restarts = RESTARTS * (stuck and _WORTH_RESTARTING < max(reach) < 1)
        self._target, self._furthest = wanted[0], grown[int(np.argmax(reach))]
        return done

    def _packing_targets(
        self, usage: Usage, tier: int, generation: int, random: Generator
    ) -> tuple[list[Target], bool]:
        """A target for each island, and whether they step the cycle time down."""
        host, best, count = self._search.host, self._search.best(), self._setup.islands.count
        unbiased = not (tier or usage.rounds) and self._instance.size > _LONG
        if best is None or not generation or unbiased:
            turns = range(generation, generation + count)
            wanted = [targets.first_target(host, i % 2 == 0, self._strict) for i in turns]
            if self._model.workforce and self._instance.cycle_time is None:
                first = 2 * host.bounds.shortest_cycle(wanted[0].workers) + 1
                cycles = (int(min(first * 2 ** (i % _GUESSES), FULL)) for i in turns)
                wanted = [x._replace(cycle=cycle) for x, cycle in zip(wanted, cycles, strict=True)]
            return wanted, False
        options, front = self.packable(tier), self._search.archive.items
        chosen = [options[index] for index in random.integers(len(options), size=count)]
        stepping = any(name == "cycle_time" for _, name in chosen)
        if stepping and not usage.step:
            gap = best["cycle_time"] - host.bounds.of(best)["cycle_time"]
            usage.step = max(1, targets.ticks_of(host, gap) // 2)
        pairs = [(front[index], tier, name) for index, name in chosen]
        return [targets.packing_target(host, *x, usage.step, random) for x in pairs], stepping

    def _fresh(self, usage: Usage, random: Generator) -> tuple[list[PartialPlan], np.ndarray]:
        """Empty starts, in both directions in turn unless one of them clearly gets further."""
        count = self._setup.islands.count
        backward = (np.arange(count) + usage.rounds * (count % 2)) % 2 == 1
        if abs(lead := self._reach[1] - self._reach[0]) > 0.08:
            backward = np.where(random.random(count) < 0.6, lead > 0, backward)
        return [PartialPlan.empty(self._instance.size)] * count, backward

    def _work_left(self, plan: PartialPlan) -> float:
        weights = self._instance.ticks.up[0] + 1e-3
        return float(weights @ plan.free / weights.sum())

    def even(self, usage: Usage, tier: int, generation: int) -> Done | None:
        """Try for more even loads on as many workstations."""
        search, random = self._search, self._setup.random(generation, 2)
        front = search.archive.items
        chosen = random.integers(len(front), size=self._setup.islands.count)
        wanted = [targets.evening_target(search.host, front[i], tier, random) for i in chosen]
        outcome = self.run(usage, wanted, *self._fresh(usage, random), generation)
        usage.effort *= 1.5
        return outcome and outcome[1]

    def run(
        self,
        usage: Usage,
        wanted: list[Target],
        starts: list[PartialPlan],
        backward: np.ndarray,
        generation: int,
        in_order: bool = False,
    ) -> tuple[list[PartialPlan], Done] | None:
        """One pass on each island. A unit is one chunk of samples at every level of the line."""
        clock, size, tasks = self._setup.clock, self._passes.size, self._instance.size
        random, passes = self._setup.random(generation, 0), []
        crowd = tasks / self._workers(wanted[0])
        flips = (backward & self._mirrors).tolist()
        for target, start, flip in zip(wanted, starts, flips, strict=True):
            weights = draw_weights(
                random,
                crowd,
                self.dead_ends[flip],
                in_order,
                self._instance.crews,
                self._passes.typed,
                self._model.shortens,
            )
            passes.append(Pass(target, weights, start, flip, self._left_over[int(flip)]))
        left = clock.left()
        longest = 0.8 * max(left / 3, left - LAST_SHARE * min(clock.limit, 1e9))
        # With shortening, passes differ so much that many narrow ones beat a few wide ones.
        usage.effort = min(usage.effort, size.chunks // (10 if self._model.shortens else 1))
        share = max(start.free.mean() for start in starts)
        chunks = usage.affordable(clock, share * self._passes.usual * tasks / 4, longest / share)
        chunks = size.chunks if self._setup.width.is_free else chunks
        if (grown := self._passes.run(passes, chunks, generation)) is None:
            return None
        placed = stations = 0
        for one, plan in zip(passes, grown, strict=True):
            if not plan.free.any():
                self._left_over[:] = 0
            elif self._work_left(plan) < _NEARLY and not one.target.spread:
                one.left_over[:] = _FADING * one.left_over + plan.free
            placed = max(placed, int(one.start.free.sum() - plan.free.sum()))
            stations += plan.positions - one.start.positions + 1
        # Building the survivors again costs about one more chunk.
        return grown, Done((chunks + 1) * (placed + crowd) / tasks, chunks * size.width * stations)

    def _workers(self, target: Target) -> int:
        """About how many the line will have."""
        limited = self._instance.headcount or self._instance.cycle_time is None
        return target.workers if limited else self._search.host.bounds.workers

    def save(self) -> list[Any]:
        return [self._left_over, self._reach, self._restarts, self._target, self._furthest]

    def restore(self, saved: list[Any]) -> None:
        left_over, self._reach, self._restarts, target, furthest = saved
        self._left_over, self._target = np.array(left_over), Target(*target)
        self._furthest = PartialPlan(*np.array(furthest, np.int32))
