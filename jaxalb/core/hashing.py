"""Cheap integer hashing: digests, and random draws that follow from a key.

Each call of `jax.random` costs a CPU much more to compile and to run than these few operations.
"""

import math

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float, PRNGKeyArray, UInt32

Seed = UInt32[Array, ""]


def scramble(value: ArrayLike) -> UInt32[Array, "..."]:
    """A bijection of 32-bit words in which every input bit reaches every output bit."""
    word = jnp.asarray(value).astype(jnp.uint32)
    # The multipliers are those of MurmurHash3's finalizer.
    word = (word ^ (word >> 16)) * jnp.uint32(0x85EBCA6B)
    word = (word ^ (word >> 13)) * jnp.uint32(0xC2B2AE35)
    return word ^ (word >> 16)


def derive(seed: UInt32[Array, "..."], salt: ArrayLike) -> UInt32[Array, "..."]:
    """A fresh word for each pair of a scrambled seed and a small integer."""
    return scramble(seed + (jnp.asarray(salt).astype(jnp.uint32) + 1) * jnp.uint32(0x9E3779B9))


def seeds_of(key: PRNGKeyArray, count: int) -> list[Seed]:
    """An array of independent seeds from a JAX key of any kind."""
    seed = jnp.uint32(0)
    for word in jax.random.key_data(key):
        seed = scramble(seed * jnp.uint32(0x01000193) + word + 1)
    return [derive(seed, index) for index in range(count)]


def many(seed: Seed | PRNGKeyArray, *shape: int) -> UInt32[Array, "..."]:
    """An array of seeds from one, or from a JAX key."""
    if jnp.ndim(seed) == 1 or jax.dtypes.issubdtype(jnp.result_type(seed), jax.dtypes.prng_key):
        (seed,) = seeds_of(seed, 1)
    return derive(seed, jnp.arange(math.prod(shape), dtype=jnp.uint32).reshape(shape))


def uniform(seed: UInt32[Array, "..."], salt: ArrayLike = 0) -> Float[Array, "..."]:
    """A number in [0, 1) that is exact in float32, and so the same on every backend."""
    return (derive(seed, salt) >> 8).astype(jnp.int32).astype(jnp.float32) * 2.0**-24


def split(seed: Seed | PRNGKeyArray, count: int = 2) -> UInt32[Array, " count"]:
    """Independent seeds from a seed or a JAX key. Give each to one operator."""
    return many(seed, count)


def coins(seed: Seed | PRNGKeyArray, count: int, chance: ArrayLike) -> Bool[Array, " count"]:
    """So many booleans, each true with this chance."""
    return uniform(many(seed, count)) < chance


def below(seed: UInt32[Array, "..."], salt: ArrayLike, limit: ArrayLike) -> Array:
    """A whole number from 0 to `limit` - 1."""
    return (uniform(seed, salt) * jnp.asarray(limit, jnp.float32)).astype(jnp.int32)
