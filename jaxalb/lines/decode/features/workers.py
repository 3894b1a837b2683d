"""Several workers on a workstation: each does all of its tasks, on every kth piece."""

from dataclasses import dataclass
from typing import Self

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.columns import largest
from jaxalb.lines.decode.features.contracts import Batch
from jaxalb.lines.decode.features.workforce import ByPerson, Crew, Sums, Workforce
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.instance import Instance


@dataclass(frozen=True, eq=False)
class Workers(Workforce):
    """Workers who are all alike. The one seat holds their number."""

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        crews = instance.crews
        return (
            [cls(crews.most, *cls._tables(instance, slots))]
            if crews.flags and not crews.staff
            else []
        )

    @property
    def seats(self) -> int:
        return 1

    def size(self, crew: Crew) -> Int[Array, "*batch"]:
        return crew[0]

    def _rows(self, crew: Crew) -> Numbers:
        return np.zeros((1,) * crew.ndim, np.int32)

    def _joined(self, crew: Crew, loads: Sums) -> Int[Array, "channels *batch"]:
        return -(-loads[0] // jnp.maximum(crew, 1))

    def needed(self, crew: Crew, sums: Sums, cycle: Numbers) -> Crew:
        alone = largest(self.paces(jnp.ones_like(crew), sums)[1])
        return (-(-alone // jnp.maximum(cycle, 1))).clip(1, self.most)[None]

    def hire(
        self, task: Batch, sizes: tuple[Batch, Batch], favour: ByPerson | None, cycle: Batch
    ) -> Crew:
        needed = self.needed(task[None], self.amounts_of(task[None], task)[0], cycle)
        return jnp.maximum(needed, sizes[0]).clip(max=sizes[1])
