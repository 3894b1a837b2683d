"""From the `problem` of a result file back to tables and options."""

from collections.abc import Mapping
from typing import Any

from jaxalb.lines.instance.options import OPTIONS
from jaxalb.lines.instance.tasks import Task, Tasks

_TEXTS = ("description", "side", "together", "apart", "machine", "current")


def tables_of(problem: Mapping[str, Any]) -> list[Tasks]:
    def task(entry: Mapping[str, Any]) -> Task:
        given = {
            name: entry[name]
            for name in (*_TEXTS, "deviation", "values", "barred")
            if name in entry
        }
        fixed = entry.get("fixed")
        return Task(
            entry["id"],
            entry["times"],
            entry["predecessors"],
            fixed=fixed and (fixed[0], fixed[1]),
            **given,
        )

    unit = problem.get("unit", "")
    return [
        Tasks([*map(task, line["tasks"])], line["models"], None, line.get("source", "tasks"), unit)
        for line in problem["lines"]
    ]


def options_of(problem: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of the line's class."""
    options = {name: problem.get(name) for name, option in OPTIONS.items() if option.in_result}
    ids = [task["id"] for task in problem["lines"][0]["tasks"]]
    options |= {
        "stations": None if problem.get("workers") else problem["stations"],
        "decoder": None if problem.get("decoder", "fill") == "fill" else problem["decoder"],
        "minimize": problem["tiers"],
        "limit": problem.get("limits") or None,
        "mix": [dict(zip(x["models"], x["mix"], strict=False)) or None for x in problem["lines"]],
        "staff": {
            x["name"]: dict(zip(ids, x["times"], strict=True)) for x in problem.get("staff", ())
        }
        or None,
    }
    return {name: value for name, value in options.items() if value is not None}
