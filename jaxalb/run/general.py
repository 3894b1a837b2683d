"""A general algorithm as a method of `solve`."""

from collections.abc import Mapping
from typing import Any

from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.algorithm import DEFAULT_ARCHIVE, Algorithm
from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.problem import Problem
from jaxalb.core.search import Search, Setup
from jaxalb.core.settings import choice
from jaxalb.run.evolution import Evolution
from jaxalb.run.memory import refuse_too_large

FRONT_ALGORITHM = ALGORITHMS["nsga2"]  # what `auto` uses where a family has nothing better
_SMALLEST_ISLAND = 256
_MOST_DEFAULT_ISLANDS = 8


def named_algorithm(
    problem: Problem, algorithm: Any, settings: Mapping[str, Any], population: int | None
) -> tuple[str, Algorithm]:
    if isinstance(algorithm, Algorithm):
        if settings or population is not None:
            raise InputError("give settings and the population to the algorithm, not to solve")
        return algorithm.name, algorithm
    name = choice("algorithm", algorithm, dict.fromkeys(["auto", *ALGORITHMS, *problem.searches()]))
    if population is not None:
        settings = {**settings, "population": population}
    return name, ALGORITHMS.get(name, FRONT_ALGORITHM)(**settings)


def warn_of_unused_archive(problem: Problem, algorithm: Algorithm) -> None:
    if algorithm.archive_size not in (1, DEFAULT_ARCHIVE) and len(problem.tiers[-1]) == 1:
        warn_of_no_effect("archive_size", "where the last tier has one objective: one plan is best")


def usual_islands(algorithm: Algorithm) -> int:
    size, islands = algorithm.population_size, 1
    while (
        islands < _MOST_DEFAULT_ISLANDS
        and size % (2 * islands) == 0
        and size // (2 * islands) >= _SMALLEST_ISLAND
    ):
        islands *= 2
    return islands


def evolution(problem: Problem, algorithm: Algorithm, setup: Setup) -> Search:
    refuse_too_large(problem, algorithm, setup.islands)
    return Evolution(problem, setup, algorithm)
