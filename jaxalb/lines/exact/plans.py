"""From the workstations that the exact search has found to a plan."""

import numpy as np

from jaxalb.lines.exact.line import Numbering
from jaxalb.lines.exact.tree import Stations
from jaxalb.lines.instance.arrays import Plans


def plan_of(numbering: Numbering, stations: Stations, count: int) -> Plans:
    """The plan, with its heaviest workstations split until there are `count`."""
    graph, times = numbering.graph, numbering.by_task
    rank, back = np.argsort(graph.order), np.ones(graph.size, bool)
    orders = []
    for tasks in map(numbering.tasks_of, stations):
        tasks.sort(key=rank.__getitem__)
        for task in tasks:  # it goes in front once all its predecessors have
            back[task] = back[graph.predecessors[task]].any()
        orders.append([x for x in tasks if not back[x]] + [x for x in tasks[::-1] if back[x]])
    while len(orders) < count:
        index = max(range(len(orders)), key=lambda i: (len(orders[i]) > 1, times[orders[i]].sum()))
        loads = times[orders[index]].cumsum()
        cut = 1 + int(abs(2 * loads[:-1] - loads[-1]).argmin())
        orders[index : index + 1] = orders[index][:cut], orders[index][cut:]
    position = np.zeros(graph.size, np.int32)
    for number, tasks in enumerate(orders, 1):
        position[tasks] = number
    return Plans(position, 0 * position, back, np.array(graph.order, np.int32))
