"""The floor plan of each period: machines to scale, the heaviest flows, and what moves."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT, ALARM, INK, MUTED, WIDTH, Box
from jaxalb.report.layouts import traffic
from jaxalb.report.layouts.flows import centres_of, draw_flows
from jaxalb.report.layouts.site_grid import grid_cells
from jaxalb.report.layouts.terms import holders, site_names
from jaxalb.report.layouts.ways import Stretch, stretches
from jaxalb.report.wording import clipped, number, text_width

Record = dict[str, Any]

_STAYS = "#dbe7f6"
_MOVES = "#f7b977"
_FLOOR = "#f8fafc"
_OBSTACLE = "#b6bfcc"
_KEY_COLUMNS = 5
_LONGEST_SIDE_BY_SIDE = 2.5  # length over width; longer floors stand one above the other
_MOST_FLOWS = 15
_SITE = 0.7, 0.5  # the length and width of a site's box, as shares of its grid cell
_MOST_ARROWS = 6  # more would hide the plan; the colour still shows what moved
_MOST_MACHINES_SIDE_BY_SIDE = 30  # with more, each period takes the page's whole width
_MOST_PERIODS_IN_TWO_COLUMNS = 8
# In inches.
_MARGIN = 0.45
_TITLE = 0.3
_LEGEND = 0.3
_TALLEST_PANEL = 6.5


class _Panel(NamedTuple):
    """One layout to draw, with the machines that moved, those out of service, and its traffic."""

    period: Record
    title: str
    moved: list[str]
    down: list[str]
    ways: list[Stretch]


def floor_plan(problem: Record, solution: Record) -> Figure:
    """One panel for each layout of a solution, all to one scale."""
    periods = solution["periods"]
    down = _out_of_service(problem, len(periods))
    panels = []
    for t, period in enumerate(periods):
        if t == 0:
            moved = solution.get("moved_from_today", [])
        else:
            moved = [move["id"] for move in period.get("moves", [])]
        ways = stretches(problem, solution, t)
        panels.append(_Panel(period, _title(period, t, len(periods)), moved, down[t], ways))
    if len(periods) == 1 or len(problem["machines"]) > _MOST_MACHINES_SIDE_BY_SIDE:
        columns = 1
    elif len(periods) <= _MOST_PERIODS_IN_TWO_COLUMNS:
        columns = 2
    else:
        columns = 3
    return _figure(problem, solution, panels, columns)


def before_and_after(problem: Record, today: Record, solution: Record) -> Figure:
    """Today's floor beside a plan's first layout, with traffic to one scale."""
    moved = solution.get("moved_from_today", [])
    panels = [
        _Panel(plan["periods"][0], title, moved, [], stretches(problem, plan))
        for title, plan in (("Today", today), ("Proposal", solution))
    ]
    is_long = problem["floor"]["length"] > _LONGEST_SIDE_BY_SIDE * problem["floor"]["width"]
    return _figure(problem, solution, panels, 1 if is_long else 2)


def _figure(problem: Record, solution: Record, panels: list[_Panel], columns: int) -> Figure:
    """The panels in a grid with so many columns, above one legend."""
    periods = [panel.period for panel in panels]
    outlines, (length, depth) = _OUTLINES[problem["kind"]](problem, periods)
    rows = math.ceil(len(periods) / columns)
    scale = min((WIDTH / columns - _MARGIN - 0.15) / length, _TALLEST_PANEL / depth)
    cell = depth * scale + _TITLE + _MARGIN
    moves = any(period.get("moves") for period in periods)
    key = _legend_handles(problem, solution, moves, any(panel.down for panel in panels))
    lines = math.ceil(len(key) / _KEY_COLUMNS)
    across, height = math.ceil(len(key) / lines), rows * cell + _LEGEND * (1 + lines) / 2
    most = max((way.traffic for panel in panels for way in panel.ways), default=1.0)
    with drawing.style():
        figure = Figure(figsize=(WIDTH, height))
        for t, (period, title, moved, down, ways) in enumerate(panels):
            left = (t % columns + 0.5) * WIDTH / columns - length * scale / 2 + 0.15
            bottom = height - (t // columns + 1) * cell + _MARGIN
            axes = figure.add_axes(
                (left / WIDTH, bottom / height, length * scale / WIDTH, depth * scale / height)
            )
            axes.set(xlim=(0, length), ylim=(0, depth))
            _draw_floor(axes, problem, period, depth)
            _draw_machines(axes, outlines[t], scale, down, set(moved))
            _draw_fixtures(axes, problem, outlines[t], scale)
            if problem["kind"] == "sites":
                _draw_site_marks(axes, problem, period, outlines[t], scale)
            if problem.get("vehicle_width"):
                traffic.draw_traffic(axes, problem, period, ways, scale, most)
            elif "flows" in period and problem["kind"] == "plant":
                flows = period["flows"][:_MOST_FLOWS]
                draw_flows(axes, problem, centres_of(problem, period), flows, scale)
            else:
                _draw_undirected_flows(axes, outlines[t], period, problem["kind"])
            if t and len(period.get("moves", [])) <= _MOST_ARROWS:
                _draw_moves(axes, outlines[t - 1], outlines[t], period)
            axes.set_title(title, fontsize=9 if columns < 3 else 7.5)
        look: Record = {"loc": "lower center", "frameon": False, "borderaxespad": 0.1}
        figure.legend(handles=key, ncols=across, **look)
    return figure


def _out_of_service(problem: Record, layouts: int) -> list[list[str]]:
    """The machines that are down in each layout. Empty where one layout serves all periods."""
    down = problem.get("down", [])
    return down if len(down) == layouts else [[]] * layouts


def _plant_outlines(problem: Record, periods: list[Record]) -> tuple[list[dict[str, Box]], tuple]:
    """Each period's boxes by machine, and the length and depth of the floor to draw."""
    machines, floor = {m["id"]: m for m in problem["machines"]}, problem["floor"]
    outlines = [
        {m["id"]: _outline(machines[m["id"]] | m) for m in period.get("machines", [])}
        for period in periods
    ]
    if "arrange" in problem:
        return outlines, (floor["length"], floor["width"])
    tops = [y + width for outline in outlines for _, y, _, width in outline.values()]
    used = max(tops, default=floor["width"]) + floor["gap"]
    # A floor much deeper than the layout is cut, or the machines would be specks.
    depth = floor["width"] if floor["width"] <= 1.3 * used else 1.05 * used
    return outlines, (floor["length"], depth)


