"""Running passes of the beam from the host, one on each island."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import jax
import numpy as np

from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.beam import Size, advance_beam, first_beam
from jaxalb.lines.search.beam_guide import Guides, Pass
from jaxalb.lines.search.haste import haste_for
from jaxalb.lines.search.partial_plans import PartialPlan
from jaxalb.lines.search.plan_search import PlanSearch

_MANY_CHOICES = 10_000  # of a person for a task, at which samples grow dear
_SLICE_SECONDS = 0.25
_FIRST_SLICE = 2**25  # chain heads visited, over its samples


class Passes:
    def __init__(self, search: PlanSearch, models: list[Model]) -> None:
        self._search, self._guides = search, Guides(search.host, models[0])
        # The beam fills stations whatever the decoder, and needs no objectives.
        form = models[0].form._replace(tiers=(), decoder="fill", capped=True, counted=False)
        self._models = [replace(model, form=form, today=None) for model in models]
        self._heads = models[0].chains.heads.size
        self.size = Size(256 if self._heads <= 128 else 128 if self._heads <= 768 else 32)
        if search.instance.size * search.instance.crews.people > _MANY_CHOICES:
            self.size = Size(min(self.size.width, 64))
        self.typed = self._guides.typed
        self._beam: Any = None

    def run(self, passes: Sequence[Pass], chunks: int, generation: int) -> list[PartialPlan] | None:
        """How far each pass came, or None if the time ran out. Whole plans join the search."""
        setup, model = self._search.setup, self._models[0]
        islands, clock = setup.islands, setup.clock
        seeds = setup.random(generation, 1).integers(2**32, size=len(passes), dtype=np.uint32)
        pairs = []
        for one, seed in zip(passes, seeds, strict=True):
            whole = self._models[one.backward].with_time(unit=np.int32(one.target.cycle))
            guide = self._guides.guide(whole, one, chunks, seed)
            pairs.append((one.start.remainder(whole, one.backward), guide))
        each = islands.spread(jax.tree.map(lambda *x: np.stack(x), *pairs))
        if self._beam is None:
            shapes = jax.eval_shape(first_beam, *pairs[0], self.size)
            self._beam = jax.tree.map(lambda x: np.zeros((len(passes), *x.shape), x.dtype), shapes)
        levels, fresh = max(1, _FIRST_SLICE // (chunks * self.size.width * self._heads)), True
        haste = haste_for(self._search.instance.size)
        while True:
            began, shared = clock.spent(), (self.size, np.bool(fresh), np.int32(levels))
            self._beam, found = islands.call(advance_beam, shared, (*each, self._beam), haste=haste)
            running, *outcomes, crews = islands.fetch(found)
            if not running.any():
                break
            if generation and not clock.left():
                return None
            pace = _SLICE_SECONDS / max(clock.spent() - began, 1e-3)
            levels, fresh = min(NEVER, max(1, int(levels * pace))), False
        grown = []
        for one, placed, broken, steps in zip(passes, *outcomes, strict=True):
            grown.append(one.start.grown(model, np.asarray(steps[:placed]), one.backward))
            if not grown[-1].free.any():
                plan = grown[-1].plan()
                if crews is not None:
                    hired = np.asarray(crews[len(grown) - 1])[:, : plan.position.max()]
                    plan = plan._replace(crew=hired[:, ::-1] if one.backward else hired)
                self._search.add(plan, sure=not broken)
        return grown
