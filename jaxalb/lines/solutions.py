"""From a plan in arrays to a checked solution of a result file."""

from typing import Any

import numpy as np

from jaxalb.core.tiers import Solution
from jaxalb.lines.model import Plans
from jaxalb.lines.spec import Spec
from jaxalb.lines.verify.checker import examine
from jaxalb.lines.verify.figures import model_loads, moves
from jaxalb.lines.verify.schedule import Line, Plan, key_of


def column(plans: Plans, index: int) -> Plans:
    return Plans(*(np.array(x[:, index]) for x in plans))


class Writer:
    """Writes the plans of one line. The numbers are the checker's, in float64."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._line = Line(spec.document)

    def write(self, plan: Plans) -> tuple[Solution, list[str]]:
        """The solution, and the faults that the checker finds in it."""
        spec, stations = self._spec, self._stations(plan)
        written = Plan(self._line, stations)
        faults, figures, _ = examine(written)
        for index, station in enumerate(stations):
            station["load"] = written.weighted.loads[index]
            station.update(model_loads(written, index, figures["cycle"]))
            station["tasks"] = station.pop("tasks")
            for entry in station["tasks"]:
                key = key_of(entry)
                entry.update(start=written.weighted.start[key], time=written.weighted.time[key])
        solution = {
            "objectives": {name: figures[name] for tier in spec.tiers for name in tier},
            "cycle_time": figures["cycle"],
            "idle": figures["idle"],
            "efficiency": figures["efficiency"],
            "workstations": stations,
            **({"moves": moves(written)} if any(spec.places) else {}),
        }
        return solution, faults

    def _stations(self, plan: Plans) -> list[dict[str, Any]]:
        spec, shape = self._spec, self._spec.shape
        position, worker, back, order = (np.asarray(x).tolist() for x in plan)
        order = (
            [t for t in order if t < spec.size] if spec.learns or shape.sided else spec.graph.order
        )
        counted = {p: number for number, p in enumerate(sorted(set(position[: spec.size])), 1)}
        tasks_of: dict[tuple[int, int], list[int]] = {}
        for task in sorted(order, key=lambda task: (back[task], spec.line_of[task])):
            tasks_of.setdefault((counted[position[task]], worker[task]), []).append(task)

        def entry(task: int) -> dict[str, Any]:
            description = spec.tasks[task].description
            return {
                "id": spec.tasks[task].id,
                **({"line": spec.line_of[task] + 1} if shape.lines > 1 else {}),
                **({"leg": "back" if back[task] else "front"} if shape.folded else {}),
                **({"description": description} if description else {}),
            }

        return [
            {
                "position": number,
                **({"side": "LR"[side]} if shape.sided else {}),
                "tasks": [entry(task) for task in tasks],
            }
            for (number, side), tasks in sorted(tasks_of.items())
        ]