def _row_outlines(problem: Record, periods: list[Record]) -> tuple[list[dict[str, Box]], tuple]:
    """The boxes of machines side by side in a single row, and the size of the drawing."""
    lengths = dict(zip(problem["machines"], problem["lengths"], strict=True))
    total, x, outline = sum(lengths.values()), 0.0, {}
    for name in periods[0]["order"]:
        outline[name] = (x, 0.0, lengths[name], total / 16)
        x += lengths[name]
    return [outline], (total, total / 4)


def _site_outlines(problem: Record, periods: list[Record]) -> tuple[list[dict[str, Box]], tuple]:
    """Each period's boxes on a grid of sites, and the size of the grid."""
    cells = grid_cells(np.array(problem["distance"], float)) + 0.5
    outlines = [
        {
            name: _around(x, y, *_SITE)
            for name, (x, y) in zip(holders(problem, period), cells, strict=True)
            if name is not None
        }
        for period in periods
    ]
    return outlines, tuple(cells.max(0) + 0.5)


def _draw_site_marks(
    axes: Axes, problem: Record, period: Record, outline: dict[str, Box], scale: float
) -> None:
    """Draw the sites' names, and the outlines of those that stay empty."""
    placed = holders(problem, period)
    centres = [_centre(outline[name]) for name in placed if name is not None]
    if None in placed:
        centres = (grid_cells(np.array(problem["distance"], float)) + 0.5).tolist()
    for site, name, (x, y) in zip(site_names(problem), placed, centres, strict=True):
        if name is None:
            drawing.boxes(axes, [_around(x, y, *_SITE)], "none", edgecolors=MUTED, linestyles="--")
        if scale > 0.45:
            label = clipped(f"site {site}" if site.isdigit() else site, 20)
            drawing.write(axes, x, y - 0.35, label, 6, color=MUTED)


