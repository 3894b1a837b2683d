"""Traced times as whole ticks.

A tick is a power of ten, halved as often as int32 allows. A time that is a short decimal, but for
the error of float32, is exact, so 0.1 + 0.2 fits in 0.3. Any other is rounded against the plan.
"""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.lines.instance.ticks import FINE_TICKS, MOST_TICKS

_FLOAT_ERROR = 2e-7  # of a float32 that has been rounded up to three times
_WHOLE_FLOATS = 2.0**24  # float32 holds every whole number up to this
_TENS = (10.0 ** np.arange(-30, 31)).astype(np.float32)
_TWOS = (2.0 ** np.arange(25)).astype(np.float32)


def to_ticks(
    times: Float[Array, " tasks"], cycle: Float[Array, ""]
) -> tuple[Int[Array, " tasks"], Int[Array, ""], Float[Array, ""]]:
    """The times, the cycle time, and the ticks in the user's unit."""
    total = jnp.where(times.any(), times.sum(), cycle)
    longest = jnp.maximum(jnp.minimum(cycle, total), times.max())
    finest = jnp.minimum(_WHOLE_FLOATS / longest, MOST_TICKS / total)
    # Whole times stay exact up to the end of float32.
    decimal = _largest_within(_TENS, jnp.minimum(jnp.maximum(FINE_TICKS / longest, 1), finest))
    parts = _largest_within(_TWOS, finest / decimal)

    def in_ticks(values: Array, rounded: Callable[[Array], Array]) -> Array:
        scaled = values * decimal
        whole = jnp.round(scaled)
        meant = jnp.where(abs(scaled - whole) <= _FLOAT_ERROR * scaled, whole, scaled)
        return jnp.minimum(rounded(meant * parts), 1.5 * MOST_TICKS).astype(jnp.int32)

    ticks, limit = in_ticks(times, jnp.ceil), in_ticks(cycle, jnp.floor)
    # Rounding must not change whether a task fits alone.
    fits = times <= cycle * (1 + _FLOAT_ERROR)
    ticks = jnp.where(fits, jnp.minimum(ticks, limit), jnp.maximum(ticks, limit + 1))
    return ticks, limit, decimal * parts


def _largest_within(ascending: np.ndarray, most: Array) -> Array:
    return jnp.where(ascending <= most, ascending, ascending[0]).max()
