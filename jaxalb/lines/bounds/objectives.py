"""Lower bounds on a line's objectives, from what its features say that every plan keeps to."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import NoPlanError
from jaxalb.lines.bounds.packing import bin_packing, by_precedence
from jaxalb.lines.instance.arrays import Relaxation
from jaxalb.lines.instance.instance import Instance


class Bounds:
    def __init__(self, instance: Instance, known: Relaxation) -> None:
        self._instance, self._known, self._ticks = instance, known, instance.ticks
        self._cycles: dict[int, int] = {}

    def of(self, best: Mapping[str, float]) -> dict[str, float]:
        """A bound on each objective, among plans that equal `best` on the earlier tiers."""
        stations, bounds = self._instance.stations, {}
        earlier: dict[str, float] = {"workstations": stations} if stations else {}
        for tier in self._instance.tiers:
            bounds.update({name: self._bound(name, earlier) for name in tier})
            earlier.update({name: best[name] for name in tier})
        return bounds

    def refuse_impossible(self) -> None:
        instance = self._instance
        stations, size, cycle = instance.stations, instance.size, instance.cycle_time
        if stations and stations > size:
            cause = f"{size} tasks cannot fill {stations} workstations, and none may be empty"
            raise NoPlanError(f"no plan exists: {cause}")
        if stations and self.counts[0] > stations:
            work = float(int(self._ticks.down[0].sum()) / self._ticks.scale)
            limits = [f"at the cycle time {cycle:.10g}"] if cycle else []
            limits += ["within the rules and limits"] * bool(self._known.packings or not cycle)
            raise NoPlanError(
                f"no plan exists: {stations} workstations cannot hold the work ({work:.10g} in all)"
                f" {' and '.join(limits)}; it needs at least {self.counts[0]}"
            )

    def _bound(self, name: str, earlier: Mapping[str, float]) -> float:
        instance, scale = self._instance, float(self._ticks.scale)
        count = int(earlier.get("workstations", 0))
        most = count or instance.kind.width * int(earlier.get("positions", instance.size))
        if name in self._known.objectives:
            return self._known.objectives[name](most)
        if name == "workstations":
            return count or max(self.counts[0], int(earlier.get("positions", 0)))
        if name == "positions":
            return max(self.counts[1], -(-count // instance.kind.width))
        if name == "cycle_time":
            return float(self._cycle_ticks(most) / self._ticks.scale)
        if not count or name == "moved":
            return 0
        if name in ("miwr", "unrelatedness"):
            return (count if name == "miwr" else 1) - count / max(count, instance.graph.components)
        squares = self._least_squares(count)
        if name == "variance":
            return squares / count / scale**2
        cycle = instance.cycle_time or earlier.get("cycle_time")
        if not cycle or not squares:
            return 0
        idle = count * cycle * scale - int(self._ticks.down[0].sum())
        return count / (count - 1) * squares / idle**2 if idle > 0 else 0

    @cached_property
    def counts(self) -> tuple[int, int]:
        """The fewest workstations and the fewest positions."""
        known, cycle = self._known, self._ticks.cycle
        pairs = [self._counts_at(sizes, room, timed=False) for sizes, room in known.packings]
        pairs += [self._counts_at(times, cycle) for times in known.times if cycle is not None]
        workstations, positions = map(max, zip((1, 1), (1, known.positions), *pairs, strict=True))
        width = self._instance.kind.width
        return max(workstations, positions), max(positions, -(-workstations // width))

    def _counts_at(
        self, sizes: Int[np.ndarray, " tasks"], room: int, timed: bool = True
    ) -> tuple[int, int]:
        kind, graph, merged = self._instance.kind, self._instance.graph, sizes.copy()
        for first, *rest in self._known.groups:
            merged[first], merged[rest] = sizes[[first, *rest]].sum(), 0
        workstations = bin_packing(merged, room)
        if kind.sided:  # only in time do the tasks of a chain follow each other across the sides
            sides = np.array([task.side for task in self._instance.tasks])
            one_side = [bin_packing(sizes[sides == side], room) for side in "LR"]
            positions = max(*one_side, by_precedence(graph, sizes, room, width=2) if timed else 1)
            return max(workstations, sum(one_side), positions), positions
        if not kind.folded:  # taken by position, parallel lines' workstations are one line
            workstations = max(workstations, by_precedence(graph, sizes, room))
        if kind.lines == 1:
            return workstations, workstations
        lines = [np.array(self._instance.line_of) == line for line in range(2)]
        alone = max(bin_packing(sizes[line], room) for line in lines)
        if kind.folded:
            return workstations, -(-alone // 2)
        return workstations, max(alone, *(by_precedence(graph, sizes * x, room) for x in lines))

    def _cycle_ticks(self, workstations: int) -> int:
        """The shortest cycle time at which no bound asks for more workstations."""
        if workstations not in self._cycles:
            channels = self._known.times[: None if self._ticks.cycle is None else 1]
            low = max(int(channels.max()), -(-int(channels.sum(1).max()) // workstations))
            high, step = low, 1

            def enough(cycle: int) -> bool:
                return all(self._counts_at(t, cycle)[0] <= workstations for t in channels)

            while high < channels.sum(1).max() and not enough(high):
                low, high, step = high + 1, high + step, 4 * step
            while low < high:
                middle = (low + high) // 2
                low, high = (low, middle) if enough(middle) else (middle + 1, high)
            unit = max(1, self._known.exact * int(np.gcd.reduce(self._known.times, None)))
            self._cycles[workstations] = -(-low // unit) * unit
        return self._cycles[workstations]

    def _least_squares(self, count: int) -> float:
        """Squared deviations when long tasks stand alone and the rest is spread in whole units."""
        times = sorted(self._known.times[0].tolist(), reverse=True)
        if not self._known.exact or not (unit := math.gcd(*times)):
            return 0
        work = rest = sum(times)
        alone = 0
        while alone < count - 1 and times[alone] * (count - alone) > rest:
            rest, alone = rest - times[alone], alone + 1
        share, extra = divmod(rest // unit, count - alone)
        loads = times[:alone] + [unit * (share + (i < extra)) for i in range(count - alone)]
        return (count * sum(load**2 for load in loads) - work**2) / count
