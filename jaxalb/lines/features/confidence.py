"""Uncertain times: the margin that a workstation needs beyond its load to keep the cycle."""

from dataclasses import dataclass
from typing import Self

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.ticks import MOST_TICKS

Table = Float[np.ndarray, "people channels tasks"]


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class Margin:
    """Squares of the tasks' own margins add up, as whole numbers of some unit."""

    root: Float[Numbers, ""]  # of that unit, in ticks

    @classmethod
    def of(cls, margins: Table) -> tuple[Self, Int[np.ndarray, "people channels tasks"]]:
        """The margin and the squares, from each task's margin in ticks."""
        unit = (margins**2).sum(2).max() / MOST_TICKS or 1.0
        return cls(np.float32(np.sqrt(unit))), np.ceil(margins**2 / unit).astype(np.int32)

    def ticks(self, squares: Int[Array, "*shape"]) -> Int[Array, "*shape"]:
        margin = jnp.ceil(jnp.sqrt(squares.astype(jnp.float32)) * self.root)
        return margin.clip(max=MOST_TICKS).astype(jnp.int32)


def with_margins(times: Table, margins: Table, room: float) -> Table:
    """Times whose sum is at most the load and margin of any tasks that fit in the room.

    A square root lies above its chord, up to the largest sum of squares that the room holds.
    """
    squares = np.where(np.isfinite(times), margins**2, 0)
    order = np.argsort(-squares / np.maximum(times, 1e-9), axis=2)
    loads, sums = (np.take_along_axis(x, order, 2).cumsum(2) for x in (times, squares))
    over = loads + np.sqrt(sums) > room
    most = np.where(over, sums, sums[..., -1:]).min(2, keepdims=True).clip(1e-9, room**2 + 1e-9)
    return times + squares / np.sqrt(most)
