"""The load chart coloured by value category."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jaxalb.report import drawing
from jaxalb.report.drawing import MUTED, WIDTH, Box, boxes, label_box, write
from jaxalb.report.lines import timeline
from jaxalb.report.lines.categories import SET_UPS, Categories, load_shares
from jaxalb.report.lines.load_charts import captions, cycle_line, noted_axes
from jaxalb.report.lines.plan import LinePlan
from jaxalb.report.wording import clipped

_HEIGHT = 4.4  # inches
_BAR = 0.84  # of a column's width
_MOST_BARS_BY_TASK = 100
_MOST_IN_A_LEGEND_ROW = 5
_LEGEND_ROW = 0.22  # inches


def yamazumi(plan: LinePlan, found: Categories) -> Figure:
    """A bar for each operator: the tasks by category, then the set-ups, then the waiting."""
    operators = plan.workstations
    colours = {SET_UPS: timeline.COLOURS["set-up"]} | found.colours
    waits = [timeline.waiting(plan, operator) / operator.workers for operator in operators]
    highest = max((x.pace + wait for x, wait in zip(operators, waits, strict=True)), default=0)
    top = 1.1 * max(plan.cycle_time, highest) or 1.0
    axes = noted_axes(plan, _HEIGHT, top)
    width = _BAR * (WIDTH - 0.95) / max(len(operators), 1)
    by_task = len(operators) <= _MOST_BARS_BY_TASK
    totals_fit = all(len(plan.number(x.pace)) <= drawing.letters_in(width, 7) for x in operators)
    places: list[Box] = []
    fills = []
    for index, (operator, wait) in enumerate(zip(operators, waits, strict=True)):
        parts = [part for task in operator.tasks for part in found.split(task)]
        if not by_task:
            parts = list(found.totals(operator.tasks).items())
        below = 0.0
        for name, time in [*parts, (SET_UPS, operator.setups)]:
            places.append((index - _BAR / 2, below, _BAR, time / operator.workers))
            fills.append(colours.get(name, "white"))
            below += time / operator.workers
        places.append((index - _BAR / 2, below, _BAR, wait))
        fills.append(timeline.COLOURS["waiting"])
        if totals_fit:
            y = max(below + wait, plan.cycle_time) + 0.035 * top
            write(axes, index, y, plan.number(operator.pace), 7, color=MUTED)
        below = 0.0
        if by_task:
            for task in operator.tasks:
                time = task.time / operator.workers
                room = width, time / top * (_HEIGHT - 0.9)
                label_box(axes, index, below + time / 2, room, captions(task, *room))
                below += time
    boxes(axes, places, fills, linewidths=0.6 if by_task else 0)
    key: list[object] = [
        Patch(color=colours.get(name, "white"), label=f"{clipped(name, 17)} {share:.0%}")
        for name, share in load_shares(plan, found).items()
    ]
    if any(waits):
        key.append(Patch(color=timeline.COLOURS["waiting"], label="waiting"))
    key.append(cycle_line(axes, plan))
    more_rows = (len(key) - 1) // _MOST_IN_A_LEGEND_ROW
    inches = drawing.figure_of(axes).get_figheight()
    left, bottom, across, up = axes.get_position().bounds
    axes.set_position((left, bottom, across, up - more_rows * _LEGEND_ROW / inches))
    drawing.legend(axes, [], key, most_across=_MOST_IN_A_LEGEND_ROW)
    return drawing.figure_of(axes)
