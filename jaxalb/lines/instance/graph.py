"""The precedence graph on the host: its order, its closure and a cover by chains."""

import heapq
from collections.abc import Callable, Sequence
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np
from jaxtyping import Bool, Float, Int

_MOST_CANDIDATES = 400_000  # pairs offered to the matching; nearer ancestors first
_ROWS_AT_ONCE = 512
# Up to either number, arcs cost the searches little and are kept as they were written.
_FEW_ARCS = 5000
_FEW_ARCS_A_TASK = 8

_RELATIVE_ERROR = 1e-8  # at which the heights are exact enough


def _transitive_reduction(predecessors: Sequence[Sequence[int]]) -> list[list[int]]:
    """Each task's predecessors, sorted, without those that another one implies."""
    order = list(TopologicalSorter(dict(enumerate(predecessors))).static_order())
    place = {task: index for index, task in enumerate(order)}
    reached = [0] * len(order)  # each task's ancestors, as bits by their place in the order
    nearest: list[list[int]] = [[] for _ in order]
    for task in order:
        marks = np.zeros(len(order), bool)
        marks[[place[before] for before in predecessors[task]]] = True
        unreached = int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")
        while unreached:  # no other predecessor can imply the latest one
            latest = unreached.bit_length() - 1
            nearest[task].append(order[latest])
            reached[task] |= reached[order[latest]] | 1 << latest
            unreached &= ~reached[task]
    return [sorted(tasks) for tasks in nearest]


def graph_of(predecessors: Sequence[Sequence[int]]) -> "Graph":
    """The graph of these lists. Where they are very long, it drops the arcs that others imply."""
    if sum(map(len, predecessors)) > max(_FEW_ARCS, _FEW_ARCS_A_TASK * len(predecessors)):
        predecessors = _transitive_reduction(predecessors)
    arcs = [(before, task) for task, earlier in enumerate(predecessors) for before in earlier]
    return Graph(len(predecessors), arcs)


class Graph:
    def __init__(self, size: int, arcs: Sequence[tuple[int, int]]) -> None:
        self.size = size
        self.arcs = sorted(set(arcs))
        self.predecessors: list[list[int]] = [[] for _ in range(size)]
        self.successors: list[list[int]] = [[] for _ in range(size)]
        for before, after in self.arcs:
            self.predecessors[after].append(before)
            self.successors[before].append(after)

    @cached_property
    def mirror(self) -> "Graph":
        mirror = Graph(self.size, [(after, before) for before, after in self.arcs])
        mirror.nearest = [[] for _ in range(self.size)]  # the same arcs are implied either way
        for task, earlier in enumerate(self.nearest):
            for before in earlier:
                mirror.nearest[before].append(task)
        return mirror

    @cached_property
    def order(self) -> list[int]:
        """The topological order that is nearest to the file's."""
        return self.order_near(range(self.size))

    def order_near(self, wished: Sequence[int]) -> list[int]:
        """The topological order that is nearest to a wished order of all the tasks."""
        rank = {task: place for place, task in enumerate(wished)}
        waiting = [len(tasks) for tasks in self.predecessors]
        ready = [place for place, task in enumerate(wished) if not waiting[task]]
        order = []
        while ready:
            order.append(wished[heapq.heappop(ready)])
            for task in self.successors[order[-1]]:
                waiting[task] -= 1
                if not waiting[task]:
                    heapq.heappush(ready, rank[task])
        return order

    @cached_property
    def heights(self) -> Float[np.ndarray, " tasks"]:
        """Places on an axis at which every arc is as nearly one long as least squares allows."""
        tails, heads = np.array(self.arcs, int).reshape(-1, 2).T

        def pull_on_tasks(by_arc: np.ndarray) -> np.ndarray:
            return np.bincount(heads, by_arc, self.size) - np.bincount(tails, by_arc, self.size)

        def pull_at(heights: np.ndarray) -> np.ndarray:
            # The small pull towards 0 puts parts that no arc joins side by side.
            return pull_on_tasks(heights[heads] - heights[tails]) + 1e-9 * heights

        return _conjugate_gradients(pull_at, pull_on_tasks(np.ones(len(heads))))

    @cached_property
    def ancestors(self) -> Bool[np.ndarray, "tasks tasks"]:
        """Row j marks the tasks that must come before j."""
        closure = np.zeros((self.size, self.size), bool)
        for task in self.order:
            for before in self.nearest[task]:
                closure[task] |= closure[before]
                closure[task, before] = True
        return closure

    @cached_property
    def nearest(self) -> list[list[int]]:
        """Each task's predecessors without those that another one implies."""
        return _transitive_reduction(self.predecessors)

    @cached_property
    def depth(self) -> Int[np.ndarray, " tasks"]:
        """The number of tasks on the longest chain before each one."""
        depth = np.zeros(self.size, int)
        for task in self.order:
            depth[task] = max((depth[before] + 1 for before in self.predecessors[task]), default=0)
        return depth

    @cached_property
    def components(self) -> int:
        """The number of parts that no arc joins."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        ends = np.array(self.arcs, int).reshape(-1, 2).T
        arcs = coo_array((np.ones(ends.shape[1]), tuple(ends)), (self.size, self.size))
        return int(connected_components(arcs, directed=False)[0])

    def before(self, weights: Float[np.ndarray, " tasks"]) -> Float[np.ndarray, " tasks"]:
        """The weight of each task's ancestors."""
        blocks = range(0, self.size, _ROWS_AT_ONCE)
        sums = [np.einsum("ij,j", self.ancestors[i : i + _ROWS_AT_ONCE], weights) for i in blocks]
        return np.concatenate(sums)

    @cached_property
    def chains(self) -> list[list[int]]:
        """Few chains that hold every task once, by a matching of tasks to ancestors (Dilworth)."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_bipartite_matching

        order = np.array(self.order, np.int32)
        reach = max(8, _MOST_CANDIDATES // self.size)
        rows = [np.flatnonzero(self.ancestors[task][order])[: -reach - 1 : -1] for task in order]
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        columns = np.concatenate(rows).astype(np.int32)
        pairs = csr_array((np.ones(len(columns), bool), columns, starts), (self.size, self.size))
        chains: list[list[int]] = []
        chain_of: dict[int, list[int]] = {}
        for place, before in enumerate(maximum_bipartite_matching(pairs, perm_type="column")):
            if before < 0:
                chains.append([])
            chain_of[place] = chains[-1] if before < 0 else chain_of[before]
            chain_of[place].append(int(order[place]))
        return chains


def _conjugate_gradients(
    times_matrix: Callable[[np.ndarray], np.ndarray], wanted: Float[np.ndarray, " size"]
) -> Float[np.ndarray, " size"]:
    """Solve a positive definite system. SciPy's takes longer to import than many a search."""
    solution, residual, direction = np.zeros(len(wanted)), wanted, wanted
    error = residual @ residual
    enough = error * _RELATIVE_ERROR**2
    for _ in range(10 * len(wanted)):
        if error <= enough:
            break
        product = times_matrix(direction)
        step = error / (direction @ product)
        solution, residual = solution + step * direction, residual - step * product
        error, last_error = residual @ residual, error
        direction = residual + error / last_error * direction
    return solution
