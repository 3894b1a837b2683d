"""Plain arrays that the decoder, the bounds and the searches hand to each other."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

Numbers = Any  # an array that NumPy fills on the host and JAX reads on the device
NEVER = 1 << 20  # a position past any real one
Cycle = Fraction | int  # in ticks, and not rounded: several workers have several cycles of room


class Plans(NamedTuple):
    """Where each task stands, in one plan or in a batch of them."""

    position: Int[Numbers, "tasks *plans"]  # from 1; 0 for a dummy
    worker: Int[Numbers, "tasks *plans"]  # the workstation within the position, or its side
    back: Bool[Numbers, "tasks *plans"]
    order: Int[Numbers, "tasks *plans"]  # the tasks as they are done, then dummies
    crew: Int[Numbers, "seats positions *plans"] = None  # from position 1; None without a workforce
    # A bit for each operator of the station who does the task; None where `worker` says it all.
    team: Int[Numbers, "tasks *plans"] = None

    def map(self, change: Callable[[Numbers], Numbers]) -> "Plans":
        return Plans._make(None if x is None else change(x) for x in self)

    def column(self, index: int) -> "Plans":
        return self.map(lambda x: np.array(x[..., index]))

    def compact(self, tasks: int) -> "Plans":
        """One plan without dummies or empty positions."""
        position, *rest = (np.array(x[:tasks]) for x in self[:4])
        used, position = np.unique(position, return_inverse=True)
        crew = None if self.crew is None else np.asarray(self.crew)[:, np.resize(used - 1, tasks)]
        team = None if self.team is None else np.array(self.team[:tasks])
        return Plans._make([position + 1, *rest, crew, team])


class Relaxation(NamedTuple):
    """What every valid plan keeps to, in the few terms that bounds understand."""

    times: Int[np.ndarray, "channels tasks"]  # the least ticks that each task takes
    exact: bool  # whether it always takes just those
    packings: Sequence[tuple[Int[np.ndarray, " tasks"], int]] = ()  # sizes, and the room for them
    groups: Sequence[list[int]] = ()  # of tasks that share a workstation
    positions: int = 1  # at least
    objectives: Mapping[str, Callable[[int], float]] = {}  # bounds, by the most workstations
    grain: int | None = None  # of loads, if it is not that of `times`; 0 if a load may be anything
    # By the cycle time, if there is one: workers at least, and times by person, channel and task.
    workers_at: Sequence[Callable[[Cycle | None], int]] = ()
    times_at: Callable[[Cycle], Float[np.ndarray, "people channels tasks"]] | None = None
