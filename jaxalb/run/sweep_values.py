"""A sweep's values as they are typed: `A,B,C` and `FROM..TO[:STEP]`."""

import re
from decimal import Decimal

from jaxalb.core.errors import InputError

_MOST_VALUES = 1000
_VALUE = re.compile(r"(\d{1,15}(?:\.\d{0,15})?|\.\d{1,15})\s*([a-z]*)", re.ASCII | re.IGNORECASE)


def read_values(
    listed: str, whole: bool, timed: bool, zero: bool = False
) -> tuple[str, list[float]]:
    """The unit and the numbers in a list of values and ranges.

    The numbers must be `whole`, may have a unit if they are `timed`, and may be `zero`.
    """
    numbers: list[Decimal] = []
    units: set[str] = set()
    for part in re.split("[,;]", listed):
        first, dots, rest = part.partition("..")
        last, colon, step = rest.partition(":")
        texts = [first, last, step if colon else "1"] if dots else [first]
        read = [_value(text, whole, timed) for text in texts]
        own = {unit for _, unit in read} - {""}
        units |= own or {""}
        numbers += _span(*(number for number, _ in read)) if dots else [read[0][0]]
        if len(numbers) > _MOST_VALUES:
            raise InputError(f"a sweep takes at most {_MOST_VALUES:,} values")
    if len(units) > 1:
        raise InputError("write all the values with one unit, or all with none")
    if 0 in numbers and not zero:
        raise InputError("the values must be above 0")
    return units.pop(), [int(x) if x == int(x) else float(x) for x in numbers]


def _value(text: str, whole: bool, timed: bool) -> tuple[Decimal, str]:
    """One number, and its unit if it has one."""
    match = _VALUE.fullmatch(text.strip())
    if not match or (match[2] and not timed):
        raise InputError(f"expected numbers, as in 5,6,8 or 50..60:2, not {text.strip()!r}")
    if whole and Decimal(match[1]) != int(Decimal(match[1])):
        raise InputError(f"expected whole numbers, not {text.strip()!r}")
    return Decimal(match[1]), match[2]


def _span(first: Decimal, last: Decimal, step: Decimal) -> list[Decimal]:
    """The values from `first` to `last`. Decimals add exactly, so 0.1..0.3:0.1 ends on 0.3."""
    if not step:
        raise InputError("the step must be above 0")
    count = int(abs(last - first) / step) + 1
    if count > _MOST_VALUES:
        raise InputError(f"that is {count:,} values, and a sweep takes at most {_MOST_VALUES:,}")
    if count == 1 and first != last:
        raise InputError(f"a step of {step} leaves only {first}; give a smaller one after a colon")
    return [first + index * step.copy_sign(last - first) for index in range(count)]
