"""The beam for even loads: passes on as many workstations as the best plan has.

Annealing evens a long line slowly, as work must seep along it from one station to the next. A pass
gets the whole line near the mean at once. Passes grow wider, and vary the weights that did best.
"""

import math
from dataclasses import replace

import numpy as np

from jaxalb.core.processor import read, write
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.line import cycle_ticks
from jaxalb.lines.search.beam_guide import IN_ORDER_WEIGHTS, Guides, Weights, varied
from jaxalb.lines.search.beam_passes import Pass, widest
from jaxalb.lines.search.drafts import loads_of, plan_of, with_workers, without_gaps
from jaxalb.lines.search.method import COUNTS, LAUNCH_EFFORT, STEP_EFFORT, Workbench, log_uniform

_FIRST_WIDTH = 3.0
_WIDENING = 1.3  # after a pass that was full
_SPREADS = 0.3, 3.0  # that a pass allows, in standard deviations of the best plan's loads
_SPREAD_COSTS = 0.003, 0.3  # the merit that a load so far off the mean loses
_SETUP_EFFORT = 400_000


def suits(instance: Instance, tier: int) -> bool:
    """Whether the tier is about even loads, and each load is a plain sum for one worker."""
    crews, earlier = instance.crews, {name for (name,) in instance.tiers[:tier]}
    is_plain = instance.kind.width == crews.most == instance.learning_rate == 1 and not crews.people
    is_plain &= not instance.scheduled_stations
    evens = instance.tiers[tier] in (("variance",), ("imbalance",))
    return is_plain and evens and earlier <= {*COUNTS, "cycle_time", "copies"}


class EvenBeam:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._instance, self._guides = bench, bench.instance, Guides(bench)
        self._width = _FIRST_WIDTH
        self._best_weights, self._least_variance = IN_ORDER_WEIGHTS, math.inf
        self._running: tuple[Weights, Pass] | None = None

    def step(self, effort_left: float) -> int:
        effort = LAUNCH_EFFORT
        if self._running is None:
            self._running = self._next_pass()
            effort += _SETUP_EFFORT
        weights, running = self._running
        effort += running.advance(STEP_EFFORT)
        if running.has_ended:
            self._bench.evaluations += running.partial_lines
            self._width *= _WIDENING if running.was_full and 4 * running.effort < effort_left else 1
            self._take(weights, running)
            self._running = None
        return effort

    def _next_pass(self) -> tuple[Weights, Pass]:
        bench, instance, random = self._bench, self._instance, self._bench.random
        best, scale = bench.incumbents.archive.items[0], float(instance.ticks.scale)
        loads = scale * np.array([station["load"] for station in best.solution["workstations"]])
        cycle = cycle_ticks(instance)
        if ("cycle_time",) in instance.tiers[:-1]:
            cycle = min(cycle, best.objectives["cycle_time"] * scale * (1 + 1e-12))
        weights = varied(self._best_weights, random)
        weights = replace(weights, backward=self._guides.can_mirror and random.random() < 0.5)
        guide = self._guides.guide(weights, cycle, len(loads), len(loads))
        times, worth = instance.ticks.up[0], read(guide.worth)
        # A fuller load is no longer a better one, so a task is worth only its bonus.
        write(guide.worth, worth - times * len(loads) / max(times.sum(), 1))
        spread = 1 + loads.std() * log_uniform(random, _SPREADS)
        guide.spread, guide.evenness = spread, log_uniform(random, _SPREAD_COSTS) / spread**2
        guide.whole_work, guide.longest_task = float(times.sum()), float(times.max())
        width = min(math.ceil(self._width / weights.narrowing), widest(bench, cycle))
        return weights, Pass(bench, guide, weights.backward, width, bench.processor.is_gpu)

    def _take(self, weights: Weights, ended: Pass) -> None:
        instance, incumbents = self._instance, self._bench.incumbents
        draft = without_gaps(instance, ended.outcome().draft)
        variance = float(loads_of(instance, draft).var())
        if variance < self._least_variance:
            self._best_weights, self._least_variance = weights, variance
        if ended.is_whole:
            incumbents.offer(
                plan_of(instance, with_workers(instance, draft, instance.headcount or 0))
            )
