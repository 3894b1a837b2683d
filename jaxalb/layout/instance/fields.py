"""Checks on the plain data that layout problems are made of, and the limits on its size."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number

MOST_MACHINES = 500
KEEPS_APART = "(negative keeps apart)"  # in the header of flows that came from closeness ratings
MOST_PRODUCTS = 2000
MOST_PERIODS = 120
MOST_ROUTES = 20  # of one product
MOST_STEPS = 500  # of one route
MOST_NUMBERS = 4_000_000  # in any one table: flows, routes or draws
LARGEST = 1e12  # so that no product of inputs leaves the range of float32
_LONGEST_NAME = 200


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def record(
    place: str, value: Any, needed: Sequence[str], optional: Sequence[str] = ()
) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected the fields {', '.join(needed)}, got {shown(value)}")
    for key in value:
        if key not in (*needed, *optional):
            known = ", ".join((*needed, *optional))
            raise InputError(f"{place}: unknown field {shown(key)}; known: {known}")
    for key in needed:
        if key not in value:
            raise InputError(f"{place}: the field {key!r} is missing")
    return value


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def items(place: str, value: Any, most: int, least: int = 1) -> list[Any]:
    if not is_list(value):
        raise InputError(f"{place}: expected a list, got {shown(value)}")
    if len(value) < least:
        raise InputError(f"{place}: the list is empty")
    if len(value) > most:
        raise InputError(f"{place}: {len(value):,} entries, and the limit is {most:,}")
    return list(value if isinstance(value, list | tuple) else np.asarray(value))


def name(place: str, value: Any) -> str:
    whole_number = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    text = str(value).strip() if isinstance(value, str) or whole_number else ""
    if not 0 < len(text) <= _LONGEST_NAME or any(
        c < " " or "\ud800" <= c <= "\udfff" for c in text
    ):
        raise InputError(
            f"{place}: expected a name of 1 to {_LONGEST_NAME} characters, got {shown(value)}"
        )
    return text


def distinct(place: str, names: Sequence[str]) -> list[str]:
    seen: set[str] = set()
    for text in names:
        if text in seen:
            raise InputError(f"{place}: {text!r} is listed twice")
        seen.add(text)
    return list(names)


def machine_names(given: Any, count: int, kind: str = "machines") -> list[str]:
    if given is None:
        return [str(machine + 1) for machine in range(count)]
    names = [name(kind, entry) for entry in items(kind, given, MOST_MACHINES)]
    if len(names) != count:
        raise InputError(f"{kind}: {len(names)} names for {count} {kind}")
    return distinct(kind, names)


def amount(place: str, value: Any) -> float:
    """A number that is not negative."""
    if isinstance(value, str | list | Mapping) or value is None:
        raise InputError(f"{place} must be a number, not {shown(value)}")
    return number(place, number(place, value, 0), 0, LARGEST)


def extent(place: str, value: Any) -> float:
    """A length or a width."""
    if isinstance(value, numbers.Real) and value <= 0:
        raise InputError(f"{place} must be above 0, not {shown(value)}")
    return number(place, amount(place, value), 1e-6)


def amounts(place: str, value: Any, count: int, each: str) -> list[float]:
    """One amount for each period or machine. A single number stands for all of them."""
    if not is_list(value):
        return [amount(place, value)] * count
    if len(value) != count:
        raise InputError(f"{place}: {len(value)} entries, expected {count}, one for each {each}")
    return [amount(f"{place}, {each} {i}", x) for i, x in enumerate(items(place, value, count), 1)]


def square(place: str, value: Any, size: int | None = None) -> Float[np.ndarray, "size size"]:
    rows = items(place, value, MOST_MACHINES)
    size = size or len(rows)
    if len(rows) != size:
        raise InputError(f"{place}: {len(rows)} rows, expected {size}")
    matrix = np.empty((size, size))
    for i, row in enumerate(rows):
        where = f"{place}, row {i + 1}"
        cells = items(where, row, MOST_MACHINES)
        if len(cells) != size:
            raise InputError(f"{where}: {len(cells)} entries, expected {size}")
        plain = all(type(x) in (int, float, np.float64) and 0 <= x <= LARGEST for x in cells)
        matrix[i] = cells if plain else amounts(where, cells, size, "column")
    return matrix


def refuse_large(what: str, count: int) -> None:
    if count > MOST_NUMBERS:
        raise InputError(f"{what} make {count:,} numbers, and the limit is {MOST_NUMBERS:,}")
