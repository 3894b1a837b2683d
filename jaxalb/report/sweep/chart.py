"""A sweep as one chart: a panel for each figure, over the value that was varied."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT, ALARM, MUTED
from jaxalb.report.sweep.table import HEADINGS, columns, varied_name
from jaxalb.run.sweep_outcome import Sweep

_PANEL_INCHES = 1.5
_TOP_INCHES = 0.4
_BOTTOM_INCHES = 0.55


def sweep_chart(found: Sweep) -> Figure:
    names = columns(found) or ["operators"]
    if "pieces_an_hour" in names:  # which says the same
        names = [name for name in names if name != "cycle_time"]
    values = np.array([scenario.value for scenario in found.scenarios], float)
    order = np.argsort(values)
    values, efficient = values[order], np.array(found.efficient)[order]
    figures = [found.figures[index] for index in order]
    failed = values[[x is None for x in figures]]
    height = _PANEL_INCHES * len(names) + _TOP_INCHES + _BOTTOM_INCHES
    with drawing.style():
        figure = Figure(figsize=(drawing.WIDTH, height))
        margins = {"bottom": _BOTTOM_INCHES / height, "top": 1 - _TOP_INCHES / height}
        grid = {"left": 0.09, "right": 0.98, "hspace": 0.2, **margins}
        panels = figure.subplots(len(names), sharex=True, squeeze=False, gridspec_kw=grid)[:, 0]
        for axes, name in zip(panels, names, strict=True):
            heights = np.array([getattr(x, name, None) for x in figures], float)
            axes.plot(values, heights, "o-", color=MUTED, mfc="white", ms=5, lw=1, label="scenario")
            marked = values[efficient], heights[efficient]
            axes.plot(*marked, "o", color=ACCENT, ms=7, label="efficient choice")
            axes.set_ylabel(HEADINGS[name].lower())
            axes.margins(y=0.15)
            axes.grid(axis="y")
            if name == "efficiency":
                axes.yaxis.set_major_formatter(PercentFormatter(1))
            elif name in ("operators", "changes"):
                axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
            if failed.size:
                low = {"transform": axes.get_xaxis_transform(), "label": "no plan"}
                axes.plot(failed, np.full(failed.size, 0.08), "x", color=ALARM, **low)
        panels[-1].set_xlabel(varied_name(found))
        panels[-1].xaxis.set_major_locator(
            MaxNLocator(12, steps=[1, 2, 5, 10], integer=not (values % 1).any())
        )
        drawing.legend(panels[0], [], panels[0].get_legend_handles_labels()[0])
    return drawing.with_fallback_fonts(figure)
