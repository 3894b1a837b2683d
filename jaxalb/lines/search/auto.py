"""`auto` for lines: islands search side by side, and pool their plans and bounds in between.

A generation is one spell of work on every island (island.py). In a run with a time limit a spell
ends by the clock, and the methods carry on from one to the next. Without one, a spell is a fixed
effort and its methods start afresh from the pooled plans and bounds. That is all that a checkpoint
holds, so such a run repeats and resumes exactly.
"""

import json
import math
import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.launcher import Launcher
from jaxalb.core.search import Generation, Setup
from jaxalb.lines.kernels.annealing.walk import anneal
from jaxalb.lines.kernels.beam import parallel, serial
from jaxalb.lines.kernels.exact.search import descend
from jaxalb.lines.kernels.line import cycle_ticks
from jaxalb.lines.kernels.listing.search import anneal_list
from jaxalb.lines.kernels.staffing import sweep
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.beam_passes import widest
from jaxalb.lines.search.incumbents import Attempt, Entry
from jaxalb.lines.search.island import Island
from jaxalb.lines.search.method import COUNTS, STEP_EFFORT, Workbench
from jaxalb.lines.search.plan_search import PlanSearch

# A timed spell lasts a share of the time so far, within these seconds.
_SPELL_SHARE = 0.2
_SHORTEST_SPELL = 0.004
_LONGEST_SPELL = 0.2
_CLOSING = 0.05  # the last share of the time, in which the later tiers catch up
_USUAL_SPEED = 1.5e8  # effort a second, until it has been measured
# An untimed spell grows by this effort with each generation, up to so many.
_SPELL_EFFORT = 12 * STEP_EFFORT
_GROWING_SPELLS = 12
_PATIENCE = 0.15  # seconds without a gain, on a line of up to `_PATIENCE_TASKS`
_PATIENCE_TASKS = 14
_BOUNDS = "raised_bounds"


class Findings(NamedTuple):
    """What one island brings to the pool."""

    entries: list[Entry]
    attempt: Attempt | None
    raised_bounds: dict[str, float]
    is_impossible: bool
    evaluations: int
    was_cut_short: bool


