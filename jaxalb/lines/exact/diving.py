"""Cyclic best-first search (Sewell and Jacobson 2012), which finds plans and proves nothing.

A depth-first search stays with its first workstations however poor they are. This one goes on at
each depth in turn from the best start that it has there.
"""

import heapq
import itertools
import math
import random
from collections.abc import Callable, Iterator
from typing import Any

from jaxalb.lines.exact.loads import STEP
from jaxalb.lines.exact.tree import Open, Question, Stations, Tree, stations_of

_STEPS_A_TASK, _GROWTH = 4, 1.03  # of the first dive, and of each next one
_MOST_STEPS = 4000  # which bounds the memory
_NARROW_END = 0.85  # the chance to start from the end with fewer tasks to choose from
# Each dive draws its own from these ranges.
_SAVING = 0.4, 2  # the worth of a task that is left, in mean idle times: short ones fill gaps later
_CHILDREN = 20, 150  # made at one visit
_AGAIN = 0.3, 2  # of that worth, lost by each visit


def dives(aim: Callable[[float], tuple[Tree, int]], seed: int) -> Iterator[Stations | None]:
    """Plans, and None after about every `STEP` nodes.

    From a random number, `aim` gives each dive its tree and its most workstations. A tighter aim is
    often the easier one, as it leaves fewer loads to choose from.
    """
    draw, length = random.Random(seed), 1.0
    while True:
        tree, stations = aim(draw.random())
        way = tree.line.narrow_end if draw.random() < _NARROW_END else -1 - tree.line.narrow_end
        way %= len(tree.line.ends)
        drawn = (math.exp(draw.uniform(*map(math.log, x))) for x in (_SAVING, _CHILDREN, _AGAIN))
        steps = min(int(length * _STEPS_A_TASK * len(tree.line.times)), _MOST_STEPS)
        found, length = None, min(_GROWTH * length, _MOST_STEPS)
        for found in itertools.islice(_dive(tree, stations, way, *drawn), steps):
            if found:
                break
            yield None
        yield found


def _dive(
    tree: Tree, stations: int, way: int, saving: float, most: float, again: float
) -> Iterator[Stations | None]:
    root, order, nodes = tree.root(Question(stations)), itertools.count(1), 0
    saving *= tree.line.cycle - root.work / stations + 0.1
    # By depth: merit, a tie-breaker, the rest, its loads once begun, and the way that led to it.
    heaps: list[list[Any]] = [[(0, 0, root, None, ())], *([] for _ in range(stations))]
    depths: dict[int, int] = {}
    while any(heaps):
        for depth, heap in enumerate(heaps):
            if not heap:
                continue
            merit, _, rest, opened, trail = heapq.heappop(heap)
            rest, nodes = tree.weighed(rest), nodes + 12 + len(tree.line.times) // 5
            opened = opened or tree.opened(rest, False, way)
            for count, child in enumerate(opened.loads):
                nodes += 4 if child else STEP
                is_new = child and depths.get(child[0], stations) > depth
                if (
                    child
                    and is_new
                    and (below := tree.after(rest, opened.end, child[0], child[1], False))
                ):
                    if not below.todo:
                        yield stations_of(_path((opened, trail)))
                    depths[below.todo], worth = depth, saving * below.todo.bit_count()
                    entry = below.work - worth, next(order), below, None, (opened, trail)
                    heapq.heappush(heaps[depth + 1], entry)
                if count >= most or not child:
                    heapq.heappush(heap, (merit + saving * again, next(order), rest, opened, trail))
                    break
            while nodes >= STEP:
                nodes -= STEP
                yield None


def _path(trail: Any) -> list[Open]:
    path = []
    while trail:
        opened, trail = trail
        path.append(opened)
    return path[::-1]
