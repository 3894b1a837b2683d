"""Passes of the beam from the host, one on each island."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Float

from jaxalb.core.search import Setup
from jaxalb.lines.model import NEVER, Model
from jaxalb.lines.search.beam import Outcome, Size, advance_beam, first_beam
from jaxalb.lines.search.partial import Recipe
from jaxalb.lines.search.recipes import Aim, Recipes, Taste
from jaxalb.lines.search.stems import Stem
from jaxalb.lines.spec import Spec

BRIEF_TASKS, _BRIEF_ROUNDS = 31, 3
_SLICE_SECONDS = 0.25
_FIRST_SLICE = 2**25  # lanes visited, over its samples


class Pass(NamedTuple):
    aim: Aim
    taste: Taste
    stem: Stem
    blame: Float[np.ndarray, " tasks"]  # how often each task was left over lately


class Passes:
    def __init__(self, spec: Spec, models: tuple[Model, Model | None], setup: Setup) -> None:
        self._spec, self._setup = spec, setup
        # The beam fills benches whatever the decoder, and needs no objectives.
        form = models[0].form._replace(tiers=(), decoder="fill", capped=True, counted=False)
        self._models = [dataclasses.replace(m, form=form, today=None) for m in models if m]
        self._lanes = models[0].lanes.heads.size
        width = 256 if self._lanes <= 128 else 128 if self._lanes <= 768 else 32
        self.size = Size(width, width, 64)
        self._recipes = Recipes(spec, self.size)
        self._beam: Any = None

    @property
    def can_mirror(self) -> bool:
        return len(self._models) > 1

    @property
    def can_resume(self) -> bool:
        """Whether what a stem leaves is a line of its own."""
        return self._spec.shape.lines == 1 and not (self._models[0].ruled or self._spec.learns)

    def run(self, passes: Sequence[Pass], chunks: int, generation: int) -> list[Stem] | None:
        """How far each pass came, or None if the time ran out."""
        islands, clock = self._setup.islands, self._setup.clock
        seeds = self._setup.random(generation, 1).integers(2**32, size=len(passes), dtype=np.uint32)
        pairs = [self._prepared(*x, chunks) for x in zip(passes, seeds, strict=True)]
        each = islands.spread(jax.tree.map(lambda *x: np.stack(x), *pairs))
        if self._beam is None:
            shapes = jax.eval_shape(first_beam, *pairs[0], self.size)
            self._beam = jax.tree.map(lambda x: np.zeros((len(passes), *x.shape), x.dtype), shapes)
        levels, fresh = max(1, _FIRST_SLICE // (chunks * self.size.chunk * self._lanes)), True
        # Most short lines are done after a few narrow passes, sooner than good code is compiled.
        brief = (
            generation < _BRIEF_ROUNDS and self._spec.size <= BRIEF_TASKS and not self._spec.learns
        )
        while True:
            began = clock.spent()
            shared = self.size, np.bool(fresh), np.int32(levels)
            self._beam, on_device = islands.call(
                advance_beam, shared, (*each, self._beam), brief=brief
            )
            outcome: Outcome = islands.fetch(on_device)
            if not outcome.running.any():
                break
            if generation and not clock.left():
                return None
            pace = _SLICE_SECONDS / max(clock.spent() - began, 1e-3)
            levels, fresh = min(NEVER, max(1, int(levels * pace))), False
        return [
            stem.grown(self._models[0], np.asarray(trail[:placed]), taste.mirrored)
            for (_, taste, stem, _), placed, trail in zip(
                passes, outcome.placed, outcome.trail, strict=True
            )
        ]

    def _prepared(self, one: Pass, seed: np.uint32, chunks: int) -> tuple[Model, Recipe]:
        aim, taste, stem, blame = one
        model = dataclasses.replace(self._models[taste.mirrored], cycle=np.int32(aim.cycle))
        limits = zip(aim[1:3], (stem.workstations, stem.positions), strict=True)
        workstations, positions = (
            most if most == NEVER else max(1, most - used) for most, used in limits
        )
        aim = aim._replace(workstations=workstations, positions=positions)
        recipe = self._recipes.write(model, stem.free, blame, aim, taste, chunks, seed)
        return stem.remainder(model, taste.mirrored), recipe
