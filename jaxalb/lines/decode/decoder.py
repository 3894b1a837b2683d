"""The contract between a line and the pytree that turns its strings into plans."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.core.problem import Score
from jaxalb.core.tiers import Tiers
from jaxalb.lines.decode.plan_arrays import LinePlan
from jaxalb.lines.instance.arrays import Numbers, Plans


class Decoded(NamedTuple):
    score: Score
    plan: LinePlan
    order: Int[Numbers, "strings tasks"]  # the tasks as the decoder placed them


class Wanted(NamedTuple):
    """A written plan, in the terms in which a string can ask for it."""

    order: Int[np.ndarray, " tasks"]  # the tasks along the line, and by their start in a position
    plan: LinePlan
    workers: Int[np.ndarray, " workstations"]
    people: list[int]  # places in the staff, along the line
    goal: float | None  # the first objective, if the plan states it


class Decoder(ABC):
    """A pytree. The first `tasks` entries of a string are the tasks' priorities, highest first.

    It knows the built-in objectives alone. A user's own are worked out from what `decode` gives.
    """

    @property
    @abstractmethod
    def tasks(self) -> int: ...

    @property
    def size(self) -> int:
        """The length of a string."""
        return self.tasks

    @property
    @abstractmethod
    def tiers(self) -> Tiers: ...

    @property
    @abstractmethod
    def working_bytes(self) -> int:
        """Roughly the memory that `score` needs for each string."""

    @abstractmethod
    def decode(self, strings: Int[Numbers, "strings size"]) -> Decoded:
        """It runs under `jit`."""

    def score(self, strings: Int[Numbers, "strings size"]) -> Score:
        """It runs under `jit`."""
        return self.decode(strings).score

    @abstractmethod
    def rule_strings(self) -> Int[Numbers, "rules size"]:
        """It runs under `jit`."""

    @abstractmethod
    def plans(self, strings: Int[np.ndarray, "strings size"]) -> list[tuple[Plans, bool]]:
        """On the host: each string's plan, and whether its score calls it valid."""

    def string_for(self, wanted: Wanted) -> Int[np.ndarray, " size"]:
        """On the host: the string that `encode` tries first, before it varies the priorities."""
        return string_of_order(wanted.order, self.size)

    def todays_string(self, plan: Plans) -> Int[np.ndarray, " size"]:
        """On the host: the string that asks for today's plan, which need not be valid."""
        return string_of_order(along_the_line(plan, self.tasks), self.size)


def along_the_line(plan: Plans, tasks: int) -> Int[np.ndarray, " tasks"]:
    """A plan's tasks position by position."""
    order = np.asarray(plan.order)[:tasks]
    return order[np.argsort(np.asarray(plan.position)[order], kind="stable")]


def string_of_order(order: Int[np.ndarray, " tasks"], size: int) -> Int[np.ndarray, " size"]:
    """Priorities that ask for the tasks in this order. Further entries fall from there on."""
    entries = np.append(order, np.arange(len(order), size))
    return (size - 1 - np.argsort(entries)).astype(np.int32)
