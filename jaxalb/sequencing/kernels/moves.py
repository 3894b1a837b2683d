"""The moves of the annealing, and what each would change.

A move cuts the sequence at four places into a front, a middle and a back block, and lets the front
and the back change places; or it reverses all between the outer cuts. A swap has blocks of one
piece, and a shift has no middle. Within a block nothing changes for a rule, and nothing for a
workstation once its operator starts a piece as late as before. So only the cuts cost time.
"""

import warp as wp

from jaxalb.core.chance import below, happens, uniform
from jaxalb.core.kernel_types import Double, Int4, Random, Ref, double, func, struct
from jaxalb.sequencing.kernels.day import (
    Day,
    Double2,
    Sequence,
    count_options,
    next_start,
    positive,
    reverse,
)

# Shares of the moves, with rules alone and where workstations count. The rest are swaps.
_REVERSALS = 0.6
_SHIFTS = 0.15
_TIMED_REVERSALS = 0.1
_TIMED_SHIFTS = 0.45
_BLOCKS = 0.3  # the share of swaps and shifts that may take several pieces
_LONGEST_BLOCK = 4
_FARTHEST_SHIFT = 128  # since all that lies between is worked out again if the move is made
_LONGEST_TIMED_REVERSAL = 8  # where workstations count: each reversed piece costs time
_LONGEST_REVERSAL = 512


@struct
class Move:
    first: int  # of the front block
    middle: int
    back: int
    end: int  # of the back block
    reverses: bool


