"""A day as numbers: in float64 on the host, and in float32 as the leaves of a pytree."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.problem import Numbers


class DayArrays(NamedTuple):
    surplus: Float[Numbers, "pieces workstations"]  # the work on a piece, less the cycle time
    reach: Float[Numbers, ""]  # how long after the cycle's end an operator may follow a piece
    has: Int[Numbers, "pieces rules"]  # 1 where the piece has the rule's option
    most: Int[Numbers, " rules"]
    window: Int[Numbers, " rules"]

    def rounded(self) -> "DayArrays":
        return self._replace(
            surplus=self.surplus.astype(np.float32), reach=np.asarray(self.reach, np.float32)
        )
