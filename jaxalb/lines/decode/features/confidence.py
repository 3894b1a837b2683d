"""Uncertain times: the margin that a workstation needs beyond its load to keep the cycle."""

from dataclasses import dataclass
from typing import Self

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.ticks import MOST_TICKS

Table = Float[np.ndarray, "people channels tasks"]


@dataclass_pytree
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
