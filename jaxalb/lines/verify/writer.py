"""From a plan in arrays to a checked solution of a result file, with the checker's numbers."""

from typing import Any

import numpy as np

from jaxalb.core.tiers import Solution
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.verify.checker import RULES_VERSION, examine
from jaxalb.lines.verify.faults import Fault
from jaxalb.lines.verify.figures import model_loads
from jaxalb.lines.verify.moves import moves
from jaxalb.lines.verify.schedule import Line, Plan, key_of


def write_solution(instance: Instance, line: Line, plan: Plans) -> tuple[Solution, list[str]]:
    """The solution, and the faults that the checker finds in it."""
    solution, faults = with_figures(line, _stations(instance, plan))
    return solution, [fault.sentence(line, solution["workstations"]) for fault in faults]


def with_figures(line: Line, stations: list[dict[str, Any]]) -> tuple[Solution, list[Fault]]:
    """The same from bare workstations, which it fills in, and with the faults as records."""
    today = any(task.get("current") for task in line.tasks.values())
    written = Plan(line, stations)
    faults, figures, fields = examine(written)
    for index, station in enumerate(stations):
        station["load"] = written.weighted.loads[index]
        station.update(model_loads(written, index, figures["cycle"]))
        station.update(fields[index], tasks=station.pop("tasks"))
        for entry in station["tasks"]:
            key = key_of(entry)
            entry.update(start=written.weighted.start[key], time=written.weighted.time[key])
    solution = {
        "objectives": {name: figures[name] for tier in line.problem["tiers"] for name in tier},
        "cycle_time": figures["cycle"],
        "idle": figures["idle"],
        "efficiency": figures["efficiency"],
        "workstations": stations,
        **({"moves": moves(written, RULES_VERSION)} if today else {}),
    }
    return solution, faults


def _stations(instance: Instance, plan: Plans) -> list[dict[str, Any]]:
    kind, size = instance.kind, instance.size
    position, worker, back, order = (np.asarray(x).tolist() for x in plan[:4])
    ordered = kind.sided or instance.learning_rate < 1
    order = [task for task in order if task < size] if ordered else instance.graph.order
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
        | (_crew(instance, crews[number].tolist()) if crews else {})
        | {"tasks": tasks}
        for (number, side), tasks in sorted(entries.items())
    ]


def _crew(instance: Instance, seats: list[int]) -> dict[str, Any]:
    if not (names := list(instance.crews.staff or ())):
        return {"workers": seats[0]}
    staff = [names[seat - 1] for seat in sorted(seats) if seat]
    return {"workers": len(staff), "staff": staff}
