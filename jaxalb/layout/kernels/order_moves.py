"""Random changes to the order in which machines fill the rows.

Most moves bring a machine next to one that it shares work with. The others take random places, or
whole rows.
"""

import warp as wp

from jaxalb.core.chance import below, happens, uniform
from jaxalb.core.kernel_types import Indices, Ints, Random, Ref, func

# Shares of the moves
WHOLE_ROWS = 0.1
GUIDED = 0.6  # by a flow
SWAPS = 0.6
INSERTIONS = 0.3  # what is neither reverses a stretch
SEVERAL = 0.2  # take a block of machines, and not one
LONGEST_BLOCK = 10


@func
def reverse(order: Ints, first: int, end: int) -> None:
    for offset in range((end - first) // 2):
        machine = order[first + offset]
        order[first + offset] = order[end - 1 - offset]
        order[end - 1 - offset] = machine


@func
def rotate(order: Ints, first: int, middle: int, end: int) -> None:
    """Put the machines from `middle` to `end` before those from `first` to `middle`."""
    reverse(order, first, middle)
    reverse(order, middle, end)
    reverse(order, first, end)


@func
def swap_blocks(order: Ints, first: int, second: int, size: int) -> None:
    for offset in range(size):
        machine = order[first + offset]
        order[first + offset] = order[second + offset]
        order[second + offset] = machine


@func
def move_rows(random: Ref[Random], order: Ints, row_starts: Ints, rows: int) -> None:
    """Reverse some whole rows, or move one row past others."""
    one = below(random, rows)
    other = below(random, rows)
    first = row_starts[wp.min(one, other)]
    end = row_starts[wp.max(one, other) + 1]
    if one == other or happens(random, 0.4):
        reverse(order, first, end)
    elif one < other:
        rotate(order, first, row_starts[one + 1], end)
    else:
        rotate(order, first, row_starts[one], end)


@func
def move_machines(
    random: Ref[Random], order: Ints, places: Ints, firsts: Indices, seconds: Indices
) -> None:
    """Swap, insert or reverse between two places. Each first and second have a flow, or pad."""
    kind = uniform(random)
    source = below(random, order.shape[0])
    target = below(random, order.shape[0])
    if happens(random, GUIDED):
        pair = below(random, firsts.shape[0])
        first_moves = happens(random, 0.5)
        source = places[wp.where(first_moves, firsts[pair], seconds[pair])]
        partner = places[wp.where(first_moves, seconds[pair], firsts[pair])]
        near_side = wp.where(source > partner, 1, -1)
        if happens(random, 0.5):
            target = partner + near_side
        elif kind < SWAPS:
            target = partner - near_side
        else:  # the partner makes way, and so ends on the near side
            target = partner
        target = wp.clamp(target, 0, order.shape[0] - 1)
    first = wp.min(source, target)
    end = wp.max(source, target) + 1
    size = int(1)
    if happens(random, SEVERAL):
        size += below(random, wp.min((end - first) // 2, LONGEST_BLOCK))
    if kind < SWAPS:
        swap_blocks(order, first, end - size, size)
    elif kind < SWAPS + INSERTIONS:
        rotate(order, first, wp.where(source < target, first + size, end - size), end)
    else:
        reverse(order, first, end)
