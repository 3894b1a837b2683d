"""`--vary NAME=A,B,C` and `--vary NAME=FROM..TO[:STEP]`."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import read_pairs
from jaxalb.core.errors import InputError
from jaxalb.lines.instance.options import COUNT_OPTIONS, NUMBER_OPTIONS
from jaxalb.run.sweep_values import read_values

_TIMES = ("cycle_time", "available_time", "changeover")  # their values may have a unit
_BY_COLUMN = ("limit", "changeover")
_WHOLE = (*COUNT_OPTIONS, "workstations", "generations", "seed", "population", "islands")
_NAMES = (*_TIMES, "demand", "limit", *NUMBER_OPTIONS, *_WHOLE, "seconds", "target")
_MAY_BE_ZERO = ("max_moves", "seed", "target", *_BY_COLUMN)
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
        unit, values = read_values(
            listed, whole=name in _WHOLE, timed=name in _TIMES, zero=name in _MAY_BE_ZERO
        )
    except InputError as error:
        raise InputError(f"--vary {head}: {error}") from None
    return Varied(name, column, unit, values)
