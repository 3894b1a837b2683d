"""What the user has said about how to read a floor."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number
from jaxalb.io.layouts.charts import WEIGHTS
from jaxalb.io.layouts.sizes import Record
from jaxalb.io.tables.cells import parse_number
from jaxalb.io.tables.files import FilePath


@dataclass(frozen=True)
class Options:
    """The keywords of `read_layout` that bear on reading, apart from sheets and columns."""

    source: str
    sizes: FilePath | None
    weights: Any
    floor: Record  # as much as is given of its length, its width and its gap
    arrange: str | None
    relayout: bool
    vehicle_width: float | None = None


def read_weights(given: Any) -> dict[str, float]:
    """The ratings' weights: the defaults, overridden by a mapping or by text like `A=64,X=-9`."""
    weights = dict(WEIGHTS)
    if isinstance(given, str):
        given = [part.partition("=")[::2] for part in given.split(",")]
    for letter, value in dict(given or {}).items():
        if (key := str(letter).strip().upper()) not in WEIGHTS:
            raise InputError(f"--weights: expected A, E, I, O, U or X, as in A=64, not {letter!r}")
        flag = f"--weights {key}"
        weights[key] = number(flag, _number(flag, value) if isinstance(value, str) else value)
    return weights


def _number(flag: str, text: str) -> float:
    try:
        return parse_number(text.strip())
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def read_floor(given: Any) -> Record:
    """The floor's fields, from text such as `30x20`, from a pair, or from a mapping."""
    if given is None or isinstance(given, Mapping):
        return dict(given or {})
    sides = (
        [_number("--floor", x) for x in re.split("[xX×*]", given)]
        if isinstance(given, str)
        else given
    )
    if np.shape(sides) != (2,):
        raise InputError(f"--floor: expected the length and the width, as in 30x20, not {given!r}")
    return {
        name: number(f"--floor {name}", x, 1e-6)
        for name, x in zip(("length", "width"), sides, strict=True)
    }
