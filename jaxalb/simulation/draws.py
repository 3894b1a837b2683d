"""Gamma variates with no loop."""

import math

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, UInt32

from jaxalb.core.hashing import derive

_TRIES = 3  # all fail at most once in 8,000 draws, which then take their mean
_LEAST_CV = 1e-6


def _open_uniform(seeds: UInt32[Array, "..."], salt: int) -> Float[Array, "..."]:
    return ((derive(seeds, salt) >> 9).astype(jnp.int32).astype(jnp.float32) + 0.5) * 2.0**-23


def gamma_factors(seeds: UInt32[Array, "..."], cv: Float[Array, "..."]) -> Float[Array, "..."]:
    """Variates of mean 1 and deviation `cv`, by the method of Marsaglia and Tsang (2000)."""
    shape = jnp.maximum(cv, _LEAST_CV) ** -2
    raised = shape + (shape < 1)
    d = raised - 1 / 3
    c, value = lax.rsqrt(9 * d), raised
    for turn in range(_TRIES):
        normal = math.sqrt(2) * lax.erf_inv(2 * _open_uniform(seeds, 2 * turn) - 1)
        x = jnp.maximum(c * normal, -0.9999)
        # Their bound, with the terms that cancel taken out: float32 would lose it for a small cv.
        series = -(x**4) * (1 / 4 - x * (1 / 5 - x * (1 / 6 - x / 7)))
        rest = jnp.where(abs(x) < 0.1, series, jnp.log(1 + x) - x * (1 - x * (1 / 2 - x / 3)))
        accepted = _open_uniform(seeds, 2 * turn + 1) < jnp.exp(3 * d * rest)
        value = jnp.where(accepted, d * (1 + x) ** 3, value)
    lowered = jnp.exp(jnp.log(_open_uniform(seeds, 2 * _TRIES)) * (shape < 1) / shape)
    return jnp.where(cv > 0, value * lowered / shape, 1)
