"""One island of `auto`. It shares its time between the open tiers and the methods for each.

shares.py names the methods and their shares. Whichever has had least, for its share, takes the next
step.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from jaxalb.lines.search import evening, listing, one_each, shares, staffing, stretches
from jaxalb.lines.search.annealing import Annealing
from jaxalb.lines.search.beam import BeamSearch
from jaxalb.lines.search.method import LAUNCH_EFFORT, STEP_EFFORT, Workbench
from jaxalb.lines.search.prover import Prover

_HEAD_START = 20 * STEP_EFFORT  # of the first open tier over the later ones
_HEAD_START_A_TASK = 50_000  # on a long line, where checking each of their plans takes long
_GAINERS_BOOST = 3.0  # of the share of the method that made the last gain
_PASSES_BEFORE_REBUILDING = 4  # of the beam, so that there is a good plan to start from


class Job(NamedTuple):
    method: str
    tier: int


class Island:
    def __init__(self, bench: Workbench, number: int, count: int, is_timed: bool) -> None:
        self._is_timed = is_timed
        self.bench, self._instance = bench, bench.instance
        self.beam, self.prover = BeamSearch(bench), Prover(bench, number, count)
        self._steps: dict[str, Callable[[float], int]] = {
            "beam": self.beam.step,
            "rebuild": stretches.StretchSearch(bench, self.beam).step,
            "even": evening.EvenBeam(bench).step,
            "prove": self.prover.prove,
            "dive": self.prover.dive,
            "list": listing.ListSearch(bench).step,
            "straight": self._as_a_straight_line,
            "staff": staffing.StaffSearch(bench).step,
        }
        self._straight: Island | None = None
        self._straight_has_ended = False
        self._number, self._count = number, count
        self._annealings: dict[int, Annealing] = {}
        self._served: dict[Job, float] = {}  # its time, or else its effort, over its share
        self._last_gainer: dict[int, str] = {}  # by tier
        self._effort_by_tier = [0] * len(bench.instance.tiers)

    def next_job(self, closing: bool) -> tuple[Job, float] | None:
        """The job that is owed most, and its part of all effort; None if nothing is left to do."""
        jobs = self._shares(closing)
        if not jobs:
            return None
        # A job that joins late starts level with the others.
        level = min((self._served[job] for job in jobs if job in self._served), default=0.0)
        self._served = {job: self._served.get(job, level) for job in jobs}
        job = min(jobs, key=self._served.__getitem__)
        return job, jobs[job] / sum(jobs.values())

    def step(self, job: Job, part: float, effort_left: float) -> int:
        began, before = time.perf_counter(), self._standing(job.tier)
        effort = self._method(job)(part * effort_left)
        if before and self._standing(job.tier) != before:
            self._last_gainer[job.tier] = job.method
        self._served[job] += (time.perf_counter() - began if self._is_timed else effort) / part
        self._effort_by_tier[job.tier] += effort
        return effort

    def _as_a_straight_line(self, effort_left: float) -> int:
        """One step of an island of its own: see one_each.py."""
        if self._straight is None:
            bench = one_each.straight_bench(self.bench)
            self._straight = Island(bench, self._number, self._count, self._is_timed)
        job = self._straight.next_job(closing=False)
        self._straight_has_ended = job is None
        effort = self._straight.step(*job, effort_left) if job else LAUNCH_EFFORT
        one_each.offer_best(self._straight.bench, self.bench)
        return effort

    def _standing(self, tier: int) -> list[float]:
        best = self.bench.incumbents.best
        return [best[name] for name in self._instance.tiers[tier]] if best else []

    def finish_a_wide_pass(self, is_interrupted: Callable[[], bool]) -> None:
        """Run the beam until a pass after its first has ended, if it suits the first open tier."""
        while any(job.method == "beam" for job in self._shares(closing=False)):
            if is_interrupted() or (self.beam.passes > 1 and not self.beam.is_in_a_pass):
                return
            self.beam.step(math.inf)

    def report(self) -> None:
        """Offer the plans that walks still hold."""
        for annealing in self._annealings.values():
            annealing.report()

    def _method(self, job: Job) -> Callable[[float], int]:
        if job.method != "anneal":
            return self._steps[job.method]
        if job.tier not in self._annealings:
            self._annealings[job.tier] = Annealing(self.bench, job.tier, self.beam)
        return self._annealings[job.tier].step

    def _shares(self, closing: bool) -> dict[Job, float]:
        """Those of the first open tier add up to 1."""
        instance, best = self._instance, self.bench.incumbents.best
        first = self.bench.incumbents.first_open_tier()
        if first is None or self.prover.is_impossible:
            return {}
        methods, head_start = (
            self._methods(first),
            max(_HEAD_START, _HEAD_START_A_TASK * instance.size),
        )
        jobs = {Job(name, first): share / sum(methods.values()) for name, share in methods.items()}
        if best and (closing or self._effort_by_tier[first] >= head_start):
            for tier in range(first + 1, len(instance.tiers)):
                if any(best[name] > 0 for name in instance.tiers[tier]):
                    later = shares.on_a_later_tier(instance, tier, closing)
                    jobs.update({Job(name, tier): share for name, share in later.items()})
        return jobs

    def _methods(self, tier: int) -> dict[str, float]:
        instance, line, objective = self._instance, self.bench.line, self.prover.open_objective()
        if self.bench.incumbents.best is None and self.beam.passes == 0:
            return {"beam": 1.0}
        if self.bench.incumbents.best is None:
            return shares.without_a_plan(instance, line, can_prove=objective is not None)
        can_dive = objective is not None and self.prover.can_dive(objective)
        methods = shares.on_the_first_open_tier(
            instance, line, tier, objective is not None, can_dive
        )
        if self.beam.passes <= _PASSES_BEFORE_REBUILDING:
            methods.pop("rebuild", None)
        if self._straight_has_ended:
            methods.pop("straight", None)
        if self._last_gainer.get(tier) in methods:
            methods[self._last_gainer[tier]] *= _GAINERS_BOOST
        return methods
