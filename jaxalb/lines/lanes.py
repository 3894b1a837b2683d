"""The precedence graph packed for the decoder.

The tasks are dealt into lanes, each a chain, so only the head of a lane can be ready. What a task
still waits for in other lanes is a small counter, and all the counters of a few lanes share one
32-bit word. Placing a task subtracts one row of words, and a head is ready when its bits are 0.
"""

import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.core.columns import Numbers
from jaxalb.lines.instance.graph import Graph

_WORD_BITS = 32
_PADDED_LANES = 8  # in a word, where shapes are rounded for reuse


class Lanes(NamedTuple):
    """A node is a task; on a U, a node past the tasks is a task on the back leg."""

    heads: Int[Numbers, "lanes words"]  # the last task, a dummy, stands for a lane's end
    waits: Int[Numbers, " words"]
    following: Int[Numbers, " nodes"]
    lane: Int[Numbers, "nodes 2"]  # an index into the heads
    field: Int[Numbers, " nodes"]  # the bits of the node's counter
    frees: Int[Numbers, "nodes words"]


class _Lane(NamedTuple):
    tasks: list[int]
    bits: int


def rounded_up(size: int, least: int = 1, steps: tuple[float, ...] = (1, 2)) -> int:
    """The next of a few sizes: the steps within each power of two."""
    size = int(max(size, least))
    power = 1 << (size.bit_length() - 1)
    return next(math.ceil(power * step) for step in steps if power * step >= size)


def pack_lanes(graph: Graph, slots: int, padded: bool) -> tuple[Lanes, Lanes]:
    """Lanes for working forwards and backwards, in the same shape, for `slots` - 1 tasks."""
    lanes = [*_split(graph), _Lane([], 0)]  # the empty one takes the moves that place nothing
    words = max(1, -(-sum(lane.bits for lane in lanes) // _WORD_BITS))
    if padded:
        words = max(words, -(-len(lanes) // _PADDED_LANES))
    while True:
        words = rounded_up(words, 2, (1, 1.5, 2)) if padded else words
        width = -(-len(lanes) // words)
        if padded:  # few words cost little, and many are worth a closer fit
            width = _PADDED_LANES if words < 12 else rounded_up(width, 4, (1, 1.5, 2))
        if packing := _deal(lanes, words, width):
            mirrored = [[tasks[::-1] for tasks in word] for word in packing]
            return _tables(graph, packing, width, slots), _tables(
                graph.mirror, mirrored, width, slots
            )
        words += 1 + words // 16


def both_ends(forward: Lanes, backward: Lanes) -> Lanes:
    """The lanes of a U: each task is a node in front and a node at the back."""
    slots, words = forward.frees.shape

    def shifted(nodes: np.ndarray) -> np.ndarray:
        return np.where(nodes == slots - 1, nodes, nodes + slots)

    behind = backward._replace(
        heads=shifted(backward.heads),
        lane=backward.lane + np.array([0, words], np.int32),
        following=shifted(backward.following),
        frees=np.pad(backward.frees, ((0, 0), (words, 0))),
    )
    ahead = forward._replace(frees=np.pad(forward.frees, ((0, 0), (0, words))))
    rest = (np.concatenate(pair) for pair in zip(ahead[1:], behind[1:], strict=True))
    return Lanes(np.hstack([ahead.heads, behind.heads]), *rest)


def _split(graph: Graph) -> list[_Lane]:
    """The chains, cut so that each one's counters fit a word in either direction."""
    lanes = []
    for chain in graph.chains:
        inside = set(chain)
        tasks: list[int] = []
        bits = np.zeros(2, int)
        for task in chain:
            counts = [len(set(g.nearest[task]) - inside) for g in (graph, graph.mirror)]
            needs = np.array([count.bit_length() for count in counts])
            # A cut adds one wait to the task on each side of it, which may cost a bit.
            if (bits + needs).max() >= _WORD_BITS:
                lanes.append(_Lane(tasks, bits.max() + 1))
                tasks, bits = [], 0 * bits
            tasks.append(task)
            bits += needs
        lanes.append(_Lane(tasks, bits.max() + (len(tasks) < len(chain))))
    return lanes


def _deal(lanes: list[_Lane], words: int, width: int) -> list[list[list[int]]] | None:
    """Each lane, largest first, into the emptiest word that has a place; None if one overflows."""
    packing: list[list[list[int]]] = [[] for _ in range(words)]
    used = np.zeros(words)
    for tasks, bits in sorted(lanes, key=lambda lane: -lane.bits):
        word = int(used.argmin())
        if used[word] + bits > _WORD_BITS:
            return None
        packing[word].append(tasks)
        used[word] += bits if len(packing[word]) < width else np.inf
    return packing


def _tables(graph: Graph, packing: list[list[list[int]]], width: int, slots: int) -> Lanes:
    end, words = slots - 1, len(packing)
    heads, following = np.full((width, words), end, np.int32), np.full(slots, end, np.int32)
    lane_of = np.zeros((slots, 2), np.int32)
    waits, field = np.zeros(words, np.uint32), np.zeros(slots, np.uint32)
    frees = np.zeros((slots, words), np.uint32)
    for word, lanes in enumerate(packing):
        shift = 0
        for lane, tasks in enumerate(lanes):
            heads[lane, word], *following[tasks] = [*tasks, end]
            lane_of[tasks or [end]] = lane, word
            inside = set(tasks)
            for task in tasks:
                if others := [other for other in graph.nearest[task] if other not in inside]:
                    bits = len(others).bit_length()
                    field[task] = ((1 << bits) - 1) << shift
                    waits[word] += len(others) << shift
                    frees[others, word] += 1 << shift
                    shift += bits
    signed = [x.view(np.int32) for x in (waits, field, frees)]
    return Lanes(heads, signed[0], following, lane_of, *signed[1:])
