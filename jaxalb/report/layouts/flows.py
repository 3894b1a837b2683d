"""Flows on a floor plan: arrows with their quantities, along the path that is costed."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT, ALARM
from jaxalb.report.wording import short_number

Record = dict[str, Any]
Point = tuple[float, float]


def path_of(problem: Record, start: Point, end: Point) -> list[Point]:
    """The corners of a flow's path: straight, along x then y, or by the nearer end aisle."""
    if problem["distance"] == "euclidean" or start[1] == end[1]:
        return [start, end]
    if problem["distance"] == "rectilinear":
        return [start, (end[0], start[1]), end] if start[0] != end[0] else [start, end]
    length, gap = problem["floor"]["length"], problem["floor"]["gap"]
    aisle = gap / 2 if start[0] + end[0] <= length else length - gap / 2
    return [start, (aisle, start[1]), (aisle, end[1]), end]


def centres_of(problem: Record, period: Record) -> dict[str, Point]:
    """The centre of each machine and fixed point, by id."""
    places = [*period.get("machines", []), *problem.get("points", [])]
    return {place["id"]: (place["x"], place["y"]) for place in places}


def draw_flows(
    axes: Axes, problem: Record, centres: dict[str, Point], flows: list[Record], scale: float
) -> None:
    """Draw each flow with an arrowhead and its quantity. `scale` is in inches a metre.

    A negative flow, which keeps a pair apart, is a dashed line.
    """
    flows = [flow for flow in flows if flow["from"] in centres and flow["to"] in centres]
    heaviest = max((abs(flow["flow"]) for flow in flows), default=0)
    labels = list(centres.values())  # where text stands already
    for flow in flows:
        if not flow["flow"]:
            continue
        path = np.array(path_of(problem, centres[flow["from"]], centres[flow["to"]]))
        colour = ACCENT if flow["flow"] > 0 else ALARM
        share = abs(flow["flow"]) / heaviest
        look: Record = {"lw": 0.7 + 2.6 * share, "ls": "-" if flow["flow"] > 0 else "--"}
        axes.plot(*path.T, color=colour, alpha=0.45, zorder=2, scalex=False, scaley=False, **look)
        spots = [
            (a + (b - a) * part, b - a)
            for a, b in pairwise(path)
            for part in (0.5, 0.35, 0.65, 0.2, 0.8)
            if (a != b).any()
        ]
        if not spots:
            continue
        # The head and the quantity go where the path is furthest from all other text.
        spot, way = max(
            spots, key=lambda x: min(0.5 / scale, *np.hypot(*(np.array(labels) - x[0]).T))
        )
        step = way / np.hypot(*way) * 0.06 / scale
        if flow["flow"] > 0:
            head = {
                "arrowstyle": "-|>",
                "color": colour,
                "lw": 0,
                "mutation_scale": 11 + 6 * share,
                "shrinkA": 0,
                "shrinkB": 0,
            }
            axes.annotate("", tuple(spot + step), tuple(spot - step), arrowprops=head, zorder=3)
        beside = spot + np.array([-step[1], step[0]]) * 2.2
        ground = {"fc": "white", "ec": "none", "pad": 0.5, "alpha": 0.7}
        drawing.write(
            axes,
            beside[0],
            beside[1],
            short_number(flow["flow"]),
            6.5,
            color=colour,
            zorder=5,
            bbox=ground,
        )
        labels.append(tuple(spot))
