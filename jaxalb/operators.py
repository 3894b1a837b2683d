"""The parts from which the built-in algorithms are made, for writing others.

Each works on a whole population, under `jit` and `vmap`. A random one takes the `seed` that `breed`
or `absorb` was given, or a JAX key; `split` makes a seed for each of several. Strings are int32
permutations [P, n], and are trusted to be.
"""

from jaxalb.algorithms.habitats import migrate
from jaxalb.core.hashing import coins, split
from jaxalb.core.permutations import (
    are_permutations,
    cross,
    partially_mapped,
    random_strings,
    swap_entries,
    swap_once,
    two_point_centre,
    weight_mapping,
)
from jaxalb.core.ranking import Ranking, beats, rank
from jaxalb.core.scoring import Outline
from jaxalb.core.selection import roulette, tournament
from jaxalb.core.survival import Scored, either, join, merit_order, survivors, take
from jaxalb.core.traced import rate_at

__all__ = [
    "Outline",
    "Ranking",
    "Scored",
    "are_permutations",
    "beats",
    "coins",
    "cross",
    "either",
    "join",
    "merit_order",
    "migrate",
    "partially_mapped",
    "random_strings",
    "rank",
    "rate_at",
    "roulette",
    "split",
    "survivors",
    "swap_entries",
    "swap_once",
    "take",
    "tournament",
    "two_point_centre",
    "weight_mapping",
]
