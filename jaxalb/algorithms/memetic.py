"""A memetic algorithm: any general algorithm, with local search on its children.

The wrapped algorithm breeds and selects as usual. Between the two, `improve` replaces each scored
child by a string that is no worse, so the next generation inherits what local search has found.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float, Int, PRNGKeyArray

from jaxalb.core.algorithm import STATIC, Algorithm, Info, State, checked_algorithm, start_strings
from jaxalb.core.entry import entry
from jaxalb.core.errors import InputError
from jaxalb.core.hashing import Seed
from jaxalb.core.improving import DEFAULT_STEPS, MOST_STEPS, improved
from jaxalb.core.permutations import Strings, are_permutations
from jaxalb.core.problem import Problem, Score
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.scoring import Outline
from jaxalb.core.settings import instance, whole
from jaxalb.core.survival import Scored, either

DEFAULT_POPULATION = 32  # of `solve` with local search, where one child costs milliseconds


class Memory(NamedTuple):
    """The wrapped algorithm's memory, and the local search's work so far.

    The counts are floats, since a long run's would overflow an int32.
    """

    inner: Any
    moves: Float[Array, ""]  # neighbours tried
    evaluations: Float[Array, ""]  # whole strings scored, beside the algorithm's own


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class Memetic(Algorithm):
    inner: Algorithm
    steps: int = field(metadata=STATIC)

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"memetic_{self.inner.name}"

    def with_population(self, population: int) -> Self:
        inner = self.inner.with_population(population)
        return replace(self, population_size=population, inner=inner)

    def extra_bytes(self, outline: Outline) -> int:
        return self.inner.extra_bytes(outline)

    def breed(self, seed: Seed, state: State, outline: Outline) -> Strings:
        return self.inner.breed(seed, _inner_state(state), outline)

    def absorb(self, seed: Seed, state: State, children: Scored, outline: Outline) -> State:
        inner = self.inner.absorb(seed, _inner_state(state), children, outline)
        return inner._replace(memory=state.memory._replace(inner=inner.memory))

    def init(
        self, key: PRNGKeyArray, problem: Problem, strings: Int[ArrayLike, "given n"] | None = None
    ) -> State:
        """A first state of the given strings, then the rule strings, then random ones."""
        size = instance("problem", problem, Problem).size
        given = None if strings is None else start_strings(strings, self.population_size, size)
        state = self.inner.init(key, problem, _with_rule_strings(self, problem, given))
        return state._replace(memory=Memory(state.memory, jnp.float32(0), jnp.float32(0)))

    def ask(self, key: PRNGKeyArray, state: State, problem: Problem) -> Int[Array, "P n"]:
        """The wrapped algorithm's children, which `tell` will improve."""
        return self.inner.ask(key, _inner_state(state), problem)

    def tell(
        self,
        key: PRNGKeyArray,
        state: State,
        strings: Int[ArrayLike, "P n"],
        score: Score,
        problem: Problem,
    ) -> tuple[State, Info]:
        """Improve the strings, and take in what comes of them with its scores by `evaluate`."""
        search_key, tell_key = jax.random.split(key)
        inner = _inner_state(state)
        children = self.checked_children(inner, strings, score, problem)
        children, memory = _improve(self, search_key, problem, children, state.memory)
        inner, info = self.inner.tell(tell_key, inner, *children, problem)
        return inner._replace(memory=memory._replace(inner=inner.memory)), info


def unwrapped(algorithm: Algorithm) -> Algorithm:
    """The algorithm without its local search, if it has one."""
    return algorithm.inner if isinstance(algorithm, Memetic) else algorithm


def _inner_state(state: State) -> State:
    if not isinstance(instance("state", state, State).memory, Memory):
        raise InputError("state: it is not from the init of a memetic algorithm")
    return state._replace(memory=state.memory.inner)


@entry()
def _with_rule_strings(algorithm: Memetic, problem: Problem, given: Array | None) -> Array | None:
    parts = [strings for strings in (given, problem.rule_strings()) if strings is not None]
    return jnp.concatenate(parts)[: algorithm.population_size] if parts else None


@entry(like=lambda _, key, problem, children, memory: (children, memory))
def _improve(
    algorithm: Memetic, key: PRNGKeyArray, problem: Problem, children: Scored, memory: Memory
) -> tuple[Scored, Memory]:
    # What a faulty operator has broken stays broken, for `tell` to see, and reaches no kernel.
    sound = are_permutations(children.strings)
    strings = jnp.where(sound[:, None], children.strings, jnp.arange(problem.size, dtype=jnp.int32))
    found = improved(key, problem, strings, steps=algorithm.steps)
    memory = memory._replace(
        moves=memory.moves + jnp.float32(found.moves),
        evaluations=memory.evaluations + jnp.float32(found.evaluations),
    )
    return either(sound, Scored(found.strings, found.score), children), memory


def memetic(algorithm: Algorithm, steps: int | None = None) -> Algorithm:
    """The same algorithm with `improve` on its children, and rule strings in its first population.

    `steps` is as in `improve`. A child then costs far more than one evaluation, so a population
    of some tens suits a CPU. The local search's work so far is `state.memory.moves` (neighbours
    tried) and `state.memory.evaluations` (whole strings scored).

    Examples:
        >>> line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
        >>> algorithm, key = jaxalb.memetic(jaxalb.nsga2(8)), jax.random.key(0)
        >>> state, info = algorithm.step(key, algorithm.init(key, line), line)
        >>> int(info.valid), bool(state.memory.moves > 0)
        (8, True)
    """
    algorithm = checked_algorithm(algorithm)
    if isinstance(algorithm, Memetic):
        raise InputError(f"{algorithm.name} has local search already")
    if algorithm.has_own_step:
        raise InputError(
            f"local search goes between ask and tell, and {algorithm.name} has a step of its own: "
            "call improve in that step"
        )
    steps = DEFAULT_STEPS if steps is None else whole("steps", steps, 0, MOST_STEPS)
    return Memetic(algorithm.population_size, algorithm.archive_size, algorithm, steps)
