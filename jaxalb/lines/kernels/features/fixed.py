"""Where a task may stand: by its fixed position, and with a list by its equipment and its line."""

import warp as wp

from jaxalb.core.kernel_types import Ints, Ref, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import barred_slots, has_bound_tasks, slot_ranges
from jaxalb.lines.kernels.task_lists import TaskLists, task_lists


@struct
class Fixed:
    earliest: Ints  # by task
    latest: Ints
    barred: TaskLists  # by task: the positions within its range that it may not take


def fixed_of(processor: Processor, instance: Instance) -> Fixed:
    if not has_bound_tasks(instance):
        return Fixed()
    earliest, latest = slot_ranges(instance)
    barred = task_lists(processor, barred_slots(instance))
    return processor.struct(Fixed, earliest=earliest, latest=latest, barred=barred)


@func
def position_astray(fixed: Ref[Fixed], task: int, position: int) -> int:
    """How far a position is from those that a task may take."""
    distance = int(
        wp.max(0, wp.max(fixed.earliest[task] - position, position - fixed.latest[task]))
    )
    for entry in range(fixed.barred.start[task], fixed.barred.start[task + 1]):
        distance += int(fixed.barred.tasks[entry] == position)
    return distance


@func
def positions_astray(fixed: Ref[Fixed], tasks: Ints, count: int, position: int) -> int:
    distance = int(0)
    for index in range(count):
        distance += position_astray(fixed, tasks[index], position)
    return distance
