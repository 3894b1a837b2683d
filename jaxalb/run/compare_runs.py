"""The runs of `compare`, each on one island, with a record of every generation.

A general algorithm runs in compiled chunks. Without a time limit its seeds are one batch; with one
they run in turn, so that each has the time to itself. A family's own search always runs in turn.
"""

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int

from jaxalb.algorithms.memetic import Memetic
from jaxalb.core.algorithm import Algorithm, Info, State
from jaxalb.core.archive import best_front
from jaxalb.core.decoding import encode
from jaxalb.core.islands import Islands
from jaxalb.core.optimisation import Optimisation
from jaxalb.core.problem import Problem
from jaxalb.core.search import Clock, Generation, Setup
from jaxalb.core.survival import Scored, take
from jaxalb.core.tiers import Solution
from jaxalb.run.comparison import Course, Front, Run, by_generation
from jaxalb.run.evolution import MIGRATION_INTERVAL, begin, refuse_broken_strings, run_chunk
from jaxalb.run.methods import Method
from jaxalb.run.progress import Progress
from jaxalb.run.solve import stop_rule

_CHUNK_SHARE = 0.5  # of the time that is left, so that a run ends close to its limit
_SCORE_ERROR = 1e-3  # relative: the most by which a float32 score differs from the checker's


class Trace(NamedTuple):
    """What is kept of one generation of a general algorithm."""

    info: Info
    front: Float[Array, "places objectives"]  # the archive; infinite where it has no valid plan
    local_search: Float[Array, "2"]  # moves and evaluations so far


def run_general(
    label: str,
    problem: Problem,
    algorithm: Algorithm,
    seeds: Sequence[int],
    generations: int,
    islands: Islands,
    seconds: float | None,
) -> list[Run]:
    """Run a general algorithm from these seeds at once, each as an island without migration."""
    randoms = map(np.random.default_rng, seeds)
    keys = np.stack([random.integers(2**32, size=2, dtype=np.uint32) for random in randoms])
    shared, given = islands.share((algorithm, problem)), problem.first_strings()
    start = None if given is None else np.stack([given] * len(seeds))
    clock = Clock(islands, seconds)
    state = islands.call(begin, shared, (keys, start), optimisation=Optimisation.LEAST)
    chunks, times = [], [0.0]  # the time is that at the end of each generation
    while count := _next_chunk(len(times) - 1, generations, times[-1], clock.limit):
        state, traces = islands.call(traced_chunk, (*shared, np.int32(count)), (keys, state))
        chunks.append(jax.tree.map(itemgetter(np.s_[:, :count]), islands.fetch(traces)))
        refuse_broken_strings(algorithm, chunks[-1].info, len(times) - 1)
        times += np.linspace(times[-1], clock.spent(), count + 1)[1:].tolist()
    traces = jax.tree.map(lambda *parts: np.concatenate(parts, 1), *chunks)
    archives = islands.fetch(state.archive)
    runs = []
    size = algorithm.population_size
    evaluations = size * np.arange(1, len(times))
    for index, seed in enumerate(seeds):
        trace = take(traces, index)
        front, strings = _checked_archive(problem, take(archives, index))
        fronts = _changed_fronts(trace.front) | {len(evaluations) - 1: front}
        moves, scored = trace.local_search.astype(np.int64).T
        least = _least_values(fronts, len(evaluations))
        course = Course(evaluations, moves, scored, np.array(times[1:]) / len(seeds), least)
        runs.append(Run(label, seed, front, trace.info, None, strings, course, size, fronts))
    return runs


def _next_chunk(done: int, generations: int, spent: float, limit: float) -> int:
    """How many generations to run next. The first always runs, as in `solve`."""
    count = min(MIGRATION_INTERVAL, generations - done)
    if math.isinf(limit):
        return count
    if not done:
        return 1
    if spent >= limit:
        return 0
    return min(count, max(1, int(_CHUNK_SHARE * (limit - spent) * done / spent)))


