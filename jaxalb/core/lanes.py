"""Rows of numbers read in groups of `LANES`, which a CPU handles in one instruction.

The compiler makes no vector code of a loop over a Warp array, as it does not know the stride. It
does for Warp's short vectors, and for a `dense` row. The functions here take a row whose numbers
are side by side in memory. One that is read in groups must have a `padded` length.
"""

from typing import TYPE_CHECKING, Any

import warp as wp

from jaxalb.core.kernel_types import Floats, Indices, Ints, func

LANES = 8

if TYPE_CHECKING:
    IntLanes = Any
    IndexLanes = Any
    FloatLanes = Any
    IntGroups = Any
    FloatGroups = Any
    int_lanes: Any
    float_lanes: Any
else:
    IntLanes = int_lanes = wp.types.vector(LANES, wp.int32)
    FloatLanes = float_lanes = wp.types.vector(LANES, wp.float32)
    IndexLanes = wp.types.vector(LANES, wp.uint16)
    IntGroups, FloatGroups = wp.array[IntLanes], wp.array[FloatLanes]


def padded(count: int) -> int:
    """The next multiple of `LANES`."""
    return -(-count // LANES) * LANES


@func
def int_groups(row: Ints) -> IntGroups:
    """The same memory as the row."""
    return wp.array(ptr=row.ptr, shape=(row.shape[0] // LANES,), dtype=IntLanes)


@func
def float_groups(row: Floats) -> FloatGroups:
    return wp.array(ptr=row.ptr, shape=(row.shape[0] // LANES,), dtype=FloatLanes)


@func
def dense_ints(row: Ints) -> Ints:
    """The same row, with a stride that the compiler knows. It speeds up a busy loop."""
    return wp.array(ptr=row.ptr, shape=(row.shape[0],), dtype=wp.int32)


@func
def dense_floats(row: Floats) -> Floats:
    return wp.array(ptr=row.ptr, shape=(row.shape[0],), dtype=wp.float32)


@func
def gathered(row: Floats, indices: Indices, group: int) -> FloatLanes:
    """The row's values at one group of the indices."""
    values = dense_floats(row)
    own = wp.array(ptr=indices.ptr, shape=(indices.shape[0] // LANES,), dtype=IndexLanes)[group]
    lanes = float_lanes(0.0)
    for lane in range(LANES):
        lanes[lane] = values[own[lane]]
    return lanes


@func
def total(lanes: FloatLanes) -> float:
    value = 0.0
    for lane in range(LANES):
        value += lanes[lane]
    return value


@func
def copy_ints(source: Ints, target: Ints) -> None:
    sources = dense_ints(source)
    targets = dense_ints(target)
    for index in range(sources.shape[0]):
        targets[index] = sources[index]
