"""A comparison of algorithms as a terminal table, as rows for CSV, and as a figure."""

from typing import TYPE_CHECKING, Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.indicators import Indicators
from jaxalb.report.wording import number
from jaxalb.run.comparison import Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MARKERS = "osD^vPX"
_DASHES = ((), (5, 2), (1.5, 1.5), (5, 1.5, 1.5, 1.5))  # so that equal courses all show


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        return f"{number(value[0])}\n± {number(float(f'{value[1]:.2g}'))}"
    return "n/a" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value)


def comparison_table(comparison: Comparison) -> Any:
    """The terminal's table, with a column for each algorithm, best first."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    rows, seeds = comparison.summary(), len(comparison.runs) // len(comparison.seconds)
    labels = {"valid": "valid runs", "level": "level runs", "p": "p against the best"}
    labels["seconds"] = "seconds, all seeds"
    earlier = comparison.names[: len(comparison.tiers) - 1]
    last = "hypervolume" if len(comparison.tiers[-1]) > 1 else comparison.names[-1]
    notes = [
        "Best algorithm first. Objectives are those of each run's first plan.",
        f"Level runs equal the best on {', '.join(earlier)}." * bool(earlier),
        f"p: two-sided Mann-Whitney U on the runs' ranks by {', then '.join([*earlier, last])},",
        "with Holm's correction.",
        f"Compiling took {sum(comparison.compile_seconds.values()):.1f} s more.",
    ]
    table = Table(
        title=f"{seeds} seeds, {comparison.evaluations:,} evaluations a run: mean ± deviation",
        caption=Text(" ".join(filter(None, notes))),
        min_width=64,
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
    """A header, then the objectives of each run's first plan, and its front's indicators."""
    names, seeds = comparison.names, len(comparison.runs) // len(comparison.seconds)
    measures = Indicators._fields if len(comparison.tiers[-1]) > 1 else ()
    costs = ["population", "evaluations", "seconds_a_run"]
    rows: list[list[Any]] = [["algorithm", "seed", *costs, "plans", *names, *measures]]
    for run in comparison.runs:
        best = run.front[0].tolist() if len(run.front) else [None] * len(names)
        best += [getattr(run.indicators, name, None) for name in measures]
        figures = ["n/a" if x is None else x for x in best]
        population = comparison.evaluations // len(run.history.valid)
        cost = [population, comparison.evaluations, comparison.seconds[run.algorithm] / seeds]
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
            title="median over the seeds, and the band between the quartiles",
            ncols=6,
            frameon=False,
        )
    return figure


def _draw_course(axes: "Axes", comparison: Comparison, objective: int) -> None:
    from matplotlib.ticker import MaxNLocator

    counts = True
    for index, name in enumerate(comparison.seconds):
        runs = [run for run in comparison.runs if run.algorithm == name]
        values = np.array([run.history.best_so_far[:, objective] for run in runs], float)
        counts &= bool((values == values.round()).all())
        low, middle, high = _quartiles(values)
        spent = np.linspace(0, comparison.evaluations, len(middle) + 1)[1:]
        axes.plot(spent, middle, color=f"C{index}", label=name, dashes=_DASHES[index % 4])
        axes.fill_between(spent, low, high, color=f"C{index}", alpha=0.15, linewidth=0)
    axes.set(xlabel="evaluations", ylabel=f"{comparison.names[objective]} of the best plan")
    axes.locator_params(axis="x", nbins=5)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=counts, min_n_ticks=1))


def _quartiles(values: Float[np.ndarray, "runs generations"]) -> Float[np.ndarray, "3 generations"]:
    """The quartiles over the runs. One that depends on a run with no valid plan is infinite."""
    ranks = np.array([0.25, 0.5, 0.75]) * (len(values) - 1)
    ordered, share = np.sort(values, 0), (ranks % 1)[:, None]
    below, above = ordered[np.floor(ranks).astype(int)], ordered[np.ceil(ranks).astype(int)]
    return (1 - share) * below + share * np.where(share > 0, above, 0)


def _draw_fronts(axes: "Axes", comparison: Comparison, x: int | None, y: int) -> None:
    """Draw the final fronts; with one objective, a column of values for each algorithm."""
    labels = list(comparison.seconds)
    for index, name in enumerate(labels):
        fronts = [r.front for r in comparison.runs if r.algorithm == name and r.indicators]
        if fronts:
            points = np.vstack(fronts)
            across = np.full(len(points), index) if x is None else points[:, x]
            marker = _MARKERS[index % len(_MARKERS)]
            axes.scatter(across, points[:, y], 18, "none", marker=marker, edgecolors=f"C{index}")
    shown, runs = sum(run.indicators is not None for run in comparison.runs), len(comparison.runs)
    only = f" of the {shown} level runs among {runs}" * (shown < runs)
    axes.set(ylabel=comparison.names[y], title=f"final fronts{only}")
    if x is None:
        axes.set_xticks(range(len(labels)), labels)
    else:
        axes.set_xlabel(comparison.names[x])
