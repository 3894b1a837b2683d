"""Lower bounds on the number of workstations that some tasks need, in whole ticks."""

from collections.abc import Iterator

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.graph import Graph

Ticks = Int[np.ndarray, " tasks"]
_MOST_PARTS = 12
_MOST_THRESHOLDS = 64
_MOST_CELLS = 1500  # on a side of the table of heads by tails


def _weights(times: Ticks, cycle: int, parts: int) -> tuple[Ticks, int]:
    """Weights of which no workstation holds more than the second value (Fekete and Schepers).

    With 1 and 2 parts they give the counting bounds for tasks over c/2 and over c/3.
    """
    if not parts:
        return times, cycle
    share, rest = np.divmod(times * (parts + 1), cycle)
    return np.where(rest == 0, share * parts, share * (parts + 1)), parts * (parts + 1)


def roundings(sizes: Ticks, cycle: int) -> Iterator[tuple[Int[np.ndarray, "rows tasks"], int]]:
    """Rows of weights for some sizes, and the most of them that a workstation holds."""
    small = np.unique(sizes[2 * sizes <= cycle])
    cuts = np.append(0, small[:: len(small) // _MOST_THRESHOLDS + 1])[:, None]
    # A task that leaves less than the cut fills its workstation, if those below it count nothing.
    rounded = np.where(sizes > cycle - cuts, cycle, np.where(sizes < cuts, 0, sizes))
    return (_weights(rounded, cycle, parts) for parts in range(_MOST_PARTS + 1))


def bin_packing(times: Ticks, cycle: int) -> int:
    """The best of the total time, the counting bounds, and Martello and Toth's bound."""
    if not len(times) or cycle <= 0:
        return min(1, len(times))
    sizes, counts = np.unique(np.minimum(times, cycle), return_counts=True)
    weighed = roundings(sizes, cycle)
    bound = max(int(-(-(weights @ counts).max() // most)) for weights, most in weighed)
    return max(1, bound, _by_cardinality(np.sort(times)[::-1], cycle))


def _by_cardinality(descending: Ticks, cycle: int) -> int:
    """The i longest tasks need i/k workstations if no k + 1 of them fit in one."""
    sums = np.append(0, np.cumsum(descending))
    count = np.arange(1, len(sums))
    most = count - np.searchsorted(sums, sums[1:] - cycle)
    return int((-(-count // np.maximum(most, 1))).max())


def positions_before(graph: Graph, times: Ticks, cycle: int, width: int) -> Ticks:
    """For each task, the fewest positions that come strictly before its own."""
    before = np.zeros(graph.size, np.int64)
    for parts in range(3):
        weights, most = _weights(times, cycle, parts)
        before = np.maximum(before, -(-(graph.before(weights) + weights) // (most * width)) - 1)
    # Along a chain, tasks follow each other in time even across the sides.
    heads, lengths = before.tolist(), times.tolist()
    ends = [0] * graph.size
    for task in graph.order:
        earlier = [(heads[other], ends[other]) for other in graph.predecessors[task]]
        head, start = max([(heads[task], 0), *earlier])
        if start + lengths[task] > cycle:
            head, start = head + 1, 0
        heads[task], ends[task] = head, start + lengths[task]
    return np.array(heads)


def by_precedence(graph: Graph, times: Ticks, cycle: int, width: int = 1) -> int:
    """Positions of a line that runs one way.

    The tasks with at least a positions before them and b after them must fit in between.
    """
    if cycle <= 0:
        return 1
    times = np.minimum(times, cycle)
    margins = [positions_before(g, times, cycle, width) for g in (graph, graph.mirror)]
    step = max(margin.max() for margin in margins) // _MOST_CELLS + 1
    heads, tails = (margin // step for margin in margins)
    outside = step * np.add.outer(np.arange(heads.max() + 1), np.arange(tails.max() + 1))
    bound = int((margins[0] + margins[1]).max()) + 1
    for parts in range(3):
        weights, most = _weights(times, cycle, parts)
        inside = np.zeros_like(outside)
        np.add.at(inside, (heads, tails), weights)
        inside = inside[::-1, ::-1].cumsum(0).cumsum(1)[::-1, ::-1]
        bound = max(bound, int(((outside - -inside // (most * width)) * (inside > 0)).max()))
    return bound
