"""From the `problem` of a result file back to tables and options."""

from collections.abc import Mapping
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.options import OPTIONS
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.stations import Station, StationList
from jaxalb.lines.instance.tasks import Task, Tasks

_TEXTS = ("description", "side", "together", "apart", "machine", "current")
_OF_STATIONS = (
    *("zone", "blocks", "equipment", "operators", "line"),
    *("option", "take_rate", "current_worker", "labels"),
)


def tables_of(problem: Mapping[str, Any]) -> list[Tasks]:
    def task(entry: Mapping[str, Any]) -> Task:
        given = {
            name: entry[name]
            for name in (*_TEXTS, *_OF_STATIONS, "deviation", "values", "barred")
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

    return [
        Tasks(
            [*map(task, line["tasks"])],
            line["models"],
            source=line.get("source", "tasks"),
            unit=problem.get("unit", ""),
            station_list=station_list_of(problem),
            setups=[_matrix(entry) for entry in problem.get("setups", ())],
            changeovers=problem.get("changeovers", {}),
        )
        for line in problem["lines"]
    ]


def station_list_of(problem: Mapping[str, Any]) -> StationList | None:
    if "station_list" not in problem:
        return None
    names = ("name", "max_operators", "equipment", "line", "feeds")
    rows = [{name: row[name] for name in names if name in row} for row in problem["station_list"]]
    return StationList([Station(**row) for row in rows], "problem.station_list")


def _matrix(entry: Mapping[str, Any]) -> SetupMatrix:
    def pairs(rows: Mapping[str, Mapping[str, float]]) -> dict[tuple[str, str], float]:
        return {(a, b): time for a, row in rows.items() for b, time in row.items()}

    backward = pairs(entry["backward"]) if "backward" in entry else None
    complete = entry.get("complete", True)
    return SetupMatrix(
        entry["column"], pairs(entry["forward"]), backward, "problem.setups", complete
    )


def options_of(problem: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of the line's class."""
    if own := problem.get("own"):
        names = ", ".join(map(repr, own["objectives"] + own["constraints"]))
        cause = f"this plan was made with functions of your own ({names})"
        raise InputError(f"{cause}, which a result file cannot hold: change it from Python")
    options = {name: problem.get(name) for name, option in OPTIONS.items() if option.in_result}
    ids = [task["id"] for task in problem["lines"][0]["tasks"]]
    absent = problem.get("absent", [])
    one_count = problem.get("workers") and not KINDS[problem["kind"]].manned
    options |= {
        "stations": None if one_count else problem["stations"],
        "decoder": None if problem.get("decoder", "fill") == "fill" else problem["decoder"],
        "minimize": problem["tiers"],
        "limit": problem.get("limits") or None,
        "mix": [dict(zip(x["models"], x["mix"], strict=False)) or None for x in problem["lines"]],
        "staff": {
            x["name"]: dict(zip(ids, x["times"], strict=True))
            for x in [*problem.get("staff", ()), *absent]
        }
        or None,
        "absent": [person["name"] for person in absent] or None,
    }
    return {name: value for name, value in options.items() if value is not None}
