"""The sizes and the floor that are chosen where a file gives none."""

import math

import numpy as np

from jaxalb.io.layouts.charts import Chart
from jaxalb.io.layouts.headers import plain
from jaxalb.io.layouts.sizes import Record, Things
from jaxalb.layout.instance.floor import Floor, shallow_order
from jaxalb.layout.instance.site import least_side

_ROOMY = {"blocks": 1.1, "free": 1.4, "rows": 1.4}  # a chosen floor, over what stands on it


def equal_squares(chart: Chart, floor: Record) -> Things:
    """They fill a near-square grid, on the floor that is given or on one that this sets."""
    names = list({plain(name): name for name in reversed(chart.names)}.values())[::-1]
    gap, columns = floor["gap"], math.ceil(math.sqrt(len(names)))
    cells = {"length": columns, "width": math.ceil(len(names) / columns)}
    if "length" not in floor:
        floor |= {name: count * (1 + gap) + gap for name, count in cells.items()}
    side = min((floor[name] - gap) / count - gap for name, count in cells.items())
    size = f"{floor['length']:g} by {floor['width']:g}"
    chart.table.remarks.append(
        f"no sizes were given, so all are squares of {side:g} on a floor of {size}"
    )
    return Things([{"id": name, "length": side, "width": side} for name in names], [], [])


def roomy_floor(things: Things, gap: float, arrange: str, ways: Record) -> Record:
    """A square that holds everything, with sides of three digits.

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
    reach = [
        x.get(axis, 0) + x.get(size, 0) / 2 + gap * ("length" in x)
        for x in (thing for kind in (*things, aisles) for thing in kind)
        for axis, size in (
            ("x", "length"),
            ("y", "width"),
            ("current_x", "length"),
            ("current_y", "width"),
        )
    ]
    side = max(side, *reach, *(least_side(x) for x in things.machines if "area" in x))
    while arrange != "blocks" and not _holds_rows(
        Floor(lengths, widths, side - vehicle, side, gap)
    ):
        side *= 1.03
    digits = 10.0 ** (math.floor(math.log10(side)) - 2)
    side = float(f"{math.ceil(side / digits - 1e-9) * digits:.3g}")
    return {"length": side, "width": side}


def _holds_rows(floor: Floor) -> bool:
    x, depths = math.inf, []
    for machine in shallow_order(floor):
        if (x := x + floor.lengths[machine] + floor.gap) > floor.length:
            x = floor.lengths[machine] + 2 * floor.gap
            depths.append(0)
        depths[-1] = max(depths[-1], floor.widths[machine] + floor.gap)
    return (
        floor.lengths.max() + 2 * floor.gap <= floor.length
        and sum(depths) + floor.gap <= floor.width
    )
