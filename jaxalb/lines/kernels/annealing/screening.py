"""Turns most moves down before they are made, from the running sums of two workstations' loads.

An overload is a part of a workstation's violation, whatever else the model of a station adds. So a
move whose overloads alone are too much would be turned down anyway.
"""

import warp as wp

from jaxalb.core.kernel_types import Double, Int2, Ref, double, func
from jaxalb.lines.kernels.annealing.state import NONE, PACES, STRAIN, Walk, Walker
from jaxalb.lines.kernels.line import Line

# In temperatures: more than the objectives are likely to gain by one move.
_LARGEST_GAIN = 15.0


@func
def least_strain(
    line: Ref[Line],
    walk: Ref[Walk],
    walker: Ref[Walker],
    slot: int,
    task: int,
    others: Int2,
    sign: int,
) -> Double:
    """Of a slot that gains a task and loses others; with sign -1, the reverse."""
    workers = walker.people.count[slot]
    if workers == 0 or (workers > 1 and line.crews.named):  # its load is no plain sum
        return double(0)
    row = walker.people.first[slot] if line.crews.named else 0
    change = wp.abs(line.crews.time[row, 0, task])
    for index in range(2):
        if others[index] != NONE:
            change -= wp.abs(line.crews.time[row, 0, others[index]])
    pace = double(0)
    if walker.tasks.count[slot] > 0:
        pace = walker.tallies[slot][PACES] + walk.usual_pace
    work = double(workers) * pace + double(sign * change)
    return wp.max(work - double(workers) * walk.cycle, double(0)) + walk.time_price * work


@func
def is_plainly_too_costly(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int, slot: int, others: Int2
) -> bool:
    """Whether it is so for a task that goes to a slot, from which up to two others come back."""
    origin = walker.tasks.place[task]
    if line.ordered or line.operators > 1 or line.together.group.shape[0] > 0 or slot == origin:
        return False
    rise = least_strain(line, walk, walker, slot, task, others, 1)
    rise += least_strain(line, walk, walker, origin, task, others, -1)
    rise -= walker.tallies[slot][STRAIN] + walker.tallies[origin][STRAIN] + walker.excess
    allowed = walker.threshold + double(0.0 if walk.repairs else _LARGEST_GAIN)
    walker.was_screened_out = rise > allowed * walker.rule_temperature
    return walker.was_screened_out
