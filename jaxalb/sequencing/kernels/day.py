"""A day as the kernels see it, and one sequence's running figures.

Pieces that are alike in all that counts form a *class*, and a sequence is a row of classes.
"""

from typing import TYPE_CHECKING, Any

import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    DoubleRows,
    Doubles,
    IntRows,
    Ints,
    Ref,
    double,
    func,
    struct,
)

if TYPE_CHECKING:
    Double2 = Any
else:
    Double2 = wp.vec2d


@struct
class Day:
    size: int
    workstations: int
    rules: int
    surplus: DoubleRows  # [classes, workstations]: the work on a piece, less the cycle time
    reach: Double  # how far behind an operator may fall
    margins: Doubles  # [workstations]: how much the later ones are likely to make up at most
    has: IntRows  # [rules, classes]
    most: Ints
    window: Ints


@struct
class Sequence:
    order: Ints  # [size]
    starts: DoubleRows  # [size + 1, workstations]: how far behind the operator begins each piece
    before: IntRows  # [rules, size + 1]: the pieces with the option before each place


@func
def positive(value: Double) -> Double:
    return wp.where(value > double(0.0), value, double(0.0))


@func
def next_start(behind: Double, reach: Double) -> Double:
    return positive(wp.where(behind < reach, behind, reach))


@func
def count_options(day: Ref[Day], sequence: Ref[Sequence], first: int, end: int) -> None:
    """Bring `before` up to date after the pieces of these places have changed places."""
    for rule in range(day.rules):
        count = int(sequence.before[rule, first])
        for place in range(first, end):
            count += day.has[rule, sequence.order[place]]
            sequence.before[rule, place + 1] = count


@func
def overload_at(day: Ref[Day], sequence: Ref[Sequence], place: int) -> Double:
    """The overload on one piece. It also writes the starts on the next."""
    overload = double(0.0)
    piece = int(sequence.order[place])
    for workstation in range(day.workstations):
        behind = sequence.starts[place, workstation] + day.surplus[piece, workstation]
        overload += positive(behind - day.reach)
        sequence.starts[place + 1, workstation] = next_start(behind, day.reach)
    return overload


@func
def excess_at(day: Ref[Day], sequence: Ref[Sequence], place: int) -> int:
    """The excess of the windows that end on one piece. It also counts that piece's options."""
    excess = int(0)
    for rule in range(day.rules):
        count = sequence.before[rule, place] + day.has[rule, sequence.order[place]]
        sequence.before[rule, place + 1] = count
        first = place + 1 - day.window[rule]
        if first >= 0:
            excess += wp.max(count - sequence.before[rule, first] - day.most[rule], 0)
    return excess


@func
def assess(day: Ref[Day], sequence: Ref[Sequence]) -> Double2:
    """Work out all running figures from the order. Gives the spacing and the overload."""
    spacing = int(0)
    overload = double(0.0)
    for place in range(day.size):
        spacing += excess_at(day, sequence, place)
        overload += overload_at(day, sequence, place)
    return Double2(double(spacing), overload)


@func
def copy_order(source: Ints, target: Ints, size: int) -> None:
    for place in range(size):
        target[place] = source[place]


@func
def reverse(order: Ints, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        piece = int(order[first + step])
        order[first + step] = order[end - 1 - step]
        order[end - 1 - step] = piece
