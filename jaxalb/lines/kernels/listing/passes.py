"""One pass of the serial schedule generation scheme (Kelley 1963), forwards or backwards.

Each task of a list takes the first gap, at the first station, in which it ends in time. At the last
station that it may take it stands however late it ends. A backward pass is the same on the mirror
image of the line, with time counted from each station's end.
"""

import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    IntRows,
    Ints,
    Longs,
    Random,
    Ref,
    double,
    func,
    long,
    routine,
    struct,
)
from jaxalb.lines.kernels.features.fixed import position_astray
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.listing.profile import (
    END,
    Demands,
    Profile,
    clear_profile,
    first_gap,
    first_idle,
    occupy,
)
from jaxalb.lines.kernels.task_lists import TaskLists

FORWARD, BACKWARD = 0, 1
_ANY_END = 2**31 - 1


@struct
class Terms:
    slots: int
    room: Ints  # by slot: the most operators
    last_slot: IntRows  # by way and task: the last that a pass that way may give it
    demands: Demands
    lowers_cycle: bool  # or else the number of operators


@struct
class Lister:
    """One thread's search."""

    cycle: int
    crew: Ints  # by slot: its operators
    profile: Profile
    # Of the latest pass
    limit: Ints  # by slot: when its tasks should have ended
    spare: Longs  # by slot: the operators' time before that limit, less its tasks'
    slot: Ints  # by task
    end: Ints  # by task: the interval that starts as it ends
    tally: Ints  # scratch by interval
    orders: IntRows  # by way: the list of the tasks
    # What the annealing stands on
    kept_order: Ints  # for a backward pass
    kept_limit: Ints
    kept_crew: Ints
    lateness: Double
    temperature: Double
    random: Random
    steps: int  # in this launch
    # The last plan that was in time
    plans: int  # so far
    plan_slot: Ints
    plan_start: Ints


@func
def along(terms: Ref[Terms], way: int, slot: int) -> int:
    """A slot as a pass that way counts it, or the reverse."""
    return slot if way == FORWARD else terms.slots - 1 - slot


@func
def place_task(
    line: Ref[Line],
    terms: Ref[Terms],
    lister: Ref[Lister],
    before: Ref[TaskLists],
    way: int,
    task: int,
) -> None:
    step = int(0)  # the slot, counted along the pass
    earliest = int(along(terms, way, 0))
    for arc in range(before.start[task], before.start[task + 1]):
        other = before.tasks[arc]
        others_step = along(terms, way, lister.slot[other])
        is_later = lister.profile.start[lister.end[other]] > lister.profile.start[earliest]
        if others_step > step or (others_step == step and is_later):
            step = others_step
            earliest = lister.end[other]
    operators = terms.demands.operators[task]
    work = long(terms.demands.time[task]) * long(operators)
    slot = int(along(terms, way, step))
    gap = int(END)
    while gap == END:
        is_last = slot == terms.last_slot[way, task]
        crew = int(lister.crew[slot])
        may_fit = operators <= crew and work <= lister.spare[slot]
        if may_fit and line.fixed.earliest.shape[0] > 0:
            may_fit = position_astray(line.fixed, task, slot) == 0
        if may_fit or is_last:
            if operators > 0 and operators <= crew:
                idle = first_idle(lister.profile, slot, crew)
                if lister.profile.start[idle] > lister.profile.start[earliest]:
                    earliest = idle
            limit = _ANY_END if is_last else lister.limit[slot]
            crew = wp.max(crew, operators)
            gap = first_gap(terms.demands, lister.profile, task, earliest, crew, limit)
        if gap == END:
            step += 1
            slot = along(terms, way, step)
            earliest = slot
    lister.slot[task] = slot
    lister.spare[slot] = lister.spare[slot] - work
    lister.end[task] = occupy(terms.demands, lister.profile, task, gap)


@func
def list_for_the_way_back(
    line: Ref[Line], terms: Ref[Terms], lister: Ref[Lister], way: int
) -> None:
    """The other way's list: the tasks by falling end. Ties are in the reverse of this list."""
    for interval in range(lister.profile.size):
        lister.tally[interval] = 0
    for task in range(line.size):
        lister.tally[lister.end[task]] = lister.tally[lister.end[task]] + 1
    places = int(line.size)
    for step in range(terms.slots):
        interval = int(along(terms, way, step))
        while interval != END:
            ending = lister.tally[interval]
            lister.tally[interval] = places
            places -= ending
            interval = lister.profile.following[interval]
    for index in range(line.size):
        task = lister.orders[way, index]
        place = lister.tally[lister.end[task]] - 1
        lister.tally[lister.end[task]] = place
        lister.orders[1 - way, place] = task


@routine
def run_pass(
    line: Ref[Line], terms: Ref[Terms], lister: Ref[Lister], before: Ref[TaskLists], way: int
) -> None:
    clear_profile(lister.profile, terms.slots)
    for slot in range(terms.slots):
        lister.spare[slot] = long(lister.limit[slot]) * long(lister.crew[slot])
    for index in range(line.size):
        place_task(line, terms, lister, before, way, lister.orders[way, index])
    list_for_the_way_back(line, terms, lister, way)
    lister.profile.effort += long(4 * line.size)


@func
def end_of(lister: Ref[Lister], task: int) -> int:
    return lister.profile.start[lister.end[task]]


@routine
def run_forward(line: Ref[Line], terms: Ref[Terms], lister: Ref[Lister]) -> Double:
    """A forward pass, and its lateness. Each `limit` is then as late as its station's last end."""
    for slot in range(terms.slots):
        lister.limit[slot] = lister.cycle
    run_pass(line, terms, lister, line.predecessors, FORWARD)
    lateness = double(0)
    for task in range(line.size):
        slot = lister.slot[task]
        lister.limit[slot] = wp.max(lister.limit[slot], end_of(lister, task))
        late = double(wp.max(end_of(lister, task) - lister.cycle, 0))
        operators = terms.demands.operators[task]
        if operators > lister.crew[slot]:
            late += double(lister.cycle)
        weight = double(terms.demands.time[task]) * double(wp.max(operators, 1))
        lateness += late * weight
    return lateness
