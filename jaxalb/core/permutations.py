"""Operators on whole populations of permutations. None of them sorts."""

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int, PRNGKeyArray

from jaxalb.core.backend import map_in_chunks
from jaxalb.core.hashing import below

Strings = Int[Array, "strings size"]


def random_strings(key: PRNGKeyArray, count: int, size: int) -> Strings:
    """Uniform permutations, by the inside-out shuffle of Fisher and Yates."""

    def shuffle(seeds: Array) -> Strings:
        rows = jnp.arange(seeds.shape[0])

        def insert(entry: Array, strings: Strings) -> Strings:
            other = below(seeds[:, 0], entry, entry + 1)
            strings = strings.at[:, entry].set(strings[rows, other])
            return strings.at[rows, other].set(entry.astype(jnp.int32), unique_indices=True)

        return lax.fori_loop(0, size, insert, jnp.zeros((seeds.shape[0], size), jnp.int32))

    return map_in_chunks(shuffle, jax.random.bits(key, (count, 1), jnp.uint32), 4 * size)


def invert(strings: Strings) -> Strings:
    """For each value, the entry that holds it."""
    count, size = strings.shape
    entries = jnp.broadcast_to(jnp.arange(size, dtype=strings.dtype), strings.shape)
    rows = jnp.arange(count)[:, None]
    return jnp.zeros_like(strings).at[rows, strings].set(entries, unique_indices=True)