def _pinned(problem: Record) -> list[str]:
    """The machines that cannot move."""
    if "arrange" in problem:
        return [machine["id"] for machine in problem["machines"] if "x" in machine]
    return list(problem.get("fixed", ()))


_OUTLINES = {"plant": _plant_outlines, "single-row": _row_outlines, "sites": _site_outlines}


def _around(x: float, y: float, length: float, width: float) -> Box:
    """The box with this centre and size."""
    return x - length / 2, y - width / 2, length, width


def _outline(thing: Record) -> Box:
    return _around(thing["x"], thing["y"], thing["length"], thing["width"])


def _draw_fixtures(axes: Axes, problem: Record, outline: dict[str, Box], scale: float) -> None:
    """Draw what cannot move: the borders of pinned machines, aisles, obstacles and points."""
    if pinned := [outline[name] for name in _pinned(problem)]:
        drawing.boxes(axes, pinned, "none", edgecolors=INK, linewidths=2.2, zorder=1)
    if "arrange" not in problem:
        return
    aisles, obstacles = problem.get("aisles", []), problem["obstacles"]
    drawing.boxes(axes, list(map(_outline, aisles)), traffic.AISLE, edgecolors="none", zorder=0.5)
    drawing.boxes(axes, list(map(_outline, obstacles)), _OBSTACLE, edgecolors=MUTED, zorder=1)
    for thing in obstacles:
        if "id" in thing:
            room = thing["length"] * scale, thing["width"] * scale
            drawing.label_box(axes, thing["x"], thing["y"], room, [thing["id"]])
    for point in problem["points"]:
        axes.plot(point["x"], point["y"], "D", color=INK, clip_on=False, zorder=6)
        inwards = 1 if point["x"] < problem["floor"]["length"] / 2 else -1
        look: Record = {"textcoords": "offset points", "ha": "left" if inwards > 0 else "right"}
        look["bbox"] = {"fc": "white", "ec": "none", "pad": 0.6, "alpha": 0.8}
        spot, name = (point["x"], point["y"]), clipped(point["id"], 24)
        axes.annotate(
            name, spot, (6 * inwards, 6), zorder=6, fontsize=7, annotation_clip=False, **look
        )


def _centre(box: Box) -> tuple[float, float]:
    return box[0] + box[2] / 2, box[1] + box[3] / 2


def _draw_floor(axes: Axes, problem: Record, period: Record, depth: float) -> None:
    """Draw the floor's outline, and set up the axes for this kind of layout."""
    axes.tick_params(labelsize=7)
    if problem["kind"] == "plant":
        length, width = problem["floor"]["length"], problem["floor"]["width"]
        axes.add_patch(Rectangle((0, 0), length, width, fc=_FLOOR, zorder=0))
        axes.add_patch(Rectangle((0, 0), length, width, fill=False, ec=INK, lw=2.5, zorder=1.5))
        cut = f" (the floor goes on to {number(width)})" if depth < width else ""
        axes.set_xlabel(f"metres{cut}", fontsize=7, labelpad=1)
        if "arrange" in problem:
            return
        axes.invert_yaxis()  # row 1 is on top, as in the terminal
        rows = {m["row"]: m["y"] for m in period.get("machines", []) if "row" in m}
        numbers = axes.secondary_yaxis("right")
        numbers.set_yticks(list(rows.values()), list(map(str, rows)))
        numbers.tick_params(labelsize=7, length=0, pad=2, labelcolor=ACCENT)
        return
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    if problem["kind"] == "sites":
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
        axes.set_xlabel("sites arranged by their distances, not to scale", fontsize=7, color=MUTED)


def _draw_machines(
    axes: Axes,
    outline: dict[str, Box],
    scale: float,
    down: list[str],
    moved: set[str],
) -> None:
    """Draw the machines' boxes, each with its name in a size and direction that fit."""
    colours = [_MOVES if name in moved else _STAYS for name in outline]
    drawing.boxes(axes, list(outline.values()), colours, edgecolors=MUTED, zorder=1)
    stopped = [box for name, box in outline.items() if name in down]
    drawing.boxes(axes, stopped, "none", edgecolors=MUTED, hatch="////", zorder=1)
    for name, box in outline.items():
        across, upright = box[2] * scale, box[3] * scale
        turned = drawing.letters_in(across, 6) < text_width(name) and upright > across
        room = upright if turned else across
        fitting = min(room / (0.66 * text_width(name) + 0.3), 0.8 * min(across, upright))
        size = float(np.clip(drawing.POINTS_AN_INCH * fitting, 5, 9))
        label = clipped(name, max(3, drawing.letters_in(room + 0.05, size)))
        ground = {
            "fc": _MOVES if name in moved else _STAYS,
            "ec": "none",
            "pad": 0.4,
            "alpha": 0.85,
        }
        rotation = 90 if turned else 0
        look: Record = {"rotation": rotation, "va": "center", "zorder": 4, "bbox": ground}
        drawing.write(axes, *_centre(box), label, size, **look)


