"""The whole of a line with scheduled stations: its operators' loads, and its Gantt chart."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jaxalb.report import drawing
from jaxalb.report.drawing import INK, MUTED, WIDTH, Box, boxes, label_box, write
from jaxalb.report.lines import timeline
from jaxalb.report.lines.load_charts import bar_axes, captions, cycle_line
from jaxalb.report.lines.stations import Station, StationPlan
from jaxalb.report.lines.timeline import COLOURS, UNATTENDED, Row
from jaxalb.report.wording import clipped, text_width

_MOST_ROWS = 120
_MOST_BARS_BY_TASK = 100
_MOST_TASKS_IN_A_BAR = 20
_LONGEST_LABEL = 24
_STATION_GAP = 0.35  # in rows
_BAR = 0.84  # of a row's height, or of a column's width


def operator_loads(plan: StationPlan) -> Figure:
    """A bar for each operator: the tasks, then the set-ups, then the waiting."""
    operators = plan.workstations
    waits = [timeline.waiting(plan, operator) / operator.workers for operator in operators]
    highest = max((x.pace + wait for x, wait in zip(operators, waits, strict=True)), default=0)
    top = 1.1 * max(plan.cycle_time, highest) or 1.0
    axes = bar_axes(plan, 3.8, top)
    letters = drawing.letters_in((WIDTH - 0.95) / max(len(operators), 1), 7)
    totals_fit = all(len(plan.number(operator.pace)) <= letters for operator in operators)
    most_tasks = max((len(operator.tasks) for operator in operators), default=0)
    by_task = len(operators) <= _MOST_BARS_BY_TASK and most_tasks <= _MOST_TASKS_IN_A_BAR
    places: list[Box] = []
    colours = []
    for index, (operator, wait) in enumerate(zip(operators, waits, strict=True)):
        times = [task.time for task in operator.tasks] if by_task else [operator.work]
        parts = [(time / operator.workers, COLOURS["work"]) for time in times]
        parts += [(operator.setups / operator.workers, COLOURS["set-up"])]
        parts += [(wait, COLOURS["waiting"])]
        below = 0.0
        for time, colour in parts:
            places.append((index - _BAR / 2, below, _BAR, time))
            colours.append(colour)
            below += time
        if totals_fit:
            y = max(below, plan.cycle_time) + 0.035 * top
            write(axes, index, y, plan.number(operator.pace), 7, color=MUTED)
    boxes(axes, places, colours, linewidths=0.5 if by_task else 0)
    shown = {"work": COLOURS["work"]}
    if plan.setups:
        shown["set-ups"] = COLOURS["set-up"]
    if any(waits):
        shown["waiting"] = COLOURS["waiting"]
    drawing.legend(axes, [], [*_patches(shown), cycle_line(axes, plan)])
    return drawing.figure_of(axes)


def line_gantt(plan: StationPlan) -> Figure:
    """Every station's cycle, with a row for each operator."""
    rows, total = _placed_rows(plan)
    labels = [clipped(_label(station, row), _LONGEST_LABEL) for _, station, row in rows]
    pitch = 0.42 if len(rows) <= 12 else 0.27
    depth = rows[-1][0] + 1.2
    left = 0.3 + 0.078 * max(map(text_width, labels))
    axes = drawing.chart(depth * pitch + 1.1, left=left, top=0.55)
    ends = [span.start + span.time for _, _, row in rows for span in row.spans]
    windows = [timeline.window(plan, station) for _, station, _ in rows]
    extent = 1.01 * max([*ends, *windows]) or 1.0
    axes.set(xlim=(0, extent), ylim=(depth - 0.6, -0.6), xlabel=_time_label(plan))
    axes.set_yticks([y for y, _, _ in rows], labels)
    tracks = [(0, y - _BAR / 2, end, _BAR) for (y, _, _), end in zip(rows, windows, strict=True)]
    boxes(axes, tracks, "#f1f5f9")
    zones = timeline.zone_colours(plan)
    places: list[Box] = []
    shared: list[Box] = []
    colours = []
    for y, _, row in rows:
        for span in row.spans:
            height = _BAR if span.activity == "work" else _BAR / 2
            places.append((span.start, y - height / 2, span.time, height))
            colours.append(timeline.colour_of(plan, span, zones))
            if span.activity == "work":
                room = span.time / extent * (WIDTH - left - 0.2), _BAR * pitch
                label_box(axes, span.start + span.time / 2, y, room, captions(span.task, *room))
                if len(plan.teams[span.task.id]) > 1:
                    shared.append(places[-1])
    boxes(axes, places, colours, linewidths=0.4)
    boxes(axes, shared, "none", edgecolors=INK, linewidths=0.9)
    extra: list[object] = [*_patches(timeline.key(plan))]
    if shared:
        extra.append(Patch(facecolor="white", edgecolor=INK, label="several operators"))
    drawing.legend(axes, [], [*extra, cycle_line(axes, plan, upright=True)], most_across=6)
    if len(rows) < total:
        axes.set_xlabel(f"{_time_label(plan)}; the first {len(rows)} of {total:,} rows")
    return drawing.figure_of(axes)


def _placed_rows(plan: StationPlan) -> tuple[list[tuple[float, Station, Row]], int]:
    """The rows to draw, each with its y and its station, and the number of rows in all."""
    placed: list[tuple[float, Station, Row]] = []
    for rank, station in enumerate(plan.stations):
        for row in timeline.rows(plan, station) or [Row(None, [])]:
            placed.append((len(placed) + (_STATION_GAP * rank if plan.manned else 0), station, row))
    return placed[:_MOST_ROWS], len(placed)


def _label(station: Station, row: Row) -> str:
    if row.operator:
        return row.operator.label
    return f"{clipped(station.name, 12)} {'empty' if station.empty else UNATTENDED}"


def _time_label(plan: StationPlan) -> str:
    return f"time ({plan.problem['unit']})" if plan.problem.get("unit") else "time"


def _patches(colours: dict[str, str]) -> list[Patch]:
    return [Patch(color=colour, label=clipped(name, 18)) for name, colour in colours.items()]
