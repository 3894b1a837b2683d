"""The model of one station, which every search asks.

Give it a position, a crew for each operator, and tasks in the order of work. It says when each task
ends, which cycle each operator keeps, and how far each is from keeping the rules.

    clear(station); add_task(...) for each task; assess(...) for each operator

Where operators work on one piece at the same time, `finish` follows the last task.

A violation is counted in ticks of work, so that a search can weigh one rule against another. A
task that breaks a rule counts as a typical task's time.
"""

from typing import Any

import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    Doubles,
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
from jaxalb.lines.kernels.features.limits import tasks_over_limits
from jaxalb.lines.kernels.features.machines import machine_use, tasks_over_machines
from jaxalb.lines.kernels.features.setups import has_setups, setup_time
from jaxalb.lines.kernels.features.teams import NOBODY, alone, first_of, has_teams, rest_of
from jaxalb.lines.kernels.features.together import missing_companions, missing_from_teams
from jaxalb.lines.kernels.line import NO_LIMIT, Line, room_at
from jaxalb.lines.kernels.schedule import (
    Schedule,
    channels_of,
    clear_schedule,
    count_groups_of_teams,
    delay_first_tasks,
    schedule_fields,
    schedule_task,
    scheduling_effort,
    start_of,
    time_back,
)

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
    crew_size: Ints  # by operator; 0 for a workstation that is closed
    crew: IntRows  # by operator and seat: a person
    count: Ints  # of each operator's tasks, and last of those that need nobody
    tasks: IntRows  # likewise, in the order of work
    schedule: Schedule  # on a line whose tasks are timed, or whose connected groups are counted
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
    columns = 0 if line.limits.amount is None else line.limits.amount.shape[0]
    lists = line.operators + (line.teams.size is not None)
    return {
        "column_limits": (columns,),
        "crew_size": (line.operators,),
        "crew": (line.operators, seats),
        "count": (lists,),
        "tasks": (lists, line.size),
        "schedule": schedule_fields(line),
        "machine_users": (0 if line.machines.type_of is None else line.size,),
    }


@func
def is_scheduled(station: Ref[Station]) -> bool:
    return station.schedule.holder.shape[0] > 0


@func
def clear(station: Ref[Station]) -> None:
    """Take all tasks away."""
    if is_scheduled(station):
        clear_schedule(station.schedule)
    for operator in range(station.count.shape[0]):
        station.count[operator] = 0


@func
def list_task(station: Ref[Station], task: int, operator: int) -> None:
    """Give a task to an operator without scheduling it. `unlist_task` takes it back."""
    index = station.count[operator]
    station.tasks[operator, index] = task
    station.count[operator] = index + 1


@func
def unlist_task(station: Ref[Station], operator: int) -> None:
    station.count[operator] = station.count[operator] - 1


@routine
def add_for_team(line: Ref[Line], station: Ref[Station], task: int, team: int) -> None:
    """Make a task the next of a team's operators. Its predecessors here must have been added."""
    if team == NOBODY:
        list_task(station, task, line.operators)
    members = int(team)
    while members != NOBODY:
        list_task(station, task, first_of(members))
        members = rest_of(members)
    schedule_task(line, station.schedule, task, team)
    station.effort += long(scheduling_effort(line, task))


@func
def add_task(line: Ref[Line], station: Ref[Station], task: int, operator: int) -> None:
    """The same for one operator, on any line."""
    if is_scheduled(station):
        add_for_team(line, station, task, alone(operator))
    else:
        list_task(station, task, operator)


@func
def cycle_of_channel(line: Ref[Line], station: Ref[Station], channel: int) -> Double:
    """The cycle that a channel must keep. Where one is given, each model need only fit in that."""
    return (
        line.given_cycle if channel > 0 and line.given_cycle < double(NO_LIMIT) else station.cycle
    )


