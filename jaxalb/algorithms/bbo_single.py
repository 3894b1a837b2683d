"""The layout report's BBO: strings in one order of merit, each replaced only by a better child."""

from dataclasses import dataclass, field

import jax.numpy as jnp

from jaxalb.algorithms import habitats
from jaxalb.core.algorithm import DEFAULT_ARCHIVE, STATIC, Algorithm, State, sizes
from jaxalb.core.hashing import Seed, many, uniform
from jaxalb.core.permutations import Strings, swap_once
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.ranking import beats
from jaxalb.core.scoring import Outline
from jaxalb.core.settings import choice, named_settings
from jaxalb.core.survival import Scored, either, survivors
from jaxalb.core.traced import Rate, as_rate, rate_at


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class SingleBBO(Algorithm):
    migration: str = field(metadata=STATIC)
    mutation_form: str = field(metadata=STATIC)
    modification_rate: Rate
    migration_rate: Rate | None
    mutation_rate: Rate

    name = "bbo_single"

    def breed(self, seed: Seed, state: State, outline: Outline) -> Strings:
        coin_seed, migration_seed, mutation_seed = many(seed, 3)
        size, now = self.population_size, state.generation
        counts = jnp.arange(size, 0, -1)
        rates = habitats.rates_by_count(self.migration, jnp.int32(size), size)
        coins = uniform(many(coin_seed, 2, size))
        chance = habitats.entry_rates(rates, self.migration_rate, now)[counts]
        chance = jnp.where(coins[0] < rate_at(self.modification_rate, now), chance, 0)
        strings = state.population.strings
        emigration = habitats.emigration_shares(rates, counts)
        strings = habitats.migrate(migration_seed, strings, emigration, chance)
        own, most = rates.probability[counts], rates.probability.max()
        share = (1 - own) / most if self.mutation_form == "report" else 1 - own / most
        return swap_once(
            mutation_seed, strings, coins[1] < rate_at(self.mutation_rate, now) * share
        )

    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        better = beats(children.score, state.population.score, outline.tiers)
        pool = either(better | (state.generation == 0), children, state.population)
        return state._replace(population=survivors(pool, outline.tiers, self.population_size)[0])


@named_settings
def bbo_single(
    population: int | None = None,
    *,
    modification_rate: Rate = 0.9,
    mutation_rate: Rate = 0.1,
    mutation_form: str = "report",
    migration: str = "linear",
    migration_rate: Rate | None = None,
    archive_size: int = DEFAULT_ARCHIVE,
    population_size: int | None = None,
) -> Algorithm:
    """The single-objective BBO. With several objectives, a child must dominate its parent.

    `modification_rate` is P_mod, the share of the strings that migrate. `mutation_rate` is m_max:
    string k gets one swap with chance m_max (1 - P_k) / P_max in the form `report`, and
    m_max (1 - P_k / P_max) in the form `simon`. `migration_rate` is as in `bbo`.
    """
    return SingleBBO(
        *sizes(population, population_size, archive_size, default=128),
        choice("migration", migration, habitats.MIGRATION_MODELS),
        choice("mutation_form", mutation_form, ("report", "simon")),
        as_rate("modification_rate", modification_rate),
        as_rate("migration_rate", migration_rate, optional=True),
        as_rate("mutation_rate", mutation_rate),
    )
