"""One island of `auto`: it shares its effort between the open tiers and the methods for each.

| Method | Its strength |
|---|---|
| beam | builds plans from nothing, on a line of any length |
| rebuild | runs the beam on one stretch of a plan after another, to shed a worker |
| even | runs the beam for loads that are all near the mean |
| prove | settles a count, a cycle or a variance, on a short line |
| dive | fills a line that has next to no idle time |
| staff | orders the people of a staff along the line |
| anneal | repairs, evens, and grows fronts; it serves every objective and feature |

The method that has had least, for its share, takes the next step.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from jaxalb.lines.search import evening, staffing, stretches
from jaxalb.lines.search.annealing import Annealing
from jaxalb.lines.search.beam import BeamSearch
from jaxalb.lines.search.method import COUNTS, STEP_EFFORT, Workbench
from jaxalb.lines.search.prover import Prover

_LATER_TIER_SHARE = 0.05  # of the effort, for each tier after the first open one
_LATER_COUNT_SHARE = 0.3  # in its place, for a count
_CLOSING_SHARE = 3.0  # in its place, once the time is nearly up
_HEAD_START = 20 * STEP_EFFORT  # of the first open tier over the later ones
_GAINERS_BOOST = 3.0  # of the share of the method that made the last gain
_PASSES_BEFORE_REBUILDING = 4
_SHORT_LINE = 400  # tasks; on longer lines the exact search seldom ends
_BUILT = (*COUNTS, "cycle_time", "copies")  # the objectives that a pass of the beam can lower


class Job(NamedTuple):
    method: str
    tier: int


class Island:
    def __init__(self, bench: Workbench, number: int, count: int, is_timed: bool) -> None:
        self._is_timed = is_timed
        self.bench, self._instance = bench, bench.instance
        self.beam, self.prover = BeamSearch(bench), Prover(bench, number, count)
        self._stretches = stretches.StretchSearch(bench, self.beam)
        self._evening = evening.EvenBeam(bench)
        self._staffing = staffing.StaffSearch(bench)
        self._annealings: dict[int, Annealing] = {}
        self._served: dict[Job, float] = {}  # its time, or else its effort, over its share
        self._last_gainer: dict[int, str] = {}  # by tier
        self._effort_by_tier = [0] * len(bench.instance.tiers)

    def next_job(self, closing: bool) -> tuple[Job, float] | None:
        """The job that is owed most, and its part of all effort; None if nothing is left to do."""
        shares = self._shares(closing)
        if not shares:
            return None
        # A job that joins late starts level with the others.
        level = min((self._served[job] for job in shares if job in self._served), default=0.0)
        self._served = {job: self._served.get(job, level) for job in shares}
        job = min(shares, key=self._served.__getitem__)
        return job, shares[job] / sum(shares.values())

    def step(self, job: Job, part: float, effort_left: float) -> int:
        began, before = time.perf_counter(), self._standing(job.tier)
        effort = self._method(job)(part * effort_left)
        if before and self._standing(job.tier) != before:
            self._last_gainer[job.tier] = job.method
        self._served[job] += (time.perf_counter() - began if self._is_timed else effort) / part
        self._effort_by_tier[job.tier] += effort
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
        if job.method == "anneal":
            if job.tier not in self._annealings:
                self._annealings[job.tier] = Annealing(self.bench, job.tier, self.beam)
            return self._annealings[job.tier].step
        if job.method == "staff":
            return self._staffing.step
        if job.method == "even":
            return self._evening.step
        if job.method == "rebuild":
            return self._stretches.step
        return {"beam": self.beam.step, "prove": self.prover.prove, "dive": self.prover.dive}[
            job.method
        ]

    def _shares(self, closing: bool) -> dict[Job, float]:
        incumbents, tiers = self.bench.incumbents, self._instance.tiers
        first = incumbents.first_open_tier()
        if first is None or self.prover.is_impossible:
            return {}
        if incumbents.best is None:
            return self._shares_without_a_plan()
        shares = {Job(method, first): share for method, share in self._methods(first).items()}
        if closing or self._effort_by_tier[first] >= _HEAD_START:
            for tier in range(first + 1, len(tiers)):
                if any(incumbents.best[name] > 0 for name in tiers[tier]):
                    share = _LATER_COUNT_SHARE if tiers[tier][0] in COUNTS else _LATER_TIER_SHARE
                    shares[Job("anneal", tier)] = _CLOSING_SHARE if closing else share
                    if evening.suits(self._instance, tier):
                        shares[Job("even", tier)] = shares[Job("anneal", tier)] / 2
        return shares

    def _shares_without_a_plan(self) -> dict[Job, float]:
        if self.beam.passes == 0:
            return {Job("beam", 0): 1.0}
        shares = {Job("prove", 0): 1.0} if self.prover.goal() else {}
        if stretches.suits(self._instance, 0):
            shares[Job("rebuild", 0)] = 0.5
        if staffing.suits(self._instance, self.bench.line, 0):
            shares[Job("staff", 0)] = 2.0
        return shares | {Job("beam", 0): 2.0, Job("anneal", 0): 1.0}

    def _methods(self, tier: int) -> dict[str, float]:
        """The methods that suit the first open tier, with shares that add up to 1."""
        instance, line, goal = self._instance, self.bench.line, self.prover.goal()
        names, is_short = instance.tiers[tier], instance.size <= _SHORT_LINE
        earlier = [name for (name,) in instance.tiers[:tier]]
        weights: dict[str, float] = {}
        if goal:
            weights["prove"] = 1.0 if is_short else 0.03
            if self.prover.can_dive(goal):
                weights["dive"] = 1.0 if is_short else 0.03
        if set(names) & set(_BUILT) and set(earlier) <= set(COUNTS):
            weights["beam"] = 1.0 if tier == 0 and len(names) == 1 else 0.3
        is_plain = not (line.ordered or line.crewed or line.ruled or instance.kind.lines > 1)
        if "beam" in weights and is_plain and len(names) == 1:
            weights["anneal"] = 0.2 if is_short else 0.6
        else:
            weights["anneal"] = (
                3.0
                if instance.size <= _SHORT_LINE / 2
                else 0.4
                if "beam" in weights and line.crews.named
                else 1.0
            )
        if stretches.suits(instance, tier) and self.beam.passes > _PASSES_BEFORE_REBUILDING:
            weights["rebuild"] = 0.4
        if evening.suits(instance, tier):
            weights["even"] = 0.7
        if staffing.suits(instance, line, tier):
            weights["staff"] = 12.0 if instance.size <= _SHORT_LINE / 2 else 1.0
        if self._last_gainer.get(tier) in weights:
            weights[self._last_gainer[tier]] *= _GAINERS_BOOST
        total = math.fsum(weights.values())
        return {method: weight / total for method, weight in weights.items()}
