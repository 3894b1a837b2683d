"""Running passes of the beam from the host, one on each island."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import jax
import numpy as np

from jaxalb.core.backend import on_cpu
from jaxalb.lines.instance.arrays import NEVER, rounded_up
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.beam import Size, advance_beam, first_beam
from jaxalb.lines.search.beam_guide import Guides, Pass
from jaxalb.lines.search.haste import haste_for
from jaxalb.lines.search.partial_plans import PartialPlan
from jaxalb.lines.search.plan_search import PlanSearch

_MANY_CHOICES = 10_000  # of a person for a task, at which samples grow dear
_PARENTS = 16  # in a chunk of the usual width
_FEWEST_CHUNKS, _CHUNKS, _MOST_SAMPLES = 4, 64, 2**18  # of a level
_MOST_BYTES = 2**33
_SLICE_SECONDS = 0.25
_FIRST_SLICE = 2**25  # chain heads visited, over its samples


class Passes:
    def __init__(self, search: PlanSearch, models: list[Model]) -> None:
        self._search, self._guides = search, Guides(search.host, models[0])
        # The beam fills stations whatever the decoder, and needs no objectives.
        form = models[0].form._replace(tiers=(), decoder="fill", capped=True, counted=False)
        self._models = [replace(model, form=form, today=None) for model in models]
        self._heads = models[0].chains.heads.size
        self.usual = 256 if self._heads <= 128 else 128 if self._heads <= 768 else 32
        choices = search.instance.size * search.instance.crews.people
        self.usual = min(self.usual, 64) if choices > _MANY_CHOICES else self.usual
        most = _MOST_BYTES // (_FEWEST_CHUNKS * 64 * (self._heads + models[0].slots))
        samples = self.usual // _PARENTS  # of each parent, in one chunk
        width = search.setup.width.each(self.usual, _CHUNKS, most, samples)
        chunks = int(
            np.clip(min(_MOST_SAMPLES, _FEWEST_CHUNKS * most) // width, _FEWEST_CHUNKS, _CHUNKS)
        )
        self.size = Size(width, width // samples, chunks)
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
        if not on_cpu():
            self.size = replace(self.size, tasks=max(self.size.tasks, self._most_tasks(passes)))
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

    def _most_tasks(self, passes: Sequence[Pass]) -> int:
        """On one station: as many of the shortest as it has room for."""
        instance, times = self._search.instance, self._search.host.relaxation.times[0]
        workers = (1 + instance.kind.sided) * instance.crews.most
        room = workers * max(int(one.target.cycle) for one in passes)
        fitting = int(np.searchsorted(np.sort(times).cumsum(), room, "right"))
        return min(instance.size, rounded_up(fitting + 1, 8, (1, 1.5, 2)))
