"""The checker's part for each feature. A part adds what it finds in a plan to the findings."""

import itertools
import math
from collections import Counter
from typing import Any, NamedTuple

from jaxalb.lines.verify.faults import Fault, digits_apart, of_plan, of_station, of_tasks
from jaxalb.lines.verify.line import Key, key_of, workers_of
from jaxalb.lines.verify.schedule import SLACK, Plan, Schedule

_PLAIN_DIGITS = 10  # of the times in a fault, on a line without scheduled stations


class Findings(NamedTuple):
    faults: list[Fault]
    objectives: dict[str, float]
    fields: list[dict[str, Any]]  # of each workstation


def cycle_time(plan: Plan, found: Findings) -> None:
    for key in plan.weighted.stuck:
        wording = "{tasks} waits for a task that cannot be done before it"
        found.faults.append(of_tasks("waiting", [key], wording))
    if (cycle := plan.problem["cycle_time"]) is None:
        return
    peak = plan.models if plan.problem["mix_rule"] == "peak" else {}
    wording = " {verb} {end:.{digits}g}{model}{how}, beyond the cycle time {cycle:.{digits}g}"
    for names, schedule in {(): plan.weighted, **peak}.items():
        model = f" for model {'+'.join(filter(None, names))}" if any(names) else ""
        if names and min(plan.line.take_rates.values()) < 1:
            model += " with every option"
        late = [
            (of_tasks("cycle_time", [key], "{tasks}" + wording, verb="ends at", how=""), end)
            for key, end in schedule.unattended_ends.items()
            if end > cycle * SLACK
        ]
        for index, end in enumerate(schedule.cycles):
            if end > cycle * SLACK:
                words = _need_in_words(plan, schedule, index)
                late.append((of_station("cycle_time", index, "{station}" + wording, **words), end))
        for fault, end in late:
            digits = digits_apart(end, cycle) if plan.line.scheduled else _PLAIN_DIGITS
            numbers = {"end": end, "cycle": cycle, "digits": digits, "model": model}
            found.faults.append(fault._replace(details={**fault.details, **numbers}))


def _need_in_words(plan: Plan, schedule: Schedule, index: int) -> dict[str, str]:
    extras = ["set-ups"] if any(plan.setups[index]) else []
    if plan.line.timed and schedule.cycles[index] > schedule.loads[index] * SLACK:
        extras.append("waiting")
    if extras:
        return {"verb": "needs", "how": f" with {' and '.join(extras)}"}
    return {"verb": "needs" if plan.line.has_crews else "ends at", "how": ""}


def sides_and_fixed_positions(plan: Plan, found: Findings) -> None:
    for key, position in plan.position_of.items():
        task = plan.line.tasks[key]
        team = plan.team_of[key] if plan.line.kind.sided else []
        if len(team) == 1 and task.get("side", "E") not in ("E", plan.stations[team[0]]["side"]):
            wording = "{tasks} must be on side {side}"
            found.faults.append(of_tasks("side", [key], wording, side=task["side"]))
        first, last = task.get("fixed") or (1, math.inf)
        if not first <= position <= last:
            span = f"{first}" if first == last else f"{first}-{last}"
            wording = "fixed position {span}: {tasks} is at {position}"
            found.faults.append(of_tasks("fixed", [key], wording, span=span, position=position))
        elif position in task.get("barred", ()):
            wording = "{tasks} is at {position}, which its list leaves out"
            found.faults.append(of_tasks("fixed", [key], wording, position=position))


def zoning(plan: Plan, found: Findings) -> None:
    labelled: dict[tuple[str, str], list[Key]] = {}
    for key in plan.team_of:
        for rule in ("together", "apart"):
            if label := plan.line.tasks[key].get(rule):
                labelled.setdefault((rule, label), []).append(key)
    for (rule, label), members in labelled.items():
        counts = Counter(index for key in members for index in plan.team_of[key])
        sharing = [key for key in members if any(counts[x] > 1 for x in plan.team_of[key])]
        attended = sum(bool(plan.team_of[key]) for key in members)
        is_split = max(counts.values(), default=0) < attended
        if rule == "together" and (is_split or len({plan.position_of[x] for x in members}) > 1):
            wording = "together {label!r}: {tasks} are not on one workstation"
            found.faults.append(of_tasks(rule, members, wording, label=label))
        if rule == "apart" and sharing:
            wording = "apart {label!r}: {tasks} share a workstation"
            found.faults.append(of_tasks(rule, sharing, wording, label=label))


