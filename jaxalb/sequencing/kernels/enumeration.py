"""The best of all sequences of a short day, taken in lexicographic order by one thread."""

import warp as wp

from jaxalb.core.kernel_types import Doubles, Ints, double, func, kernel
from jaxalb.sequencing.kernels.day import (
    Day,
    Sequence,
    copy_order,
    excess_at,
    overload_at,
    reverse,
)


@func
def _next_permutation(order: Ints, size: int) -> int:
    """Narayana's step. Gives the first place that changed, or -1 after the last permutation."""
    place = size - 2
    while place >= 0 and order[wp.max(place, 0)] >= order[place + 1]:
        place -= 1
    if place < 0:
        return -1
    other = size - 1
    while order[other] <= order[place]:
        other -= 1
    piece = int(order[place])
    order[place] = order[other]
    order[other] = piece
    reverse(order, place + 1, size)
    return place


@kernel
def enumerate_all(
    day: Day, sequence: Sequence, spacings: Ints, overloads: Doubles, best_order: Ints
) -> None:
    """The order must begin sorted. `spacings` and `overloads` take the sums before each place."""
    best_spacing = int(-1)
    best_overload = double(0.0)
    changed = int(0)
    while changed >= 0:
        for place in range(changed, day.size):
            spacings[place + 1] = spacings[place] + excess_at(day, sequence, place)
            overloads[place + 1] = overloads[place] + overload_at(day, sequence, place)
        spacing = int(spacings[day.size])
        overload = double(overloads[day.size])
        is_better = spacing < best_spacing or (spacing == best_spacing and overload < best_overload)
        if best_spacing < 0 or is_better:
            best_spacing = spacing
            best_overload = overload
            copy_order(sequence.order, best_order, day.size)
        changed = _next_permutation(sequence.order, day.size)
