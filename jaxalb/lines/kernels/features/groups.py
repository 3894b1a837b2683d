"""Connected groups: the tasks of a workstation that direct arcs join, either way.

Learning and the objectives `miwr` and `unrelatedness` need them. Each group is a tree of tasks
(union-find), and the task that joined last is its root.
"""

from jaxalb.core.kernel_types import Double, DoubleRows, Ints, Ref, double, func, routine, struct
from jaxalb.lines.kernels.task_lists import TaskLists


@struct
class Groups:
    parent: Ints  # by task
    practice: DoubleRows  # by channel and root: the time that the group's tasks really took
    touched: Ints  # the roots of the groups that `touch_groups` found last
    touched_count: int


@func
def root_of(groups: Ref[Groups], task: int) -> int:
    root = int(task)
    while groups.parent[root] != root:
        groups.parent[root] = groups.parent[groups.parent[root]]  # shortens the next search
        root = groups.parent[root]
    return root


@routine
def touch_groups(
    groups: Ref[Groups], links: Ref[TaskLists], task: int, holder: Ints, workstation: int
) -> None:
    """Find the groups that a task would join, among the tasks whose `holder` is the workstation."""
    groups.touched_count = 0
    for link in range(links.start[task], links.start[task + 1]):
        if holder[links.tasks[link]] == workstation:
            root = root_of(groups, links.tasks[link])
            is_new = bool(True)
            for index in range(groups.touched_count):
                if groups.touched[index] == root:
                    is_new = False
            if is_new:
                groups.touched[groups.touched_count] = root
                groups.touched_count += 1


@func
def touched_practice(groups: Ref[Groups], channel: int) -> Double:
    practice = double(0)
    for index in range(groups.touched_count):
        practice += groups.practice[channel, groups.touched[index]]
    return practice


@func
def join_touched(groups: Ref[Groups], task: int) -> None:
    """Make one group of the task and those that it touches."""
    groups.parent[task] = task
    for index in range(groups.touched_count):
        groups.parent[groups.touched[index]] = task
