"""Discrete particle swarms (after Liao et al. 2007), with one velocity matrix for each swarm."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

from jaxalb.core.algorithm import (
    DEFAULT_ARCHIVE,
    STATIC,
    Algorithm,
    State,
    sizes,
)
from jaxalb.core.backend import map_in_chunks
from jaxalb.core.hashing import Seed, derive, many, uniform
from jaxalb.core.loops import scan
from jaxalb.core.permutations import Strings, random_strings
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.scoring import Outline
from jaxalb.core.settings import named_settings, whole
from jaxalb.core.survival import Scored, join, merit_order, take, unscored
from jaxalb.core.traced import Rate, as_rate, rate_at

_WIDEST_VELOCITY = 60.0  # beyond this, exp overflows in float32


class Swarms(NamedTuple):
    velocity: Float[Array, "swarms entries values"]
    best: Scored


def draw_strings(seed: Seed, velocity: Float[Array, "swarms n n"], count: int) -> Strings:
    """Strings drawn entry by entry, each unused value in proportion to sigmoid(velocity)."""
    swarms, size, _ = velocity.shape
    order_seed, rows_seed = many(seed, 2)
    entries = random_strings(order_seed, 1, size)[0]
    slowness = 1 + jnp.exp(-velocity)
    values = jnp.arange(size, dtype=jnp.int32)[:, None]
    value_mask = (1 << size.bit_length()) - 1

    def chunk(rows: Int[Array, "strings 2"]) -> Strings:
        seeds, swarm = rows[:, 0], rows[:, 1].astype(jnp.int32)

        def draw(used: Array, entry: Array) -> tuple[Array, Array]:
            # A race of exponential clocks. Positive floats sort as their bits do, so the
            # value rides in the low bits and a plain minimum names the winner.
            wait = -jnp.log(uniform(derive(seeds, entry), values) + 2.0**-25)
            bits = lax.bitcast_convert_type(jnp.abs(wait) * slowness[swarm, entry].T, jnp.int32)
            keys = jnp.where(used, jnp.iinfo(jnp.int32).max, bits & ~value_mask | values)
            value = keys.min(0) & value_mask
            return used | (values == value), value

        _, drawn = scan(draw, jnp.zeros((size, len(rows)), bool), entries)
        return jnp.zeros_like(drawn).at[entries].set(drawn).T

    seeds = many(rows_seed, count)
    rows = jnp.column_stack([seeds, jnp.arange(count, dtype=jnp.uint32) % swarms])
    return map_in_chunks(chunk, rows, 16 * size)


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class DPSO(Algorithm):
    swarms: int = field(metadata=STATIC)
    inertia: Rate
    swarm_pull: Rate | None
    global_pull: Rate | None
    velocity_limit: Rate | None

    name = "dpso"

    def extra_bytes(self, outline: Outline) -> int:
        return 24 * self.swarms * outline.size**2  # a few float32 copies of the velocities

    def first_memory(self, seed: Seed, outline: Outline) -> Swarms:
        swarms, size = min(self.swarms, self.population_size), outline.size
        best = unscored(random_strings(seed, swarms, size), outline.objectives)
        return Swarms(jnp.zeros((swarms, size, size), jnp.float32), best)

    def breed(self, seed: Seed, state: State, outline: Outline) -> Strings:
        return draw_strings(seed, state.memory.velocity, self.population_size)

    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        import optax

        velocity, best = state.memory
        swarms, size, _ = velocity.shape
        swarm = jnp.arange(self.population_size) % swarms
        pool = join(children, best)
        order, _ = merit_order(pool, outline.tiers)
        owner = jnp.concatenate([swarm, jnp.arange(swarms)])[order]
        place = jnp.full(swarms, len(order)).at[owner].min(jnp.arange(len(order)))
        best = take(pool, order[place])

        def setting(rate: Rate | None, default: float) -> Any:
            return rate_at(default if rate is None else rate, state.generation)

        # X is the mean of the swarm's 0/1 matrices.
        members = jnp.zeros(swarms).at[swarm].add(1)[:, None, None]
        here = (
            jnp.zeros_like(velocity).at[swarm[:, None], jnp.arange(size), children.strings].add(1)
        )
        local, overall = (
            jax.nn.one_hot(strings, size) - here / members
            for strings in (best.strings, pool.strings[order[0]])
        )
        r1, r2 = uniform(many(seed, 2, swarms, 1, 1))
        pull = setting(self.swarm_pull, 4.0 * size) * r1 * local
        pull += setting(self.global_pull, 1.0 * size) * r2 * overall
        momentum = optax.trace(decay=setting(self.inertia, 1))
        velocity, _ = momentum.update(pull.astype(jnp.float32), optax.TraceState(velocity))
        limit = setting(self.velocity_limit, math.log(size * size / 2 + 2))
        limit = jnp.minimum(limit, _WIDEST_VELOCITY)
        memory = Swarms(jnp.clip(velocity, -limit, limit), best)
        return state._replace(population=children, memory=memory)


@named_settings
def dpso(
    population: int | None = None,
    *,
    swarms: int = 4,
    inertia: Rate = 1.0,
    swarm_pull: Rate | None = None,
    global_pull: Rate | None = None,
    velocity_limit: Rate | None = None,
    archive_size: int = DEFAULT_ARCHIVE,
    population_size: int | None = None,
) -> Algorithm:
    """DPSO: `inertia` is w, `swarm_pull` c1 and `global_pull` c2.

    A pull is spread over n values, so the defaults grow with the string: 4 n and n. The default
    `velocity_limit` leaves about one random draw in each string. The paper has pulls of 0.1.
    """
    return DPSO(
        *sizes(population, population_size, archive_size),
        whole("swarms", swarms),
        as_rate("inertia", inertia),
        as_rate("swarm_pull", swarm_pull, math.inf, optional=True),
        as_rate("global_pull", global_pull, math.inf, optional=True),
        as_rate("velocity_limit", velocity_limit, math.inf, optional=True),
    )