@func
def setups_of_operator(line: Ref[Line], station: Ref[Station], operator: int) -> Double:
    """What an operator's set-ups add to their load."""
    if not has_setups(line.setups):
        return double(0)
    station.effort += long(station.count[operator])
    return setup_time(line.setups, station.tasks[operator], station.count[operator])


@func
def timed_cycle(line: Ref[Line], station: Ref[Station], operator: int, channel: int) -> Double:
    """The cycle that an operator keeps: up to their last end, and all the way round."""
    cycle = double(station.schedule.clock[channel, operator])
    if has_setups(line.setups) and station.count[operator] > 0:
        first = station.tasks[operator, 0]
        back = time_back(line, station.schedule, operator, first, channel)
        cycle = wp.max(cycle, back - start_of(line, station.schedule, first, channel))
    return cycle


@func
def counts_for_cycle(line: Ref[Line], channel: int) -> bool:
    """Whether a channel is part of the objective `cycle_time`."""
    return channel == 0 or line.given_cycle == double(NO_LIMIT)


@func
def assess_time(line: Ref[Line], station: Ref[Station], operator: int) -> Assessment:
    """The pace, the cycle, and as the violation the work that does not fit in the cycle."""
    tasks = station.tasks[operator]
    count = station.count[operator]
    size = station.crew_size[operator]
    setups = setups_of_operator(line, station, operator)
    found = Assessment()
    for channel in range(channels_of(line)):
        pace = double(0)
        cycle = double(0)
        if line.timed:
            pace = station.schedule.load[operator] + setups
            cycle = timed_cycle(line, station, operator, channel)
        else:
            crew = station.crew[operator]
            paces = crew_pace(line.crews, crew, size, channel, tasks, count, setups)
            pace = paces[0]
            cycle = paces[1]
            found.violation += paces[2] * line.typical_time  # tasks that somebody cannot do
        overload = cycle - cycle_of_channel(line, station, channel)
        found.violation += double(size) * wp.max(overload, double(0))
        if channel == 0:
            found.pace = pace
        if counts_for_cycle(line, channel):
            found.cycle = wp.max(found.cycle, cycle)
    station.effort += long(size * channels_of(line) * (count + 2))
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
    if line.together.group.shape[0] > 0 and not has_teams(line.teams):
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


@routine
def finish(line: Ref[Line], station: Ref[Station]) -> Assessment:
    """Complete the schedule of operators who share a piece, and assess what is nobody's alone."""
    found = Assessment()
    for channel in range(channels_of(line) if has_setups(line.setups) else 0):
        cycle = cycle_of_channel(line, station, channel)
        for _ in range(line.operators):  # one's delay may be passed on to each of the others
            if not delay_first_tasks(line, station.schedule, station.tasks, channel, cycle):
                break
            station.effort += long(3 * station.schedule.size)
    misplaced = int(-room_at(line, station.position))
    for operator in range(line.operators):
        misplaced += int(station.count[operator] > 0)
    misplaced = wp.max(misplaced, 0)
    if has_teams(line.teams):
        nobody = line.operators
        for channel in range(channels_of(line)):
            end = station.schedule.clock[channel, nobody]
            found.violation += wp.max(end - cycle_of_channel(line, station, channel), double(0))
            if counts_for_cycle(line, channel):
                found.cycle = wp.max(found.cycle, end)
        if line.fixed.earliest.shape[0] > 0:
            unattended = station.tasks[nobody]
            count = station.count[nobody]
            misplaced += positions_astray(line.fixed, unattended, count, station.position)
        if line.together.group.shape[0] > 0:
            order = station.schedule.order
            missing = missing_from_teams(
                line.together, order, station.schedule.size, station.schedule.team
            )
            found.unfinished = missing * line.typical_time
        if line.links.start.shape[0] > 1:
            count_groups_of_teams(line, station.schedule, station.tasks, station.count)
    found.violation += double(misplaced) * line.typical_time
    return found
