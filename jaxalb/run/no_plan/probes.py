"""Short searches that ask only whether a problem has a plan, all within one allowance of time."""

import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

from jaxalb.core.errors import InputError, InputWarning, NoPlanError
from jaxalb.core.islands import Islands
from jaxalb.core.problem import Problem
from jaxalb.core.search import Clock, Setup
from jaxalb.core.tiers import Solution
from jaxalb.run.methods import choose_method

_SHORT_SEARCHES = 20  # fit the allowance, if none of them ends early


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


class Prober:
    def __init__(self, run: Run, seconds: float, wants_stop: Callable[[], bool]) -> None:
        self._run, self._seconds, self._wants_stop = run, seconds, wants_stop
        self._began = time.perf_counter()

    def is_within(self, share: float = 1.0) -> bool:
        """Whether less than this share of the allowance is used. Compiling does not count."""
        return self._left() > (1 - share) * self._seconds and not self._wants_stop()

    def _left(self) -> float:
        return self._seconds - (time.perf_counter() - self._began)

    def ask(self, build: Callable[[], Problem], length: float = 1) -> Verdict:
        """The bounds, and then a search of so many short ones' length."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            try:
                problem = build()
                problem.refuse_impossible()
            except InputError:
                return Verdict(refused=True)
            except NoPlanError:
                return Verdict(impossible=True)
            seconds = min(length * self._seconds / _SHORT_SEARCHES, self._left())
            if seconds <= 0:
                return Verdict()
            return self._search(problem, seconds)

    def _search(self, problem: Problem, seconds: float) -> Verdict:
        run = self._run
        is_timed = run.seconds is not None or run.generations is None
        seconds = min(seconds, run.seconds or seconds)
        began = time.perf_counter()
        method = choose_method(problem, "auto", {}, None, is_timed)
        self._began += time.perf_counter() - began  # the first call imports the kernels
        islands = Islands((run.islands if run.algorithm == "auto" else None) or method.islands)
        clock = Clock(islands, seconds if is_timed else None)
        clock.wants_stop = self._wants_stop
        search = method.make(Setup(run.seed, islands, clock, generations=run.generations))
        self._began += islands.compile_seconds
        generation = 0
        while True:
            generation += len(search.advance(generation, 1))
            if solutions := search.solutions() if search.best() else []:
                return Verdict(solutions[0])
            if search.finished():
                return Verdict(impossible=search.finished() == "exhausted")
            if generation == run.generations:
                return Verdict(missed=True)
            if clock.spent() >= seconds or clock.interrupted:
                return Verdict()
