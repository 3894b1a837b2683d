"""The checker of a line's plan. It reads only what a result file holds."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from jaxalb.lines.verify.faults import Fault, of_plan, of_station, of_tasks
from jaxalb.lines.verify.figures import figures
from jaxalb.lines.verify.parts import PARTS, Findings
from jaxalb.lines.verify.schedule import Line, Plan, Station, key_of
from jaxalb.lines.verify.stated import number_faults

RULES_VERSION = 2  # the last version of the result file that changed how a figure is worked out


def check_solution(
    problem: Mapping[str, Any], solution: Mapping[str, Any], version: int = RULES_VERSION
) -> list[str]:
    """Every fault of a solution, in words; none if it is valid and its numbers are right."""
    line, stations = Line(problem), solution["workstations"]
    faults = list(_listing_faults(line, stations))
    if not faults:
        plan = Plan(line, stations, stated=line.kind.sided)
        found = examine(plan, version)
        faults = [*found.faults, *number_faults(plan, solution, found, version)]
    return [fault.sentence(line, stations) for fault in faults]


def examine(plan: Plan, version: int = RULES_VERSION) -> Findings:
    """What makes a plan invalid, and its figures."""
    faults = [*_position_faults(plan), *_precedence_faults(plan)]
    found = Findings(faults, figures(plan, version), [{} for _ in plan.stations])
    for part in PARTS:
        part(plan, found)
    return found


def _listing_faults(line: Line, stations: Sequence[Station]) -> Iterator[Fault]:
    listed = Counter(key_of(entry) for station in stations for entry in station["tasks"])
    for key, count in listed.items():
        if key not in line.tasks:
            yield of_tasks("listing", [key], "{tasks} is not in the problem")
        elif count > 1:
            yield of_tasks("listing", [key], "{tasks} is listed {count} times", count=count)
    for key in line.tasks:
        if key not in listed:
            yield of_tasks("listing", [key], "{tasks} has no workstation")
    for index, station in enumerate(stations):
        if not station["tasks"]:
            yield of_station("listing", index, "{station} is empty")
        if station.get("side") not in (("L", "R") if line.kind.sided else (None,)):
            yield of_station("side", index, "{station} has no valid side for this kind of line")
        for entry in station["tasks"]:
            if (entry.get("line", 1), entry.get("leg")) not in line.legs:
                yield of_tasks("leg", [key_of(entry)], "{tasks} is on no leg of this kind of line")


def _position_faults(plan: Plan) -> Iterator[Fault]:
    stations, wanted = plan.stations, plan.problem["stations"]
    positions = sorted({station["position"] for station in stations})
    if positions != list(range(1, len(positions) + 1)):
        yield of_plan("positions", "positions must count from 1, with none left empty")
    if wanted is not None and len(stations) != wanted:
        wording = "there are {count} workstations, not the {wanted} that were asked for"
        yield of_plan("stations", wording, count=len(stations), wanted=wanted)
    served: set[tuple[int, str | None, int]] = set()
    for index, station in enumerate(stations):
        legs = {plan.line.legs.index((e.get("line", 1), e.get("leg"))) for e in station["tasks"]}
        if max(legs) - min(legs) > 1:
            yield of_station("leg", index, "{station} serves legs that are not neighbours")
        alone = plan.line.kind.width == 1
        places = {(station["position"], station.get("side"), 0 if alone else x) for x in legs}
        if places & served:
            wording = "{station} shares its place with another workstation"
            yield of_station("positions", index, wording)
        served |= places


def track(position: float, leg: str | None, last: int) -> float:
    """How far a product has come. On the back leg of a U it passes the positions again."""
    return 2 * last + 1 - position if leg == "back" else position


def _precedence_faults(plan: Plan) -> Iterator[Fault]:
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
                wording = "{tasks} comes before its predecessor {predecessor!r}"
                yield of_tasks("precedence", [key], wording, predecessor=other[1])
