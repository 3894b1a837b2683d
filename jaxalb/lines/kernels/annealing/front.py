"""Keeps each valid plan of a walk that no plan met before is as good as."""

import warp as wp

from jaxalb.core.kernel_types import Double, Doubles, Ref, double, func, long, routine
from jaxalb.lines.kernels.annealing.roster import END
from jaxalb.lines.kernels.annealing.state import (
    CHANGES,
    CYCLE_TIME,
    FIRST_COLUMN,
    HELPERS,
    MOVED,
    ORDER,
    REASSIGNED,
    SIDE,
    TRACK,
    Figures,
    Walk,
    Walker,
)
from jaxalb.lines.kernels.annealing.tally import fill_station, objectives_of
from jaxalb.lines.kernels.annealing.today import count_changes
from jaxalb.lines.kernels.features.limits import column_sum
from jaxalb.lines.kernels.line import NO_LIMIT, Line

_ROUNDING = 1e-9  # values that differ by this share or less are equal


@func
def largest_sum(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], column: int) -> Double:
    largest = double(0)
    for slot in range(walk.slots):
        fill_station(line, walk, walker, slot)
        for operator in range(line.operators):
            tasks = walker.station.tasks[operator]
            total = column_sum(line.limits, column, tasks, walker.station.count[operator])
            largest = wp.max(largest, total)
    return largest


@func
def longest_cycle(walk: Ref[Walk], walker: Ref[Walker]) -> Double:
    longest = double(0)
    for slot in range(walk.slots):
        longest = wp.max(longest, walker.longest[slot])
    walker.station.effort += long(walk.slots // 4)
    return longest


@func
def measure_plan(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> None:
    """Write the plan's objectives into the front's `candidate`."""
    cycle = double(line.uncut_cycle)
    if line.given_cycle == double(NO_LIMIT):
        cycle = longest_cycle(walk, walker)
    summed = Figures(objectives_of(walk, walker.total, cycle))
    if walk.today.strands > 0:
        changes = count_changes(line, walk, walker)
        summed[MOVED] = double(changes[0])
        summed[REASSIGNED] = double(changes[1])
        summed[CHANGES] = double(changes[0] + changes[1])
    for index in range(walk.objectives.shape[0]):
        objective = walk.objectives[index]
        value = double(0)
        if objective >= FIRST_COLUMN:
            value = largest_sum(line, walk, walker, objective - FIRST_COLUMN)
        elif objective == CYCLE_TIME:
            value = longest_cycle(walk, walker)
        else:
            value = summed[objective]
        walker.front.candidate[index] = value


@func
def is_less(one: Double, other: Double) -> bool:
    return one < other - double(_ROUNDING) * wp.abs(other)


@func
def is_no_worse(one: Doubles, other: Doubles, leading: int) -> bool:
    """Whether one plan wins or ties on the leading tiers and then on every other objective."""
    for index in range(one.shape[0]):
        if is_less(other[index], one[index]):
            return False
        if index < leading and is_less(one[index], other[index]):
            return True
    return True


@func
def store_plan(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], row: int) -> None:
    plan = walker.front.plans[row]
    turn = int(0)
    for slot in range(walk.slots):
        task = int(walker.tasks.first[slot])
        while task != END:
            plan[TRACK, task] = walker.track[task]
            plan[SIDE, task] = walker.side[task]
            plan[ORDER, turn] = task
            if plan.shape[0] > HELPERS:
                plan[HELPERS, task] = walker.helpers[task]
            turn += 1
            task = walker.tasks.following[task]
    for person in range(walker.people.place.shape[0]):
        walker.front.posts[row, person] = walker.people.place[person]
    walker.station.effort += long(line.size)


@routine
def offer_plan(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> None:
    """Keep the walker's valid plan in place of those that it beats, if there is room."""
    measure_plan(line, walk, walker)
    candidate = walker.front.candidate
    values = walker.front.values
    walker.station.effort += long(walker.front.count)
    for row in range(walker.front.count):
        if is_no_worse(values[row], candidate, walk.leading):
            return
    free = int(walker.front.count)
    for row in range(walker.front.count):
        if is_no_worse(candidate, values[row], walk.leading):
            free = wp.min(free, row)
            walker.front.is_new[row] = 0
            for index in range(candidate.shape[0]):
                values[row, index] = double(NO_LIMIT)  # any later plan beats it, and reuses the row
    if free < values.shape[0]:
        walker.front.count = wp.max(walker.front.count, free + 1)
        walker.front.is_new[free] = 1
        for index in range(candidate.shape[0]):
            values[free, index] = candidate[index]
        store_plan(line, walk, walker, free)
