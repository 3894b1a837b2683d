"""Machine types: a workstation needs each type that its tasks name, once for each worker."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError
from jaxalb.core.settings import whole
from jaxalb.lines.decode.features.contracts import Capacity
from jaxalb.lines.instance.arrays import Cycle, Numbers, Relaxation
from jaxalb.lines.instance.contradictions import inseparable
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.tasks import warn

_HAND_WORK = ("manual", "hand", "by hand", "hand work", "helper", "table")


@dataclass(frozen=True, eq=False)
class Machines(Capacity):
    """A counter of tasks for each type. Several share a column, each with a spare bit on top."""

    most: Int[Numbers, ""]  # types on a workstation
    spare: Int[Numbers, ""]  # those bits
    below: Int[Numbers, ""]  # all the others: adding them carries any count into its spare bit

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        most, types = _most(instance), instance.labelled("machine", least=1)
        if most is None and not any("machines" in tier for tier in instance.tiers):
            return []
        if not types:
            asked = "--max-machines" if most else "the objective machines"
            cause = "a column 'machine' with the type that each task needs"
            raise InputError(f"{instance.tables[0].source}: {asked} needs {cause}")
        for first, *_ in types:
            if (name := instance.tasks[first].machine).casefold() in _HAND_WORK:
                cause = f"{name!r} counts as a machine type; for hand work, leave the cell blank"
                warn(f"{instance.place_of(first)}: {cause}")
        _refuse_crowded_groups(instance, most or len(types))
        bits = max(map(len, types)).bit_length() + 1
        counters = 29 // bits
        amounts = np.zeros((slots, -(-len(types) // counters)), np.int32)
        for number, tasks in enumerate(types):
            amounts[tasks, number // counters] = 1 << bits * (number % counters)
        ones = sum(1 << bits * counter for counter in range(counters))
        masks = np.array(
            [most or len(types), ones << bits - 1, (ones << bits - 1) - ones], np.int32
        )
        return [cls(amounts, np.int32(1), *masks)]

    def _types(self, sums: Int[Numbers, "columns *batch"]) -> Int[Numbers, "*batch"]:
        count = sums.__array_namespace__().bitwise_count(sums + self.below & self.spare)
        return sum(count.astype(np.int32))

    def excess(self, sums: Int[Numbers, "columns *batch"]) -> Int[Numbers, "1 *batch"]:
        return (self._types(sums) - self.most).clip(0)[None]

    def objectives(self, sums: Numbers, workers: Numbers) -> dict[str, Numbers]:
        return {"machines": (self._types(sums) * workers).sum(0).astype(np.float32)}

    def relaxed(self, instance: Instance, known: Relaxation) -> Relaxation:
        types, given = instance.labelled("machine", least=1), instance.ticks.proof_cycle
        works = [int(known.times[:, tasks].sum(1).max()) for tasks in types]

        def machines(cycle: Cycle | None) -> int:
            return sum(max(1, -(-work // cycle)) for work in works) if cycle else len(types)

        return known._replace(
            workers_at=[*known.workers_at, lambda cycle: -(-machines(cycle) // int(self.most))],
            objectives={**known.objectives, "machines": lambda _: machines(given)},
        )


def _most(instance: Instance) -> int | None:
    most = instance.options.get("max_machines")
    return None if most is None else whole("max_machines", most, most=10**6)


def _refuse_crowded_groups(instance: Instance, most: int) -> None:
    faults = []
    for members in instance.labelled("together"):
        tasks = inseparable(instance, members)
        if len(types := sorted({instance.tasks[task].machine for task in tasks} - {""})) > most:
            faults.append(
                f"{instance.place_of(tasks[0])}: tasks {', '.join(map(instance.name, tasks))} must "
                f"share a workstation, but need {', '.join(types)} at --max-machines {most}"
            )
    if faults:
        raise InputError("\n".join(faults))
