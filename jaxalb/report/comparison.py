"""A comparison of algorithms as a terminal table, as rows for CSV, and as a figure."""

from typing import TYPE_CHECKING, Any

import numpy as np

from jaxalb.core.indicators import Indicators
from jaxalb.run.comparison import Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osD^vPX"


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        return f"{value[0]:.6g}\n± {value[1]:.2g}"
    return "n/a" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value)


def comparison_table(comparison: Comparison) -> Any:
    """A column for each algorithm, best first."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    rows, seeds = comparison.summary(), len(comparison.runs) // len(comparison.seconds)
    labels = {"valid": "valid runs", "level": "best earlier tiers", "p": "p against first"}
    table = Table(
        title=f"{seeds} seeds, {comparison.evaluations:,} evaluations a run: mean ± deviation",
        caption=f"p: Mann-Whitney U with Holm's correction. "
        f"Compiling took {sum(comparison.compile_seconds.values()):.1f} s more.",
        box=box.SIMPLE,
        pad_edge=False,
    )
    table.add_column("", overflow="fold")
    for row in rows:
        table.add_column(Text(row["algorithm"]), justify="right", overflow="fold")
    for key in list(rows[0])[1:]:
        if key != "level" or len(comparison.tiers) > 1:
            table.add_row(Text(labels.get(key, key)), *(_cell(row[key]) for row in rows))
    return table


def run_rows(comparison: Comparison) -> list[list[Any]]:
    """A header, then each run's best value of every objective, its indicators and its time."""
    names, seeds = comparison.names, len(comparison.runs) // len(comparison.seconds)
    rows: list[list[Any]] = [
        ["algorithm", "seed", "evaluations", "seconds", "plans", *names, *Indicators._fields]
    ]
    for run in comparison.runs:
        best = run.front.min(0).tolist() if len(run.front) else [None] * len(names)
        figures = ["n/a" if x is None else x for x in [*best, *(run.indicators or [None] * 5)]]
        cost = [comparison.evaluations, comparison.seconds[run.algorithm] / seeds]
        rows.append([run.algorithm, run.seed, *cost, len(run.front), *figures])
    return rows


def history_rows(comparison: Comparison) -> list[list[Any]]:
    """A header, then every generation of every run."""
    series = ("best", "best_so_far", "mean", "std")
    columns = [f"{name}_{kind}" for kind in series for name in comparison.names]
    rows: list[list[Any]] = [["algorithm", "seed", "generation", "evaluations", *columns]]
    for run in comparison.runs:
        table = np.hstack([getattr(run.history, kind) for kind in series])
        for generation, values in enumerate(table, 1):
            counts = [generation, generation * comparison.evaluations // len(table)]
            cells = [float(f"{x:.7g}") if np.isfinite(x) else "" for x in values]
            rows.append([run.algorithm, run.seed, *counts, *cells])
    return rows


def comparison_figure(comparison: Comparison) -> "Figure":
    """Each objective's course, as the median and quartiles over seeds, and the runs' fronts."""
    from matplotlib.figure import Figure

    from jaxalb.report import drawing

    names, last = comparison.names, len(comparison.tiers) - 1
    pairs: list[tuple[int | None, int]] = [(i, i + 1) for i in range(len(names) - 2, last - 1, -2)]
    pairs += [(last, last + 1)] if len(comparison.tiers[-1]) % 2 and pairs else []
    count = len(names) + max(1, len(pairs))
    with drawing.style():
        figure = Figure(figsize=(drawing.WIDTH, 3.2 * -(-count // 2)), layout="constrained")
        panels = [figure.add_subplot(-(-count // 2), 2, index + 1) for index in range(count)]
        for index in range(len(names)):
            _draw_course(panels[index], comparison, index)
        for axes, pair in zip(panels[len(names) :], pairs or [(None, last)], strict=True):
            _draw_fronts(axes, comparison, *pair)
        figure.legend(
            *panels[0].get_legend_handles_labels(),
            loc="outside upper center",
            ncols=6,
            frameon=False,
        )
    return figure


def _draw_course(axes: "Axes", comparison: Comparison, objective: int) -> None:
    for number, name in enumerate(comparison.seconds):
        runs = [run for run in comparison.runs if run.algorithm == name]
        values = np.array([run.history.best_so_far[:, objective] for run in runs], float)
        low, middle, high = np.percentile(values, [25, 50, 75], axis=0, method="nearest")
        spent = np.linspace(0, comparison.evaluations, len(middle) + 1)[1:]
        axes.plot(spent, middle, color=f"C{number}", label=name)
        axes.fill_between(spent, low, high, color=f"C{number}", alpha=0.15, linewidth=0)
    axes.set(xlabel="evaluations", ylabel=f"{comparison.names[objective]} of the best plan")
    axes.locator_params(axis="x", nbins=5)


def _draw_fronts(axes: "Axes", comparison: Comparison, x: int | None, y: int) -> None:
    """With one objective in the last tier, each algorithm has a column of its runs' values."""
    labels = list(comparison.seconds)
    for number, name in enumerate(labels):
        fronts = [r.front for r in comparison.runs if r.algorithm == name and r.indicators]
        if fronts:
            points = np.vstack(fronts)
            across = np.full(len(points), number) if x is None else points[:, x]
            marker = _MARKERS[number % len(_MARKERS)]
            axes.scatter(across, points[:, y], 18, "none", marker=marker, edgecolors=f"C{number}")
    axes.set(ylabel=comparison.names[y], title="final fronts")
    if x is None:
        axes.set_xticks(range(len(labels)), labels)
    else:
        axes.set_xlabel(comparison.names[x])
