"""A line, and plans for it, as arrays. Times are whole ticks, and the batch is the last axis."""

from dataclasses import dataclass, field
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.core.tiers import Tiers
from jaxalb.lines.instance.kinds import Kind
from jaxalb.lines.lanes import Lanes

NEVER = 1 << 20  # a position past any real one


class Form(NamedTuple):
    """What about a line decides the code that is compiled."""

    shape: Kind
    tiers: Tiers = ()
    decoder: str = "fill"
    learns: bool = False
    capped: bool = True  # a cycle time is given
    counted: bool = False  # the number of workstations is given


class Together(NamedTuple):
    group: Int[Numbers, " tasks"]  # 0 for none
    members: Int[Numbers, " groups"]
    # By end of the line and group: the members, and the tasks that must be placed before them.
    needs: Bool[Numbers, "tasks ends groups"]
    needed_by: Int[Numbers, " nodes"]  # the same as bits, by group modulo 32


class Apart(NamedTuple):
    label: Int[Numbers, " tasks"]  # 0 for none
    members: Int[Numbers, " labels"]


class Fixed(NamedTuple):
    earliest: Int[Numbers, " tasks"]
    latest: Int[Numbers, " tasks"]
    hurry: Int[Numbers, " nodes"]  # the least `latest` among a node and those that wait for it
    due: Int[Numbers, " tasks"]  # the position by which a task is surely placed
    deadlines: Int[Numbers, " deadlines"]  # the distinct values of `due`
    most_placed: Int[Numbers, " positions"]  # by the end of a position, so that none stays empty


class Today(NamedTuple):
    position: Int[Numbers, " tasks"]  # 0 for a task that has no place today
    side: Int[Numbers, " tasks"]  # -1 where it does not matter


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class Model:
    """Tasks past `count` are dummies of time 0. The last one always is, and stands for "none"."""

    form: Form = field(metadata={"static": True})
    count: Int[Numbers, ""]
    split: Int[Numbers, ""]  # the first task of line 2
    times: Int[Numbers, "channels tasks"]  # the weighted time, then under `peak` each model's
    cycle: Int[Numbers, ""]  # where none is given, a first guess for the decoder
    scale: Float[Numbers, ""]  # ticks in the user's unit
    exponent: Float[Numbers, ""]  # log2 of the learning rate
    stations: Int[Numbers, ""]
    lanes: Lanes
    arcs: Int[Numbers, "2 arcs"]
    predecessors: Int[Numbers, "tasks most"] | None  # where the order of work matters
    sides: Bool[Numbers, "2 tasks"] | None
    together: Together | None
    apart: Apart | None
    fixed: Fixed | None
    today: Today | None

    @property
    def slots(self) -> int:
        return self.times.shape[1]

    @property
    def none(self) -> int:
        return self.slots - 1

    @property
    def ordered(self) -> bool:
        """Whether the order of the tasks in a workstation changes the score."""
        return self.predecessors is not None

    @property
    def ruled(self) -> bool:
        return any(rule is not None for rule in (self.together, self.apart, self.fixed))

    @property
    def intricate(self) -> bool:
        """Whether there is more to fitting than a task's time and leg."""
        return self.ordered or self.ruled or self.times.shape[0] > 1

    def task_of(self, node: Array) -> Array:
        return (
            jnp.where(node >= self.slots, node - self.slots, node)
            if self.form.shape.folded
            else node
        )

    def leg_of(self, task: Array, back: Array) -> Array:
        shape = self.form.shape
        line = (task >= self.split).astype(jnp.int32) if shape.lines > 1 else jnp.zeros_like(task)
        return jnp.where(back, len(shape.legs) - 1 - line, line) if shape.folded else line


class Plans(NamedTuple):
    position: Int[Numbers, "tasks *plans"]  # from 1; 0 for a dummy
    worker: Int[Numbers, "tasks *plans"]  # within the position; on a two-sided line, the side
    back: Bool[Numbers, "tasks *plans"]
    order: Int[Numbers, "tasks *plans"]  # the tasks as they are done, then "none"
