"""Matches JSON data against a type with msgspec, and says in plain words where they differ."""

import re
from collections.abc import Iterable
from types import UnionType
from typing import Annotated, Any, Literal, Required, Union, get_args, get_origin, get_type_hints

import msgspec

from jaxalb.core.errors import InputError

_STEP = re.compile(r"\.(\w+)|\[(\d+)\]|\[\.\.\.\]")
_MISSING = re.compile(r"Object missing required field `(\w+)`")
_WORDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
}


def refuse_mismatch(value: Any, wanted: Any, place: str = "") -> None:
    """Raise `InputError`, naming the place and what stands there, unless the value has the type."""
    if (message := _mismatch(value, wanted)) is None:
        return
    path = message.rpartition(" - at `$")[2] if " - at `$" in message else ""
    for field, index in _STEP.findall(path):
        if field:
            wanted = get_type_hints(_bare(wanted), include_extras=True)[field]
            value, place = value[field], f"{place}.{field}"
            continue
        wanted = get_args(_bare(wanted))[-1]
        # msgspec does not name a dictionary's key, so the entries are tried in turn.
        key = int(index) if index else next(k for k in value if _mismatch(value[k], wanted))
        value, place = value[key], f"{place}[{key!r}]"
    if missing := _MISSING.match(message):
        raise InputError(f"{place}.{missing[1]} is missing".removeprefix("."))
    raise _wrong(place.removeprefix("."), _words(_bare(wanted), value), value)


def refuse_unlisted(value: str, known: Iterable[str], place: str) -> None:
    """Raise `InputError` unless the value is one of the known ones."""
    if value not in known:
        raise _wrong(place, _one_of(known), value)


def _mismatch(value: Any, wanted: Any) -> str | None:
    """msgspec's message if the value lacks the wanted type, and otherwise None."""
    try:
        msgspec.convert(value, wanted)
    except msgspec.ValidationError as error:
        return str(error)
    return None


def _bare(wanted: Any) -> Any:
    """A type without its limits, and without the None that it may also be."""
    while get_origin(wanted) in (Annotated, Required, Union, UnionType):
        wanted = get_args(wanted)[0]
    return wanted


def _words(wanted: Any, value: Any) -> str:
    """The wanted type in words, for an error about this value."""
    if get_origin(wanted) is Literal:
        return _one_of(get_args(wanted))
    if wanted in (int, float) and type(value) in (int, wanted):  # so it is out of range
        return "a finite number"
    return _WORDS.get(get_origin(wanted) or wanted, "an object")


def _one_of(known: Iterable[str]) -> str:
    return f"one of {', '.join(sorted(known))}"


def _wrong(place: str, wanted: str, value: Any) -> InputError:
    return InputError(f"{place} must be {wanted}, not {value!r:.40}")
