"""A limit on the sum of a numeric column, such as floor area, over each workstation."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from jaxtyping import Float

from jaxalb.lines.decode.features.contracts import Capacity
from jaxalb.lines.instance.arrays import Numbers, Relaxation
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.limits import column_values, given_limits, limited_columns


@dataclass(frozen=True, eq=False)
class Limit(Capacity):
    """One column that has a limit, the objective `max_COLUMN`, or both."""

    scale: Float[Numbers, ""]
    column: str = field(metadata={"static": True})

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        limits = []
        for column, (up, _, most, scale, *_) in limited_columns(instance).items():
            amounts = np.pad(up.T, ((0, slots - instance.size), (0, 0))).astype(np.int32)
            most = up.sum() if most is None else most
            limits.append(cls(amounts, np.int32(most), np.float32(scale), column))
        return limits

    def objectives(self, sums: Numbers, workers: Numbers) -> dict[str, Numbers]:
        return {f"max_{self.column}": sums[0].max(0) / self.scale}

    def relaxed(self, instance: Instance, known: Relaxation) -> Relaxation:
        ticks = limited_columns(instance)[self.column]
        (sizes,), scale = ticks.down, ticks.scale
        largest, total = int(sizes.max()), int(sizes.sum())
        bound = {f"max_{self.column}": lambda ways: float(max(largest, -(-total // ways)) / scale)}
        packings = [
            *known.packings,
            *([] if ticks.cycle is None else [(sizes, ticks.proof_room(1))]),
        ]
        return known._replace(packings=packings, objectives={**known.objectives, **bound})

    def describe(self, instance: Instance, problem: dict[str, Any]) -> None:
        problem["limits"] = given_limits(instance)
        tasks = (task for line in problem["lines"] for task in line["tasks"])
        for task, value in zip(tasks, column_values(instance, self.column), strict=True):
            task.setdefault("values", {})[self.column] = value
