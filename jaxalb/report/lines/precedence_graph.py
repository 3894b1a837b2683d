"""The precedence graph in layers, each task coloured by its workstation."""

from collections import Counter
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from jaxalb.report import drawing
from jaxalb.report.drawing import MUTED, WIDTH, write
from jaxalb.report.lines.graph_layers import Before, Bend, arrange, depths
from jaxalb.report.lines.plan import LinePlan, Placed
from jaxalb.report.lines.stations import StationPlan
from jaxalb.report.wording import PALETTE, clipped, colour, text_width

Point = tuple[float, float]
Points = dict[Any, Point]
Links = list[tuple[Any, Any]]

_MOST_NAMED_TASKS = 600
_MOST_ARCS = 20_000
_NODE_HEIGHT = 0.19
_SIZE = 7.5
_ROOM = WIDTH - 0.2


def precedence_graph(plan: LinePlan) -> Figure:
    """The graph, drawn left to right where that fits the page, and otherwise top to bottom."""
    before = {
        key: [(key[0], other) for other in task["predecessors"]] for key, task in plan.tasks.items()
    }
    places_of_work = _places_of_work(plan)
    placed = {
        (task.line, task.id): (index, task.name)
        for index, (_, tasks) in enumerate(places_of_work)
        for task in tasks
    }
    colours = [colour(placed[key][0]) if key in placed else "white" for key in before]
    if len(before) > _MOST_NAMED_TASKS:
        return _dots(before, colours)
    names = {key: clipped(placed.get(key, (0, key[1]))[1], 12) for key in before}
    width = max(0.27, 0.09 + 0.066 * max(map(text_width, names.values())))
    depth = depths(before, 24)
    sideways = (max(depth.values()) + 1) * (width + 0.16) <= _ROOM
    points, links = _left_to_right(before, depth) if sideways else _top_to_bottom(before, width)
    axes = drawing.canvas(max(y for _, y in points.values()) + 0.3)
    _draw_arcs(axes, points, links, (width / 2, 0) if sideways else (0, _NODE_HEIGHT / 2))
    corners = [(points[key][0] - width / 2, points[key][1] - _NODE_HEIGHT / 2) for key in before]
    places = [(x, y, width, _NODE_HEIGHT) for x, y in corners]
    drawing.boxes(axes, places, colours, edgecolors=MUTED, linewidths=0.4, zorder=2)
    for key, name in names.items():
        write(axes, *points[key], name, _SIZE)
    _key_to_colours(axes, plan, [label for label, _ in places_of_work], sideways)
    return drawing.figure_of(axes)


def _places_of_work(plan: LinePlan) -> list[tuple[str, list[Placed]]]:
    """What gets a colour, with its tasks: each scheduled station, or else each workstation."""
    if not isinstance(plan, StationPlan):
        return [(workstation.label, workstation.tasks) for workstation in plan.workstations]
    return [(station.name, station.tasks) for station in plan.stations if not station.empty]


def _left_to_right(before: Before, depth: dict[Any, int]) -> tuple[Points, Links]:
    """The nodes' positions in inches, and their links, with the layers as columns."""
    sizes = Counter(depth.values())
    layer, place, links = arrange(before, depth, 1.25 * max(sizes.values()) + 2)
    step = min(_ROOM / len(sizes), 1.4)
    gap = 0.4 if max(sizes.values()) <= 6 else 0.29
    left = (WIDTH - step * (len(sizes) - 1)) / 2
    return {node: (left + layer[node] * step, 0.55 + place[node] * gap) for node in layer}, links


def _top_to_bottom(before: Before, width: float) -> tuple[Points, Links]:
    """The nodes' positions in inches, and their links, with the layers as rows."""
    room = _ROOM / (width + 0.06)
    layer, place, links = arrange(before, depths(before, int(0.85 * room)), room)
    breadth = max(place.values())
    gap = min(_ROOM / (breadth + 1), width + 0.5)
    left = (WIDTH - gap * breadth) / 2
    return {node: (left + place[node] * gap, 0.55 + layer[node] * 0.33) for node in layer}, links


def _draw_arcs(axes: Axes, points: Points, links: Links, reach: Point) -> None:
    """Draw all arcs as one path. Each runs straight through a layer and curves between layers.

    `reach` leads from a node's centre to the edge at which its arcs leave.
    """
    dx, dy = reach
    corners: list[Point] = []
    for first, second in links[:_MOST_ARCS]:
        (x, y), (x1, y1) = points[first], (points[second][0] - dx, points[second][1] - dy)
        x0, y0 = x + dx, y + dy
        corners.append((x - dx, y - dy) if isinstance(first, Bend) else (x, y))
        if dx:
            corners += [(x0, y0), ((x0 + x1) / 2, y0), ((x0 + x1) / 2, y1), (x1, y1)]
        else:
            corners += [(x0, y0), (x0, (y0 + y1) / 2), (x1, (y0 + y1) / 2), (x1, y1)]
    if corners:
        codes = [Path.MOVETO, Path.LINETO, *[Path.CURVE4] * 3] * (len(corners) // 5)
        look: dict[str, Any] = {"edgecolor": "#8795a9", "linewidth": 0.7, "snap": False}
        axes.add_artist(PathPatch(Path(corners, codes), fill=False, **look))


def _key_to_colours(axes: Axes, plan: LinePlan, names: list[str], sideways: bool) -> None:
    """Draw the legend of the workstations' colours above the graph."""
    order = "left to right" if sideways else "top to bottom"
    write(axes, WIDTH - 0.1, 0.16, f"work runs {order}", ha="right", color=MUTED)
    labels = [clipped(name, 4) for name in names[: len(PALETTE)]]
    noun = "station" if isinstance(plan, StationPlan) else "workstation"
    write(axes, 0.1, 0.16, noun, ha="left", color=MUTED)
    places = [(0.9 + 0.36 * index, 0.07, 0.34, 0.18) for index in range(len(labels))]
    drawing.boxes(axes, places, PALETTE[: len(labels)])
    for (x, *_), label in zip(places, labels, strict=True):
        write(axes, x + 0.17, 0.16, label, _SIZE)
    if len(labels) < len(names):
        write(axes, 0.95 + 0.36 * len(labels), 0.16, "then they repeat", ha="left", color=MUTED)


def _dots(before: Before, colours: list[str]) -> Figure:
    """The graph as dots, for a line with too many tasks to name."""
    depth = depths(before, len(before))
    sizes = Counter(depth.values())
    layer, place, links = arrange(before, depth, max(sizes.values()) + 1)
    breadth = max(place.values()) + 1
    height = min(6, 0.5 + 0.1 * breadth)
    step, gap = _ROOM / len(sizes), (height - 0.2) / breadth
    points = {n: (0.1 + step * (layer[n] + 0.5), 0.1 + gap * (place[n] + 0.5)) for n in layer}
    axes = drawing.canvas(height)
    if links:
        ends = [points[node] for link in links[:_MOST_ARCS] for node in link]
        path = Path(ends, [Path.MOVETO, Path.LINETO] * (len(ends) // 2))
        axes.add_artist(PathPatch(path, fill=False, edgecolor="#cbd5e1", linewidth=0.25, zorder=0))
    for shade in dict.fromkeys(colours):
        dots = [points[key] for key, own in zip(before, colours, strict=True) if own == shade]
        axes.plot(*zip(*dots, strict=True), "o", color=shade, markersize=3, markeredgewidth=0)
    return drawing.figure_of(axes)
