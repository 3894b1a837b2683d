"""The model of one station, which every search asks.

Give it a position, a crew for each operator, and tasks in the order of work. It says when each task
ends, which cycle each operator keeps, and how far each is from keeping the rules.

    clear(station); add_task(...) for each task; assess(...) for each operator

A violation is counted in ticks of work, so that a search can weigh one rule against another. A
task that breaks a rule counts as a typical task's time.
"""

from typing import Any

import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    Double4,
    DoubleRows,
    Doubles,
    Int4,
    IntRows,
    Ints,
    Long,
    Ref,
    double,
    func,
    long,
    routine,
    struct,
)
from jaxalb.lines.kernels.features.apart import clashing_tasks
from jaxalb.lines.kernels.features.crews import crew_pace
from jaxalb.lines.kernels.features.fixed import positions_astray
from jaxalb.lines.kernels.features.groups import (
    Groups,
    join_touched,
    touch_groups,
    touched_practice,
)
from jaxalb.lines.kernels.features.learning import learned_time, whole_ticks
from jaxalb.lines.kernels.features.limits import tasks_over_limits
from jaxalb.lines.kernels.features.machines import machine_use, tasks_over_machines
from jaxalb.lines.kernels.features.together import missing_companions
from jaxalb.lines.kernels.line import NO_LIMIT, Line

# Work that nobody is there to do counts for more than the same work as overload, so that a search
# would rather empty a closed workstation than use it.
_DESERTED = 1.5
_DESERTED_TASK = 0.2  # of a typical time, so that a task of time 0 counts too


@struct
class Station:
    # The question
    position: int
    cycle: Double  # that the weighted times should keep
    column_limits: Doubles
    crew_size: Int4  # by operator; 0 for a workstation that is closed
    crew: IntRows  # by operator and seat: a person
    count: Int4  # of each operator's tasks
    tasks: IntRows  # by operator, in the order of work
    # The schedule, on a line where the order matters or connected groups are counted
    holder: Ints  # by task: its operator plus 1, or 0 if it is not at this station
    end: DoubleRows  # by channel and task
    clock: DoubleRows  # by channel and operator: the end of the last task
    load: Double4  # by operator: the weighted times that the tasks really take
    groups: Groups
    group_count: int
    # Bookkeeping
    machine_users: Ints
    effort: Long  # steps of work so far, by which a search measures out a launch


@struct
class Assessment:
    """Of one operator's workstation."""

    pace: Double  # the time between two pieces
    cycle: Double  # the shortest that it keeps, with waiting and margins
    machines: int  # types
    violation: Double  # of the rules that more tasks cannot mend
    unfinished: Double  # of those that they can: `together` groups of which it holds a part


def station_fields(line: Line, seats: int) -> dict[str, Any]:
    """The shapes of a `Station`'s arrays, for `PerThread`."""
    channels, size = line.crews.time.shape[1], line.size
    columns = 0 if line.limits.amount is None else line.limits.amount.shape[0]
    scheduled = size if line.ordered or line.links.start.size > 1 else 0
    return {
        "column_limits": (columns,),
        "crew": (line.operators, seats),
        "tasks": (line.operators, size),
        "holder": (scheduled,),
        "end": (channels, scheduled),
        "clock": (channels, line.operators),
        "groups": {
            "parent": (scheduled,),
            "practice": (channels, scheduled),
            "touched": (scheduled,),
        },
        "machine_users": (0 if line.machines.type_of is None else size,),
    }


@func
def is_scheduled(station: Ref[Station]) -> bool:
    return station.holder.shape[0] > 0


@func
def clear(station: Ref[Station]) -> None:
    """Take all tasks away."""
    if is_scheduled(station):
        for operator in range(station.tasks.shape[0]):
            for index in range(station.count[operator]):
                station.holder[station.tasks[operator, index]] = 0
            for channel in range(station.clock.shape[0]):
                station.clock[channel, operator] = double(0)
        station.load = Double4()
        station.group_count = 0
    station.count = Int4()


@func
def list_task(station: Ref[Station], task: int, operator: int) -> None:
    """Give a task to an operator without scheduling it. `unlist_task` takes it back."""
    index = station.count[operator]
    station.tasks[operator, index] = task
    station.count[operator] = index + 1


@func
def unlist_task(station: Ref[Station], operator: int) -> None:
    station.count[operator] = station.count[operator] - 1


@func
def earliest_start(
    line: Ref[Line], station: Ref[Station], task: int, operator: int, channel: int
) -> Double:
    """When the operator is free, and the task's predecessors at this station have ended."""
    start = double(station.clock[channel, operator])
    if line.side.shape[0] > 0:
        for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
            before = line.predecessors.tasks[arc]
            if station.holder[before] != 0:
                start = wp.max(start, station.end[channel, before])
    return start


