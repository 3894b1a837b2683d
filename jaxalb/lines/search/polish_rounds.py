"""Rounds for `auto` that start from the plans found so far: annealing, and a general algorithm."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import jax
import numpy as np

from jaxalb.lines.host import string_of
from jaxalb.lines.lanes import rounded_up
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.search.annealing import Floor, anneal
from jaxalb.lines.search.evolving import evolve
from jaxalb.lines.search.front import PlanSearch
from jaxalb.lines.search.pacing import Arm, Done
from jaxalb.lines.search.walks import draw_walks

_LONGEST_ROUND = 0.6  # seconds: these rounds cannot be interrupted
_POPULATION = 128
_STEP_OVERHEAD = 250  # what a step of annealing costs however small it is, in tasks placed


class PolishRounds:
    def __init__(self, search: PlanSearch, model: Model) -> None:
        self._search, self._setup, self._spec = search, search.setup, search.spec
        self._model = model
        self._strings = np.zeros(0, np.int32)

    @cached_property
    def _shared(self) -> Model:
        return self._setup.islands.share(self._model)

    def anneal(self, arm: Arm, tier: int, generation: int) -> Done:
        """A unit is a batch of steps that is short on a long line."""
        slots, islands = self._model.slots, self._setup.islands.count
        starts = self._starts()
        span = self._positions(tier, max(int(plan.position.max()) for plan, _ in starts))
        count = 64 if slots <= 64 else 32 if slots <= 2048 else 8
        random = self._setup.random(generation, 0)
        each = [
            draw_walks(random, starts, self._spec.tiers, tier, count, slots, span)
            for _ in range(islands)
        ]
        unit_steps = max(2, min(100, 2**14 // slots))
        work = unit_steps * (_STEP_OVERHEAD + count * slots / (4 if self._model.ordered else 40))
        units = arm.affordable(self._setup.clock, work, _LONGEST_ROUND)
        floor = Floor(rounded_up(span[1] + 1, 16) - 1)
        shared = self._shared, floor, np.int32(units * unit_steps + 1)
        stacked = jax.tree.map(lambda *x: np.stack(x), *each)
        self._search.offer_scored(*self._call(anneal, shared, stacked))
        arm.effort = 2 * units
        return Done(units, units * unit_steps * count * islands)

    def _starts(self) -> list[tuple[Plans, dict[str, float]]]:
        search, host = self._search, self._search.host
        starts = [(entry.plan, entry.objectives) for entry in search.front]
        for plan, copies in [
            (search.attempt and search.attempt[0], not starts),
            (host.today, 1 + len(starts) // 2),
        ]:
            if plan is not None and copies:
                starts += [(plan, host.writer.write(plan)[0]["objectives"])] * copies
        return starts

    def _positions(self, tier: int, used: int) -> tuple[int, int]:
        """The fewest and the most positions that walks may be held to."""
        spec, best = self._spec, self._search.best()
        if spec.stations:
            return spec.stations, spec.stations
        settling = ["positions", "workstations"][: 1 + (spec.shape.width == 1)]
        for (name,) in spec.tiers[:tier]:
            if best and name in settling:
                return int(best[name]), int(best[name])
        fewest = self._search.host.bounds.counts[1]
        return fewest, max(fewest, min(used + 2, spec.size))

    def evolve(self, arm: Arm, tier: int, generation: int) -> Done:
        """A unit is a generation. The population lives on, joined by the front's plans."""
        setup, spec, size = self._setup, self._spec, self._model.none
        assert setup.general is not None
        population, random = setup.population or _POPULATION, setup.random(generation, 0)
        shape = setup.islands.count, population
        if not len(self._strings):
            self._strings = random.permuted(
                np.tile(np.arange(size, dtype=np.int32), (*shape, 1)), axis=2
            )
        known = np.stack([string_of(entry.plan, spec.size, size) for entry in self._search.front])
        strings, joining = self._strings.copy(), min(len(known), -(-population // 4))
        strings[:, -joining:] = random.choice(known, (shape[0], joining))
        work = population * size * (4 if self._model.ordered else 1)
        generations = arm.affordable(setup.clock, work, _LONGEST_ROUND)
        algorithm = setup.general(population, archive_size=1)
        shared = algorithm, self._shared, np.int32(generations)
        seeds = random.integers(2**32, size=(shape[0], 2), dtype=np.uint32)
        plans, score, self._strings = self._call(evolve, shared, (seeds, strings))
        self._search.offer_scored(plans, score)
        arm.effort = 4 * generations
        return Done(generations + 1, generations * population * shape[0])

    def _call(self, function: Any, shared: Any, each: Any) -> Any:
        return self._setup.islands.fetch(self._setup.islands.call(function, shared, each))

    def save(self) -> dict[str, np.ndarray]:
        return {"strings": self._strings}

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self._strings = saved["strings"]
