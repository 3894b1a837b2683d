"""From a plan in arrays to a checked solution of a result file, with the checker's numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxalb.core.tiers import Solution
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.verify.checker import RULES_VERSION, examine
from jaxalb.lines.verify.faults import Fault
from jaxalb.lines.verify.figures import model_loads
from jaxalb.lines.verify.line import Line, key_of
from jaxalb.lines.verify.listing import listing_faults
from jaxalb.lines.verify.moves import changes
from jaxalb.lines.verify.schedule import Plan
from jaxalb.lines.verify.station_writer import crew_fields, scheduled_stations


def write_solution(instance: Instance, line: Line, plan: Plans) -> tuple[Solution, list[str]]:
    """The solution, and the faults that the checker finds in it."""
    if line.scheduled:
        stations, unattended = scheduled_stations(instance, line, plan)
    else:
        stations, unattended = _stations(instance, line, plan), []
    # A team that is too small or too large is not a plan whose figures mean anything.
    faults = list(listing_faults(line, stations, unattended)) if line.scheduled else []
    if faults:
        solution = {"objectives": {}, "workstations": stations, "unattended": unattended}
    else:
        solution, faults = with_figures(line, stations, unattended)
    return solution, [fault.sentence(line, stations) for fault in faults]


def with_figures(
    line: Line, stations: list[dict[str, Any]], unattended: Sequence[dict[str, Any]] = ()
) -> tuple[Solution, list[Fault]]:
    """The same from bare workstations, which it fills in, and with the faults as records.

    Where `line.timed` holds, the tasks must have their starts.
    """
    today = any(task.get("current") for task in line.tasks.values())
    written = Plan(line, stations, unattended=unattended)
    faults, figures, fields = examine(written)
    for index, station in enumerate(stations):
        station["load"] = written.weighted.loads[index]
        station.update(model_loads(written, index, figures["cycle"]))
        station.update(fields[index], tasks=station.pop("tasks"))
        for entry, setup in zip(station["tasks"], written.setups[index], strict=True):
            key = key_of(entry)
            entry.update(start=written.weighted.start[key], time=written.weighted.time[key])
            if line.scheduled:
                entry["setup"] = setup
    for entry in unattended:
        entry["time"] = written.weighted.time[key_of(entry)]
    solution = {
        "objectives": {name: figures[name] for tier in line.problem["tiers"] for name in tier},
        "cycle_time": figures["cycle"],
        "idle": figures["idle"],
        "efficiency": figures["efficiency"],
        "workstations": stations,
        **({"unattended": list(unattended)} if line.scheduled else {}),
    }
    if today:
        solution["moves"], reassignments = changes(written, RULES_VERSION)
        solution |= {"reassignments": reassignments} if line.knows_people else {}
    return solution, faults


def _stations(instance: Instance, line: Line, plan: Plans) -> list[dict[str, Any]]:
    kind, size = instance.kind, instance.size
    position, worker, back, order = (np.asarray(x).tolist() for x in plan[:4])
    ordered = kind.sided or instance.learning_rate < 1
    order = [task for task in order if task < size] if ordered else instance.graph.order
    order = [x for x in order if (instance.line_of[x] + 1, instance.tasks[x].id) in line.tasks]
    counted = {old: number for number, old in enumerate(sorted(set(position[:size])), 1)}
    entries: dict[tuple[int, int], list[dict[str, Any]]] = {}
    for task in sorted(order, key=lambda task: (back[task], instance.line_of[task])):
        description = instance.tasks[task].description
        entries.setdefault((counted[position[task]], worker[task]), []).append(
            {"id": instance.tasks[task].id}
            | ({"line": instance.line_of[task] + 1} if kind.lines > 1 else {})
            | ({"leg": "back" if back[task] else "front"} if kind.folded else {})
            | ({"description": description} if description else {})
        )
    crews = {} if plan.crew is None else {n: plan.crew[:, old - 1] for old, n in counted.items()}
    return [
        {"position": number}
        | ({"side": "LR"[side]} if kind.sided else {})
        | (crew_fields(instance, crews[number].tolist()) if crews else {})
        | {"tasks": tasks}
        for (number, side), tasks in sorted(entries.items())
    ]
