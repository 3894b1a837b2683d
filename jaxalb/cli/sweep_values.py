"""`--vary NAME=A,B,C` and `--vary NAME=FROM..TO[:STEP]`."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import read_pairs
from jaxalb.core.errors import InputError
from jaxalb.lines.instance.options import COUNT_OPTIONS, NUMBER_OPTIONS

_MOST_VALUES = 1000
_TIMES = ("cycle_time", "available_time", "changeover")  # their values may have a unit
_BY_COLUMN = ("limit", "changeover")
_WHOLE = (*COUNT_OPTIONS, "workstations", "generations", "seed", "population", "islands")
_NAMES = (*_TIMES, "demand", "limit", *NUMBER_OPTIONS, *_WHOLE, "seconds", "target")
_MAY_BE_ZERO = ("max_moves", "seed", "target", *_BY_COLUMN)
_VALUE = re.compile(r"(\d{1,15}(?:\.\d{0,15})?|\.\d{1,15})\s*([a-z]*)", re.ASCII | re.IGNORECASE)
_FORMS = "NAME=A,B,C or NAME=FROM..TO[:STEP], as in cycle-time=50..60:2"


class Varied(NamedTuple):
    """The flag that a sweep varies, and its values."""

    name: str  # as a keyword
    column: str  # of a limit or a changeover
    unit: str  # that the values were written with
    values: list[float]

    @property
    def flag(self) -> str:
        return self.name.replace("_", "-")

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.flag, self.column, self.unit and f"({self.unit})")))

    def refuse_if_given(self, given: object) -> None:
        """Raise `InputError` if the varied flag was given too, since it would be ignored."""
        if self.column and isinstance(given, list):
            columns = map(str.casefold, read_pairs(f"--{self.flag}", given))
            given = self.column if self.column.casefold() in columns else None
        if given is not None:
            raise InputError(f"--{self.flag} does not combine with --vary {self.label}: give one")

    def applied(self, flags: LineFlags, value: float) -> LineFlags:
        """The flags with the varied one set to this value."""
        text = f"{Decimal(repr(value)):f}{self.unit}"
        given = getattr(flags, self.name)
        if self.column:
            given = [*(given or ()), f"{self.column}={text}"]
        else:
            given = text if self.name in _TIMES else value
        return replace(flags, **{self.name: given})


def read_vary(entries: list[str] | None) -> Varied:
    if not entries:
        raise InputError(f"say what to vary: --vary {_FORMS}")
    if len(entries) > 1:
        raise InputError("--vary does not combine with a second --vary: a sweep varies one flag")
    head, equals, listed = entries[0].rpartition("=")
    if not (head and equals):
        raise InputError(f"--vary: expected {_FORMS}, not {entries[0]!r}")
    flag, _, column = (part.strip() for part in head.partition("="))
    name = flag.removeprefix("--").replace("-", "_").replace("population_size", "population")
    if name not in _NAMES:
        known = ", ".join(name.replace("_", "-") for name in _NAMES)
        raise InputError(f"--vary: {flag!r} cannot be varied; these can: {known}")
    if bool(column) != (name in _BY_COLUMN):
        form = f"{flag}=COLUMN=A,B,C" if name in _BY_COLUMN else f"{flag}=A,B,C"
        raise InputError(f"--vary: expected {form}, not {entries[0]!r}")
    try:
        return Varied(name, column, *_read_values(name, listed))
    except InputError as error:
        raise InputError(f"--vary {head}: {error}") from None


def _read_values(name: str, listed: str) -> tuple[str, list[float]]:
    """The unit and the numbers in a list of values and ranges."""
    numbers: list[Decimal] = []
    units: set[str] = set()
    for part in re.split("[,;]", listed):
        first, dots, rest = part.partition("..")
        last, colon, step = rest.partition(":")
        texts = [first, last, step if colon else "1"] if dots else [first]
        read = [_value(name, text) for text in texts]
        own = {unit for _, unit in read} - {""}
        units |= own or {""}
        numbers += _span(*(number for number, _ in read)) if dots else [read[0][0]]
        if len(numbers) > _MOST_VALUES:
            raise InputError(f"a sweep takes at most {_MOST_VALUES:,} values")
    if len(units) > 1:
        raise InputError("write all the values with one unit, or all with none")
    if 0 in numbers and name not in _MAY_BE_ZERO:
        raise InputError("the values must be above 0")
    return units.pop(), [int(x) if x == int(x) else float(x) for x in numbers]


def _value(name: str, text: str) -> tuple[Decimal, str]:
    """One number, and its unit if it has one."""
    match = _VALUE.fullmatch(text.strip())
    if not match or (match[2] and name not in _TIMES):
        raise InputError(f"expected numbers, as in 5,6,8 or 50..60:2, not {text.strip()!r}")
    if name in _WHOLE and Decimal(match[1]) != int(Decimal(match[1])):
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
