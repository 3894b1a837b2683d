"""What a `NoPlanError` carries: the rules that collide, and changes that give a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Rule:
    """One of the rules that collide.

    Attributes:
        name: The keyword, such as `limit`, or the field of a task, such as `apart`.
        text: The rule in words.
        ids: The tasks, stations or people that it is about.
    """

    name: str
    text: str
    ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cell:
    """A field of one task, or of one station, and its new value."""

    table: int | str  # the number of the line from 0, or "station_list"
    id: str
    field: str
    value: Any


@dataclass(frozen=True)
class Offer:
    """One change with which a plan was found and checked.

    Attributes:
        text: A flag and its value as a shell takes them, or the cell to change in words.
        keywords: To give in place of the request's own. Empty for a cell.
        solution: The plan.
    """

    text: str
    keywords: Mapping[str, Any] = field(default_factory=dict, hash=False)
    cell: Cell | None = None
    solution: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
