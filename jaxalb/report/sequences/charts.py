"""The figures of a launch sequence: each workstation's drift through the day, and the mix."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from jaxalb.report import drawing
from jaxalb.report.drawing import ALARM, INK, MUTED, RULE
from jaxalb.report.sequences.launches import Launches, rule_name
from jaxalb.report.wording import clipped, colour, short_number
from jaxalb.sequencing.verify.day import falls_under

_MOST_COLUMNS = 250  # beyond them, a column stands for several launches
_MOST_ROWS = 150
_MOST_MODELS = 30
_LANE = 0.78  # the share of a row's height that the limit of drift takes
_MARGINS = 0.9  # inches, above and below the axes together
_DRIFT = "#8ab8e6"


def painters(day: Launches) -> dict[str, Callable[[], Figure]]:
    """The functions that draw the figures, by name, the main one first."""
    found = {"drift": drift_chart} if day.labels else {}
    return {name: partial(chart, day) for name, chart in (found | {"mix": mix_chart}).items()}


def drift_chart(day: Launches) -> Figure:
    """A lane for each workstation: how far past the cycle's end its operator finishes a piece."""
    reach = day.day.limit - day.day.cycle_time
    drifts = (day.ends - day.day.cycle_time).clip(0, reach)
    totals = day.overloads.sum(1)
    shown = np.sort(np.lexsort((-drifts.sum(1), -totals))[:_MOST_ROWS])
    axes = _lanes(day, [day.labels[i] for i in shown], 0.3 if len(shown) <= 30 else 0.2)
    edges = _edges(day)
    heights = _LANE * _by_column(drifts[shown], edges) / (reach or 1)
    helped = _by_column(day.overloads[shown] > 0, edges)
    for row in range(len(shown)):
        floor = row + 0.5
        axes.stairs(floor - heights[row], edges + 0.5, baseline=floor, fill=True, color=_DRIFT)
        calls = [
            (edges[i] + 0.5, floor, edges[i + 1] - edges[i], -_LANE * helped[row, i])
            for i in np.flatnonzero(helped[row])
        ]
        drawing.boxes(axes, calls, ALARM, edgecolors=ALARM, linewidths=0.15, zorder=3)
    _totals(axes, "overload", [short_number(x) if x else "" for x in totals[shown]])
    is_merged = len(edges) <= len(day.order)
    drift = f"{'mean ' if is_merged else ''}drift, from 0 to the limit of {day.time(reach)}"
    calls_name = "share of pieces that need a helper" if is_merged else "a helper is needed"
    keys = [Patch(color=_DRIFT, label=drift), Patch(color=ALARM, label=calls_name)]
    drawing.legend(axes, [], keys)
    if len(shown) < len(day.labels):
        title = f"the {len(shown)} busiest of {len(day.labels)}"
        axes.set_title(title, loc="left", fontsize=8, color=MUTED)
    return drawing.figure_of(axes)


def mix_chart(day: Launches) -> Figure:
    """A lane for each model, option and rule, marked where a piece has it."""
    models = list(dict.fromkeys(piece["model"] for piece in day.problem["pieces"]))
    models = models if "line" in day.problem and len(models) <= _MOST_MODELS else []
    rules = day.problem["rules"][:_MOST_ROWS]
    ruled = {rule["option"] for rule in rules}
    plain = [name for name in [*models, *day.problem["options"]] if name not in ruled]
    lanes = [*({"option": name} for name in plain[:_MOST_ROWS]), *rules]
    names = [rule_name(x) if "window" in x else x["option"] or "pieces" for x in lanes]
    has = np.array([[falls_under(lane, piece) for piece in day.pieces] for lane in lanes], float)
    axes, edges = _lanes(day, names, 0.24), _edges(day)
    for row, shares in enumerate(_by_column(has.reshape(len(lanes), -1), edges)):
        shade = colour(row) if lanes[row]["option"] in models else MUTED
        floor = row + 0.5
        axes.stairs(floor - _LANE * shares, edges + 0.5, baseline=floor, fill=True, color=shade)
    first_rule = len(lanes) - len(rules)
    for row, (rule, excesses) in enumerate(zip(rules, day.excesses, strict=False), first_rule):
        firsts = np.flatnonzero(excesses)
        windows = [(first + 0.5, row + 0.5 - _LANE, rule["window"], _LANE) for first in firsts]
        drawing.boxes(axes, windows, "none", edgecolors=ALARM, linewidths=1.2, zorder=3)
    _totals(axes, "pieces", [f"{int(count):,}" for count in has.sum(1)])
    if day.compared[0].spacing:
        key = Patch(facecolor="none", edgecolor=ALARM, label="too many in a row")
        drawing.legend(axes, [], [key])
    return drawing.figure_of(axes)


def _lanes(day: Launches, names: list[str], inches: float) -> Axes:
    """Axes with a lane of this height for each name, across the places in the sequence."""
    axes = drawing.chart(_MARGINS + inches * len(names), left=1.3)
    left, bottom, width, height = axes.get_position().bounds
    axes.set_position((left, bottom, width - 0.055, height))  # room for the totals
    axes.set(xlim=(0.5, len(day.order) + 0.5), ylim=(len(names) - 0.5, -0.5))
    axes.set_yticks(range(len(names)), [clipped(name, 17) for name in names], fontsize=8)
    axes.tick_params(axis="y", length=0)
    axes.hlines(np.arange(len(names)) + 0.5, 0.5, len(day.order) + 0.5, color=RULE, linewidth=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))
    axes.grid(axis="x")
    step = math.ceil(len(day.order) / _MOST_COLUMNS)
    merged = f"; a column stands for {step} pieces" if step > 1 else ""
    axes.set_xlabel(f"place in the sequence{merged}")
    return axes


def _totals(axes: Axes, title: str, texts: list[str]) -> None:
    """A column of figures to the right of the lanes."""
    look: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "ha": "right"}
    drawing.write(axes, 1.085, -1.05, title, color=MUTED, **look)
    for row, text in enumerate(texts):
        drawing.write(axes, 1.085, row, text, color=INK, **look)


def _edges(day: Launches) -> np.ndarray:
    """The first launch of each column of a chart, followed by the number of launches."""
    size = len(day.order)
    return np.append(np.arange(0, size, math.ceil(size / _MOST_COLUMNS)), size)


def _by_column(values: np.ndarray, edges: np.ndarray) -> Float[np.ndarray, "rows columns"]:
    """The mean over each column's launches."""
    return np.add.reduceat(values.astype(float), edges[:-1], axis=1) / np.diff(edges)
