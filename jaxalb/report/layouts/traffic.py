"""Traffic on a floor plan: the lanes that the vehicle needs, its drives, and the fronts."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT
from jaxalb.report.layouts.ways import Point, Stretch, front_mark, lane
from jaxalb.report.wording import short_number

Record = dict[str, Any]

LANE = "#e4e9f0"
AISLE = "#fdf3c4"
FRONT = "#15803d"
TRAFFIC = "#5b83e8"
_THINNEST = 0.6  # points
_THICKEST = 11.0  # points
_MOST_LABELS = 12
_LABEL_ROOM = 0.5  # inches between two labels
_SHORTEST_LABELLED = 0.3  # inches
_LIGHTEST_LABELLED = 0.1  # of the heaviest traffic


def draw_traffic(
    axes: Axes, problem: Record, period: Record, found: list[Stretch], scale: float, most: float
) -> None:
    """Draw the lanes, the traffic and the machines' fronts.

    `scale` is in inches a metre, and `most` is the traffic of the thickest line.
    """
    width = problem["vehicle_width"]
    drawing.boxes(axes, [lane(x, width) for x in found], LANE, edgecolors="none", zorder=0.3)
    thickest = min(_THICKEST, max(0.6 * width * scale * drawing.POINTS_AN_INCH, 2))
    lines = LineCollection(
        [(x.start, x.end) for x in found],
        linewidths=[_THINNEST + (thickest - _THINNEST) * x.traffic / most for x in found],
        colors=TRAFFIC,
        capstyle="round",
        zorder=2,
        gid="traffic",
    )
    axes.add_collection(lines, autolim=False)
    marks = [front_mark(x, 0.06 / scale) for x in period["machines"] if x.get("front")]
    axes.add_collection(PolyCollection(marks, color=FRONT, lw=0, zorder=3, gid="fronts"), False)
    _label(axes, [x for x in found if x.traffic >= _LIGHTEST_LABELLED * most], scale)


def _label(axes: Axes, found: list[Stretch], scale: float) -> None:
    """Write the traffic on the heaviest stretches that have room for the number."""
    written: list[Point] = []
    ground = {"fc": "white", "ec": "none", "pad": 0.6, "alpha": 0.9}
    for start, end, traffic in sorted(found, key=lambda stretch: -stretch.traffic):
        middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        is_clear = all(math.dist(middle, other) * scale > _LABEL_ROOM for other in written)
        is_long = math.dist(start, end) * scale > _SHORTEST_LABELLED
        if is_clear and is_long and len(written) < _MOST_LABELS:
            text = short_number(round(traffic) if traffic >= 100 else traffic)
            is_vertical = start[0] == end[0]
            look: Record = {"color": ACCENT, "bbox": ground, "rotation": 90 if is_vertical else 0}
            drawing.write(axes, *middle, text, 6, va="center", zorder=5, **look)
            written.append(middle)
