"""Simulated annealing that empties stations, by making full ones fuller (after Falkenauer 1996).

The energy is minus the sum of the squared loads. A move shifts a task, swaps two, or lets two whole
stations change places. Every plan on the way is valid, and an empty station stays empty, so the
last plan is the best.
"""

import warp as wp

from jaxalb.core.chance import accepts, below, happens
from jaxalb.core.kernel_types import Int2, Long, Ref, func, long, routine
from jaxalb.lines.kernels.annealing.roster import END, put, take
from jaxalb.lines.kernels.improving.state import Packer, PlainLine, slot_of

# In squared mean task times. Chosen on lines of 1,000 tasks, where a factor of 2 matters little.
_FIRST_TEMPERATURE = 0.06
_LAST_TEMPERATURE = 0.005
_TEMPERATURES = 32
_NEAR = 3  # slots either way
_NEAR_SHARE = 0.3  # of the destinations; the others are anywhere in a task's window
_EXCHANGES = 0.2  # share of the moves
_NONE = -1


@func
def window_of(line: Ref[PlainLine], packer: Ref[Packer], task: int) -> Int2:
    """The first and the last track that the task's predecessors and successors leave it."""
    first = int(0)
    last = int(2 * packer.slots - 1 if line.folded else packer.slots - 1)
    for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
        first = wp.max(first, packer.track[line.predecessors.tasks[arc]])
    for arc in range(line.successors.start[task], line.successors.start[task + 1]):
        last = wp.min(last, packer.track[line.successors.tasks[arc]])
    return Int2(first, last)


@func
def track_at(line: Ref[PlainLine], packer: Ref[Packer], task: int, slot: int) -> int:
    """A track at the slot that is within the task's window, or _NONE."""
    window = window_of(line, packer, task)
    back = 2 * packer.slots - 1 - slot
    if window[0] <= slot and slot <= window[1]:
        return slot
    return back if window[0] <= back and back <= window[1] else _NONE


@func
def move(line: Ref[PlainLine], packer: Ref[Packer], task: int, track: int) -> None:
    origin = packer.tasks.place[task]
    slot = slot_of(packer, track)
    take(packer.tasks, task)
    put(packer.tasks, task, slot, END)
    packer.track[task] = track
    packer.load[origin] = packer.load[origin] - line.time[task]
    packer.load[slot] = packer.load[slot] + line.time[task]


@func
def is_wanted(packer: Ref[Packer], origin: int, slot: int, work: Long, temperature: float) -> bool:
    """Whether so much work may go from one slot to the other, and Metropolis's rule takes that."""
    if packer.load[slot] + work > packer.cycle or packer.load[origin] - work > packer.cycle:
        return False
    rise = 2.0 * float(work) * float(packer.load[origin] - packer.load[slot] - work)
    return accepts(packer.random, rise, temperature)


@func
def shift_or_swap(
    line: Ref[PlainLine], packer: Ref[Packer], task: int, track: int, temperature: float
) -> None:
    """Move a task to a track: by itself, or else for the first task there that may come back."""
    origin = int(packer.tasks.place[task])
    slot = slot_of(packer, track)
    if slot == origin:  # the other leg of a U
        packer.track[task] = track
        return
    if packer.load[slot] == long(0) or packer.load[origin] == long(0):
        return
    if is_wanted(packer, origin, slot, line.time[task], temperature):
        move(line, packer, task, track)
    else:
        own_track = int(packer.track[task])
        packer.track[task] = track
        other = int(packer.tasks.first[slot])
        way_back = int(_NONE)
        while other != END and way_back == _NONE:
            if is_wanted(packer, origin, slot, line.time[task] - line.time[other], temperature):
                way_back = track_at(line, packer, other, origin)
            if way_back == _NONE:
                other = packer.tasks.following[other]
        if way_back == _NONE:
            packer.track[task] = own_track
            return
        move(line, packer, other, way_back)
        move(line, packer, task, track)
    packer.used -= int(packer.load[origin] == long(0)) + int(packer.load[slot] == long(0))


@func
def set_tracks(packer: Ref[Packer], members: int, slot: int) -> None:
    """Give the tasks that are listed at one slot their tracks at another."""
    task = int(packer.tasks.first[members])
    while task != END:
        is_front = packer.track[task] < packer.slots
        packer.track[task] = slot if is_front else 2 * packer.slots - 1 - slot
        task = packer.tasks.following[task]


@func
def keeps_precedence(line: Ref[PlainLine], packer: Ref[Packer], members: int) -> bool:
    task = int(packer.tasks.first[members])
    while task != END:
        window = window_of(line, packer, task)
        if packer.track[task] < window[0] or packer.track[task] > window[1]:
            return False
        task = packer.tasks.following[task]
    return True


@routine
def exchange_stations(line: Ref[PlainLine], packer: Ref[Packer], one: int, other: int) -> None:
    """It changes no load, but gives the tasks other windows."""
    set_tracks(packer, one, other)
    set_tracks(packer, other, one)
    if not (keeps_precedence(line, packer, one) and keeps_precedence(line, packer, other)):
        set_tracks(packer, one, one)
        set_tracks(packer, other, other)
        return
    for side in range(2):
        task = int(packer.tasks.first[other if side == 0 else one])
        while task != END:
            following = int(packer.tasks.following[task])
            if slot_of(packer, packer.track[task]) != packer.tasks.place[task]:
                move(line, packer, task, packer.track[task])
            task = following


@func
def make_move(line: Ref[PlainLine], packer: Ref[Packer], temperature: float) -> None:
    task = below(packer.random, line.time.shape[0])
    own = packer.track[task]
    window = window_of(line, packer, task)
    if happens(packer.random, _NEAR_SHARE):
        window = Int2(wp.max(window[0], own - _NEAR), wp.min(window[1], own + _NEAR))
    if window[0] >= window[1]:
        return
    track = window[0] + below(packer.random, window[1] - window[0])
    track += int(track >= own)
    if happens(packer.random, _EXCHANGES):
        exchange_stations(line, packer, packer.tasks.place[task], slot_of(packer, track))
    else:
        shift_or_swap(line, packer, task, track, temperature)


@routine
def empty_stations(line: Ref[PlainLine], packer: Ref[Packer], wanted: int, moves: Long) -> None:
    """Cool down in so many moves, or until no more than the wanted stations are in use."""
    mean_time = float(line.work) / float(line.time.shape[0])
    for stage in range(_TEMPERATURES):
        progress = float(stage) / float(_TEMPERATURES - 1)
        share = _FIRST_TEMPERATURE * wp.pow(_LAST_TEMPERATURE / _FIRST_TEMPERATURE, progress)
        end = packer.moves + moves // long(_TEMPERATURES)
        while packer.moves < end and packer.used > wanted:
            make_move(line, packer, share * mean_time * mean_time)
            packer.moves += long(1)
