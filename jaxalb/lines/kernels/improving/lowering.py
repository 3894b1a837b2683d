"""Lowers a count or the cycle of many plans by `auto`'s annealing, with one thread for each plan.

A trial takes a position or a worker from the best plan so far, or shortens its cycle, and then the
annealing repairs what that breaks (../annealing/walk.py). A plan that is not valid is first
repaired as it stands.
"""

import warp as wp

from jaxalb.core.chance import below, uniform
from jaxalb.core.kernel_types import (
    ArrayOf,
    Double,
    IntBlocks,
    IntRows,
    Ints,
    Long,
    Ref,
    double,
    func,
    kernel,
    long,
    routine,
    struct,
)
from jaxalb.lines.kernels.annealing.changes import undo
from jaxalb.lines.kernels.annealing.front import longest_cycle, store_plan
from jaxalb.lines.kernels.annealing.moves import make_move
from jaxalb.lines.kernels.annealing.roster import END, put, take
from jaxalb.lines.kernels.annealing.screening import PASSED, TOO_STRAINED
from jaxalb.lines.kernels.annealing.state import PACES, WORKSTATIONS, Walk, Walker, bench
from jaxalb.lines.kernels.annealing.walk import is_valid, judge_move, set_plan, tally_plan, tuned
from jaxalb.lines.kernels.line import Line

FEWER_POSITIONS, FEWER_WORKERS, SHORTER_CYCLE = 0, 1, 2
# The shares of uphill moves that are accepted as a trial begins and ends
_FIRST_RATE = 0.02
_LAST_RATE = 0.002
# The temperature of violations, in typical times
_FIRST_TEMPERATURE = 0.1
_COLDEST = 1e-7
_HOTTEST = 1.0
_MOVE_EFFORT = 8
_LONG_TRIALS = 2  # that share an aim's effort, since a trial that succeeds ends early
_FIRST_STRIDE = 0.02  # of the cycle
_LIGHT_BIAS = 4  # what is taken away is the lightest of so many, drawn at random


@struct
class Population:
    """By row. Each walker's best plan is written to the first row of its `front`."""

    plans: IntBlocks
    posts: IntRows
    slots: Ints  # 0 for a plan that is to be left alone; afterwards, those of the best plan
    people: Ints  # how many of its `posts` count
    seeds: Ints
    moves: Ints  # that have been tried


@routine
def repair(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], effort: Long) -> bool:
    """Walk until the plan is valid, which is then stored, or until the effort is spent."""
    tally_plan(line, walk, walker)
    began = long(walker.station.effort)
    walker.rule_temperature = double(_FIRST_TEMPERATURE) * line.typical_time
    while walker.station.effort - began < effort and not is_valid(walker):
        progress = float(walker.station.effort - began) / float(effort)
        rate = double(wp.lerp(_FIRST_RATE, _LAST_RATE, progress))
        walker.station.effort += long(_MOVE_EFFORT)
        walker.moves += 1
        walker.threshold = -double(wp.log(1.0 - uniform(walker.random)))
        walker.verdict = PASSED
        if not (make_move(line, walk, walker) and judge_move(line, walk, walker, rate)):
            undo(walker)
        if walker.verdict == TOO_STRAINED:
            walker.rule_temperature = tuned(walker.rule_temperature, rate, False)
        share = walker.rule_temperature / line.typical_time
        share = wp.clamp(share, double(_COLDEST), double(_HOTTEST))
        walker.rule_temperature = share * line.typical_time
    if is_valid(walker):
        store_plan(line, walk, walker, 0)
    return is_valid(walker)


@func
def load_of(walk: Ref[Walk], walker: Ref[Walker], slot: int) -> Double:
    """The paces of a slot's workstations together."""
    return walker.tallies[slot][PACES] + walk.usual_pace * walker.tallies[slot][WORKSTATIONS]


@func
def copy_of(walk: Walk) -> Walk:
    return walk


@func
def send(walker: Ref[Walker], person: int, post: int) -> None:
    take(walker.people, person)
    put(walker.people, person, post, END)


