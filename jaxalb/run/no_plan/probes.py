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

_SHORT_SEARCHES = 20  # fit the allowance, if none of them ends early
_MOST_STRETCH = 2  # of the allowance, on a machine that is busy with other work


class Run(NamedTuple):
    """The run that found no plan. Searches follow it, so that it finds what they find."""

    algorithm: str = "auto"
    seconds: float | None = None
    generations: int | None = None
    seed: int = 0
    islands: int | None = None


class Verdict(NamedTuple):
    solution: Solution | None = None
    impossible: bool = False  # by a proof
    refused: bool = False  # as input, which says nothing about plans
    missed: bool = False  # in all the run's generations, so that more time would not help


class _Stopwatch:
    """Seconds that have passed. They run slower while the process is kept waiting for a core."""

    def __init__(self) -> None:
        self._wall, self._processor = time.perf_counter(), time.process_time()

    def read(self) -> float:
        wall, processor = time.perf_counter() - self._wall, time.process_time() - self._processor
        return max(min(wall, processor), wall / _MOST_STRETCH)


class Prober:
    def __init__(self, run: Run, seconds: float, wants_stop: Callable[[], bool]) -> None:
        self._run, self._seconds, self._wants_stop = run, seconds, wants_stop
        self._used = 0.0

    def is_within(self, share: float = 1.0) -> bool:
        """Whether less than this share of the allowance is used. Compiling does not count."""
        return self._left() > (1 - share) * self._seconds and not self._wants_stop()

    def _left(self) -> float:
        return self._seconds - self._used

    def finds_again(self, build: Callable[[], Problem], length: float) -> bool:
        """Whether a plan was no stroke of luck. A run by generations repeats exactly."""
        if not self._is_timed:
            return True
        return self.ask(build, length, seed=self._run.seed ^ 1).solution is not None

    @property
    def _is_timed(self) -> bool:
        return self._run.seconds is not None or self._run.generations is None

    def ask(
        self, build: Callable[[], Problem], length: float = 1, seed: int | None = None
    ) -> Verdict:
        """The bounds, and then a search of so many short ones' length."""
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
        generation = 0
        while True:
            generation += len(search.advance(generation, 1))
            if solutions := search.solutions() if search.best() else []:
                return Verdict(solutions[0])
            if search.finished():
                return Verdict(impossible=search.finished() == "exhausted")
            if generation == self._run.generations:
                return Verdict(missed=True)
            if is_late() or not clock.left():
                return Verdict()
