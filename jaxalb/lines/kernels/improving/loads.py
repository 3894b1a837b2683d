"""Builds a line anew, each station with the fullest load that can be found (Hoffmann 1963).

A depth-first search tries the sets of ready tasks, for a limited effort. It takes them in about the
order of the packer's plan, long ones a little earlier, so the new plan stays near the old one. It
carries all the idle time that it can to one end, which no move between two stations does.
"""

import warp as wp

from jaxalb.core.chance import below
from jaxalb.core.kernel_types import Ref, func, long, routine
from jaxalb.lines.kernels.improving.state import Packer, PlainLine

_STATION_EFFORT = 4000  # in looks at a task, after which a search turns back no more
_PLACING_EFFORT = 8
# A task's turn, where one station counts for 16:
_STATION_TURNS = 16
_NOISE_TURNS = 32
_LENGTH_TURNS = 64  # by which a task that fills a cycle comes earlier
_PLACED = -1  # as a turn, which is otherwise at least 0


@func
def is_ready(packer: Ref[Packer], task: int) -> bool:
    at_front = packer.from_front and packer.before[task] == 0
    return at_front or (packer.from_back and packer.after[task] == 0)


@func
def count_down(packer: Ref[Packer], task: int, predecessors: int, successors: int) -> None:
    """So many fewer of a task's neighbours are left. It is listed if that makes it ready."""
    was_ready = is_ready(packer, task)
    packer.before[task] = packer.before[task] - predecessors
    packer.after[task] = packer.after[task] - successors
    if not was_ready and is_ready(packer, task):
        packer.ready[packer.ready_count] = task
        packer.ready_count += 1


@func
def place(line: Ref[PlainLine], packer: Ref[Packer], task: int, sign: int) -> None:
    """Tell a task's neighbours that it is placed, or with a sign of -1 that it no longer is."""
    if packer.from_front:
        for arc in range(line.successors.start[task], line.successors.start[task + 1]):
            count_down(packer, line.successors.tasks[arc], sign, 0)
    if packer.from_back:
        for arc in range(line.predecessors.start[task], line.predecessors.start[task + 1]):
            count_down(packer, line.predecessors.tasks[arc], 0, sign)


@routine
def find_fullest_load(line: Ref[PlainLine], packer: Ref[Packer]) -> int:
    """Write its tasks into `fullest`, and return their number."""
    depth = int(0)
    candidate = int(0)  # a place in `ready`
    effort = int(0)
    load = long(0)
    best_load = long(-1)
    best_count = int(0)
    while True:
        if candidate < packer.ready_count:
            task = packer.ready[candidate]
            effort += 1
            if load + line.time[task] <= packer.cycle:
                packer.chosen[depth] = candidate
                packer.ready_then[depth] = packer.ready_count
                place(line, packer, task, 1)
                load += line.time[task]
                depth += 1
                effort += _PLACING_EFFORT
            candidate += 1
            continue
        if load > best_load:
            best_load = load
            best_count = depth
            for index in range(depth):
                packer.fullest[index] = packer.ready[packer.chosen[index]]
        if depth == 0:
            break
        depth -= 1
        last = packer.ready[packer.chosen[depth]]
        place(line, packer, last, -1)
        load -= line.time[last]
        packer.ready_count = packer.ready_then[depth]
        candidate = packer.chosen[depth] + 1
        # Leaving out a task of time 0 gains nothing.
        if effort > _STATION_EFFORT or best_load == packer.cycle or line.time[last] == long(0):
            candidate = packer.ready_count
    packer.moves += long(effort // _PLACING_EFFORT)
    return best_count


@func
def tidy_ready(packer: Ref[Packer]) -> None:
    """Drop the placed tasks, and sort the others by their turns. Most are in order already."""
    count = int(0)
    for index in range(packer.ready_count):
        task = int(packer.ready[index])
        if packer.turn[task] != _PLACED:
            hole = int(count)
            while hole > 0 and packer.turn[packer.ready[hole - 1]] > packer.turn[task]:
                packer.ready[hole] = packer.ready[hole - 1]
                hole -= 1
            packer.ready[hole] = task
            count += 1
    packer.ready_count = count


@func
def begin_building(line: Ref[PlainLine], packer: Ref[Packer], backward: bool) -> None:
    packer.from_front = not backward
    packer.from_back = backward or line.folded
    packer.ready_count = 0
    for task in range(line.time.shape[0]):
        slot = packer.tasks.place[task]
        stations_before = packer.slots - 1 - slot if backward else slot
        shortness = _LENGTH_TURNS - int(long(_LENGTH_TURNS) * line.time[task] // packer.cycle)
        noise = below(packer.random, _NOISE_TURNS)
        packer.turn[task] = _STATION_TURNS * stations_before + wp.max(shortness, 0) + noise
        packer.before[task] = line.predecessors.start[task + 1] - line.predecessors.start[task]
        packer.after[task] = line.successors.start[task + 1] - line.successors.start[task]
        if is_ready(packer, task):
            packer.ready[packer.ready_count] = task
            packer.ready_count += 1


@routine
def build_anew(line: Ref[PlainLine], packer: Ref[Packer]) -> int:
    """Fill `new_slot` and `new_back`. Returns the number of stations, or 0 if a task is left."""
    size = line.time.shape[0]
    backward = not line.folded and below(packer.random, 2) == 0
    begin_building(line, packer, backward)
    stations = int(0)
    placed = int(0)
    while placed < size:
        tidy_ready(packer)
        count = find_fullest_load(line, packer)
        if count == 0:
            return 0
        for index in range(count):
            task = packer.fullest[index]
            packer.new_slot[task] = stations
            packer.new_back[task] = int(line.folded and packer.before[task] > 0)
            packer.turn[task] = _PLACED
            place(line, packer, task, 1)
        placed += count
        stations += 1
    if backward:
        for task in range(size):
            packer.new_slot[task] = stations - 1 - packer.new_slot[task]
    return stations
