"""Places for the tasks of a precedence graph, in layers and with few crossings.

The method is Sugiyama's. `depths` puts each task in a layer after its predecessors. `arrange` adds
a dummy node wherever an arc skips a layer, and then sweeps to and fro over the layers, moving each
node to the barycentre of its neighbours.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

Before = Mapping[Any, Sequence[Any]]  # each task's predecessors

_MOST_BENDS = 8_000
_LANE = 0.22  # the room that a passing arc takes, where a task takes 1
_SWEEPS = 7
_SWEEPS_IF_LARGE = 3
_LARGE_GRAPH = 5000  # nodes


class Bend(NamedTuple):
    """A dummy node, where the arcs into a task pass through an earlier layer."""

    task: Hashable
    layer: int


class Layering(NamedTuple):
    layer: dict[Any, int]  # of tasks and bends alike
    place: dict[Any, float]  # across the layer, from 0
    links: list[tuple[Any, Any]]


def depths(before: Before, most: int) -> dict[Any, int]:
    """Each task's layer: the first after its predecessors that has fewer than `most` tasks."""
    depth: dict[Any, int] = {}
    sizes: Counter[int] = Counter()
    for task in TopologicalSorter(before).static_order():
        layer = max((depth[other] + 1 for other in before[task]), default=0)
        while sizes[layer] >= most:
            layer += 1
        depth[task] = layer
        sizes[layer] += 1
    return depth


def arrange(before: Before, depth: dict[Any, int], room: float) -> Layering:
    """The layers and places of tasks and bends. `room` is the breadth of a layer, in tasks."""
    layer, links = _with_bends(before, depth)
    layers: list[list[Any]] = [[] for _ in range(max(layer.values()) + 1)]
    for node in layer:
        layers[layer[node]].append(node)
    earlier: dict[Any, list[Any]] = {node: [] for node in layer}
    later: dict[Any, list[Any]] = {node: [] for node in layer}
    for first, second in links:
        earlier[second].append(first)
        later[first].append(second)
    place = {node: i + (room - len(nodes)) / 2 for nodes in layers for i, node in enumerate(nodes)}
    for sweep in range(_SWEEPS if len(layer) < _LARGE_GRAPH else _SWEEPS_IF_LARGE):
        neighbours, order = (later, layers[::-1]) if sweep % 2 else (earlier, layers)
        for nodes in order:
            barycentre = {
                node: _mean([place[n] for n in neighbours[node] or [node]]) for node in nodes
            }
            nodes.sort(key=barycentre.__getitem__)
            place.update(zip(nodes, _spread(nodes, barycentre, room), strict=True))
    lowest = min(place.values())
    return Layering(layer, {node: x - lowest for node, x in place.items()}, links)


def _with_bends(before: Before, depth: dict[Any, int]) -> tuple[dict[Any, int], list[Any]]:
    """Give each arc a bend in every layer that it skips, so that no task hides it."""
    layer = {task: depth[task] for task in before}
    starts = {task: min((depth[o] for o in before[task]), default=depth[task]) for task in before}
    if sum(depth[task] - start for task, start in starts.items()) > _MOST_BENDS:
        return layer, [(other, task) for task in before for other in before[task]]
    links: list[Any] = []
    for task, start in starts.items():
        lane = [Bend(task, index) for index in range(start + 1, depth[task])]
        layer.update((bend, bend.layer) for bend in lane)
        way = [*lane, task]
        links += pairwise(way)
        links += [(other, way[depth[other] - start]) for other in before[task]]
    return layer, links


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _spread(nodes: list[Any], barycentre: dict[Any, float], room: float) -> list[float]:
    """The places nearest the barycentres that keep this order, do not overlap, and fit the room."""
    bends = sum(isinstance(node, Bend) for node in nodes)
    lane = min(_LANE, max(room - len(nodes) + bends, 0) / max(bends, 1))
    sizes = [lane if isinstance(node, Bend) else 1.0 for node in nodes]
    offsets = [end - size / 2 for end, size in zip(accumulate(sizes), sizes, strict=True)]
    runs: list[tuple[float, int]] = []  # blocks of nodes that touch: their shift, and how many
    for node, offset in zip(nodes, offsets, strict=True):
        mean, count = barycentre[node] - offset, 1
        while runs and runs[-1][0] > mean:
            other, more = runs.pop()
            mean, count = (mean * count + other * more) / (count + more), count + more
        runs.append((mean, count))
    slack = room - sum(sizes)
    shifts = (min(max(mean, 0), slack) for mean, count in runs for _ in range(count))
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]
