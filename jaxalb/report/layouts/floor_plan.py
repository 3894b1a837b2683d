"""The floor plan of each period: machines to scale, the heaviest flows, and what moves."""

import math
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT, ALARM, INK, MUTED, WIDTH
from jaxalb.report.layouts import traffic
from jaxalb.report.layouts.floor_parts import (
    MOST_FLOWS,
    MOVES,
    OBSTACLE,
    STAYS,
    draw_fixtures,
    draw_floor,
    draw_machines,
    draw_moves,
    draw_site_marks,
    draw_undirected_flows,
    pinned_machines,
)
from jaxalb.report.layouts.flows import centres_of, draw_flows
from jaxalb.report.layouts.outlines import outlines_of
from jaxalb.report.layouts.ways import Stretch, stretches
from jaxalb.report.wording import number

Record = dict[str, Any]

_KEY_COLUMNS = 5
_LONGEST_SIDE_BY_SIDE = 2.5  # length over width; longer floors stand one above the other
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
    outlines, (length, depth) = outlines_of(problem, periods)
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
            draw_floor(axes, problem, period, depth)
            draw_machines(axes, outlines[t], scale, down, set(moved))
            draw_fixtures(axes, problem, outlines[t], scale)
            if problem["kind"] == "sites":
                draw_site_marks(axes, problem, period, outlines[t], scale)
            if problem.get("vehicle_width"):
                traffic.draw_traffic(axes, problem, period, ways, scale, most)
            elif "flows" in period and problem["kind"] == "plant":
                flows = period["flows"][:MOST_FLOWS]
                draw_flows(axes, problem, centres_of(problem, period), flows, scale)
            else:
                draw_undirected_flows(axes, outlines[t], period, problem["kind"])
            if t and len(period.get("moves", [])) <= _MOST_ARROWS:
                draw_moves(axes, outlines[t - 1], outlines[t], period)
            axes.set_title(title, fontsize=9 if columns < 3 else 7.5)
        look: Record = {"loc": "lower center", "frameon": False, "borderaxespad": 0.1}
        figure.legend(handles=key, ncols=across, **look)
    return figure


def _out_of_service(problem: Record, layouts: int) -> list[list[str]]:
    """The machines that are down in each layout. Empty where one layout serves all periods."""
    down = problem.get("down", [])
    return down if len(down) == layouts else [[]] * layouts


def _title(period: Record, t: int, count: int) -> str:
    parts = []
    if "handling_distance" in period:
        parts.append(f"handling distance {number(period['handling_distance'])}")
    if t:
        parts.append(f"{len(period.get('moves', []))} moved")
    text = ", ".join(parts)
    return f"Period {t + 1}: {text}" if count > 1 else text.capitalize()


def _legend_handles(problem: Record, solution: Record, moves: bool, outages: bool) -> list[Any]:
    flows = f"up to {MOST_FLOWS} heaviest flows"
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
        handles.append(Patch(fc=OBSTACLE, ec=MUTED, label="obstacle"))
    if pinned_machines(problem):
        handles.append(Patch(fc=STAYS, ec=INK, lw=2.2, label="cannot move"))
    if solution.get("moved_from_today"):
        handles.append(Patch(fc=MOVES, ec=MUTED, label="leaves today's place"))
    if outages:
        handles.append(Patch(fc=STAYS, ec=MUTED, hatch="////", label="out of service"))
    if moves:
        handles.append(Patch(fc=MOVES, ec=MUTED, label="moved since the period before"))
        handles.append(Line2D([], [], color=ALARM, label="its move, where few machines move"))
    return handles
