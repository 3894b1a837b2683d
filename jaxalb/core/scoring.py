"""Scoring a population of any problem, and what an algorithm sees of that problem."""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import ArrayLike, DTypeLike, Int

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.entry import map_strings
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem, Score
from jaxalb.core.settings import instance
from jaxalb.core.tiers import Tiers


@jax.tree_util.register_static
@dataclass(frozen=True)
class Outline:
    """A problem's size and the shape of its tiers, which is all that an algorithm sees of it."""

    size: int
    tiers: Tiers  # with blank names
    dtype: str = "float32"  # of the scores

    @staticmethod
    def of(problem: Problem) -> "Outline":
        tiers = tuple(("",) * len(tier) for tier in problem.tiers)
        return Outline(problem.size, tiers, problem.score_dtype)

    @property
    def objectives(self) -> int:
        return sum(map(len, self.tiers))


def sanitized(score: Score, dtype: DTypeLike = jnp.float32) -> Score:
    """Give a score with NaN or infinity in it an infinite violation, so that it ranks last."""
    objectives = jnp.asarray(score.objectives, dtype)
    violation = jnp.asarray(score.violation, dtype)
    sound = jnp.isfinite(objectives).all(-1) & jnp.isfinite(violation)
    return Score(
        jnp.where(sound[..., None], objectives, jnp.inf),
        jnp.where(sound, jnp.maximum(violation, 0), jnp.inf),
    )


def with_scores_in(dtype: DTypeLike, tree: Any) -> Any:
    """A pytree with every `Score` in it of one type."""

    def is_score(node: Any) -> bool:
        return isinstance(node, Score)

    def cast(node: Any) -> Any:
        return Score(*(x.astype(dtype) for x in node)) if is_score(node) else node

    return jax.tree.map(cast, tree, is_leaf=is_score)


def checked_strings(name: str, strings: Any, size: int) -> Any:
    """The strings, checked for shape and type. Those on the host must also be permutations."""
    given = strings if isinstance(strings, jax.Array) else np.asarray(strings)
    if given.ndim != 2 or given.shape[1] != size:
        raise InputError(f"{name}: expected shape (P, {size}), got {given.shape}")
    if not jnp.issubdtype(given.dtype, jnp.integer):
        raise InputError(f"{name}: expected integers, got {given.dtype}")
    if isinstance(given, np.ndarray):
        wrong = np.flatnonzero((np.sort(given, 1) != np.arange(size)).any(1))
        if wrong.size:
            raise InputError(f"{name}: string {wrong[0]} is no permutation of 0..{size - 1}")
    return given


def evaluate(problem: Problem, population: Int[ArrayLike, "strings size"]) -> Score:
    """Score a population of permutations of 0..n-1: objectives [P, k] and violation [P].

    NumPy arrays and lists are refused unless they are permutations. JAX arrays are trusted.

    Examples:
        >>> line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
        >>> score = jaxalb.evaluate(line, np.random.default_rng(0).random((64, 11)).argsort())
        >>> score.objectives.shape, bool(score.violation.any())
        ((64, 2), False)
    """
    size = instance("problem", problem, Problem).size
    strings = jnp.asarray(checked_strings("population", population, size))
    return _sanitized(map_strings("score", problem, strings), problem.score_dtype)


_sanitized = jax.jit(usual_promotion()(sanitized), static_argnums=1)
