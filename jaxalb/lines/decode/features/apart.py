"""Negative zoning: tasks with one `apart` label stand on different workstations."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from jaxtyping import Int

from jaxalb.lines.decode.features.contracts import Capacity
from jaxalb.lines.instance.arrays import Numbers, Relaxation
from jaxalb.lines.instance.instance import Instance


@dataclass(frozen=True, eq=False)
class Apart(Capacity):
    """A counter for each label. Several share a column, so that many labels cost little."""

    shifts: Int[Numbers, " counters"]
    mask: Int[Numbers, ""]
    fills: ClassVar[bool] = False

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        if not (labels := instance.labelled("apart")):
            return []
        bits = max(map(len, labels)).bit_length()
        counters = min(30 // bits, len(labels))
        amounts = np.zeros((slots, -(-len(labels) // counters)), np.int32)
        for label, tasks in enumerate(labels):
            amounts[tasks, label // counters] = 1 << bits * (label % counters)
        shifts = bits * np.arange(counters, dtype=np.int32)
        return [cls(amounts, np.int32(1), shifts, np.int32(2**bits - 1))]

    def excess(self, sums: Int[Numbers, "columns *batch"]) -> Int[Numbers, "labels *batch"]:
        counts = sums >> self.shifts.reshape(-1, *[1] * sums.ndim) & self.mask
        return (counts - 1).clip(0).reshape(-1, *sums.shape[1:])

    def relaxed(self, instance: Instance, known: Relaxation) -> Relaxation:
        sizes = np.bincount(max(instance.labelled("apart"), key=len), minlength=instance.size)
        return known._replace(packings=[*known.packings, (sizes, 1)])
