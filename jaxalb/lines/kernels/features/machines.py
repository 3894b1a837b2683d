"""Machine types: a workstation needs each type that its tasks name, and may have only so many."""

import warp as wp

from jaxalb.core.kernel_types import Int2, Ints, Ref, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.features.labels import NO_LABEL, label_of_each


@struct
class Machines:
    type_of: Ints  # by task; NO_LABEL for hand work
    most: int  # types on one workstation


def machines_of(processor: Processor, instance: Instance) -> Machines:
    most = instance.options.get("max_machines")
    if most is None and not any("machines" in tier for tier in instance.tiers):
        return Machines()
    types = instance.labelled("machine", least=1)
    type_of = label_of_each(instance.size, types)
    return processor.struct(Machines, type_of=type_of, most=int(most or len(types)))


@func
def machine_use(machines: Ref[Machines], tasks: Ints, count: int, users: Ints) -> Int2:
    """The types that the tasks need, and the fewest tasks that any one of those types has.

    `users` is scratch with a 0 for each type, and is left so.
    """
    for index in range(count):
        machine = machines.type_of[tasks[index]]
        if machine != NO_LABEL:
            users[machine] = users[machine] + 1
    types = int(0)
    fewest = int(count)
    for index in range(count):
        machine = machines.type_of[tasks[index]]
        if machine != NO_LABEL and users[machine] > 0:
            types += 1
            fewest = wp.min(fewest, users[machine])
            users[machine] = 0
    return Int2(types, fewest)


@func
def tasks_over_machines(machines: Ref[Machines], use: Int2) -> int:
    """At least so many tasks must leave for the types to be allowed, from their `machine_use`."""
    return wp.max(use[0] - machines.most, 0) * use[1]
