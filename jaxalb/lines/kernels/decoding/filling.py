"""Builds a string's plan at one cycle time, station by station along the flow.

The ready task with the highest priority opens a station and chooses its people. Ready tasks then
join by their priority, each with the operators who can start it first. Those that have no later
station, and the rest of a `together` group, go first. What must stand here and does not fit stands
here all the same, so every string has a plan, and its violation says how far that is from valid.
choosing.py has a second order of the tasks, for strings whose own leaves some without a place.
"""

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, routine
from jaxalb.lines.kernels.annealing.roster import END, empty, put
from jaxalb.lines.kernels.annealing.state import NONE, Walk, bench
from jaxalb.lines.kernels.decoding.choosing import begun_group, next_ready
from jaxalb.lines.kernels.decoding.crews import (
    hire_crew,
    operators_for,
    post,
    release_spare_workers,
)
from jaxalb.lines.kernels.decoding.state import Decoding, Recipe
from jaxalb.lines.kernels.features.labels import NO_LABEL
from jaxalb.lines.kernels.features.teams import NOBODY, alone, first_of, rest_of, team_size
from jaxalb.lines.kernels.fitting import time_lost, with_helpers
from jaxalb.lines.kernels.line import Line, is_multi_manned, may_take_side, room_at
from jaxalb.lines.kernels.schedule import earliest_start
from jaxalb.lines.kernels.station import (
    add_for_team,
    add_task,
    assess,
    clear,
    list_task,
    unlist_task,
)

_NO_TEAM = -1


@func
def make_ready(decoding: Ref[Decoding], task: int) -> None:
    place = int(decoding.ready_count)
    while place > 0 and decoding.string[decoding.ready[place - 1]] > decoding.string[task]:
        decoding.ready[place] = decoding.ready[place - 1]
        place -= 1
    decoding.ready[place] = task
    decoding.ready_count += 1


@func
def begin(line: Ref[Line], decoding: Ref[Decoding]) -> None:
    empty(decoding.walker.tasks)
    empty(decoding.walker.people)
    for person in range(decoding.walker.people.place.shape[0]):
        put(decoding.walker.people, person, bench(decoding.walker), END)
    for group in range(decoding.group_at.shape[0]):
        decoding.group_at[group] = NONE
    decoding.ready_count = 0
    for task in range(line.size):
        decoding.passed[task] = NONE
        decoding.waiting[task] = line.predecessors.start[task + 1] - line.predecessors.start[task]
        if decoding.waiting[task] == 0:
            make_ready(decoding, task)
    decoding.placed = 0
    decoding.workers = 0
    decoding.stations = 0
    decoding.forced = 0


@routine
def quickest_team(
    line: Ref[Line], decoding: Ref[Decoding], task: int, present: int, must_fit: bool
) -> int:
    """Those of the present who can start a task first, and of such, who lose least time by it."""
    size = team_size(line.teams, task)
    leads = int(present)
    if size > int(wp.bit_count(present)):
        return _NO_TEAM
    group = begun_group(line, decoding, task)
    if group != NO_LABEL and decoding.group_team[group] & present != NOBODY:
        leads = decoding.group_team[group] & present
    best = int(_NO_TEAM)
    soonest = double(wp.inf)
    least_lost = double(wp.inf)
    while leads != NOBODY:
        lead = first_of(leads)
        leads = rest_of(leads)
        if size != 1 or may_take_side(line, task, lead):
            team = with_helpers(line, decoding.walker.station, task, lead, present)
            lost = time_lost(line, decoding.walker.station, task, team) if must_fit else double(0)
            start = earliest_start(line, decoding.walker.station.schedule, task, team, 0)
            is_better = start < soonest or (start == soonest and lost < least_lost)
            if is_better and lost < double(wp.inf):
                best = team
                soonest = start
                least_lost = lost
    return best


@func
def team_that_fits(line: Ref[Line], decoding: Ref[Decoding], task: int, present: int) -> int:
    if line.concurrent:
        return quickest_team(line, decoding, task, present, True)
    list_task(decoding.walker.station, task, 0)
    found = assess(line, decoding.walker.station, 0)
    unlist_task(decoding.walker.station, 0)
    return alone(0) if found.violation == double(0) else _NO_TEAM


@routine
def place_ready(line: Ref[Line], decoding: Ref[Decoding], place: int, team: int) -> None:
    task = int(decoding.ready[place])
    slot = decoding.walker.station.position
    decoding.ready_count -= 1
    for later in range(place, decoding.ready_count):
        decoding.ready[later] = decoding.ready[later + 1]
    for arc in range(line.successors.start[task], line.successors.start[task + 1]):
        other = line.successors.tasks[arc]
        decoding.waiting[other] = decoding.waiting[other] - 1
        if decoding.waiting[other] == 0:
            make_ready(decoding, other)
    if line.concurrent:
        add_for_team(line, decoding.walker.station, task, team)
    else:
        add_task(line, decoding.walker.station, task, 0)
    put(decoding.walker.tasks, task, slot, decoding.last)
    decoding.last = task
    decoding.placed += 1
    decoding.walker.track[task] = slot
    decoding.walker.side[task] = 0 if team == NOBODY else first_of(team)
    if decoding.walker.helpers.shape[0] > 0:
        decoding.walker.helpers[task] = rest_of(team)
    if line.together.group.shape[0] > 0 and line.together.group[task] != NO_LABEL:
        group = line.together.group[task]
        if decoding.group_at[group] != slot:
            decoding.group_at[group] = slot
            decoding.group_team[group] = ~NOBODY
        if team != NOBODY:
            decoding.group_team[group] = decoding.group_team[group] & team


