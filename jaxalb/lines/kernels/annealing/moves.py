"""The neighbourhood: random moves of tasks, of people and of whole stations.

Each move changes the plan through its journal, and returns False if it cannot be made. All keep
precedence, the tasks' sides and the largest crew. Any other rule may be broken, at its price.
"""

import warp as wp

from jaxalb.core.chance import below, uniform
from jaxalb.core.kernel_types import Int2, Ref, func, routine
from jaxalb.lines.kernels.annealing.changes import (
    is_within,
    keeps_precedence,
    move_person,
    move_task,
    set_task,
    window_of,
)
from jaxalb.lines.kernels.annealing.operators import pick_operator, present_at
from jaxalb.lines.kernels.annealing.roster import END, item_at
from jaxalb.lines.kernels.annealing.screening import PASSED, screen
from jaxalb.lines.kernels.annealing.state import (
    NONE,
    Walk,
    Walker,
    bench,
    slot_of,
)
from jaxalb.lines.kernels.annealing.today import (
    any_task_away,
    anybody_away,
    home_of,
    home_post,
    is_at_home,
    rebalances,
)
from jaxalb.lines.kernels.features.labels import NO_LABEL
from jaxalb.lines.kernels.features.teams import NOBODY, team_size
from jaxalb.lines.kernels.line import EITHER_SIDE, Line, is_multi_manned, leg_of

_NEAR = 2  # slots either way
_NEAR_SHARE = 0.5  # of the destinations; the others are anywhere in a task's window
_HOME_SHARE = 0.4  # in a rebalancing, the chance that a task that has moved goes back
_TODAYS_SIDE = 0.6  # the chance that a task at its own station takes its own side or operator
_WITH_GROUP = 0.9  # the chance that a task takes its `together` group along
# The chances that a task of the destination comes back, and that a second one does.
_SWAP, _SECOND_SWAP = 0.6, 0.2
# The chances of where a worker who goes with a task comes from; otherwise from anywhere.
_FROM_OWN_CREW = 0.4
_FROM_THE_BENCH = 0.3
_JOINS = 0.25  # the chance that a named person joins a crew with room, and replaces nobody
_JOINS_AGAIN = 0.6  # the same for somebody who is reassigned already
_WITH_TASK = 0.5  # the chance that a worker who changes places takes a task along


