"""Choosing parents from a population that is sorted, best first."""

import jax.numpy as jnp
from jaxtyping import Array, Int

from jaxalb.core.hashing import Seed, below, many, uniform
from jaxalb.core.settings import whole


def tournament(
    seed: Seed, population: int, shape: int | tuple[int, ...], size: int = 2
) -> Int[Array, "*shape"]:
    """Rows of a sorted population, each the best of `size` that are drawn with replacement.

    The winner's place has a known distribution, so a large tournament costs no more than a small.
    """
    shape = (shape,) if isinstance(shape, int) else shape
    if whole("the tournament's size", size) <= 2:
        return below(many(seed, size, *shape), 0, population).min(0)
    place = -jnp.expm1(jnp.log1p(-uniform(many(seed, *shape))) / size)
    return jnp.minimum((population * place).astype(jnp.int32), population - 1)


def roulette(seed: Seed, population: int, shape: int | tuple[int, ...]) -> Int[Array, "*shape"]:
    """Rows of a sorted population, by a wheel whose shares fall evenly from first to last."""
    shape = (shape,) if isinstance(shape, int) else shape
    spin = 1 - jnp.sqrt(1 - uniform(many(seed, *shape)))
    return jnp.minimum((population * spin).astype(jnp.int32), population - 1)
