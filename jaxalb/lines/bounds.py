"""Lower bounds on a line's objectives that hold under its learning rate, mix rule and rules."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from jaxtyping import Int

from jaxalb.lines.packing_bounds import bin_packing, by_precedence
from jaxalb.lines.spec import Spec


class Bounds:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._cycles: dict[int, int] = {}

    def of(self, best: Mapping[str, float]) -> dict[str, float]:
        """A bound on each objective, among plans that equal `best` on the earlier tiers."""
        spec = self._spec
        known: dict[str, float] = {"workstations": spec.stations} if spec.stations else {}
        bounds = {}
        for tier in spec.tiers:
            bounds.update({name: self._bound(name, known) for name in tier})
            known.update({name: best[name] for name in tier})
        return bounds

    def _bound(self, name: str, known: Mapping[str, float]) -> float:
        spec = self._spec
        count = int(known.get("workstations", 0))
        workstations, positions = self.counts
        if name == "workstations":
            return count or max(workstations, int(known.get("positions", 0)))
        if name == "positions":
            return max(positions, -(-count // spec.shape.width))
        if name == "cycle_time":
            most = count or spec.shape.width * int(known.get("positions", spec.size))
            return float(self.cycle_ticks(most) / spec.ticks.scale)
        if not count or name == "moved":
            return 0
        if name in ("miwr", "unrelatedness"):
            groups = max(count, self._components)
            return (count if name == "miwr" else 1) - count / groups
        squares = self._least_squares(count)
        if name == "variance":
            return squares / count / float(spec.ticks.scale) ** 2
        cycle = spec.cycle_time or known.get("cycle_time")
        if name != "imbalance" or not cycle or not squares:
            return 0
        idle = count * cycle * float(spec.ticks.scale) - int(spec.ticks.down[0].sum())
        return count / (count - 1) * squares / idle**2 if idle > 0 else 0

    @cached_property
    def _times(self) -> Int[np.ndarray, "channels tasks"]:
        """The least that each task can take, rounded down."""
        spec, times = self._spec, self._spec.ticks.down
        if not spec.learns:
            return times
        others = (spec.ticks.up.sum(1, keepdims=True) - times) / float(spec.ticks.scale)
        practice = np.minimum(others, spec.cycle_time or math.inf)
        shortened = times * (1 + practice) ** math.log2(spec.learning_rate) * (1 - 1e-12)
        follows = np.array([bool(tasks) for tasks in spec.graph.predecessors])
        return np.where(follows, shortened.astype(np.int64), times)

    @cached_property
    def counts(self) -> tuple[int, int]:
        """Workstations and positions."""
        spec = self._spec
        workstations = max([1, *map(len, spec.labelled("apart"))])
        positions = max(task.fixed[0] if task.fixed else 1 for task in spec.tasks)
        if spec.ticks.cycle is not None:
            for times in self._times:
                pair = self._counts_at(times, spec.ticks.cycle)
                workstations, positions = max(workstations, pair[0]), max(positions, pair[1])
        return max(workstations, positions), max(positions, -(-workstations // spec.shape.width))

    def _counts_at(self, times: Int[np.ndarray, " tasks"], cycle: int) -> tuple[int, int]:
        spec, shape = self._spec, self._spec.shape
        merged = times.copy()
        for first, *rest in spec.labelled("together"):
            merged[first], merged[rest] = times[[first, *rest]].sum(), 0
        workstations = bin_packing(merged, cycle)
        if shape.sided:
            sides = np.array([task.side for task in spec.tasks])
            one_side = [bin_packing(times[sides == side], cycle) for side in "LR"]
            positions = max(*one_side, by_precedence(spec.graph, times, cycle, workers=2))
            return max(workstations, sum(one_side), positions), positions
        if not shape.folded:  # taken by position, parallel lines' workstations are one line
            workstations = max(workstations, by_precedence(spec.graph, times, cycle))
        if shape.lines == 1:
            return workstations, workstations
        lines = [np.array(spec.line_of) == line for line in range(2)]
        alone = max(bin_packing(times[line], cycle) for line in lines)
        if shape.folded:
            return workstations, -(-alone // 2)
        return workstations, max(
            alone, *(by_precedence(spec.graph, times * x, cycle) for x in lines)
        )

    def cycle_ticks(self, workstations: int) -> int:
        """The shortest cycle time at which no bound asks for more workstations."""
        if workstations not in self._cycles:
            channels = self._times if self._spec.cycle_time is None else self._times[:1]
            low = max(int(channels.max()), -(-int(channels.sum(1).max()) // workstations))
            high, step = low, 1

            def enough(cycle: int) -> bool:
                return all(self._counts_at(t, cycle)[0] <= workstations for t in channels)

            while high < channels.sum(1).max() and not enough(high):
                low, high, step = high + 1, high + step, 4 * step
            while low < high:
                middle = (low + high) // 2
                low, high = (low, middle) if enough(middle) else (middle + 1, high)
            unit = self._unit or 1
            self._cycles[workstations] = -(-low // unit) * unit
        return self._cycles[workstations]

    @cached_property
    def _unit(self) -> int:
        """The ticks of which every load is a multiple, or 0 if there are none."""
        spec = self._spec
        return 0 if spec.learns or not spec.ticks.exact else int(np.gcd.reduce(spec.ticks.up, None))

    def _least_squares(self, count: int) -> float:
        """Squared deviations when long tasks stand alone and the rest is spread in whole units."""
        times = sorted(self._spec.ticks.down[0].tolist(), reverse=True)
        unit = math.gcd(*times)
        if not self._unit or not unit:
            return 0
        work = rest = sum(times)
        alone = 0
        while alone < count - 1 and times[alone] * (count - alone) > rest:
            rest, alone = rest - times[alone], alone + 1
        share, extra = divmod(rest // unit, count - alone)
        loads = times[:alone] + [unit * (share + (i < extra)) for i in range(count - alone)]
        return (count * sum(load**2 for load in loads) - work**2) / count

    @cached_property
    def _components(self) -> int:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        graph = self._spec.graph
        ends = np.array(graph.arcs, int).reshape(-1, 2).T
        arcs = coo_array((np.ones(ends.shape[1]), tuple(ends)), (graph.size, graph.size))
        return int(connected_components(arcs, directed=False)[0])
