"""Checks on settings, and rates that are either a traced number or a schedule."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ParamSpec, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.core.errors import InputError

Rate = Any  # a number, a scalar array, or a function of the generation such as an optax schedule
Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


def is_traced(value: Any) -> bool:
    return isinstance(value, jax.core.Tracer)


def setting_names(function: Callable[..., Any]) -> list[str]:
    """The parameters that have a default."""
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.default is not inspect.Parameter.empty]


def refuse_unknown(owner: str, given: Iterable[str], known: Sequence[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError(
                f"{owner} has no setting {name!r}; known: {', '.join(known) or 'none'}"
            )


def named_settings(factory: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
    """Make a factory answer an unknown keyword with the list of the known ones."""

    @functools.wraps(factory)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Made:
        refuse_unknown(factory.__name__, kwargs, list(inspect.signature(factory).parameters))
        return factory(*args, **kwargs)

    return checked


def instance(name: str, value: Made, kind: type, advice: str = "") -> Made:
    if not isinstance(value, kind):
        got = f"got {type(value).__name__}{advice and '; ' + advice}"
        raise InputError(f"{name}: expected a jaxalb.{kind.__name__}, {got}")
    return value


def whole(name: str, value: Any, least: int = 1, most: int = 2**31 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most}, not {value!r}")
    return int(value)


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    try:
        result = math.nan if isinstance(value, bool | str) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not least <= result <= most:
        span = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be {span}, not {result:g}")
    return result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result <= 0:
        raise InputError(f"{name} must be above 0, not {result:g}")
    return result


def scalar(name: str, value: Any, check: Callable[[str, Any], float]) -> Float[Array, ""]:
    """One number that may be traced. Its range can be checked only where it is not."""
    if np.ndim(value):
        raise InputError(f"{name}: expected one number, got {np.shape(value)}; sweep with vmap")
    return jnp.asarray(value if is_traced(value) else check(name, value), jnp.float32)


def refuse_negative(name: str, values: Any) -> None:
    if not is_traced(values) and not (np.isfinite(values) & (np.asarray(values) >= 0)).all():
        raise InputError(f"{name}: every value must be a finite number of at least 0")


def choice(name: str, value: Any, known: Iterable[str]) -> str:
    names = list(known)
    if value not in names:
        raise InputError(f"{name} must be one of {', '.join(names)}, not {value!r}")
    return str(value)


def as_rate(name: str, value: Rate, most: float = 1.0, optional: bool = False) -> Rate:
    """A rate as part of a pytree: a number is a leaf, and a schedule is static."""
    if value is None and optional:
        return None
    if callable(value):
        return jax.tree_util.Partial(value)
    return value if is_traced(value) else np.float32(number(name, value, 0, most))


def rate_at(rate: Rate, generation: Int[Array, ""]) -> Float[Array, ""]:
    return jnp.asarray(rate(generation) if callable(rate) else rate, jnp.float32)
