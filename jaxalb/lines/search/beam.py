"""The beam as a method of `auto`: which pass to run next. The kernel is in kernels/beam/.

Passes come in rounds. The first is narrow, and tries two presets of weights and some at random.
Each later round is wider, and starts from the weights that did best in the one before it. Where the
shortest cycle is asked for, each pass tries a cycle below the best one.
"""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

from jaxalb.lines.instance.slots import most_workers
from jaxalb.lines.kernels.line import NO_LIMIT, cycle_ticks
from jaxalb.lines.search.beam_guide import (
    IN_ORDER_WEIGHTS,
    PACKING_WEIGHTS,
    Guides,
    Weights,
    random_weights,
    varied,
)
from jaxalb.lines.search.beam_passes import Outcome, Pass, widest
from jaxalb.lines.search.drafts import Draft, plan_of, with_workers, without_gaps
from jaxalb.lines.search.incumbents import Entry
from jaxalb.lines.search.method import COUNTS, LAUNCH_EFFORT, STEP_EFFORT, Workbench

_FIRST_WIDTH = 6
_RANDOM_PASSES = 3  # in the first round, beside the presets
_DRAWN = -1
_KEEPS_UP = 2.0  # workers by which a family may be behind the best and stay in
_WIDENING = 2.0  # from one round to the next
_GPU_WIDTH = 4096  # at least, after the first round
_CHEAPLY_CHECKED = 300  # tasks; on a longer line only a pass that lowers the count is checked
_FIRST_SURPLUS = 1.1  # of the workers that are expected before there is a plan, over their bound
_FIRST_MARGIN = 1.05  # of the first cycle that is tried, over its bound
# Of the host's part in a pass
_SETUP_EFFORT = 300_000
_SETUP_EFFORT_A_TASK = 1000


class Trial(NamedTuple):
    cost: float  # workers times the cycle: how much the pass needed
    family: int  # the preset that its weights come from, or _DRAWN
    weights: Weights


class Leader(NamedTuple):
    """The pass that has needed the fewest workers."""

    outcome: Outcome
    weights: Weights


