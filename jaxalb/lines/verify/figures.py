"""The objectives and other figures of a written plan."""

import math
from typing import Any

from jaxalb.lines.verify.schedule import SLACK, Key, Plan, key_of

_ROUNDING = 1e-13  # loads that differ by this share or less are equal


def figures(plan: Plan, version: int) -> dict[str, float]:
    """Every objective, the `cycle` in force, `idle` and `efficiency`, by a file version's rules."""
    loads, count, given = plan.weighted.loads, len(plan.stations), plan.problem["cycle_time"]
    every_model = given is None and plan.problem["mix_rule"] == "peak"
    schedules = [plan.weighted, *(plan.models.values() if every_model else ())]
    longest = max(max(schedule.ends) for schedule in schedules)
    cycle, work = longest if given is None else given, math.fsum(loads)
    idle = count * cycle - work
    idle = 0.0 if abs(idle) <= 1e-9 * cycle else idle
    even = max(loads) - min(loads) <= _ROUNDING * max(loads)
    squares = 0.0 if even else math.fsum((load - work / count) ** 2 for load in loads)
    groups = _connected_groups(plan)
    return {
        "workstations": count,
        "positions": len({station["position"] for station in plan.stations}),
        "cycle_time": longest,
        "variance": squares / count,
        "imbalance": count / (count - 1) * squares / idle**2 if count > 1 and idle else 0.0,
        "miwr": count - count / groups,
        "unrelatedness": 1 - count / groups,
        "moved": len(moves(plan)),
        "cycle": cycle,
        "idle": idle,
        "efficiency": work / (count * (max(loads) if version < 2 else longest)) if work else 1.0,
    }


def _connected_groups(plan: Plan) -> int:
    neighbours: dict[Key, list[Key]] = {key: [] for key in plan.index_of}
    for key, index in plan.index_of.items():
        for other in plan.line.before[key]:
            if plan.index_of[other] == index:
                neighbours[key].append(other)
                neighbours[other].append(key)
    count = 0
    while neighbours:
        count, stack = count + 1, neighbours.popitem()[1]
        while stack:
            stack += neighbours.pop(stack.pop(), ())
    return count


def moves(plan: Plan) -> list[dict[str, Any]]:
    """The tasks whose position, or whose stated side, is not today's."""
    found = []
    for station in plan.stations:
        place = f"{station['position']}{station.get('side', '')}"
        for entry in station["tasks"]:
            if today := plan.line.tasks[key_of(entry)].get("current"):
                position = "".join(filter(str.isdigit, today))
                other_side = plan.line.kind.sided and today not in (position, place)
                if position != str(station["position"]) or other_side:
                    task = {name: entry[name] for name in ("id", "line") if name in entry}
                    found.append({**task, "from": today, "to": place})
    return found


def model_loads(plan: Plan, index: int, cycle: float) -> dict[str, Any]:
    """A workstation's `model_loads` and `overloaded_by`, where it has any."""
    lines = sorted({key_of(entry)[0] - 1 for entry in plan.stations[index]["tasks"]})
    loads = {
        "+".join(filter(None, (names[line] for line in lines))): schedule.ends[index]
        for names, schedule in plan.models.items()
    }
    loads.pop("", None)
    overloading = [name for name, load in loads.items() if load > cycle * SLACK]
    fields = {"model_loads": loads, "overloaded_by": overloading}
    return {name: value for name, value in fields.items() if value}
