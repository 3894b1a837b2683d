"""The sizes and the floor that are chosen where a file gives none."""

import math

import numpy as np

from jaxalb.io.layouts.charts import Chart
from jaxalb.io.layouts.headers import plain
from jaxalb.io.layouts.sizes import Record, Things
from jaxalb.layout.instance.floor import Floor, shallow_order
from jaxalb.layout.instance.site import least_side

# The area of a floor that is chosen, over the area of what stands on it, by arrangement.
_ROOMY = {"blocks": 1.1, "free": 1.4, "rows": 1.4}
NO_SIZES = "no sizes were given"
_GROWTH = 1.03  # of the floor's side, in each step until the machines fit


def equal_squares(chart: Chart, floor: Record) -> Things:
    """Equal square machines that fill a near-square grid. If `floor` has no size, it gets one."""
    names = list({plain(name): name for name in reversed(chart.names)}.values())[::-1]
    gap, columns = floor["gap"], math.ceil(math.sqrt(len(names)))
    cells = {"length": columns, "width": math.ceil(len(names) / columns)}
    if "length" not in floor:
        floor |= {name: count * (1 + gap) + gap for name, count in cells.items()}
    side = min((floor[name] - gap) / count - gap for name, count in cells.items())
    size = f"{floor['length']:g} by {floor['width']:g}"
    chart.table.remarks.append(f"{NO_SIZES}, so all are squares of {side:g} on a floor of {size}")
    return Things([{"id": name, "length": side, "width": side} for name in names], [], [])


def roomy_floor(things: Things, gap: float, arrange: str, ways: Record) -> Record:
    """The length and width of a square floor that holds everything, to three digits.

    `ways` has the aisles and the vehicle's width, for which there is room beside each machine.
    """
    aisles, vehicle = ways.get("aisles", []), ways.get("vehicle_width", 0)
    sizes = [
        (x.get("length") or math.sqrt(x["area"]), x.get("width") or math.sqrt(x["area"]))
        for x in things.machines + things.obstacles + aisles
    ]
    lengths, widths = np.array(sizes).T
    widths[: len(things.machines)] += max(vehicle - gap, 0)
    side = math.sqrt(_ROOMY[arrange] * (lengths + gap) @ (widths + gap)) + gap + vehicle
    reach = [x for kind in (*things, aisles) for thing in kind for x in _far_edges(thing, gap)]
    side = max(side, *reach, *(least_side(x) for x in things.machines if "area" in x))
    if arrange != "blocks":
        while not _holds_rows(Floor(lengths, widths, side - vehicle, side, gap)):
            side *= _GROWTH
    digits = 10.0 ** (math.floor(math.log10(side)) - 2)
    side = float(f"{math.ceil(side / digits - 1e-9) * digits:.3g}")
    return {"length": side, "width": side}


def _far_edges(thing: Record, gap: float) -> list[float]:
    """How far a thing reaches along x and y, at its pin and at today's place, with its gap."""
    margin = gap if "length" in thing else 0
    axes = ("x", "length"), ("y", "width"), ("current_x", "length"), ("current_y", "width")
    return [thing.get(axis, 0) + thing.get(size, 0) / 2 + margin for axis, size in axes]


def _holds_rows(floor: Floor) -> bool:
    """Whether the machines fit the floor when they are set out in rows."""
    x, depths = math.inf, []
    for machine in shallow_order(floor):
        x = x + floor.lengths[machine] + floor.gap
        if x > floor.length:
            x = floor.lengths[machine] + 2 * floor.gap
            depths.append(0)
        depths[-1] = max(depths[-1], floor.widths[machine] + floor.gap)
    return (
        floor.lengths.max() + 2 * floor.gap <= floor.length
        and sum(depths) + floor.gap <= floor.width
    )
