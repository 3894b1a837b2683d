"""The objectives and other figures of a written plan."""

import math
from typing import Any

from jaxalb.lines.verify.line import Key, key_of, workers_of
from jaxalb.lines.verify.moves import changes
from jaxalb.lines.verify.schedule import SLACK, Plan

_ROUNDING = 1e-13  # loads that differ by this share or less are equal


def figures(plan: Plan, version: int) -> dict[str, float]:
    """Every objective, the `cycle` in force, `idle` and `efficiency`, by a file version's rules."""
    loads, count, given = plan.weighted.loads, len(plan.stations), plan.problem["cycle_time"]
    every_model = given is None and plan.problem["mix_rule"] == "peak"
    schedules = [plan.weighted, *(plan.models.values() if every_model else ())]
    longest = max(max(*x.cycles, *x.unattended_ends.values(), 0.0) for x in schedules)
    sizes = list(map(workers_of, plan.stations))
    workers, paces = sum(sizes), [load / size for load, size in zip(loads, sizes, strict=True)]
    cycle, work = longest if given is None else given, math.fsum(loads)
    idle, slack = workers * cycle - work, count * cycle - math.fsum(paces)
    idle, slack = (0.0 if abs(x) <= 1e-9 * cycle else x for x in (idle, slack))
    even, mean = max(paces) - min(paces) <= _ROUNDING * max(paces), math.fsum(paces) / count
    squares = 0.0 if even else math.fsum((pace - mean) ** 2 for pace in paces)
    tasks = [len(station["tasks"]) for station in plan.stations]
    groups = _connected_groups(plan)
    moved, reassigned = map(len, changes(plan, version))
    return {
        "workstations": count,
        "positions": len(plan.tasks_at),
        "cycle_time": longest,
        "variance": squares / count,
        "imbalance": count / (count - 1) * squares / slack**2 if count > 1 and slack else 0.0,
        "miwr": count - count / groups,
        "unrelatedness": 1 - count / groups,
        "moved": moved,
        "reassigned": reassigned,
        "changes": moved + reassigned,
        "workers": workers,
        "copies": sum((size - 1) * many for size, many in zip(sizes, tasks, strict=True)),
        "cycle": cycle,
        "idle": idle,
        "efficiency": work / (workers * (max(loads) if version < 2 else longest)) if work else 1.0,
    }


def _connected_groups(plan: Plan) -> int:
    neighbours: dict[tuple[int, Key], list[tuple[int, Key]]] = {
        (index, key): [] for index, tasks in enumerate(plan.rounds) for key in tasks
    }
    for index, key in neighbours:
        for other in plan.line.before[key]:
            if (index, other) in neighbours:
                neighbours[index, key].append((index, other))
                neighbours[index, other].append((index, key))
    count = 0
    while neighbours:
        count, stack = count + 1, neighbours.popitem()[1]
        while stack:
            stack += neighbours.pop(stack.pop(), ())
    return count


def model_loads(plan: Plan, index: int, cycle: float) -> dict[str, Any]:
    """A workstation's `model_loads` and `overloaded_by`, where it has any."""
    lines = sorted({key_of(entry)[0] - 1 for entry in plan.stations[index]["tasks"]})
    loads = {
        "+".join(filter(None, (names[line] for line in lines))): schedule.ends[index]
        for names, schedule in plan.models.items()
    }
    loads.pop("", None)
    most = cycle * workers_of(plan.stations[index]) * SLACK
    overloading = [name for name, load in loads.items() if load > most]
    fields = {"model_loads": loads, "overloaded_by": overloading}
    return {name: value for name, value in fields.items() if value}
