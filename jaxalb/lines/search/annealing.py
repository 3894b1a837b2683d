"""The annealing as a method of `auto`: one walk after another. The kernel is in kernels/annealing/.

A walk cools by accepting an ever smaller share of its uphill moves. After a walk that gains
nothing the next is longer. A walk that lowers a maximum goes on past each success, with a tighter
limit.
"""

import math

from jaxalb.core.errors import warn_of_rejected_plan
from jaxalb.lines.kernels.annealing.arrays import ticks_in_a_unit
from jaxalb.lines.search import rebalancing
from jaxalb.lines.search.beam import BeamSearch
from jaxalb.lines.search.drafts import Draft, draft_of, plan_of
from jaxalb.lines.search.incumbents import Attempt
from jaxalb.lines.search.method import COUNTS, LAUNCH_EFFORT, STEP_EFFORT, Workbench, log_uniform
from jaxalb.lines.search.walkers import Walkers
from jaxalb.lines.search.walks import Terms, Walks

# The share of uphill moves that is accepted at the start of a walk. It is kept while walks arrive,
# and otherwise drawn from a range.
_USUAL_RATE = 0.01
_FIRST_RATES = 0.002, 0.15
# The share at the end, over that at the start. Even loads need exact fits, and so more cold.
_COOLING = 0.1
_COOLINGS_WITH_WEIGHTS = 0.001, 0.1
_FIRST_EFFORT = 20_000  # for each task, of the first walk
_GROWTH, _GROWTH_ON_A_FRONT = 1.6, 1.1  # of the next walk's effort
_FROM_THE_BEAM = 0.4  # of the walks that lower the first count
_CHANGING_LITTLE = 0.8  # of a rebalancing's walks
_LAUNCHES = 8  # at least, in a walk
_SETUP_EFFORT = 300_000


class Annealing:
    """Improves one tier. While no plan is valid, it repairs the beam's latest draft."""

    def __init__(self, bench: Workbench, tier: int, beam: BeamSearch) -> None:
        self._bench, self._instance, self._tier = bench, bench.instance, tier
        self._beam = beam
        self._walks = Walks(bench.instance, bench.random)
        self._rebalancing = rebalancing.Rebalancing(bench.instance, bench.random)
        self._walkers: Walkers | None = None
        self._held: list[float] | None = None  # what the walk's start was worth
        self._effort = float(_FIRST_EFFORT * bench.instance.size)  # of the next walk
        self._length, self._done, self._first_rate = 0.0, 0.0, _USUAL_RATE  # of this one
        self._cooling = _COOLING
        self._stride = 1  # the ticks by which a maximum must fall
        self.walks = 0  # that have ended

    def step(self, effort_left: float) -> int:
        effort = LAUNCH_EFFORT
        if self._walkers and self._held != self._standing():  # another method has overtaken it
            self.report()
            self._walkers = None
        if self._walkers is None:
            self._walkers = self._next_walk(effort_left)
            effort += _SETUP_EFFORT
        walkers = self._walkers
        self._aim_below_the_best(walkers)
        rate = self._first_rate * self._cooling ** (self._done / self._length)
        effort += walkers.advance(rate, int(min(STEP_EFFORT, self._length / _LAUNCHES)))
        self._done += effort
        has_arrived = walkers.is_valid and not walkers.terms.weights
        if has_arrived:
            self.report()
        self._stride = 2 * self._stride if has_arrived else max(1, self._stride // 2)
        if self._done >= self._length or (has_arrived and not self._goes_on(walkers.terms)):
            self._end_walk(walkers, has_arrived)
        return effort

    def report(self) -> None:
        """Offer the plans that the walk has found since the last report."""
        if self._walkers:
            for draft in list(self._walkers.new_drafts()):
                checked = self._bench.incumbents.offer(plan_of(self._instance, draft))
                if isinstance(checked, Attempt):  # the model of a station held it valid
                    warn_of_rejected_plan(checked.faults)
            self._walkers.tell_known_plans()

    def _goes_on(self, terms: Terms) -> bool:
        return terms.lowered is not None and len(self._instance.tiers[self._tier]) == 1

    def _standing(self) -> list[float] | None:
        """The best plan's earlier tiers, and this one if it is a count that walks start from."""
        best, tiers = self._bench.incumbents.best, self._instance.tiers
        if best is None:
            return None
        names = [name for (name,) in tiers[: self._tier]]
        if len(tiers[self._tier]) == 1 and tiers[self._tier][0] in COUNTS:
            names += tiers[self._tier]
        return [best[name] for name in names]

    def _next_walk(self, effort_left: float) -> Walkers:
        incumbents, random = self._bench.incumbents, self._bench.random
        changes_little = rebalancing.suits(self._instance, self._tier) and (
            self.walks == 0 or random.random() < _CHANGING_LITTLE
        )
        if changes_little:
            terms = self._rebalancing.next_walk(incumbents, self._tier)
        elif incumbents.best:
            terms = self._walks.to_improve(incumbents, self._tier, self._beams_lead())
        else:
            draft = self._beam.invalid_draft
            if incumbents.attempt and (draft is None or random.random() < 0.5):
                draft = draft_of(self._instance, incumbents.attempt.plan)
            assert draft is not None
            terms = self._walks.to_repair(draft, self.walks)
        self._held, self._stride, self._done = self._standing(), 1, 0.0
        # What is left after this walk should be worth another.
        self._length = (
            self._effort if effort_left > 2 * self._effort else max(effort_left, STEP_EFFORT)
        )
        if changes_little:  # many short walks, as each finds one point of the front
            first = min(_FIRST_EFFORT * self._instance.size, self._length)
            self._length = log_uniform(random, (first, self._length))
        self._cooling = log_uniform(random, _COOLINGS_WITH_WEIGHTS) if terms.weights else _COOLING
        return Walkers(self._bench, terms)

    def _beams_lead(self) -> Draft | None:
        """Sometimes the beam's best plan, whose last station is light, unless it is behind."""
        leader, best = self._beam.leader, self._bench.incumbents.archive.items[0]
        if self._tier > 0 or leader is None or not leader.outcome.is_whole:
            return None
        is_level = leader.outcome.draft.workers <= draft_of(self._instance, best.plan).workers
        return (
            leader.outcome.draft
            if is_level and self._bench.random.random() < _FROM_THE_BEAM
            else None
        )

    def _aim_below_the_best(self, walkers: Walkers) -> None:
        name, incumbents = walkers.terms.lowered, self._bench.incumbents
        if name is None or incumbents.best is None:
            return
        value = incumbents.best[name] if self._goes_on(walkers.terms) else walkers.terms.caps[name]
        ticks = math.ceil(value * ticks_in_a_unit(self._instance, name) - 1e-6)
        walkers.set_limit(name, ticks - self._stride)

    def _end_walk(self, walkers: Walkers, has_arrived: bool) -> None:
        self.report()
        if not self._bench.incumbents.best:  # it may be the attempt with the fewest faults
            self._bench.incumbents.offer(plan_of(self._instance, walkers.current_draft()))
        if not has_arrived:
            self._first_rate = log_uniform(self._bench.random, _FIRST_RATES)
            is_front = len(self._instance.tiers[self._tier]) > 1
            self._effort *= _GROWTH_ON_A_FRONT if is_front else _GROWTH
        self._walkers, self.walks = None, self.walks + 1
