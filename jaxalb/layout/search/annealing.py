"""Population annealing (Hukushima and Iba 2003): the host's part, for rows, free floors and blocks.

A round cools from a first temperature to a last, by equal ratios. In each generation the kernel
anneals every walker through one slice of that. Then, within each team, good walkers are copied over
poor ones, in the proportions that the lower temperature calls for.
"""

import numpy as np
from jaxtyping import Float, Int
from numpy.random import Generator

from jaxalb.layout.search.rounds import Round

_MOST_CHANGE = 2.0  # the factor by which a penalty rises in one generation
_EASING = 0.9  # and by which it falls
_PENALTIES = (1e-2, 1e5)  # their range, around a usual 1


def slice_of(now: Round, first: float, last: float) -> Float[np.ndarray, " 2"]:
    """A value that falls by equal ratios over the round, before this generation and after it."""
    return first * (last / first) ** np.array([now.progress, now.next_progress])


def survivors(
    now: Round,
    energies: Float[np.ndarray, " walkers"],
    temperatures: Float[np.ndarray, "walkers 2"],
    random: Generator,
) -> Int[np.ndarray, " walkers"]:
    """For each walker, the one of its team from whose layout it goes on."""
    exponents = energies * (1 / temperatures[:, 1] - 1 / temperatures[:, 0])
    parents = np.arange(len(energies))
    for team in now.teams(len(energies)):
        weights = np.exp(exponents[team].min() - exponents[team]).cumsum()
        evenly_spaced = (random.random() + np.arange(len(team))) / len(team)
        chosen = np.searchsorted(weights, evenly_spaced * weights[-1])
        parents[team] = team[chosen.clip(max=len(team) - 1)]
    return parents


def adapted_penalties(
    now: Round,
    penalties: Float[np.ndarray, " walkers"],
    excess: Float[np.ndarray, " walkers"],
    most_invalid: float,
) -> Float[np.ndarray, " walkers"]:
    """A team's penalty rises while more than a share of it breaks a rule, and otherwise falls."""
    factors = np.ones(len(penalties))
    for team in now.teams(len(penalties)):
        factors[team] = _MOST_CHANGE if (excess[team] > 0).mean() > most_invalid else _EASING
    return (penalties * factors).clip(*_PENALTIES)
