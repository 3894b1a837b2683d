"""What `solve` is given to start from: strings, or the plans of an earlier result."""

import os
from collections.abc import Mapping
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.tiers import Solution
from jaxalb.run.checking import faults_of
from jaxalb.run.result import Result


class Start(NamedTuple):
    strings: Int[np.ndarray, "strings size"] | None
    # The given plans that are valid for this problem. They are kept, as no string may give them.
    plans: list[Solution]


def read_start(problem: Problem, start: Any, population: int | None) -> Start:
    """The strings and plans in `start`: strings, a result, its document, or solutions.

    If a front has more plans than the `population`, evenly spaced ones become the strings.
    """
    if start is None:
        return Start(None, [])
    from jaxalb.core.algorithm import start_strings  # these import JAX
    from jaxalb.core.decoding import encode

    if isinstance(start, str | os.PathLike):
        raise InputError("start: expected strings or a result, not a path; read_result reads one")
    solutions = _solutions_in(start)
    if solutions is None:
        return Start(start_strings(start, np.iinfo(np.int32).max, problem.size), [])
    if not solutions:
        raise InputError("start: the result holds no solution")
    count = min(len(solutions), population or len(solutions))
    rows = np.linspace(0, len(solutions) - 1, count).round().astype(int)
    try:
        strings = np.stack([encode(problem, solutions[row]) for row in rows])
    except InputError as error:
        raise InputError(f"start: {error}") from None
    return Start(strings, [_copied(problem, x) for x in solutions if _is_valid(problem, x)])


def _solutions_in(start: Any) -> list[Solution] | None:
    """The solutions that `start` holds, or None if it is strings."""
    if isinstance(start, Result):
        return start.solutions
    if isinstance(start, Mapping):
        return list(start["solutions"]) if "solutions" in start else [dict(start)]
    if isinstance(start, list | tuple) and any(isinstance(x, Mapping | Result) for x in start):
        return [x.best if isinstance(x, Result) else x for x in start]
    return None


def _copied(problem: Problem, solution: Solution) -> Solution:
    """A copy whose objectives are in this problem's order."""
    objectives = {name: solution["objectives"][name] for name in problem.objective_names}
    return deepcopy(solution) | {"objectives": objectives}


def _is_valid(problem: Problem, solution: Solution) -> bool:
    """Whether a plan is valid for this problem, with exactly the figures that it states."""
    described = problem.describe()
    if described["kind"] == "custom":  # whose plans are their strings
        return False
    if set(solution.get("objectives", ())) != set(problem.objective_names):
        return False
    try:
        faults = faults_of(Result(described, {}, {}, None, [solution]))
        return not faults and problem.confirms(solution)
    except (LookupError, TypeError, ValueError):  # it lacks figures that `encode` does not need
        return False
