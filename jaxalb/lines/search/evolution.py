"""Rounds of a general algorithm for `auto`, whose population is joined by the front's plans."""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int

from jaxalb.core.algorithm import Algorithm, State
from jaxalb.core.problem import Problem, Score
from jaxalb.core.tiers import Tiers
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.kernel.decoding import decode
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.host import string_of
from jaxalb.lines.search.pacing import LONGEST_ROUND, Done, Usage
from jaxalb.lines.search.plan_search import PlanSearch

_POPULATION = 128


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class _Padded(Problem):
    """Its strings have entries for the dummy tasks too, so that lines share compiled code."""

    model: Model

    @property
    def size(self) -> int:
        return self.model.none

    @property
    def tiers(self) -> Tiers:
        return self.model.form.tiers

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        return decode(self.model, strings).score()


def evolve(
    shared: tuple[Algorithm, Model, Array], island: tuple[Array, Int[Array, "strings size"]]
) -> tuple[Plans, Score, Int[Array, "strings size"]]:
    """The population after so many generations: its plans, scores and strings."""
    (algorithm, model, generations), (seed, strings) = shared, island
    problem, key = _Padded(model), jax.random.wrap_key_data(seed, impl="threefry2x32")

    def generation(index: Array, carry: tuple[State, Plans, Score]) -> tuple[State, Plans, Score]:
        state, now = carry[0], jax.random.fold_in(key, index)
        # One more round decodes the survivors, so that the decoder is compiled only once.
        asked = algorithm.ask(now, state, problem)
        strings = jnp.where(index < generations, asked, state.population.strings)
        decoded = decode(model, strings)
        score = decoded.score()
        return algorithm.tell(now, state, strings, score, problem)[0], decoded.plans, score

    state = algorithm.init(key, problem, strings)
    zero = jnp.zeros((model.slots, algorithm.population_size), jnp.int32)
    start = state, Plans(zero, zero, zero > 0, zero), state.population.score
    state, plans, score = lax.fori_loop(0 * generations, generations + 1, generation, start)
    return plans, score, state.population.strings


class EvolutionRounds:
    def __init__(self, search: PlanSearch, model: Model) -> None:
        self._search, self._model, self._strings = search, model, np.zeros(0, np.int32)

    def evolve(self, usage: Usage, tier: int, generation: int) -> Done:
        """One round. A unit is a generation."""
        search, setup, size = self._search, self._search.setup, self._model.none
        assert setup.general is not None
        population, random = setup.population or _POPULATION, setup.random(generation, 0)
        shape, strings = (setup.islands.count, population), self._strings.copy()
        if not len(strings):
            strings = random.permuted(np.tile(np.arange(size, dtype=np.int32), (*shape, 1)), axis=2)
        known = [string_of(x.plan, search.instance.size, size) for x in search.archive.items]
        joining = min(len(known), -(-population // 4))
        strings[:, -joining:] = random.choice(known, (shape[0], joining))
        work = population * size * (4 if self._model.timings else 1)
        generations = usage.affordable(setup.clock, work, LONGEST_ROUND)
        shared = setup.general(population, archive_size=1), self._model, np.int32(generations)
        seeds = random.integers(2**32, size=(shape[0], 2), dtype=np.uint32)
        found = setup.islands.call(evolve, shared, (seeds, strings))
        plans, score, self._strings = setup.islands.fetch(found)
        search.add_scored(plans, score)
        usage.effort = 4 * generations
        return Done(generations + 1, generations * population * shape[0])

    def save(self) -> list[Any]:
        return [self._strings]

    def restore(self, saved: list[Any]) -> None:
        self._strings = np.array(saved[0], np.int32)
