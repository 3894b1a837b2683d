"""The outcome of `compare` on several problems: mean ranks and Friedman's test (Demšar 2006).

On each problem the algorithms are placed by the mean rank of their runs. Friedman's test asks
whether those places differ more, over the problems, than chance would make them. Nemenyi's critical
difference says which two mean ranks differ.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.run.comparison import Comparison

_FEWEST_ALGORITHMS = 3
_FEWEST_PROBLEMS = 2
_FEW_PROBLEMS = 10  # up to so many, the chi-squared distribution is a rough guide to p
_SIGNIFICANCE = 0.05


class Friedman(NamedTuple):
    statistic: float  # chi-squared, corrected for ties
    p: float
    critical_difference: float  # Nemenyi's, at 5%: mean ranks that are further apart differ


@dataclass(frozen=True)
class Comparisons(Mapping[str, Comparison]):
    """The `Comparison` of each problem by its label, and the ranks across the problems."""

    by_problem: dict[str, Comparison]

    def __getitem__(self, label: str) -> Comparison:
        return self.by_problem[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self.by_problem)

    def __len__(self) -> int:
        return len(self.by_problem)

    def ranks(self) -> dict[str, Float[np.ndarray, " problems"]]:
        """Each algorithm's place on each problem, from 1. Ties share a mean place."""
        from scipy.stats import rankdata

        of_runs = [comparison.ranks() for comparison in self.values()]
        places = rankdata([[x.mean() for x in ranks.values()] for ranks in of_runs], axis=1)
        return dict(zip(of_runs[0], places.T, strict=True))

    def summary(self) -> list[dict[str, Any]]:
        """A row for each algorithm, best first.

        It has the `mean_rank` over the problems, the number of problems on which it is `first`,
        alone or not, and how many of all its `runs` have a `valid` plan.
        """
        ranks = self.ranks()
        best = np.min(list(ranks.values()), axis=0)
        rows = []
        for name in sorted(ranks, key=lambda name: ranks[name].mean()):
            runs = [run for comparison in self.values() for run in comparison.runs_of(name)]
            rows.append(
                {
                    "algorithm": name,
                    "mean_rank": float(ranks[name].mean()),
                    "first": int((ranks[name] == best).sum()),
                    "valid": sum(len(run.front) > 0 for run in runs),
                    "runs": len(runs),
                }
            )
        return rows

    def friedman(self) -> Friedman | None:
        """Friedman's test of the ranks, or None where it cannot be made. `notes` then says why."""
        from scipy.stats import friedmanchisquare, studentized_range

        if self._obstacle():
            return None
        ranks = self.ranks()
        statistic, p = friedmanchisquare(*ranks.values())
        count = len(ranks)
        quantile = studentized_range.ppf(1 - _SIGNIFICANCE, count, np.inf)
        difference = quantile * np.sqrt(count * (count + 1) / (12 * len(self)))
        return Friedman(float(statistic), float(p), float(difference))

    def notes(self) -> list[str]:
        """What a reader must know before trusting the ranks and the test."""
        notes = []
        if obstacle := self._obstacle():
            notes.append(f"There is no Friedman test: {obstacle}.")
        elif len(self) <= _FEW_PROBLEMS:
            notes.append(
                f"{len(self)} problems are too few for more than a rough p: Friedman's test wants "
                f"more than {_FEW_PROBLEMS}."
            )
        problems_of: dict[str, list[str]] = {}
        for label, comparison in self.items():
            for note in comparison.notes():
                problems_of.setdefault(note, []).append(label)
        for note, labels in problems_of.items():
            where = "every problem" if len(labels) == len(self) > 1 else ", ".join(labels)
            notes.append(f"On {where}: {note}")
        return notes

    def _obstacle(self) -> str | None:
        """Why Friedman's test cannot be made, or None if it can."""
        ranks = list(self.ranks().values())
        if len(ranks) < _FEWEST_ALGORITHMS:
            return f"it needs at least {_FEWEST_ALGORITHMS} algorithms, not {len(ranks)}"
        if len(self) < _FEWEST_PROBLEMS:
            return f"it needs at least {_FEWEST_PROBLEMS} problems, not {len(self)}"
        if not np.ptp(ranks, axis=0).any():
            return "the algorithms tie on every problem"
        return None


@contextmanager
def naming(label: str) -> Iterator[None]:
    """Make an error say which of several problems it is about."""
    try:
        yield
    except (InputError, NoPlanError) as error:
        if label == "":
            raise
        kind = InputError if isinstance(error, InputError) else NoPlanError
        raise kind(f"{label}: {error}") from None
