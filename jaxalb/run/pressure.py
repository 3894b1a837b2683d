"""The selection pressure that `solve` gives a large population.

The sources' selection is equally mild at any size, so the best string's offspring need more
generations to take over a larger population, and until then its crossovers join unrelated strings.
A tournament that grows with the population keeps the parents few, and spends the width on more
children of each.
"""

from dataclasses import replace
from typing import Any

import jax

from jaxalb.algorithms.memetic import Memetic, unwrapped
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.algorithm import Algorithm
from jaxalb.core.problem import Problem

# Chosen on layouts, lines and fronts with experiments/population.py.
_LARGEST_UNCHANGED = 128  # strings on an island; the sources' own populations are no larger
_STRINGS_PER_CONTESTANT = 16  # so a parent is on average the 16th best of its island
_LARGEST_TOURNAMENT = 64  # beyond it, more strings keep more parents
# MOEA/D mates only neighbours, and long runs gain by that. A few rivals from afar are enough to
# carry a good string across an island that is too wide for it to cross by neighbours.
_WIDE_MOEAD_ISLAND = 512
_MOEAD_TOURNAMENT = 3
# Most children tie on such a count, and the next tier does not lead to a lower one. Pressure then
# only costs the variety from which a lower count comes.
_COUNTS = ("workstations", "positions", "workers")


def usual_tournament(problem: Problem, algorithm: Algorithm, islands: int) -> int | None:
    """The default tournament size, or None to leave the algorithm's selection as it is.

    Only a large population of a built-in algorithm with its default settings gets one.
    """
    algorithm = unwrapped(algorithm)
    each = algorithm.population_size // islands
    if each <= _LARGEST_UNCHANGED or not _has_default_settings(algorithm):
        return None
    if len(problem.tiers[0]) == 1 and problem.objective_names[0] in _COUNTS:
        return None
    if algorithm.name == "moead":
        return _MOEAD_TOURNAMENT if each >= _WIDE_MOEAD_ISLAND else None
    return min(each // _STRINGS_PER_CONTESTANT, _LARGEST_TOURNAMENT)


def with_tournament(algorithm: Any, tournament: int | None) -> Algorithm:
    if tournament is None:
        return algorithm
    if isinstance(algorithm, Memetic):
        return replace(algorithm, inner=with_tournament(algorithm.inner, tournament))
    return replace(algorithm, tournament=tournament)


def _has_default_settings(algorithm: Algorithm) -> bool:
    if algorithm.name not in ALGORITHMS or not hasattr(algorithm, "tournament"):
        return False
    make = ALGORITHMS[algorithm.name]
    usual = make(algorithm.population_size, archive_size=algorithm.archive_size)
    return jax.tree.flatten(algorithm) == jax.tree.flatten(usual)
