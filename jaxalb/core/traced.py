"""Checks on arguments that may be traced, and rates that are a number or a schedule."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number

Rate = Any  # a number, a scalar array, or a function of the generation such as an optax schedule


def is_traced(value: Any) -> bool:
    return isinstance(value, jax.core.Tracer)


def scalar(name: str, value: Any, check: Callable[[str, Any], float]) -> Float[Array, ""]:
    """One number that may be traced. Its range can be checked only where it is not."""
    if np.ndim(value):
        raise InputError(f"{name}: expected one number, got {np.shape(value)}; sweep with vmap")
    return jnp.asarray(value if is_traced(value) else check(name, value), jnp.float32)


def refuse_negative(name: str, values: Any) -> None:
    if not is_traced(values) and not (np.isfinite(values) & (np.asarray(values) >= 0)).all():
        raise InputError(f"{name}: every value must be a finite number of at least 0")


def as_rate(name: str, value: Rate, most: float = 1.0, optional: bool = False) -> Rate:
    """A rate as part of a pytree: a number is a leaf, and a schedule is static."""
    if value is None and optional:
        return None
    if callable(value):
        return jax.tree_util.Partial(value)
    return value if is_traced(value) else np.float32(number(name, value, 0, most))


def rate_at(rate: Rate, generation: Int[Array, ""]) -> Float[Array, ""]:
    """The value of a rate, which is a number or a schedule, in this generation."""
    return jnp.asarray(rate(generation) if callable(rate) else rate, jnp.float32)
