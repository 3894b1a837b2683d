"""A line at one cycle time, in the form that the exact search reads.

A set of tasks is an int. Bits go by rising time, so the lowest bit of a set is its shortest task.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.lines.bounds.packing import positions_before
from jaxalb.lines.instance.graph import Graph

Columns = Int[np.ndarray, "columns tasks"]
_FIELD = 48  # bits for one of the sums that share an int


class Item(NamedTuple):
    """A task as it is met from one end of the line."""

    bit: int
    time: int
    waits_for: int
    betters: int  # tasks that are no shorter and free no less (Jackson's rule)
    amounts: int
    far_side: int  # on the back leg of a U, its predecessors; elsewhere 0


class Room(NamedTuple):
    """Sums that must be allowed on a workstation beside its time. Fewer tasks never harm them."""

    amounts: Columns
    allows: Callable[[Int[np.ndarray, " columns"]], bool]


def members(tasks: int) -> Iterator[int]:
    """The indices of the bits."""
    while tasks:
        lowest = tasks & -tasks
        yield lowest.bit_length() - 1
        tasks ^= lowest


def packed(columns: Columns) -> list[int]:
    """Each task's numbers in one int, so that one addition adds them all."""
    return [sum(x << _FIELD * i for i, x in enumerate(row)) for row in columns.T.tolist()]


def guards(count: int) -> int:
    """The top bit of each of so many packed numbers."""
    return sum(1 << _FIELD * (i + 1) - 1 for i in range(count))


class Numbering:
    """The tasks as bits, and all that does not depend on the cycle time."""

    def __init__(self, graph: Graph, times: Int[np.ndarray, " tasks"], folded: bool) -> None:
        self.graph, self.folded, self.by_task = graph, folded, times
        self.tasks = np.argsort(times, kind="stable")
        self.times: list[int] = times[self.tasks].tolist()
        self.everything = (1 << graph.size) - 1

    def set_of(self, marked: Bool[np.ndarray, " tasks"]) -> int:
        return int.from_bytes(
            np.packbits(marked[self.tasks], bitorder="little").tobytes(), "little"
        )

    def tasks_of(self, tasks: int) -> list[int]:
        return self.tasks[list(members(tasks))].tolist()

    @cached_property
    def ends(self) -> list[list[tuple[int, Item]]]:
        """From each end, the tasks by falling positional weight, which respects precedence."""
        bits, times = [1 << x for x in np.argsort(self.tasks).tolist()], self.by_task
        ends: list[list[tuple[int, Item]]] = []
        for graph, mirror in (self.graph, self.graph.mirror), (self.graph.mirror, self.graph):
            freed = mirror.ancestors.astype(np.float32)
            weights = times + mirror.before(times)
            order = np.lexsort([-freed.sum(1), -weights])
            earlier = np.argsort(order)[:, None] > np.argsort(order)
            betters = (freed @ (1 - freed).T == 0) & (times[:, None] <= times) & earlier
            items = []
            for task in order.tolist():
                before, after = (
                    sum(bits[x] for x in g.predecessors[task]) for g in (graph, mirror)
                )
                far_side = after if self.folded and ends else 0
                better = 0 if self.folded else self.set_of(betters[task])
                items.append(
                    (task, Item(bits[task], int(times[task]), before, better, 0, far_side))
                )
            ends.append(items)
        return ends


class BitLine:
    def __init__(self, numbering: Numbering, cycle: int, rooms: Sequence[Room]) -> None:
        self.numbering, self.cycle, self.times = numbering, cycle, numbering.times
        self.allows: Callable[[int], bool] | None = None
        amounts = [0] * numbering.graph.size
        if rooms:
            amounts = packed(np.concatenate([room.amounts for room in rooms]))
            self.allows = cache(lambda sums: _allowed(rooms, sums))
        ends = [[x._replace(amounts=amounts[task]) for task, x in end] for end in numbering.ends]
        # A U takes a workstation's tasks from both ends. Its last tasks need no back leg.
        self.ends = [ends[0] + [x for x in ends[1] if x.far_side]] if numbering.folded else ends

    @cached_property
    def long_tails(self) -> list[list[int]]:
        """From each end, by k: the tasks that need k or more workstations after their own."""
        numbering, graph = self.numbering, self.numbering.graph
        if numbering.folded:
            return [[0]]
        tails = (
            positions_before(x, numbering.by_task, self.cycle, 1) for x in (graph.mirror, graph)
        )
        return [[numbering.set_of(x >= k) for k in range(x.max() + 2)] for x in tails]

    @cached_property
    def narrow_end(self) -> int:
        """The end whose first few workstations are open to fewer tasks."""
        barred = [sum(x.bit_count() for x in tails[1:4]) for tails in self.long_tails[::-1]]
        return barred.index(max(barred))


def _allowed(rooms: Sequence[Room], sums: int) -> bool:
    for room in rooms:
        own = [sums >> _FIELD * i & (1 << _FIELD) - 1 for i in range(len(room.amounts))]
        if not room.allows(np.array(own)):
            return False
        sums >>= _FIELD * len(own)
    return True
