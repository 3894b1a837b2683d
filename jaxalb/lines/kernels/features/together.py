"""Positive zoning: tasks with one `together` label share a workstation."""

import numpy as np

from jaxalb.core.kernel_types import Double, Ints, Ref, double, func, routine, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.contradictions import inseparable
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.features.labels import NO_LABEL, label_of_each
from jaxalb.lines.kernels.features.teams import NOBODY
from jaxalb.lines.kernels.task_lists import TaskLists, task_lists


@struct
class Together:
    group: Ints  # by task
    members: TaskLists  # by group, in an order that respects precedence


def together_of(processor: Processor, instance: Instance) -> Together:
    """A group takes in the tasks that stand between its members, and any group that has one."""
    labelled = instance.labelled("together")
    if not labelled:
        return Together()
    leader = np.arange(instance.size)
    for members in labelled:
        leader[np.isin(leader, leader[[*members, *inseparable(instance, members)]])] = leader[
            members[0]
        ]
    by_leader: dict[int, list[int]] = {}
    for task in instance.graph.order:
        by_leader.setdefault(int(leader[task]), []).append(task)
    groups = [tasks for tasks in by_leader.values() if len(tasks) > 1]
    group = label_of_each(instance.size, groups)
    return processor.struct(Together, group=group, members=task_lists(processor, groups))


@func
def missing_companions(together: Ref[Together], tasks: Ints, count: int) -> Double:
    """The members that are missing from the groups of which these tasks hold a part."""
    missing = double(0)
    for index in range(count):
        group = together.group[tasks[index]]
        if group != NO_LABEL:
            here = int(0)
            for other in range(count):
                if together.group[tasks[other]] == group:
                    here += 1
            size = together.members.start[group + 1] - together.members.start[group]
            missing += double(size - here) / double(here)  # each member that is here counts a share
    return missing


@routine
def missing_from_teams(together: Ref[Together], tasks: Ints, count: int, team: Ints) -> Double:
    """The same for all tasks of a station. A group is split, too, if no operator does it all."""
    missing = missing_companions(together, tasks, count)
    for index in range(count):
        group = together.group[tasks[index]]
        if group != NO_LABEL:
            shared = int(~NOBODY)
            for other in range(count):
                if together.group[tasks[other]] == group and team[tasks[other]] != NOBODY:
                    shared = shared & team[tasks[other]]
            missing += double(int(shared == NOBODY))
    return missing
