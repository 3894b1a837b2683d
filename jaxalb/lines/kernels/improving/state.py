"""What the repacking holds: the line, and one plan for each thread.

Slots and tracks are as in annealing/state.py. A slot is in use while it has any load.
"""

from typing import Any

import warp as wp

from jaxalb.core.kernel_types import Ints, Long, Longs, Random, Ref, func, long, routine, struct
from jaxalb.lines.kernels.annealing.roster import END, Roster, empty, put, roster_fields
from jaxalb.lines.kernels.task_lists import TaskLists


@struct
class PlainLine:
    time: Longs
    predecessors: TaskLists
    successors: TaskLists
    folded: bool
    work: Long  # the sum of the times
    longest: Long  # time


@struct
class Packer:
    random: Random
    moves: Long  # tried so far
    cycle: Long
    # The plan
    slots: int
    used: int
    tasks: Roster
    track: Ints
    load: Longs  # by slot
    # A plan in the making, for loads.py
    new_slot: Ints
    new_back: Ints
    turn: Ints  # by task: when it is tried, among those that are ready
    before: Ints  # its predecessors that are yet to be placed
    after: Ints  # and its successors
    from_front: bool
    from_back: bool
    ready: Ints
    ready_count: int
    chosen: Ints  # by depth: a place in `ready`
    ready_then: Ints  # by depth: `ready_count` before that choice
    fullest: Ints  # the tasks of the best load so far


def packer_fields(size: int) -> dict[str, Any]:
    """The shapes of a `Packer`'s arrays, for `PerThread`."""
    plan = "track", "load", "new_slot", "new_back"
    scratch = "turn", "before", "after", "ready", "chosen", "ready_then", "fullest"
    return {"tasks": roster_fields(size, size), **dict.fromkeys((*plan, *scratch), (size,))}


@func
def slot_of(packer: Ref[Packer], track: int) -> int:
    return track if track < packer.slots else 2 * packer.slots - 1 - track


@routine
def adopt(line: Ref[PlainLine], packer: Ref[Packer], slot: Ints, back: Ints) -> None:
    """Take up a plan: each task's slot, and whether it is on the back leg."""
    size = line.time.shape[0]
    empty(packer.tasks)
    packer.slots = 1
    for task in range(size):
        packer.load[task] = long(0)
        packer.slots = wp.max(packer.slots, slot[task] + 1)
    for task in range(size):
        own = int(slot[task])
        packer.track[task] = 2 * packer.slots - 1 - own if back[task] != 0 else own
        packer.load[own] = packer.load[own] + line.time[task]
        put(packer.tasks, task, own, END)
    packer.used = 0
    for own in range(packer.slots):
        packer.used += int(packer.load[own] > long(0))
