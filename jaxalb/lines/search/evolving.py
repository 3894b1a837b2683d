"""A general algorithm on a padded line, started from known plans."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int

from jaxalb.core.algorithm import Algorithm, State
from jaxalb.core.problem import Problem, Score
from jaxalb.core.tiers import Tiers
from jaxalb.lines.decoding import decode
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.objectives import tally_decoded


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
        return tally_decoded(self.model, decode(self.model, strings)).score()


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
        score = tally_decoded(model, decoded).score()
        return algorithm.tell(now, state, strings, score, problem)[0], decoded.plans, score

    state = algorithm.init(key, problem, strings)
    zero = jnp.zeros((model.slots, algorithm.population_size), jnp.int32)
    start = state, Plans(zero, zero, zero > 0, zero), state.population.score
    state, plans, score = lax.fori_loop(0 * generations, generations + 1, generation, start)
    return plans, score, state.population.strings
