"""Lower bounds on a line's objectives, from what its features say that every plan keeps to."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property
from itertools import takewhile

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import NoPlanError
from jaxalb.lines.bounds.changes import ChangeBounds
from jaxalb.lines.bounds.obstacles import obstacle
from jaxalb.lines.bounds.packing import bin_packing, by_precedence
from jaxalb.lines.bounds.prices import Prices, Times, best_prices, cycle_bound
from jaxalb.lines.bounds.stations import counts_on_a_shared_piece, on_the_list
from jaxalb.lines.instance.arrays import NEVER, Cycle, Relaxation
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.instance.slots import most_workers, width_of
from jaxalb.lines.instance.ticks import MOST_TICKS


class Bounds:
    def __init__(self, instance: Instance, known: Relaxation) -> None:
        self._instance, self._known, self._ticks = instance, known, instance.ticks
        self._crew, self._needed = instance.crews.most, instance.operators_needed
        self._shares_pieces = instance.scheduled_stations and instance.kind.manned
        self.changes = ChangeBounds(instance, known)
        self._cycles: dict[int, Fraction] = {}
        self._prices: dict[int, Prices] = {}
        self.raised: dict[str, float] = {}  # by a search, under the name and the earlier tiers

    def for_search(self) -> "Bounds":
        """A copy that one search may raise, so that the next starts as this one did."""
        other = copy(self)
        other.raised = dict(self.raised)
        return other

    def take_in(self, raised: Mapping[str, float]) -> None:
        """Take in the `raised` of a copy."""
        for key, bound in raised.items():
            self.raised[key] = max(bound, self.raised.get(key, 0))

    def raise_to(self, name: str, bound: float, best: Mapping[str, float]) -> None:
        """Take in a bound that holds among the plans that equal `best` on the earlier tiers."""
        self.take_in({self._key(name, best): bound})

    def _key(self, name: str, best: Mapping[str, float]) -> str:
        earlier = takewhile(lambda tier: name not in tier, self._instance.tiers)
        return " ".join([name, *(f"{best[other]:.12g}" for (other,) in earlier)])

    def of(self, best: Mapping[str, float]) -> dict[str, float]:
        """A bound on each objective, among plans that equal `best` on the earlier tiers."""
        workers, bounds = self._instance.headcount, {}
        earlier: dict[str, float] = {"workers": workers} if workers else {}
        for tier in self._instance.tiers:
            if self._crew == 1 and (count := earlier.get("workers", earlier.get("workstations"))):
                earlier.update(workers=count, workstations=count)
            for name in tier:
                raised = self.raised.get(self._key(name, best), 0) if self.raised else 0
                bounds[name] = max(self._bound(name, earlier), raised)
            earlier.update({name: best[name] for name in tier})
        return bounds

    def refuse_impossible(self) -> None:
        if cause := next(self._obstacles(), None):
            raise NoPlanError(f"no plan exists: {cause}", proved=True)

    def _obstacles(self) -> Iterator[str]:
        instance = self._instance
        given, size, cycle = instance.headcount, instance.size, instance.cycle_time
        word = "workers" if instance.crews.counted else "workstations"
        if given and given > size * self._crew:
            cause = f"{size} tasks cannot fill {given} workstations, and none may be empty"
            if self._crew > 1:
                cause = f"{size} tasks have room for {size * self._crew} workers, not {given}"
            yield cause
        ticks = self._ticks.proof_cycle
        if found := obstacle(instance, None if ticks is None else self.times_at(ticks)):
            yield found
        yield from self._obstacles_of_the_stations()
        if (most := instance.most_changes) is not None and (
            least := self.changes.of("changes", given)
        ) > most:
            yield f"today's line needs at least {least} changes, and --max-moves allows {most}"
        word = "operators" if instance.kind.manned else word
        if self.workers > (most := most_workers(instance)):
            work = float(int(self._ticks.down[0] @ self._needed) / self._ticks.scale)
            limits = [f"at the cycle time {cycle:.10g}"] if cycle else []
            limited = self._known.packings or self._known.workers_at or not cycle
            limits += ["within the rules and limits"] * bool(limited)
            best = " at best" * bool(instance.crews.people)
            yield (
                f"{most} {word} cannot hold the work ({work:.10g} in all{best})"
                f" {' and '.join(limits)}; it needs at least {self.workers}"
            )

    def _obstacles_of_the_stations(self) -> Iterator[str]:
        instance, cycle = self._instance, self._ticks.proof_cycle
        at = f"at the cycle time {instance.cycle_time:.10g}, " if instance.cycle_time else ""
        if instance.station_list and cycle is not None:
            for times in self.times_at(cycle):
                if found := on_the_list(instance, times, math.floor(self._crew * cycle)).obstacle:
                    yield f"{at}{found}"
        if (most := self._most_positions) < (least := self.counts[1]):
            yield f"{at}the work needs {least} stations, not {most}"
        if (instance.headcount or 0) > most_workers(instance):
            yield f"the listed stations hold {most_workers(instance)}, not {instance.headcount}"

    @property
    def _most_positions(self) -> int:
        return min(self._instance.most_positions or NEVER, len(self._instance.flow) or NEVER)

    def _bound(self, name: str, earlier: Mapping[str, float]) -> float:
        instance, scale = self._instance, float(self._ticks.scale)
        count, workers = int(earlier.get("workstations", 0)), int(earlier.get("workers", 0))
        most = count or workers or width_of(instance) * int(earlier.get("positions", instance.size))
        if instance.scheduled_stations:
            most = min(most, most_workers(instance))
        if name in self._known.objectives:
            return self._known.objectives[name](most)
        if name == "workers":
            return workers or max(self.workers, count)
        if name == "workstations":
            fewest = max(self.counts[0], -(-workers // self._crew))
            staffed = int(earlier.get("positions", 0)) if self._needed.all() else 0
            return count or max(fewest, staffed)
        if name == "positions":
            return max(self.counts[1], -(-count // width_of(instance)))
        if name == "cycle_time":
            workers = min(workers or most * self._crew, instance.crews.people or NEVER)
            return float(self.shortest_cycle(workers) / self._ticks.scale)
        if name == "copies":
            ticks: Cycle | None = self._ticks.proof_cycle
            if ticks is None and "cycle_time" in earlier:
                ticks = math.ceil(earlier["cycle_time"] * scale * (1 + 1e-12))
            needed = 0 if ticks is None or self._crew == 1 else int(self.copies_at(ticks).sum())
            return max(needed, workers - (count or instance.size))
        if name in CHANGE_NAMES:
            return self.changes.of(name, count or workers or None)
        if not count:
            return 0
        if name in ("miwr", "unrelatedness"):
            groups = max(count, instance.graph.components) if self._needed.all() else count
            return (count if name == "miwr" else 1) - count / groups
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
        known, cycle = self._known, self._ticks.proof_cycle
        pairs = [self._counts_at(sizes, room, timed=False) for sizes, room in known.packings]
        if cycle is not None:
            room = math.floor(self._crew * cycle)
            pairs += [self._counts_at(times, room) for times in self.times_at(cycle)]
        workstations, positions = map(max, zip((0, known.positions), (0, 1), *pairs, strict=True))
        workstations = max(workstations, -(-self._busy_workers // self._crew))
        width, staffed = width_of(self._instance), positions if self._needed.all() else 0
        return max(workstations, staffed), max(positions, -(-workstations // width))

    @cached_property
    def workers(self) -> int:
        return max(self._busy_workers, self.counts[0])

    @cached_property
    def _busy_workers(self) -> int:
        """The fewest workers by the work alone, wherever they stand."""
        cycle, people = self._ticks.proof_cycle, self._instance.crews.people
        workers = max(
            [int(self._needed.max()), *(needed(cycle) for needed in self._known.workers_at)]
        )
        if cycle is None:
            return workers
        workers = max(workers, -(-int((self.times_at(cycle) * self._needed).sum(1).max()) // cycle))
        counts = range(workers, people + 1)
        return workers + bisect_left(counts, True, key=lambda x: self._affordable(cycle, x))

    def times_at(self, cycle: Cycle) -> Int[np.ndarray, "channels tasks"]:
        """The least that each task takes of a workstation's time, at a cycle time."""
        times_at = self._known.times_at
        return times_at(cycle).min(0).clip(max=2**40).astype(int) if times_at else self._known.times

    def copies_at(self, cycle: Cycle) -> Int[np.ndarray, " tasks"]:
        """The further workers that each task needs, even alone."""
        return (np.ceil(self.times_at(cycle).max(0) / float(cycle or 1)).astype(int) - 1).clip(0)

    def peoples_times(self, cycle: Cycle) -> Times:
        """Each person's least times; infinite where they cannot do a task within the cycle."""
        assert self._known.times_at
        times = self._known.times_at(cycle)
        return np.where((times.max(1) <= float(cycle)) | (self._crew > 1), times[:, 0], np.inf)

    def prices(self, workers: int) -> Prices:
        if workers not in self._prices:
            self._prices[workers] = best_prices(self.peoples_times(MOST_TICKS * 2), workers)
        return self._prices[workers]

    def _affordable(self, cycle: Cycle, workers: int) -> bool:
        """Whether so many of the staff might keep the cycle."""
        if not self._instance.crews.people:
            return True
        least = cycle_bound(self.peoples_times(cycle), self.prices(workers), workers)
        return least <= cycle * (1 + 1e-9)

    def _counts_at(
        self, sizes: Int[np.ndarray, " tasks"], room: int, timed: bool = True
    ) -> tuple[int, int]:
        if self._shares_pieces:
            workstations, positions = counts_on_a_shared_piece(self._instance, sizes, room, timed)
        else:
            workstations, positions = self._counts_by_legs(sizes, room, timed)
        if self._instance.station_list and timed:
            workstations = max(workstations, on_the_list(self._instance, sizes, room).workstations)
        return workstations, positions

    def _counts_by_legs(
        self, sizes: Int[np.ndarray, " tasks"], room: int, timed: bool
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

    def shortest_cycle(self, workers: int) -> Fraction:
        """The shortest cycle time at which no bound asks for more workers."""
        if workers in self._cycles:
            return self._cycles[workers]
        known, crew = self._known, self._crew
        counted = slice(None if self._ticks.cycle is None else 1)  # channels, in the objective
        longest, work = int(known.times[counted].max()), int(known.times[counted].sum(1).max())
        effort = int((known.times[counted] * self._needed).sum(1).max())
        least = max(Fraction(longest, crew), Fraction(effort, workers))
        low = high = math.ceil(least)
        # Under a given cycle time the objective is of one channel, and these bounds are of all.
        whole = self._ticks.cycle is None or len(known.times) == 1

        def enough(cycle: int) -> bool:
            times = self.times_at(cycle)[counted]
            if times.max() > crew * cycle or (times * self._needed).sum(1).max() > workers * cycle:
                return False
            if not all(self._may_fit(x, crew * cycle, workers) for x in times):
                return False
            others = all(needed(cycle) <= workers for needed in known.workers_at)
            return not whole or (others and self._affordable(cycle, workers))

        step, top = 1, 2 * MOST_TICKS if known.times_at else work
        while high < top and not enough(high):
            low, high, step = high + 1, high + step, 4 * step
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if enough(middle) else (middle + 1, high)
        grain = known.grain
        if grain is None:
            grain = max(1, known.exact * int(np.gcd.reduce(known.times, None)))
        # The cycle is above low - 1, and is some crew's load over its size.
        sizes = range(1, crew + 1) if grain else ()
        paces = (Fraction(((low - 1) * size // grain + 1) * grain, size) for size in sizes)
        self._cycles[workers] = max(least, min(paces, default=Fraction(low - 1)))
        return self._cycles[workers]

    def _may_fit(self, times: Int[np.ndarray, " tasks"], room: int, workers: int) -> bool:
        workstations, positions = self._counts_at(times, room)
        if self._instance.station_list and on_the_list(self._instance, times, room).obstacle:
            return False
        return workstations <= workers and positions <= self._most_positions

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
