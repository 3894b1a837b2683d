"""When the tasks of one station start and end, where that is more than a sum of their times.

Tasks are given in the order of work, and each starts as early as it can: when its operators have
ended their last tasks and set up for it, its predecessors here have ended, and its zones are free.
A channel is one set of times: the weighted ones, and under the mix rule `peak` each model's.
"""

from typing import Any

import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    DoubleRows,
    Doubles,
    IntRows,
    Ints,
    Ref,
    double,
    func,
    routine,
    struct,
)
from jaxalb.lines.kernels.features.groups import (
    Groups,
    join_touched,
    touch_groups,
    touched_practice,
)
from jaxalb.lines.kernels.features.learning import learned_time, whole_ticks
from jaxalb.lines.kernels.features.setups import has_setups, setup_between, way_back
from jaxalb.lines.kernels.features.teams import NOBODY, first_of, rest_of
from jaxalb.lines.kernels.features.zones import take_zones, zones_free, zones_named
from jaxalb.lines.kernels.line import Line

NO_TASK = -1


@struct
class Schedule:
    """Unattended tasks count as those of one more operator, after the last."""

    size: int
    order: Ints  # the tasks as they were given
    team: Ints  # by task
    holder: Ints  # by task: its first operator plus 1, or 0 if it is not at this station
    end: DoubleRows  # by channel and task
    clock: DoubleRows  # by channel and operator: the end of the last task
    last: IntRows  # likewise, that task
    load: Doubles  # by operator: the weighted times that the tasks really take
    occupied_until: DoubleRows  # by channel and zone
    blocked_until: DoubleRows
    groups: Groups
    group_count: int


def schedule_fields(line: Line) -> dict[str, Any]:
    """The shapes of a `Schedule`'s arrays. It has none where nothing asks about them."""
    if not line.timed and line.links.start.size <= 1:
        return {}
    size, channels, operators = line.size, line.crews.time.shape[1], line.operators + 1
    return {
        **dict.fromkeys(("order", "team", "holder"), (size,)),
        "end": (channels, size),
        **dict.fromkeys(("clock", "last"), (channels, operators)),
        "load": (operators,),
        **dict.fromkeys(("occupied_until", "blocked_until"), (channels, line.zones.count)),
        "groups": {"parent": (size,), "practice": (channels, size), "touched": (size,)},
    }


@func
def channels_of(line: Ref[Line]) -> int:
    return line.crews.time.shape[1]


@func
def free_zones(schedule: Ref[Schedule], channel: int) -> None:
    for zone in range(schedule.occupied_until.shape[1]):
        schedule.occupied_until[channel, zone] = double(0)
        schedule.blocked_until[channel, zone] = double(0)


@routine
def clear_schedule(schedule: Ref[Schedule]) -> None:
    for index in range(schedule.size):
        schedule.holder[schedule.order[index]] = 0
    for operator in range(schedule.load.shape[0]):
        schedule.load[operator] = double(0)
    for channel in range(schedule.clock.shape[0]):
        free_zones(schedule, channel)
        for operator in range(schedule.load.shape[0]):
            schedule.clock[channel, operator] = double(0)
            schedule.last[channel, operator] = NO_TASK
    schedule.size = 0
    schedule.group_count = 0


@func
def piece_ready(line: Ref[Line], schedule: Ref[Schedule], task: int, channel: int) -> Double:
    """When the task's predecessors at this station have ended, and its zones are free."""
    ready = double(0)
    if line.concurrent:
        for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
            before = line.predecessors.tasks[arc]
            if schedule.holder[before] != 0:
                ready = wp.max(ready, schedule.end[channel, before])
    if line.zones.count > 0 and line.crews.time[0, channel, task] > 0:
        occupied = schedule.occupied_until[channel]
        free = zones_free(line.zones, task, occupied, schedule.blocked_until[channel])
        ready = wp.max(ready, free)
    return ready


@func
def operator_ready(
    line: Ref[Line], schedule: Ref[Schedule], task: int, operator: int, channel: int
) -> Double:
    """When the operator has ended their last task, and set up for this one."""
    ready = double(schedule.clock[channel, operator])
    if has_setups(line.setups) and schedule.last[channel, operator] != NO_TASK:
        ready += double(setup_between(line.setups, schedule.last[channel, operator], task))
    return ready


@func
def earliest_start(
    line: Ref[Line], schedule: Ref[Schedule], task: int, team: int, channel: int
) -> Double:
    start = piece_ready(line, schedule, task, channel)
    members = int(team)
    while members != NOBODY:
        start = wp.max(start, operator_ready(line, schedule, task, first_of(members), channel))
        members = rest_of(members)
    return start


@func
def look_for_groups(line: Ref[Line], schedule: Ref[Schedule], task: int, operator: int) -> None:
    """Prepare `duration` for this task and operator."""
    if line.links.start.shape[0] > 1:
        touch_groups(schedule.groups, line.links, task, schedule.holder, operator + 1)


