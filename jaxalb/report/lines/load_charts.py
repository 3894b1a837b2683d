"""Workstation loads against the cycle time: by task, by model, and in time."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from jaxalb.report import drawing
from jaxalb.report.drawing import ALARM, INK, MUTED, RULE, WIDTH, Box, boxes, label_box, write
from jaxalb.report.lines.plan import LinePlan, Placed, Workstation
from jaxalb.report.lines.stations import StationPlan
from jaxalb.report.wording import PALETTE, clipped, colour, number, printable, text_width

_PLOT_WIDTH = WIDTH - 0.95
_MOST_BARS_BY_TASK = 100
_MOST_GANTT_ROWS = 120
_LONGEST_NAME = 18
_MOST_NOTED_BARS = 70  # with more bars, nothing is written under them
_MOST_NOTE_LINES = 9
_LONGEST_NOTE = 44
_BAR = 0.84  # of a column's width, or of a row's height


def load_chart(plan: LinePlan) -> Figure:
    """A bar for each workstation, stacked task by task. Its height is the pace."""
    stations = plan.workstations
    top = 1.08 * max(plan.cycle_time, plan.largest_load) or 1.0
    height = 3.9 if len(stations) <= 16 else 4.8
    width = _BAR * _PLOT_WIDTH / max(len(stations), 1)
    by_task = len(stations) <= _MOST_BARS_BY_TASK
    axes = noted_axes(plan, height, top)
    totals_fit = all(len(number(s.pace)) <= drawing.letters_in(width, 8) for s in stations)
    places: list[Box] = []
    colours = []
    for index, station in enumerate(stations):
        if not by_task:
            places.append((index - 0.5, 0, 1, station.pace))
            colours.append(colour(0))
            continue
        below = 0.0
        for task in station.tasks:
            time = task.time / station.workers
            places.append((index - _BAR / 2, below, _BAR, time))
            colours.append(colour(index))
            room = width, time / top * (height - 0.9)
            label_box(axes, index, below + time / 2, room, captions(task, *room))
            below += time
        if totals_fit:
            y = max(station.pace, plan.cycle_time) + 0.035 * top
            write(axes, index, y, number(station.pace), color=MUTED)
    boxes(axes, places, colours, linewidths=0.8 if by_task else 0.0)
    drawing.legend(axes, [], [cycle_line(axes, plan)])
    return drawing.figure_of(axes)


def noted_axes(plan: LinePlan, height: float, top: float) -> Axes:
    """Axes for bars, with each workstation's workers and machines written below them."""
    notes, upright = _crew_notes(plan, _BAR * _PLOT_WIDTH / max(len(plan.workstations), 1))
    if not notes or isinstance(plan, StationPlan):
        return bar_axes(plan, height, top)
    if upright:
        below = 0.055 * max(map(text_width, notes))
    else:
        below = 0.14 * max(text.count("\n") + 1 for text in notes)
    axes = bar_axes(plan, height, top, below)
    for index, text in enumerate(notes):
        style: dict[str, Any] = {"ha": "center", "va": "top", "rotation": 90 if upright else 0}
        style.update(textcoords="offset points", color=MUTED, fontsize=7 if upright else 8)
        axes.annotate(text, (index, 0), (0, -19), parse_math=False, **style)
    axes.set_xlabel("")
    return axes


def _crew_notes(plan: LinePlan, width: float) -> tuple[list[str], bool]:
    """Workers, names and machines to write under each bar, and whether they must stand upright."""
    rows = []
    for w in plan.workstations:
        crew = [f"{w.workers} worker{'s' if w.workers > 1 else ''}"] if plan.shared else []
        rows.append(crew + w.staff + w.machines)
    if not any(rows) or len(rows) > _MOST_NOTED_BARS:
        return [], False
    widest = max(text_width(text) for row in rows for text in row)
    if widest <= drawing.letters_in(width / _BAR, 8) and max(map(len, rows)) <= _MOST_NOTE_LINES:
        return ["\n".join(map(printable, row)) for row in rows], False
    return [_one_line_note(workstation) for workstation in plan.workstations], True


