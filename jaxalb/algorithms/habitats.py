"""What both forms of BBO share: rates by species count, and migration."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxalb.core.hashing import Seed, uniform
from jaxalb.core.jax_releases import searchsorted
from jaxalb.core.permutations import Entries, Strings, at_random_entries, invert, take_value
from jaxalb.core.traced import Rate, rate_at

MIGRATION_MODELS = ("linear", "sinusoidal")


class Rates(NamedTuple):
    """BBO's rates by species count k = 0..P. They are 0 for the counts 0 and above K."""

    immigration: Float[Array, " counts"]
    emigration: Float[Array, " counts"]
    probability: Float[Array, " counts"]  # of the count, in the birth-death chain's steady state


def rates_by_count(model: str, ranks: Int[Array, ""], most: int) -> Rates:
    """The rates for K = `ranks` species counts, in arrays that have room for `most`."""
    k = jnp.arange(most + 2, dtype=jnp.float32)
    n = ranks.astype(jnp.float32) + 1

    def curve(count: Array) -> Array:
        # sin² equals (1 - cos)/2, and keeps its digits near 0.
        return count / n if model == "linear" else jnp.sin(count * jnp.pi / (2 * n)) ** 2

    immigration, emigration = curve(n - k), curve(k)
    steps = jnp.where((k >= 1) & (k <= n), jnp.log(curve(n - k + 1) / emigration), 0)
    probability = jax.nn.softmax(jnp.where(k <= n, jnp.cumsum(steps), -jnp.inf))
    used = (k >= 1) & (k < n)
    return Rates(*(jnp.where(used, x, 0)[:-1] for x in (immigration, emigration, probability)))


def species_counts(rank: Int[Array, " strings"]) -> Int[Array, " strings"]:
    """Each string's species count: K for the best rank that occurs, down to 1 for the worst."""
    occurs = jnp.zeros(2 * rank.shape[0], jnp.int32).at[rank].set(1)
    place = jnp.cumsum(occurs, dtype=jnp.int32)
    return place[-1] + 1 - place[rank]


def entry_rates(rates: Rates, migration_rate: Rate | None, generation: Array) -> Array:
    """The chance that an entry immigrates: the papers' P_in, or the curve times a given rate."""
    if migration_rate is None:
        return rates.immigration / rates.immigration.sum()
    return rates.immigration * rate_at(migration_rate, generation)


def draw(weights: Float[Array, " rows"], chance: Float[Array, "*draws"]) -> Int[Array, "*draws"]:
    """Row numbers drawn in proportion to their weights, from uniform numbers."""
    return _pick(jnp.cumsum(weights), chance)


def _pick(running: Float[Array, " rows"], chance: Array) -> Array:
    row = searchsorted(running, chance * running[-1], side="right")
    return jnp.minimum(row, running.shape[0] - 1)


def emigration_shares(rates: Rates, counts: Int[Array, " strings"]) -> Float[Array, " strings"]:
    """Each string's equal share of the emigration rate of its species count."""
    members = jnp.zeros_like(rates.emigration).at[counts].add(1)
    return rates.emigration[counts] / members[counts]


def migrate(
    seed: Seed,
    strings: Strings,
    emigration: Float[Array, " strings"],
    chance: Float[Array, " strings"],
) -> Strings:
    """BBO's migration: with its string's `chance`, an entry takes the value of another string.

    That string is drawn in proportion to `emigration`. The displaced value fills the gap.
    """
    strings, running = jnp.asarray(strings), jnp.cumsum(emigration)
    chance = jnp.broadcast_to(chance, len(strings))
    rows = jnp.arange(strings.shape[0])

    def act(
        pair: tuple[Strings, Strings], entry: Entries, active: Array, seeds: Array
    ) -> tuple[Strings, Strings]:
        donated = strings[_pick(running, uniform(seeds, 0)), entry]
        return take_value(*pair, entry, jnp.where(active, donated, pair[0][rows, entry]))

    return at_random_entries(seed, chance, strings.shape[1], act, (strings, invert(strings)))[0]
