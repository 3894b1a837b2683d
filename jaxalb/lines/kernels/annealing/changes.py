"""Changes to a walker's plan. Each goes into a journal, so that a whole move can be undone."""

import warp as wp

from jaxalb.core.chance import below, uniform
from jaxalb.core.kernel_types import Int2, Ref, func, routine
from jaxalb.lines.kernels.annealing.operators import pick_helpers
from jaxalb.lines.kernels.annealing.roster import END, put, take
from jaxalb.lines.kernels.annealing.state import NONE, Walk, Walker, bench, slot_of
from jaxalb.lines.kernels.features.fixed import position_astray
from jaxalb.lines.kernels.features.setups import added_setup, has_setups
from jaxalb.lines.kernels.features.teams import has_teams
from jaxalb.lines.kernels.line import Line

# An entry of the journal: a task or a person, and where it stood.
_TASK, _PERSON, _PLACE, _AFTER, _TRACK, _SIDE, _HELPERS = 0, 1, 2, 3, 4, 5, 6
JOURNAL_FIELDS = 7
_PREDECESSOR, _SUCCESSOR = 1, 2  # marks
_CHEAPEST_TURN = 0.85  # the chance that a task goes where it adds least to the set-ups


@func
def touch(walker: Ref[Walker], slot: int) -> None:
    """Note that a slot must be assessed again."""
    for index in range(walker.touched_count):
        if walker.touched[index] == slot:
            return
    walker.touched[walker.touched_count] = slot
    walker.touched_count += 1


@func
def window_of(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int) -> Int2:
    """The first and the last track that the task's predecessors and successors leave it."""
    first = int(0)
    last = int(2 * walk.slots - 1 if line.folded else walk.slots - 1)
    for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
        first = wp.max(first, walker.track[line.predecessors.tasks[arc]])
    for arc in range(line.successors.start[task], line.successors.start[task + 1]):
        last = wp.min(last, walker.track[line.successors.tasks[arc]])
    return Int2(first, last)


@func
def is_within(window: Int2, track: int) -> bool:
    return window[0] <= track and track <= window[1]


@func
def mark_neighbours(line: Ref[Line], walker: Ref[Walker], task: int, on: int) -> None:
    for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
        walker.marks[line.predecessors.tasks[arc]] = on * _PREDECESSOR
    for arc in range(line.successors.start[task], line.successors.start[task + 1]):
        walker.marks[line.successors.tasks[arc]] = on * _SUCCESSOR


@routine
def random_turn(line: Ref[Line], walker: Ref[Walker], task: int, slot: int) -> Int2:
    """A task of the slot behind which this one may be done, or END; and 1 if there is any."""
    mark_neighbours(line, walker, task, 1)
    after = int(END)
    choices = int(
        1
    )  # reservoir sampling: the latest of n choices replaces the others one time in n
    is_open = bool(True)
    other = int(walker.tasks.first[slot])
    while other != END:
        mark = walker.marks[other]
        if mark == _PREDECESSOR:
            choices = 1 if is_open else 0
            after = other
        elif mark == _SUCCESSOR:
            is_open = False
        elif is_open and other != task:
            choices += 1
            if below(walker.random, choices) == 0:
                after = other
        other = walker.tasks.following[other]
    mark_neighbours(line, walker, task, 0)
    return Int2(after, wp.min(choices, 1))


@routine
def cheapest_turn(line: Ref[Line], walker: Ref[Walker], task: int, slot: int) -> Int2:
    """The same, for the turn that adds least to the set-ups of the slot's one operator."""
    mark_neighbours(line, walker, task, 1)
    others = walker.station.tasks[0]  # as scratch: a station is filled anew for each assessment
    count = int(0)
    first_turn = int(0)
    last_turn = int(line.size)
    other = int(walker.tasks.first[slot])
    while other != END:
        if other != task:
            if walker.marks[other] == _SUCCESSOR:
                last_turn = wp.min(last_turn, count)
            others[count] = other
            count += 1
            if walker.marks[other] == _PREDECESSOR:
                first_turn = count
        other = walker.tasks.following[other]
    mark_neighbours(line, walker, task, 0)
    best = Int2(END, 0)
    least = int(0)
    for turn in range(first_turn, wp.min(last_turn, count) + 1):
        added = added_setup(line.setups, others, count, task, turn)
        if best[1] == 0 or added < least:
            least = added
            best = Int2(END if turn == 0 else others[turn - 1], 1)
    return best


@routine
def set_task(
    walk: Ref[Walk], walker: Ref[Walker], task: int, track: int, side: int, after: int
) -> None:
    entry = walker.journal[walker.changes]
    walker.changes += 1
    entry[_TASK] = task
    entry[_PLACE] = walker.tasks.place[task]
    entry[_AFTER] = walker.tasks.preceding[task]
    entry[_TRACK] = walker.track[task]
    entry[_SIDE] = walker.side[task]
    if walker.helpers.shape[0] > 0:
        entry[_HELPERS] = walker.helpers[task]
    touch(walker, slot_of(walk, track))
    touch(walker, walker.tasks.place[task])
    take(walker.tasks, task)
    put(walker.tasks, task, slot_of(walk, track), after)
    walker.track[task] = track
    walker.side[task] = side


@func
def move_task(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int, track: int, side: int
) -> bool:
    """Where the order matters, the task takes a random turn. False if precedence leaves it none."""
    if line.room.shape[0] > 0 and line.fixed.earliest.shape[0] > 0:
        if position_astray(line.fixed, task, track) > 0:  # a listed station lacks what it needs
            return False
    after = int(END)
    if line.ordered:
        turn = Int2()
        if has_setups(line.setups) and not line.timed and uniform(walker.random) < _CHEAPEST_TURN:
            turn = cheapest_turn(line, walker, task, slot_of(walk, track))
        else:
            turn = random_turn(line, walker, task, slot_of(walk, track))
        if turn[1] == 0:
            return False
        after = turn[0]
    set_task(walk, walker, task, track, side, after)
    if has_teams(line.teams):
        walker.helpers[task] = pick_helpers(line, walker, task, track, side)
    return True


@routine
def move_person(line: Ref[Line], walker: Ref[Walker], person: int, post: int) -> None:
    entry = walker.journal[walker.changes]
    walker.changes += 1
    old = walker.people.place[person]
    entry[_TASK] = NONE
    entry[_PERSON] = person
    entry[_PLACE] = old
    entry[_AFTER] = walker.people.preceding[person]
    if post != bench(walker):
        touch(walker, post // line.operators)
    if old != bench(walker):
        touch(walker, old // line.operators)
    take(walker.people, person)
    put(walker.people, person, post, END)


@routine
def keeps_precedence(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> bool:
    """Whether every task that the move has changed stands within its window."""
    for index in range(walker.changes):
        task = walker.journal[index, _TASK]
        if task != NONE and not is_within(window_of(line, walk, walker, task), walker.track[task]):
            return False
    return True


@func
def undo(walker: Ref[Walker]) -> None:
    while walker.changes > 0:
        walker.changes -= 1
        entry = walker.journal[walker.changes]
        task = entry[_TASK]
        if task == NONE:
            take(walker.people, entry[_PERSON])
            put(walker.people, entry[_PERSON], entry[_PLACE], entry[_AFTER])
        else:
            take(walker.tasks, task)
            put(walker.tasks, task, entry[_PLACE], entry[_AFTER])
            walker.track[task] = entry[_TRACK]
            walker.side[task] = entry[_SIDE]
            if walker.helpers.shape[0] > 0:
                walker.helpers[task] = entry[_HELPERS]
