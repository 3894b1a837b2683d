"""The cells of the side and shop-rule columns."""

import re
from collections.abc import Mapping, Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.task_ids import means_nothing, without_zero_decimals
from jaxalb.io.tables.cells import shorten

_SIDES = {"l": "L", "left": "L", "lh": "L", "r": "R", "right": "R", "rh": "R"}
_SIDES |= dict.fromkeys(("e", "either", "any", "l/r", "r/l", "l or r"), "E")
_PREFIX = r"(?:(?:work ?station|station|position|stn|sta|pos|ws|st|[wsp])[ .#_-]*|#)?"
_POSITION = rf"{_PREFIX}(\d{{1,5}})(?:[.,]00?)?"
_FIXED = re.compile(rf"{_POSITION}(?: ?(?:[-‐-―−~]|\.\.+|to) ?{_POSITION})?", re.IGNORECASE)
_CURRENT = re.compile(rf"{_POSITION}[ _-]*\(?([a-z]|left|right)?\)?", re.IGNORECASE)


def parse_side(cell: str) -> str:
    """An unknown side is passed on as it is, for the task table to refuse."""
    return "" if means_nothing(cell) else _SIDES.get(cell.lower().removesuffix(" side"), cell)


def is_side(cell: str) -> bool:
    return parse_side(cell) in ("L", "R", "E")


def parse_fixed(cell: str, named: Mapping[str, int]) -> tuple[int, int] | None:
    if means_nothing(cell):
        return None
    if position := named.get(cell.casefold()):
        return position, position
    if match := _FIXED.fullmatch(re.sub(r"^\[(\d+), (\d+)\]$", r"\1-\2", cell)):
        return int(match[1]), int(match[2] or match[1])
    is_date = re.fullmatch(r"\d{4}-\d\d-\d\d|\d+[-. ]+[A-Za-z]{3}|[A-Za-z]{3}-\d+", cell)
    hint = "; the spreadsheet took it for a date, so write it as 2 to 4" if is_date else ""
    raise InputError(f"{shorten(cell)!r} is not a position such as 3 or a range such as 2-4{hint}")


def parse_current(cell: str) -> str:
    """`WS 03 left` as 3L. An unknown form is passed on as it is, for the task table to refuse."""
    if match := _CURRENT.fullmatch(cell):
        return f"{int(match[1])}{(match[2] or '')[:1].upper()}"
    return "" if means_nothing(cell) else cell


def parse_labels(cells: Sequence[str]) -> list[str]:
    """The labels of a `together`, `apart` or `machine` column, each in its first spelling."""
    labels = ["" if means_nothing(cell) else without_zero_decimals(cell) for cell in cells]
    first: dict[str, str] = {}
    return [first.setdefault(label.casefold(), label) for label in labels]
