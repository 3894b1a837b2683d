"""Scoring a population of any problem, and what an algorithm sees of that problem."""

from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Int

from jaxalb.core.backend import map_in_chunks
from jaxalb.core.callers_modes import usual_promotion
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

    @staticmethod
    def of(problem: Problem) -> "Outline":
        return Outline(problem.size, tuple(("",) * len(tier) for tier in problem.tiers))

    @property
    def objectives(self) -> int:
        return sum(map(len, self.tiers))


def sanitized(score: Score) -> Score:
    """Give a score with NaN or infinity in it an infinite violation, so that it ranks last."""
    objectives = jnp.asarray(score.objectives, jnp.float32)
    violation = jnp.asarray(score.violation, jnp.float32)
    sound = jnp.isfinite(objectives).all(-1) & jnp.isfinite(violation)
    return Score(
        jnp.where(sound[..., None], objectives, jnp.inf),
        jnp.where(sound, jnp.maximum(violation, 0), jnp.inf),
    )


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
    return _evaluate(problem, jnp.asarray(checked_strings("population", population, size)))


@jax.jit
@usual_promotion()
def _evaluate(problem: Problem, strings: Int[Array, "strings size"]) -> Score:
    problem = jax.tree.map(jnp.asarray, problem)  # with jit disabled, they may be NumPy's
    chunks = map_in_chunks(problem.score, strings.astype(jnp.int32), problem.working_bytes)
    return sanitized(chunks)