@func
def pick_task(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> int:
    if walk.revisits > 0.0 and uniform(walker.random) < walk.revisits:
        away = any_task_away(line, walk, walker)
        if away != NONE:
            return away
    if walker.faulty_count > 0 and uniform(walker.random) < walk.focus:
        slot = walker.faulty[below(walker.random, walker.faulty_count)]
        return item_at(walker.tasks, slot, below(walker.random, walker.tasks.count[slot]))
    return below(walker.random, line.size)


@func
def track_at(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int, slot: int) -> int:
    """A track at the slot that is within the task's window, or NONE."""
    window = window_of(line, walk, walker, task)
    back = 2 * walk.slots - 1 - slot
    if not is_within(window, back):
        return slot if is_within(window, slot) else NONE
    return slot if is_within(window, slot) and below(walker.random, 2) == 0 else back


@routine
def pick_track(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int) -> int:
    """A track within the task's window. It is another than its own, unless that may differ too."""
    window = window_of(line, walk, walker, task)
    own = walker.track[task]
    chance = uniform(walker.random)
    if rebalances(walk) and chance < _HOME_SHARE and not is_at_home(line, walk, walker, task):
        home = home_of(walk, walk.today.position[task])
        home = NONE if home == NONE else track_at(line, walk, walker, task, home)
        if home != NONE:
            return home
    if chance > 1.0 - _NEAR_SHARE:
        window = Int2(wp.max(window[0], own - _NEAR), wp.min(window[1], own + _NEAR))
    if line.ordered or window[0] == window[1]:
        return window[0] + below(walker.random, window[1] - window[0] + 1)
    track = window[0] + below(walker.random, window[1] - window[0])
    return track + 1 if track >= own else track


@func
def pick_side(line: Ref[Line], walker: Ref[Walker], task: int, track: int, wanted: int) -> int:
    """The wanted side or operator, or any if that is NONE, as far as the task may choose."""
    if is_multi_manned(line):
        return pick_operator(line, walker, track) if wanted == NONE else wanted
    if line.side.shape[0] == 0:
        return 0
    if line.side[task] != EITHER_SIDE:
        return line.side[task]
    return below(walker.random, 2) if wanted == NONE else wanted


@routine
def carry(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int, track: int, side: int
) -> bool:
    """Move a task, and mostly its `together` group with it."""
    group = NO_LABEL if line.together.group.shape[0] == 0 else line.together.group[task]
    if group == NO_LABEL or uniform(walker.random) > _WITH_GROUP:
        return move_task(line, walk, walker, task, track, side)
    was_at_back = walker.track[task] >= walk.slots
    for index in range(line.together.members.start[group], line.together.members.start[group + 1]):
        member = line.together.members.tasks[index]
        same_leg = (walker.track[member] >= walk.slots) == was_at_back
        own_track = track if same_leg else 2 * walk.slots - 1 - track
        if not move_task(
            line, walk, walker, member, own_track, pick_side(line, walker, member, own_track, side)
        ):
            return False
    return keeps_precedence(line, walk, walker)


@func
def random_task(walker: Ref[Walker], slot: int) -> int:
    count = walker.tasks.count[slot]
    return NONE if count == 0 else item_at(walker.tasks, slot, below(walker.random, count))


@routine
def send_back(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int, slot: int, side: int
) -> bool:
    """Move a task, unless it is NONE, to a slot and if it may to a side."""
    if task == NONE:
        return True
    track = track_at(line, walk, walker, task, slot)
    return track != NONE and carry(
        line, walk, walker, task, track, pick_side(line, walker, task, track, side)
    )


@func
def post_for(line: Ref[Line], walk: Ref[Walk], task: int, track: int, side: int) -> int:
    """The workstation that is the task's own on a track and side."""
    operator = side if line.lines == 1 else leg_of(line, task, track >= walk.slots)
    return slot_of(walk, track) * line.operators + operator


@func
def needs_a_worker(line: Ref[Line], walker: Ref[Walker], task: int, slot: int, side: int) -> bool:
    """Whether a task that goes to this place must bring somebody to do it."""
    if team_size(line.teams, task) == 0:
        return False
    if is_multi_manned(line):
        return walker.people.count[slot * line.operators + side] == 0
    return present_at(line, walker, slot) == NOBODY


@func
def random_member(walker: Ref[Walker], post: int) -> int:
    count = walker.people.count[post]
    return NONE if count == 0 else item_at(walker.people, post, below(walker.random, count))


@routine
def worker_and_task(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int, track: int, side: int
) -> bool:
    """A task goes to another workstation with a worker: one of its own crew, or anybody."""
    post = post_for(line, walk, task, track, side)
    person = int(NONE)
    chance = uniform(walker.random)
    if chance < _FROM_OWN_CREW:
        own = post_for(line, walk, task, walker.track[task], walker.side[task])
        person = random_member(walker, own)
    elif chance < _FROM_OWN_CREW + _FROM_THE_BENCH:
        person = random_member(walker, bench(walker))
    if person == NONE:
        person = below(walker.random, walker.people.place.shape[0])
    if walker.people.count[post] >= line.crews.most or walker.people.place[person] == post:
        return False
    move_person(line, walker, person, post)
    return carry(line, walk, walker, task, track, side)


@func
def shift_or_swap(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int) -> bool:
    """A task goes to another place, and up to two tasks from there come back."""
    origin = walker.tasks.place[task]
    old_side = walker.side[task]
    track = pick_track(line, walk, walker, task)
    slot = slot_of(walk, track)
    wanted = int(NONE)
    if rebalances(walk) and slot == home_of(walk, walk.today.position[task]):
        if walk.today.side[task] < line.operators and uniform(walker.random) < _TODAYS_SIDE:
            wanted = walk.today.side[task]
    side = pick_side(line, walker, task, track, wanted)
    if track == walker.track[task] and not line.ordered:
        return False
    if needs_a_worker(line, walker, task, slot, side):
        return worker_and_task(line, walk, walker, task, track, side)
    chance = uniform(walker.random)
    if slot == origin and side == old_side:
        chance = 1.0  # there is nowhere to come back to
    back = Int2(NONE, NONE)
    if chance < _SWAP:
        back[0] = random_task(walker, slot)
        if is_multi_manned(line) and back[0] != NONE and team_size(line.teams, back[0]) > 0:
            side = walker.side[back[0]]
    if chance < _SECOND_SWAP:
        back[1] = random_task(walker, slot)
        if back[1] == back[0]:
            back[1] = NONE
    walker.verdict = screen(line, walk, walker, task, slot, back)
    if walker.verdict != PASSED:
        return False
    for index in range(2):
        if not send_back(line, walk, walker, back[index], origin, old_side):
            return False
    if walker.changes > 0 and not is_within(window_of(line, walk, walker, task), track):
        return False
    return carry(line, walk, walker, task, track, side)


@routine
def change_crew(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int) -> bool:
    """Somebody comes to the task's workstation, and mostly one of its crew takes their place."""
    may_regroup = line.crews.most > 1 or line.operators > 1
    if may_regroup and uniform(walker.random) < _WITH_TASK:
        track = pick_track(line, walk, walker, task)
        side = pick_side(line, walker, task, track, NONE)
        return worker_and_task(line, walk, walker, task, track, side)
    post = post_for(line, walk, task, walker.track[task], walker.side[task])
    person = below(walker.random, walker.people.place.shape[0])
    other_post = walker.people.place[person]
    has_room = walker.people.count[post] < line.crews.most
    if other_post == post:
        other_post = bench(walker)
    elif has_room and (not line.crews.named or uniform(walker.random) < _JOINS):
        move_person(line, walker, person, post)
        return True
    elif line.crews.named and walker.people.count[post] > 0:
        leaver = random_member(walker, post)
        move_person(line, walker, person, post)
        person = leaver
    else:
        return False
    move_person(line, walker, person, other_post)
    return True


@routine
def move_again(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int) -> bool:
    """Somebody who is reassigned goes back, or to the task. One of those there may give way."""
    person = anybody_away(walk, walker)
    if person == NONE:
        return False
    origin = walker.people.place[person]
    post = int(walker.tasks.place[task])
    if uniform(walker.random) < _HOME_SHARE:
        post = home_post(walk, walker, person)
    if post == origin:
        return False
    is_full = post != bench(walker) and walker.people.count[post] >= line.crews.most
    if is_full or (walker.people.count[post] > 0 and uniform(walker.random) > _JOINS_AGAIN):
        move_person(line, walker, random_member(walker, post), origin)
    move_person(line, walker, person, post)
    return True


@routine
def send_station(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], giver: int, taker: int, count: int
) -> None:
    """Move the last `count` tasks of one slot to the start of another, in their order."""
    task = item_at(walker.tasks, giver, walker.tasks.count[giver] - count)
    after = int(END)
    for _ in range(count):
        following = int(walker.tasks.following[task])
        track = taker if walker.track[task] < walk.slots else 2 * walk.slots - 1 - taker
        set_task(walk, walker, task, track, walker.side[task], after)
        after = task
        task = following


