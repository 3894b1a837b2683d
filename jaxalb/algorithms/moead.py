"""MOEA/D (Zhang and Li 2007): one string for each weight vector over the last tier."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.algorithm import (
    DEFAULT_ARCHIVE,
    STATIC,
    Algorithm,
    State,
    sizes,
)
from jaxalb.core.hashing import Seed, below, derive, many, uniform
from jaxalb.core.loops import fori_loop
from jaxalb.core.permutations import Strings, cross, partially_mapped, swap_once
from jaxalb.core.problem import Score
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.scoring import Outline
from jaxalb.core.settings import named_settings, whole
from jaxalb.core.survival import Scored, either, join, take
from jaxalb.core.traced import Rate, as_rate, rate_at

_LEAST_WEIGHT = 1e-3  # a weight of 0 would leave a subproblem blind to dominance


class Subproblems(NamedTuple):
    weights: Float[Array, "strings objectives"]
    neighbours: Int[Array, "strings near"]  # nearest first, starting with itself


def simplex_weights(count: int, objectives: int) -> Float[np.ndarray, "count objectives"]:
    """Weight vectors: the finest simplex lattice that fits, filled up with uniform draws."""
    lattice = np.empty((0, objectives))
    steps = 0
    while math.comb(steps + objectives, objectives - 1) <= count:
        steps += 1
    if steps:
        slots = steps + objectives - 1
        bars = np.array(list(itertools.combinations(range(slots), objectives - 1)))
        edges = np.pad(bars, ((0, 0), (1, 1)), constant_values=(-1, slots))
        lattice = (np.diff(edges) - 1) / steps
    filler = np.random.default_rng(0).dirichlet(np.ones(objectives), count - len(lattice))
    return np.concatenate([lattice, filler])


def tchebycheff(
    objectives: Float[Array, "*rows k"],
    weights: Float[Array, "*rows k"],
    low: Float[Array, " k"],
    high: Float[Array, " k"],
) -> Float[Array, " *rows"]:
    return (weights * (objectives - low) / jnp.where(high > low, high - low, 1)).max(-1)


def _less(first: list[Array], second: list[Array]) -> Bool[Array, "..."]:
    less = jnp.zeros((), bool)
    for mine, theirs in zip(first[::-1], second[::-1], strict=True):
        less = (mine < theirs) | ((mine == theirs) & less)
    return less


def _standing_among(pool: Score, outline: Outline) -> Callable[[Score, Array], list[Array]]:
    """The keys by which a subproblem orders scores, with objectives scaled to the pool's range."""
    lead = len(outline.tiers) - 1
    scored = jnp.isfinite(pool.violation)[:, None]
    low = jnp.where(scored, pool.objectives[:, lead:], jnp.inf).min(0)
    high = jnp.where(scored, pool.objectives[:, lead:], -jnp.inf).max(0)

    def standing(score: Score, weights: Array) -> list[Array]:
        value = tchebycheff(score.objectives[..., lead:], weights, low, high)
        value = jnp.where(jnp.isfinite(score.violation), value, jnp.inf)
        return [score.violation, *(score.objectives[..., i] for i in range(lead)), value]

    return standing