def _one_line_note(workstation: Workstation) -> str:
    """Such as "2× Ann, Bo (overlock)"."""
    parts = [
        f"{workstation.workers}×" if workstation.workers > 1 else "",
        ", ".join(workstation.staff),
        f"({', '.join(workstation.machines)})" if workstation.machines else "",
    ]
    return clipped(" ".join(filter(None, parts)), _LONGEST_NOTE)


def model_chart(plan: LinePlan) -> Figure:
    """Each model's own load on each workstation, outlined where it passes the cycle time."""
    stations = plan.workstations
    models = list(dict.fromkeys(name for station in stations for name in station.model_loads))
    loads = [load / w.workers for w in stations for load in w.model_loads.values()]
    axes = bar_axes(plan, 3.2, 1.08 * max(plan.cycle_time, *loads) or 1.0)
    places: list[Box] = []
    colours, edges = [], []
    order = {model: index for index, model in enumerate(models)}
    for index, station in enumerate(stations):
        if not station.model_loads:  # it serves only a line that has one model
            boxes(axes, [(index - _BAR / 2, 0, _BAR, station.pace)], RULE)
        width = _BAR / max(len(station.model_loads), 1)
        for slot, model in enumerate(station.model_loads):
            load = station.model_loads[model] / station.workers
            places.append((index - _BAR / 2 + slot * width, 0, width, load))
            colours.append(colour(order[model]))
            edges.append(ALARM if model in station.overloaded_by else "none")
            room = width * _PLOT_WIDTH / len(stations), 1
            label_box(
                axes, places[-1][0] + width / 2, load / 2, room, [plan.number(load)] if load else []
            )
    boxes(axes, places, colours, edgecolors=edges, linewidths=1.2 if len(places) < 200 else 0.4)
    extra: list[object] = [cycle_line(axes, plan)]
    if ALARM in edges:
        extra.append(Patch(facecolor="white", edgecolor=ALARM, label="overload"))
    drawing.legend(axes, models if len(models) <= len(PALETTE) else [], extra)
    return drawing.figure_of(axes)


def gantt_chart(plan: LinePlan) -> Figure:
    """When each task of a two-sided line is done. A gap before a task is a wait."""
    stations = plan.workstations[:_MOST_GANTT_ROWS]
    pitch = 0.42 if len(stations) <= 12 else 0.3
    ranks = {p: rank for rank, p in enumerate(dict.fromkeys(s.position for s in stations))}
    rows = [index + 0.35 * ranks[station.position] for index, station in enumerate(stations)]
    depth = max(rows, default=0) + 1.2
    axes = drawing.chart(depth * pitch + 0.9)
    ends = (task.start + task.time for station in stations for task in station.tasks)
    span = 1.01 * max(plan.cycle_time, *ends, 0) or 1.0
    axes.set(xlim=(0, span), ylim=(depth - 0.6, -0.6), xlabel="time", ylabel="workstation")
    axes.set_yticks(rows, [clipped(station.label, 6) for station in stations])
    boxes(axes, [(0, y - _BAR / 2, plan.cycle_time, _BAR) for y in rows], "#f1f5f9")
    places: list[Box] = []
    colours = []
    for index, (y, station) in enumerate(zip(rows, stations, strict=True)):
        for task in station.tasks:
            places.append((task.start, y - _BAR / 2, task.time, _BAR))
            colours.append(colour(index))
            width, middle = task.time / span * _PLOT_WIDTH, task.start + task.time / 2
            label_box(axes, middle, y, (width, _BAR * pitch), captions(task, width, _BAR * pitch))
    boxes(axes, places, colours)
    extra = [cycle_line(axes, plan, upright=True), Patch(color=RULE, label="waiting or idle")]
    drawing.legend(axes, [], extra)
    if len(stations) < len(plan.workstations):
        axes.set_title(f"The first {len(stations)} workstations", loc="left", fontsize=9)
    return drawing.figure_of(axes)


