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

# Chosen on layouts, lines and fronts with experiments/population.py.
_LARGEST_UNCHANGED = 128  # strings on an island; the sources' own populations are no larger
_STRINGS_PER_CONTESTANT = 16  # so a parent is on average the 16th best of its island
_LARGEST_TOURNAMENT = 64  # beyond it, more strings keep more parents


def usual_tournament(algorithm: Algorithm, islands: int) -> int | None:
    """The tournament for a built-in algorithm of which only sizes were set; else None."""
    algorithm = unwrapped(algorithm)
    each = algorithm.population_size // islands
    if each <= _LARGEST_UNCHANGED or not _has_default_settings(algorithm):
        return None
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
