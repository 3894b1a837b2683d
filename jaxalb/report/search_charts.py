"""Charts of the search: the Pareto front, and the convergence over the generations."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from jaxalb.report import drawing
from jaxalb.report.drawing import ACCENT, INK, MUTED, WIDTH, write
from jaxalb.report.wording import clipped, colour, number, objective_name, objective_names
from jaxalb.run.result import Result

_MOST_PANELS = 8
_MOST_COLOURS = 4
_MOST_NUMBERED_LINES = 12  # in parallel coordinates


def front_columns(result: Result) -> dict[str, list[float]]:
    """Each plan's value on every objective on which the plans differ."""
    columns = {
        name: [solution["objectives"].get(name, math.nan) for solution in result.solutions]
        for name in objective_names(result)
    }
    return {
        name: values
        for name, values in columns.items()
        if np.isfinite(values).all() and min(values) < max(values)
    }


def front_chart(result: Result) -> Figure:
    """A scatter plot of the plans, coloured by a third objective, or else parallel coordinates."""
    columns = {objective_name(x, result.problem): y for x, y in front_columns(result).items()}
    *others, (y_name, ys), (x_name, xs) = columns.items()
    if len(others) > 1 or (others and len(set(others[0][1])) > _MOST_COLOURS):
        return _parallel_axes(dict(list(columns.items())[:_MOST_PANELS]))
    axes = drawing.chart(3.2, left=0.95)
    shades = [ACCENT] * len(xs)
    for name, values in others:
        levels = sorted(set(values))
        shades = [colour(levels.index(value)) for value in values]
        drawing.legend(axes, [f"{name} {number(level)}" for level in levels])
    axes.scatter(xs, ys, s=50, c=shades, edgecolors=INK, linewidths=0.6)
    axes.margins(0.06, 0.14)
    written: list[tuple[float, float]] = []
    for index, (x, y) in enumerate(zip(xs, ys, strict=True), 1):
        spot = (x - min(xs)) / np.ptp(xs), (y - min(ys)) / np.ptp(ys)
        if all(abs(spot[0] - a) > 0.025 or abs(spot[1] - b) > 0.07 for a, b in written):
            axes.annotate(str(index), (x, y), (4, 5), textcoords="offset points", fontsize=8)
            written.append(spot)
    for axis, name, values in ((axes.xaxis, x_name, xs), (axes.yaxis, y_name, ys)):
        axis.set_label_text(clipped(name, 36))
        axis.set_major_locator(MaxNLocator(6, integer=all(v == round(v) for v in values)))
    axes.grid()
    return drawing.figure_of(axes)


def _parallel_axes(columns: dict[str, list[float]]) -> Figure:
    """A vertical axis for each objective, and a line across them for each plan."""
    axes = drawing.canvas(3.2)
    xs = np.linspace(1, WIDTH - 1, len(columns))
    values = np.array(list(columns.values()), float)
    ys = 2.5 - 2.1 * (values - values.min(1, keepdims=True)) / np.ptp(values, axis=1, keepdims=True)
    for x, (name, column) in zip(xs.tolist(), columns.items(), strict=True):
        axes.plot([x, x], [0.4, 2.5], color=MUTED, linewidth=0.8)
        write(axes, x, 0.22, number(max(column)), color=MUTED)
        write(axes, x, 2.68, number(min(column)), color=MUTED)
        write(axes, x, 2.95, clipped(name, 16), 9)
    axes.plot(xs, ys, "o-", color=ACCENT, alpha=0.5, linewidth=1, markersize=4)
    if ys.shape[1] <= _MOST_NUMBERED_LINES:
        for y in np.unique(ys[-1].round(1)):
            plans = np.flatnonzero(ys[-1].round(1) == y) + 1
            write(axes, xs[-1] + 0.1, y, clipped(", ".join(map(str, plans)), 12), 7, ha="left")
    return drawing.figure_of(axes)


def recorded_objectives(result: Result) -> list[str]:
    """The objectives that the history has values for, as many as the chart has panels."""
    return [
        name
        for name, series in result.history.get("objectives", {}).items()
        if any(value is not None for value in series.get("best_so_far", []))
    ][:_MOST_PANELS]


def convergence_chart(result: Result) -> Figure:
    """A panel for each objective: the best so far, the population's mean, and the bound."""
    names = recorded_objectives(result)
    across = len(names) if len(names) <= 3 else 2
    down = math.ceil(len(names) / across)
    height = 0.3 + 2.3 * down
    figure = Figure(figsize=(WIDTH, height))
    generations = result.history["generation"]
    keys: dict[str, Line2D] = {}
    for index, name in enumerate(names):
        row, column = divmod(index, across)
        left, width = column / across + 0.085, 1 / across - 0.1
        axes = figure.add_axes(
            (left, (2.3 * (down - row - 1) + 0.5) / height, width, 1.55 / height)
        )
        series = {k: np.array(v, float) for k, v in result.history["objectives"][name].items()}
        marker = "o" if len(generations) < 12 else ""
        if "mean" in series and "std" in series and np.isfinite(series["mean"]).any():
            mean, best = series["mean"], series["best_so_far"]
            low = np.maximum(mean - series["std"], np.fmin(mean, best))
            axes.fill_between(generations, low, mean + series["std"], color=drawing.RULE)
            (keys["mean and spread"],) = axes.plot(
                generations, mean, color=MUTED, lw=0.8, marker=marker, ms=3
            )
        (keys["best so far"],) = axes.step(
            generations, series["best_so_far"], color=ACCENT, where="post", marker=marker, ms=4
        )
        if name == objective_names(result)[0] and result.lower_bound is not None:
            keys["lower bound"] = axes.axhline(result.lower_bound, color=INK, ls="--", lw=0.9)
        axes.set_title(clipped(objective_name(name, result.problem), 30), loc="left", fontsize=9)
        axes.set_xlabel("generation")
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        are_whole = not np.nansum(series["best_so_far"] % 1)
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=are_whole, min_n_ticks=1))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
    figure.legend(keys.values(), keys, ncols=3, loc="upper right", frameon=False, borderpad=0)
    return figure


def _tick(value: float) -> str:
    """A tick's label, in millions where the number would be too wide."""
    return f"{value / 1e6:.5g}M" if 1e7 <= abs(value) < 1e11 else number(value)