def captions(task: Placed, width: float, height: float) -> Sequence[str]:
    """The labels to try in a task's block: its id with what fits of its description; its id."""
    most = drawing.letters_in(width - 0.04, 8)
    if most < 8:
        return [task.name]
    rows = max(1, int(height * drawing.POINTS_AN_INCH / (drawing.LINE_SPACING * 8 + 1)))
    text = printable(f"{task.name} {task.description}")
    lines = textwrap.wrap(text, most, break_long_words=False) or [""]
    lines[rows - 1 :] = [" ".join(lines[rows - 1 :])]
    return ["\n".join(clipped(line, most) for line in lines).strip(), clipped(task.name, most)]


def bar_axes(plan: LinePlan, height: float, top: float, below: float = 0) -> Axes:
    """Axes with a column for each workstation, up to `top`, and `below` more inches underneath."""
    if isinstance(plan, StationPlan):
        return _station_axes(plan, height, top)
    axes = drawing.chart(height + below, bottom=0.55 + below)
    labels = [clipped(station.label, 7) for station in plan.workstations]
    fit = drawing.letters_in(_PLOT_WIDTH, 9) // (max(map(len, labels), default=1) + 1)
    step = max(1, math.ceil(len(labels) / fit))
    axes.set_xticks(range(0, len(labels), step), labels[::step])
    axes.set(xlim=(-0.55, len(labels) - 0.45), ylim=(0, top), xlabel="workstation")
    axes.set_ylabel("pace: load for each worker" if plan.shared else "load")
    axes.grid(axis="y")
    return axes


def _station_axes(plan: StationPlan, height: float, top: float) -> Axes:
    """Axes with each operator's label under the bar, and the station's name under those."""
    count = max(len(plan.workstations), 1)
    stations = [station for station in plan.stations if station.operators]
    names = [clipped(station.name, _LONGEST_NAME) for station in stations]
    upright = any(
        text_width(name) > drawing.letters_in(_PLOT_WIDTH * len(station.operators) / count, 8.5)
        for name, station in zip(names, stations, strict=True)
    )
    depth = 0.075 * max(map(text_width, names), default=0) if upright else 0.1
    axes = drawing.chart(height + depth, bottom=0.4 + depth)
    lettered = plan.manned and count <= _MOST_NOTED_BARS
    operators = [clipped(x.operator, 2) for x in plan.workstations] if lettered else []
    axes.set_xticks(range(len(operators)), operators, fontsize=7.5)
    axes.tick_params(axis="x", length=0)
    first, step = 0, math.ceil(len(stations) / _MOST_NOTED_BARS)
    for index, (name, station) in enumerate(zip(names, stations, strict=True)):
        size = len(station.operators)
        if index % step == 0:
            look: dict[str, Any] = {"ha": "center", "va": "top", "rotation": 90 if upright else 0}
            look.update(textcoords="offset points", fontsize=8.5, parse_math=False)
            axes.annotate(name, (first + (size - 1) / 2, 0), (0, -16 if lettered else -5), **look)
        if plan.manned and first:
            axes.axvline(first - 0.5, color=MUTED, linewidth=0.5)
        first += size
    axes.set(xlim=(-0.55, count - 0.45), ylim=(0, top))
    axes.set_ylabel("pace: load for each worker" if plan.shared else "load")
    axes.grid(axis="y")
    return axes


def cycle_line(axes: Axes, plan: LinePlan, upright: bool = False) -> Line2D:
    """Draw the dashed line at the cycle time, and return it for the legend."""
    draw = axes.axvline if upright else axes.axhline
    label = f"cycle time {number(plan.cycle_time)}"
    return draw(plan.cycle_time, color=INK, linewidth=1, linestyle=(0, (5, 3)), label=label)
