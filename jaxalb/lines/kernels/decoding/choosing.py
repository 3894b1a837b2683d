"""Which ready task the decoder tries next at a station."""

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, routine
from jaxalb.lines.kernels.annealing.roster import END
from jaxalb.lines.kernels.annealing.state import NONE
from jaxalb.lines.kernels.decoding.state import BY_PRIORITY, Decoding, Recipe
from jaxalb.lines.kernels.features.fixed import position_astray
from jaxalb.lines.kernels.features.labels import NO_LABEL
from jaxalb.lines.kernels.features.setups import has_setups, setup_between
from jaxalb.lines.kernels.features.teams import NOBODY, first_of, rest_of, team_size
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.schedule import piece_ready

# What a prompt choice weighs against a typical task's time of waiting
_PRIORITY = 1.0  # the whole range of priorities
_STATION_TO_SPARE = 0.5  # each station up to a task's last
_MOST_TO_SPARE = 4


@func
def begun_group(line: Ref[Line], decoding: Ref[Decoding], task: int) -> int:
    """The task's `together` group, if that has begun at this station, or NO_LABEL."""
    group = NO_LABEL if line.together.group.shape[0] == 0 else line.together.group[task]
    if group == NO_LABEL or decoding.group_at[group] != decoding.walker.station.position:
        return NO_LABEL
    return group


@func
def may_be_tried(line: Ref[Line], decoding: Ref[Decoding], task: int) -> bool:
    slot = decoding.walker.station.position
    if decoding.passed[task] == slot:
        return False
    return line.fixed.earliest.shape[0] == 0 or position_astray(line.fixed, task, slot) == 0


@func
def first_free(line: Ref[Line], decoding: Ref[Decoding], present: int) -> Double:
    """When the first of those present has ended their tasks."""
    soonest = double(wp.inf if line.concurrent and present != NOBODY else 0.0)
    members = int(present if line.concurrent else NOBODY)
    while members != NOBODY:
        soonest = wp.min(soonest, decoding.walker.station.schedule.clock[0, first_of(members)])
        members = rest_of(members)
    return soonest


@func
def delay_of(line: Ref[Line], decoding: Ref[Decoding], task: int, free: Double) -> Double:
    """About how long an operator who is free then would wait, or set up, for a task."""
    if line.concurrent:
        ready = piece_ready(line, decoding.walker.station.schedule, task, 0)
        return wp.max(ready - free, double(0)) if team_size(line.teams, task) > 0 else double(0)
    if has_setups(line.setups) and decoding.last != END:
        return double(setup_between(line.setups, decoding.last, task))
    return double(0)


@routine
def next_ready(line: Ref[Line], recipe: Ref[Recipe], decoding: Ref[Decoding], present: int) -> int:
    """The task's place in `ready`, or NONE."""
    slot = decoding.walker.station.position
    free = first_free(line, decoding, present)
    best = int(NONE)
    least = double(wp.inf)
    for place in range(decoding.ready_count - 1, -1, -1):
        task = decoding.ready[place]
        if not may_be_tried(line, decoding, task):
            continue
        to_spare = wp.min(recipe.deadline[task] - slot, _MOST_TO_SPARE)
        is_urgent = to_spare <= 0 and decoding.rule == BY_PRIORITY
        if is_urgent or begun_group(line, decoding, task) != NO_LABEL:
            return place
        cost = double(0)
        if decoding.rule != BY_PRIORITY:
            priority = double(decoding.string[task]) / double(decoding.string.shape[0])
            cost = delay_of(line, decoding, task, free) / line.typical_time
            cost += double(_STATION_TO_SPARE) * double(to_spare) - double(_PRIORITY) * priority
        if cost < least:
            least = cost
            best = place
    return best
