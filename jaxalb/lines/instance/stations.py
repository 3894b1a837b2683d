"""The stations that exist on a line, as the user listed them, and what can be wrong with a list."""

import numbers
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from jaxalb.core.errors import InputError
from jaxalb.core.settings import instance

MOST_OPERATORS = 30  # at one station, where each is a bit of an int32
MOST_STATIONS = 4000


@dataclass(frozen=True)
class Station:
    """A row of a station list, such as `Station("Trim 1", 3, equipment=["hoist"])`.

    Attributes:
        max_operators: The most who work there at once; None leaves it to the line.
        line: The label of its feeder; blank on the main line.
        feeds: For a feeder's last station, the name of the station that it feeds.
        row: In the file, for messages; 0 if there is no file.
    """

    name: str
    max_operators: int | None = None
    equipment: Sequence[str] = ()
    line: str = ""
    feeds: str = ""
    row: int = 0

    def __post_init__(self) -> None:
        given = self.equipment
        if isinstance(given, str) or not isinstance(given, Iterable):
            form = f"a list, such as [{given!r}]"
            raise InputError(f"station {self.name!r}: equipment must be {form}")
        object.__setattr__(self, "equipment", tuple(given))


@dataclass(frozen=True)
class StationList:
    """A sound list of stations. Positions count from 1 in this order.

    Examples:
        >>> doors = jaxalb.Station("D1", line="doors", feeds="S2")
        >>> jaxalb.StationList([jaxalb.Station("S1"), jaxalb.Station("S2"), doors]).flow
        [0, 2, 1]
    """

    rows: Sequence[Station]
    source: str = "stations"

    def __post_init__(self) -> None:
        rows = tuple(instance("rows", row, Station) for row in self.rows)
        object.__setattr__(self, "rows", rows)
        if not 1 <= len(rows) <= MOST_STATIONS:
            raise InputError(f"{self.source}: list from 1 to {MOST_STATIONS:,} stations")
        faults = list(self._row_faults()) or list(self._feeder_faults())
        if faults:
            raise InputError("\n".join(f"{self.place_of(row)}: {cause}" for row, cause in faults))

    def __len__(self) -> int:
        return len(self.rows)

    def place_of(self, station: Station) -> str:
        return f"{self.source}, row {station.row}" if station.row else self.source

    @cached_property
    def index(self) -> dict[str, int]:
        """Each station's place in the list, from 0, by its name."""
        return {station.name: index for index, station in enumerate(self.rows)}

    def find(self, name: str) -> int | None:
        """A station's index. Letter case counts only where it tells two stations apart."""
        if name in self.index:
            return self.index[name]
        alike = [index for own, index in self.index.items() if own.casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 else None

    @cached_property
    def lines(self) -> dict[str, list[int]]:
        """The stations of each feeder by its label, and those of the main line under ""."""
        lines: dict[str, list[int]] = {}
        for index, station in enumerate(self.rows):
            lines.setdefault(station.line, []).append(index)
        return lines

    @cached_property
    def fed(self) -> dict[str, int]:
        """The station that each feeder feeds."""
        feeders = {label: own for label, own in self.lines.items() if label}
        return {label: self.index[self.rows[own[-1]].feeds] for label, own in feeders.items()}

    @cached_property
    def flow(self) -> list[int]:
        """The stations in the order of flow: a feeder's come just before the one that it feeds."""
        flow = []
        for main in self.lines[""]:
            for label, fed in self.fed.items():
                if fed == main:
                    flow += self.lines[label]
            flow.append(main)
        return flow

    def _row_faults(self) -> Iterator[tuple[Station, str]]:
        names = set()
        for station in self.rows:
            name, most = f"station {station.name!r}", station.max_operators
            texts = station.name, station.line, station.feeds, *station.equipment
            if not all(isinstance(text, str) for text in texts):
                yield station, f"the name, equipment, line and feeds of {name} must be text"
                continue
            if not station.name:
                yield station, "the station's name is missing"
            elif station.name in names:
                yield station, f"{name} is listed twice"
            names.add(station.name)
            if most is not None and not (
                isinstance(most, numbers.Integral) and 1 <= most <= MOST_OPERATORS
            ):
                rule = f"a whole number from 1 to {MOST_OPERATORS}"
                yield station, f"the most operators of {name} must be {rule}, not {most!r}"

    def _feeder_faults(self) -> Iterator[tuple[Station, str]]:
        if "" not in self.lines:
            yield self.rows[0], "every station is on a feeder: leave `line` blank on the main line"
            return
        for label, own in self.lines.items():
            last = self.rows[own[-1]]
            for station in (self.rows[index] for index in own):
                name = f"station {station.name!r}"
                if not station.feeds:
                    if label and station is last:
                        advice = f"name a station of the main line under `feeds` of its last {name}"
                        yield station, f"the feeder {label!r} feeds nothing: {advice}"
                elif not label:
                    yield station, f"{name} feeds {station.feeds!r}, but has no feeder's `line`"
                elif station.feeds not in self.index:
                    yield station, f"{name} feeds the unknown station {station.feeds!r}"
                elif self.rows[self.index[station.feeds]].line:
                    yield station, f"{name} feeds {station.feeds!r}, which is not on the main line"
                elif last.feeds and station.feeds != last.feeds:
                    cause = f"the feeder {label!r} ends at {last.name!r}, and feeds {last.feeds!r}"
                    yield station, f"{name} feeds {station.feeds!r}, but {cause}"
