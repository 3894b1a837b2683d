"""The figures of one slot, from the model of a station, and the objectives of their sums."""

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, long, routine
from jaxalb.lines.kernels.annealing.roster import END
from jaxalb.lines.kernels.annealing.state import (
    CHANGES,
    COPIES,
    GROUPS,
    IMBALANCE,
    MACHINES,
    MIWR,
    MOVED,
    PACES,
    POSITIONS,
    REASSIGNED,
    SQUARED_PACES,
    STRAIN,
    UNRELATEDNESS,
    VARIANCE,
    VIOLATION,
    WORKERS,
    WORKSTATIONS,
    Figures,
    Walk,
    Walker,
    operator_of,
    team_of,
)
from jaxalb.lines.kernels.annealing.today import changes_at, rebalances
from jaxalb.lines.kernels.line import Line, leg_of
from jaxalb.lines.kernels.station import Assessment, add_for_team, add_task, assess, clear, finish

# Of a typical time: what any violation costs at least, so that a walk settles on none at all.
_ANY_VIOLATION = 0.05
_ROUNDING = 1e-9


@routine
def fill_station(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], slot: int) -> None:
    """Give the walker's station the people and tasks of a slot."""
    clear(walker.station)
    walker.station.position = slot
    for operator in range(line.operators):
        post = slot * line.operators + operator
        walker.station.crew_size[operator] = walker.people.count[post]
        if line.crews.named:
            person = int(walker.people.first[post])
            for seat in range(walker.people.count[post]):
                walker.station.crew[operator, seat] = person
                person = walker.people.following[person]
    task = int(walker.tasks.first[slot])
    while task != END:
        if line.concurrent:
            add_for_team(line, walker.station, task, team_of(line, walker, task))
        elif line.lines > 1:
            leg = leg_of(line, task, walker.track[task] >= walk.slots)
            add_task(line, walker.station, task, operator_of(line, walker, slot, leg))
        else:
            add_task(line, walker.station, task, 0)
        task = walker.tasks.following[task]
    walker.station.effort += long(8 + walker.tasks.count[slot])


@func
def violation_of(line: Ref[Line], found: Assessment) -> Double:
    violation = found.violation + found.unfinished
    if violation > double(0):
        violation += double(_ANY_VIOLATION) * line.typical_time
    return violation


@routine
def tally_slot(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], slot: int, longest: Ref[Double]
) -> Figures:
    """The slot's figures. `longest` becomes the cycle that it keeps."""
    fill_station(line, walk, walker, slot)
    tally = Figures()
    cycle = double(0)
    if line.concurrent:
        shared = finish(line, walker.station)
        tally[VIOLATION] = violation_of(line, shared)
        cycle = shared.cycle
    for operator in range(line.operators):
        count = walker.station.count[operator]
        if count == 0:
            continue
        found = assess(line, walker.station, operator)
        workers = double(walker.station.crew_size[operator])
        tally[VIOLATION] += violation_of(line, found)
        tally[STRAIN] += walk.time_price * workers * found.cycle
        cycle = wp.max(cycle, found.cycle)
        if workers > double(0):
            offset = found.pace - walk.usual_pace
            tally[WORKSTATIONS] += double(1)
            tally[WORKERS] += workers
            tally[COPIES] += (workers - double(1)) * double(count)
            tally[MACHINES] += workers * double(found.machines)
            tally[PACES] += offset
            tally[SQUARED_PACES] += offset * offset
    if rebalances(walk):
        changes = changes_at(line, walk, walker, slot)
        tally[MOVED] = double(changes[0])
        tally[REASSIGNED] = double(changes[1])
    tally[POSITIONS] = double(int(walker.tasks.count[slot] > 0))
    tally[STRAIN] += tally[VIOLATION]
    tally[GROUPS] = double(walker.station.schedule.group_count)
    longest = cycle  # noqa: F841
    return tally


@func
def objectives_of(walk: Ref[Walk], total: Figures, cycle: Double) -> Figures:
    """The objectives of a plan from its tally. Idle time counts from `cycle`."""
    objectives = Figures(total)
    count = wp.max(total[WORKSTATIONS], double(1))
    squares = wp.max(total[SQUARED_PACES] - total[PACES] * total[PACES] / count, double(0))
    idle = count * (cycle - walk.usual_pace) - total[PACES]
    groups = wp.max(total[GROUPS], count)
    objectives[REASSIGNED] = total[REASSIGNED] + double(walk.today.on_the_line)
    objectives[CHANGES] = total[MOVED] + objectives[REASSIGNED]
    objectives[VARIANCE] = squares / count
    objectives[IMBALANCE] = double(0)
    if count > double(1) and idle > double(_ROUNDING) * cycle:
        objectives[IMBALANCE] = count / (count - double(1)) * squares / (idle * idle)
    objectives[MIWR] = count - count / groups
    objectives[UNRELATEDNESS] = double(1) - count / groups
    return objectives


@func
def excess_of(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], objectives: Figures) -> Double:
    """The violation of a plan as a whole. A count goes over its cap by ones, a figure by shares."""
    missing = wp.max(double(walk.least_workers) - objectives[WORKERS], double(0))
    if walk.has_no_gaps:
        length = int(walk.slots)
        while length > 1 and walker.tasks.count[length - 1] == 0:
            length -= 1
        missing += double(length) - objectives[POSITIONS]
    for index in range(UNRELATEDNESS + 1):
        cap = walk.caps[index]
        over = objectives[index] - cap
        if over > double(_ROUNDING) * wp.max(cap, double(_ROUNDING)):
            missing += over if index <= CHANGES else over / wp.max(cap, over)
    return missing * line.typical_time