@routine
def merge_two_slots(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> None:
    """A slot's tasks join those of the slot before it, with its people as far as there is room."""
    gone = int(0)
    least = double(0)
    for draw in range(_LIGHT_BIAS + walk.slots // _LIGHT_BIAS):
        slot = 1 + below(walker.random, walk.slots - 1)
        load = load_of(walk, walker, slot - 1) + load_of(walk, walker, slot)
        if draw == 0 or load < least:
            gone = slot
            least = load
    for slot in range(gone, walk.slots):
        last = int(walker.tasks.first[slot - 1])
        while last != END and walker.tasks.following[last] != END:
            last = walker.tasks.following[last]
        while walker.tasks.first[slot] != END:
            task = int(walker.tasks.first[slot])
            take(walker.tasks, task)
            put(walker.tasks, task, slot - 1, last)
            last = task
        for post in range(slot * line.operators, (slot + 1) * line.operators):
            while walker.people.first[post] != END:
                has_room = walker.people.count[post - line.operators] < line.crews.most
                new_post = post - line.operators if has_room else bench(walker)
                send(walker, int(walker.people.first[post]), new_post)
    for task in range(line.size):
        slot = walker.tasks.place[task]
        is_back = walker.track[task] >= walk.slots
        walker.track[task] = 2 * walk.slots - 3 - slot if is_back else slot
    walk.slots -= 1


@routine
def bench_a_worker(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> None:
    chosen = int(END)
    least = double(0)
    for _ in range(_LIGHT_BIAS + walk.slots // _LIGHT_BIAS):
        person = below(walker.random, walker.people.place.shape[0])
        post = walker.people.place[person]
        if post != bench(walker):
            load = load_of(walk, walker, post // line.operators)
            if chosen == END or load < least:
                chosen = person
                least = load
    if chosen != END:
        send(walker, chosen, bench(walker))


@routine
def take_up_best(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> None:
    """Stand on the stored plan, with all who have no work there on the bench."""
    people = walker.people.place.shape[0]
    set_plan(walk, walker, walker.front.plans[0], walker.front.posts[0, :people])
    for person in range(people):
        post = walker.people.place[person]
        if post != bench(walker) and walker.tasks.count[post // line.operators] == 0:
            send(walker, person, bench(walker))
    tally_plan(line, walk, walker)


@routine
def lower(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], aim: int, is_first: bool, effort: Long
) -> None:
    """Trials of one aim. Only the first aim may put more people to work."""
    end = walker.station.effort + effort
    people = walker.people.place.shape[0]
    stride = double(_FIRST_STRIDE)
    while walker.station.effort < end:
        take_up_best(line, walk, walker)
        trial = copy_of(walk)
        if aim == FEWER_WORKERS or not is_first:
            trial.least_benched = walker.people.count[bench(walker)]
        if aim == SHORTER_CYCLE:
            walk.cycle = longest_cycle(walk, walker)
            trial.cycle = wp.ceil(walk.cycle * (double(1) - stride)) - double(1)
        elif aim == FEWER_WORKERS:
            if trial.least_benched >= people - 1:
                return
            bench_a_worker(line, walk, walker)
            trial.least_benched = walker.people.count[bench(walker)]
        elif walk.slots > 1:
            merge_two_slots(line, trial, walker)
        else:
            return
        left = wp.min(effort // long(_LONG_TRIALS), end - walker.station.effort)
        if repair(line, trial, walker, left):
            walk.slots = trial.slots
            walk.cycle = trial.cycle
        else:
            stride /= double(4)


@kernel
def lower_plans(
    line: Line, terms: Walk, walkers: ArrayOf[Walker], rows: Population, aims: Ints, effort: Long
) -> None:
    row = wp.tid()
    if rows.slots[row] == 0:
        return
    walker = walkers[row]
    walker.random = wp.rand_init(rows.seeds[row])
    walker.people.place = walker.people.place[: rows.people[row]]
    walk = copy_of(terms)
    walk.slots = rows.slots[row]
    set_plan(walk, walker, rows.plans[row], rows.posts[row, : rows.people[row]])
    store_plan(line, walk, walker, 0)
    if repair(line, walk, walker, effort):
        for index in range(aims.shape[0]):
            lower(line, walk, walker, aims[index], index == 0, effort // long(aims.shape[0]))
    rows.slots[row] = walk.slots
    rows.moves[row] = walker.moves
