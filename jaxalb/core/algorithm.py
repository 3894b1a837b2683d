"""The contract of a general algorithm: `init`, `ask`, `tell` and `step`, all pure."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int, PRNGKeyArray

from jaxalb.core.entry import entry
from jaxalb.core.errors import InputError
from jaxalb.core.hashing import Seed, seeds_of
from jaxalb.core.permutations import are_permutations, random_strings
from jaxalb.core.problem import Problem, Score
from jaxalb.core.ranking import best_row
from jaxalb.core.scoring import Outline, checked_strings, evaluate, sanitized, with_scores_in
from jaxalb.core.settings import instance, one_population, whole
from jaxalb.core.survival import Scored, archived, join, take, unscored
from jaxalb.core.traced import is_traced


class State(NamedTuple):
    """An algorithm's state between two steps. Its scores are those of one problem.

    `population` and `archive` each have `strings` and a `score`. The archive is the best front so
    far, and its row 0 is the best by the objectives in order. `memory` is whatever else the
    algorithm carries.
    """

    generation: Int[Array, ""]
    population: Scored
    archive: Scored
    memory: Any


class Info(NamedTuple):
    """The statistics of one generation, by objective.

    `best`, `mean` and `std` are over the `valid` strings just scored, and `best` is infinite if
    there is none. `best_so_far` is the archive's first row.
    """

    best: Float[Array, " objectives"]
    best_so_far: Float[Array, " objectives"]
    mean: Float[Array, " objectives"]
    std: Float[Array, " objectives"]
    valid: Int[Array, ""]


DEFAULT_POPULATION = 1024
DEFAULT_ARCHIVE = 64
STATIC = {"static": True}  # field metadata


def sizes(
    population: int | None,
    population_size: int | None,
    archive_size: int,
    default: int = DEFAULT_POPULATION,
) -> tuple[int, int]:
    """The checked sizes of the population, given under either name, and of the archive."""
    size = one_population(population, population_size) or default
    return whole("population", size, most=2**27), whole("archive_size", archive_size)


@dataclass(frozen=True, eq=False)
class Algorithm(ABC):
    """A general algorithm, as a pytree of settings: rates are leaves, and sizes are static.

    `init` scores nothing. The first `ask` hands out the first population, so that every
    generation costs `population` evaluations and an outside simulator sees them all.

    To write one, subclass it as a registered dataclass with `breed` and `absorb`, made of
    `jaxalb.operators`.

    Examples:
        >>> line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
        >>> algorithm, keys = jaxalb.nsga2(32), jax.random.split(jax.random.key(0))
        >>> state = algorithm.init(keys[0], line)
        >>> state, info = jax.jit(algorithm.step)(keys[1], state, line)
        >>> int(state.generation), int(info.valid)
        (1, 32)
    """

    population_size: int = field(metadata=STATIC)
    archive_size: int = field(metadata=STATIC)

    name: ClassVar[str]  # the class's own name, unless it gives another
    # True where `absorb` leaves the best of parents and children first in the population.
    sorts_population: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    @property
    def population(self) -> int:
        """The number of strings in a generation."""
        return self.population_size

    @property
    def has_own_step(self) -> bool:
        return type(self).step is not Algorithm.step

    def with_population(self, population: int) -> Self:
        """The same algorithm for one island. Override it if other fields depend on the size."""
        return replace(self, population_size=population)

    def extra_bytes(self, outline: Outline) -> int:
        """The memory that it needs whatever the population's size."""
        return 0

    def first_memory(self, seed: Seed, outline: Outline) -> Any:
        """The first `state.memory`: any pytree of arrays, whose shapes and types then stay."""
        return ()

    @abstractmethod
    def breed(self, seed: Seed, state: State, outline: Outline) -> Int[Array, "P n"]:
        """The next strings. In generation 0 it runs on unscored rows and is not used."""

    @abstractmethod
    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        """The state with a new population and memory. Its archive is updated afterwards."""

    def init(
        self, key: PRNGKeyArray, problem: Problem, strings: Int[ArrayLike, "given n"] | None = None
    ) -> State:
        """A first state of random strings, with the given ones in its first rows."""
        outline = Outline.of(instance("problem", problem, Problem))
        if strings is not None:
            strings = start_strings(strings, self.population_size, outline.size)
        return _init(checked_algorithm(self), key, strings, outline)

    def ask(self, key: PRNGKeyArray, state: State, problem: Problem) -> Int[Array, "P n"]:
        """The strings to score next."""
        wanted = self.population_size, problem.size
        if (held := jnp.shape(instance("state", state, State).population.strings)) != wanted:
            raise InputError(f"state: its strings are {held}, and this run's are {wanted}")
        return _ask(self, key, state, Outline.of(problem))

    def tell(
        self,
        key: PRNGKeyArray,
        state: State,
        strings: Int[ArrayLike, "P n"],
        score: Score,
        problem: Problem,
    ) -> tuple[State, Info]:
        """Take in the scores of the strings that `ask` gave, in the same order."""
        children = self.checked_children(state, strings, score, problem)
        return _tell(self, key, state, children, Outline.of(problem))

    def checked_children(
        self, state: State, strings: Int[ArrayLike, "P n"], score: Score, problem: Problem
    ) -> Scored:
        strings = checked_strings("strings", strings, problem.size)
        if not (isinstance(score, tuple) and len(score) == 2):
            raise InputError("tell: expected a jaxalb.Score(objectives [P, k], violation [P])")
        children = Scored(jnp.asarray(strings, jnp.int32), Score(*map(jnp.asarray, score)))
        wanted, given = (jax.tree.map(jnp.shape, x) for x in (state.population, children))
        if wanted != given:
            raise InputError(f"tell: expected the shapes {wanted}, got {given}")
        return children

    def step(self, key: PRNGKeyArray, state: State, problem: Problem) -> tuple[State, Info]:
        """One generation: `ask`, `evaluate` and `tell`, on the two halves of the split key."""
        ask_key, tell_key = jax.random.split(key)
        strings = self.ask(ask_key, state, problem)
        return self.tell(tell_key, state, strings, evaluate(problem, strings), problem)


