"""The checker of a line's plan. It reads only what a result file holds."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from jaxalb.lines.verify.figures import figures, model_loads
from jaxalb.lines.verify.moves import moves
from jaxalb.lines.verify.parts import PARTS, Findings
from jaxalb.lines.verify.schedule import Line, Plan, Station, key_of, station_name

RULES_VERSION = 2  # the last version of the result file that changed how a figure is worked out
_STATED = 1e-6  # how closely a written number must agree


def check_solution(
    problem: Mapping[str, Any], solution: Mapping[str, Any], version: int = RULES_VERSION
) -> list[str]:
    """Every fault of a solution, in words; none if it is valid and its numbers are right."""
    line, stations = Line(problem), solution["workstations"]
    if faults := list(_listing_faults(line, stations)):
        return faults
    plan = Plan(line, stations, stated=line.kind.sided)
    found = examine(plan, version)
    return [*found.faults, *_number_faults(plan, solution, found, version)]


def examine(plan: Plan, version: int = RULES_VERSION) -> Findings:
    """What makes a plan invalid, and its figures."""
    faults = [*_position_faults(plan), *_precedence_faults(plan)]
    found = Findings(faults, figures(plan, version), [{} for _ in plan.stations])
    for part in PARTS:
        part(plan, found)
    return found


def _listing_faults(line: Line, stations: Sequence[Station]) -> Iterator[str]:
    listed = Counter(key_of(entry) for station in stations for entry in station["tasks"])
    for key, count in listed.items():
        if key not in line.tasks:
            yield f"{line.name(key)} is not in the problem"
        elif count > 1:
            yield f"{line.name(key)} is listed {count} times"
    yield from (f"{line.name(key)} has no workstation" for key in line.tasks if key not in listed)
    for index, station in enumerate(stations):
        if not station["tasks"]:
            yield f"{station_name(stations, index)} is empty"
        if station.get("side") not in (("L", "R") if line.kind.sided else (None,)):
            yield f"{station_name(stations, index)} has no valid side for this kind of line"
        for entry in station["tasks"]:
            if (entry.get("line", 1), entry.get("leg")) not in line.legs:
                yield f"{line.name(key_of(entry))} is on no leg of this kind of line"


def _position_faults(plan: Plan) -> Iterator[str]:
    stations, wanted = plan.stations, plan.problem["stations"]
    positions = sorted({station["position"] for station in stations})
    if positions != list(range(1, len(positions) + 1)):
        yield "positions must count from 1, with none left empty"
    if wanted is not None and len(stations) != wanted:
        yield f"there are {len(stations)} workstations, not the {wanted} that were asked for"
    served: set[tuple[int, str | None, int]] = set()
    for index, station in enumerate(stations):
        legs = {plan.line.legs.index((e.get("line", 1), e.get("leg"))) for e in station["tasks"]}
        if max(legs) - min(legs) > 1:
            yield f"{station_name(stations, index)} serves legs that are not neighbours"
        alone = plan.line.kind.width == 1
        places = {(station["position"], station.get("side"), 0 if alone else x) for x in legs}
        if places & served:
            yield f"{station_name(stations, index)} shares its place with another workstation"
        served |= places


def track(position: float, leg: str | None, last: int) -> float:
    """How far a product has come. On the back leg of a U it passes the positions again."""
    return 2 * last + 1 - position if leg == "back" else position


def _precedence_faults(plan: Plan) -> Iterator[str]:
    last = max(station["position"] for station in plan.stations)
    where = {
        key_of(entry): (track(station["position"], entry.get("leg"), last), index, row)
        for index, station in enumerate(plan.stations)
        for row, entry in enumerate(station["tasks"])
    }
    for key, (far, index, row) in where.items():
        for other in plan.line.before[key]:
            same_leg = where[other][:2] == (far, index)
            if where[other][0] > far or (same_leg and where[other][2] > row):
                yield f"{plan.line.name(key)} comes before its predecessor {other[1]!r}"


def _number_faults(
    plan: Plan, solution: Mapping[str, Any], found: Findings, version: int
) -> Iterator[str]:
    right, weighted = found.objectives, plan.weighted
    unit = min(1, right["cycle_time"] or 1)  # small times must agree as closely as large ones

    def differs(stated: float, value: float, unit: float) -> bool:
        return not math.isclose(stated, value, rel_tol=_STATED, abs_tol=_STATED * unit)

    def wrong(what: str, stated: float | None, value: float, unit: float = unit) -> Iterator[str]:
        if stated is not None and differs(stated, value, unit):
            yield f"{what} is given as {stated:.10g}, but is {value:.10g}"

    for index, station in enumerate(plan.stations):
        place = station_name(plan.stations, index)
        yield from wrong(f"the load of {place}", station.get("load"), weighted.loads[index])
        fields, sums = found.fields[index], found.fields[index].get("sums", {})
        for name, stated in station.get("sums", {}).items():
            yield from wrong(f"{name} of {place}", stated, sums.get(name, math.nan), 0)
        for name in ("workers", "pace", "on_time"):
            yield from wrong(f"{name} of {place}", station.get(name), fields.get(name, math.nan))
        if "machines" in station and sorted(station["machines"]) != fields.get("machines", []):
            yield f"the machines of {place} are not those that its tasks need"
        for entry in station["tasks"]:
            key = key_of(entry)
            for name, value in (("time", weighted.time[key]), ("start", weighted.start[key])):
                yield from wrong(f"the {name} of {plan.line.name(key)}", entry.get(name), value)
        models, stated = model_loads(plan, index, right["cycle"]), station.get("model_loads", {})
        loads = models.get("model_loads", {})
        overloading = [set(fields.get("overloaded_by", ())) for fields in (station, models)]
        if any(differs(x, loads.get(model, math.nan), unit) for model, x in stated.items()) or (
            (stated or "overloaded_by" in station) and overloading[0] != overloading[1]
        ):
            yield f"the models' loads of {place} are not as given"
    for name in (name for tier in plan.problem["tiers"] for name in tier):
        if name not in solution["objectives"]:
            yield f"the objective {name} is missing"
    for name, stated in solution["objectives"].items():
        if name in right:
            yield from wrong(name, stated, right[name], unit**2 if name == "variance" else unit)
        else:
            yield f"{name!r} is no objective of a line"
    for name, figure in (("idle", "idle"), ("efficiency", "efficiency"), ("cycle_time", "cycle")):
        yield from wrong(name, solution.get(name), right[figure])
    if "moves" in solution and solution["moves"] != moves(plan, version):
        yield "the list of moves is not what the plan changes"
