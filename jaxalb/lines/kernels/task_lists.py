"""A list of tasks for each task, or for each label, stored end to end."""

import itertools
from collections.abc import Sequence

import numpy as np

from jaxalb.core.kernel_types import Ints, struct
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
