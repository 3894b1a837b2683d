"""The independent checker of a line's plan. It reads only what a result file holds."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from jaxalb.lines.measuring import SLACK, Key, Line, Schedule, Station, key_of, model_loads

# Each kind's legs as (line, leg), side by side.
LEGS: dict[str, list[tuple[int, str | None]]] = {
    "straight": [(1, None)],
    "two-sided": [(1, None)],
    "u": [(1, "front"), (1, "back")],
    "parallel": [(1, None), (2, None)],
    "parallel-u": [(1, "front"), (2, "front"), (2, "back"), (1, "back")],
}
_STATED = 1e-6  # how closely a written number must agree


def check_solution(problem: Mapping[str, Any], solution: Mapping[str, Any]) -> list[str]:
    """Every fault of a solution, in words; none if it is valid and its numbers are right."""
    line, stations = Line(problem), solution["workstations"]
    if faults := list(_listing_faults(line, stations)):
        return faults
    weighted = line.schedule(stations, line.weighted_times(), stated=line.sided)
    models = {names: line.schedule(stations, times) for names, times in line.model_times().items()}
    figures = line.figures(stations, weighted, list(models.values()))
    return [
        *plan_faults(line, stations, weighted, models),
        *_number_faults(line, solution, weighted, figures),
        *_model_faults(stations, models, figures["cycle"]),
    ]


def plan_faults(
    line: Line,
    stations: Sequence[Station],
    weighted: Schedule,
    models: Mapping[tuple[str, ...], Schedule],
) -> list[str]:
    """What makes a plan invalid, given that it lists each task once."""
    return [
        *_position_faults(line, stations),
        *_precedence_faults(line, stations),
        *_time_faults(line, stations, weighted, models),
        *_rule_faults(line, stations),
    ]


def _task(line: Line, key: Key) -> str:
    return f"task {key[1]!r}" + (f" of line {key[0]}" if len(line.problem["lines"]) > 1 else "")


def _station(stations: Sequence[Station], index: int) -> str:
    station = stations[index]
    return f"workstation {index + 1} (position {station['position']}{station.get('side', '')})"


def _listing_faults(line: Line, stations: Sequence[Station]) -> Iterator[str]:
    listed = Counter(key_of(entry) for station in stations for entry in station["tasks"])
    for key, count in listed.items():
        if key not in line.tasks:
            yield f"{_task(line, key)} is not in the problem"
        elif count > 1:
            yield f"{_task(line, key)} is listed {count} times"
    yield from (f"{_task(line, key)} has no workstation" for key in line.tasks if key not in listed)
    for index, station in enumerate(stations):
        if not station["tasks"]:
            yield f"{_station(stations, index)} is empty"
        if station.get("side") not in (("L", "R") if line.sided else (None,)):
            yield f"{_station(stations, index)} has no valid side for this kind of line"
        for entry in station["tasks"]:
            if (entry.get("line", 1), entry.get("leg")) not in LEGS[line.problem["kind"]]:
                yield f"{_task(line, key_of(entry))} is on no leg of this kind of line"


def _position_faults(line: Line, stations: Sequence[Station]) -> Iterator[str]:
    positions = sorted({station["position"] for station in stations})
    if positions != list(range(1, len(positions) + 1)):
        yield "positions must count from 1, with none left empty"
    wanted = line.problem["stations"]
    if wanted is not None and len(stations) != wanted:
        yield f"there are {len(stations)} workstations, not the {wanted} that were asked for"
    legs = LEGS[line.problem["kind"]]
    served: set[tuple[int, str | None, int]] = set()
    for index, station in enumerate(stations):
        mine = {legs.index((e.get("line", 1), e.get("leg"))) for e in station["tasks"]}
        if max(mine) - min(mine) > 1:
            yield f"{_station(stations, index)} serves legs that are not neighbours"
        places = {(station["position"], station.get("side"), leg) for leg in mine}
        if line.problem["kind"] == "u":
            places = {(station["position"], None, 0)}
        if places & served:
            yield f"{_station(stations, index)} shares its place with another workstation"
        served |= places


def _precedence_faults(line: Line, stations: Sequence[Station]) -> Iterator[str]:
    turn = 2 * max(station["position"] for station in stations) + 1
    where = {
        key_of(entry): (turn - at if entry.get("leg") == "back" else at, index, row)
        for index, station in enumerate(stations)
        for at in [station["position"]]
        for row, entry in enumerate(station["tasks"])
    }
    for key, (track, index, row) in where.items():
        for other in line.before[key]:
            same_leg = where[other][:2] == (track, index)
            if where[other][0] > track or (same_leg and where[other][2] > row):
                yield f"{_task(line, key)} comes before its predecessor {other[1]!r}"


def _time_faults(
    line: Line,
    stations: Sequence[Station],
    weighted: Schedule,
    models: Mapping[tuple[str, ...], Schedule],
) -> Iterator[str]:
    for key in weighted.stuck:
        yield f"{_task(line, key)} waits for a task that cannot be done before it"
    cycle = line.problem["cycle_time"]
    peak = models if line.problem["mix_rule"] == "peak" else {}
    for names, schedule in {(): weighted, **peak}.items():
        model = f" for model {'+'.join(filter(None, names))}" if names else ""
        for index, end in enumerate(schedule.ends):
            if cycle is not None and end > cycle * SLACK:
                beyond = f"{end:.10g}{model}, beyond the cycle time {cycle:.10g}"
                yield f"{_station(stations, index)} ends at {beyond}"


def _rule_faults(line: Line, stations: Sequence[Station]) -> Iterator[str]:
    labelled: dict[tuple[str, str], list[tuple[int, Key]]] = {}
    for index, station in enumerate(stations):
        for key in map(key_of, station["tasks"]):
            task = line.tasks[key]
            if line.sided and task.get("side", "E") not in ("E", station["side"]):
                yield f"{_task(line, key)} must be on side {task['side']}"
            first, last = task.get("fixed") or (1, math.inf)
            if not first <= station["position"] <= last:
                span = f"{first}" if first == last else f"{first}-{last}"
                yield f"fixed position {span}: {_task(line, key)} is at {station['position']}"
            for rule in ("together", "apart"):
                if task.get(rule):
                    labelled.setdefault((rule, task[rule]), []).append((index, key))
    for (rule, label), members in labelled.items():
        counts = Counter(index for index, _ in members)
        sharing = [key for index, key in members if counts[index] > 1]
        if rule == "together" and len(counts) > 1:
            tasks = ", ".join(_task(line, key) for _, key in members)
            yield f"together {label!r}: {tasks} are not on one workstation"
        if rule == "apart" and sharing:
            tasks = ", ".join(_task(line, key) for key in sharing)
            yield f"apart {label!r}: {tasks} share a workstation"


def _model_faults(
    stations: Sequence[Station], models: Mapping[tuple[str, ...], Schedule], cycle: float
) -> Iterator[str]:
    for index, station in enumerate(stations):
        right = model_loads(station, index, models, cycle)
        loads, stated = right.get("model_loads", {}), station.get("model_loads", {})
        agree = all(
            math.isclose(x, loads.get(m, math.nan), rel_tol=_STATED, abs_tol=_STATED)
            for m, x in stated.items()
        )
        told = stated or "overloaded_by" in station
        if not agree or (
            told and set(station.get("overloaded_by", ())) != set(right.get("overloaded_by", ()))
        ):
            yield f"the models' loads of {_station(stations, index)} are not as given"


def _number_faults(
    line: Line, solution: Mapping[str, Any], weighted: Schedule, figures: Mapping[str, float]
) -> Iterator[str]:
    def wrong(what: str, stated: float | None, right: float) -> Iterator[str]:
        if stated is not None and not math.isclose(stated, right, rel_tol=_STATED, abs_tol=_STATED):
            yield f"{what} is given as {stated:.10g}, but is {right:.10g}"

    stations = solution["workstations"]
    for index, station in enumerate(stations):
        load = weighted.loads[index]
        yield from wrong(f"the load of {_station(stations, index)}", station.get("load"), load)
        for entry in station["tasks"]:
            key = key_of(entry)
            for name, right in (("time", weighted.time[key]), ("start", weighted.start[key])):
                yield from wrong(f"the {name} of {_task(line, key)}", entry.get(name), right)
    for name in (name for tier in line.problem["tiers"] for name in tier):
        if name not in solution["objectives"]:
            yield f"the objective {name} is missing"
    for name, stated in solution["objectives"].items():
        if name in figures:
            yield from wrong(name, stated, figures[name])
        else:
            yield f"{name!r} is no objective of a line"
    for name, figure in (("idle", "idle"), ("efficiency", "efficiency"), ("cycle_time", "cycle")):
        yield from wrong(name, solution.get(name), figures[figure])
    if "moves" in solution and solution["moves"] != line.moves(stations):
        yield "the list of moves is not what the plan changes"
