"""The line seen from above: its legs, and the workstations that stand across them."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jaxalb.lines.instance.kinds import Kind
from jaxalb.report import drawing
from jaxalb.report.drawing import MUTED, WIDTH, Box, write
from jaxalb.report.lines.plan import LinePlan, Workstation
from jaxalb.report.wording import clipped, colour, text_width

Leg = tuple[int, bool]  # the line from 0, and whether it is on the way back

_LEFT = 1.0  # inches
_RIGHT = WIDTH - 0.5
_MOST_ACROSS = 12
_MOST_POSITIONS = 96
_MOST_TEXT_ROWS = 6
_ROW = 0.14  # inches, for a row of text
_SIZE = 7.5  # points


def line_shape(plan: LinePlan) -> Figure:
    """The line seen from above. A long one is cut into bands, one below the other."""
    legs = plan.kind.legs
    positions = list(dict.fromkeys(station.position for station in plan.workstations))
    column = {position: index for index, position in enumerate(positions[:_MOST_POSITIONS])}
    bands = max(1, math.ceil(len(column) / _MOST_ACROSS))
    across = max(1, math.ceil(len(column) / bands))
    pitch = (_RIGHT - _LEFT) / across
    width = min(0.84 * pitch, 2.2)
    shown = [station for station in plan.workstations if station.position in column]
    texts = [_texts(station, legs, drawing.letters_in(width - 0.06, _SIZE)) for station in shown]
    lane = 0.42 + _ROW * max((len(rows) for text in texts for rows in text.values()), default=1)
    band = len(legs) * lane + 0.2
    is_cut = len(column) < len(positions)
    axes = drawing.canvas(bands * band + (0.25 if is_cut else 0))
    for index in range(bands):
        heights = [index * band + 0.16 + (leg + 0.5) * lane for leg in range(len(legs))]
        _conveyors(axes, plan.kind, heights, first=index == 0, last=index == bands - 1)
    places: list[Box] = []
    for station, text in zip(shown, texts, strict=True):
        index, place = divmod(column[station.position], across)
        x, top = _LEFT + (place + 0.5) * pitch, index * band + 0.1
        first, last = min(text, default=0), max(text, default=0)
        places.append(
            (x - width / 2, top + first * lane + 0.05, width, (last - first + 1) * lane - 0.1)
        )
        write(axes, x, top + first * lane + 0.18, clipped(station.label, 8), 8.5, weight="bold")
        for leg, rows in text.items():
            middle = top + (leg + 0.5) * lane + 0.1
            for number, row in enumerate(rows):
                write(axes, x, middle + (number - (len(rows) - 1) / 2) * _ROW, row, _SIZE)
    drawing.boxes(axes, places, [colour(index) for index in range(len(places))], zorder=2.5)
    if is_cut:
        note = f"The first {len(column)} of {len(positions):,} positions"
        write(axes, WIDTH / 2, bands * band + 0.1, note, color=MUTED)
    return drawing.figure_of(axes)


def _texts(station: Workstation, legs: Sequence[Leg], letters: int) -> dict[int, list[str]]:
    """For each leg that the workstation serves, its task ids in rows."""
    texts: dict[int, list[str]] = {}
    for task in station.tasks:
        leg = (task.line - 1, task.leg == "back")
        rows = texts.setdefault(legs.index(leg) if leg in legs else 0, [])
        name = clipped(task.id, letters)
        if rows and text_width(rows[-1]) + 2 + text_width(name) <= letters:
            rows[-1] += f", {name}"
        else:
            rows.append(name)
    for rows in texts.values():
        if len(rows) > _MOST_TEXT_ROWS:
            rows[_MOST_TEXT_ROWS - 1 :] = ["…"]
    return texts


def _conveyors(axes: Axes, kind: Kind, heights: Sequence[float], first: bool, last: bool) -> None:
    """Draw each leg's conveyor in one band, with its arrows and its name."""
    look: dict[str, Any] = {"color": "#cbd5e1", "linewidth": 5, "solid_joinstyle": "round"}
    legs, folded, two_lines = kind.legs, kind.folded, kind.lines > 1
    for (line, back), y in zip(legs, heights, strict=True):
        end = WIDTH - 0.15
        if folded:  # the inner U turns earlier
            end -= 0.2 * line
        axes.plot([_LEFT - 0.15, end], [y, y], **look)
        axes.plot([_LEFT - 0.15], [y], marker="<" if back else ">", color=MUTED, markersize=8)
        if folded and last and not back:
            axes.plot([end, end], [y, heights[legs.index((line, True))]], **look)
        elif not (folded and last):
            axes.plot([end], [y], marker="<" if back else ">", color=MUTED, markersize=8)
        words = [f"line {line + 1}"] if two_lines else []
        if folded:
            words.append("back" if back else "front")
        words = words or ["start" if first else "continued"]
        for number, word in enumerate(words):
            offset = (number - (len(words) - 1) / 2) * _ROW
            write(axes, _LEFT - 0.28, y + offset, word, ha="right", color=MUTED)