@func
def duration(line: Ref[Line], schedule: Ref[Schedule], task: int, channel: int) -> Double:
    """The time that the task would take as the next one, before rounding."""
    time = double(line.crews.time[0, channel, task])
    if line.learning.exponent == double(0):
        return time
    return learned_time(line.learning, time, touched_practice(schedule.groups, channel))


@func
def time_task(
    line: Ref[Line], schedule: Ref[Schedule], task: int, channel: int, time: Double
) -> None:
    """Start a task as early as it can in one channel, and take its operators and its zones."""
    team = schedule.team[task]
    end = earliest_start(line, schedule, task, team, channel) + time
    schedule.end[channel, task] = end
    if team == NOBODY:
        nobody = line.operators
        schedule.clock[channel, nobody] = wp.max(schedule.clock[channel, nobody], end)
    members = int(team)
    while members != NOBODY:
        schedule.clock[channel, first_of(members)] = end
        schedule.last[channel, first_of(members)] = task
        members = rest_of(members)
    if line.zones.count > 0 and time > double(0):
        occupied = schedule.occupied_until[channel]
        take_zones(line.zones, task, end, occupied, schedule.blocked_until[channel])


@func
def scheduling_effort(line: Ref[Line], task: int) -> int:
    zones = zones_named(line.zones, task) if line.zones.count > 0 else 0
    return (4 + zones // 2) * channels_of(line)


@routine
def schedule_task(line: Ref[Line], schedule: Ref[Schedule], task: int, team: int) -> None:
    """Make a task the next. Its predecessors at this station must have been given."""
    operator = line.operators if team == NOBODY else first_of(team)
    schedule.team[task] = team
    look_for_groups(line, schedule, task, operator)
    for channel in range(channels_of(line) if line.timed else 0):
        time = duration(line, schedule, task, channel)
        time_task(line, schedule, task, channel, whole_ticks(time))
        if line.learning.exponent != double(0):
            practice = touched_practice(schedule.groups, channel) + time
            schedule.groups.practice[channel, task] = practice
        members = int(team if channel == 0 else NOBODY)
        while members != NOBODY:
            member = first_of(members)
            schedule.load[member] = schedule.load[member] + whole_ticks(time)
            members = rest_of(members)
    join_touched(schedule.groups, task)
    schedule.group_count += 1 - schedule.groups.touched_count
    schedule.holder[task] = operator + 1
    schedule.order[schedule.size] = task
    schedule.size += 1


@func
def start_of(line: Ref[Line], schedule: Ref[Schedule], task: int, channel: int) -> Double:
    """Of a task that learning does not shorten."""
    return schedule.end[channel, task] - double(line.crews.time[0, channel, task])


@func
def time_back(
    line: Ref[Line], schedule: Ref[Schedule], operator: int, first: int, channel: int
) -> Double:
    """When an operator who has tasks is back at the first of them, and set up for it."""
    last = schedule.last[channel, operator]
    return schedule.clock[channel, operator] + double(way_back(line.setups, last, first))


@routine
def delay_first_tasks(
    line: Ref[Line], schedule: Ref[Schedule], tasks: IntRows, channel: int, cycle: Double
) -> bool:
    """Schedule again, if an operator is not back in time for their first task of the next piece.

    That task then starts later on every piece, which helps where its operator waits afterwards.
    Returns whether anything has changed. `tasks` has each operator's tasks.
    """
    is_late = bool(False)
    for operator in range(line.operators):
        if schedule.last[channel, operator] != NO_TASK:
            first = tasks[operator, 0]
            if schedule.clock[channel, operator] > cycle:
                return False  # no later start can mend that
            back = time_back(line, schedule, operator, first, channel)
            is_late = is_late or back - start_of(line, schedule, first, channel) > cycle
    if not is_late:
        return False
    for operator in range(line.operators + 1):
        release = double(0)
        if schedule.last[channel, operator] != NO_TASK:
            back = time_back(line, schedule, operator, tasks[operator, 0], channel)
            release = wp.ceil(wp.max(back - cycle, double(0)))
        schedule.clock[channel, operator] = release
        schedule.last[channel, operator] = NO_TASK
    free_zones(schedule, channel)
    for index in range(schedule.size):
        task = schedule.order[index]
        time_task(line, schedule, task, channel, double(line.crews.time[0, channel, task]))
    return True


@routine
def count_groups_of_teams(
    line: Ref[Line], schedule: Ref[Schedule], tasks: IntRows, count: Ints
) -> None:
    """Count the connected groups again, with a task in a group of each of its operators."""
    schedule.group_count = 0
    for operator in range(line.operators):
        mark = line.operators + 2 + operator  # which is no holder's so far
        for index in range(count[operator]):
            task = tasks[operator, index]
            touch_groups(schedule.groups, line.links, task, schedule.holder, mark)
            join_touched(schedule.groups, task)
            schedule.group_count += 1 - schedule.groups.touched_count
            schedule.holder[task] = mark
