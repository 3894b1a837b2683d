"""The exact search's arrays and launches: a line at one cycle time, its descents and its dives."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.core.per_thread import PerThread
from jaxalb.core.processor import Processor, write
from jaxalb.lines.bounds.packing import positions_before
from jaxalb.lines.bounds.weights import Weights, rounded_weights
from jaxalb.lines.instance.arrays import Relaxation
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.bits import as_bits, words_for
from jaxalb.lines.kernels.exact import search
from jaxalb.lines.kernels.exact.memo import Memo, memo_fields
from jaxalb.lines.kernels.exact.state import (
    ANY_SQUARES,
    BACKWARD,
    FORWARD,
    MOST_WEIGHTS,
    Rest,
    Searcher,
    Tree,
    rest_fields,
)
from jaxalb.lines.kernels.heap import Heap
from jaxalb.lines.kernels.line import column_limits, line_for_proofs, room_of
from jaxalb.lines.kernels.station import station_fields

_MEMO_BYTES = 100 << 20
_SUMS_BYTES = 64 << 20  # for the subset sums of all depths
_MOST_SUM_WORDS = 512  # beyond which the sums cost more than they prune
_FIRST_FEW = 3  # workstations, by which an end is judged narrow
_LEAST_IDLE = 0.1  # ticks a workstation, so that tasks are worth saving even without idle time
_HEAP_ROOM = 3  # at each depth of a dive, over an even share of its starts
_DIVE_STARTS = 400_000


class Allowance(NamedTuple):
    """What a plan may take: at most so many workstations, or `exactly`, within a sum of squares."""

    stations: int
    exactly: bool = False
    squares: int = int(ANY_SQUARES)


class ExactLine:
    """All that does not depend on the cycle time. Times are rounded down, and counted in grains."""

    def __init__(self, instance: Instance, known: Relaxation, placement_rules: bool) -> None:
        self.instance, self.known, self.processor = instance, known, Processor()
        self.grain = max(1, int(np.gcd.reduce(instance.ticks.down, None)))  # ticks
        self.times: Int[np.ndarray, " tasks"] = instance.ticks.down[0] // self.grain
        self.line = line_for_proofs(self.processor, instance, self.grain, placement_rules)
        self.has_fixed = self.line.fixed.earliest is not None
        self.has_placement_rules = self.has_fixed or self.line.together.group is not None
        graph = instance.graph
        self.graphs = (graph, graph.mirror), (graph.mirror, graph)  # by end, with its mirror

    @cached_property
    def orders(self) -> Int[np.ndarray, "ends tasks"]:
        """From each end, the tasks by falling positional weight, which respects precedence."""
        ones = np.ones(self.instance.size)
        keys = [
            (-after.before(ones), -self.times - after.before(self.times))
            for _, after in self.graphs
        ]
        return np.array([np.lexsort(key) for key in keys])

    @cached_property
    def arrays(self) -> dict[str, Any]:
        """The fields of a `Tree` that all cycle times share."""
        folded, line = self.instance.kind.folded, self.line
        order = self.orders.reshape(1, -1) if folded else self.orders
        by_time = np.argsort(-self.times, kind="stable")
        arrays = {"order": order.astype(np.int32), "by_time": by_time.astype(np.int32)}
        if not (folded or line.ruled or line.crewed):
            arrays["betters"] = as_bits(np.array([self._betters(FORWARD), self._betters(BACKWARD)]))
        return {name: self.processor.array(values) for name, values in arrays.items()}

    def _betters(self, end: int) -> Bool[np.ndarray, "tasks tasks"]:
        """Row j marks the earlier tasks that are no shorter than j, and free all that j does."""
        freed = self.graphs[end][1].ancestors.astype(np.float32)
        rank = np.argsort(self.orders[end])
        frees_no_less = freed @ (1 - freed).T == 0
        return frees_no_less & (self.times[:, None] <= self.times) & (rank[:, None] > rank)


class TreeAtCycle:
    """A line at one cycle time, with its weights and the failures that its searches have met."""

    def __init__(self, exact: ExactLine, cycle: float) -> None:
        self.exact, self.cycle, self.room = exact, cycle, room_of(cycle)
        size, processor = exact.instance.size, exact.processor
        self.tails = np.zeros((1, size), int)
        if not exact.instance.kind.folded and self.room >= max(1, exact.times.max()):
            tails = [
                positions_before(after, exact.times, self.room, 1) for _, after in exact.graphs
            ]
            self.tails = np.array(tails)
        elif not exact.instance.kind.folded:
            self.tails = np.zeros((2, size), int)
        self.tree = processor.struct(
            Tree,
            cycle=self.room,
            tail=self.tails,
            weight=(size, MOST_WEIGHTS),
            weight_room=(MOST_WEIGHTS,),
            **exact.arrays,
        )
        self._weights = np.zeros((0, size), np.int64), np.zeros(0, np.int64)
        self.version = 0  # of the weights
        for sizes, room in (exact.times, self.room), *exact.known.packings:
            if room > 0 and sizes.max() <= room:
                self.add_weights(rounded_weights(sizes, room))
        words = words_for(size)
        entries = min(_MEMO_BYTES // (20 + 8 * words), size << min(size, 30))
        self.failures = PerThread(processor, Memo, 1, **memo_fields(entries, words))

    def add_weights(self, new: Weights) -> None:
        """Searches then restart. Where there are too many, the first and the latest stay."""
        rows, rooms = np.vstack([self._weights[0], new[0]]), np.append(self._weights[1], new[1])
        middle = slice(MOST_WEIGHTS // 2, -MOST_WEIGHTS // 2)
        rows, rooms = self._weights = np.delete(rows, middle, 0), np.delete(rooms, middle)
        write(self.tree.weight, np.pad(rows.T, ((0, 0), (0, MOST_WEIGHTS - len(rows)))))
        write(self.tree.weight_room, np.pad(rooms, (0, MOST_WEIGHTS - len(rows))))
        self.tree.weight_rows, self.version = len(rows), self.version + 1

    @property
    def narrow_end(self) -> int:
        """The end whose first few workstations are open to fewer tasks."""
        heads = self.tails[::-1]  # a task's tail from one end is its head from the other
        barred = [int(own.clip(max=_FIRST_FEW).sum()) for own in heads]
        return barred.index(max(barred))

    def searcher(self, allowance: Allowance, way: int) -> PerThread:
        exact = self.exact
        size, station = exact.instance.size, station_fields(exact.line, 1)
        searcher = PerThread(
            exact.processor,
            Searcher,
            1,
            exactly=allowance.exactly,
            maximal=not (allowance.exactly or exact.has_placement_rules),
            way=way,
            todo=(words_for(size),),
            chain=(size,),
            late_work=(allowance.stations + 1,),
            position=(size,),
            station=station | {"cycle": self.cycle},
        )
        searcher.write("station.column_limits", column_limits(exact.instance, for_proof=True))
        return searcher

    def rests(self, count: int) -> PerThread:
        items, words = self.tree.order.shape[1], words_for(self.room + 1)
        fits = words <= _MOST_SUM_WORDS and 8 * count * items * words <= _SUMS_BYTES
        return PerThread(
            self.exact.processor, Rest, count, **rest_fields(items, words if fits else 0)
        )


class Descent:
    """The depth-first search for a plan within an allowance, from one end."""

    def __init__(self, tree: TreeAtCycle, allowance: Allowance, way: int) -> None:
        self.tree, self.allowance = tree, allowance
        self.searcher = tree.searcher(allowance, way)
        self._path = tree.rests(allowance.stations + 1)
        self._version = -1

    def advance(self, effort: int) -> int:
        """Search on, and return the kernel's status."""
        tree, (stations, _, squares) = self.tree, self.allowance
        restart, self._version = self._version != tree.version, tree.version
        arrays = self.searcher.array, self._path.array, tree.failures.array
        tree.exact.processor.launch(
            search.descend,
            1,
            tree.exact.line,
            tree.tree,
            *arrays,
            restart,
            stations,
            squares,
            effort,
        )
        return int(self.searcher.read("status")[0])

    def rests_on_the_path(self) -> list[tuple[Bool[np.ndarray, " tasks"], int]]:
        """From the root down: the tasks that are left, and the workstations that they may take."""
        path, left, rests = self._path, np.ones(self.tree.exact.instance.size, bool), []
        task, decided, taken, depths = map(path.read, ("task", "decided", "taken", "depth"))
        for depth in range(self.searcher.read("depth")[0] + 1):
            rests.append((left.copy(), self.allowance.stations - depth))
            items = decided[depth, : depths[depth]][taken[depth, : depths[depth]] > 0]
            left[task[depth, items]] = False
        return rests


