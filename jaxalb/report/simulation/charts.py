"""The figures of a simulation."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT, ALARM, INK
from jaxalb.report.simulation.table import label, noun, rate_unit
from jaxalb.report.wording import clipped
from jaxalb.simulation.outcome import Simulation

_MOST_NAMES = 20
_LOOKS = {"busy": ("#5b8fd9", ""), "blocked": ("#e9a23b", "///"), "starved": ("#dbe2ea", "")}


def painters(found: Simulation) -> dict[str, Callable[[], Figure]]:
    """The functions that draw the figures, by name."""
    chosen = {"shares": _shares} | ({"buffers": _buffers} if found.buffer_curve else {})
    return {name: partial(painter, found) for name, painter in chosen.items()}


def _shares(found: Simulation) -> Figure:
    """A stacked bar for each workstation: its shares of time busy, blocked and starved."""
    axes, below = drawing.chart(3.4), np.zeros(len(found.workstations))
    positions = [station["position"] for station in found.workstations]
    for name, (colour, hatch) in _LOOKS.items():
        shares = np.array([station[name] for station in found.workstations])
        axes.bar(positions, shares, 0.8, below, label=name, color=colour, hatch=hatch, ec="white")
        below = below + shares
    axes.plot(found.bottleneck, 0.04, "^", color=INK, label="bottleneck")
    axes.set(xlabel=noun(found), ylabel="share of the workers' time", ylim=(0, 1))
    axes.xaxis.set_major_locator(MaxNLocator(30, integer=True))
    if "station" in found.workstations[0]:
        step = math.ceil(len(positions) / _MOST_NAMES)
        named = found.workstations[::step]
        letters = drawing.letters_in((drawing.WIDTH - 1) / len(named), 9)
        axes.set_xticks([x["position"] for x in named], [clipped(label(x), letters) for x in named])
    axes.set_xlim(positions[0] - 0.6, positions[-1] + 0.6)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    drawing.legend(axes, [], axes.get_legend_handles_labels()[0])
    return drawing.figure_of(axes)


def _buffers(found: Simulation) -> Figure:
    """The throughput against the buffers' size, with its confidence interval."""
    axes = drawing.chart(3.2, left=0.9)
    factor, per = rate_unit(found)
    rows = [
        (x["buffers"], x["throughput"], *x["throughput_interval"]) for x in found.buffer_curve or ()
    ]
    sizes, rates, low, high = np.array(rows).T * np.array([1, factor, factor, factor])[:, None]
    axes.fill_between(sizes, low, high, color=ACCENT, alpha=0.2, lw=0)
    axes.plot(sizes, rates, "o-", color=ACCENT, ms=4, label="the same in every gap")
    axes.axhline(found.planned_rate * factor, color=ALARM, ls="--", lw=1, label="planned rate")
    own = np.mean(found.buffers), found.throughput * factor
    axes.plot(*own, "*", color=INK, ms=12, label="as simulated")
    axes.set(xlabel="buffers in a gap", ylabel=f"pieces {per}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(axis="y")
    drawing.legend(axes, [], axes.get_legend_handles_labels()[0])
    return drawing.figure_of(axes)