class Auto(PlanSearch):
    def __init__(self, problem: LineProblem, setup: Setup) -> None:
        super().__init__(problem, setup)
        instance = self.instance
        if instance.decoder:
            warn_of_no_effect("decoder", "under auto on a line, which searches plans, not strings")
        self._launcher = launcher = Launcher(setup)
        beam = parallel.expand_rows if launcher.on_gpu else serial.run_levels
        # All of them, whatever this line needs, so that no later line waits for the compiler.
        launcher.load(beam, anneal, sweep, anneal_list, on_cpu=[descend])
        self._is_timed = math.isfinite(setup.clock.limit)
        self._islands: dict[int, Island] = {}
        self._speed = _USUAL_SPEED
        self._is_impossible = False
        self._width = self._width_of_an_island()
        if setup.start is not None:
            with setup.islands.setting_up():
                for plan in problem.plans(setup.start):
                    self.incumbents.offer(plan)

    def _width_of_an_island(self) -> int | None:
        if not self.setup.population:
            return None
        count, bench = self._launcher.count, self._bench(self._launcher.own_islands[0], 0, None)
        width, most = -(-self.setup.population // count), widest(bench, cycle_ticks(self.instance))
        if width > most:
            warn_of_no_effect("population", f"beyond {most * count:,}, which fill the memory")
        self.setup.width.taken = min(width, most) * count
        return min(width, most)

    def _bench(self, number: int, generation: int, width: int | None) -> Workbench:
        processor, random = self._launcher.processor(number), self.setup.random(generation, number)
        return Workbench(self.instance, processor, self.incumbents.copy(), random, width)

    def advance(self, generation: int, most: int) -> list[Generation]:
        spent, limit = self.setup.clock.spent(), self.setup.clock.limit
        seconds = min(max(_SPELL_SHARE * spent, _SHORTEST_SPELL), _LONGEST_SPELL, limit - spent)
        turns = self._launcher.islands_a_thread
        pooled = self._launcher.each_island(
            lambda number: self._spell(number, generation, seconds / turns, (limit - spent) / turns)
        )
        if generation and any(findings.was_cut_short for findings in pooled):
            return []
        for findings in pooled:
            for entry in findings.entries:
                self.incumbents.keep(entry)
            if findings.attempt:
                self.incumbents.keep(findings.attempt)
            self.incumbents.bounds.take_in(findings.raised_bounds)
            self._is_impossible |= findings.is_impossible
        return self.record(sum(findings.evaluations for findings in pooled))

    def _spell(self, number: int, generation: int, seconds: float, seconds_left: float) -> Findings:
        if not self._is_timed or number not in self._islands:
            bench = self._bench(number, generation, self._width)
            self._islands[number] = Island(
                bench, number + generation, self._launcher.count, self._is_timed
            )
        island = self._islands[number] if self._is_timed else self._islands.pop(number)
        bench = island.bench
        bench.incumbents, bench.evaluations = self.incumbents.copy(), 0
        if self._is_timed:
            self._work_for_a_time(island, seconds, seconds_left)
        else:
            self._work_for_an_effort(island, _SPELL_EFFORT * min(generation + 1, _GROWING_SPELLS))
        island.report()
        found, is_impossible = bench.incumbents, island.prover.is_impossible
        was_cut_short = not self._is_timed and self.setup.clock.interrupt_requested
        return Findings(
            found.take_added(),
            found.attempt,
            found.bounds.raised,
            is_impossible,
            bench.evaluations,
            was_cut_short,
        )

    def _work_for_a_time(self, island: Island, seconds: float, seconds_left: float) -> None:
        clock, began, effort = self.setup.clock, time.perf_counter(), 0
        closing = seconds_left * self._launcher.islands_a_thread < _CLOSING * clock.limit
        while job := island.next_job(closing):
            effort += island.step(*job, seconds_left * self._speed - effort)
            is_over = time.perf_counter() - began >= seconds or clock.interrupt_requested
            if is_over and not _owes_a_first_pass(island):
                break
        if effort > 10 * STEP_EFFORT:
            self._speed = effort / (time.perf_counter() - began)

    def _work_for_an_effort(self, island: Island, effort: float) -> None:
        left = effort
        while (job := island.next_job(left < _CLOSING * effort)) and (
            _owes_a_first_pass(island) or (left > 0 and not self.setup.clock.interrupt_requested)
        ):
            left -= island.step(*job, max(left, 0))
        if self._width:  # a pass of the width that was asked for is always run to its end
            island.finish_a_wide_pass(lambda: self.setup.clock.interrupt_requested)

    def patience(self) -> float:
        instance, tier = self.instance, self.incumbents.first_open_tier()
        if self.best() is None or tier is None:
            return math.inf
        proved = self.incumbents.proved()
        if instance.kind.width == 1 and instance.tiers[0][0] not in proved:
            return math.inf
        # A count falls seldom and matters most. Evenness gains less and less.
        counts = set(instance.tiers[tier]) & {*COUNTS, "cycle_time", "copies"} - set(proved)
        length = max(1, instance.size / _PATIENCE_TASKS)
        return _PATIENCE * (length**2 if counts else length)

    def finished(self) -> str | None:
        return "exhausted" if self._is_impossible else None

    def explain_failure(self) -> str:
        if not self._is_impossible:
            return super().explain_failure()
        on = f"on {self.instance.stations} workstations " if self.instance.stations else ""
        proof = f"a search of every plan shows that none {on}keeps the cycle time and the rules"
        return f"{proof}; {super().explain_failure()}" if self.incumbents.attempt else proof

    def save(self) -> dict[str, np.ndarray]:
        raised = json.dumps(self.incumbents.bounds.raised)
        return {**super().save(), _BOUNDS: np.array(raised.encode())}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        """A checkpoint of an earlier release goes on from its plans alone."""
        super().restore(saved)
        if _BOUNDS in saved:
            self.incumbents.bounds.take_in(json.loads(saved[_BOUNDS].item()))


def _owes_a_first_pass(island: Island) -> bool:
    """However short the time, a run tries once to build a plan."""
    return island.bench.incumbents.best is None and island.beam.passes == 0
