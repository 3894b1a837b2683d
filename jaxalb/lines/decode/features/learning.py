"""Learning: a task is shortened by the connected tasks that its workstation has already done."""

import math
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import ClassVar, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import largest, least, own, total, with_own
from jaxalb.core.loops import while_loop
from jaxalb.lines.decode.features.contracts import Batch, BySide, Slot, Timing, on_side
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.instance import Instance

# A shortened time is rounded up to a tick, unless it is a whole number but for float32's error.
_FLOAT_ERROR = 3e-7
_TASK = (1 << 15) - 1


class _Groups(NamedTuple):
    """Connected groups as trees of tasks, the smaller hung under the larger. On a GPU, each
    task hangs straight under the last one of its group."""

    parent: Int[Array, "tasks batch"]
    practice: Float[Array, "channels tasks batch"]  # at a root, its group's actual time


class _Joining(NamedTuple):
    practice: Float[Array, "sides channels batch"]  # the groups' time, with the task's own
    groups: Int[Array, "sides most batch"]  # size above root, for each that it joins; else -1
    biggest: BySide


@dataclass(frozen=True, eq=False)
class Learning(Timing):
    exponent: Float[Numbers, ""]  # log2 of the learning rate
    scale: Float[Numbers, ""]  # ticks in the user's unit
    shortens: ClassVar[bool] = True

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        exponent = np.float32(math.log2(instance.learning_rate))
        return [cls(exponent, np.float32(instance.ticks.scale))] * (instance.learning_rate < 1)

    def least_share(self, load: Numbers) -> Numbers:
        return (1 + load / self.scale) ** self.exponent

    def start(self, channels: int, slots: int, batch: int) -> _Groups:
        tasks = jnp.broadcast_to(jnp.arange(slots, dtype=jnp.int32)[:, None], (slots, batch))
        return _Groups(tasks, jnp.zeros((channels, slots, batch), jnp.float32))

    def step(self, state: _Groups, slot: Slot) -> tuple[Slot, _Joining]:
        roots = (_roots if on_cpu() else own)(state.parent, slot.before)
        later = jnp.tri(len(roots), dtype=jnp.int32)[..., None]
        first = least(roots[:, None] ^ roots | later) != 0
        totals = own(state.practice, roots)
        # Positive floats sort as their bits do, so the root can ride in the low bits of its size.
        by_size = lax.bitcast_convert_type(totals[0], jnp.int32) & ~_TASK | roots
        groups = jnp.stack(
            [jnp.where(first & (slot.placed_on == one), by_size, -1) for one in slot.workstations]
        )
        practice = jnp.stack([jnp.stack([total((g >= 0) * x) for x in totals]) for g in groups])
        exact = slot.time * (1 + practice) ** self.exponent
        ticks = jnp.minimum(jnp.ceil(exact * (1 - _FLOAT_ERROR)).astype(jnp.int32), slot.time)
        biggest = largest(groups.swapaxes(0, 1))
        time, settled = jnp.where(practice > 0, ticks, slot.time), largest(biggest) < 0
        joining = _Joining(practice + exact / self.scale, groups, biggest)
        return slot._replace(time=time, settled=settled), joining

    def placed(
        self, state: _Groups, pending: _Joining, task: Batch, side: Batch, end: Array
    ) -> _Groups:
        practice, groups, biggest = (on_side(x, side) for x in pending)
        real = task < len(state.parent) - 1
        if not on_cpu():
            roots = [jnp.where(real & (x >= 0), x & _TASK, task) for x in groups]
            joins = reduce(or_, [state.parent == x for x in roots])
            parent = jnp.where(joins, task, state.parent)
            return _Groups(parent, with_own(state.practice, practice, task))
        root = jnp.where(real & (biggest >= 0), biggest & _TASK, task)
        smaller = jnp.where(real & (groups != biggest), groups, -1)

        def hang(carry: tuple[Array, Array]) -> tuple[Array, Array]:  # few tasks join many groups
            parent, group = carry
            parent = with_own(parent, root, jnp.where(group >= 0, group & _TASK, task))
            return parent, largest(jnp.where(smaller < group, smaller, -1))

        start = state.parent, largest(smaller)
        parent = while_loop(lambda carry: largest(carry[1]) >= 0, hang, start)[0]
        return _Groups(with_own(parent, root, task), with_own(state.practice, practice, root))

    def groups(self, state: _Groups, count: Int[Array, ""]) -> Batch:
        tasks = jnp.arange(len(state.parent), dtype=jnp.int32)[:, None]
        return total((state.parent == tasks) & (tasks < count))


def _roots(parent: Int[Array, "tasks batch"], tasks: Array) -> Array:
    return while_loop(
        lambda pair: largest(largest(pair[0] ^ pair[1])) > 0,
        lambda pair: (own(parent, pair[0]), pair[0]),
        (own(parent, tasks), tasks),
    )[0]
