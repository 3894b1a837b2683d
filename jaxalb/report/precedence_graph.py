"""The precedence graph in layers, each task coloured by its workstation."""

from collections import Counter
from graphlib import TopologicalSorter
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from jaxalb.report import drawing
from jaxalb.report.drawing import MUTED, WIDTH, write
from jaxalb.report.line_plan import Key, LinePlan
from jaxalb.report.wording import PALETTE, clipped, colour, text_width

Point = tuple[float, float]

MOST_NAMED_TASKS = 600
_MOST_ARCS = 20_000
_NODE_HEIGHT = 0.19
_SIZE = 7.5


def precedence_graph(plan: LinePlan) -> Figure:
    """Left to right where that fits the page, and otherwise top to bottom."""
    before = {
        key: [(key[0], other) for other in task["predecessors"]] for key, task in plan.tasks.items()
    }
    placed = {(t.line, t.id): (i, t.name) for i, w in enumerate(plan.workstations) for t in w.tasks}
    names = {key: clipped(placed.get(key, (0, key[1]))[1], 12) for key in before}
    colours = [colour(placed[key][0]) if key in placed else "white" for key in before]
    arcs = [(other, key) for key in before for other in before[key]][:_MOST_ARCS]
    if len(before) > MOST_NAMED_TASKS:
        return _dots(before, arcs, colours)
    width = max(0.27, 0.09 + 0.066 * max(map(text_width, names.values())))
    height, points, sideways = _layout(before, width)
    axes = drawing.canvas(height)
    reach = (width / 2, 0.0) if sideways else (0.0, _NODE_HEIGHT / 2)
    _draw_arcs(axes, [(points[a], points[b]) for a, b in arcs], reach)
    corners = [(points[key][0] - width / 2, points[key][1] - _NODE_HEIGHT / 2) for key in before]
    places = [(x, y, width, _NODE_HEIGHT) for x, y in corners]
    drawing.boxes(axes, places, colours, edgecolors=MUTED, linewidths=0.4, zorder=2)
    for key, (x, y) in points.items():
        write(axes, x, y, names[key], _SIZE)
    _key_to_colours(axes, plan, sideways)
    return drawing.figure_of(axes)


def _layout(before: dict[Key, list[Key]], width: float) -> tuple[float, dict[Key, Point], bool]:
    layers = _layers(before, 24)
    sideways = len(layers) * (width + 0.16) <= WIDTH - 0.2
    most = max(map(len, layers))
    if not sideways:
        most = int((WIDTH - 0.2) / (width + 0.06))
        layers = _layers(before, most)
    slots = _slots(layers, before, most)
    low, high = min(slots.values()), max(slots.values())
    depth = {key: index for index, layer in enumerate(layers) for key in layer}
    if sideways:
        step = min((WIDTH - 0.2) / len(layers), 1.4)
        left, gap = (WIDTH - step * (len(layers) - 1)) / 2, 0.42 if most <= 8 else 0.28
        points = {key: (left + depth[key] * step, 0.6 + (slots[key] - low) * gap) for key in before}
    else:
        gap = min((WIDTH - 0.2) / (high - low + 1), width + 0.5)
        left = (WIDTH - gap * (high - low)) / 2
        points = {key: (left + (slots[key] - low) * gap, 0.6 + depth[key] * 0.31) for key in before}
    return max(y for _, y in points.values()) + 0.3, points, sideways


def _layers(before: dict[Key, list[Key]], most: int) -> list[list[Key]]:
    """Each task in the first layer after its predecessors that still has room."""
    depth: dict[Key, int] = {}
    sizes: Counter[int] = Counter()
    for key in TopologicalSorter(before).static_order():
        layer = max((depth[other] + 1 for other in before[key]), default=0)
        while sizes[layer] >= most:
            layer += 1
        depth[key] = layer
        sizes[layer] += 1
    layers: list[list[Key]] = [[] for _ in sizes]
    for key in before:
        layers[depth[key]].append(key)
    return layers


