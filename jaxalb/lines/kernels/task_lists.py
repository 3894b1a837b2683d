"""A list of tasks for each task, or for each label, stored end to end."""

import itertools
from collections.abc import Sequence

import numpy as np

from jaxalb.core.kernel_types import Ints, Ref, func, struct
from jaxalb.core.processor import Processor


@struct
class TaskLists:
    """List i is `tasks[start[i] : start[i + 1]]`."""

    start: Ints
    tasks: Ints


def task_lists(processor: Processor, lists: Sequence[Sequence[int]]) -> TaskLists:
    start = np.cumsum([0, *map(len, lists)])
    tasks = np.fromiter(itertools.chain.from_iterable(lists), np.int32, start[-1])
    return processor.struct(TaskLists, start=start, tasks=tasks)


@func
def is_listed_in(lists: Ref[TaskLists], task: int, other: int) -> bool:
    """Whether a task's list holds the other."""
    for entry in range(lists.start[task], lists.start[task + 1]):
        if lists.tasks[entry] == other:
            return True
    return False
