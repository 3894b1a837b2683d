"""A general algorithm as a search: islands that run compiled chunks of generations.

This is the island model. The population is split evenly, and each island evolves by itself for a
chunk of generations in one compiled loop. Between chunks the host reads the statistics and the
clock. Every `MIGRATION_INTERVAL` generations, each island takes in the best strings of the one
before it on a ring.
"""

import math
import time
from collections.abc import Mapping
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int

from jaxalb.algorithms.memetic import Memetic
from jaxalb.core.algorithm import Algorithm, Info, State, refuse_other_shapes, start_strings
from jaxalb.core.archive import front_rows
from jaxalb.core.errors import InputError
from jaxalb.core.optimisation import Optimisation
from jaxalb.core.permutations import are_permutations
from jaxalb.core.problem import Problem
from jaxalb.core.scoring import evaluate, sanitized, with_scores_in
from jaxalb.core.search import Generation, Search, Setup
from jaxalb.core.survival import Scored, archived, join, take
from jaxalb.core.tiers import Solution

MIGRATION_INTERVAL = 25  # generations; no chunk runs past a migration
_MOST_MIGRANTS = 4
_CHUNK_SECONDS = 0.2  # the time that a chunk aims at
# Below these numbers of string entries, a program runs so briefly that XLA optimises it less.
_BRIEF_ENTRIES = 2**20  # in the population, for the program that starts it
BRIEF_RUN = 2**24  # in all generations together, for the program that evolves it
_BROKEN = -1  # in place of the count of valid strings, if some string was no permutation
# Marks in a checkpoint that say how its release counted `moved`. Without them it is scored again.
_MATCHED_MOVES = "matched_moves"  # workstations are matched with today's, not taken by position
_LITERAL_MOVES = "literal_moves"  # except stations that are bolted down, which go by position


