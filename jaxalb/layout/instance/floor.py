"""A plant's floor with the sizes of its machines, and what follows from sizes alone."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.layout.instance.instance import Numbers

SLACK = 1e-10  # a share of the room: in float64, 0.1 + 0.2 must fit in 0.3, in any unit


class Floor(NamedTuple):
    """Sizes in metres on the host, and in whole ticks on the device."""

    lengths: Float[Numbers, " machines"]
    widths: Float[Numbers, " machines"]
    length: Float[Numbers, ""]
    width: Float[Numbers, ""]
    gap: Float[Numbers, ""]


def fits(size: float, room: float) -> bool:
    return size <= room * (1 + SLACK)


def shallow_order(floor: Floor) -> Int[np.ndarray, " machines"]:
    """An order that needs little depth: widest first, each in the first row with room."""
    rows: list[list[int]] = []
    used: list[float] = []
    for machine in np.lexsort([-floor.lengths, -floor.widths]).tolist():
        need = floor.lengths[machine] + floor.gap
        row = next((r for r, x in enumerate(used) if fits(x + need, floor.length)), len(rows))
        if row == len(rows):
            rows.append([])
            used.append(floor.gap)
        rows[row].append(machine)
        used[row] += need
    return np.concatenate(rows)


def least_depth(floor: Floor) -> float:
    """A lower bound on the depth: that of the rows if machines could be cut across their length."""
    widest_first = np.argsort(-floor.widths)
    filled = np.cumsum(floor.lengths[widest_first] + floor.gap) / (floor.length - floor.gap)
    new_rows = np.diff(np.ceil(filled - 1e-6), prepend=0)
    return float(floor.gap + new_rows @ (floor.widths[widest_first] + floor.gap))
