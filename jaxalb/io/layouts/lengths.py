"""Lengths and areas as people type them, with their units."""

import re

from jaxalb.io.tables.cells import parse_number
from jaxalb.io.tables.table import is_number

METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_SPELLINGS = {
    "mm": "mm|millimet(?:re|er)s?",
    "cm": "cm|centimet(?:re|er)s?",
    "m": "m|sqm|met(?:re|er)s?",
    "in": "in|inch|inches",
    "ft": "ft|sqft|feet|foot",
}
_UNIT = rf"(?:sq\.? ?)?({'|'.join(_SPELLINGS.values())})\.? ?(?:\^?[2²])?"
_AT_THE_END = re.compile(rf"(?i)(?:^|(?<=[\d _/,(\[]))\s*{_UNIT}\s*[)\]]?$")
_CURRENCY = re.compile(r"^[$€£฿¥] ?|(?<=\d) ?[$€£฿¥]$")
_TIMES = re.compile(r"\s*[x×X*]\s*|\s+by\s+")


def unit_of(text: str) -> str:
    """The unit of length that ends a header or a cell, or blank."""
    found = _AT_THE_END.search(text)
    spelt = found[1].casefold() if found else ""
    return next((unit for unit, x in _SPELLINGS.items() if re.fullmatch(x, spelt)), "")


def is_unit(cell: str) -> bool:
    """Whether the cell could stand in a row of units."""
    return bool(re.fullmatch(rf"(?i)[(\[]?(|-|[$€£฿¥]|{_UNIT})[)\]]?", cell))


def without_unit(cell: str) -> str:
    return _CURRENCY.sub("", _AT_THE_END.sub("", cell)).strip()


def is_length(cell: str) -> bool:
    return is_number(without_unit(cell))


def sides_of(cell: str) -> list[str]:
    """The length and the width in `4x2` or `4 x 2 x 1.8 m`, each with the unit; else nothing."""
    sides = _TIMES.split(cell)
    if len(sides) not in (2, 3) or not all(map(is_length, sides)):
        return []
    return [side if unit_of(side) else side + unit_of(cell) for side in sides[:2]]


def parse_length(cell: str, decimal: str | None) -> float:
    """The number in a cell, without its unit or currency."""
    return parse_number(without_unit(cell) or cell, decimal)


def converted(value: float, unit: str, wanted: str, power: int = 1) -> float:
    """The value in the wanted unit; `power` is 2 for an area. Unchanged if a unit is blank."""
    if not unit or not wanted or unit == wanted:
        return value
    return float(f"{value * (METRES[unit] / METRES[wanted]) ** power:.12g}")
