"""The objective `moved` on a multi-manned line, with its stations and their operators matched."""

import warp as wp

from jaxalb.core.kernel_types import Ref, func, routine
from jaxalb.lines.kernels.annealing.roster import END
from jaxalb.lines.kernels.annealing.state import NONE, Walk, team_of
from jaxalb.lines.kernels.annealing.today import best_chain_before, raise_chain
from jaxalb.lines.kernels.decoding.matching import heaviest_matching
from jaxalb.lines.kernels.decoding.state import Decoding
from jaxalb.lines.kernels.features.teams import NOBODY, first_of, rest_of
from jaxalb.lines.kernels.line import Line


@routine
def most_staying(
    line: Ref[Line], walk: Ref[Walk], decoding: Ref[Decoding], slot: int, position: int
) -> int:
    """The tasks that stay if a slot is the station that stands at this position today."""
    weight = decoding.matching.weight
    for row in range(weight.shape[0]):
        for column in range(weight.shape[1]):
            weight[row, column] = 0
    with_anybody = int(0)
    size = int(0)
    task = int(decoding.walker.tasks.first[slot])
    while task != END:
        today = walk.today.side[task]
        if walk.today.position[task] == position and today == NONE:
            with_anybody += 1
        elif walk.today.position[task] == position:
            team = int(team_of(line, decoding.walker, task))
            while team != NOBODY:
                weight[today, first_of(team)] = weight[today, first_of(team)] + 1
                size = wp.max(size, 1 + wp.max(today, first_of(team)))
                team = rest_of(team)
        task = decoding.walker.tasks.following[task]
    return with_anybody + heaviest_matching(decoding.matching, size)


@func
def extend_chains(line: Ref[Line], walk: Ref[Walk], decoding: Ref[Decoding], slot: int) -> None:
    """As `staying_tasks` does: match the slot with each position that it has tasks of."""
    task = int(decoding.walker.tasks.first[slot])
    while task != END:
        position = walk.today.position[task]
        if position != NONE and decoding.staying[position] == 0:
            before = best_chain_before(decoding.walker.front, position)
            decoding.staying[position] = before + most_staying(line, walk, decoding, slot, position)
        task = decoding.walker.tasks.following[task]
    for place in range(decoding.staying.shape[0]):
        if decoding.staying[place] > 0:
            raise_chain(decoding.walker.front, place, decoding.staying[place])
            decoding.staying[place] = 0


@routine
def moved_operators_matched(line: Ref[Line], walk: Ref[Walk], decoding: Ref[Decoding]) -> int:
    moved = int(0)
    for task in range(line.size):
        moved += int(walk.today.position[task] != NONE)
    if walk.today.is_bolted:
        for slot in range(walk.slots):
            moved -= most_staying(line, walk, decoding, slot, slot)
        return moved
    chains = decoding.walker.front.chains
    for index in range(chains.shape[0]):
        chains[index] = 0
    for slot in range(walk.slots):
        extend_chains(line, walk, decoding, slot)
    return moved - best_chain_before(decoding.walker.front, chains.shape[0] - 1)
