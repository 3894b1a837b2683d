"""What an algorithm needs of a problem: a length, tiers of objectives, and scores."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxalb.core.backend import map_in_chunks
from jaxalb.core.columns import Numbers
from jaxalb.core.errors import InputError
from jaxalb.core.settings import instance
from jaxalb.core.tiers import Solution, Tiers


class Score(NamedTuple):
    """Objectives to minimise, columns in tier order. A violation of 0 means valid."""

    objectives: Float[Numbers, "*strings objectives"]
    violation: Float[Numbers, " *strings"]


@jax.tree_util.register_static
@dataclass(frozen=True)
class Outline:
    """A problem's size and the shape of its tiers, which is all that an algorithm sees of it."""

    size: int
    tiers: Tiers  # with blank names

    @staticmethod
    def of(problem: "Problem") -> "Outline":
        return Outline(problem.size, tuple(("",) * len(tier) for tier in problem.tiers))

    @property
    def objectives(self) -> int:
        return sum(map(len, self.tiers))


class Problem(ABC):
    """A pytree that scores permutations.

    `size`, `tiers` and `score` run under `jit` and are all that a step uses. The other
    methods run on the host and serve `solve`.
    """

    @property
    @abstractmethod
    def size(self) -> int:
        """The length of a string."""

    @property
    @abstractmethod
    def tiers(self) -> Tiers:
        """Names of the objectives. Only the last tier may hold several."""

    @abstractmethod
    def score(self, strings: Int[Array, "strings size"]) -> Score:
        """Score one chunk of strings. Call `evaluate`, which picks the chunks."""

    @property
    def objective_names(self) -> tuple[str, ...]:
        """The columns of a score."""
        return tuple(name for tier in self.tiers for name in tier)

    @property
    def working_bytes(self) -> int:
        """Roughly the memory that `score` needs for each string."""
        return 32 * self.size

    def describe(self) -> dict[str, Any]:
        """The `problem` of a result file: JSON, with a `kind`, enough to check a solution."""
        raise NotImplementedError

    def earlier_descriptions(self) -> Sequence[dict[str, Any]]:
        """What `describe` gave in earlier releases, if it differed. Their checkpoints resume."""
        return ()

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        """The plans of those strings that pass the checker, with objectives in float64."""
        raise NotImplementedError

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        """What is still wrong with the best attempt of a run that found no valid plan."""
        return "every string that was tried breaks a constraint or has no finite score"

    def refuse_impossible(self) -> None:  # noqa: B027
        """Raise `NoPlanError` if it is plain, before any search, that no plan exists."""

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        """Lower bounds by objective, each for plans that equal `best` on the earlier tiers."""
        return {}

    def first_strings(self) -> Int[np.ndarray, "strings size"] | None:
        """Strings that every run should start from."""
        return None

    def searches(self) -> Mapping[str, Callable[..., Any]]:
        """This family's own methods by name. `make(problem, setup, **settings)` is a `Search`."""
        return {}

    def baselines(self) -> Mapping[str, "Problem"]:
        """Simpler problems whose best objectives a result states too, as NAME_OBJECTIVE."""
        return {}

    def notes(self) -> dict[str, Any]:
        """Further top-level fields of a result, whatever the method."""
        return {}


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
    """
    size = instance("problem", problem, Problem).size
    return _evaluate(problem, jnp.asarray(checked_strings("population", population, size)))


@jax.jit
def _evaluate(problem: Problem, strings: Int[Array, "strings size"]) -> Score:
    problem = jax.tree.map(jnp.asarray, problem)  # with jit disabled, they may be NumPy's
    chunks = map_in_chunks(problem.score, strings.astype(jnp.int32), problem.working_bytes)
    return sanitized(chunks)
