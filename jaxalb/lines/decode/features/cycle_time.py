"""The cycle time, for the weighted times and, under the mix rule `peak`, for each model's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from jaxalb.lines.decode.features.contracts import Capacity
from jaxalb.lines.instance.instance import Instance


@dataclass(frozen=True, eq=False)
class CycleTime(Capacity):
    """Its unit is the cycle time in ticks; where none is given, a first guess for the decoder."""

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        times, cycle = instance.ticks.up, instance.ticks.cycle
        if cycle is None:
            workers = instance.headcount or instance.crews.people or 1
            cycle = max(times.max(), -(-times.sum(1).max() // workers))
        amounts = np.pad(times.T, ((0, slots - instance.size), (0, 0)))
        return [cls(amounts.astype(np.int32), np.int32(cycle))]
