"""Several algorithms over several seeds, at an equal number of evaluations."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Float

from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.algorithm import Algorithm, Info
from jaxalb.core.archive import best_front
from jaxalb.core.errors import InputError
from jaxalb.core.indicators import Indicators, front_indicators
from jaxalb.core.islands import Islands
from jaxalb.core.problem import Problem
from jaxalb.core.settings import choice, instance, whole
from jaxalb.core.tiers import Tiers
from jaxalb.run.evolution import MIGRATION_INTERVAL, begin, run_chunk
from jaxalb.run.memory import refuse_too_large

DEFAULT_ALGORITHMS = ("bbo", "nsga2", "moead", "dpso", "ga")
Algorithms = Sequence[str | Algorithm] | Mapping[str, str | Algorithm]


class Run(NamedTuple):
    algorithm: str
    seed: int
    front: Float[np.ndarray, "plans objectives"]  # checked, and sorted; empty if none was valid
    history: Info  # with the generation as the first axis
    indicators: Indicators | None = None  # None if the run loses on an earlier tier


@dataclass(frozen=True)
class Comparison:
    """The runs of `compare`, by algorithm and then by seed."""

    tiers: Tiers
    evaluations: int  # of each run
    runs: list[Run]
    seconds: dict[str, float]  # for all the seeds of an algorithm
    compile_seconds: dict[str, float]

    @property
    def names(self) -> list[str]:
        return [name for tier in self.tiers for name in tier]

    def summary(self) -> list[dict[str, Any]]:
        """A row for each algorithm, best first, with (mean, deviation) or None for each figure.

        Objectives are those of each run's first plan. `level` counts the runs that equal the best
        on the earlier tiers; only they have indicators.
        Runs are ranked by the earlier tiers, then by hypervolume or the one last objective. `p` is
        Mann and Whitney's two-sided test against the first row, with Holm's correction.
        """
        ranks = self._ranks()
        order = sorted(ranks, key=lambda name: ranks[name].mean())
        significance = _significance([ranks[name] for name in order])
        rows = []
        for name, p in zip(order, significance, strict=True):
            runs = [run for run in self.runs if run.algorithm == name]
            best = [run.front[0] for run in runs if len(run.front)]
            figures = {key: [x[i] for x in best] for i, key in enumerate(self.names)}
            for key in Indicators._fields if len(self.tiers[-1]) > 1 else ():
                figures[key] = [getattr(run.indicators, key, None) for run in runs]
            rows.append(
                {
                    "algorithm": name,
                    "valid": len(best),
                    "level": sum(run.indicators is not None for run in runs),
                    **{key: _mean_and_deviation(values) for key, values in figures.items()},
                    "p": p,
                    "seconds": self.seconds[name],
                }
            )
        return rows

    def _ranks(self) -> dict[str, np.ndarray]:
        def standing(run: Run) -> tuple[float, ...]:
            if not len(run.front):
                return (np.inf,)
            if len(self.tiers[-1]) == 1:
                return tuple(float(f"{x:.12g}") for x in run.front[0])
            return *run.front[0, : len(self.tiers) - 1], -getattr(run.indicators, "hypervolume", 0)

        from scipy.stats import rankdata

        standings = list(map(standing, self.runs))
        levels = sorted(set(standings))
        ranks = rankdata([levels.index(x) for x in standings])
        owners = np.array([run.algorithm for run in self.runs])
        return {name: ranks[owners == name] for name in self.seconds}


def _mean_and_deviation(values: Sequence[float | None]) -> tuple[float, float] | None:
    known = [value for value in values if value is not None]
    return (float(np.mean(known)), float(np.std(known, ddof=len(known) > 1))) if known else None


def _significance(samples: Sequence[np.ndarray]) -> list[float | None]:
    from scipy.stats import mannwhitneyu

    raw = np.nan_to_num([mannwhitneyu(samples[0], other).pvalue for other in samples[1:]], nan=1)
    order = np.argsort(raw)
    corrected = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)).clip(max=1)
    return [None, *corrected[np.argsort(order)].tolist()]


def compare(
    problem: Problem,
    algorithms: Algorithms = DEFAULT_ALGORITHMS,
    *,
    seeds: int = 10,
    population: int = 128,
    generations: int = 200,
    seed: int = 0,
) -> Comparison:
    """Run each algorithm from so many seeds, as one batch, for population × generations strings.

    Algorithms are names or objects with their own settings, in a list or by label. One with
    another population size runs as many generations as make the same number of evaluations.
    Each run is that of `solve` with its seed and `islands=1`.
    """
    evaluations = whole("population", population) * whole("generations", generations)
    instance("problem", problem, Problem)
    algorithms = _labelled(algorithms, population)
    islands, first = Islands(whole("seeds", seeds, most=4096)), whole("seed", seed, 0)
    for name, algorithm in algorithms.items():
        refuse_too_large(problem, algorithm, islands, copies=seeds)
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
    """Each seed is an island that takes no migrants."""
    randoms = (np.random.default_rng(first + index) for index in range(islands.count))
    seeds = np.stack([random.integers(2**32, size=2, dtype=np.uint32) for random in randoms])
    shared = islands.share((algorithm, problem))
    given = problem.first_strings()
    start = None if given is None else np.stack([given] * islands.count)
    state = islands.call(begin, shared, (seeds, start), brief=True)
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
