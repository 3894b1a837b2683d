"""Checks a sequence's result: the plan that it runs on, its pieces, and every figure it states."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from jaxalb.lines.verify.checker import check_solution as check_line
from jaxalb.sequencing.verify.day import Day, Record, launched, naming_faults

_TOLERANCE = 1e-7


def check_sequences(document: Record) -> list[str]:
    """The faults of a result file's document. Empty if it is sound."""
    problem = document["problem"]
    if faults := plan_faults(problem):
        return faults
    day = Day(problem)
    for number, solution in enumerate(document["solutions"], 1):
        faults += [f"solution {number}: {fault}" for fault in _solution_faults(day, solution)]
    return faults or [*_comparison_faults(day, document), *_bound_faults(document)]


def plan_faults(problem: Record) -> list[str]:
    if "line" not in problem:
        return []
    found = check_line(problem["line"], problem["plan"], version=problem["plan_version"])
    faults = [f"the line's plan: {fault}" for fault in found]
    planned = problem["plan"].get("cycle_time", problem["cycle_time"])
    if not _is_close(problem["cycle_time"], planned):
        faults.append(f"the cycle time is {problem['cycle_time']:g}, but the plan's is {planned:g}")
    return faults


def _solution_faults(day: Day, solution: Record) -> list[str]:
    if faults := naming_faults(day.problem, solution["sequence"]):
        return faults
    true = day.solution(launched(day.problem, solution))
    faults = list(_figure_faults(solution["objectives"], true["objectives"]))
    if solution.get("string", true["string"]) != true["string"]:
        faults.append("`string` lists the pieces in another order than `sequence`")
    if "helpers" in solution:
        faults += _helper_faults(solution["helpers"], true["helpers"])
    return faults


def _figure_faults(stated: Record, true: Record) -> Iterator[str]:
    for name, value in true.items():
        if name not in stated:
            yield f"{name} is not stated"
        elif not _is_close(stated[name], value):
            yield f"{name} is stated as {stated[name]:.10g}, but is {value:.10g}"


def _helper_faults(stated: Sequence[Record], true: Sequence[Record]) -> list[str]:
    """The first entry that differs, since one that is missing shifts all the others."""
    for one, other in zip_longest(stated, true):
        if one is None or other is None or not _is_same_call(one, other):
            call = other or one
            place = f"launch {call['launch']} at workstation {call['workstation']}"
            return [f"`helpers` is wrong from {place} on"]
    return []


def _is_same_call(one: Record, other: Record) -> bool:
    is_same_place = all(one[name] == other[name] for name in ("launch", "piece", "workstation"))
    return is_same_place and _is_close(one["overload"], other["overload"])


def _comparison_faults(day: Day, document: Record) -> Iterator[str]:
    as_given = list(range(len(day.pieces)))
    for name in ("as_given", "level"):
        if name not in document:
            continue
        order = document[name].get("string", as_given)
        if sorted(order) != as_given:
            yield f"{name}: its string does not hold each piece once"
        else:
            faults = _figure_faults(document[name]["objectives"], day.figures(order))
            yield from (f"{name}: {fault}" for fault in faults)


def _bound_faults(document: Record) -> Iterator[str]:
    best = document["solutions"][0]["objectives"]
    bounds = [("spacing", document.get("lower_bound")), *document.get("bounds", {}).items()]
    for name, bound in dict.fromkeys(bounds):
        value = best.get(name, math.inf)
        if bound is not None and bound > value and not _is_close(bound, value):
            yield f"the lower bound {bound:g} is above the {name}, {value:g}"


def _is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_TOLERANCE, abs_tol=1e-12)
