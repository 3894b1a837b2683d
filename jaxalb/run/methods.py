"""Chooses the search for a method's name and settings."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import jax

from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.algorithm import DEFAULT_ARCHIVE, Algorithm
from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.problem import Problem
from jaxalb.core.search import Search, Setup
from jaxalb.core.settings import choice, refuse_unknown, setting_names
from jaxalb.run.evolution import Evolution

FRONT_ALGORITHM = ALGORITHMS["nsga2"]  # what `auto` uses where a family has nothing better
_SMALLEST_ISLAND = 256
_MOST_DEFAULT_ISLANDS = 8
_REPEATABLE_ISLANDS = 4


class Method(NamedTuple):
    """A search method with its settings, ready to start."""

    name: str
    make: Callable[[Setup], Search]
    islands: int  # unless the user says otherwise
    algorithm: Algorithm | None  # None for a family's own search


def choose_method(
    problem: Problem,
    algorithm: str | Algorithm,
    settings: Mapping[str, Any],
    population: int | None,
    timed: bool,
) -> Method:
    if isinstance(algorithm, Algorithm):
        if settings or population is not None:
            raise InputError("give settings and the population to the algorithm, not to solve")
        return _general(algorithm.name, problem, algorithm)
    own = problem.searches()
    name = choice("algorithm", algorithm, dict.fromkeys(["auto", *ALGORITHMS, *own]))
    if name in own:
        refuse_unknown(name, settings, setting_names(own[name]))
        # A timed run is not repeatable anyway, so it may follow the hardware.
        islands = jax.device_count() if timed else _REPEATABLE_ISLANDS
        return Method(name, lambda setup: own[name](problem, setup, **settings), islands, None)
    if population is not None:
        settings = {**settings, "population": population}
    return _general(name, problem, ALGORITHMS.get(name, FRONT_ALGORITHM)(**settings))


def warn_of_unused_archive(problem: Problem, algorithm: Algorithm) -> None:
    if algorithm.archive_size not in (1, DEFAULT_ARCHIVE) and len(problem.tiers[-1]) == 1:
        warn_of_no_effect("archive_size", "where the last tier has one objective: one plan is best")


def _general(name: str, problem: Problem, algorithm: Algorithm) -> Method:
    warn_of_unused_archive(problem, algorithm)
    size, islands = algorithm.population_size, 1
    while (
        islands < _MOST_DEFAULT_ISLANDS
        and size % (2 * islands) == 0
        and size // (2 * islands) >= _SMALLEST_ISLAND
    ):
        islands *= 2
    return Method(name, lambda setup: Evolution(problem, setup, algorithm), islands, algorithm)
