"""A comparison's figures: convergence and final fronts on each problem, and ranks over all."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.report.wording import clipped
from jaxalb.run.comparison import Comparison, Run
from jaxalb.run.comparisons import Comparisons

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osD^vPX"
_DASHES = ((), (5, 2), (1.5, 1.5), (5, 1.5, 1.5, 1.5))  # so that curves that coincide all show
_TIME_POINTS = 400
_LONGEST_LABEL = 28


class Series(NamedTuple):
    """A quantity that is plotted over a run. `of` gives its value in each generation."""

    of: Callable[[Run], Float[np.ndarray, " generations"]]
    before: float  # its value until the first generation has ended


def painters(found: Comparison | Comparisons) -> dict[str, Callable[[], "Figure"]]:
    """What draws each figure, by name, the main one first."""
    if isinstance(found, Comparison):
        return {"comparison": partial(comparison_figure, found)}
    each = {f"comparison on {label}": partial(comparison_figure, x) for label, x in found.items()}
    return {"ranks": partial(ranks_figure, found), **each}


def comparison_figure(comparison: Comparison) -> "Figure":
    """The convergence, as the median and quartiles over the seeds, and the final fronts."""
    from matplotlib.figure import Figure

    from jaxalb.report import drawing

    names, last = comparison.names, len(comparison.tiers) - 1
    # The fronts are drawn two objectives a panel. An odd one out shares a panel with the next.
    pairs: list[tuple[int | None, int]] = [(i, i + 1) for i in range(len(names) - 2, last - 1, -2)]
    if pairs and len(comparison.tiers[-1]) % 2 == 1:
        pairs.append((last, last + 1))
    courses = _courses(comparison)
    count = len(courses) + max(1, len(pairs))
    rows = math.ceil(count / 2)
    with drawing.style():
        figure = Figure(figsize=(drawing.WIDTH, 3.2 * rows), layout="constrained")
        panels = [figure.add_subplot(rows, 2, index + 1) for index in range(count)]
        for axes, (label, series) in zip(panels, courses.items(), strict=False):
            _draw_course(axes, comparison, label, series)
        for axes, pair in zip(panels[len(courses) :], pairs or [(None, last)], strict=True):
            _draw_fronts(axes, comparison, *pair)
        figure.legend(
            panels[0].lines,
            [_legend_label(comparison, name) for name in comparison.seconds],
            loc="outside upper center",
            title="median over the seeds, and the band between the quartiles",
            ncols=5,
            frameon=False,
        )
    return drawing.with_fallback_fonts(figure)


def _courses(comparison: Comparison) -> dict[str, Series]:
    """The series of each panel, by its label.

    A front has no best plan, so it is shown by its hypervolume and by the least value of each of
    its objectives. That treats them all alike.
    """

    def least(column: int, run: Run) -> np.ndarray:
        return run.course.least[:, column]

    courses: dict[str, Series] = {}
    if comparison.has_fronts:
        courses["hypervolume of the front"] = Series(lambda x: np.asarray(x.course.hypervolume), 0)
    for column, name in enumerate(comparison.names):
        is_traded = comparison.has_fronts and name in comparison.tiers[-1]
        label = f"least {name} on the front" if is_traded else f"{name} of the best plan"
        courses[label] = Series(partial(least, column), np.inf)
    return courses


def _shows_final_value_only(comparison: Comparison, run: Run) -> bool:
    """Whether a run is drawn as a level line at its final value.

    That is so for a problem's own search beside general algorithms, on an axis of evaluations: its
    evaluations do not compare with theirs.
    """
    others = any(other.population for other in comparison.runs)
    return comparison.time_limit is None and run.population is None and others


def _legend_label(comparison: Comparison, name: str) -> str:
    runs, label = comparison.runs_of(name), clipped(str(name), _LONGEST_LABEL)
    if _shows_final_value_only(comparison, runs[0]):
        label += ", at its end"
    if failed := sum(not len(run.front) for run in runs):
        label += f" ({failed} of {len(runs)} with no plan)"
    return label


def _on_one_axis(
    comparison: Comparison, runs: list[Run], series: Series
) -> tuple[Float[np.ndarray, " points"], Float[np.ndarray, "runs points"]]:
    """Common points on the axis of evaluations or seconds, and each run's value at them."""
    if _shows_final_value_only(comparison, runs[0]):
        final_values = [series.of(run)[[-1, -1]] for run in runs]
        return np.array([0, comparison.evaluations]), np.array(final_values)
    if comparison.time_limit is None:
        spent = [run.course.evaluations for run in runs]
        points = np.unique(np.concatenate(spent))
    else:
        spent = [run.course.seconds for run in runs]
        end = max(run.course.seconds[-1] for run in comparison.runs)
        points = np.linspace(0, end, _TIME_POINTS + 1)[1:]
    rows = [np.searchsorted(own, points, side="right") for own in spent]
    values = [
        np.r_[series.before, series.of(run)][row] for run, row in zip(runs, rows, strict=True)
    ]
    return points, np.array(values)