@routine
def exchange_stations(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int) -> bool:
    """The task's station changes places with another, with all its tasks and people."""
    one = walker.tasks.place[task]
    other = slot_of(walk, pick_track(line, walk, walker, task))
    if one == other:
        return False
    others_tasks = walker.tasks.count[other]
    send_station(line, walk, walker, one, other, walker.tasks.count[one])
    send_station(line, walk, walker, other, one, others_tasks)
    if not keeps_precedence(line, walk, walker):
        return False
    for operator in range(line.operators):
        here = one * line.operators + operator
        there = other * line.operators + operator
        leaving = walker.people.count[here]
        coming = walker.people.count[there]
        for _ in range(leaving):
            move_person(line, walker, walker.people.first[here], there)
        for _ in range(coming):  # those who have just arrived stand before them
            move_person(line, walker, item_at(walker.people, there, leaving), here)
    return True


@func
def make_move(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> bool:
    walker.changes = 0
    walker.touched_count = 0
    task = pick_task(line, walk, walker)
    chance = uniform(walker.random)
    if chance < walk.crew_moves * walk.revisits and walk.today.post.shape[0] > 0:
        is_made = move_again(line, walk, walker, task)
    elif chance < walk.crew_moves:
        is_made = change_crew(line, walk, walker, task)
    elif chance < walk.crew_moves + walk.exchanges:
        is_made = exchange_stations(line, walk, walker, task)
    else:
        is_made = shift_or_swap(line, walk, walker, task)
    return is_made and walker.people.count[bench(walker)] >= walk.least_benched
