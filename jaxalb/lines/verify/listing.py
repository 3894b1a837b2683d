"""The checker's first part: each task is listed as often as it should be, at places that exist."""

from collections import Counter
from collections.abc import Iterator, Sequence

from jaxalb.lines.verify.faults import Fault, of_plan, of_station, of_tasks
from jaxalb.lines.verify.line import Entry, Line, Station, key_of


def listing_faults(
    line: Line, stations: Sequence[Station], unattended: Sequence[Entry]
) -> Iterator[Fault]:
    """What keeps a plan from being examined at all."""
    yield from _count_faults(line, stations, unattended)
    yield from _workstation_faults(line, stations)
    yield from _name_faults(line, [*stations, *unattended])
    entries = [*(entry for station in stations for entry in station["tasks"]), *unattended]
    for entry in entries if line.timed else ():
        if "start" not in entry:
            yield of_tasks("listing", [key_of(entry)], "{tasks} has no start")


def _count_faults(
    line: Line, stations: Sequence[Station], unattended: Sequence[Entry]
) -> Iterator[Fault]:
    listed = Counter(key_of(entry) for station in stations for entry in station["tasks"])
    alone = Counter(map(key_of, unattended))
    for key, count in (listed + alone).items():
        if key not in line.tasks:
            yield of_tasks("listing", [key], "{tasks} is not in the problem")
        elif count > 1 and line.operators(key) <= 1:
            yield of_tasks("listing", [key], "{tasks} is listed {count} times", count=count)
        elif listed[key] != line.operators(key) or (listed[key] and alone[key]):
            wording = "{tasks} has {count} operators, but needs {needed}"
            details = {"count": listed[key], "needed": line.operators(key)}
            wording += ", and is listed as unattended" if alone[key] else ""
            yield of_tasks("operators", [key], wording, **details)
    for key in line.tasks:
        if key not in listed and key not in alone:
            yield of_tasks("listing", [key], "{tasks} has no workstation")
    for index, station in enumerate(stations if line.timed else ()):
        if len({key_of(entry) for entry in station["tasks"]}) < len(station["tasks"]):
            yield of_station("operators", index, "{station} lists a task twice")
    if not stations:
        yield of_plan("listing", "the plan has no workstations")


def _name_faults(line: Line, places: Sequence[Station]) -> Iterator[Fault]:
    names = dict(enumerate(line.position_named, 1))
    for place in places if line.listed else ():
        position = place["position"]
        if position not in names:
            wording = "position {position} is none of the {count} listed stations"
            yield of_plan("positions", wording, position=position, count=len(names))
        elif place.get("station", names[position]) != names[position]:
            wording = "position {position} is the station {name!r}, not {stated!r}"
            details = {"position": position, "name": names[position], "stated": place["station"]}
            yield of_plan("positions", wording, **details)


def _workstation_faults(line: Line, stations: Sequence[Station]) -> Iterator[Fault]:
    for index, station in enumerate(stations):
        if not station["tasks"]:
            yield of_station("listing", index, "{station} is empty")
        if station.get("side") not in (("L", "R") if line.kind.sided else (None,)):
            yield of_station("side", index, "{station} has no valid side for this kind of line")
        elif line.kind.sided and station.get("operator", station["side"]) != station["side"]:
            yield of_station("side", index, "{station} is labelled as another operator")
        for entry in station["tasks"]:
            if (entry.get("line", 1), entry.get("leg")) not in line.legs:
                yield of_tasks("leg", [key_of(entry)], "{tasks} is on no leg of this kind of line")