class BeamSearch:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._instance, self._guides = bench, bench.instance, Guides(bench)
        self._width = 1
        self._presets = PACKING_WEIGHTS, IN_ORDER_WEIGHTS
        if bench.line.timed:  # a long task is no more awkward than others, as any may wait
            self._presets = replace(PACKING_WEIGHTS, length=0.02), IN_ORDER_WEIGHTS
        elif bench.line.crewed or bench.line.ruled:  # what is left behind may then fit nowhere
            self._presets = (
                replace(IN_ORDER_WEIGHTS, length=0.05, tail=0.03, urgency=0.01, nodes=600.0),
                PACKING_WEIGHTS,
            )
        self._waiting = [(0, self._presets[0])]  # this round's passes that are yet to run
        self._family = 0
        self._trials: list[Trial] = []
        self._pass: Pass | None = None
        self._weights, self._cycle = self._presets[0], NO_LIMIT  # of that pass
        self._was_full = False  # a pass of this round
        self._effort_a_row = 0.0  # of the last pass
        self._reach = 0.5  # how far a trial cycle lies from the best one towards the bound
        self.leader: Leader | None = None
        self.passes = 0  # that have ended
        self.invalid_draft: Draft | None = None  # the latest, for the annealing to repair

    @property
    def is_in_a_pass(self) -> bool:
        return self._pass is not None

    def step(self, effort_left: float) -> int:
        effort = LAUNCH_EFFORT
        if self._pass is None:
            self._pass = self._next_pass(effort_left)
            effort += _SETUP_EFFORT + _SETUP_EFFORT_A_TASK * self._instance.size
        effort += self._pass.advance(STEP_EFFORT)
        if self._pass.has_ended:
            self._effort_a_row = self._pass.effort / self._pass.width / self._weights.narrowing
            self._bench.evaluations += self._pass.partial_lines
            self._was_full |= self._pass.was_full
            self._take(self._pass.outcome())
            self._pass, self.passes = None, self.passes + 1
        return effort

    def _next_round(self) -> None:
        random = self._bench.random
        if self.passes == 1:
            self._width = _FIRST_WIDTH
            for backward, (family, preset) in itertools.product(
                (False, True), enumerate(self._presets)
            ):
                self._waiting.append((family, replace(preset, backward=backward)))
            if self._bench.random.random() < 0.5:  # so that islands do not all go the same way
                self._waiting[:2] = self._waiting[1::-1]
            self._waiting += [(_DRAWN, random_weights(random)) for _ in range(_RANDOM_PASSES)]
        else:
            if self._was_full:
                self._width = math.ceil(self._width * _WIDENING)
            if self._bench.processor.is_gpu:
                self._width = max(self._width, _GPU_WIDTH)
            self._waiting = self._next_weights()
        self._trials, self._reach, self._was_full = [], max(self._reach, 0.25), False

    def _next_weights(self) -> list[tuple[int, Weights]]:
        """The round's best weights and a variation, and the best of each family that kept up."""
        random, ranked = self._bench.random, sorted(self._trials, key=lambda trial: trial.cost)
        best = ranked[0]
        of_families = {best.family: best.weights}
        for trial in ranked:
            if trial.family != _DRAWN and trial.cost <= best.cost + _KEEPS_UP * self._cycle:
                of_families.setdefault(trial.family, trial.weights)
        if not self._was_full:  # only other weights can help
            of_families = {family: varied(x, random) for family, x in of_families.items()}
            of_families.setdefault(_DRAWN, random_weights(random))
        family = int(random.choice(list(of_families)))
        return [*of_families.items(), (family, varied(of_families[family], random))]

    def _next_pass(self, effort_left: float) -> Pass:
        bench, instance = self._bench, self._instance
        if not self._waiting:
            self._next_round()
        self._family, weights = self._waiting.pop(0)
        self._weights = replace(weights, backward=weights.backward and self._guides.can_mirror)
        self._cycle = self._next_cycle()
        self._width = min(self._width, widest(bench, self._cycle))
        width = self._width
        if self._effort_a_row:  # a pass that cannot end is of no use
            width = int(min(width, effort_left / self._effort_a_row))
        width = max(1, int(width / self._weights.narrowing))
        if bench.width and self.passes:
            width = min(bench.width, widest(bench, self._cycle))
        most = most_workers(instance)
        guide = self._guides.guide(self._weights, self._cycle, most, self._expected_workers())
        return Pass(bench, guide, self._weights.backward, width, bench.processor.is_gpu)

    def _expected_workers(self) -> int:
        instance, incumbents = self._instance, self._bench.incumbents
        if instance.cycle_time is None:
            return (
                min(
                    most_workers(instance),
                    int(instance.operators_needed.sum()) * instance.crews.most,
                )
                or 1
            )
        # Too few would make a pass shy of large crews, which costs more than too many.
        if incumbents.archive.items:
            return _workers(incumbents.archive.items[0])
        return math.ceil(_FIRST_SURPLUS * max(incumbents.bounds.workers, 1))

    def _next_cycle(self) -> float:
        """The given cycle, or else one between the bound and the best so far."""
        instance, incumbents = self._instance, self._bench.incumbents
        given, scale, best = cycle_ticks(instance), float(instance.ticks.scale), incumbents.best
        if best and "cycle_time" in instance.tiers[0]:
            high = math.ceil(best["cycle_time"] * scale - 1e-6) - 1
            low = min(incumbents.bounds.of(best)["cycle_time"] * scale, high)
            return high - int(self._reach * (high - low))
        if instance.cycle_time is not None:
            return given
        least = float(incumbents.bounds.shortest_cycle(self._expected_workers()))
        return math.ceil(max(least, 1) * _FIRST_MARGIN ** (1 + self.passes))

    def _take(self, outcome: Outcome) -> None:
        instance, incumbents = self._instance, self._bench.incumbents
        self._trials.append(Trial(outcome.workers * self._cycle, self._family, self._weights))
        if self.leader is None or outcome.workers < self.leader.outcome.workers:
            self.leader = Leader(outcome, self._weights)
        if not outcome.is_whole:
            self._reach /= 2
        draft = without_gaps(instance, outcome.draft)
        if instance.headcount:
            draft = with_workers(instance, draft, instance.headcount)
        if self._cannot_gain(outcome, draft):
            return
        if not isinstance(incumbents.offer(plan_of(instance, draft)), Entry):
            self.invalid_draft = draft

    def _cannot_gain(self, outcome: Outcome, draft: Draft) -> bool:
        """Whether a draft plainly loses to the best plan, so that it need not be checked."""
        instance, items = self._instance, self._bench.incumbents.archive.items
        if not items:
            return False
        (first, *others) = instance.tiers[0]
        if not others and first in COUNTS and first != "positions" and instance.kind.lines == 1:
            counted = draft.workers if first == "workers" or instance.crews.most == 1 else 0
            is_level = counted == items[0].objectives[first] and instance.size > _CHEAPLY_CHECKED
            return not outcome.is_whole or is_level or counted > items[0].objectives[first]
        return False


def _workers(entry: Entry) -> int:
    return sum(station.get("workers", 1) for station in entry.solution["workstations"]) or 1
