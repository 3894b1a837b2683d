"""Several algorithms over several seeds, at an equal number of evaluations."""

import time
from collections.abc import Mapping, Sequence

import jax
import numpy as np

from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.algorithm import Algorithm, Info
from jaxalb.core.archive import best_front
from jaxalb.core.backend import MOST_HASTE
from jaxalb.core.callers_modes import usual_modes
from jaxalb.core.errors import InputError
from jaxalb.core.indicators import front_indicators
from jaxalb.core.islands import Islands
from jaxalb.core.problem import Problem
from jaxalb.core.settings import choice, instance, one_population, whole
from jaxalb.run.comparison import Comparison, Run
from jaxalb.run.evolution import MIGRATION_INTERVAL, begin, run_chunk
from jaxalb.run.general import warn_of_unused_archive
from jaxalb.run.memory import refuse_too_large

DEFAULT_ALGORITHMS = ("bbo", "nsga2", "moead", "dpso", "ga")
DEFAULT_POPULATION = 128
Algorithms = Sequence[str | Algorithm] | Mapping[str, str | Algorithm]


@usual_modes()
def compare(
    problem: Problem,
    algorithms: Algorithms = DEFAULT_ALGORITHMS,
    *,
    seeds: int = 10,
    population: int | None = None,
    generations: int = 200,
    seed: int = 0,
    population_size: int | None = None,
) -> Comparison:
    """Run each algorithm from so many seeds, as one batch, for population × generations strings.

    Algorithms are names or objects with their own settings, in a list or by label. One with
    another population size runs as many generations as make the same number of evaluations.
    Each run is that of `solve` with its seed and `islands=1`. `population`, also called
    `population_size`, is 128 by default.

    Examples:
        >>> line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
        >>> comparison = jaxalb.compare(line, ["ga", "nsga2"], seeds=2, population=8, generations=3)
        >>> [(run.algorithm, run.seed) for run in comparison.runs]
        [('ga', 0), ('ga', 1), ('nsga2', 0), ('nsga2', 1)]
    """
    population = one_population(population, population_size) or DEFAULT_POPULATION
    evaluations = population * whole("generations", generations)
    instance("problem", problem, Problem)
    algorithms = _labelled(algorithms, population)
    islands, first = Islands(whole("seeds", seeds, most=4096)), whole("seed", seed, 0)
    for name, algorithm in algorithms.items():
        refuse_too_large(problem, algorithm, islands, copies=seeds)
        warn_of_unused_archive(problem, algorithm)
        if evaluations % algorithm.population_size:
            raise InputError(
                f"{name}: its population of {algorithm.population_size} does not divide the "
                f"{evaluations} evaluations of {population} strings for {generations} generations"
            )
    problem.refuse_impossible()
    runs: list[Run] = []
    seconds, compile_seconds = {}, {}
    for name, algorithm in algorithms.items():
        islands.compile_seconds, began = 0.0, time.perf_counter()
        strings, history = _run_seeds(problem, algorithm, islands, first, evaluations)
        compile_seconds[name] = islands.compile_seconds
        seconds[name] = time.perf_counter() - began - islands.compile_seconds
        for index, archive in enumerate(strings):
            plans = best_front(problem.solutions(archive), problem.tiers)
            front = np.array([list(plan["objectives"].values()) for plan in plans], float)
            runs.append(Run(name, first + index, front, Info(*(x[index] for x in history))))
    indicators = front_indicators([run.front for run in runs], len(problem.tiers) - 1)
    runs = [run._replace(indicators=x) for run, x in zip(runs, indicators, strict=True)]
    return Comparison(problem.tiers, evaluations, runs, seconds, compile_seconds)


def _labelled(algorithms: Algorithms, population: int) -> dict[str, Algorithm]:
    def made(entry: str | Algorithm) -> Algorithm:
        if isinstance(entry, Algorithm):
            return entry
        return ALGORITHMS[choice("algorithm", entry, ALGORITHMS)](population)

    if isinstance(algorithms, str) or not algorithms:
        raise InputError("algorithms: expected a list of at least one, such as ['bbo', 'nsga2']")
    if isinstance(algorithms, Mapping):
        return {label: made(entry) for label, entry in algorithms.items()}
    labelled = {algorithm.name: algorithm for algorithm in map(made, algorithms)}
    if len(labelled) < len(algorithms):
        raise InputError(
            "algorithms: one is listed twice; give a mapping from labels to algorithms"
        )
    return labelled


def _run_seeds(
    problem: Problem, algorithm: Algorithm, islands: Islands, first: int, evaluations: int
) -> tuple[list[np.ndarray], Info]:
    """Each seed's archive, and the history of all. A seed is an island that takes no migrants."""
    randoms = (np.random.default_rng(first + index) for index in range(islands.count))
    seeds = np.stack([random.integers(2**32, size=2, dtype=np.uint32) for random in randoms])
    shared = islands.share((algorithm, problem))
    given = problem.first_strings()
    start = None if given is None else np.stack([given] * islands.count)
    state = islands.call(begin, shared, (seeds, start), haste=MOST_HASTE)
    nobody = np.zeros((islands.count, 0, problem.size), np.int32)
    chunks, generations = [], evaluations // algorithm.population_size
    for done in range(0, generations, MIGRATION_INTERVAL):
        count = min(MIGRATION_INTERVAL, generations - done)
        state, infos = islands.call(run_chunk, (*shared, np.int32(count)), (seeds, state, nobody))
        chunks.append([x[:, :count] for x in islands.fetch(infos)])
    strings, score = islands.fetch(state.archive)
    held = np.isfinite(score.violation) | (np.arange(strings.shape[1]) == 0)
    history = Info(*jax.tree.map(lambda *x: np.concatenate(x, 1), *chunks))
    return [rows[kept] for rows, kept in zip(strings, held, strict=True)], history
