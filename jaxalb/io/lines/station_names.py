"""Workstations that a table calls by name, such as `Base` or `DS1`, and not by position."""

import itertools
import re
from collections.abc import Sequence

from jaxalb.io.lines.rule_cells import parse_current
from jaxalb.io.lines.task_ids import is_spreadsheet_error, means_nothing
from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.messages import note, warn
from jaxalb.lines.instance.tasks import split_place

_SIDE = re.compile(r"(.+?)[ _-]+\(?(l|r|lh|rh|left|right)\)?", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D+?)[ _.-]*(\d{1,9})")


def todays_places(
    source: str, cells: Sequence[str], two_sided: bool
) -> tuple[list[str], dict[str, int]]:
    """Each task's current workstation as a position, and the position of each name.

    Names are keyed in lower case. They count in the order of first mention, except that those which
    share a word, as DS1 and DS2 do, count in the order of their numbers.
    """
    places = [parse_current(cell) for cell in cells]
    unknown = [place for place in places if place and split_place(place) is None]
    # Among plain numbers a word is a slip, which is refused unless a station list explains it.
    if not unknown or any(cell[:1].isdigit() or is_spreadsheet_error(cell) for cell in cells):
        return places, {}
    parted = [name_and_side(cell, two_sided) for cell in cells]
    spelt = {name.casefold(): name for name, _ in parted if name}
    ordered = _in_order(list(spelt))
    positions = {name: position for position, name in enumerate(ordered, 1)}
    counted = [positions[name.casefold()] for name, _ in parted if name]
    message = "today's workstations are counted in this order: "
    message += shorten(", ".join(spelt[name] for name in ordered), 200)
    if all(a <= b for a, b in itertools.pairwise(counted)) or _one_series(ordered):
        note(source, message)
    else:
        warn(source, f"{message}; if the line has another, write their positions instead")
    return [f"{positions[n.casefold()]}{side}" if n else "" for n, side in parted], positions


def name_and_side(cell: str, two_sided: bool) -> tuple[str, str]:
    """`Base left` as Base and L."""
    if means_nothing(cell):
        return "", ""
    cell = " ".join(cell.split())
    if not two_sided:
        return cell, ""
    match = _SIDE.fullmatch(cell) or re.fullmatch(r"(.*\d)([LR])", cell)
    return (match[1], match[2][0].upper()) if match else (cell, "")


def _series(name: str) -> tuple[str, int]:
    """`DS2` as DS and 2. A name without a number has 0."""
    match = _NUMBERED.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, 0)


def _one_series(names: Sequence[str]) -> bool:
    """Whether the names differ only in their numbers."""
    return len({_series(name)[0] for name in names}) == 1


def _in_order(names: Sequence[str]) -> list[str]:
    """The names, with those of each series sorted by number among the places that they hold."""
    series: dict[str, list[str]] = {}
    for name in sorted(names, key=_series, reverse=True):
        series.setdefault(_series(name)[0], []).append(name)
    return [series[_series(name)[0]].pop() for name in names]
