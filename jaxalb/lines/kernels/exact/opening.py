"""Prepares the search for the next workstation's loads: which tasks may join, and which sizes."""

import warp as wp

from jaxalb.core.kernel_types import Int2, Int4, Ref, double, func, long, routine, word
from jaxalb.lines.kernels.bits import WORD_BITS, contains, word_of
from jaxalb.lines.kernels.exact.state import (
    ANY_SQUARES,
    BACKWARD,
    FORWARD,
    NARROWER,
    WINDOWS,
    Rest,
    Searcher,
    Tree,
)
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.task_lists import TaskLists

_OUT_OF_REACH = -1
# The first windows are one part in so many of the sizes above the mean, or of all sizes.
_FULL_PART = 32
_TIGHT_PART = 4
_NEAR_PART = 8
_SQUARES_ERROR = 1e-7  # of the work: what float64 may lose in the root of a difference of squares


@func
def chain_before(searcher: Ref[Searcher], waits_for: Ref[TaskLists], task: int) -> int:
    """The longest chain of items before a task, or `_OUT_OF_REACH` if it waits for a non-item."""
    longest = int(0)
    for arc in range(waits_for.start[task], waits_for.start[task + 1]):
        other = waits_for.tasks[arc]
        if contains(searcher.todo, other):
            if searcher.chain[other] == _OUT_OF_REACH:
                return _OUT_OF_REACH
            longest = wp.max(longest, searcher.chain[other])
    return longest


@routine
def list_items(
    line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest], end: int, most: int
) -> None:
    """The tasks that could join a load of at most so many ticks, with all that they wait for."""
    items = int(0)
    order = tree.order[end]
    for index in range(order.shape[0]):
        task = order[index]
        if not contains(searcher.todo, task):
            continue
        at_back = index >= line.size
        before = int(0)
        if end == BACKWARD or at_back:
            before = chain_before(searcher, line.successors, task)
        else:
            before = chain_before(searcher, line.predecessors, task)
        if before == _OUT_OF_REACH or line.time[task] > most - before:
            searcher.chain[task] = _OUT_OF_REACH
        else:
            searcher.chain[task] = before + line.time[task]
            rest.task[items] = task
            rest.at_back[items] = int(at_back)
            items += 1
    rest.items = items
    rest.end = end
    searcher.station.effort += long(line.size // 4 + rest.count)


@routine
def mark_needed(line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest]) -> bool:
    """Mark the items that the next workstation must take. False if the tails leave no plan.

    A task can `wait` for so many workstations and still have its tail after it. All the work that
    can wait for at most k must fit in the next k + 1.
    """
    tails = tree.tail[rest.end]
    later = rest.stations - 1 + rest.built[1 - rest.end]  # after the next one, to the line's end
    for wait in range(rest.stations):
        searcher.late_work[wait] = long(0)
    for task in range(line.size):
        if contains(searcher.todo, task):
            wait = wp.min(later - tails[task], rest.stations - 1)
            if wait < 0 or (
                wait == 0 and not line.folded and searcher.chain[task] == _OUT_OF_REACH
            ):
                return False
            searcher.late_work[wait] = searcher.late_work[wait] + long(line.time[task])
    due = long(0)
    for wait in range(rest.stations):
        due += searcher.late_work[wait]
        if due > long(wait + 1) * long(tree.cycle):
            return False
    for item in range(rest.items):
        rest.needed[item] = int(not line.folded and tails[rest.task[item]] >= later)
    return True