def _draw_undirected_flows(axes: Axes, outline: dict[str, Box], period: Record, kind: str) -> None:
    """Draw the heaviest flows between pairs of machines as arcs, thicker where heavier."""
    flows = period.get("heaviest_flows", [])[:_MOST_FLOWS]
    heaviest = max((flow["flow"] for flow in flows), default=0)
    for flow in flows:
        if heaviest <= 0 or [name in outline for name in flow["between"]] != [True, True]:
            continue
        ends = sorted(_centre(outline[name]) for name in flow["between"])
        bend = 0.15
        if kind == "single-row":  # arcs above the row
            ends = [(x, 2 * y) for x, y in ends]
            bend = -min(1, 0.35 * axes.get_xlim()[1] / (ends[1][0] - ends[0][0]))
        look: Record = {"lw": 0.6 + 3.4 * flow["flow"] / heaviest, "color": ACCENT, "alpha": 0.45}
        style: Record = {
            "arrowstyle": "-",
            "connectionstyle": f"arc3,rad={bend}",
            "shrinkA": 0,
            "shrinkB": 0,
        }
        axes.add_artist(FancyArrowPatch(ends[0], ends[1], zorder=2, **style, **look))


def _draw_moves(axes: Axes, before: dict[str, Box], after: dict[str, Box], period: Record) -> None:
    """Draw an arrow from each moved machine's place in the period before to its new one."""
    look: Record = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=-0.3", "mutation_scale": 10}
    for name in (move["id"] for move in period.get("moves", [])):
        if name in before and name in after:
            ends = _centre(before[name]), _centre(after[name])
            axes.add_artist(FancyArrowPatch(*ends, color=ALARM, shrinkB=7, zorder=3, **look))


def _title(period: Record, t: int, count: int) -> str:
    parts = []
    if "handling_distance" in period:
        parts.append(f"handling distance {number(period['handling_distance'])}")
    if t:
        parts.append(f"{len(period.get('moves', []))} moved")
    text = ", ".join(parts)
    return f"Period {t + 1}: {text}" if count > 1 else text.capitalize()


def _legend_handles(problem: Record, solution: Record, moves: bool, outages: bool) -> list[Any]:
    flows = f"up to {_MOST_FLOWS} heaviest flows"
    handles: list[Any] = [Line2D([], [], color=ACCENT, alpha=0.45, lw=3, label=flows)]
    if problem.get("vehicle_width"):
        handles = [
            Line2D([], [], color=traffic.TRAFFIC, lw=3, label="traffic, thicker where heavier"),
            Patch(fc=traffic.LANE, label="floor that it needs"),
            Line2D([], [], color=traffic.FRONT, marker="^", lw=0, label="a machine's front"),
        ]
    if problem.get("aisles"):
        handles.append(Patch(fc=traffic.AISLE, label="given aisle"))
    if problem.get("obstacles"):
        handles.append(Patch(fc=_OBSTACLE, ec=MUTED, label="obstacle"))
    if _pinned(problem):
        handles.append(Patch(fc=_STAYS, ec=INK, lw=2.2, label="cannot move"))
    if solution.get("moved_from_today"):
        handles.append(Patch(fc=_MOVES, ec=MUTED, label="leaves today's place"))
    if outages:
        handles.append(Patch(fc=_STAYS, ec=MUTED, hatch="////", label="out of service"))
    if moves:
        handles.append(Patch(fc=_MOVES, ec=MUTED, label="moved since the period before"))
        handles.append(Line2D([], [], color=ALARM, label="its move, where few machines move"))
    return handles
