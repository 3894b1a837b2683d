"""A limit on the sum of a numeric column, such as floor area, over each workstation."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.errors import InputError
from jaxalb.core.settings import positive
from jaxalb.lines.features.contracts import Capacity
from jaxalb.lines.instance.arrays import Numbers, Relaxation
from jaxalb.lines.instance.contradictions import inseparable
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.ticks import Ticks, exceeds, meant, to_ticks, told_apart


@dataclass(frozen=True, eq=False)
class Limit(Capacity):
    """One column that has a limit, the objective `max_COLUMN`, or both."""

    scale: Float[Numbers, ""]
    column: str = field(metadata={"static": True})
    keywords: ClassVar[tuple[str, ...]] = ("limit",)

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        minimized = [name[4:] for tier in instance.tiers for name in tier if name[:4] == "max_"]
        limits = []
        for column in dict.fromkeys([*_limits(instance), *minimized]):
            up, _, most, scale, *_ = _ticks(instance, column)
            amounts = np.pad(up.T, ((0, slots - instance.size), (0, 0))).astype(np.int32)
            most = up.sum() if most is None else most
            limits.append(cls(amounts, np.int32(most), np.float32(scale), column))
        return limits

    def least_amounts(self, instance: Instance) -> Int[np.ndarray, "tasks 1"]:
        return _ticks(instance, self.column).down.T

    def objectives(self, sums: Numbers, workers: Numbers) -> dict[str, Numbers]:
        return {f"max_{self.column}": sums[0].max(0) / self.scale}

    def relaxed(self, instance: Instance, known: Relaxation) -> Relaxation:
        ticks = _ticks(instance, self.column)
        (sizes,), scale = ticks.down, ticks.scale
        largest, total = int(sizes.max()), int(sizes.sum())
        bound = {f"max_{self.column}": lambda ways: float(max(largest, -(-total // ways)) / scale)}
        packings = [
            *known.packings,
            *([] if ticks.cycle is None else [(sizes, ticks.proof_room(1))]),
        ]
        return known._replace(packings=packings, objectives={**known.objectives, **bound})

    def describe(self, instance: Instance, problem: dict[str, Any]) -> None:
        problem["limits"] = _limits(instance)
        tasks = (task for line in problem["lines"] for task in line["tasks"])
        for task, value in zip(tasks, _values(instance, self.column), strict=True):
            task.setdefault("values", {})[self.column] = value


def _limits(instance: Instance) -> dict[str, float]:
    given = instance.options.get("limit") or {}
    if not isinstance(given, Mapping):
        raise InputError(f"limit must map columns to numbers, as in {{'area': 6}}, not {given!r}")
    return {name: positive(f"the limit on {name}", most) for name, most in given.items()}


def _values(instance: Instance, column: str) -> list[float]:
    def plain(header: str) -> str:  # without letter case, spacing and a unit in brackets
        return re.sub(r"[\s_]|[(\[].*", "", header).casefold()

    values = []
    for index, task in enumerate(instance.tasks):
        alike = [x for header, x in task.values.items() if plain(header) == plain(column)]
        values.append(float(task.values.get(column, alike[0] if len(alike) == 1 else math.nan)))
        if not 0 <= values[-1] < math.inf:
            cause = f"task {instance.name(index)} needs a number from 0 in the column {column!r}"
            raise InputError(f"{instance.place_of(index)}: {cause}")
    return values


def _ticks(instance: Instance, column: str) -> Ticks:
    values, most = list(map(meant, _values(instance, column))), _limits(instance).get(column)
    groups = [inseparable(instance, tasks) for tasks in instance.labelled("together")]
    faults = []
    for tasks in [*([task] for task in range(instance.size)), *groups]:
        if most and exceeds(total := sum(values[task] for task in tasks), most):
            needed, allowed = told_apart(float(total), most)
            names = " with ".join(map(instance.name, tasks))
            cause = f"{column} is {needed} for task {names}, above the limit {allowed}"
            faults.append(f"{instance.place_of(tasks[0])}: {cause}")
    if faults:
        raise InputError("\n".join(faults))
    return to_ticks([values], most)
