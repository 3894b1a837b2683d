"""A general algorithm as a method of `solve`."""

import warnings
from collections.abc import Mapping
from typing import Any

from jaxalb.algorithms.memetic import DEFAULT_POPULATION as MEMETIC_POPULATION
from jaxalb.algorithms.memetic import memetic, unwrapped
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.algorithm import DEFAULT_ARCHIVE, Algorithm, checked_algorithm
from jaxalb.core.errors import InputError, InputWarning, warn_of_no_effect
from jaxalb.core.problem import Problem
from jaxalb.core.search import Search, Setup
from jaxalb.core.settings import choice
from jaxalb.core.tiers import FlatTiers
from jaxalb.run.evolution import Evolution
from jaxalb.run.memory import refuse_too_large
from jaxalb.run.pressure import with_tournament

FRONT_ALGORITHM = ALGORITHMS["nsga2"]  # what `auto` uses where a family has nothing better
_FOR_FRONTS = ("nsga2", "moead")
_SMALLEST_ISLAND = 256
_MOST_DEFAULT_ISLANDS = 8


def named_algorithm(
    problem: Problem, algorithm: Any, settings: Mapping[str, Any], population: int | None
) -> tuple[str, Algorithm]:
    """The name and the object of a general algorithm that was given as either."""
    if isinstance(algorithm, Algorithm):
        if settings or population is not None:
            raise InputError("give settings and the population to the algorithm, not to solve")
        return unwrapped(algorithm).name, checked_algorithm(algorithm)
    if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
        raise InputError(f"algorithm: {algorithm.__name__} is a class; give an instance of it")
    name = choice("algorithm", algorithm, dict.fromkeys(["auto", *ALGORITHMS, *problem.searches()]))
    if "steps" in settings:
        raise InputError(f"{name} has the setting 'steps' only with local_search (--local-search)")
    if population is not None:
        settings = {**settings, "population": population}
    return name, ALGORITHMS.get(name, FRONT_ALGORITHM)(**settings)


def with_local_search(
    problem: Problem, algorithm: Any, settings: Mapping[str, Any], population: int | None
) -> tuple[str, Algorithm]:
    """As `named_algorithm`, wrapped by `memetic` with the setting `steps`."""
    if isinstance(algorithm, str):
        population = population or MEMETIC_POPULATION
    others = {name: value for name, value in settings.items() if name != "steps"}
    name, chosen = named_algorithm(problem, algorithm, others, population)
    return name, memetic(chosen, settings.get("steps"))


def warn_of_unused_archive(problem: Problem, algorithm: Algorithm) -> None:
    if algorithm.archive_size not in (1, DEFAULT_ARCHIVE) and len(problem.tiers[-1]) == 1:
        warn_of_no_effect("archive_size", "where the last tier has one objective: one plan is best")


def warn_of_missing_front(problem: Problem, algorithm: Algorithm) -> None:
    """Warn that an algorithm for fronts gives one plan if the objectives are in priority order."""
    name = unwrapped(algorithm).name
    if name in _FOR_FRONTS and isinstance(problem.tiers, FlatTiers):
        names = list(problem.objective_names)
        warnings.warn(
            f"minimize: {', then '.join(names)} is an order of priority, so {name} returns one "
            f"plan. For a front, give minimize={[names]} or --minimize {','.join(names)}; "
            f"minimize={[[x] for x in names]} keeps the order without this warning",
            InputWarning,
            stacklevel=5,  # the caller of `solve`
        )


def usual_islands(algorithm: Algorithm) -> int:
    """The default number of islands: the largest power of two that leaves each large enough."""
    size, islands = algorithm.population_size, 1
    while (
        islands < _MOST_DEFAULT_ISLANDS
        and size % (2 * islands) == 0
        and size // (2 * islands) >= _SMALLEST_ISLAND
    ):
        islands *= 2
    return islands


def evolution(problem: Problem, algorithm: Algorithm, setup: Setup) -> Search:
    """The search that runs a general algorithm, if its population fits in memory."""
    refuse_too_large(problem, algorithm, setup.islands)
    return Evolution(problem, setup, with_tournament(algorithm, setup.tournament))
