"""Chooses the search for a method's name and settings."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from jaxalb.core.errors import InputError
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
    islands: int | None  # the default; None for one on each device
    algorithm: "Algorithm | None"  # None for a family's own search
    tournament: int | None = None  # the default, which is not used if the user gives the islands


def choose_method(
    problem: Problem,
    algorithm: "str | Algorithm",
    settings: Mapping[str, Any],
    population: int | None,
    timed: bool,
    local_search: bool = False,
) -> Method:
    """The family's own search of this name if it has one, and otherwise a general algorithm."""
    if local_search and isinstance(algorithm, str) and algorithm in ("auto", *problem.searches()):
        raise InputError(
            f"local_search (--local-search) does not go with the algorithm {algorithm}: "
            "name a general one, such as bbo, nsga2, moead or dpso"
        )
    if isinstance(algorithm, str) and (own := problem.searches().get(algorithm)):
        refuse_unknown(algorithm, settings, setting_names(own))
        # A timed run is not repeatable anyway, so it may follow the hardware.
        islands = None if timed else _REPEATABLE_ISLANDS
        return Method(algorithm, lambda setup: own(problem, setup, **settings), islands, None)
    from jaxalb.run import general, pressure  # they import JAX

    choose = general.with_local_search if local_search else general.named_algorithm
    name, chosen = choose(problem, algorithm, settings, population)
    general.warn_of_unused_archive(problem, chosen)
    general.warn_of_missing_front(problem, chosen)
    make = partial(general.evolution, problem, chosen)
    islands = general.usual_islands(chosen)
    is_set_by_hand = settings.keys() - {"archive_size", "steps"}
    tournament = None if is_set_by_hand else pressure.usual_tournament(problem, chosen, islands)
    return Method(name, make, islands, chosen, tournament)
