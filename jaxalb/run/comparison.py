"""The outcome of `compare` on one problem: its runs, and their ranks and significance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.indicators import Hypervolume, Indicators, front_indicators
from jaxalb.core.tiers import Tiers

if TYPE_CHECKING:  # reports read a comparison, and need no JAX
    from jaxalb.core.algorithm import Info


Front = Float[np.ndarray, "plans objectives"]
WORK = ("evaluations", "local_search_moves", "local_search_evaluations")  # of a `Course`
_LATE_FACTOR = 1.2  # a run that takes so many times its limit has had an unfair share
_FLOAT32 = 1e-5  # the relative tolerance between an earlier tier's score and the checker's


class Course(NamedTuple):
    """The work that a run had done by the end of each generation, and what it had found."""

    evaluations: Int[np.ndarray, " generations"]
    local_search_moves: Int[np.ndarray, " generations"]  # neighbours that `memetic` tried
    local_search_evaluations: Int[np.ndarray, " generations"]  # strings that it scored besides
    seconds: Float[np.ndarray, " generations"]  # of a batch of seeds, each has an equal share
    least: Float[np.ndarray, "generations objectives"]  # each one's least value on the front
    hypervolume: Float[np.ndarray, " generations"] | None = None  # None for one last objective


class Run(NamedTuple):
    """One algorithm's run from one seed."""

    algorithm: str
    seed: int
    front: Front  # checked, and sorted; empty if none was valid
    history: "Info"  # with the generation as the first axis
    indicators: Indicators | None  # None if the run loses on an earlier tier
    strings: Int[np.ndarray, "plans size"]  # one for each row of the front
    course: Course
    population: int | None  # None for a family's own search, such as `auto`
    fronts: dict[int, Front]  # by the generation, from 0, in which each was reached

    @property
    def has_local_search(self) -> bool:
        return bool(self.course.local_search_moves[-1] or self.course.local_search_evaluations[-1])


@dataclass(frozen=True)
class Comparison:
    """The runs of `compare` on one problem, by algorithm and then by seed."""

    tiers: Tiers
    evaluations: int | None  # that a run may make; None where only the time is limited
    runs: list[Run]
    seconds: dict[str, float]  # for all the seeds of an algorithm
    compile_seconds: dict[str, float]
    time_limit: float | None = None  # the seconds that a run may take
    reference_point: tuple[float, ...] | None = None  # of the hypervolume, if it was given

    @property
    def names(self) -> list[str]:
        return [name for tier in self.tiers for name in tier]

    @property
    def has_fronts(self) -> bool:
        return len(self.tiers[-1]) > 1

    def runs_of(self, algorithm: str) -> list[Run]:
        return [run for run in self.runs if run.algorithm == algorithm]

    def summary(self) -> list[dict[str, Any]]:
        """A row for each algorithm, best first, with (mean, deviation) or None for each figure.

        Objectives are those of each run's first plan, over the `valid` runs. `level` counts the
        runs that equal the best on the earlier tiers; only they have indicators. `mean_rank` is
        that of `ranks`, and `p` is Mann and Whitney's two-sided test of those against the first
        row's, with Holm's correction. The evaluations and the local search's work are means.
        """
        ranks = self.ranks()
        order = sorted(ranks, key=lambda name: ranks[name].mean())
        significance = _significance([ranks[name] for name in order])
        rows = []
        for name, p in zip(order, significance, strict=True):
            runs = self.runs_of(name)
            best = [run.front[0] for run in runs if len(run.front)]
            figures = {key: [x[i] for x in best] for i, key in enumerate(self.names)}
            if self.has_fronts:
                for key in Indicators._fields:
                    figures[key] = [getattr(run.indicators, key, None) for run in runs]
            work = {
                key: float(np.mean([getattr(run.course, key)[-1] for run in runs]))
                for key in WORK
                if key not in figures
            }
            rows.append(
                {
                    "algorithm": name,
                    "valid": len(best),
                    "level": sum(run.indicators is not None for run in runs),
                    **{key: _mean_and_deviation(values) for key, values in figures.items()},
                    "p": p,
                    "seconds": self.seconds[name],
                    "mean_rank": float(ranks[name].mean()),
                    **work,
                }
            )
        return rows

    def ranks(self) -> dict[str, Float[np.ndarray, " seeds"]]:
        """The rank of each algorithm's runs among all the runs, from 1. Ties share a mean rank.

        The earlier tiers decide, and then the hypervolume or the one last objective. Runs without
        a valid plan share the last place.
        """

        def standing(run: Run) -> tuple[float, ...]:
            if not len(run.front):
                return (np.inf,)
            values = run.front[0].tolist()
            if self.has_fronts:
                hypervolume = run.indicators.hypervolume if run.indicators else 0.0
                values = [*values[: len(self.tiers) - 1], -hypervolume]
            return tuple(float(f"{x:.12g}") for x in values)  # rounding must not break a tie

        from scipy.stats import rankdata

        standings = list(map(standing, self.runs))
        levels = sorted(set(standings))
        ranks = rankdata([levels.index(x) for x in standings])
        owners = np.array([run.algorithm for run in self.runs])
        return {name: ranks[owners == name] for name in self.seconds}

    def notes(self) -> list[str]:
        """What a reader must know before trusting the ranks."""
        notes = []
        outside = sum(1 for run in self.runs if run.indicators and not run.indicators.hypervolume)
        if outside:
            notes.append(
                f"In {outside} of {len(self.runs)} runs no plan is better than the reference "
                "point in every objective, so they tie at a hypervolume of 0."
            )
        for name in self.seconds:
            runs = self.runs_of(name)
            if failed := sum(not len(run.front) for run in runs):
                notes.append(
                    f"{name} found no valid plan in {failed} of {len(runs)} runs. They rank last, "
                    "and are left out of the means of the objectives."
                )
            longest = max(run.course.seconds[-1] for run in runs)
            if self.time_limit and longest > _LATE_FACTOR * self.time_limit:
                notes.append(
                    f"{name} took up to {longest:.3g} s of the {self.time_limit:g} allowed, since "
                    "a generation is always finished. Give more time, or a smaller population."
                )
            if self.time_limit is None and runs[0].population is None:
                notes.append(
                    f"{name} ran generations of its own kind, so its work is not equal to the "
                    "others'. A time limit makes it so."
                )
            if self.time_limit is None and any(run.has_local_search for run in runs):
                notes.append(f"The local search of {name} is work on top of its evaluations.")
        return notes


