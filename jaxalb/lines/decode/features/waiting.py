"""Waiting on a two-sided line: a task starts once its predecessors in the position have ended."""

from dataclasses import dataclass
from typing import Self

import jax.numpy as jnp
from jaxtyping import Array, Int

from jaxalb.core.columns import largest, own, with_own
from jaxalb.lines.decode.features.contracts import Batch, Slot, Timing
from jaxalb.lines.instance.instance import Instance

Ends = Int[Array, "channels tasks batch"]


@dataclass(frozen=True, eq=False)
class Waiting(Timing):
    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        return [cls()] * instance.kind.sided

    def start(self, channels: int, slots: int, batch: int) -> Ends:
        return jnp.zeros((channels, slots, batch), jnp.int32)

    def step(self, state: Ends, slot: Slot) -> tuple[Slot, None]:
        return slot._replace(release=jnp.stack([largest(own(x, slot.before)) for x in state])), None

    def placed(self, state: Ends, pending: None, task: Batch, side: Batch, end: Array) -> Ends:
        return with_own(state, end * (task < state.shape[1] - 1), task)
