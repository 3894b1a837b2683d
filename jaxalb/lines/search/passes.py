"""Passes of the beam from the host: drawing their recipes, running them, and reading their plans."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import jax
import numpy as np

from jaxalb.core.search import Setup
from jaxalb.lines.frontier import NODE, PRIORITIES
from jaxalb.lines.model import NEVER, Model, Plans
from jaxalb.lines.search.beam import PARENTS, Size, advance_beam, first_beam
from jaxalb.lines.search.sampling import OPENS_BIT, POSITION_BIT, SIDE_BIT, Recipe
from jaxalb.lines.spec import Spec

_SLICE_SECONDS = 0.25


class Aim(NamedTuple):
    """What a pass must achieve. Times are in ticks."""

    cycle: int
    workstations: int = NEVER
    positions: int = NEVER
    exactly: bool = False
    spread: float = 0.0  # above 0 to even the loads, about this far from the mean
    strict: bool = False


class Taste(NamedTuple):
    """How a pass chooses. Work is counted in cycles."""

    mirrored: float
    urgency: float  # priority for the work that waits for a task, against its own time
    noise: float
    length_bonus: float  # merit for the square of a task's time
    opening_bonus: float  # merit for the work that waits for a task
    snug: float  # in idle times that a workstation may have
    breadth: float  # samples for each partial line
    wage: float
    wild: float


def draw_taste(random: np.random.Generator, spec: Spec, mirrored: bool) -> Taste:
    def between(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    return Taste(
        mirrored,
        urgency=between(0.003, 0.3),
        noise=between(0.3, 3),
        length_bonus=between(0.003, 0.3),
        opening_bonus=between(0.0003, 0.03),
        snug=between(0.5, 3),
        breadth=between(24, 96),
        wage=random.uniform(0.6, 1),
        wild=between(0.03, 0.4),
    )


class Passes:
    def __init__(self, spec: Spec, models: tuple[Model, Model | None], setup: Setup) -> None:
        self._spec, self._setup = spec, setup
        # The beam fills benches whatever the decoder, and needs no objectives.
        self._models = [
            dataclasses.replace(
                model,
                form=model.form._replace(tiers=(), decoder="fill", capped=True, counted=False),
                today=None,
            )
            for model in models
            if model is not None
        ]
        self._times = spec.ticks.up[0].astype(float)
        graphs = (spec.graph.mirror, spec.graph)
        self._waiting = [graph.before(self._times) for graph in graphs]
        lanes = models[0].lanes.heads.size
        width = 256 if lanes <= 128 else 128 if lanes <= 768 else 32
        self.size = Size(width, width, 64)
        self._beam: object = None

    @property
    def can_mirror(self) -> bool:
        return len(self._models) > 1

    def run(
        self, aims: Sequence[Aim], tastes: Sequence[Taste], chunks: int, generation: int
    ) -> tuple[list[Plans], float] | None:
        """The plans that met their aims, and the share of a whole pass run; None if out of time."""
        islands, clock = self._setup.islands, self._setup.clock
        seeds = self._setup.random(generation, 1).integers(2**32, size=len(aims), dtype=np.uint32)
        pairs = [self._prepared(*x, chunks) for x in zip(aims, tastes, seeds, strict=True)]
        each = islands.spread(jax.tree.map(lambda *x: np.stack(x), *pairs))
        if self._beam is None:
            shapes = jax.eval_shape(first_beam, self._models[0], self.size)
            self._beam = jax.tree.map(lambda x: np.zeros((len(aims), *x.shape), x.dtype), shapes)
        levels, fresh = (
            max(1, 2**22 // (chunks * self.size.chunk * self._models[0].slots // 8)),
            True,
        )
        while True:
            began = clock.spent()
            shared = self.size, np.bool(fresh), np.int32(levels)
            self._beam, outcome = islands.call(advance_beam, shared, (*each, self._beam))
            outcome = islands.fetch(outcome)
            if not outcome.running.any():
                break
            if generation and not clock.left():
                return None
            pace = _SLICE_SECONDS / max(clock.spent() - began, 1e-3)
            levels, fresh = min(NEVER, max(1, int(levels * pace))), False
        ends = zip(outcome.placed, outcome.trail, tastes, strict=True)
        plans = [
            self._plan(trail, taste) for placed, trail, taste in ends if placed == self._spec.size
        ]
        return plans, max(1, int(outcome.placed.max())) / self._spec.size

    def _mirrored(self, taste: Taste) -> bool:
        return self.can_mirror and bool(taste.mirrored)

    def _prepared(
        self, aim: Aim, taste: Taste, seed: np.uint32, chunks: int
    ) -> tuple[Model, Recipe]:
        spec, shape = self._spec, self._spec.shape
        mirrored = self._mirrored(taste)
        model = dataclasses.replace(self._models[mirrored], cycle=np.int32(aim.cycle))
        work = self._times.sum()
        load = max(1.0, min(aim.cycle, work / aim.workstations if aim.spread else work))
        times = self._times / load
        waiting = [x / load for x in (self._waiting if shape.folded else [self._waiting[mirrored]])]
        ranks = [times + taste.urgency * x for x in waiting]
        bonus = taste.length_bonus * times**2
        if not shape.folded:
            bonus += taste.opening_bonus * times * waiting[0]
        if model.fixed is not None:
            due = np.asarray(model.fixed.hurry).reshape(-1, model.slots)[:, : spec.size]
            soon = np.where(due < NEVER, 1 / np.sqrt(due), 0)
            ranks = [rank + 10 * taste.wild * x for rank, x in zip(ranks, soon, strict=True)]
            bonus += taste.wild * (times + 0.01) * soon.max(0)
        if model.together is not None:
            bonus += (
                taste.wild * (times + 0.05) * (np.asarray(model.together.group)[: spec.size] > 0)
            )
        noise = taste.noise * max(times.max(), 1e-3)
        steps = (PRIORITIES - 1) / (max(rank.max() for rank in ranks) + noise)
        benches = min(aim.workstations, aim.positions * shape.workers)
        idle = max(0, aim.cycle - work / benches) if benches < NEVER else 0.01 * load
        spare = model.slots - spec.size
        intricate = spec.learns or model.ruled or shape.sided
        recipe = Recipe(
            seed=seed,
            groups=np.int32(
                np.clip(
                    round(chunks * self.size.chunk / taste.breadth / PARENTS),
                    1,
                    min(chunks, self.size.width // PARENTS),
                )
            ),
            chunks=np.int32(chunks),
            rank=np.concatenate([np.pad(rank * steps, (0, spare)) for rank in ranks]).astype(
                np.int32
            ),
            noise=np.int32(noise * steps),
            value=np.pad(bonus if aim.spread else times + bonus, (0, spare)).astype(np.float32),
            jitter=np.float32(1e-5),
            snug=np.int32(min(taste.snug * (aim.spread / 4 or idle), load / 8)),
            wild=np.float32(taste.wild if intricate else 0),
            typical=np.int32(np.ceil(spec.size * min(1, load * (1 + shape.sided) / max(work, 1)))),
            wage=np.float32(0 if aim.spread else taste.wage),
            rent=np.float32(taste.wild * (1 if aim.positions < NEVER else 0.05)),
            workstations=np.int32(aim.workstations),
            positions=np.int32(aim.positions),
            exactly=np.bool(aim.exactly),
            spread=np.float32(aim.spread),
            strict=np.bool(aim.strict),
        )
        return model, recipe

    def _plan(self, trail: np.ndarray, taste: Taste) -> Plans:
        spec, shape, slots = self._spec, self._spec.shape, len(trail)
        steps = trail[: spec.size]
        back, task = np.divmod(steps & NODE, slots)
        starts = np.flatnonzero(steps >> OPENS_BIT & 1)
        bench = np.cumsum(steps >> OPENS_BIT & 1) - 1
        position = np.maximum.reduceat(steps >> POSITION_BIT, starts)[bench]
        worker = steps >> SIDE_BIT & 1
        if shape.lines > 1:
            line = np.array(spec.line_of)[task]
            worker = np.minimum.reduceat(np.where(back, 3 - line, line), starts)[bench]
        by_task = np.argsort(task)
        if self._mirrored(taste):
            position, task = position.max() + 1 - position, task[::-1]
        return Plans(position[by_task], worker[by_task], back[by_task] > 0, task)
