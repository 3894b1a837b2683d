"""The checker's part for each feature. A part adds what it finds in a plan to the findings."""

import math
from collections import Counter
from typing import NamedTuple

from jaxalb.lines.verify.schedule import SLACK, Key, Plan, key_of, station_name


class Findings(NamedTuple):
    faults: list[str]
    objectives: dict[str, float]
    sums: list[dict[str, float]]  # a workstation's field of that name


def cycle_time(plan: Plan, found: Findings) -> None:
    for key in plan.weighted.stuck:
        found.faults.append(f"{plan.line.name(key)} waits for a task that cannot be done before it")
    cycle = plan.problem["cycle_time"]
    peak = plan.models if plan.problem["mix_rule"] == "peak" else {}
    for names, schedule in {(): plan.weighted, **peak}.items():
        model = f" for model {'+'.join(filter(None, names))}" if names else ""
        for index, end in enumerate(schedule.ends):
            if cycle is not None and end > cycle * SLACK:
                beyond = f"{end:.10g}{model}, beyond the cycle time {cycle:.10g}"
                found.faults.append(f"{station_name(plan.stations, index)} ends at {beyond}")


def sides_and_fixed_positions(plan: Plan, found: Findings) -> None:
    for key, index in plan.index_of.items():
        task, station, name = plan.line.tasks[key], plan.stations[index], plan.line.name(key)
        if plan.line.kind.sided and task.get("side", "E") not in ("E", station["side"]):
            found.faults.append(f"{name} must be on side {task['side']}")
        first, last = task.get("fixed") or (1, math.inf)
        if not first <= station["position"] <= last:
            span = f"{first}" if first == last else f"{first}-{last}"
            found.faults.append(f"fixed position {span}: {name} is at {station['position']}")


def zoning(plan: Plan, found: Findings) -> None:
    labelled: dict[tuple[str, str], list[Key]] = {}
    for key in plan.index_of:
        for rule in ("together", "apart"):
            if label := plan.line.tasks[key].get(rule):
                labelled.setdefault((rule, label), []).append(key)
    for (rule, label), members in labelled.items():
        counts = Counter(plan.index_of[key] for key in members)
        sharing = [key for key in members if counts[plan.index_of[key]] > 1]
        if rule == "together" and len(counts) > 1:
            tasks = ", ".join(map(plan.line.name, members))
            found.faults.append(f"together {label!r}: {tasks} are not on one workstation")
        if rule == "apart" and sharing:
            tasks = ", ".join(map(plan.line.name, sharing))
            found.faults.append(f"apart {label!r}: {tasks} share a workstation")


def limits(plan: Plan, found: Findings) -> None:
    values = {key: task.get("values", {}) for key, task in plan.line.tasks.items()}
    for column in dict.fromkeys(column for cells in values.values() for column in cells):
        most = plan.problem.get("limits", {}).get(column, math.inf)
        for index, station in enumerate(plan.stations):
            total = math.fsum(values[key_of(entry)].get(column, 0) for entry in station["tasks"])
            found.sums[index][column] = total
            if total > most * SLACK:
                beyond = f"{column} {total:.10g}, beyond the limit {most:.10g}"
                found.faults.append(f"{station_name(plan.stations, index)} has {beyond}")
        found.objectives[f"max_{column}"] = max(sums[column] for sums in found.sums)


PARTS = (cycle_time, sides_and_fixed_positions, zoning, limits)
