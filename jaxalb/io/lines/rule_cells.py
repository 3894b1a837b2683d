"""The cells of the side and shop-rule columns."""

import re
from collections.abc import Mapping, Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.task_ids import means_nothing, without_zero_decimals
from jaxalb.io.tables.cells import shorten
from jaxalb.lines.instance.tasks import span_of

_SIDES = {"l": "L", "left": "L", "lh": "L", "r": "R", "right": "R", "rh": "R"}
_SIDES |= dict.fromkeys(("e", "either", "any", "l/r", "r/l", "l or r"), "E")
_PREFIX = r"(?:(?:work ?station|station|position|stn|sta|pos|ws|st|[wsp])[ .#_-]*|#)?"
_POSITION = rf"{_PREFIX}(\d{{1,5}})(?:[.,]00?)?"
_FIXED = re.compile(rf"{_POSITION}(?: ?(?:[-‐-―−~]|\.\.+|to) ?{_POSITION})?", re.IGNORECASE)
_BETWEEN_POSITIONS = re.compile(r" ?[,;/|\n] ?(?:or )?| or ")
_CURRENT = re.compile(rf"{_POSITION}[ _-]*\(?([a-z]|left|right)?\)?", re.IGNORECASE)
FixedAndBarred = tuple[tuple[int, int] | None, tuple[int, ...]]


def parse_side(cell: str) -> str:
    """L, R, E or blank. An unknown side is returned as it is, for the task table to refuse."""
    return "" if means_nothing(cell) else _SIDES.get(cell.lower().removesuffix(" side"), cell)


def is_side(cell: str) -> bool:
    return parse_side(cell) in ("L", "R", "E")


def parse_fixed(cell: str, named: Mapping[str, int]) -> FixedAndBarred:
    """The first and last position allowed, and those between them that a list leaves out."""
    if means_nothing(cell):
        return None, ()
    if span := _span(re.sub(r"^\[(\d+), (\d+)\]$", r"\1-\2", cell), named):
        return span, ()
    listed = re.sub(r"(?<=\d) (?=\d)", ";", cell.strip("[](){}"))
    spans = [_span(part, named) for part in _BETWEEN_POSITIONS.split(listed) if part]
    if spans and all(span and span[0] <= span[1] for span in spans):
        allowed: set[int] = set()
        for first, last in filter(None, spans):
            allowed.update(range(first, last + 1))
        return span_of(allowed)
    is_date = re.fullmatch(r"\d{4}-\d\d-\d\d|\d+[-. ]+[A-Za-z]{3}|[A-Za-z]{3}-\d+", cell)
    hint = "; the spreadsheet took it for a date, so write it as 2 to 4" if is_date else ""
    forms = "a position such as 3, a range such as 2-4 or a list such as 1; 3"
    raise InputError(f"{shorten(cell)!r} is not {forms}{hint}")


def _span(text: str, named: Mapping[str, int]) -> tuple[int, int] | None:
    """The first and last position of a name, a position or a range; or None."""
    if position := named.get(text.casefold()):
        return position, position
    match = _FIXED.fullmatch(text)
    return (int(match[1]), int(match[2] or match[1])) if match else None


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
