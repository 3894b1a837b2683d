"""The earliest starts at one station with several operators, once the order of work is given.

An operator's order, precedence and the order of tasks that hinder each other are arcs of an acyclic
graph. The way back closes it: an operator's first task may have to wait, so that the last one of
the piece before is left in time. These are difference constraints. Their least solution comes from
repeated passes (Bellman-Ford), and the least cycle time that has one is the greatest mean of a
cycle of ways back (Karp 1978).
"""

import heapq
import itertools
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

Key = TypeVar("Key", bound=Hashable)
_NOISE = 1e-13  # a delay below this share of the cycle is the error of floats


class Use(NamedTuple):
    """The zones and the equipment that a task takes."""

    occupied: frozenset[tuple[str, str]]
    blocked: frozenset[tuple[str, str]]  # and not occupied


def order_of_work(wished: Sequence[Key], before: Mapping[Key, Iterable[Key]]) -> list[Key]:
    """The wished order, but each task after those it must follow. Tasks in a loop come last."""
    rank = {key: number for number, key in enumerate(wished)}
    waiting, followers = [0] * len(wished), [list[int]() for _ in wished]
    for key, number in rank.items():
        for other in before[key]:
            if other in rank:
                waiting[number] += 1
                followers[rank[other]].append(number)
    ready, order = [number for number, count in enumerate(waiting) if not count], []
    while ready:
        order.append(heapq.heappop(ready))
        for follower in followers[order[-1]]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, follower)
    order += [number for number, count in enumerate(waiting) if count]
    return [wished[number] for number in order]


class Timetable(Generic[Key]):
    """`rounds` holds each operator's tasks in order, and `setups` the set-up after each of them."""

    def __init__(
        self,
        order: Sequence[Key],
        rounds: Sequence[Sequence[Key]],
        setups: Sequence[Sequence[float]],
        times: Mapping[Key, float],
        before: Mapping[Key, Iterable[Key]],
        uses: Mapping[Key, Use],
    ) -> None:
        self._order, self._times = order, [times[key] for key in order]
        rank = {key: number for number, key in enumerate(order)}
        # For each task, the tasks that it follows, each with the set-up in between.
        self._follows = [{rank[x]: 0.0 for x in before[key] if x in rank} for key in order]
        self._add_hindrances([uses[key] for key in order])
        self._ways_back: list[tuple[int, int, float]] = []  # first task, last task, time
        for tasks, after in zip(rounds, setups, strict=True):
            for (one, other), setup in zip(itertools.pairwise(tasks), after, strict=False):
                self._follows[rank[other]][rank[one]] = setup
            if after[-1]:
                self._ways_back.append((rank[tasks[0]], rank[tasks[-1]], after[-1]))

    def _add_hindrances(self, uses: Sequence[Use]) -> None:
        occupier: dict[tuple[str, str], int] = {}
        blockers: dict[tuple[str, str], list[int]] = {}  # since that occupier
        for task, (occupied, blocked) in enumerate(uses):
            if not self._times[task]:
                continue
            for resource in (*occupied, *blocked):
                if resource in occupier:
                    self._follows[task][occupier[resource]] = 0.0
            for resource in blocked:
                blockers.setdefault(resource, []).append(task)
            for resource in occupied:
                self._follows[task].update(dict.fromkeys(blockers.pop(resource, ()), 0.0))
                occupier[resource] = task

    def _earliest(self, released: Sequence[float]) -> list[float]:
        starts = list(released)
        for task, follows in enumerate(self._follows):
            for other, setup in follows.items():
                starts[task] = max(starts[task], starts[other] + self._times[other] + setup)
        return starts

    def _spans(self, released: Sequence[float]) -> list[float]:
        """When the last task ends, and then when each operator is back."""
        ends = [x + time for x, time in zip(self._earliest(released), self._times, strict=True)]
        return [max(ends), *(ends[last] + back for _, last, back in self._ways_back)]

    def least_cycle(self) -> float:
        size = len(self._order)
        spans = [self._spans([0.0] * size)]
        for first, _, _ in self._ways_back:
            spans.append(self._spans([0.0 if x == first else -math.inf for x in range(size)]))
        nodes = range(len(spans))
        walks = [[0.0] + [-math.inf] * len(self._ways_back)]  # the longest, by their steps
        for _ in nodes:
            walks.append([max(walks[-1][a] + spans[a][b] for a in nodes) for b in nodes])
        return max(
            min((walks[-1][node] - walks[steps][node]) / (len(nodes) - steps) for steps in nodes)
            for node in nodes
        )

    def starts(self, cycle: float) -> dict[Key, float]:
        """The earliest at this cycle time, or at the least one that is possible if that is more."""
        starts = self._earliest([0.0] * len(self._order))
        if self._ways_back:
            cycle = max(cycle, self.least_cycle())
        for _ in self._ways_back:
            released = list(starts)
            for first, last, back in self._ways_back:
                needed = starts[last] + self._times[last] + back - cycle
                if needed > released[first] + _NOISE * cycle:
                    released[first] = needed
            if released == starts:
                break
            starts = self._earliest(released)
        return dict(zip(self._order, starts, strict=True))
