"""Fixed positions: a task stands within a range of positions, counted here from 0."""

import numpy as np
import warp as wp
from jaxtyping import Int

from jaxalb.core.kernel_types import Ints, Ref, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.task_lists import TaskLists, task_lists


@struct
class Fixed:
    earliest: Ints  # by task
    latest: Ints
    barred: TaskLists  # by task: the positions within its range that it may not take


def allowed_positions(instance: Instance) -> Int[np.ndarray, "2 tasks"]:
    """Each task's earliest and latest position."""
    spans = [task.fixed or (1, NEVER) for task in instance.tasks]
    return np.array([[min(end, NEVER) - 1 for end in span] for span in spans]).T


def fixed_of(processor: Processor, instance: Instance) -> Fixed:
    if not any(task.fixed for task in instance.tasks):
        return Fixed()
    earliest, latest = allowed_positions(instance)
    barred = task_lists(processor, [[x - 1 for x in task.barred] for task in instance.tasks])
    return processor.struct(Fixed, earliest=earliest, latest=latest, barred=barred)


@func
def positions_astray(fixed: Ref[Fixed], tasks: Ints, count: int, position: int) -> int:
    """The sum of the tasks' distances from their ranges, if they stand at this position."""
    distance = int(0)
    for index in range(count):
        task = tasks[index]
        distance += wp.max(
            0, wp.max(fixed.earliest[task] - position, position - fixed.latest[task])
        )
        for entry in range(fixed.barred.start[task], fixed.barred.start[task + 1]):
            distance += int(fixed.barred.tasks[entry] == position)
    return distance