class Evolution(Search):
    """Runs a general algorithm on a ring of islands."""

    def __init__(self, problem: Problem, setup: Setup, algorithm: Algorithm) -> None:
        self._problem, self._setup, self._islands = problem, setup, setup.islands
        self._algorithm, self._population = algorithm, algorithm.population_size
        each = self._population // self._islands.count
        self._shared = self._islands.share((algorithm.with_population(each), problem))
        seeds = setup.random().integers(2**32, size=(self._islands.count, 2), dtype=np.uint32)
        self._seeds = self._islands.spread(seeds)
        entries = self._population * problem.size
        optimisation = Optimisation.LEAST if entries < _BRIEF_ENTRIES else Optimisation.FULL
        is_brief = entries * (setup.generations or BRIEF_RUN) < BRIEF_RUN
        self._optimisation = Optimisation.LIGHT if is_brief else Optimisation.FULL
        first = self._seeds, self._start()
        # The three programs of a run compile side by side.
        shapes = self._islands.prepare(begin, self._shared, first, optimisation=optimisation)
        chunk = (*self._shared, np.int32(1)), (self._seeds, shapes)
        self._islands.prepare(run_chunk, *chunk, send_migrants, self._optimisation)
        with self._islands.setting_up():
            problem.prepare_solutions()
        self._state = self._islands.call(begin, self._shared, first, optimisation=optimisation)
        self._chunk = 1  # the generations of the next chunk
        # The best string's bytes and its checked objectives, so that it is checked only once.
        self._leader: tuple[bytes, dict[str, float] | None] = (b"", None)

    def _start(self) -> Int[np.ndarray, "islands strings size"] | None:
        """The given strings dealt out to the islands, from the top again where they run out."""
        given = (
            self._setup.start if self._setup.start is not None else self._problem.first_strings()
        )
        if given is None:
            return None
        strings = start_strings(given, self._population, self._problem.size)
        islands = self._islands.count
        each = math.ceil(len(strings) / islands)
        return np.resize(strings, (islands, each, strings.shape[1]))

    def advance(self, generation: int, most: int) -> list[Generation]:
        count = min(most, self._chunk, MIGRATION_INTERVAL - generation % MIGRATION_INTERVAL)
        began = time.perf_counter() - self._islands.compile_seconds
        shared = (*self._shared, np.int32(count))
        self._state, infos = self._islands.call(
            run_chunk,
            shared,
            (self._seeds, self._state),
            send_migrants,
            optimisation=self._optimisation,
        )
        infos = self._islands.fetch(infos)
        refuse_broken_strings(self._algorithm, infos, generation)
        (seconds,) = self._islands.agree(
            time.perf_counter() - self._islands.compile_seconds - began
        )
        self._chunk = max(1, int(_CHUNK_SECONDS * count / max(seconds, 1e-6)))
        return [self._pooled(Info(*(x[:, row] for x in infos))) for row in range(count)]

    def _pooled(self, info: Info) -> Generation:
        """One generation's statistics over all islands, each weighted by its valid strings."""
        best, best_so_far = (np.array(min(x.tolist())) for x in (info.best, info.best_so_far))
        valid = np.asarray(info.valid)
        if not valid.any():
            return Generation(self._population, best, best_so_far, best, best)
        means, stds = (np.asarray(x, float)[valid > 0] for x in (info.mean, info.std))
        mean = np.average(means, 0, valid[valid > 0])
        std = np.sqrt(np.average(stds**2 + (means - mean) ** 2, 0, valid[valid > 0]))
        return Generation(self._population, best, best_so_far, mean, std)

    def _archive(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Strings, objectives and violations of all the islands' archives, best first."""
        strings, (objectives, violation) = jax.tree.map(
            lambda x: x.reshape(-1, *x.shape[2:]), self._islands.fetch(self._state.archive)
        )
        if (np.sort(strings[violation == 0]) != np.arange(strings.shape[1])).any():
            raise InputError(f"{self._algorithm.name} put in the archive what is no permutation")
        order = np.lexsort([*objectives.T[::-1], violation])
        return strings[order], objectives[order], violation[order]

    def best(self) -> dict[str, float] | None:
        strings, _, violation = self._archive()
        if violation[0] == 0 and strings[0].tobytes() != self._leader[0]:
            found = [plan["objectives"] for plan in self._problem.solutions(strings[:1])]
            best = min(found, key=lambda values: list(values.values()), default=None)
            self._leader = (strings[0].tobytes(), best)
        return self._leader[1]

    def solutions(self) -> list[Solution]:
        strings, objectives, violation = self._archive()
        front = front_rows(objectives[violation == 0], self._problem.tiers)
        return self._problem.solutions(strings[front or [0]])

    def explain_failure(self) -> str:
        return self._problem.explain_failure(self._archive()[0][0])

    def work(self) -> dict[str, Any]:
        if not isinstance(self._algorithm, Memetic):
            return {}
        counts = self._islands.fetch((self._state.memory.moves, self._state.memory.evaluations))
        moves, evaluations = (int(count.sum(dtype=float)) for count in counts)
        steps = self._algorithm.steps
        return {"local_search": {"steps": steps, "moves": moves, "evaluations": evaluations}}

    def save(self) -> dict[str, np.ndarray]:
        marks = dict.fromkeys((_MATCHED_MOVES, _LITERAL_MOVES), np.array(True))
        return _named_leaves(self._islands.fetch(self._state)) | marks

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        if saved["archive.score.objectives"].dtype == np.float32:  # as it began, even under x64
            self._state = with_scores_in("float32", self._state)
        wanted = _named_leaves(self._state)
        for name, leaf in wanted.items():
            if (saved[name].shape, saved[name].dtype) != (leaf.shape, leaf.dtype):
                raise ValueError(f"the array {name} has another shape or type")
        state = jax.tree.unflatten(jax.tree.structure(self._state), [saved[n] for n in wanted])
        self._state = self._islands.spread(state)
        mark = _LITERAL_MOVES if self._problem.is_bolted else _MATCHED_MOVES
        if "moved" in self._problem.objective_names and mark not in saved:
            self._state = self._islands.call(rescored, self._shared, self._state)


def refuse_broken_strings(algorithm: Algorithm, infos: Info, done: int) -> None:
    """Raise `InputError` if `run_chunk` met a string that is no permutation on any island."""
    rows = np.flatnonzero((infos.valid == _BROKEN).any(0))
    if len(rows):
        raise InputError(
            f"{algorithm.name} made a string that is no permutation, in generation "
            f"{done + rows[0] + 1}: each of its operators must keep every value exactly once"
        )


def _named_leaves(state: State) -> dict[str, Any]:
    """The state's arrays by their paths, such as `archive.strings`."""
    leaves = jax.tree.leaves_with_path(state)
    return {jax.tree_util.keystr(path, simple=True, separator="."): x for path, x in leaves}


def _key(seed: Array, step: Array | int) -> Array:
    """An island's random key for one generation, so that chunks do not change the run."""
    return jax.random.fold_in(jax.random.wrap_key_data(seed, impl="threefry2x32"), step)


def begin(shared: tuple[Algorithm, Problem], island: tuple[Array, Array | None]) -> State:
    """One island's first state, from its seed and any given strings."""
    algorithm, problem = shared
    seed, strings = island
    return algorithm.init(_key(seed, 0), problem, strings)


def rescored(shared: tuple[Algorithm, Problem], state: State) -> State:
    """The state with every string that it holds scored again, and its archive drawn from those."""
    problem = shared[1]

    def again(node: Any) -> Any:
        return Scored(node.strings, evaluate(problem, node.strings)) if is_scored(node) else node

    def is_scored(node: Any) -> bool:
        return isinstance(node, Scored)

    state = jax.tree.map(again, state, is_leaf=is_scored)
    return state._replace(archive=archived(state.archive, state.population, problem.tiers))


def send_migrants(islands: tuple[Array, State]) -> tuple[Array, State, Array]:
    """The islands, each with migrants: the best strings of the one before it on a ring."""
    seeds, state = islands
    count, population = state.population.strings.shape[:2]
    migrants = min(_MOST_MIGRANTS, population // 4) if count > 1 else 0
    return seeds, state, jnp.roll(state.archive.strings[:, :migrants], 1, axis=0)


def run_chunk(
    shared: tuple[Algorithm, Problem, Array], island: tuple[Array, State, Array]
) -> tuple[State, Info]:
    """Run one island for `count` generations, at most `MIGRATION_INTERVAL`, with their infos."""
    algorithm, problem, count = shared
    seed, state, migrants = island

    def generation(row: Array, carry: tuple[State, Info]) -> tuple[State, Info]:
        state, infos = carry
        step = _own_step if algorithm.has_own_step else _usual_step
        state, info = step(algorithm, _key(seed, state.generation + 1), state, problem, migrants)
        return state, jax.tree.map(lambda rows, new: rows.at[row].set(new), infos, info)

    series = jnp.zeros(
        (MIGRATION_INTERVAL, len(problem.objective_names)), state.archive.score.objectives.dtype
    )
    infos = Info(series, series, series, series, jnp.zeros(MIGRATION_INTERVAL, jnp.int32))
    return lax.fori_loop(0 * count, count, generation, (state, infos))


def _is_migration_due(state: State) -> Array:
    return (state.generation > 0) & (state.generation % MIGRATION_INTERVAL == 0)


def _marked(info: Info, strings: Array) -> Info:
    """The info, with `_BROKEN` as its count of valid strings if one is no permutation."""
    return info._replace(valid=jnp.where(are_permutations(strings).all(), info.valid, _BROKEN))


def _usual_step(
    algorithm: Algorithm, key: Array, state: State, problem: Problem, migrants: Array
) -> tuple[State, Info]:
    """`Algorithm.step`, in which migrants replace the last children."""
    ask_key, tell_key = jax.random.split(key)
    strings = algorithm.ask(ask_key, state, problem)
    if len(migrants):
        last = slice(-len(migrants), None)
        strings = strings.at[last].set(jnp.where(_is_migration_due(state), migrants, strings[last]))
    after, info = algorithm.tell(tell_key, state, strings, evaluate(problem, strings), problem)
    return after, _marked(info, strings)


def _own_step(
    algorithm: Algorithm, key: Array, state: State, problem: Problem, migrants: Array
) -> tuple[State, Info]:
    """An overridden `step`. Its children are out of reach, so migrants replace the last parents."""

    def with_migrants() -> Scored:
        staying = take(state.population, slice(-len(migrants)))
        score = sanitized(evaluate(problem, migrants), staying.score.objectives.dtype)
        return join(staying, Scored(migrants, score))

    if len(migrants):
        population = lax.cond(_is_migration_due(state), with_migrants, lambda: state.population)
        state = state._replace(population=population)
    returned = algorithm.step(key, state, problem)
    if not (isinstance(returned, tuple) and len(returned) == 2 and isinstance(returned[1], Info)):
        raise InputError(f"{algorithm.name}.step must return a state and an info, as tell does")
    after, info = returned
    refuse_other_shapes(f"{algorithm.name}.step", state, after)
    # A step need not end in `tell`, which counts the generation and keeps the archive.
    archive = archived(after.archive, after.population, problem.tiers)
    after = after._replace(generation=state.generation + 1, archive=archive)
    return after, _marked(info, jnp.concatenate([after.population.strings, archive.strings]))
