"""Cheap integer hashing: digests, and noise for inner loops where `jax.random` costs too much."""

import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, UInt32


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


def uniform(seed: UInt32[Array, "..."], salt: ArrayLike) -> Float[Array, "..."]:
    """A number in [0, 1) that is exact in float32, and so the same on every backend."""
    return (derive(seed, salt) >> 8).astype(jnp.int32).astype(jnp.float32) * 2.0**-24


def below(seed: UInt32[Array, "..."], salt: ArrayLike, limit: ArrayLike) -> Array:
    """A whole number from 0 to `limit` - 1."""
    return (uniform(seed, salt) * jnp.asarray(limit, jnp.float32)).astype(jnp.int32)
