"""The set-ups between an operator's tasks, from the sources that a result file holds."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

Task = Mapping[str, Any]


def setups_after(problem: Mapping[str, Any], tasks: Sequence[Task]) -> list[float]:
    """The set-up after each of one operator's tasks. That after the last is the way back."""
    if not (tasks and (problem.get("setups") or problem.get("changeovers"))):
        return [0.0] * len(tasks)
    forward = [_setup(problem, *pair, "forward") for pair in itertools.pairwise(tasks)]
    return [*forward, _setup(problem, tasks[-1], tasks[0], "backward")]


def _setup(problem: Mapping[str, Any], before: Task, after: Task, direction: str) -> float:
    parts = []
    for matrix in problem.get("setups", ()):
        times, column = matrix.get(direction, matrix["forward"]), matrix["column"]
        pairs = itertools.product(_values(before, column), _values(after, column))
        parts.append(max((times.get(a, {}).get(b, 0) for a, b in pairs), default=0))
    for column, time in problem.get("changeovers", {}).items():
        one, other = _values(before, column), _values(after, column)
        if one and other and one != other:
            parts.append(time)
    return math.fsum(parts)


def _values(task: Task, column: str) -> set[str]:
    if column == "task":
        return {task["id"]}
    if column == "zone" and task.get("zone"):
        return set(task["zone"])
    value = task.get("labels", {}).get(column, task.get(column))
    values = value if isinstance(value, list) else [value]
    return {one for one in values if one and isinstance(one, str)}
