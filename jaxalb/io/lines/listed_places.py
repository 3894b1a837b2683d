"""The cells that name stations of a station list: today's station, and the fixed position."""

import re

from jaxalb.core.errors import InputError
from jaxalb.io.lines.rule_cells import parse_current, parse_fixed
from jaxalb.io.lines.station_cells import folded, split_labels
from jaxalb.io.lines.station_names import name_and_side
from jaxalb.io.lines.task_ids import means_nothing, without_zero_decimals
from jaxalb.io.tables.cells import shorten
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import split_place

_NUMBERED = re.compile(r"(\D*?)[ _.-]*(\d{1,9})")
_THROUGH = re.compile(r" ?(?:[-‐-―−~]|\.\.+) ?| to ")
_OR = re.compile(r"[;,|/\n]| or ")
# A task's `fixed`, `barred` and `fixed_at`: a range of positions, its gaps, and names of stations.
Fixed = tuple[tuple[int, int] | None, tuple[int, ...], tuple[str, ...]]


def loose_name(name: str) -> tuple[str, int | None]:
    """A name's word and number, so that `ST07`, `st 7` and `ST-7` compare equal."""
    name = " ".join(folded(without_zero_decimals(name)).split())
    match = _NUMBERED.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, None)


class ListedPlaces:
    """Finds the listed stations that a cell means, by name or else by position.

    A cell that looks like the names is never a position: in a list of ST01 to ST06, ST07 is
    unknown.
    """

    def __init__(self, stations: StationList, two_sided: bool) -> None:
        self._stations, self._two_sided = stations, two_sided
        self._names = [station.name for station in stations.rows]
        self._loosely: dict[tuple[str, int | None], list[str]] = {}
        for name in self._names:
            self._loosely.setdefault(loose_name(name), []).append(name)
        self._series = {word for word, number in self._loosely if number is not None}

    def find(self, text: str) -> str | None:
        """The station that is meant, forgiving letter case and zeros where only one fits."""
        if text in self._stations.index:
            return text
        alike = self._loosely.get(loose_name(text), [])
        return alike[0] if len(alike) == 1 else None

    def current(self, cell: str) -> str:
        """The station's name as it is listed, and then its side, if any."""
        if found := self.find(cell):
            return found
        text, side = name_and_side(cell, self._two_sided)
        if not text:
            return ""
        name = self.find(text) or self._at_position(text)
        if name is None:
            raise self._unknown(text)
        return f"{name} {side}".strip()

    def fixed(self, cell: str) -> Fixed:
        """The stations that a `fixed position` cell allows: as names if it has any name."""
        if found := self.find(cell):
            return None, (), (found,)
        if means_nothing(cell):
            return None, (), ()
        parts = split_labels(cell)
        if not all(map(self._named, parts)):
            parts = split_labels(cell, _OR)
        if not any(self._is_like_a_name(x) for part in parts for x in _THROUGH.split(part)):
            try:
                return *parse_fixed(cell, {}), ()
            except InputError:
                pass
        names: list[str] = []
        for part in parts:
            if named := self._named(part):
                names += named
            elif name := self._at_position(part):
                names.append(name)
            else:
                raise self._unknown(part)
        return None, (), tuple(dict.fromkeys(names))

    def _named(self, text: str) -> list[str]:
        """The stations that a name, or a range of names, means; empty if it is neither."""
        if found := self.find(text):
            return [found]
        for dash in _THROUGH.finditer(text):
            first, last = self.find(text[: dash.start()]), self.find(text[dash.end() :])
            if first and last:
                return self._names[self._stations.index[first] : self._stations.index[last] + 1]
        return []

    def _is_like_a_name(self, text: str) -> bool:
        """Whether the text has the word of some numbered stations, as ST07 has that of ST01."""
        return loose_name(text)[0] in self._series

    def _at_position(self, text: str) -> str | None:
        """The name of the station at the position that the text gives, or None."""
        place = split_place(parse_current(text))
        if place is None or place[1] or self._is_like_a_name(text) or place[0] > len(self._names):
            return None
        return self._names[place[0] - 1]

    def _unknown(self, text: str) -> InputError:
        listed = shorten(", ".join(self._names), 120)
        return InputError(f"the station {shorten(text)!r} is unknown; the list has {listed}")
