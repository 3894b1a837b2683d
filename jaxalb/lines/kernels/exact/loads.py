"""Enumerates the loads that the next workstation may have, and can pause at any node.

Each item in turn is taken or skipped. Where loads are maximal, skipping an item that fits means
that the load must become too full for it, which raises the load's `low` at once. So does taking an
item after a better one was skipped (Jackson 1956): the load must be too full for their exchange.
"""

import warp as wp

from jaxalb.core.kernel_types import Long, Ref, double, func, long, routine, word
from jaxalb.lines.kernels.bits import bit_of, contains, discard, insert, word_of
from jaxalb.lines.kernels.exact.state import (
    BACKWARD,
    EXHAUSTED,
    FOUND,
    RUNNING,
    WINDOWS,
    Rest,
    Searcher,
    Tree,
)
from jaxalb.lines.kernels.line import Line, is_plain
from jaxalb.lines.kernels.station import assess, clear, list_task, unlist_task
from jaxalb.lines.kernels.task_lists import TaskLists

_NODE_EFFORT = 4


@func
def can_add(rest: Ref[Rest], item: int, least: int, most: int) -> bool:
    """Whether the items from this one onward might add from `least` to `most` ticks."""
    if most < 0 or least > most or rest.later_work[item] < long(least):
        return False
    if least <= 0 or not rest.has_sums:
        return True
    sums = rest.later_sums[item]
    index = word_of(least)
    bits = sums[index] & ~(bit_of(least) - word(1))
    while index < word_of(most):
        if bits != word(0):
            return True
        index += 1
        bits = sums[index]
    return bits & (bit_of(most) | (bit_of(most) - word(1))) != word(0)


@func
def waits(searcher: Ref[Searcher], waits_for: Ref[TaskLists], task: int) -> bool:
    for arc in range(waits_for.start[task], waits_for.start[task + 1]):
        if contains(searcher.todo, waits_for.tasks[arc]):
            return True
    return False


@func
def is_ready(line: Ref[Line], searcher: Ref[Searcher], rest: Ref[Rest], item: int) -> bool:
    task = rest.task[item]
    if rest.at_back[item] != 0:
        # A task that is ready in front was decided there, and is not offered twice.
        in_front = not contains(searcher.todo, task) or not waits(searcher, line.predecessors, task)
        return not in_front and not waits(searcher, line.successors, task)
    if rest.end == BACKWARD:
        return not waits(searcher, line.successors, task)
    return not waits(searcher, line.predecessors, task)


@func
def is_allowed(line: Ref[Line], searcher: Ref[Searcher], task: int) -> bool:
    """Whether the model of a station lets a task join the load."""
    list_task(searcher.station, task, 0)
    found = assess(line, searcher.station, 0)
    unlist_task(searcher.station, 0)
    return found.violation == double(0)


@func
def is_complete(line: Ref[Line], searcher: Ref[Searcher], rest: Ref[Rest]) -> bool:
    """On a line with rules: whether the load's groups are whole, or it is maximal if it must be."""
    if not searcher.maximal:
        found = assess(line, searcher.station, 0)
        return found.unfinished == double(0)
    for depth in range(rest.depth):
        if rest.taken[depth] == 0 and is_allowed(line, searcher, rest.task[rest.decided[depth]]):
            return False
    return True


@func
def low_for_betters(line: Ref[Line], tree: Ref[Tree], rest: Ref[Rest], task: int) -> int:
    """The least load at which no better task that was skipped fits in place of this one."""
    low = int(0)
    betters = tree.betters[rest.end, task]
    for depth in range(rest.depth):
        other = rest.task[rest.decided[depth]]
        if rest.taken[depth] == 0 and contains(betters, other):
            low = wp.max(low, tree.cycle - line.time[other] + line.time[task] + 1)
    return low


@func
def go_forward(line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest]) -> bool:
    """Take the next item that can be taken. True if there is none, and the load is one to try."""
    item = int(rest.next_item)
    room = tree.cycle - rest.load
    while item < rest.items:
        if line.time[rest.task[item]] <= room and is_ready(line, searcher, rest, item):
            if is_plain(line) or is_allowed(line, searcher, rest.task[item]):
                break
        if rest.needed[item] != 0:
            rest.backtracking = True
            return False
        item += 1
    searcher.station.effort += long(_NODE_EFFORT + (item - rest.next_item) // 2)
    if item == rest.items:
        rest.backtracking = True
        is_sized = rest.load >= rest.low and rest.load_count > 0
        return is_sized and (is_plain(line) or is_complete(line, searcher, rest))
    task = rest.task[item]
    rest.earlier_low[rest.depth] = rest.low
    if searcher.maximal and tree.betters.shape[0] > 0:
        rest.low = wp.max(rest.low, low_for_betters(line, tree, rest, task))
    rest.decided[rest.depth] = item
    rest.taken[rest.depth] = 1
    rest.depth += 1
    rest.load += line.time[task]
    rest.load_count += 1
    rest.next_item = item + 1
    discard(searcher.todo, task)
    list_task(searcher.station, task, 0)
    high = rest.window_high[rest.window]
    rest.backtracking = not can_add(rest, item + 1, rest.low - rest.load, high - rest.load)
    return False


@func
def go_back(line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest]) -> None:
    """Undo the last decision. If it took an item, try to skip that item instead."""
    rest.depth -= 1
    if rest.taken[rest.depth] == 0:
        return
    item = rest.decided[rest.depth]
    task = rest.task[item]
    rest.load -= line.time[task]
    rest.load_count -= 1
    insert(searcher.todo, task)
    unlist_task(searcher.station, 0)
    low = int(rest.earlier_low[rest.depth])
    if searcher.maximal and is_plain(line):
        low = wp.max(low, tree.cycle - line.time[task] + 1)
    high = rest.window_high[rest.window]
    if rest.needed[item] == 0 and can_add(rest, item + 1, low - rest.load, high - rest.load):
        rest.taken[rest.depth] = 0
        rest.depth += 1
        rest.low = low
        rest.next_item = item + 1
        rest.backtracking = False


@func
def resume_station(searcher: Ref[Searcher], rest: Ref[Rest]) -> None:
    """Give the searcher's station this rest's load so far."""
    clear(searcher.station)
    searcher.station.position = rest.built[0]
    for depth in range(rest.depth):
        if rest.taken[depth] != 0:
            list_task(searcher.station, rest.task[rest.decided[depth]], 0)


@routine
def next_load(
    line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest], effort: Long
) -> int:
    """FOUND with a load in the searcher's station and out of its `todo`; EXHAUSTED; or RUNNING."""
    resume_station(searcher, rest)
    while searcher.station.effort < effort:
        if not rest.backtracking:
            if go_forward(line, tree, searcher, rest):
                return FOUND
        elif rest.depth > 0:
            go_back(line, tree, searcher, rest)
        elif rest.window + 1 < WINDOWS:
            rest.window += 1
            rest.low = rest.window_low[rest.window]
            rest.next_item = 0
            rest.backtracking = not can_add(rest, 0, rest.low, rest.window_high[rest.window])
        else:
            return EXHAUSTED
    return RUNNING