@func
def random_move(day: Ref[Day], random: Ref[Random], is_timed: bool) -> Move:
    """The day must have two pieces. `is_timed` says whether workstations count."""
    move = Move()
    kind = uniform(random)
    move.reverses = kind < wp.where(is_timed, _TIMED_REVERSALS, _REVERSALS)
    is_shift = 1.0 - kind < wp.where(is_timed, _TIMED_SHIFTS, _SHIFTS)
    longest = int(day.size)
    if move.reverses:
        longest = wp.where(is_timed, _LONGEST_TIMED_REVERSAL, _LONGEST_REVERSAL)
    elif is_shift:
        longest = _FARTHEST_SHIFT
    length = 2 + below(random, wp.min(longest, day.size) - 1)
    move.first = below(random, day.size - length + 1)
    move.end = move.first + length
    block = int(1)
    if happens(random, _BLOCKS):
        block = 1 + below(random, wp.min(_LONGEST_BLOCK, length // 2))
    move.middle = move.first + block
    move.back = move.end - block
    if move.reverses:
        move.middle = move.first
        move.back = move.end
    elif is_shift:
        cut = wp.where(happens(random, 0.5), move.middle, move.back)
        move.middle = cut
        move.back = cut
    return move


@func
def changes_nothing(sequence: Ref[Sequence], move: Ref[Move]) -> bool:
    """True of the commonest such move: a swap of two pieces of one class."""
    is_swap = move.middle == move.first + 1 and move.back == move.end - 1
    return is_swap and sequence.order[move.first] == sequence.order[move.back]


@func
def _count_after(sequence: Ref[Sequence], move: Ref[Move], rule: int, place: int) -> int:
    """What `before` would hold after the move."""
    if place <= move.first or place >= move.end:
        return sequence.before[rule, place]
    taken = place - move.first
    outer = sequence.before[rule, move.first] + sequence.before[rule, move.end]
    if move.reverses:
        return outer - sequence.before[rule, move.end - taken]
    if taken <= move.end - move.back:
        from_back = sequence.before[rule, move.back + taken] - sequence.before[rule, move.back]
        return sequence.before[rule, move.first] + from_back
    if taken <= move.end - move.middle:
        in_middle = sequence.before[rule, move.middle + taken - (move.end - move.back)]
        in_middle -= sequence.before[rule, move.middle]
        return outer - sequence.before[rule, move.back] + in_middle
    in_front = sequence.before[rule, move.middle - (move.end - place)]
    return sequence.before[rule, move.end] - sequence.before[rule, move.middle] + in_front


@func
def spacing_change(day: Ref[Day], sequence: Ref[Sequence], move: Ref[Move], limit: float) -> int:
    """From the windows that lie across a cut. It gives up with a value above the limit."""
    change = int(0)
    cuts = Int4(move.first, move.middle, move.back, move.end)
    for rule in range(day.rules):
        window = int(day.window[rule])
        most = int(day.most[rule])
        seen = int(0)
        for cut in range(4):
            end = wp.min(cuts[cut], day.size - window + 1)
            for first in range(wp.max(cuts[cut] - window + 1, seen), end):
                held = sequence.before[rule, first + window] - sequence.before[rule, first]
                change -= wp.max(held - most, 0)
            seen = cuts[cut]
    if not move.reverses:
        outer = move.first + move.end
        cuts = Int4(move.first, outer - move.back, outer - move.middle, move.end)
    for rule in range(day.rules):
        window = int(day.window[rule])
        most = int(day.most[rule])
        seen = int(0)
        for cut in range(4):
            end = wp.min(cuts[cut], day.size - window + 1)
            for first in range(wp.max(cuts[cut] - window + 1, seen), end):
                held = _count_after(sequence, move, rule, first + window)
                change += wp.max(held - _count_after(sequence, move, rule, first) - most, 0)
            seen = cuts[cut]
        if float(change) > limit:
            return change
    return change


@func
def _through_block(
    day: Ref[Day], sequence: Ref[Sequence], workstation: int, first: int, end: int, state: Double2
) -> Double2:
    """The state is the operator's start and the change in overload so far."""
    start = double(state[0])
    change = double(state[1])
    for place in range(first, end):
        earlier = double(sequence.starts[place, workstation])
        if start == earlier:
            return Double2(sequence.starts[end, workstation], change)
        surplus = double(day.surplus[sequence.order[place], workstation])
        change += positive(start + surplus - day.reach) - positive(earlier + surplus - day.reach)
        start = next_start(start + surplus, day.reach)
    return Double2(start, change)


@func
def overload_change(
    day: Ref[Day], sequence: Ref[Sequence], move: Ref[Move], limit: Double
) -> Double:
    """It gives up with a value above the limit once the move is unlikely to get below it."""
    change = double(0.0)
    for workstation in range(day.workstations):
        state = Double2(sequence.starts[move.first, workstation], change)
        if move.reverses:
            for step in range(move.end - move.first):
                place = move.end - 1 - step
                state = _through_block(day, sequence, workstation, place, place + 1, state)
        else:
            state = _through_block(day, sequence, workstation, move.back, move.end, state)
            state = _through_block(day, sequence, workstation, move.middle, move.back, state)
            state = _through_block(day, sequence, workstation, move.first, move.middle, state)
        change = _through_block(day, sequence, workstation, move.end, day.size, state)[1]
        if change > positive(limit) + day.margins[workstation]:
            break
    return change


@func
def _follow(day: Ref[Day], sequence: Ref[Sequence], first: int, end: int) -> None:
    """Bring `starts` up to date after the pieces of these places have changed."""
    for workstation in range(day.workstations):
        start = double(sequence.starts[first, workstation])
        for place in range(first, day.size):
            start = next_start(start + day.surplus[sequence.order[place], workstation], day.reach)
            if place + 1 >= end and start == sequence.starts[place + 1, workstation]:
                break
            sequence.starts[place + 1, workstation] = start


@func
def make(day: Ref[Day], sequence: Ref[Sequence], move: Ref[Move], is_timed: bool) -> None:
    front = move.middle - move.first
    keeps_middle = not move.reverses and front == move.end - move.back
    if keeps_middle:
        for step in range(front):
            piece = int(sequence.order[move.first + step])
            sequence.order[move.first + step] = sequence.order[move.back + step]
            sequence.order[move.back + step] = piece
    else:
        if not move.reverses:  # each block is then reversed twice
            reverse(sequence.order, move.first, move.middle)
            reverse(sequence.order, move.middle, move.back)
            reverse(sequence.order, move.back, move.end)
        reverse(sequence.order, move.first, move.end)
    count_options(day, sequence, move.first, move.end)
    if is_timed and keeps_middle:
        _follow(day, sequence, move.first, move.middle)
        _follow(day, sequence, move.back, move.end)
    elif is_timed:
        _follow(day, sequence, move.first, move.end)
