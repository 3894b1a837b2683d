"""The checker of a line's plan. It reads only what a result file holds."""

from collections.abc import Iterator, Mapping
from typing import Any

from jaxalb.lines.verify.faults import Fault, of_plan, of_station, of_tasks
from jaxalb.lines.verify.figures import figures
from jaxalb.lines.verify.line import Key, Line
from jaxalb.lines.verify.listing import listing_faults
from jaxalb.lines.verify.operators import operator_faults
from jaxalb.lines.verify.parts import PARTS, Findings
from jaxalb.lines.verify.schedule import Plan
from jaxalb.lines.verify.stated import number_faults
from jaxalb.lines.verify.station_list import list_faults, reaches

RULES_VERSION = 3  # the last version of the result file that changed how a figure is worked out


def check_solution(
    problem: Mapping[str, Any], solution: Mapping[str, Any], version: int = RULES_VERSION
) -> list[str]:
    """Every fault of a solution, in words; none if it is valid and its numbers are right."""
    line, stations = Line(problem), solution["workstations"]
    unattended = solution.get("unattended", ())
    faults = list(listing_faults(line, stations, unattended))
    if not faults:
        plan = Plan(line, stations, line.kind.sided, unattended)
        found = examine(plan, version)
        faults = [*found.faults, *number_faults(plan, solution, found, version)]
    return [fault.sentence(line, stations) for fault in faults]


def examine(plan: Plan, version: int = RULES_VERSION) -> Findings:
    """What makes a plan invalid, and its figures."""
    faults = [*_position_faults(plan), *_precedence_faults(plan)]
    if plan.line.timed:
        faults += operator_faults(plan)
    if plan.line.listed:
        faults += list_faults(plan)
    found = Findings(faults, figures(plan, version), [{} for _ in plan.stations])
    for part in PARTS:
        part(plan, found)
    return found


def _position_faults(plan: Plan) -> Iterator[Fault]:
    stations, wanted = plan.stations, plan.problem["stations"]
    if not plan.line.listed and sorted(plan.tasks_at) != list(range(1, len(plan.tasks_at) + 1)):
        yield of_plan("positions", "positions must count from 1, with none left empty")
    if plan.line.timed:
        return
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
    line, last = plan.line, max(plan.tasks_at)
    far: dict[Key, float] = dict(plan.position_of)
    rows: dict[tuple[int, Key], int] = {}
    for index, station in enumerate(plan.stations):
        for row, key in enumerate(plan.rounds[index]):
            rows[index, key] = row
            if line.kind.folded:
                far[key] = track(station["position"], station["tasks"][row]["leg"], last)
    for key, position in plan.position_of.items():
        for other in line.before[key]:
            if line.listed:
                in_time = reaches(line, plan.position_of[other], position)
            else:
                in_time = far[other] <= far[key]
            if in_time and far[other] == far[key]:
                in_time = all(rows.get((x, other), -1) < rows[x, key] for x in plan.team_of[key])
            if not in_time:
                wording = "{tasks} comes before its predecessor {predecessor!r}"
                yield of_tasks("precedence", [key], wording, predecessor=other[1])