def limits(plan: Plan, found: Findings) -> None:
    values = {key: task.get("values", {}) for key, task in plan.line.tasks.items()}
    for column in dict.fromkeys(column for cells in values.values() for column in cells):
        most = plan.problem.get("limits", {}).get(column, math.inf)
        for index, station in enumerate(plan.stations):
            total = math.fsum(values[key_of(entry)].get(column, 0) for entry in station["tasks"])
            found.fields[index].setdefault("sums", {})[column] = total
            if total > most * SLACK:
                wording = "{station} has {column} {total:.10g}, beyond the limit {most:.10g}"
                details = {"column": column, "total": total, "most": most}
                found.faults.append(of_station("limit", index, wording, **details))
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
            wording = "{station} needs {types}, beyond the limit of {most} machine types"
            details = {"types": ", ".join(needed), "most": most}
            found.faults.append(of_station("max_machines", index, wording, **details))


def workers(plan: Plan, found: Findings) -> None:
    most, wanted = plan.problem.get("max_workers", 1), plan.problem.get("workers")
    for index, station in enumerate(plan.stations):
        size = workers_of(station)
        if size > most:
            wording = "{station} has {size} workers, beyond the limit of {most}"
            found.faults.append(of_station("max_workers", index, wording, size=size, most=most))
        if plan.line.has_crews or "workers" in station or "pace" in station:
            found.fields[index].update(workers=size, pace=plan.weighted.loads[index] / size)
    if wanted not in (None, count := found.objectives["workers"]) and not plan.line.timed:
        wording = "there are {count} workers, not the {wanted} that were asked for"
        found.faults.append(of_plan("workers", wording, count=count, wanted=wanted))


def staff(plan: Plan, found: Findings) -> None:
    posts = Counter(name for station in plan.stations for name in station.get("staff", ()))
    for name, count in posts.items():
        if name not in plan.line.staff:
            found.faults.append(of_plan("staff", "{name!r} is not of the staff", name=name))
        elif count > 1:
            wording = "{name!r} is listed {count} times, but can serve one workstation"
            found.faults.append(of_plan("staff", wording, name=name, count=count))
    for index, station in enumerate(plan.stations if plan.line.staff else ()):
        if not station.get("staff"):
            found.faults.append(_deserted(plan, index))
        for name, entry in itertools.product(station.get("staff", ()), station["tasks"]):
            if plan.line.staff.get(name, {}).get(key_of(entry), 0) is None:
                wording = "{name!r} cannot do {tasks}"
                found.faults.append(of_tasks("skill", [key_of(entry)], wording, name=name))


def _deserted(plan: Plan, index: int) -> Fault:
    absent, position = plan.problem.get("absent", ()), plan.stations[index]["position"]
    missed = ", ".join(repr(x["name"]) for x in absent if x.get("current") == position)
    wording = "{station} has nobody of the staff" + " (absent: {missed})" * bool(missed)
    return of_station("staff", index, wording, missed=missed)


def most_changes(plan: Plan, found: Findings) -> None:
    if (count := found.objectives["changes"]) > (most := plan.problem.get("max_moves", math.inf)):
        wording = "the changes from today are {count}, beyond the limit of {most} (--max-moves)"
        found.faults.append(of_plan("max_moves", wording, count=count, most=most))


def chances(plan: Plan, found: Findings) -> None:
    """Under the mix rule `peak`, a workstation's chance is that of its worst model."""
    models = plan.models.values() if plan.problem["mix_rule"] == "peak" else ()
    for index, fields in enumerate(found.fields if plan.problem.get("confidence") else ()):
        crews = (schedule.crews[index] for schedule in (plan.weighted, *models))
        fields["on_time"] = min(crew.on_time(found.objectives["cycle"]) for crew in crews)


PARTS = (
    *(cycle_time, sides_and_fixed_positions, zoning, limits, machines),
    *(workers, staff, most_changes, chances),
)
