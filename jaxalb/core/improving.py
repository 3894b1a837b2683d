"""Local search as a step inside `jit`, for any problem.

A family's own search, which is a kernel, proposes a string for each that it is given. Then follow
random swaps of two entries: a few after a kernel, for the objectives that it does not see, and many
where there is none. Every candidate is scored by `evaluate`, and kept only if it is no worse.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from jaxalb.core.entry import entry
from jaxalb.core.hashing import below, derive, many, scramble, seeds_of
from jaxalb.core.loops import fori_loop
from jaxalb.core.meshes import split_rows
from jaxalb.core.permutations import Strings, swap
from jaxalb.core.problem import Problem, Score
from jaxalb.core.ranking import beats
from jaxalb.core.scoring import checked_strings, evaluate
from jaxalb.core.settings import instance, whole
from jaxalb.core.survival import either
from jaxalb.core.tiers import Tiers

DEFAULT_STEPS = 16
MOST_STEPS = 1 << 20
# The swaps of a step. Long strings have fewer, since each swap costs a whole evaluation.
_MOST_SWAPS = 32
_MOST_SWAPS_AFTER_A_KERNEL = 4
_MOST_ENTRIES_SCORED = 4096


class Improved(NamedTuple):
    strings: Strings
    score: Score
    moves: Float[Array, ""]  # neighbours that were tried, by a kernel or by swaps
    evaluations: Float[Array, ""]  # strings that were passed to `evaluate`


def improve(
    key: Array, problem: Problem, strings: Int[ArrayLike, "strings size"], steps: int | None = None
) -> Strings:
    """Strings that score no worse, row by row, after a local search. It runs under `jit`.

    The work for each string grows in proportion to `steps`, which is 16 by default. On a front,
    a string comes back with the same score or with one that dominates it. Most lines and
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
    steps: int | None = None,
) -> Improved:
    """`improve`, with the scores and the work."""
    size = instance("problem", problem, Problem).size
    strings = jnp.asarray(checked_strings("strings", strings, size))
    steps = DEFAULT_STEPS if steps is None else whole("steps", steps, 0, MOST_STEPS)
    return _improved(key, problem, strings, _Steps(steps))


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Steps:
    count: int


def _sharded_by_row(key: Array, problem: Problem, strings: Strings, steps: _Steps) -> Any:
    return Improved(strings, Score(strings, strings[:, 0]), None, None)  # type: ignore[arg-type]


@entry(like=_sharded_by_row)
def _improved(key: Array, problem: Problem, strings: Strings, steps: _Steps) -> Improved:
    # Each row takes its seed along, so that no result depends on how the rows are shared out.
    seeds = (many(seeds_of(key, 1)[0], len(strings), 1) >> 1).astype(jnp.int32)
    rows = jnp.hstack([seeds, strings.astype(jnp.int32)])
    found = split_rows(partial(_search, steps.count), problem, rows, ())
    return found._replace(moves=found.moves.sum(), evaluations=found.evaluations.sum())


def _search(steps: int, problem: Problem, rows: Int[Array, "strings 1+size"]) -> Improved:
    """It counts the work by row."""
    problem = jax.tree.map(jnp.asarray, problem)  # with jit disabled, they may be NumPy's
    seeds, strings = rows[:, 0], rows[:, 1:]
    proposed = problem.improve(seeds, strings, steps) if steps and len(rows) else None
    proposals, moves = proposed or (strings, jnp.zeros(len(rows), jnp.float32))
    most_swaps = _MOST_SWAPS_AFTER_A_KERNEL if proposed else _MOST_SWAPS
    swaps = steps * min(most_swaps, problem.size, max(1, _MOST_ENTRIES_SCORED // problem.size))
    turns = 1 + (proposed is not None) + swaps

    # The first turns score the strings and the proposals, so that `evaluate` is compiled once.
    def take_turn(turn: Array, best: tuple[Strings, Score]) -> tuple[Strings, Score]:
        draws = derive(scramble(seeds), turn)
        candidates = swap(best[0], below(draws, 0, problem.size), below(draws, 1, problem.size))
        candidates = jnp.where(turn < turns - swaps, proposals, candidates)
        candidates = jnp.where(turn == 0, strings, candidates)
        found = evaluate(problem, candidates)
        kept = _is_no_worse(found, best[1], problem.tiers) | (turn == 0)
        return either(kept, (candidates, found), best)

    shapes = jax.eval_shape(evaluate, problem, strings)
    blank = jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), shapes)
    strings, score = fori_loop(0, turns, take_turn, (strings, blank))
    return Improved(strings, score, moves + swaps, 0 * moves + turns)


def _is_no_worse(one: Score, other: Score, tiers: Tiers) -> Bool[Array, " strings"]:
    """A tie counts, so that a search can cross the plateaus of a count."""
    ties = (one.objectives == other.objectives).all(-1) & (one.violation == other.violation)
    return ties | beats(one, other, tiers)
