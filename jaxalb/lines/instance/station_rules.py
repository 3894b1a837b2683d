"""What a line's stations hold: the list, the most operators, and set-ups, from the keywords."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.readers import READERS
from jaxalb.core.settings import number, whole
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.instance.setup_times import SetupTimes, make_setup_times
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.stations import MOST_OPERATORS, Station, StationList
from jaxalb.lines.instance.tasks import LONGEST_TIME, MOST_TASKS, Tasks, warn


@dataclass(frozen=True, eq=False)
class StationRules:
    """By default, a line may have any number of nameless stations and has no set-ups."""

    station_list: StationList | None = None
    max_operators: int | None = None  # as it was given
    most_positions: int | None = None  # stations in use
    most_workstations: int | None = None  # operators on the whole line
    setups: SetupTimes = field(default_factory=SetupTimes)

    def room(self, kind: Kind, station: Station | None = None) -> int:
        """The most operators at a listed station, or at any station of a line without a list."""
        if not kind.manned:
            return 1
        own = station.max_operators if station else None
        limits = own, kind.width if kind.sided else self.max_operators
        return min((most for most in limits if most), default=1)

    def describe(self) -> dict[str, Any]:
        rows = self.station_list.rows if self.station_list else ()
        given = {
            "scheduled_stations": True,
            "stations": self.most_positions,
            "workers": self.most_workstations,
            "max_operators": self.max_operators,
            "station_list": [_describe(station) for station in rows],
        }
        return {name: value for name, value in given.items() if value} | self.setups.describe()


def _describe(station: Station) -> dict[str, Any]:
    given = {
        "name": station.name,
        "max_operators": int(station.max_operators or 0),
        "equipment": list(station.equipment),
        "line": station.line,
        "feeds": station.feeds,
    }
    return {name: value for name, value in given.items() if value}


def chosen_list(kind: Kind, tables: Sequence[Tasks], given: Any) -> StationList | None:
    """The keyword's list, or else the file's own."""
    if given is None:
        chosen = next((table.station_list for table in tables if table.station_list), None)
    elif isinstance(given, str | os.PathLike):
        chosen = READERS["station_list"](given)
    elif isinstance(given, StationList):
        chosen = given
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        chosen = StationList([_station(row) for row in given], "station_list")
    else:
        raise InputError(f"station_list must be a file or a list of stations, not {given!r:.40}")
    if chosen:
        refuse_other_kinds(kind, f"{chosen.source}: a station list (--station-list) is")
    return chosen


def _station(row: Any) -> Station:
    """From a Station, a name, or a mapping with a Station's fields or a list's headers."""
    if isinstance(row, Station):
        return row
    if isinstance(row, str):
        return Station(row)
    known = [one.name for one in fields(Station)]
    if isinstance(row, Mapping):
        given = {str(name).replace(" ", "_"): value for name, value in row.items()}
        if "station" in given and "name" not in given:
            given["name"] = given.pop("station")
        if "name" in given and given.keys() <= set(known):
            return Station(**given)
    form = f"a jaxalb.Station, or a mapping with a name and any of {', '.join(known[1:-1])}"
    raise InputError(f"station_list: a station is {form}, not {row!r:.60}")


def refuse_other_kinds(kind: Kind, subject: str) -> None:
    if kind.folded or kind.lines > 1:
        kinds = "straight, two-sided and multi-manned lines"
        raise InputError(f"{subject} for {kinds}, not for --line {kind.name}")


def make_station_rules(
    kind: Kind,
    tables: Sequence[Tasks],
    station_list: StationList | None,
    stations: int | None,
    options: Mapping[str, Any],
) -> StationRules:
    for table in tables[1:]:
        _setups(kind, table, {})
    setups = _setups(kind, tables[0], options)
    most = _max_operators(kind, station_list, options.get("max_operators"))
    if not kind.manned:
        return StationRules(station_list, setups=setups)
    workers = options.get("workers")
    workers = None if workers is None else whole("workers", workers, most=MOST_TASKS)
    return StationRules(station_list, most, stations, workers, setups)


def _max_operators(kind: Kind, station_list: StationList | None, given: Any) -> int | None:
    listed = [row.max_operators or 0 for row in station_list.rows] if station_list else []
    multi_manned = kind.manned and not kind.sided
    if given is not None:
        if not multi_manned:
            cause = f"is for --line multi-manned, not for --line {kind.name}"
            raise InputError(f"--max-operators {cause}")
        return whole("max_operators", given, most=MOST_OPERATORS)
    if multi_manned and not any(listed):
        ways = "--max-operators, or a station list with a column 'max operators'"
        raise InputError(f"a multi-manned line needs the most operators at a station: give {ways}")
    if station_list and not kind.manned and max(listed) > 1:
        cause = "'max operators' has no effect on a straight line; it is for --line multi-manned"
        warn(f"{station_list.source}: {cause}")
    return None


def _setups(kind: Kind, table: Tasks, options: Mapping[str, Any]) -> SetupTimes:
    matrices = _matrices(table, options.get("setups"))
    given = options.get("changeover")
    if not isinstance(given, Mapping | None):
        raise InputError(f"changeover must map columns to times, as {{'tool': 3}}, not {given!r}")
    changeovers = {
        str(column): number(f"the changeover of {column}", time, 0, LONGEST_TIME)
        for column, time in [*table.changeovers.items(), *(given or {}).items()]
    }
    setups = make_setup_times(table, matrices, changeovers)
    asked = options.get("setups") is not None or given is not None
    if setups or (asked and setups.columns):
        source = matrices[0].source if matrices else table.source
        refuse_other_kinds(kind, f"{source}: set-ups (--setups, --changeover) are")
    if asked and setups.columns and not setups:
        warn("--setups and --changeover have no effect: every set-up between these tasks is 0")
    return setups


def _matrices(table: Tasks, given: Any) -> list[SetupMatrix]:
    """The file's own and the keyword's. One that the file holds already counts once."""
    if given is None:
        return list(table.setups)
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    sources = list(given) if several else [given]
    if not all(isinstance(source, str | os.PathLike | SetupMatrix) for source in sources):
        raise InputError("setups must be a file or a jaxalb.SetupMatrix, or a list of them")
    paths = [source for source in sources if not isinstance(source, SetupMatrix)]
    read = list(READERS["setups"](paths, table) if paths else table.setups)
    own = [_content(matrix) for matrix in table.setups if matrix in read]
    return read + [x for x in sources if isinstance(x, SetupMatrix) and _content(x) not in own]


def _content(matrix: SetupMatrix) -> tuple[Any, ...]:
    return matrix.column.casefold(), matrix.forward, matrix.backward
