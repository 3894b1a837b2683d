"""Annealing of a list of tasks, with forward-backward improvement (Li and Willis 1992).

Every station has a crew of some size. A step changes the list a little, or moves an operator to
another station, and then schedules the line backwards and forwards again, which closes gaps. It is
kept or undone by the Metropolis rule, on how late the tasks end. Whenever none is late, the plan is
stored, and the line loses an operator or gets a shorter cycle.
"""

import warp as wp

from jaxalb.core.chance import below, uniform
from jaxalb.core.kernel_types import (
    ArrayOf,
    Double,
    Ints,
    Long,
    Ref,
    double,
    func,
    kernel,
    long,
    routine,
)
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.listing.passes import (
    BACKWARD,
    FORWARD,
    Lister,
    Terms,
    end_of,
    run_forward,
    run_pass,
)
from jaxalb.lines.kernels.task_lists import TaskLists, is_listed_in

_CREW_MOVES = 0.05  # of the steps
_MOST_SHIFTS = 6  # of tasks in the list, in one step
_COOLING_STEP = 0.05  # by which an accepted uphill step lowers the temperature


@routine
def shift_forward(lister: Ref[Lister], order: Ints, before: Ref[TaskLists]) -> None:
    """Move a random task towards the start of a list, but not past one that it must follow."""
    place = int(below(lister.random, order.shape[0]))
    task = int(order[place])
    first = int(place)
    while first > 0 and not is_listed_in(before, task, order[first - 1]):
        first -= 1
    target = first + below(lister.random, place - first)
    for later in range(place, target, -1):
        order[later] = order[later - 1]
    order[target] = task
    lister.profile.effort += long(1 + (place - first) // 2)


@func
def any_staffed_slot(terms: Ref[Terms], lister: Ref[Lister]) -> int:
    """Or the last, if nobody is left."""
    slot = int(below(lister.random, terms.slots))
    for _ in range(terms.slots):
        if lister.crew[slot] == 0:
            slot = (slot + 1) % terms.slots
    return slot


@func
def move_operator(terms: Ref[Terms], lister: Ref[Lister]) -> None:
    giver = any_staffed_slot(terms, lister)
    taker = below(lister.random, terms.slots)
    if lister.crew[giver] > 0 and lister.crew[taker] < terms.room[taker]:
        lister.crew[giver] = lister.crew[giver] - 1
        lister.crew[taker] = lister.crew[taker] + 1


@func
def copy(source: Ints, target: Ints) -> None:
    for index in range(source.shape[0]):
        target[index] = source[index]


@func
def keep(lister: Ref[Lister], lateness: Double) -> None:
    lister.lateness = lateness
    copy(lister.orders[BACKWARD], lister.kept_order)
    copy(lister.limit, lister.kept_limit)
    copy(lister.crew, lister.kept_crew)


@func
def store_and_tighten(line: Ref[Line], terms: Ref[Terms], lister: Ref[Lister]) -> bool:
    """Store the latest pass's plan, and ask for a better one. False if there can be none."""
    latest = int(0)
    for task in range(line.size):
        lister.plan_slot[task] = lister.slot[task]
        lister.plan_start[task] = end_of(lister, task) - terms.demands.time[task]
        latest = wp.max(latest, end_of(lister, task))
    lister.plans += 1
    lister.temperature = double(0)
    if terms.lowers_cycle:
        lister.cycle = latest - 1
        return latest > 0
    idlest = int(0)
    for slot in range(terms.slots):
        is_idler = lister.crew[idlest] == 0 or lister.spare[slot] > lister.spare[idlest]
        if lister.crew[slot] > 0 and is_idler:
            idlest = slot
    if lister.crew[idlest] == 0:
        return False
    lister.crew[idlest] = lister.crew[idlest] - 1
    return True


@func
def try_a_change(line: Ref[Line], terms: Ref[Terms], lister: Ref[Lister], rate: Double) -> None:
    copy(lister.kept_order, lister.orders[BACKWARD])
    copy(lister.kept_limit, lister.limit)
    copy(lister.kept_crew, lister.crew)
    shifts = 1 + below(lister.random, _MOST_SHIFTS)
    shifts_back = below(lister.random, shifts + 1)
    for _ in range(shifts_back):
        shift_forward(lister, lister.orders[BACKWARD], line.successors)
    moves_operator = uniform(lister.random) < _CREW_MOVES
    if moves_operator:
        move_operator(terms, lister)
    run_pass(line, terms, lister, line.successors, BACKWARD)
    for _ in range(shifts - shifts_back):
        shift_forward(lister, lister.orders[FORWARD], line.predecessors)
    lateness = run_forward(line, terms, lister)
    rise = wp.sqrt(lateness) - wp.sqrt(lister.lateness)
    is_kept = rise <= -lister.temperature * double(wp.log(1.0 - uniform(lister.random)))
    if rise > double(0) and not moves_operator:
        if lister.temperature == double(0):
            lister.temperature = rise * rate
        step = rate - double(1) if is_kept else rate
        lister.temperature *= double(1) + double(_COOLING_STEP) * step
    if is_kept:
        keep(lister, lateness)


@kernel
def anneal_list(
    line: Line, terms: Terms, listers: ArrayOf[Lister], seed: int, rate: Double, effort: Long
) -> None:
    """Go on until the effort is spent, and keep about `rate` of the uphill steps.

    With a seed from 0, first begin from the forward list, the crews and the cycle that are set.
    """
    thread = wp.tid()
    lister = listers[thread]
    lister.profile.effort = long(0)
    lister.steps = 0
    if seed >= 0:
        lister.random = wp.rand_init(seed, int(thread))  # type: ignore[arg-type]
        keep(lister, run_forward(line, terms, lister))
    while lister.profile.effort < effort:
        lister.steps += 1
        if lister.lateness > double(0):
            try_a_change(line, terms, lister, rate)
        elif store_and_tighten(line, terms, lister):
            keep(lister, run_forward(line, terms, lister))
        else:
            break
    listers[thread] = lister