def _challenged(
    seed: Seed, parents: Int[Array, "strings 2"], size: int, state: State, outline: Outline
) -> Int[Array, "strings 2"]:
    """The best, by the child's weights, of each parent and `size` - 1 strings from anywhere."""
    score, weights = state.population.score, state.memory.weights[:, None]
    standing, seeds = _standing_among(score, outline), many(seed, *parents.shape)

    def challenge(turn: Array, winners: Array) -> Array:
        rivals = below(seeds, turn, len(parents))
        wins = _less(*(standing(take(score, rows), weights) for rows in (rivals, winners)))
        return jnp.where(wins, rivals, winners)

    return fori_loop(1, size, challenge, parents)


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class MOEAD(Algorithm):
    neighbours: int = field(metadata=STATIC)
    replacement_rate: Rate
    crossover_rate: Rate
    mutation_rate: Rate
    tournament: int | None = field(default=None, metadata=STATIC)

    name = "moead"

    def first_memory(self, seed: Seed, outline: Outline) -> Subproblems:
        count, objectives = self.population_size, len(outline.tiers[-1])
        near = min(self.neighbours, count)
        if objectives == 1:  # all weights are equal, so the strings stand in a ring
            steps = np.array([(i + 1) // 2 * (-1) ** i for i in range(near)], np.int32)
            ring = (jnp.arange(count, dtype=jnp.int32)[:, None] + steps) % count
            return Subproblems(jnp.ones((count, 1), jnp.float32), ring)
        from scipy.spatial import KDTree

        weights = simplex_weights(count, objectives)
        nearest = KDTree(weights).query(weights, range(1, near + 1))[1]
        weights = np.maximum(weights, _LEAST_WEIGHT)
        return Subproblems(jnp.asarray(weights, jnp.float32), jnp.asarray(nearest, jnp.int32))

    def breed(self, seed: Seed, state: State, outline: Outline) -> Strings:
        parent_seed, coin_seed, crossover_seed, mutation_seed = many(seed, 4)
        neighbours, now = state.memory.neighbours, state.generation
        picks = below(many(parent_seed, self.population_size, 2), 0, neighbours.shape[1])
        parents = jnp.take_along_axis(neighbours, picks, axis=1)
        if self.tournament is not None:
            parents = _challenged(derive(seed, 4), parents, self.tournament, state, outline)
        coins = uniform(many(coin_seed, 2, self.population_size))
        crossed = coins[0] < rate_at(self.crossover_rate, now)
        strings = cross(
            partially_mapped, crossover_seed, state.population.strings, parents, crossed
        )
        return swap_once(mutation_seed, strings, coins[1] < rate_at(self.mutation_rate, now))

    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        weights, neighbours = state.memory
        count, near = neighbours.shape
        standing = _standing_among(join(children.score, state.population.score), outline)
        child = jnp.broadcast_to(jnp.arange(count, dtype=jnp.int32)[:, None], neighbours.shape)
        candidates = standing(take(children.score, child), weights[neighbours])
        held = take(standing(state.population.score, weights), neighbours)
        own = jnp.arange(near) == 0
        better = _less(candidates, held) & ~own & (state.generation > 0)
        allowed = jnp.round(rate_at(self.replacement_rate, state.generation) * near)
        claims = (own & ~_less(held, candidates)) | (better & (jnp.cumsum(better, 1) <= allowed))
        # Each subproblem takes its best claim, and of equal ones the lowest child.
        for column in candidates:
            least = jnp.full(count, jnp.inf).at[neighbours].min(jnp.where(claims, column, jnp.inf))
            claims &= column == least[neighbours]
        winner = jnp.full(count, count).at[neighbours].min(jnp.where(claims, child, count))
        population = either(winner < count, take(children, winner % count), state.population)
        return state._replace(population=population)


@named_settings
def moead(
    population: int | None = None,
    *,
    neighbours: int = 9,
    replacement_rate: Rate = 0.3,
    crossover_rate: Rate = 0.5,
    mutation_rate: Rate = 1.0,
    tournament: int | None = None,
    archive_size: int = DEFAULT_ARCHIVE,
    population_size: int | None = None,
) -> Algorithm:
    """MOEA/D with Tchebycheff values and PMX.

    Parents come from the `neighbours` nearest weights, and a child replaces at most the share
    `replacement_rate` of them. The other rates are a child's chances of a crossover and of one
    swap; the paper has 1 and 0.

    With a `tournament`, a parent is the best by the child's weights of so many strings: a
    neighbour, and others from anywhere. None is 1, or what `solve` chooses.
    """
    return MOEAD(
        *sizes(population, population_size, archive_size),
        whole("neighbours", neighbours),
        as_rate("replacement_rate", replacement_rate),
        as_rate("crossover_rate", crossover_rate),
        as_rate("mutation_rate", mutation_rate),
        None if tournament is None else whole("tournament", tournament),
    )