@routine
def force(line: Ref[Line], decoding: Ref[Decoding], place: int, present: int) -> None:
    """Place a task although it does not fit."""
    task = decoding.ready[place]
    team = int(alone(0))
    if line.concurrent:
        team = quickest_team(line, decoding, task, present, False)
        if team == _NO_TEAM and line.side.shape[0] > 0 and team_size(line.teams, task) == 1:
            team = alone(0 if may_take_side(line, task, 0) else 1)
        elif team == _NO_TEAM:
            team = alone(team_size(line.teams, task)) - 1
    decoding.forced += 1
    place_ready(line, decoding, place, team)


@func
def is_kept_for_later(line: Ref[Line], recipe: Ref[Recipe], decoding: Ref[Decoding]) -> bool:
    """Whether the tasks that are left are just enough for the stations that must yet open."""
    to_open = recipe.least_stations - decoding.stations - 1
    return decoding.last != END and line.size - decoding.placed <= to_open


@func
def fill(line: Ref[Line], recipe: Ref[Recipe], decoding: Ref[Decoding], opener: int) -> int:
    """Add tasks to the station until none fits. Returns who is present."""
    slot = decoding.walker.station.position
    room = wp.max(wp.min(room_at(line, slot), recipe.most_workers - decoding.workers), 1)
    present = int(alone(0))
    if line.concurrent:
        present = operators_for(line, recipe, decoding, opener, room)
    else:
        hire_crew(line, recipe, decoding, opener)
    place = int(next_ready(line, recipe, decoding, present))
    while place != NONE and not is_kept_for_later(line, recipe, decoding):
        task = int(decoding.ready[place])
        is_due = recipe.deadline[task] <= slot
        team = int(team_that_fits(line, decoding, task, present))
        if team == _NO_TEAM and is_multi_manned(line):  # more may come if it cannot do without
            wanted = room if is_due else wp.min(team_size(line.teams, task), room)
            if alone(wanted) - 1 > present:
                team = team_that_fits(line, decoding, task, alone(wanted) - 1)
        if team != _NO_TEAM:
            present = present | team
            place_ready(line, decoding, place, team)
        elif is_due:
            force(line, decoding, place, present)
        elif recipe.fills or decoding.last == END:
            decoding.passed[task] = slot
        else:
            break
        place = next_ready(line, recipe, decoding, present)
    return present


@func
def operators_at_work(line: Ref[Line], decoding: Ref[Decoding]) -> int:
    """Those of the station who have tasks, and are not yet counted among the workers."""
    count = int(0)
    for operator in range(line.operators if line.concurrent else 0):
        count += int(decoding.walker.station.count[operator] > 0)
    return count


@func
def close(line: Ref[Line], decoding: Ref[Decoding]) -> None:
    decoding.stations += int(decoding.last != END)
    for operator in range(line.operators if line.concurrent else 0):
        person = int(decoding.walker.people.first[bench(decoding.walker)])
        if decoding.walker.station.count[operator] > 0 and person != END:
            post(decoding, person, decoding.walker.station.position * line.operators + operator)


@routine
def build(
    line: Ref[Line], recipe: Ref[Recipe], walk: Ref[Walk], decoding: Ref[Decoding], cycle: Double
) -> int:
    """Returns the number of slots that the plan stands on."""
    begin(line, decoding)
    decoding.walker.station.cycle = cycle
    decoding.walker.station.column_limits = walk.column_limits
    is_listed = line.room.shape[0] > 0
    slot = int(0)
    while decoding.placed < line.size:
        clear(decoding.walker.station)
        decoding.walker.station.position = slot
        decoding.last = END
        for operator in range(line.operators):
            decoding.walker.station.crew_size[operator] = int(line.concurrent)
        top = decoding.ready_count - 1
        first = next_ready(line, recipe, decoding, NOBODY)
        present = fill(line, recipe, decoding, decoding.ready[top if first == NONE else first])
        if decoding.last == END and not is_listed:  # no position is empty
            force(line, decoding, top if first == NONE else first, present)
        if not line.concurrent:
            release_spare_workers(line, decoding)
        workers = decoding.workers + operators_at_work(line, decoding)
        if slot == walk.slots - 1 or workers >= recipe.most_workers:
            while decoding.placed < line.size:
                force(line, decoding, decoding.ready_count - 1, present)
        close(line, decoding)
        slot += 1
    return walk.slots if is_listed else slot
