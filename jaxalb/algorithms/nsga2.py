"""NSGA-II (Deb et al. 2002) with weight mapping crossover."""

from dataclasses import dataclass, field

from jaxalb.core import selection
from jaxalb.core.algorithm import DEFAULT_ARCHIVE, STATIC, Algorithm, State, sizes
from jaxalb.core.hashing import Seed, many, uniform
from jaxalb.core.permutations import Strings, cross, swap_once, weight_mapping
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.scoring import Outline
from jaxalb.core.settings import named_settings, whole
from jaxalb.core.survival import Scored, join, survivors
from jaxalb.core.traced import Rate, as_rate, rate_at


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class NSGA2(Algorithm):
    crossover_rate: Rate
    mutation_rate: Rate
    tournament: int | None = field(default=None, metadata=STATIC)

    name = "nsga2"
    sorts_population = True

    def breed(self, seed: Seed, state: State, outline: Outline) -> Strings:
        tournament_seed, coin_seed, crossover_seed, mutation_seed = many(seed, 4)
        size, now = self.population_size, state.generation
        # The population is sorted by rank and crowding, so the lower row wins a tournament.
        parents = selection.tournament(tournament_seed, size, (size, 2), self.tournament or 2)
        coins = uniform(many(coin_seed, 2, size))
        crossed = coins[0] < rate_at(self.crossover_rate, now)
        strings = cross(weight_mapping, crossover_seed, state.population.strings, parents, crossed)
        return swap_once(mutation_seed, strings, coins[1] < rate_at(self.mutation_rate, now))

    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        pool = join(children, state.population)
        return state._replace(population=survivors(pool, outline.tiers, self.population_size)[0])


@named_settings
def nsga2(
    population: int | None = None,
    *,
    crossover_rate: Rate = 0.9,
    mutation_rate: Rate = 0.9,
    tournament: int | None = None,
    archive_size: int = DEFAULT_ARCHIVE,
    population_size: int | None = None,
) -> Algorithm:
    """NSGA-II. The rates are a child's chances of a crossover and of one swap.

    A parent is the best of `tournament` strings. None is 2, or what `solve` chooses.
    """
    return NSGA2(
        *sizes(population, population_size, archive_size),
        as_rate("crossover_rate", crossover_rate),
        as_rate("mutation_rate", mutation_rate),
        None if tournament is None else whole("tournament", tournament),
    )
