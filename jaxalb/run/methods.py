"""Chooses the search for a method's name and settings."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from jaxalb.core.problem import Problem
from jaxalb.core.search import Search, Setup
from jaxalb.core.settings import refuse_unknown, setting_names

if TYPE_CHECKING:
    from jaxalb.core.algorithm import Algorithm

_REPEATABLE_ISLANDS = 4


class Method(NamedTuple):
    """A search method with its settings, ready to start."""

    name: str
    make: Callable[[Setup], Search]
    islands: int | None  # unless the user says otherwise; None for one on each device
    algorithm: "Algorithm | None"  # None for a family's own search


def choose_method(
    problem: Problem,
    algorithm: "str | Algorithm",
    settings: Mapping[str, Any],
    population: int | None,
    timed: bool,
) -> Method:
    if isinstance(algorithm, str) and (own := problem.searches().get(algorithm)):
        refuse_unknown(algorithm, settings, setting_names(own))
        # A timed run is not repeatable anyway, so it may follow the hardware.
        islands = None if timed else _REPEATABLE_ISLANDS
        return Method(algorithm, lambda setup: own(problem, setup, **settings), islands, None)
    from jaxalb.run import general  # it imports JAX

    name, chosen = general.named_algorithm(problem, algorithm, settings, population)
    general.warn_of_unused_archive(problem, chosen)
    make = partial(general.evolution, problem, chosen)
    return Method(name, make, general.usual_islands(chosen), chosen)
