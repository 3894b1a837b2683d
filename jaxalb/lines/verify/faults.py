"""A fault of a line's plan as a record, and the sentence that is made from it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from jaxalb.lines.verify.line import Key, Line, Station

_FEWEST_DIGITS = 4
_MOST_DIGITS = 15


class Fault(NamedTuple):
    """A broken rule, and the tasks or the workstation that break it."""

    rule: str
    wording: str  # with the fields {tasks}, {station} and those of `details`; never a user's text
    tasks: Sequence[Key] = ()
    station: int | None = None  # its index in the plan
    details: Mapping[str, Any] = {}

    def sentence(self, line: Line, stations: Sequence[Station]) -> str:
        tasks = ", ".join(map(line.name, self.tasks))
        station = "" if self.station is None else _station_name(line, stations, self.station)
        return self.wording.format(tasks=tasks, station=station, **self.details)


def of_station(rule: str, station: int, wording: str, **details: Any) -> Fault:
    return Fault(rule, wording, station=station, details=details)


def of_tasks(rule: str, tasks: Sequence[Key], wording: str, **details: Any) -> Fault:
    return Fault(rule, wording, tasks=tuple(tasks), details=details)


def of_plan(rule: str, wording: str, **details: Any) -> Fault:
    return Fault(rule, wording, details=details)


def digits_apart(one: float, other: float) -> int:
    """Four digits, or as many as the whole part has, or as it takes to tell two times apart."""
    least = min(max(_FEWEST_DIGITS, len(f"{max(one, other):.0f}")), _MOST_DIGITS)
    enough = (n for n in range(least, _MOST_DIGITS) if f"{one:.{n}g}" != f"{other:.{n}g}")
    return next(enough, _MOST_DIGITS)


def _station_name(line: Line, stations: Sequence[Station], index: int) -> str:
    station = stations[index]
    if line.timed:
        label = station.get("side") or station.get("operator") or index + 1
        return f"operator {label} at {line.place_name(station['position'])}"
    if line.listed:
        return line.place_name(station["position"])
    return f"workstation {index + 1} (position {station['position']}{station.get('side', '')})"