def _draw_course(axes: "Axes", comparison: Comparison, label: str, series: Series) -> None:
    from matplotlib.ticker import MaxNLocator

    are_whole = True
    for index, name in enumerate(comparison.seconds):
        spent, values = _on_one_axis(comparison, comparison.runs_of(name), series)
        are_whole &= bool((values == values.round()).all())
        low, middle, high = _quartiles(values)
        dashes = _DASHES[index % len(_DASHES)]
        axes.plot(spent, middle, color=f"C{index}", label=name, dashes=dashes)
        axes.fill_between(spent, low, high, color=f"C{index}", alpha=0.15, linewidth=0)
    axes.set(xlabel="evaluations" if comparison.time_limit is None else "seconds", ylabel=label)
    axes.locator_params(axis="x", nbins=5)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=are_whole, min_n_ticks=1))


def _quartiles(values: Float[np.ndarray, "runs points"]) -> Float[np.ndarray, "3 points"]:
    """The quartiles over the runs. One that depends on a run with no valid plan is infinite."""
    ranks = np.array([0.25, 0.5, 0.75]) * (len(values) - 1)
    ordered, share = np.sort(values, 0), (ranks % 1)[:, None]
    below, above = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
    return (1 - share) * below + share * np.where(share > 0, above, 0)


def _draw_fronts(axes: "Axes", comparison: Comparison, x: int | None, y: int) -> None:
    """Draw the final fronts; with one objective, a column of values for each algorithm."""
    labels = list(comparison.seconds)
    for index, name in enumerate(labels):
        fronts = [run.front for run in comparison.runs_of(name) if run.indicators]
        if fronts:
            points = np.vstack(fronts)
            across = np.full(len(points), index) if x is None else points[:, x]
            marker = _MARKERS[index % len(_MARKERS)]
            axes.scatter(across, points[:, y], 18, "none", marker=marker, edgecolors=f"C{index}")
    shown, runs = sum(run.indicators is not None for run in comparison.runs), len(comparison.runs)
    only = f" of the {shown} level runs among {runs}" if shown < runs else ""
    axes.set(ylabel=comparison.names[y], title=f"final fronts{only}")
    if x is None:
        axes.set_xticks(range(len(labels)), [clipped(str(x), 72 // len(labels)) for x in labels])
        axes.set_xlim(-0.5, len(labels) - 0.5)
    else:
        axes.set_xlabel(comparison.names[x])


def ranks_figure(found: Comparisons) -> "Figure":
    """Each algorithm's places on the problems and its mean rank, best at the top."""
    from matplotlib.figure import Figure

    from jaxalb.report import drawing

    ranks, test = found.ranks(), found.friedman()
    order = [row["algorithm"] for row in found.summary()]
    with drawing.style():
        figure = Figure(figsize=(drawing.WIDTH, 1.5 + 0.45 * len(order)), layout="constrained")
        axes = figure.add_subplot()
        for row, name in enumerate(order):
            colour, mean = f"C{list(ranks).index(name)}", ranks[name].mean()
            places, counts = np.unique(ranks[name], return_counts=True)
            areas = 500 * counts / len(found)
            axes.scatter(places, np.full(len(places), row), areas, colour, alpha=0.25, linewidths=0)
            half = test.critical_difference / 2 if test else None
            axes.errorbar(mean, row, xerr=half, color=colour, marker="D", capsize=4)
        axes.set_yticks(range(len(order)), [clipped(str(name), _LONGEST_LABEL) for name in order])
        axes.set_xticks(range(1, len(order) + 1))
        verdict = "no Friedman test"
        if test:
            verdict = f"Friedman's p = {test.p:.2g}; bars that do not overlap differ at 5%"
        axes.set(
            xlim=(0.5, len(order) + 0.5),
            ylim=(len(order) - 0.5, -0.5),
            xlabel="rank: the diamond is the mean, and a disc's area the problems with that place",
            title=f"{len(found)} problems: {verdict}",
        )
    return drawing.with_fallback_fonts(figure)