def traced_chunk(
    shared: tuple[Algorithm, Problem, Array], island: tuple[Array, State]
) -> tuple[State, Trace]:
    """`run_chunk`, with the archive's scores and the local search's work after each generation."""
    algorithm, problem, count = shared
    seed, state = island
    no_migrants = jnp.zeros((0, problem.size), jnp.int32)

    def generation(state: State) -> tuple[State, Trace]:
        state, infos = run_chunk((algorithm, problem, jnp.int32(1)), (seed, state, no_migrants))
        objectives, violation = state.archive.score
        front = jnp.where(violation[:, None] == 0, objectives, jnp.inf)
        work = jnp.zeros(2, jnp.float32)
        if isinstance(algorithm, Memetic):
            work = jnp.stack([state.memory.moves, state.memory.evaluations])
        return state, Trace(take(infos, 0), front, work)

    def record(row: Array, carry: tuple[State, Trace]) -> tuple[State, Trace]:
        state, trace = generation(carry[0])
        return state, jax.tree.map(lambda rows, new: rows.at[row].set(new), carry[1], trace)

    shapes = jax.eval_shape(generation, state)[1]
    traces = jax.tree.map(lambda x: jnp.zeros((MIGRATION_INTERVAL, *x.shape), x.dtype), shapes)
    return lax.fori_loop(0 * count, count, record, (state, traces))


def _checked_archive(
    problem: Problem, archive: Scored
) -> tuple[Front, Int[np.ndarray, "plans size"]]:
    """The checked front of an archive, and the string of each of its plans."""
    held = np.isfinite(archive.score.violation)
    held[0] = True
    strings, (scores, violation) = take(archive, held)
    plans = best_front(problem.solutions(np.asarray(strings)), problem.tiers)
    front, chosen = _objectives(problem, plans), []
    for plan, values in zip(plans, front, strict=True):
        scale = np.maximum(abs(values), abs(front).max(0) * _SCORE_ERROR) + np.finfo(float).eps
        errors = np.where(violation == 0, (abs(scores - values) / scale).max(1), np.inf)
        # A problem may add a plan that no string gave, such as today's.
        is_known = errors.min() < _SCORE_ERROR
        chosen.append(strings[errors.argmin()] if is_known else encode(problem, plan))
    return front, np.array(chosen, np.int32).reshape(-1, problem.size)


def _changed_fronts(
    archives: Float[np.ndarray, "generations places objectives"],
) -> dict[int, Front]:
    """The valid part of the archive, by the generations in which it changed."""
    changed = np.r_[True, (archives[1:] != archives[:-1]).any((1, 2))]
    return {
        int(row): archives[row, np.isfinite(archives[row]).all(1)].astype(float)
        for row in np.flatnonzero(changed)
    }


def run_own(
    label: str,
    problem: Problem,
    method: Method,
    seed: int,
    generations: int,
    population: int | None,
    islands: Islands,
    seconds: float | None,
) -> Run:
    """One run of a family's own search. It ends early where `solve` would, as at a proof."""
    clock = Clock(islands, seconds)
    search = method.make(Setup(seed, islands, clock, population, None, generations))
    rows: list[Generation] = []
    times: list[float] = []
    fronts: dict[int, Front] = {}
    evaluations = 0
    while True:
        added = search.advance(len(rows), generations - len(rows))
        spent = clock.spent()
        rows += added
        times += [spent] * len(added)
        evaluations += sum(row.evaluations for row in added)
        fronts[len(rows) - 1] = search.front(problem.objective_names)
        clock.resume_at(spent)  # keeping the record takes none of the run's time
        now = Progress(len(rows), evaluations, spent, search.best())
        if stop_rule(problem, search, clock, now, generations, None):
            break
    plans = best_front(search.solutions(), problem.tiers)
    front = fronts[len(rows) - 1] = _objectives(problem, plans)
    strings = np.array([encode(problem, x) for x in plans], np.int32).reshape(-1, problem.size)
    counts, *series = map(np.array, zip(*rows, strict=True))
    history = Info._make([*series, np.isfinite(series[0]).all(1).astype(np.int32)])
    none = np.zeros_like(counts)
    course = Course(counts.cumsum(), none, none, np.array(times), _least_values(fronts, len(rows)))
    return Run(label, seed, front, history, None, strings, course, None, fronts)


def _objectives(problem: Problem, plans: Sequence[Solution]) -> Front:
    names = problem.objective_names
    rows = [[plan["objectives"][name] for name in names] for plan in plans]
    return np.array(rows, float).reshape(-1, len(names))


def _least_values(fronts: dict[int, Front], generations: int) -> np.ndarray:
    """Each objective's least value on the front in each generation. Infinite before any plan."""
    least = {row: front.min(0, initial=np.inf) for row, front in fronts.items()}
    return by_generation(least, np.full_like(least[generations - 1], np.inf), generations)
