"""Named scenarios side by side, as the planner shows them and its report holds them."""

from collections.abc import Sequence
from typing import NamedTuple


class Group(NamedTuple):
    title: str
    rows: list[list[str]]  # each a heading, and a text for each scenario


class SideBySide(NamedTuple):
    names: list[str]
    groups: list[Group]
    compared: str = ""  # the scenario from which `moves` lead to the report's plan
    moves: Sequence[Sequence[str]] = ()  # each with what moves, from where and to where