def _slots(layers: list[list[Key]], before: dict[Key, list[Key]], most: int) -> dict[Key, float]:
    """A place across its layer for each task, near the mean of its neighbours' places."""
    after: dict[Key, list[Key]] = {key: [] for key in before}
    for key, others in before.items():
        for other in others:
            after[other].append(key)
    slots = {key: i + (most - len(layer)) / 2 for layer in layers for i, key in enumerate(layer)}
    for sweep in range(5):
        neighbours, order = (after, layers[::-1]) if sweep % 2 else (before, layers)
        for layer in order:
            wish = {key: fmean(slots[n] for n in neighbours[key] or [key]) for key in layer}
            ranked = sorted(layer, key=lambda key: (key[0], wish[key]))  # noqa: B023
            slots.update(zip(ranked, _spread([wish[key] for key in ranked], most), strict=True))
    return slots


def _spread(wishes: list[float], most: int) -> list[float]:
    """The nearest places that keep this order, a slot apart, within the first `most` slots."""
    runs: list[list[float]] = []
    for index, wish in enumerate(wishes):
        runs.append([wish - index])
        while len(runs) > 1 and fmean(runs[-2]) > fmean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    starts = [s for run in runs for s in [min(max(fmean(run), 0), most - len(wishes))] * len(run)]
    return [start + index for index, start in enumerate(starts)]


def _draw_arcs(axes: Axes, arcs: list[tuple[Point, Point]], reach: Point) -> None:
    """All arcs as one path. One that skips a layer bows, so as not to hide behind a task."""
    dx, dy = reach
    along = 0 if dx else 1
    step = min((end[along] - start[along] for start, end in arcs), default=0)
    corners: list[Point] = []
    for start, end in arcs:
        (x0, y0), (x1, y1) = (start[0] + dx, start[1] + dy), (end[0] - dx, end[1] - dy)
        level = abs(end[1 - along] - start[1 - along]) < 0.2
        bow = 0.28 * (level and end[along] - start[along] > 1.5 * step)
        if dx:
            corners += [(x0, y0), (x0 + step / 3, y0 - bow), (x1 - step / 3, y1 - bow), (x1, y1)]
        else:
            corners += [(x0, y0), (x0 + bow, y0 + step / 3), (x1 + bow, y1 - step / 3), (x1, y1)]
    if corners:
        path = Path(corners, [Path.MOVETO, *[Path.CURVE4] * 3] * len(arcs))
        axes.add_artist(PathPatch(path, fill=False, edgecolor="#94a3b8", linewidth=0.7))


def _key_to_colours(axes: Axes, plan: LinePlan, sideways: bool) -> None:
    order = "left to right" if sideways else "top to bottom"
    write(axes, WIDTH - 0.1, 0.16, f"work runs {order}", ha="right", color=MUTED)
    labels = [clipped(station.label, 4) for station in plan.workstations[: len(PALETTE)]]
    write(axes, 0.1, 0.16, "workstation", ha="left", color=MUTED)
    places = [(0.9 + 0.36 * index, 0.07, 0.34, 0.18) for index in range(len(labels))]
    drawing.boxes(axes, places, PALETTE[: len(labels)])
    for (x, *_), label in zip(places, labels, strict=True):
        write(axes, x + 0.17, 0.16, label, _SIZE)
    if len(labels) < len(plan.workstations):
        write(axes, 0.95 + 0.36 * len(labels), 0.16, "then they repeat", ha="left", color=MUTED)


def _dots(before: dict[Key, list[Key]], arcs: list[tuple[Key, Key]], colours: list[str]) -> Figure:
    """Too many tasks to name: the graph's outline alone."""
    layers = _layers(before, len(before))
    most = max(map(len, layers))
    slots = _slots(layers, before, most)
    points = {
        key: (
            0.1 + (WIDTH - 0.2) * (index + 0.5) / len(layers),
            0.1 + 5.8 * (slots[key] + 0.5) / most,
        )
        for index, layer in enumerate(layers)
        for key in layer
    }
    axes = drawing.canvas(6)
    if arcs:
        ends = [points[key] for arc in arcs for key in arc]
        path = Path(ends, [Path.MOVETO, Path.LINETO] * len(arcs))
        axes.add_artist(PathPatch(path, fill=False, edgecolor="#cbd5e1", linewidth=0.25, zorder=0))
    for shade in dict.fromkeys(colours):
        dots = [points[key] for key, own in zip(before, colours, strict=True) if own == shade]
        axes.plot(*zip(*dots, strict=True), "o", color=shade, markersize=3, markeredgewidth=0)
    return drawing.figure_of(axes)