def measured(runs: list[Run], tiers: Tiers, reference_point: Sequence[float] | None) -> list[Run]:
    """The runs with their quality indicators, and with the hypervolume of each generation."""
    fronts, earlier = [run.front for run in runs], len(tiers) - 1
    indicators = front_indicators(fronts, earlier, reference_point)
    runs = [run._replace(indicators=x) for run, x in zip(runs, indicators, strict=True)]
    if len(tiers[-1]) == 1:
        return runs
    measure = Hypervolume.among(fronts, earlier, reference_point) if any(indicators) else None

    def with_hypervolume(run: Run) -> Run:
        values = {row: measure.of(x, _FLOAT32) for row, x in run.fronts.items()} if measure else {}
        course = by_generation(values, 0.0, len(run.course.evaluations))
        course[-1] = run.indicators.hypervolume if run.indicators else 0.0
        return run._replace(course=run.course._replace(hypervolume=course))

    return [with_hypervolume(run) for run in runs]


def by_generation(values: dict[int, Any], before: Any, generations: int) -> np.ndarray:
    """A value for each generation, from the generations in which it changed. `before` is first."""
    changes = sorted(values)
    table = np.array([before, *(values[row] for row in changes)], float)
    return table[np.searchsorted(changes, np.arange(generations), side="right")]


def _mean_and_deviation(values: Sequence[float | None]) -> tuple[float, float] | None:
    """The mean and sample standard deviation of the known values, or None if there are none."""
    known = [value for value in values if value is not None]
    if not known:
        return None
    deviation = float(np.std(known, ddof=1 if len(known) > 1 else 0))
    return float(np.mean(known)), deviation


def _significance(samples: Sequence[np.ndarray]) -> list[float | None]:
    """Each sample's p against the first, by Mann-Whitney U with Holm's correction. None first."""
    from scipy.stats import mannwhitneyu

    raw = np.nan_to_num([mannwhitneyu(samples[0], other).pvalue for other in samples[1:]], nan=1)
    order = np.argsort(raw)
    corrected = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)).clip(max=1)
    return [None, *corrected[np.argsort(order)].tolist()]
