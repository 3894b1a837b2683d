"""Local search as a step inside `jit`, for any problem.

A family's own search, which is a kernel, proposes a string for each that it is given. Then follow
random swaps of two entries: a few after a kernel, for the objectives that it does not see, and many
where there is none. Every candidate is scored by `evaluate`, and kept only if it is no worse.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.hashing import derive, seeds_of
from jaxalb.core.permutations import Strings, swap_once
from jaxalb.core.problem import Problem, Score
from jaxalb.core.ranking import beats
from jaxalb.core.scoring import checked_strings, evaluate
from jaxalb.core.settings import instance, whole
from jaxalb.core.tiers import Tiers

DEFAULT_STEPS = 16
MOST_STEPS = 1 << 20
_MOST_SWAPS_A_STEP = 32  # without a kernel; a shorter string has one for each entry


class Improved(NamedTuple):
    strings: Strings
    score: Score
    moves: Float[Array, ""]  # neighbours that were tried, by a kernel or by swaps
    evaluations: Int[Array, ""]  # strings that were passed to `evaluate`


def improve(
    key: Array, problem: Problem, strings: Int[ArrayLike, "strings size"], steps: int | None = None
) -> Strings:
    """Strings that score no worse, row by row, after a local search. It runs under `jit`.

    The work for each string grows in proportion to `steps`, which is 16 by default. On a front,
    a string comes back with the same score or with one that dominates it. Built-in lines and
    layouts are searched by a kernel, which `jax.export` refuses; other problems by swaps alone.

    Examples:
        >>> problem = jaxalb.custom_problem(lambda order: abs(jnp.diff(order)).sum(), 4)
        >>> better = jaxalb.improve(jax.random.key(0), problem, [[0, 2, 1, 3]])
        >>> jaxalb.evaluate(problem, better).objectives.tolist()
        [[3.0]]
    """
    return improved(key, problem, strings, steps=steps).strings


def improved(
    key: Array,
    problem: Problem,
    strings: Int[ArrayLike, "strings size"],
    score: Score | None = None,
    steps: int | None = None,
) -> Improved:
    """`improve`, with the scores and the work. The strings' `score` saves one evaluation."""
    size = instance("problem", problem, Problem).size
    strings = jnp.asarray(checked_strings("strings", strings, size))
    steps = DEFAULT_STEPS if steps is None else whole("steps", steps, 0, MOST_STEPS)
    return _improved(key, problem, strings, score, steps)


@partial(jax.jit, static_argnames="steps")
@usual_promotion()
def _improved(
    key: Array, problem: Problem, strings: Strings, score: Score | None, steps: int
) -> Improved:
    problem = jax.tree.map(jnp.asarray, problem)  # with jit disabled, they may be NumPy's
    strings, count = strings.astype(jnp.int32), len(strings)
    kernel_key, swap_key = jax.random.split(key)
    proposed = problem.improve(kernel_key, strings, steps) if steps and count else None
    swaps = steps if proposed else steps * min(problem.size, _MOST_SWAPS_A_STEP)
    proposals, moves = proposed or (strings, jnp.zeros(count, jnp.float32))
    seed, everyone = seeds_of(swap_key, 1)[0], jnp.ones(count, bool)

    # All candidates go through one loop, so that `evaluate` is compiled once.
    given = [strings] * (score is None) + [proposals] * (proposed is not None)
    turns = len(given) + swaps * (problem.size > 1)

    def take_turn(turn: Array, best: tuple[Strings, Score]) -> tuple[Strings, Score]:
        candidates = swap_once(derive(seed, turn), best[0], everyone)
        for index, rows in enumerate(given):
            candidates = jnp.where(turn == index, rows, candidates)
        found = evaluate(problem, candidates)
        kept = _is_no_worse(found, best[1], problem.tiers) | ((turn == 0) & (score is None))
        return jax.tree.map(partial(_where_rows, kept), (candidates, found), best)

    if score is None:
        # Made from the strings, so that it is sharded as they are. The first turn replaces it.
        blank = jax.eval_shape(evaluate, problem, strings)
        score_so_far = jax.tree.map(lambda x: _zeros_by_row(strings, x), blank)
    else:
        score_so_far = score
    strings, found = lax.fori_loop(0, turns, take_turn, (strings, score_so_far))
    tried = moves.sum() + float(count * (turns - len(given)))
    return Improved(strings, found, tried, jnp.int32(min(count * turns, 2**31 - 1)))


def _is_no_worse(one: Score, other: Score, tiers: Tiers) -> Bool[Array, " strings"]:
    """A tie counts, so that a search can cross the plateaus of a count."""
    ties = (one.objectives == other.objectives).all(-1) & (one.violation == other.violation)
    return ties | beats(one, other, tiers)


def _where_rows(chosen: Bool[Array, " rows"], new: Array, old: Array) -> Array:
    return jnp.where(chosen.reshape(-1, *[1] * (new.ndim - 1)), new, old)


def _zeros_by_row(strings: Strings, like: jax.ShapeDtypeStruct) -> Array:
    zeros = (0 * strings[:, 0]).astype(like.dtype)
    return jnp.broadcast_to(zeros.reshape(-1, *[1] * (like.ndim - 1)), like.shape)
