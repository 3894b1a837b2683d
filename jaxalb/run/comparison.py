"""The outcome of `compare`: its runs, and their ranks and significance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.indicators import Indicators
from jaxalb.core.tiers import Tiers

if TYPE_CHECKING:  # reports read a comparison, and need no JAX
    from jaxalb.core.algorithm import Info


class Run(NamedTuple):
    """One algorithm's run from one seed."""

    algorithm: str
    seed: int
    front: Float[np.ndarray, "plans objectives"]  # checked, and sorted; empty if none was valid
    history: "Info"  # with the generation as the first axis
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
