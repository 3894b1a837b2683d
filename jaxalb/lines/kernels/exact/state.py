"""What the exact search holds. An end is the end of the line from which a workstation is filled."""

from typing import Any

import warp as wp

from jaxalb.core.kernel_types import (
    Int2,
    Int4,
    IntRows,
    Ints,
    Long,
    Longs,
    WordBlocks,
    WordRows,
    Words,
    struct,
)
from jaxalb.lines.kernels.station import Station

FORWARD, BACKWARD, NARROWER = 0, 1, 2  # an end; or each time, the one with fewer tasks in reach
RUNNING, FOUND, EXHAUSTED = 0, 1, 2
ANY_SQUARES = wp.int64(2**62)  # as a limit on the sum of squared loads
MOST_WEIGHTS = 80
WINDOWS = 4


@struct
class Tree:
    """A line at one cycle time, with all that prunes its search."""

    cycle: int
    # By end: the tasks in an order that respects precedence. A U has one end, with all tasks for
    # the front leg and then those that may go at the back.
    order: IntRows
    tail: IntRows  # by end and task: the fewest workstations that must follow its own
    # By end and task: the set of those that are no shorter and free no less (Jackson's rule).
    # Empty where more than time decides.
    betters: WordBlocks
    by_time: Ints  # the tasks, longest first
    # Weights of the tasks, of which no workstation holds more than its row's room.
    weight: IntRows  # by task and row
    weight_room: Longs
    weight_rows: int


@struct
class Rest:
    """The tasks that are left, what they may take, and how far the search of their loads is."""

    count: int
    work: Long
    weights: Longs
    stations: int
    squares: Long
    built: Int2  # the workstations at each end
    end: int
    # The items: the tasks that might join the next workstation
    items: int
    task: Ints
    at_back: Ints
    needed: Ints  # 1 if no later workstation can take it
    later_work: Longs  # by item: the time of this item and all later ones
    later_sums: WordRows  # likewise: the sums of their subsets, as bits
    has_sums: bool
    # Loads are sought in one window of sizes after another.
    window: int
    window_low: Int4
    window_high: Int4
    # A stack of decisions, each to take or to skip an item
    depth: int
    decided: Ints
    taken: Ints
    earlier_low: Ints  # `low` before the decision
    low: int  # the least that the load may end at, as the decisions have raised it
    load: int
    load_count: int
    next_item: int
    backtracking: bool


@struct
class Searcher:
    """What one search asks for, and its scratch."""

    exactly: bool  # all workstations must be used
    maximal: bool  # loads with room for another task may be left out
    way: int
    depth: int
    status: int
    todo: Words  # the tasks that are in no workstation yet
    chain: Ints  # by task: the time of its longest chain among the items, or -1 if it is none
    late_work: Longs  # by the workstations that a task can wait
    position: Ints  # by task, once a plan is found: numbers that rise along the line
    station: Station


def rest_fields(items: int, sum_words: int) -> dict[str, Any]:
    """The shapes of a `Rest`'s arrays, for `PerThread`."""
    names = "task", "at_back", "needed", "decided", "taken", "earlier_low"
    sums = {"later_work": (items + 1,), "later_sums": (items + 1, sum_words)}
    return {"weights": (MOST_WEIGHTS,), **dict.fromkeys(names, (items,)), **sums}
