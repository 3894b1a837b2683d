"""Turns most moves down before they are made, from the running sums of two workstations' loads.

An overload is a part of a workstation's violation, whatever else the model of a station adds, and
the variance follows from the loads. So a move for which these alone cost too much would be turned
down anyway. Only where other objectives have weights is that a guess, with a wide margin.
"""

import warp as wp

from jaxalb.core.kernel_types import Double, Int2, Ref, double, func
from jaxalb.lines.kernels.annealing.state import (
    NONE,
    PACES,
    STRAIN,
    VARIANCE,
    WORKSTATIONS,
    Walk,
    Walker,
)
from jaxalb.lines.kernels.line import Line

PASSED, TOO_STRAINED, TOO_UNEVEN = 0, 1, 2
# In temperatures: more than the objectives are likely to gain by one move.
_LARGEST_GAIN = 15.0


@func
def has_plain_sum(line: Ref[Line], walker: Ref[Walker], slot: int) -> bool:
    workers = walker.people.count[slot]
    return workers == 1 or (workers > 1 and not line.crews.named)


@func
def pace_of(walk: Ref[Walk], walker: Ref[Walker], slot: int) -> Double:
    if walker.tasks.count[slot] == 0:
        return double(0)
    return walker.tallies[slot][PACES] + walk.usual_pace


@func
def pace_change(line: Ref[Line], walker: Ref[Walker], slot: int, task: int, others: Int2) -> Double:
    """Of a slot that gains a task and loses up to two others."""
    row = walker.people.first[slot] if line.crews.named else 0
    change = wp.abs(line.crews.time[row, 0, task])
    for index in range(2):
        if others[index] != NONE:
            change -= wp.abs(line.crews.time[row, 0, others[index]])
    return double(change) / double(walker.people.count[slot])


@func
def least_strain(walk: Ref[Walk], walker: Ref[Walker], slot: int, pace: Double) -> Double:
    overload = wp.max(pace - walk.cycle, double(0))
    return double(walker.people.count[slot]) * (overload + walk.time_price * pace)


@func
def screen(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int, slot: int, others: Int2
) -> int:
    """The verdict on a task that goes to a slot, from which up to two others come back."""
    origin = walker.tasks.place[task]
    if line.ordered or line.operators > 1 or line.together.group.shape[0] > 0 or slot == origin:
        return PASSED
    if not (has_plain_sum(line, walker, slot) and has_plain_sum(line, walker, origin)):
        return PASSED
    there = pace_of(walk, walker, slot)
    here = pace_of(walk, walker, origin)
    gained = pace_change(line, walker, slot, task, others)
    lost = pace_change(line, walker, origin, task, others)
    rise = least_strain(walk, walker, slot, there + gained)
    rise += least_strain(walk, walker, origin, here - lost)
    rise -= walker.tallies[slot][STRAIN] + walker.tallies[origin][STRAIN] + walker.excess
    cost = rise / walker.rule_temperature
    if walk.repairs:
        return TOO_STRAINED if cost > walker.threshold else PASSED
    keeps_count = walker.tasks.count[slot] > 0 and (
        walker.tasks.count[origin] > 1 or others[0] != NONE
    )
    if not (walk.only_evens and keeps_count and walker.temperature > double(0)):
        return TOO_STRAINED if cost > walker.threshold + double(_LARGEST_GAIN) else PASSED
    count = walker.total[WORKSTATIONS]
    mean = walk.usual_pace + walker.total[PACES] / count
    squares = gained * (double(2) * (there - mean) + gained) - lost * (
        double(2) * (here - mean) - lost
    )
    squares -= (gained - lost) * (gained - lost) / count  # the mean moves too
    cost += walk.weights[VARIANCE] * squares / count / walker.temperature
    if cost <= walker.threshold:
        return PASSED
    return TOO_STRAINED if rise > double(0) else TOO_UNEVEN
