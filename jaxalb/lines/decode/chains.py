"""The precedence graph packed for the decoder.

The tasks are dealt into chains, so only the head of a chain can be ready. What a task still waits
for in other chains is a small counter, and all the counters of a few chains share one 32-bit word.
Placing a task subtracts one row of words, and a head is ready when its bits are 0.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.graph import Graph

_WORD_BITS = 32


class Chains(NamedTuple):
    """A node is a task; on a U, a node past the tasks is a task on the back leg."""

    heads: Int[Numbers, "chains words"]  # the last task, a dummy, stands for a chain's end
    waits: Int[Numbers, " words"]
    following: Int[Numbers, " nodes"]
    chain: Int[Numbers, "nodes 2"]  # an index into the heads
    field: Int[Numbers, " nodes"]  # the bits of the node's counter
    frees: Int[Numbers, "nodes words"]


class _Chain(NamedTuple):
    tasks: list[int]
    bits: int


def pack_chains(graph: Graph, slots: int) -> tuple[Chains, Chains]:
    """Chains for working forwards and backwards, in the same shape, for `slots` - 1 tasks."""
    chains = [*_split(graph), _Chain([], 0)]  # the empty one takes the moves that place nothing
    words = max(1, -(-sum(chain.bits for chain in chains) // _WORD_BITS))
    while True:
        width = -(-len(chains) // words)
        if packing := _deal(chains, words, width):
            mirrored = [[tasks[::-1] for tasks in word] for word in packing]
            backward = _tables(graph.mirror, mirrored, width, slots)
            return _tables(graph, packing, width, slots), backward
        words += 1 + words // 16


def both_ends(forward: Chains, backward: Chains) -> Chains:
    """The chains of a U: each task is a node in front and a node at the back."""
    slots, words = forward.frees.shape

    def shifted(nodes: np.ndarray) -> np.ndarray:
        return np.where(nodes == slots - 1, nodes, nodes + slots)

    behind = backward._replace(
        heads=shifted(backward.heads),
        chain=backward.chain + np.array([0, words], np.int32),
        following=shifted(backward.following),
        frees=np.pad(backward.frees, ((0, 0), (words, 0))),
    )
    ahead = forward._replace(frees=np.pad(forward.frees, ((0, 0), (0, words))))
    rest = (np.concatenate(pair) for pair in zip(ahead[1:], behind[1:], strict=True))
    return Chains(np.hstack([ahead.heads, behind.heads]), *rest)


def _split(graph: Graph) -> list[_Chain]:
    """The chains, cut so that each one's counters fit a word in either direction."""
    chains = []
    for whole in graph.chains:
        inside = set(whole)
        tasks: list[int] = []
        bits = np.zeros(2, int)
        for task in whole:
            counts = [len(set(g.nearest[task]) - inside) for g in (graph, graph.mirror)]
            needs = np.array([count.bit_length() for count in counts])
            # A cut adds one wait to the task on each side of it, which may cost a bit.
            if (bits + needs).max() >= _WORD_BITS:
                chains.append(_Chain(tasks, bits.max() + 1))
                tasks, bits = [], 0 * bits
            tasks.append(task)
            bits += needs
        chains.append(_Chain(tasks, bits.max() + (len(tasks) < len(whole))))
    return chains


def _deal(chains: list[_Chain], words: int, width: int) -> list[list[list[int]]] | None:
    """Each chain, largest first, into the emptiest word that has a place; None if one overflows."""
    packing: list[list[list[int]]] = [[] for _ in range(words)]
    used = np.zeros(words)
    for tasks, bits in sorted(chains, key=lambda chain: -chain.bits):
        word = int(used.argmin())
        if used[word] + bits > _WORD_BITS:
            return None
        packing[word].append(tasks)
        used[word] += bits if len(packing[word]) < width else np.inf
    return packing


def _tables(graph: Graph, packing: list[list[list[int]]], width: int, slots: int) -> Chains:
    end, words = slots - 1, len(packing)
    heads, following = np.full((width, words), end, np.int32), np.full(slots, end, np.int32)
    chain_of = np.zeros((slots, 2), np.int32)
    waits, field = np.zeros(words, np.uint32), np.zeros(slots, np.uint32)
    frees = np.zeros((slots, words), np.uint32)
    for word, chains in enumerate(packing):
        shift = 0
        for chain, tasks in enumerate(chains):
            heads[chain, word], *following[tasks] = [*tasks, end]
            chain_of[tasks or [end]] = chain, word
            inside = set(tasks)
            for task in tasks:
                if others := [other for other in graph.nearest[task] if other not in inside]:
                    bits = len(others).bit_length()
                    field[task] = ((1 << bits) - 1) << shift
                    waits[word] += len(others) << shift
                    frees[others, word] += 1 << shift
                    shift += bits
    signed = [x.view(np.int32) for x in (waits, field, frees)]
    return Chains(heads, signed[0], following, chain_of, *signed[1:])
