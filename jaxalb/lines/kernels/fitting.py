"""Whether a task fits as the next one at a timed station, and which operators should do it.

The beam's sampling and the decoder both fill stations by these.
"""

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, long, routine
from jaxalb.lines.kernels.features.fixed import position_astray
from jaxalb.lines.kernels.features.learning import whole_ticks
from jaxalb.lines.kernels.features.setups import has_setups, way_back
from jaxalb.lines.kernels.features.teams import NOBODY, alone, first_of, rest_of, team_size
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.schedule import (
    channels_of,
    duration,
    earliest_start,
    look_for_groups,
    operator_ready,
    scheduling_effort,
    start_of,
)
from jaxalb.lines.kernels.station import (
    Assessment,
    Station,
    assess_rules,
    cycle_of_channel,
    list_task,
    unlist_task,
)


@func
def with_helpers(
    line: Ref[Line], station: Ref[Station], task: int, operator: int, present: int
) -> int:
    """An operator, with as many others of those present as the task needs: the first to be free."""
    if team_size(line.teams, task) == 0:
        return NOBODY
    team = int(alone(operator))
    for _ in range(1, team_size(line.teams, task)):
        helper = int(NOBODY)
        soonest = double(wp.inf)
        others = int(present & ~team)
        while others != NOBODY:
            ready = operator_ready(line, station.schedule, task, first_of(others), 0)
            if ready < soonest:
                soonest = ready
                helper = alone(first_of(others))
            others = rest_of(others)
        team = team | helper
    return team


@func
def is_back_in_time(
    line: Ref[Line], station: Ref[Station], task: int, operator: int, channel: int, end: Double
) -> bool:
    """Whether an operator who ends the task then is back at their first one when it is due."""
    first = int(task)
    due = end - double(line.crews.time[0, channel, task])
    if station.count[operator] > 0:
        first = station.tasks[operator, 0]
        due = start_of(line, station.schedule, first, channel)
    back = end + double(way_back(line.setups, task, first))
    return back <= due + cycle_of_channel(line, station, channel)


@func
def breaks_a_rule(line: Ref[Line], station: Ref[Station], task: int, team: int) -> bool:
    if team == NOBODY and line.fixed.earliest.shape[0] > 0:
        return position_astray(line.fixed, task, station.position) > 0
    found = Assessment()
    members = int(team)
    while members != NOBODY:
        list_task(station, task, first_of(members))
        assess_rules(line, station, first_of(members), found)
        unlist_task(station, first_of(members))
        members = rest_of(members)
    return found.violation > double(0)


@routine
def time_lost(line: Ref[Line], station: Ref[Station], task: int, team: int) -> Double:
    """What the team would wait and set up for the task, less what learning saves on it.

    It is infinite if the task would end too late or break a rule.
    """
    if team != NOBODY:
        look_for_groups(line, station.schedule, task, first_of(team))
    lost = double(0)
    station.effort += long(3 * scheduling_effort(line, task) // 4)
    for channel in range(channels_of(line)):
        start = earliest_start(line, station.schedule, task, team, channel)
        end = start + whole_ticks(duration(line, station.schedule, task, channel))
        if end > cycle_of_channel(line, station, channel):
            return double(wp.inf)
        members = int(team)
        while members != NOBODY:
            operator = first_of(members)
            if has_setups(line.setups):
                if not is_back_in_time(line, station, task, operator, channel, end):
                    return double(wp.inf)
            if channel == 0:
                lost += end - station.schedule.clock[0, operator] - double(line.time[task])
            members = rest_of(members)
    if line.ruled and breaks_a_rule(line, station, task, team):
        return double(wp.inf)
    return lost
