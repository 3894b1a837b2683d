"""Biogeography-based optimisation over ranked fronts."""

from dataclasses import dataclass, field

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxalb.algorithms import habitats
from jaxalb.core import selection
from jaxalb.core.algorithm import (
    DEFAULT_ARCHIVE,
    STATIC,
    Algorithm,
    State,
    sizes,
)
from jaxalb.core.hashing import Seed, derive, many, uniform
from jaxalb.core.permutations import Strings, swap_entries
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.scoring import Outline
from jaxalb.core.settings import choice, named_settings, whole
from jaxalb.core.survival import Scored, join, survivors
from jaxalb.core.traced import Rate, as_rate, rate_at


def mutation_weights(rates: habitats.Rates) -> Float[Array, " counts"]:
    """The chance of each species count to be the one that mutates."""
    weights = jnp.where(rates.emigration > 0, 1 - rates.probability, 0)
    return weights / weights.sum()


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class BBO(Algorithm):
    migration: str = field(metadata=STATIC)
    mutants: str = field(metadata=STATIC)
    migration_rate: Rate | None
    mutation_rate: Rate | None
    tournament: int | None = field(default=None, metadata=STATIC)

    name = "bbo"
    sorts_population = True

    def first_memory(self, seed: Seed, outline: Outline) -> Int[Array, " strings"]:
        return jnp.ones(self.population_size, jnp.int32)  # the species counts

    def breed(self, seed: Seed, state: State, outline: Outline) -> Strings:
        migration_seed, count_seed, mutation_seed = many(seed, 3)
        counts, strings = state.memory, state.population.strings
        if self.tournament is not None:
            size = self.population_size
            rows = selection.tournament(derive(seed, 3), size, size, self.tournament)
            counts, strings = habitats.species_counts(counts.max() - counts[rows]), strings[rows]
        rates = habitats.rates_by_count(self.migration, counts.max(), self.population_size)
        chance = habitats.entry_rates(rates, self.migration_rate, state.generation)[counts]
        emigration = habitats.emigration_shares(rates, counts)
        strings = habitats.migrate(migration_seed, strings, emigration, chance)
        rate = 2 / outline.size if self.mutation_rate is None else self.mutation_rate
        chance = jnp.full(counts.shape, rate_at(rate, state.generation))
        if self.mutants == "one-count":
            chosen = habitats.draw(mutation_weights(rates), uniform(count_seed))
            chance = jnp.where(counts == chosen, chance, 0)
        return swap_entries(mutation_seed, strings, chance)

    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        pool = join(children, state.population)
        population, ranking = survivors(pool, outline.tiers, self.population_size)
        return state._replace(population=population, memory=habitats.species_counts(ranking.rank))


@named_settings
def bbo(
    population: int | None = None,
    *,
    migration: str = "linear",
    migration_rate: Rate | None = 0.2,
    mutation_rate: Rate | None = None,
    mutants: str = "all",
    tournament: int | None = None,
    archive_size: int = DEFAULT_ARCHIVE,
    population_size: int | None = None,
) -> Algorithm:
    """BBO with `linear` or `sinusoidal` migration.

    An entry immigrates with its string's immigration rate times `migration_rate`, and swaps with
    `mutation_rate` (None: two swaps a string on average). The papers' form is
    `migration_rate=None`, which divides the rates by their sum, with `mutants="one-count"`,
    which mutates the strings of one drawn species count only.

    With a `tournament`, each habitat first takes the best of so many strings. With None each keeps
    its own, unless `solve` chooses a tournament.
    """
    return BBO(
        *sizes(population, population_size, archive_size),
        choice("migration", migration, habitats.MIGRATION_MODELS),
        choice("mutants", mutants, ("all", "one-count")),
        as_rate("migration_rate", migration_rate, optional=True),
        as_rate("mutation_rate", mutation_rate, optional=True),
        None if tournament is None else whole("tournament", tournament),
    )
