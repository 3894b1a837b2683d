"""What a panel of a floor plan shows: the floor, machines, fixtures, flows and moves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, Rectangle

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT, ALARM, INK, MUTED, Box
from jaxalb.report.layouts import traffic
from jaxalb.report.layouts.outlines import SITE, box_around, box_of, centre_of, site_centres
from jaxalb.report.layouts.terms import holders, site_names
from jaxalb.report.wording import clipped, number, text_width

Record = dict[str, Any]

STAYS = "#dbe7f6"
MOVES = "#f7b977"
OBSTACLE = "#b6bfcc"
MOST_FLOWS = 15
_FLOOR = "#f8fafc"
_LEAST_NAMED_CELL = 0.45  # inches; a smaller cell has no room for its site's name
_NAME_BELOW_CENTRE = 0.35  # of a cell


def pinned_machines(problem: Record) -> list[str]:
    """The machines that cannot move."""
    if "arrange" in problem:
        return [machine["id"] for machine in problem["machines"] if "x" in machine]
    return list(problem.get("fixed", ()))


def draw_floor(axes: Axes, problem: Record, period: Record, depth: float) -> None:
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


def draw_machines(
    axes: Axes,
    outline: dict[str, Box],
    scale: float,
    down: list[str],
    moved: set[str],
) -> None:
    """Draw the machines' boxes, each with its name in a size and direction that fit."""
    colours = [MOVES if name in moved else STAYS for name in outline]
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
            "fc": MOVES if name in moved else STAYS,
            "ec": "none",
            "pad": 0.4,
            "alpha": 0.85,
        }
        rotation = 90 if turned else 0
        look: Record = {"rotation": rotation, "va": "center", "zorder": 4, "bbox": ground}
        drawing.write(axes, *centre_of(box), label, size, **look)


def draw_fixtures(axes: Axes, problem: Record, outline: dict[str, Box], scale: float) -> None:
    """Draw what cannot move: the borders of pinned machines, aisles, obstacles and points."""
    if pinned := [outline[name] for name in pinned_machines(problem)]:
        drawing.boxes(axes, pinned, "none", edgecolors=INK, linewidths=2.2, zorder=1)
    if "arrange" not in problem:
        return
    aisles, obstacles = problem.get("aisles", []), problem["obstacles"]
    drawing.boxes(axes, list(map(box_of, aisles)), traffic.AISLE, edgecolors="none", zorder=0.5)
    drawing.boxes(axes, list(map(box_of, obstacles)), OBSTACLE, edgecolors=MUTED, zorder=1)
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


def draw_site_marks(
    axes: Axes, problem: Record, period: Record, outline: dict[str, Box], scale: float
) -> None:
    """Draw the sites' names, and the outlines of those that stay empty."""
    placed = holders(problem, period)
    centres = [centre_of(outline[name]) for name in placed if name is not None]
    if None in placed:
        centres = site_centres(problem).tolist()
    for site, name, (x, y) in zip(site_names(problem), placed, centres, strict=True):
        if name is None:
            drawing.boxes(
                axes, [box_around(x, y, *SITE)], "none", edgecolors=MUTED, linestyles="--"
            )
        if scale > _LEAST_NAMED_CELL:
            label = clipped(f"site {site}" if site.isdigit() else site, 20)
            drawing.write(axes, x, y - _NAME_BELOW_CENTRE, label, 6, color=MUTED)


def draw_undirected_flows(axes: Axes, outline: dict[str, Box], period: Record, kind: str) -> None:
    """Draw the heaviest flows between pairs of machines as arcs, thicker where heavier."""
    flows = period.get("heaviest_flows", [])[:MOST_FLOWS]
    heaviest = max((flow["flow"] for flow in flows), default=0)
    for flow in flows:
        if heaviest <= 0 or len(flow["between"]) != 2:
            continue
        if not all(name in outline for name in flow["between"]):
            continue
        ends = sorted(centre_of(outline[name]) for name in flow["between"])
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


def draw_moves(axes: Axes, before: dict[str, Box], after: dict[str, Box], period: Record) -> None:
    """Draw an arrow from each moved machine's place in the period before to its new one."""
    look: Record = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=-0.3", "mutation_scale": 10}
    for name in (move["id"] for move in period.get("moves", [])):
        if name in before and name in after:
            ends = centre_of(before[name]), centre_of(after[name])
            axes.add_artist(FancyArrowPatch(*ends, color=ALARM, shrinkB=7, zorder=3, **look))