def checked_algorithm(algorithm: Algorithm) -> Algorithm:
    """The algorithm, unless it is written so that `jit` would lose or refuse some of it."""
    name = type(instance("algorithm", algorithm, Algorithm)).__name__
    leaves = jax.tree.leaves_with_path(algorithm)
    if leaves and leaves[0][1] is algorithm:
        raise InputError(
            f"{name} is no pytree: decorate it with @jax.tree_util.register_dataclass, "
            "above @dataclass(frozen=True)"
        )
    for path, leaf in leaves:
        if isinstance(leaf, str) or callable(leaf):
            raise InputError(
                f"{name}{jax.tree_util.keystr(path)} is no number or array: "
                'declare it with field(metadata={"static": True})'
            )
    declared = {setting.name for setting in fields(algorithm)}
    for setting, kind in vars(type(algorithm)).get("__annotations__", {}).items():
        if setting not in declared and "ClassVar" not in str(kind):
            raise InputError(f"{name}.{setting} is no field: add @dataclass(frozen=True)")
    whole("population", algorithm.population_size)
    whole("archive_size", algorithm.archive_size)
    return algorithm


def refuse_other_shapes(method: str, before: State, after: Any) -> None:
    """Raise `InputError` unless a method has returned a state like the one that it was given."""
    if not isinstance(after, State):
        raise InputError(f"{method} must return a jaxalb.State, not {type(after).__name__}")
    for part, old, new in zip(State._fields, before, after, strict=True):
        old, new = (jax.tree.map(lambda x: list(jnp.shape(x)), tree) for tree in (old, new))
        if old != new:
            raise InputError(f"{method} changed the shapes of state.{part} from {old} to {new}")


