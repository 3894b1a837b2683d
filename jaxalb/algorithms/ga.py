"""The layout report's genetic algorithm: roulette, two-point centre crossover and elitism."""

from dataclasses import dataclass, field

import jax.numpy as jnp

from jaxalb.core import selection
from jaxalb.core.algorithm import DEFAULT_ARCHIVE, STATIC, Algorithm, State, sizes
from jaxalb.core.hashing import Seed, below, many
from jaxalb.core.permutations import Strings, cross, swap_once, two_point_centre
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.scoring import Outline
from jaxalb.core.settings import named_settings, whole
from jaxalb.core.survival import Scored, either, join, survivors, unscored
from jaxalb.core.traced import Rate, as_rate, rate_at


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class GA(Algorithm):
    crossover_rate: Rate
    mutation_rate: Rate
    elite_rate: Rate
    tournament: int | None = field(default=None, metadata=STATIC)

    name = "ga"
    sorts_population = True

    def breed(self, seed: Seed, state: State, outline: Outline) -> Strings:
        wheel_seed, crossover_seed, offset_seed, mutation_seed = many(seed, 4)
        size, now = self.population_size, state.generation
        rows = jnp.arange(size)
        # Tiers have no single fitness, so a string's share of the wheel falls with its place.
        if self.tournament is None:
            chosen = selection.roulette(wheel_seed, size, size)
        else:
            chosen = selection.tournament(wheel_seed, size, size, self.tournament)
        parents = jnp.stack([chosen, chosen[jnp.minimum(rows ^ 1, size - 1)]], 1)
        crossed = rows // 2 < jnp.round(rate_at(self.crossover_rate, now) * size / 2)
        strings = cross(
            two_point_centre, crossover_seed, state.population.strings, parents, crossed
        )
        turn = (rows + below(offset_seed, 0, size)) % size
        mutated = turn < jnp.round(rate_at(self.mutation_rate, now) * size)
        return swap_once(mutation_seed, strings, mutated)

    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        size, parents = self.population_size, state.population
        elite = jnp.arange(size) < jnp.ceil(rate_at(self.elite_rate, state.generation) * size)
        gone = unscored(parents.strings, outline.objectives).score
        pool = join(children, Scored(parents.strings, either(elite, parents.score, gone)))
        return state._replace(population=survivors(pool, outline.tiers, size)[0])


@named_settings
def ga(
    population: int | None = None,
    *,
    crossover_rate: Rate = 0.9,
    mutation_rate: Rate = 0.9,
    elite_rate: Rate = 0.5,
    tournament: int | None = None,
    archive_size: int = DEFAULT_ARCHIVE,
    population_size: int | None = None,
) -> Algorithm:
    """The GA. Each rate is a share of the population.

    `crossover_rate` of the children come from a crossover and `mutation_rate` get one swap. The
    best `elite_rate` of the parents compete with the children. With a `tournament`, a parent
    is the best of so many strings. None is the roulette, or what `solve` chooses.
    """
    return GA(
        *sizes(population, population_size, archive_size),
        as_rate("crossover_rate", crossover_rate),
        as_rate("mutation_rate", mutation_rate),
        as_rate("elite_rate", elite_rate),
        None if tournament is None else whole("tournament", tournament),
    )
