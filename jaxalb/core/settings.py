"""Checks on plain arguments. Each returns the value or raises `InputError`."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from jaxalb.core.errors import InputError

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


@dataclass(frozen=True)
class Described:
    """What the help of the command line says of a setting that is declared outside it."""

    help: str
    placeholder: str


def setting_names(function: Callable[..., Any]) -> list[str]:
    """The names of a function's parameters that have a default."""
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.default is not inspect.Parameter.empty]


def refuse_unknown(owner: str, given: Iterable[str], known: Sequence[str]) -> None:
    taught = [name for name in known if name != "population_size"]
    for name in given:
        if name not in known:
            raise InputError(
                f"{owner} has no setting {name!r}; known: {', '.join(taught) or 'none'}"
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


def one_population(*given: Any) -> int | None:
    """The population that `population` and its synonym `population_size` give, if either does."""
    sizes = sorted({whole("population", size) for size in given if size is not None})
    if len(sizes) > 1:
        values = " and ".join(map(str, sizes))
        raise InputError(f"population (or population_size) is given as {values}: give it once")
    return sizes[0] if sizes else None


def take_population(settings: dict[str, Any]) -> int | None:
    """Remove the population from some settings, under either name, and return it."""
    return one_population(settings.pop("population", None), settings.pop("population_size", None))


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


def choice(name: str, value: Any, known: Iterable[str]) -> str:
    names = list(known)
    if value not in names:
        raise InputError(f"{name} must be one of {', '.join(names)}, not {value!r}")
    return str(value)