@func
def look_for_groups(line: Ref[Line], station: Ref[Station], task: int, operator: int) -> None:
    """Prepare `duration` for this task and operator."""
    if line.links.start.shape[0] > 1:
        touch_groups(station.groups, line.links, task, station.holder, operator + 1)


@func
def duration(line: Ref[Line], station: Ref[Station], task: int, channel: int) -> Double:
    """The time that the task would take as the next one, before rounding."""
    time = double(line.crews.time[0, channel, task])
    if line.learning.exponent == double(0):
        return time
    return learned_time(line.learning, time, touched_practice(station.groups, channel))


@routine
def schedule_task(line: Ref[Line], station: Ref[Station], task: int, operator: int) -> None:
    """Start a task as early as it can, and join it to its connected groups."""
    look_for_groups(line, station, task, operator)
    if line.ordered:
        for channel in range(station.clock.shape[0]):
            time = duration(line, station, task, channel)
            end = earliest_start(line, station, task, operator, channel) + whole_ticks(time)
            station.end[channel, task] = end
            station.clock[channel, operator] = end
            if channel == 0:
                station.load[operator] = station.load[operator] + whole_ticks(time)
            if line.learning.exponent != double(0):
                practice = touched_practice(station.groups, channel) + time
                station.groups.practice[channel, task] = practice
    join_touched(station.groups, task)
    station.group_count += 1 - station.groups.touched_count
    station.holder[task] = operator + 1
    station.effort += long(4 * station.clock.shape[0])


@func
def add_task(line: Ref[Line], station: Ref[Station], task: int, operator: int) -> None:
    """Make a task the operator's next. Its predecessors at this station must have been added."""
    list_task(station, task, operator)
    if is_scheduled(station):
        schedule_task(line, station, task, operator)


@func
def cycle_of_channel(line: Ref[Line], station: Ref[Station], channel: int) -> Double:
    """The cycle that a channel must keep. Where one is given, each model need only fit in that."""
    return (
        line.given_cycle if channel > 0 and line.given_cycle < double(NO_LIMIT) else station.cycle
    )


@func
def assess_time(line: Ref[Line], station: Ref[Station], operator: int) -> Assessment:
    """The pace, the cycle, and as the violation the work that does not fit in the cycle."""
    tasks = station.tasks[operator]
    count = station.count[operator]
    size = station.crew_size[operator]
    found = Assessment()
    for channel in range(station.clock.shape[0]):
        pace = double(station.load[operator])
        cycle = double(station.clock[channel, operator])
        if not line.ordered:
            paces = crew_pace(line.crews, station.crew[operator], size, channel, tasks, count)
            pace = paces[0]
            cycle = paces[1]
            found.violation += paces[2] * line.typical_time  # tasks that somebody cannot do
        overload = cycle - cycle_of_channel(line, station, channel)
        found.violation += double(size) * wp.max(overload, double(0))
        if channel == 0:
            found.pace = pace
        if channel == 0 or line.given_cycle == double(NO_LIMIT):
            found.cycle = wp.max(found.cycle, cycle)
    station.effort += long(size * station.clock.shape[0] * (count + 2))
    return found


@routine
def assess_rules(
    line: Ref[Line], station: Ref[Station], operator: int, found: Ref[Assessment]
) -> None:
    """Add what the rules on sharing a workstation, and on positions, have against it."""
    tasks = station.tasks[operator]
    count = station.count[operator]
    misplaced = tasks_over_limits(line.limits, station.column_limits, tasks, count)
    if line.machines.type_of.shape[0] > 0:
        use = machine_use(line.machines, tasks, count, station.machine_users)
        found.machines = use[0]
        misplaced += double(tasks_over_machines(line.machines, use))
    if line.apart.label.shape[0] > 0:
        misplaced += double(clashing_tasks(line.apart, tasks, count))
    if line.fixed.earliest.shape[0] > 0:
        misplaced += double(positions_astray(line.fixed, tasks, count, station.position))
    if line.together.group.shape[0] > 0:
        found.unfinished = missing_companions(line.together, tasks, count) * line.typical_time
    found.violation += misplaced * line.typical_time
    station.effort += long((2 + line.limits.amount.shape[0]) * count)


@routine
def assess(line: Ref[Line], station: Ref[Station], operator: int) -> Assessment:
    found = Assessment()
    if station.crew_size[operator] > 0:
        found = assess_time(line, station, operator)
    else:
        for index in range(station.count[operator]):
            time = line.usual_time[station.tasks[operator, index]]
            found.violation += double(_DESERTED) * time + double(_DESERTED_TASK) * line.typical_time
    if line.ruled:
        assess_rules(line, station, operator, found)
    return found