@entry()
def _init(algorithm: Algorithm, key: PRNGKeyArray, given: Array | None, outline: Outline) -> State:
    strings_seed, memory_seed = seeds_of(key, 2)
    strings = random_strings(strings_seed, algorithm.population_size, outline.size)
    if given is not None:
        strings = strings.at[: len(given)].set(given)
    places = algorithm.archive_size if len(outline.tiers[-1]) > 1 else 1
    archive = unscored(jnp.tile(strings[:1], (places, 1)), outline.objectives)
    memory = algorithm.first_memory(memory_seed, outline)
    state = State(jnp.zeros((), jnp.int32), unscored(strings, outline.objectives), archive, memory)
    return with_scores_in(outline.dtype, state)


@entry(like=lambda _, key, state, outline: state.population.strings)
def _ask(algorithm: Algorithm, key: PRNGKeyArray, state: State, outline: Outline) -> Array:
    children = algorithm.breed(seeds_of(key, 1)[0], state, outline)
    wanted, given = state.population.strings.shape, getattr(children, "shape", None)
    if given != wanted or not jnp.issubdtype(children.dtype, jnp.integer):
        got = type(children).__name__ if given is None else f"{children.dtype} {given}"
        raise InputError(f"{algorithm.name}.breed must return integers {wanted}, not {got}")
    return jnp.where(state.generation == 0, state.population.strings, children.astype(jnp.int32))


@entry(like=lambda _, key, state, children, outline: (state, None))
def _tell(
    algorithm: Algorithm, key: PRNGKeyArray, state: State, children: Scored, outline: Outline
) -> tuple[State, Info]:
    # A row that is no permutation has a score that means nothing, so it ranks last.
    violation = jnp.where(are_permutations(children.strings), children.score.violation, jnp.inf)
    dtype = state.archive.score.objectives.dtype
    children = Scored(
        children.strings, sanitized(Score(children.score.objectives, violation), dtype)
    )
    before, state = state, algorithm.absorb(seeds_of(key, 1)[0], state, children, outline)
    refuse_other_shapes(f"{algorithm.name}.absorb", before, state)
    newcomers = children
    places = state.archive.strings.shape[0]
    if algorithm.sorts_population and 1 < places <= algorithm.population_size:
        leader = take(children, best_row(children.score)[None])
        newcomers = join(leader, take(state.population, slice(places)))
    archive = archived(state.archive, newcomers, outline.tiers)
    state = state._replace(generation=before.generation + 1, archive=archive)
    return state, summary(children.score, take(archive.score, 0))


def summary(score: Score, leader: Score) -> Info:
    valid = (score.violation == 0)[:, None]
    count = valid.sum(dtype=jnp.int32)
    share = 1 / jnp.maximum(count, 1).astype(score.objectives.dtype)
    mean = jnp.where(valid, score.objectives, 0).sum(0) * share
    deviations = jnp.where(valid, score.objectives - mean, 0)
    unit = abs(deviations).max(0)  # or the squares of large and of small costs would leave float32
    std = unit * jnp.sqrt(((deviations / jnp.where(unit > 0, unit, 1)) ** 2).sum(0) * share)
    best = jnp.where(count > 0, score.objectives[best_row(score)], jnp.inf)
    best_so_far = jnp.where(leader.violation == 0, leader.objectives, jnp.inf)
    return Info(best, best_so_far, jnp.where(count > 0, mean, jnp.inf), std, count)


def start_strings(strings: Any, most: int, size: int) -> Any:
    """One string, or up to `most` of them, as int32 rows."""
    given = strings if is_traced(strings) else np.asarray(strings)
    given = checked_strings("start", given[None] if given.ndim == 1 else given, size)
    if not 0 < len(given) <= most:
        raise InputError(f"start: expected 1 to {most} strings, got {len(given)}")
    return given.astype(np.int32)
