"""The boxes of a layout's machines, in the units of its drawing."""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.report.drawing import Box
from jaxalb.report.layouts.site_grid import grid_cells
from jaxalb.report.layouts.terms import holders

Record = dict[str, Any]

SITE = 0.7, 0.5  # the length and width of a site's box, as shares of its grid cell
# A floor much deeper than the layout is cut, or the machines would be specks.
_DEEPEST_WHOLE_FLOOR = 1.3  # times the depth that the machines use
_DEPTH_OF_A_CUT_FLOOR = 1.05
# A single row has no depth, so it is drawn with these shares of its length.
_ROW_MACHINE_DEPTH = 1 / 16
_ROW_DRAWING_DEPTH = 1 / 4


def outlines_of(problem: Record, periods: list[Record]) -> tuple[list[dict[str, Box]], tuple]:
    """Each period's boxes by machine, and the length and depth of the floor to draw."""
    kinds = {"plant": _plant_outlines, "single-row": _row_outlines, "sites": _site_outlines}
    return kinds[problem["kind"]](problem, periods)


def box_around(x: float, y: float, length: float, width: float) -> Box:
    """The box with this centre and size."""
    return x - length / 2, y - width / 2, length, width


def box_of(thing: Record) -> Box:
    return box_around(thing["x"], thing["y"], thing["length"], thing["width"])


def centre_of(box: Box) -> tuple[float, float]:
    return box[0] + box[2] / 2, box[1] + box[3] / 2


def site_centres(problem: Record) -> Float[np.ndarray, "sites 2"]:
    """The middle of each site's cell, on a grid whose cells have sides of 1."""
    return grid_cells(np.array(problem["distance"], float)) + 0.5


def _plant_outlines(problem: Record, periods: list[Record]) -> tuple[list[dict[str, Box]], tuple]:
    """The boxes of machines where they stand, in metres, and the size of the floor."""
    machines, floor = {m["id"]: m for m in problem["machines"]}, problem["floor"]
    outlines = [
        {m["id"]: box_of(machines[m["id"]] | m) for m in period.get("machines", [])}
        for period in periods
    ]
    if "arrange" in problem:
        return outlines, (floor["length"], floor["width"])
    tops = [y + width for outline in outlines for _, y, _, width in outline.values()]
    used = max(tops, default=floor["width"]) + floor["gap"]
    is_whole = floor["width"] <= _DEEPEST_WHOLE_FLOOR * used
    depth = floor["width"] if is_whole else _DEPTH_OF_A_CUT_FLOOR * used
    return outlines, (floor["length"], depth)


def _row_outlines(problem: Record, periods: list[Record]) -> tuple[list[dict[str, Box]], tuple]:
    """The boxes of machines side by side in a single row, and the size of the drawing."""
    lengths = dict(zip(problem["machines"], problem["lengths"], strict=True))
    total, x, outline = sum(lengths.values()), 0.0, {}
    for name in periods[0]["order"]:
        outline[name] = (x, 0.0, lengths[name], total * _ROW_MACHINE_DEPTH)
        x += lengths[name]
    return [outline], (total, total * _ROW_DRAWING_DEPTH)


def _site_outlines(problem: Record, periods: list[Record]) -> tuple[list[dict[str, Box]], tuple]:
    """Each period's boxes on a grid of sites, and the size of the grid."""
    cells = site_centres(problem)
    outlines = [
        {
            name: box_around(x, y, *SITE)
            for name, (x, y) in zip(holders(problem, period), cells, strict=True)
            if name is not None
        }
        for period in periods
    ]
    return outlines, tuple(cells.max(0) + 0.5)
