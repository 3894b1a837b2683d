"""Sheds a worker by building one stretch of a plan after another anew (large neighbourhood search).

A plan that is nearly a worker shorter has one light station, its surplus. Each pass of the beam
builds a stretch round that station again, from either end, and its last station is the new surplus.
The stretch is kept if that is no heavier. So the surplus travels along the line and gathers idle
time, until nothing is left of it. On a U it stays at the bend, as only the inner stations are a
line of their own.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import has_bound_tasks, is_listed
from jaxalb.lines.kernels.beam.state import BACK, NONE, PERSON, POSITION, TASK
from jaxalb.lines.kernels.bits import as_bits
from jaxalb.lines.kernels.line import cycle_ticks
from jaxalb.lines.search.beam import BeamSearch
from jaxalb.lines.search.beam_guide import IN_ORDER_WEIGHTS, Guides, Weights, varied
from jaxalb.lines.search.beam_passes import Pass, widest
from jaxalb.lines.search.drafts import BENCH, Draft, draft_of, loads_of, plan_of
from jaxalb.lines.search.method import LAUNCH_EFFORT, STEP_EFFORT, Workbench, log_uniform

_LENGTHS = 6, 80  # of a stretch, in stations
_FIRST_ROWS = 1500.0  # partial lines in one pass: its width times its length
_GROWTH = 1.02  # of those, after each pass that gains nothing
_SETBACK = 0.02  # workers by which a stretch may be worse and still be kept
_SETUP_EFFORT = 300_000


def suits(instance: Instance, tier: int) -> bool:
    """Whether workers are to be shed, and any stretch of stations is a line of its own."""
    counts_workers = instance.tiers[tier] == ("workers",) or (
        instance.crews.most == 1 and instance.tiers[tier] in (("workstations",), ("positions",))
    )
    is_free = not (instance.headcount or is_listed(instance) or has_bound_tasks(instance))
    is_simple = instance.kind.width == 1 and instance.learning_rate == 1
    return tier == 0 and counts_workers and is_free and is_simple and bool(instance.cycle_time)


class Stretch(NamedTuple):
    first: int
    end: int  # the slot after its last
    weights: Weights


class StretchSearch:
    def __init__(self, bench: Workbench, beam: BeamSearch) -> None:
        self._bench, self._instance, self._beam = bench, bench.instance, beam
        self._guides, self._cycle = Guides(bench), cycle_ticks(bench.instance)
        self._draft: Draft | None = None
        self._surplus = 0  # its slot
        self._workers = math.inf  # that the draft needs, with the surplus counted by its load
        self._fewest = math.inf  # of those, so far
        self._weights = IN_ORDER_WEIGHTS  # that gained last
        self._rows = _FIRST_ROWS
        self._running: tuple[Stretch, Pass] | None = None

    def step(self, effort_left: float) -> int:
        effort = LAUNCH_EFFORT
        if self._running is None:
            self._running = self._next_pass(self._best_start())
            effort += _SETUP_EFFORT
        stretch, running = self._running
        effort += running.advance(STEP_EFFORT)
        if running.has_ended:
            self._bench.evaluations += running.partial_lines
            self._take(stretch, running)
            self._running = None
        return effort

    def _best_start(self) -> Draft:
        """Its own draft, unless the beam or the best plan needs fewer workers."""
        leader, items = self._beam.leader, self._bench.incumbents.archive.items
        if leader and leader.outcome.workers < self._fewest:
            draft, self._weights = leader.outcome.draft, leader.weights
            self._adopt(
                draft, 0 if leader.weights.backward else draft.slots - 1, leader.outcome.workers
            )
        if items and items[0].objectives[self._instance.tiers[0][0]] < self._workers:
            draft = draft_of(self._instance, items[0].plan)
            idle = self._crew_sizes(draft) - loads_of(self._instance, draft) / self._cycle
            surplus = draft.slots - 1 if self._instance.kind.folded else int(idle.argmax())
            self._adopt(draft, surplus, draft.workers - max(idle[surplus], 0))
        assert self._draft is not None
        return self._draft

    def _adopt(self, draft: Draft, surplus: int, workers: float) -> None:
        self._draft, self._surplus, self._workers = draft, surplus, workers
        self._fewest = min(self._fewest, workers)

    def _crew_sizes(self, draft: Draft) -> np.ndarray:
        return np.bincount(draft.posts[draft.posts != BENCH], minlength=draft.slots)

    def _next_pass(self, draft: Draft) -> tuple[Stretch, Pass]:
        bench, instance, random = self._bench, self._instance, self._bench.random
        length = min(round(log_uniform(random, _LENGTHS)), draft.slots)
        first = int(np.clip(self._surplus - random.integers(length), 0, draft.slots - length))
        weights = varied(self._weights, random)
        weights = replace(weights, backward=self._guides.can_mirror and random.random() < 0.5)
        stretch = Stretch(first, first + length, weights)
        is_kept = (draft.slot < stretch.first) | (draft.slot >= stretch.end)
        stays = (draft.posts != BENCH) & (
            (draft.posts < stretch.first) | (draft.posts >= stretch.end)
        )
        most = instance.crews.people - int(stays.sum()) if instance.crews.people else NEVER
        guide = self._guides.guide(weights, self._cycle, most, max(1, int(self._workers)))
        guide.kept_tasks = bench.processor.array(as_bits(is_kept))
        if instance.crews.people:
            guide.kept_people = bench.processor.array(as_bits(stays))
        comes_before = draft.slot >= stretch.end if weights.backward else draft.slot < stretch.first
        guide.work_before = int(instance.ticks.up[0, comes_before].sum())
        width = math.ceil(self._rows / length / weights.narrowing)
        width = min(width, widest(bench, self._cycle))
        return stretch, Pass(bench, guide, weights.backward, width, bench.processor.is_gpu)

    def _take(self, stretch: Stretch, ended: Pass) -> None:
        draft, instance = self._draft, self._instance
        assert draft is not None
        is_inside = (stretch.first <= draft.slot) & (draft.slot < stretch.end)
        outside = draft.workers - self._crew_sizes(draft)[stretch.first : stretch.end].sum()
        workers = outside + ended.workers_needed(float(instance.ticks.up[0, is_inside].sum()))
        if workers < self._fewest - 1e-9:
            self._weights = stretch.weights
        elif ended.was_full:
            self._rows *= _GROWTH
        steps = ended.steps()
        is_valid_so_far = self._bench.incumbents.best is not None
        if (
            workers > self._fewest + _SETBACK
            or not len(steps)
            or (is_valid_so_far and not ended.is_whole)
        ):
            return
        draft, surplus = self._spliced(draft, stretch, steps)
        self._adopt(draft, surplus, workers)
        best = self._bench.incumbents.best
        if ended.is_whole and (best is None or draft.workers < best[instance.tiers[0][0]]):
            self._bench.incumbents.offer(plan_of(instance, draft))

    def _spliced(self, draft: Draft, stretch: Stretch, steps: np.ndarray) -> tuple[Draft, int]:
        """The draft with the stretch as the steps have it, and the slot that they built last."""
        first, end, backward = stretch.first, stretch.end, stretch.weights.backward
        length = int(steps[:, POSITION].max()) + 1
        slots = first + (length - 1 - steps[:, POSITION] if backward else steps[:, POSITION])
        last_built, shift = first if backward else first + length - 1, first + length - end
        is_inside = (first <= draft.slot) & (draft.slot < end)
        # Tasks that the pass has left over join its last station.
        slot = np.where(is_inside, last_built, draft.slot + shift * (draft.slot >= end))
        back = draft.back & ~is_inside
        is_task = steps[:, TASK] != NONE
        slot[steps[is_task, TASK]], back[steps[is_task, TASK]] = (
            slots[is_task],
            steps[is_task, BACK],
        )
        is_freed = (first <= draft.posts) & (draft.posts < end)
        posts = np.where(is_freed, BENCH, draft.posts + shift * (draft.posts >= end))
        if self._instance.crews.people:
            posts[steps[~is_task, PERSON]] = slots[~is_task]
        else:
            posts = np.concatenate([posts[posts != BENCH], slots[~is_task]])
        spliced = draft._replace(slots=draft.slots + shift, slot=slot, back=back, posts=posts)
        if self._bench.line.ordered:
            spliced = spliced._replace(
                order=_with_order(draft.order, steps[is_task, TASK], backward)
            )
        return spliced, last_built


def _with_order(order: np.ndarray, built: np.ndarray, backward: bool) -> np.ndarray:
    """An order of work with the tasks of a pass as it built them, and its leftovers after those."""
    others = order[~np.isin(order, built)]
    return np.concatenate([others, built[::-1]] if backward else [built, others])
