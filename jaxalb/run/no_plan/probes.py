"""Short searches that ask only whether a problem has a plan, all within one allowance of time."""

import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

from jaxalb.core.errors import InputError, InputWarning, NoPlanError
from jaxalb.core.islands import Islands
from jaxalb.core.problem import Problem
from jaxalb.core.search import Clock, Search, Setup
from jaxalb.core.tiers import Solution
from jaxalb.run.methods import choose_method

_SHORT_SEARCHES = 20  # so many fit into the time allowed, if none ends early
_MOST_STRETCH = 2  # on a busy machine, the wall-clock time may be so many times the time allowed


class Run(NamedTuple):
    """The settings of the run that found no plan. Probes use them, so that an offer works in it."""

    algorithm: str = "auto"
    seconds: float | None = None
    generations: int | None = None
    seed: int = 0
    islands: int | None = None


class Verdict(NamedTuple):
    """What a probe found out. With no field set, it ran out of time."""

    solution: Solution | None = None
    impossible: bool = False  # it is proved that there is no plan
    refused: bool = False  # the changed problem is bad input, which says nothing about plans
    missed: bool = False  # no plan within the run's generations, so more time would not help


class _Stopwatch:
    """Seconds that have passed. They run slower while the process is kept waiting for a core."""

    def __init__(self) -> None:
        self._wall, self._processor = time.perf_counter(), time.process_time()

    def read(self) -> float:
        wall, processor = time.perf_counter() - self._wall, time.process_time() - self._processor
        return max(min(wall, processor), wall / _MOST_STRETCH)


class Prober:
    """Runs probes, and counts their time against the seconds allowed."""

    def __init__(self, run: Run, seconds: float, wants_stop: Callable[[], bool]) -> None:
        self._run, self._seconds, self._wants_stop = run, seconds, wants_stop
        self._used = 0.0

    def is_within(self, share: float = 1.0) -> bool:
        """Whether less than this share of the allowance is used. Compiling does not count."""
        return self._left() > (1 - share) * self._seconds and not self._wants_stop()

    def _left(self) -> float:
        return self._seconds - self._used

    def finds_again(self, build: Callable[[], Problem], length: float) -> bool:
        """Whether a search with another seed finds a plan too. True if the run repeats exactly."""
        if not self._is_timed:
            return True
        return self.ask(build, length, seed=self._run.seed ^ 1).solution is not None

    @property
    def _is_timed(self) -> bool:
        return self._run.seconds is not None or self._run.generations is None

    def ask(
        self, build: Callable[[], Problem], length: float = 1, seed: int | None = None
    ) -> Verdict:
        """Probe the problem that `build` makes: by its bounds, and then by a search.

        `length` is the search's time in short searches; with 0 only the bounds are asked.
        """
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            watch = _Stopwatch()
            try:
                problem = build()
                problem.refuse_impossible()
            except InputError:
                return Verdict(refused=True)
            except NoPlanError:
                return Verdict(impossible=True)
            finally:
                self._used += watch.read()
            seconds = min(length * self._seconds / _SHORT_SEARCHES, self._left())
            if seconds <= 0:
                return Verdict()
            return self._search(problem, seconds, self._run.seed if seed is None else seed)

    def _search(self, problem: Problem, seconds: float, seed: int) -> Verdict:
        run, is_timed = self._run, self._is_timed
        seconds = min(seconds, run.seconds or seconds)
        method = choose_method(problem, "auto", {}, None, is_timed)
        islands = Islands((run.islands if run.algorithm == "auto" else None) or method.islands)
        clock = Clock(islands, _MOST_STRETCH * seconds if is_timed else None)
        clock.wants_stop = self._wants_stop
        search = method.make(Setup(seed, islands, clock, generations=run.generations))
        watch = _Stopwatch()  # once the kernels are loaded
        try:
            return self._advance(search, clock, lambda: watch.read() >= seconds)
        finally:
            self._used += watch.read()

    def _advance(self, search: Search, clock: Clock, is_late: Callable[[], bool]) -> Verdict:
        """Advance the search until it has a plan, ends, or is out of generations or time."""
        generation = 0
        while True:
            generation += len(search.advance(generation, 1))
            solutions = search.solutions() if search.best() else []
            if solutions:
                return Verdict(solutions[0])
            if search.finished():
                return Verdict(impossible=search.finished() == "exhausted")
            if generation == self._run.generations:
                return Verdict(missed=True)
            if is_late() or not clock.left():
                return Verdict()
