"""Hands each solution of a result to its family's independent checker."""

import math
import warnings

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.layout.verify.checker import check_solution as check_layout
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.verify.checker import check_solution as check_line
from jaxalb.run.result import Result, checked_result
from jaxalb.sequencing.verify.checker import check_sequences

_ROUNDING = 1e-9  # relative, by which an objective may lie below its bound


def check(result: Result) -> list[str]:
    """The faults of a result's solutions, found without the search's code. Empty if sound.

    Examples:
        >>> result = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("eleven")))
        >>> jaxalb.check(result)
        []
        >>> lost = result.best["workstations"][0]["tasks"].pop()
        >>> bool(jaxalb.check(result))
        True
    """
    kind = checked_result(result).problem.get("kind")
    if kind == "custom":
        raise InputError("a result of a custom problem holds no function to check it with")
    if not result.solutions:
        return ["the result holds no solution"]
    if note := unchecked(result):
        warnings.warn(f"check {note}", InputWarning, stacklevel=2)
    return faults_of(result)


def unchecked(result: Result) -> str | None:
    """A remark on the user's own functions, which `check` cannot recompute, or None if none."""
    own = result.problem.get("own", {})
    words = ("objective", "constraint")
    names = [f"the {word} {name!r}" for word in words for name in own.get(f"{word}s", ())]
    return f"cannot recompute {', '.join(names)}: a result holds no functions" if names else None


def faults_of(result: Result) -> list[str]:
    """The faults of a result of a line, a layout or a sequence that has solutions."""
    kind = result.problem.get("kind")
    if kind == "sequencing":
        return check_sequences(result.to_dict())
    check_solution = check_line if kind in KINDS else check_layout
    faults = []
    for number, solution in enumerate(result.solutions, 1):
        found = check_solution(result.problem, solution, version=result.version)
        faults += [f"solution {number}: {fault}" for fault in found]
    first_name = result.problem.get("tiers", [["cost"]])[0][0]
    first = result.best["objectives"].get(first_name, math.inf)
    bound = result.lower_bound
    rounding = _ROUNDING * abs(first)
    if result.version == 1:  # which also allowed an absolute error
        rounding += _ROUNDING
    if not faults and bound is not None and first < bound - rounding:
        faults.append(f"the lower bound {bound:g} is above the first objective, {first:g}")
    return faults
