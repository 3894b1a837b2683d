"""What a walker's plan changes on today's line: the tasks that move, and the people.

A tally counts by `walk.home`, which is one matching of today's positions with the slots. Where the
stations are not bolted down, the best matching may count fewer, and `count_changes` finds that.
"""

import warp as wp

from jaxalb.core.chance import below
from jaxalb.core.kernel_types import Int2, Ref, func, long, routine
from jaxalb.lines.kernels.annealing.roster import END
from jaxalb.lines.kernels.annealing.state import NONE, Front, Walk, Walker, bench, team_of
from jaxalb.lines.kernels.features.teams import NOBODY, is_in
from jaxalb.lines.kernels.line import Line


@func
def rebalances(walk: Ref[Walk]) -> bool:
    return walk.home.shape[0] > 0


@func
def home_of(walk: Ref[Walk], position: int) -> int:
    """The slot of one of today's positions. Either may be NONE."""
    return NONE if position == NONE else walk.home[position]


@func
def is_with_todays_operator(
    line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int
) -> bool:
    """Whether a task has today's side or operator, or none that it could lose."""
    if walk.today.side[task] == NONE:
        return True
    team = team_of(line, walker, task)
    return team == NOBODY or is_in(team, walk.today.side[task])


@func
def is_at_home(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], task: int) -> bool:
    """A task that has no place today is never at home, and has never moved."""
    is_there = home_of(walk, walk.today.position[task]) == walker.tasks.place[task]
    return is_there and is_with_todays_operator(line, walk, walker, task)


@routine
def changes_at(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], slot: int) -> Int2:
    """The tasks that have moved to a slot, and what its crew adds to the reassigned.

    Those are counted from all of today's line, as if nobody stayed.
    """
    changes = Int2()
    task = int(walker.tasks.first[slot])
    while task != END:
        if walk.today.position[task] != NONE:
            changes[0] += int(not is_at_home(line, walk, walker, task))
        task = walker.tasks.following[task]
    if walk.today.post.shape[0] > 0 and walker.tasks.count[slot] > 0:
        person = int(walker.people.first[slot])
        while person != END:
            post = walk.today.post[person]
            changes[1] += int(post == NONE) - int(home_of(walk, post) == slot)
            person = walker.people.following[person]
    return changes


@routine
def any_task_away(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> int:
    """A task that is not at home, or NONE."""
    start = below(walker.random, line.size)
    for offset in range(line.size):
        task = (start + offset) % line.size
        if not is_at_home(line, walk, walker, task):
            walker.station.effort += long(offset // 8)
            return task
    walker.station.effort += long(line.size // 8)
    return NONE


@func
def home_post(walk: Ref[Walk], walker: Ref[Walker], person: int) -> int:
    """The bench, for somebody who is off the line today or whose position is gone."""
    slot = home_of(walk, walk.today.post[person])
    return bench(walker) if slot == NONE else slot


@routine
def anybody_away(walk: Ref[Walk], walker: Ref[Walker]) -> int:
    """A person who is not at their `home_post`, or NONE."""
    people = walk.today.post.shape[0]
    start = below(walker.random, people)
    for offset in range(people):
        person = (start + offset) % people
        if walker.people.place[person] != home_post(walk, walker, person):
            return person
    return NONE


@func
def best_chain_before(front: Ref[Front], position: int) -> int:
    """The largest entry of `chains` for earlier positions. It is a Fenwick tree, from index 1."""
    best = int(0)
    index = int(position)
    while index > 0:
        best = wp.max(best, front.chains[index])
        index -= index & -index
    return best


@func
def raise_chain(front: Ref[Front], position: int, staying: int) -> None:
    index = int(position + 1)
    while index < front.chains.shape[0]:
        front.chains[index] = wp.max(front.chains[index], staying)
        index += index & -index


@func
def share(front: Ref[Front], position: int, weight: int) -> None:
    """Add to the chain that ends by matching one of today's positions with the slot in hand."""
    if front.shared[position] == 0:
        front.shared[position] = best_chain_before(front, position)
    front.shared[position] = front.shared[position] + weight


@func
def close_chain(front: Ref[Front], position: int) -> None:
    if position != NONE and front.shared[position] > 0:
        raise_chain(front, position, front.shared[position])
        front.shared[position] = 0


@func
def staying(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker], strand: int) -> Int2:
    """The tasks of a strand and the people that stay, when positions and slots are matched best.

    Both must rise together, so it is a heaviest increasing chain of pairs, built slot by slot. Of
    two chains that keep as many, the one with more tasks is heavier.
    """
    unit = line.size + 1
    for index in range(walker.front.chains.shape[0]):
        walker.front.chains[index] = 0
    for slot in range(walk.slots):
        has_people = walk.today.post.shape[0] > 0 and walker.tasks.count[slot] > 0
        for closes in range(2):
            task = int(walker.tasks.first[slot])
            while task != END:
                position = walk.today.position[task]
                if closes == 1:
                    close_chain(walker.front, position)
                elif position != NONE and walk.today.strand[task] == strand:
                    if is_with_todays_operator(line, walk, walker, task):
                        share(walker.front, position, unit + 1)
                task = walker.tasks.following[task]
            person = int(walker.people.first[slot] if has_people else END)
            while person != END:
                if closes == 1:
                    close_chain(walker.front, walk.today.post[person])
                elif walk.today.post[person] != NONE:
                    share(walker.front, walk.today.post[person], unit)
                person = walker.people.following[person]
    weight = best_chain_before(walker.front, walker.front.chains.shape[0] - 1)
    return Int2(weight % unit, weight // unit - weight % unit)


@routine
def count_changes(line: Ref[Line], walk: Ref[Walk], walker: Ref[Walker]) -> Int2:
    """The objectives `moved` and `reassigned`, by the best matching."""
    changes = Int2()
    for task in range(line.size):
        changes[0] += int(walk.today.position[task] != NONE)
    for person in range(walk.today.post.shape[0]):
        place = walker.people.place[person]
        works = place != bench(walker) and walker.tasks.count[wp.min(place, walk.slots - 1)] > 0
        changes[1] += int(works or walk.today.post[person] != NONE)
    for strand in range(walk.today.strands):
        changes -= staying(line, walk, walker, strand)
    walker.station.effort += long(2 * line.size * walk.today.strands)
    return changes
