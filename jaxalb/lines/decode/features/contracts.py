"""The contracts between the features of a line and the code that decodes and bounds it.

A feature is a frozen dataclass of arrays, and so a pytree. The batch is the last axis. The last
task is a dummy, "none". A workstation is twice a number for its position, plus its side.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.instance.arrays import Numbers, Relaxation
from jaxalb.lines.instance.instance import Instance

Batch = Int[Numbers, " batch"]
Mask = Bool[Numbers, "*batch"]
BySide = Int[Numbers, "sides batch"]


class Feature:
    @classmethod
    def of(cls, instance: Instance, slots: int) -> Sequence[Self]:
        """The feature for the tasks and the dummy, as often as the line asks for it."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Capacity(Feature):
    """A limit on sums over a workstation's tasks, whatever their order. It needs no JAX."""

    amounts: Int[Numbers, "tasks columns"]
    unit: Int[Numbers, ""]  # the excess that counts as one violation
    fills: ClassVar[bool] = True  # whether it binds so often that it pays to look ahead for it

    def describe(self, instance: Instance, problem: dict[str, Any]) -> None:
        """Add to a result's `problem` what its part of the checker needs."""

    def relaxed(self, instance: Instance, known: Relaxation) -> Relaxation:
        """What the bounds know, with what this feature adds."""
        return known

    def excess(self, sums: Int[Numbers, "columns *batch"]) -> Int[Numbers, "rows *batch"]:
        """Numbers that are all 0 where a workstation is allowed, and grow with the fault."""
        return (sums - self.unit).clip(0)

    def objectives(
        self, sums: Int[Numbers, "columns workstations plans"], workers: Numbers
    ) -> dict[str, Numbers]:
        """Its own objectives, under the names that `relaxed` gives their bounds."""
        return {}


class Slot(NamedTuple):
    """When a task could start, and how long it would take, on each side of one position."""

    task: Batch
    workstations: BySide
    before: Int[Numbers, "most batch"]  # its predecessors in this position; "none" for the others
    placed_on: Int[Numbers, "most batch"]  # their workstations
    release: Int[Numbers, "channels batch"]
    time: Int[Numbers, "sides channels batch"]
    settled: Mask  # whether further tasks on the workstation cannot shorten it


class Timing(Feature):
    """A change to when a task starts or how long it takes, which depends on the order of work."""

    shortens: ClassVar[bool] = False  # a task, but only after a predecessor on its workstation

    def start(self, channels: int, slots: int, batch: int) -> Any:
        """The state before any task is placed."""
        raise NotImplementedError

    def step(self, state: Any, slot: Slot) -> tuple[Slot, Any]:
        """The slot as this timing changes it, and what `placed` will need."""
        raise NotImplementedError

    def placed(self, state: Any, pending: Any, task: Batch, side: Batch, end: Numbers) -> Any:
        """The state once the task has taken its slot on one side. "None" changes nothing."""
        raise NotImplementedError

    def least_share(self, load: Numbers) -> Numbers:
        """The least share of its time that a task takes on a workstation with so much load."""
        return 1

    def groups(self, state: Any, count: Int[Numbers, ""]) -> Batch | None:
        """The connected groups of whole plans, where the state holds them anyway."""
        return None


class Cuts(NamedTuple):
    """What restrictions say of opening a workstation before each row of an order of tasks."""

    barred: Bool[Numbers, "steps batch"]
    earliest: Int[Numbers, "steps batch"]  # the position of this row
    latest: Int[Numbers, "steps batch"]  # of this row and all later ones


class Restriction(Feature):
    """A rule on which workstation a task may take. `work` is a task's time without its low bits."""

    bolts_stations: ClassVar[bool] = False  # so that any other position than today's is a move

    def start(self, work: Int[Numbers, " tasks"]) -> Any:
        """The state of one line before any task is placed, if the rule needs one."""
        return None

    def urgent(self, state: Any, nodes: Numbers, position: Batch) -> Mask:
        """The nodes that should go first in this position."""
        raise NotImplementedError

    def admits(
        self, state: Any, node: Batch, workstations: BySide, position: Batch, room: BySide
    ) -> tuple[Mask, Mask]:
        """On which sides a node breaks no rule, and on which it leads to no broken one either."""
        raise NotImplementedError

    def placed(self, state: Any, task: Batch, work: Batch, workstation: Batch) -> Any:
        return state

    def violation(self, position: Int[Numbers, "tasks plans"], workstation: Numbers) -> Batch:
        """How far whole plans are from the rule."""
        raise NotImplementedError

    def cuts(self, order: Int[Numbers, "steps batch"], known: Cuts) -> Cuts:
        raise NotImplementedError

    def position(self, task: Batch, usual: Batch, furthest: Batch) -> tuple[Batch, Numbers]:
        """The position that a task gives its workstation, and whether that breaks the rule."""
        return usual, 0

    def must_close(self, placed: Batch, position: Batch) -> Mask:
        return np.False_

    def closed(self, state: Any, closing: Mask) -> tuple[Any, Numbers]:
        """The state for the next workstation, and how often closing breaks the rule."""
        return state, 0


def on_side(options: Numbers, side: Batch) -> Numbers:
    """Each column's own side of values [sides, ..., batch]."""
    where = side.__array_namespace__().where
    return options[0] if len(options) == 1 else where(side == 0, options[0], options[1])
