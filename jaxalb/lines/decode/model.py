"""A line as a pytree. Times are whole ticks, and the batch is the last axis."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.columns import at
from jaxalb.core.errors import InputError
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.tiers import Tiers
from jaxalb.lines.decode.chains import Chains
from jaxalb.lines.decode.features.contracts import Capacity, Restriction, Timing
from jaxalb.lines.decode.features.table import all_features
from jaxalb.lines.decode.features.workforce import Workforce
from jaxalb.lines.decode.moves import Today
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.kinds import Kind

FULL = (1 << 30) - 1  # an overloaded workstation's sums stop here, so that they never wrap round

for _feature in all_features():
    dataclass_pytree(_feature)


class Form(NamedTuple):
    """The static part of a line, which decides the code that is compiled."""

    kind: Kind
    tiers: Tiers
    decoder: str
    capped: bool  # a cycle time is given
    counted: bool  # the number of workers is given
    shift: int  # work is time without so many low bits, and the whole line's fits in int32


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class Model:
    """After the `count` tasks comes a dummy of time 0, which stands for "none"."""

    form: Form = field(metadata={"static": True})
    count: Int[Numbers, ""]
    split: Int[Numbers, ""]  # the first task of line 2
    scale: Float[Numbers, ""]  # ticks in the user's unit
    headcount: Int[Numbers, ""]  # the workers: exactly if the form is counted, or else at most
    chains: Chains
    arcs: Int[Numbers, "2 arcs"]
    work_order: Int[Numbers, " tasks"]  # topological, one line after the other; the dummy is last
    predecessors: Int[Numbers, "tasks most"] | None  # for timings
    sides: Bool[Numbers, "2 tasks"] | None  # that a task may take
    today: Today | None
    capacities: tuple[Capacity, ...]  # the first is of time
    timings: tuple[Timing, ...]
    restrictions: tuple[Restriction, ...]
    workforce: Workforce | None  # with one, the first capacity holds each task's least time
    own_genes: Int[Numbers, ""] | None = None  # in a stack with crews: a string's length unpadded

    @property
    def crews(self) -> Workforce:
        """The workforce, of a line that is known to have one."""
        assert self.workforce is not None
        return self.workforce

    @property
    def knows_people(self) -> bool:
        """Whether it is known who stands where today."""
        return self.today is not None and self.today.posts is not None

    @property
    def genes(self) -> int:
        """The length of a string."""
        force = self.workforce
        return self.none * (1 + (force.most > 1)) + force.people if force else self.none

    def refuse_stack(self) -> None:
        if jnp.ndim(self.count):
            example = "jax.vmap(jaxalb.evaluate)(lines, strings)"
            raise InputError(f"this is a stack of lines: take them one at a time, as in {example}")

    @property
    def times(self) -> Int[Numbers, "tasks channels"]:
        """Channel 0 is the time that objectives count."""
        return self.capacities[0].amounts

    @property
    def cycle(self) -> Int[Numbers, ""]:
        return self.capacities[0].unit

    @property
    def slots(self) -> int:
        return self.times.shape[-2]

    @property
    def none(self) -> int:
        return self.slots - 1

    @property
    def shortens(self) -> bool:
        return any(timing.shortens for timing in self.timings)

    @property
    def plain(self) -> bool:
        """Whether one time and a leg are all there is to fitting a task."""
        return not (self.tries or self.workforce)

    @property
    def tries(self) -> bool:
        """Whether a task that passes the cheap test may yet fail."""
        channels = self.times.shape[1] > 1 and not self.workforce
        return bool(self.timings or self.restrictions or self.capacities[1:] or channels)

    def with_time(self, **changes: Any) -> "Model":
        """The same line with other `amounts` of time, or another cycle time as their `unit`."""
        first, *others = self.capacities
        return replace(self, capacities=(replace(first, **changes), *others))

    def time_of(self, task: Array) -> Array:
        return at(self.times.reshape(-1), task * self.times.shape[1])

    def work(self, time: Numbers) -> Numbers:
        return time >> self.form.shift if self.form.shift else time

    def task_of(self, node: Array) -> Array:
        folded = self.form.kind.folded
        return jnp.where(node >= self.slots, node - self.slots, node) if folded else node

    def leg_of(self, task: Array, back: Array) -> Array:
        kind = self.form.kind
        line = (task >= self.split).astype(jnp.int32) if kind.lines > 1 else jnp.zeros_like(task)
        return jnp.where(back, len(kind.legs) - 1 - line, line) if kind.folded else line