@func
def sum_later_items(line: Ref[Line], searcher: Ref[Searcher], rest: Ref[Rest], most: int) -> None:
    """Which loads the items from each one onward can make, if arcs are ignored."""
    rest.later_work[rest.items] = long(0)
    for item in range(rest.items - 1, -1, -1):
        rest.later_work[item] = rest.later_work[item + 1] + long(line.time[rest.task[item]])
    words = word_of(most) + 1
    rest.has_sums = words <= rest.later_sums.shape[1]
    if not rest.has_sums:
        return
    for index in range(words):
        rest.later_sums[rest.items, index] = word(index == 0)
    for item in range(rest.items - 1, -1, -1):
        without = rest.later_sums[item + 1]
        sums = rest.later_sums[item]
        # With the task, each sum is longer by its time: a shift by whole words and by bits.
        whole = word_of(line.time[rest.task[item]])
        bits = word(line.time[rest.task[item]] & (WORD_BITS - 1))
        for index in range(whole):
            sums[index] = without[index]
        carried = word(0)
        for index in range(whole, words):
            shifted = without[index - whole]
            sums[index] = without[index] | (shifted << bits) | carried
            carried = (shifted >> word(1)) >> (word(WORD_BITS - 1) - bits)
    searcher.station.effort += long(rest.items * words // 3)


@func
def load_range(tree: Ref[Tree], rest: Ref[Rest]) -> Int2:
    """The least and the most that the next load may be, for the others to hold what is left."""
    cycle = long(tree.cycle)
    low = wp.max(long(0), rest.work - long(rest.stations - 1) * cycle)
    high = wp.min(rest.work, cycle)
    if rest.squares < ANY_SQUARES:  # the others can at best be even
        work = double(rest.work)
        stations = double(rest.stations)
        spare = wp.max(double(rest.squares) - work * work / stations, double(0))
        leeway = wp.sqrt(spare * (stations - double(1)) / stations) + work * double(_SQUARES_ERROR)
        low = wp.max(low, long(wp.ceil(work / stations - leeway)))
        high = wp.min(high, long(wp.floor(work / stations + leeway)))
    return Int2(int(wp.min(low, cycle + long(1))), int(high))


@func
def set_windows(rest: Ref[Rest], low: int, high: int) -> None:
    """Cut the sizes from `low` to `high` into windows, the most promising first.

    Those are the fullest loads; or where loads are to be even, those near the mean, `fair`.
    """
    fair = int(wp.min(rest.work / long(rest.stations), long(high)))
    tight = high - (high - fair) // _TIGHT_PART
    full = high - (high - fair) // _FULL_PART
    lows = Int4(full, tight, fair, low)
    highs = Int4(high, full - 1, tight - 1, fair - 1)
    if rest.squares < ANY_SQUARES:
        near = (high - low) // _NEAR_PART
        lows = Int4(fair - near, fair + near + 2, low, 1)
        highs = Int4(fair + near + 1, high, fair - near - 1, 0)  # the last is empty
    for window in range(WINDOWS):
        rest.window_low[window] = wp.max(lows[window], low)
        rest.window_high[window] = wp.min(highs[window], high)


@routine
def open_rest(line: Ref[Line], tree: Ref[Tree], searcher: Ref[Searcher], rest: Ref[Rest]) -> None:
    """Make ready for `next_load`. The rest's tasks must be the searcher's `todo`."""
    rest.depth = 0
    rest.load = 0
    rest.load_count = 0
    rest.backtracking = True
    rest.window = WINDOWS  # none is left, unless all below goes well
    sizes = load_range(tree, rest)
    if sizes[0] > sizes[1]:
        return
    list_items(
        line, tree, searcher, rest, BACKWARD if searcher.way == BACKWARD else FORWARD, sizes[1]
    )
    if not mark_needed(line, tree, searcher, rest):
        return
    if searcher.way == NARROWER:
        in_front = int(rest.items)
        list_items(line, tree, searcher, rest, BACKWARD, sizes[1])
        if not mark_needed(line, tree, searcher, rest):
            return
        if in_front <= rest.items:
            list_items(line, tree, searcher, rest, FORWARD, sizes[1])
            mark_needed(line, tree, searcher, rest)
    sum_later_items(line, searcher, rest, sizes[1])
    set_windows(rest, sizes[0], sizes[1])
    rest.window = -1