class Dive:
    """A best-first search from one end. `saving` is in mean idle times of a workstation."""

    def __init__(
        self, tree: TreeAtCycle, stations: int, way: int, saving: float, children: int, visit: int
    ) -> None:
        self.tree, self.allowance = tree, Allowance(stations)
        processor, times = tree.exact.processor, tree.exact.times
        self.searcher, self._rests = tree.searcher(self.allowance, way), tree.rests(2)
        starts = min(_DIVE_STARTS, len(times) << min(len(times), 30))
        self._dive = PerThread(
            processor,
            search.Dive,
            1,
            stations=stations,
            saving=saving * (tree.room - times.sum() / stations + _LEAST_IDLE),
            children=children,
            visit_effort=visit,
            starts=memo_fields(starts, words_for(len(times))),
            parent=(starts,),
        )
        room = (math.ceil(_HEAP_ROOM * starts / stations),)
        self._heaps = PerThread(processor, Heap, stations + 1, keys=room, items=room)
        self._is_new = True

    def advance(self, effort: int) -> int:
        tree, restart, self._is_new = self.tree, self._is_new, False
        arrays = self.searcher, self._rests, tree.failures, self._dive, self._heaps
        tree.exact.processor.launch(
            search.dive, 1, tree.exact.line, tree.tree, *(x.array for x in arrays), restart, effort
        )
        return int(self.searcher.read("status")[0])
