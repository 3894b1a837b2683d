"""From a plan in arrays to a checked solution of a result file."""

from typing import Any

import numpy as np

from jaxalb.core.tiers import Solution
from jaxalb.lines.checker import plan_faults
from jaxalb.lines.measuring import Line, key_of, model_loads
from jaxalb.lines.model import Plans
from jaxalb.lines.spec import Spec


def column(plans: Plans, index: int) -> Plans:
    return Plans(*(np.array(x[:, index]) for x in plans))


class Writer:
    """Writes the plans of one line. The numbers are the checker's, in float64."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._line = Line(spec.document)
        self._weighted, self._models = self._line.weighted_times(), self._line.model_times()

    def write(self, plan: Plans) -> tuple[Solution, list[str]]:
        """The solution, and the faults that the checker finds in it."""
        spec, line = self._spec, self._line
        stations = self._stations(plan)
        weighted = line.schedule(stations, self._weighted)
        models = {names: line.schedule(stations, times) for names, times in self._models.items()}
        figures = line.figures(stations, weighted, list(models.values()))
        for index, station in enumerate(stations):
            station["load"] = weighted.loads[index]
            station.update(model_loads(station, index, models, figures["cycle"]))
            station["tasks"] = station.pop("tasks")
            for entry in station["tasks"]:
                key = key_of(entry)
                entry.update(start=weighted.start[key], time=weighted.time[key])
        solution = {
            "objectives": {name: figures[name] for tier in spec.tiers for name in tier},
            "cycle_time": figures["cycle"],
            "idle": figures["idle"],
            "efficiency": figures["efficiency"],
            "workstations": stations,
            **({"moves": line.moves(stations)} if any(spec.places) else {}),
        }
        return solution, plan_faults(line, stations, weighted, models)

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
