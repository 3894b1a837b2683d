"""The contract between `solve` and a search method."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.islands import Islands
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.core.width import Width


class Clock:
    """Search time without compiling, read alike by every process."""

    def __init__(self, islands: Islands, seconds: float | None, spent: float = 0.0) -> None:
        self.limit = math.inf if seconds is None else seconds
        self.interrupt_requested = False  # set by a signal handler
        self.interrupted = False  # the request, once every process knows of it
        self.wants_stop: Callable[[], bool] | None = None  # a caller's Stop
        self._islands = islands
        self.resume_at(spent)

    def is_asked_to_stop(self) -> bool:
        """By a signal or by the caller, as far as this process knows."""
        if self.wants_stop and self.wants_stop():
            self.interrupt_requested = True
        return self.interrupt_requested

    def resume_at(self, spent: float) -> None:
        self._zero = time.perf_counter() - self._islands.compile_seconds - spent

    def spent(self) -> float:
        seconds = time.perf_counter() - self._islands.compile_seconds - self._zero
        seconds, requested = self._islands.agree(seconds, self.is_asked_to_stop())
        self.interrupted = bool(requested)
        return seconds

    def left(self) -> float:
        """Seconds until the run must end: 0 once interrupted, infinite with no time limit."""
        left = max(0.0, self.limit - self.spent())
        return 0.0 if self.interrupted else left


@dataclass(frozen=True)
class Setup:
    """The seed, devices, clock and options of a run. With no time limit, ignore the clock."""

    seed: int
    islands: Islands
    clock: Clock
    population: int | None = None
    start: Int[np.ndarray, "strings size"] | None = None
    generations: int | None = None  # at most
    earlier_width: int | None = None  # of a run that is resumed
    tournament: int | None = None  # that `solve` chose for a general algorithm

    @cached_property
    def width(self) -> Width:
        seconds = self.clock.limit if math.isfinite(self.clock.limit) else None
        return Width(self.islands, self.earlier_width or self.population, seconds)

    def random(self, *path: int) -> np.random.Generator:
        """A host generator that the seed and the path decide, so that it needs no saving."""
        return np.random.default_rng([self.seed, *path])


class Generation(NamedTuple):
    """One row of a run's history. Values are infinite where no plan was valid."""

    evaluations: int
    best: Float[np.ndarray, " objectives"]
    best_so_far: Float[np.ndarray, " objectives"]
    mean: Float[np.ndarray, " objectives"]
    std: Float[np.ndarray, " objectives"]


class Search(ABC):
    """A running search on one problem. Every process of a run makes the same calls on it."""

    @abstractmethod
    def advance(self, generation: int, most: int) -> list[Generation]:
        """Run from 1 to `most` generations after the given number of them, in a short while.

        A long generation may give up when the clock runs out. It then returns no row and
        leaves the state as it was. Generation 0 never gives up.
        """

    @abstractmethod
    def best(self) -> dict[str, float] | None:
        """The checked objectives of the best valid plan. Called after every `advance`."""

    @abstractmethod
    def solutions(self) -> list[Solution]:
        """Checked plans that include the best front. `solve` drops the rest and sorts."""

    @abstractmethod
    def explain_failure(self) -> str:
        """What is wrong with the best attempt, when there is no solution."""

    @abstractmethod
    def save(self) -> dict[str, np.ndarray]:
        """The arrays from which a new search goes on exactly as this one would."""

    @abstractmethod
    def restore(self, saved: Mapping[str, np.ndarray]) -> None: ...

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        """The problem's lower bounds as the search has raised them; empty if it raises none."""
        return {}

    def standing(self) -> Any:
        """Something that changes whenever the search gains."""
        return self.best()

    def patience(self) -> float:
        """The seconds without a gain after which the search has stalled."""
        return math.inf

    def finished(self) -> str | None:
        """A `stopped_by` if the method itself is at an end: "proved" or "exhausted"."""
        return None

    def front(self, names: Sequence[str]) -> Float[np.ndarray, "plans objectives"]:
        """The named objectives of the best front so far. Override it where checking is slow."""
        rows = [[plan["objectives"][name] for name in names] for plan in self.solutions()]
        return np.array(rows, float).reshape(-1, len(names))

    def work(self) -> dict[str, Any]:
        """Further fields of the result's `run`: work that is not counted as evaluations."""
        return {}

    def notes(self) -> dict[str, Any]:
        """Further top-level fields of the result."""
        return {}


def generation_from(
    objectives: Float[np.ndarray, "plans objectives"],
    best_so_far: Mapping[str, float] | None,
    evaluations: int,
) -> Generation:
    """A history row from the objectives of the valid plans that a generation ended with."""
    nothing = np.full(objectives.shape[1], np.inf)
    leader = nothing if best_so_far is None else np.array(list(best_so_far.values()), float)
    if not len(objectives):
        return Generation(evaluations, nothing, leader, nothing, nothing)
    best = objectives[np.lexsort(objectives.T[::-1])[0]]
    return Generation(evaluations, best, leader, objectives.mean(0), objectives.std(0))


def proved_objectives(
    tiers: Tiers, bounds: Mapping[str, float], best: Mapping[str, float]
) -> list[str]:
    """The objectives on which a plan meets its bound, up to the first tier that does not."""
    proved: list[str] = []
    for tier in tiers:
        met = [
            name
            for name in tier
            if name in bounds and best[name] <= bounds[name] + 1e-9 * abs(bounds[name])
        ]
        proved += met
        if len(met) < len(tier):
            break
    return proved
