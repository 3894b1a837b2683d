"""Negative zoning: tasks with one `apart` label stand on different workstations."""

from jaxalb.core.kernel_types import Ints, Ref, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.features.labels import NO_LABEL, label_of_each


@struct
class Apart:
    label: Ints  # by task


def apart_of(processor: Processor, instance: Instance) -> Apart:
    return processor.struct(Apart, label=label_of_each(instance.size, instance.labelled("apart")))


@func
def clashing_tasks(apart: Ref[Apart], tasks: Ints, count: int) -> int:
    """The tasks whose label an earlier one of them has too."""
    clashes = int(0)
    for index in range(count):
        label = apart.label[tasks[index]]
        if label != NO_LABEL:
            for earlier in range(index):
                if apart.label[tasks[earlier]] == label:
                    clashes += 1
                    break
    return clashes
