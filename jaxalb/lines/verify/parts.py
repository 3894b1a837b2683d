"""The checker's part for each feature. A part adds what it finds in a plan to the findings."""

import itertools
import math
from collections import Counter
from typing import Any, NamedTuple

from jaxalb.lines.verify.schedule import SLACK, Key, Plan, key_of, station_name, workers_of


class Findings(NamedTuple):
    faults: list[str]
    objectives: dict[str, float]
    fields: list[dict[str, Any]]  # of each workstation


def cycle_time(plan: Plan, found: Findings) -> None:
    for key in plan.weighted.stuck:
        found.faults.append(f"{plan.line.name(key)} waits for a task that cannot be done before it")
    cycle = plan.problem["cycle_time"]
    peak = plan.models if plan.problem["mix_rule"] == "peak" else {}
    for names, schedule in {(): plan.weighted, **peak}.items():
        model = f" for model {'+'.join(filter(None, names))}" if names else ""
        for index, end in enumerate(schedule.cycles):
            if cycle is not None and end > cycle * SLACK:
                beyond = f"{end:.10g}{model}, beyond the cycle time {cycle:.10g}"
                verb = "needs" if plan.line.has_crews else "ends at"
                found.faults.append(f"{station_name(plan.stations, index)} {verb} {beyond}")


def sides_and_fixed_positions(plan: Plan, found: Findings) -> None:
    for key, index in plan.index_of.items():
        task, station, name = plan.line.tasks[key], plan.stations[index], plan.line.name(key)
        if plan.line.kind.sided and task.get("side", "E") not in ("E", station["side"]):
            found.faults.append(f"{name} must be on side {task['side']}")
        first, last = task.get("fixed") or (1, math.inf)
        if not first <= station["position"] <= last:
            span = f"{first}" if first == last else f"{first}-{last}"
            found.faults.append(f"fixed position {span}: {name} is at {station['position']}")
        elif station["position"] in task.get("barred", ()):
            found.faults.append(f"{name} is at {station['position']}, which its list leaves out")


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
            found.fields[index].setdefault("sums", {})[column] = total
            if total > most * SLACK:
                beyond = f"{column} {total:.10g}, beyond the limit {most:.10g}"
                found.faults.append(f"{station_name(plan.stations, index)} has {beyond}")
        found.objectives[f"max_{column}"] = max(x["sums"][column] for x in found.fields)


def machines(plan: Plan, found: Findings) -> None:
    if not any(task.get("machine") for task in plan.line.tasks.values()):
        return
    most, found.objectives["machines"] = plan.problem.get("max_machines", math.inf), 0
    for index, station in enumerate(plan.stations):
        types = {plan.line.tasks[key_of(entry)].get("machine", "") for entry in station["tasks"]}
        found.fields[index]["machines"] = needed = sorted(types - {""})
        found.objectives["machines"] += len(needed) * workers_of(station)
        if len(needed) > most:
            beyond = f"{', '.join(needed)}, beyond the limit of {most} machine types"
            found.faults.append(f"{station_name(plan.stations, index)} needs {beyond}")


def workers(plan: Plan, found: Findings) -> None:
    most, wanted = plan.problem.get("max_workers", 1), plan.problem.get("workers")
    for index, station in enumerate(plan.stations):
        size = workers_of(station)
        if size > most:
            beyond = f"{size} workers, beyond the limit of {most}"
            found.faults.append(f"{station_name(plan.stations, index)} has {beyond}")
        if plan.line.has_crews or "workers" in station or "pace" in station:
            found.fields[index].update(workers=size, pace=plan.weighted.loads[index] / size)
    if wanted not in (None, count := found.objectives["workers"]):
        found.faults.append(f"there are {count} workers, not the {wanted} that were asked for")


def staff(plan: Plan, found: Findings) -> None:
    posts = Counter(name for station in plan.stations for name in station.get("staff", ()))
    for name, count in posts.items():
        if name not in plan.line.staff:
            found.faults.append(f"{name!r} is not of the staff")
        elif count > 1:
            found.faults.append(f"{name!r} is listed {count} times, but can serve one workstation")
    for index, station in enumerate(plan.stations if plan.line.staff else ()):
        if not station.get("staff"):
            found.faults.append(f"{station_name(plan.stations, index)} has nobody of the staff")
        for name, entry in itertools.product(station.get("staff", ()), station["tasks"]):
            if plan.line.staff.get(name, {}).get(key_of(entry), 0) is None:
                found.faults.append(f"{name!r} cannot do {plan.line.name(key_of(entry))}")


def chances(plan: Plan, found: Findings) -> None:
    """Under the mix rule `peak`, a workstation's chance is that of its worst model."""
    models = plan.models.values() if plan.problem["mix_rule"] == "peak" else ()
    for index, fields in enumerate(found.fields if plan.problem.get("confidence") else ()):
        crews = (schedule.crews[index] for schedule in (plan.weighted, *models))
        fields["on_time"] = min(crew.on_time(found.objectives["cycle"]) for crew in crews)


PARTS = (cycle_time, sides_and_fixed_positions, zoning, limits, machines, workers, staff, chances)
