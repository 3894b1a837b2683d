"""A comparison's tables, for the terminal and the page."""

from typing import Any, NamedTuple

from jaxalb.core.archive import ROUNDING
from jaxalb.report.wording import number, printable
from jaxalb.run.comparison import Comparison
from jaxalb.run.comparisons import Comparisons

_LABELS = {
    "valid": "valid runs",
    "level": "level runs",
    "p": "p against the best",
    "seconds": "seconds, all seeds",
    "mean_rank": "mean rank",
    "evaluations": "evaluations a run",
    "local_search_moves": "local search's moves",
    "local_search_evaluations": "local search's evaluations",
}


class Summary(NamedTuple):
    """A table with a column for each algorithm, best first."""

    title: str
    algorithms: list[str]
    rows: list[list[str]]  # each begins with its name
    caption: str
    notes: list[str]


def summaries(found: Comparison | Comparisons) -> list[Summary]:
    """A table for each problem, followed by one of the ranks if there are several problems."""
    if isinstance(found, Comparison):
        return [_of_problem(found, "")]
    return [*(_of_problem(x, f"{label}: ") for label, x in found.items()), _of_ranks(found)]


def _cell(value: Any) -> str:
    """A value as text. A tuple is a mean with its standard deviation."""
    if isinstance(value, tuple):
        mean, deviation = value
        deviation = float(f"{deviation:.2g}") if deviation > ROUNDING * abs(mean) else 0.0
        return f"{number(mean)}\n± {number(deviation)}"
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return "n/a" if value is None else str(value)


def _budget(comparison: Comparison) -> str:
    """The effort of a comparison in words, such as "10 seeds, 5 s a run"."""
    limits = []
    if comparison.evaluations and any(run.population for run in comparison.runs):
        limits.append(f"{comparison.evaluations:,} evaluations")
    if comparison.time_limit:
        limits.append(f"{comparison.time_limit:g} s")
    seeds = f"{len(comparison.runs) // len(comparison.seconds)} seeds"
    return f"{seeds}, {' or '.join(limits)} a run" if limits else seeds


def _of_problem(comparison: Comparison, prefix: str) -> Summary:
    rows, earlier = comparison.summary(), comparison.names[: len(comparison.tiers) - 1]
    hidden = {"algorithm"} if earlier else {"algorithm", "level"}
    if all(row["evaluations"] == comparison.evaluations for row in rows):
        hidden.add("evaluations")
    if not any(run.has_local_search for run in comparison.runs):
        hidden |= {"local_search_moves", "local_search_evaluations"}
    last = "hypervolume" if comparison.has_fronts else comparison.names[-1]
    caption = ["Best algorithm first. Objectives are those of each run's first plan."]
    if earlier:
        caption.append(f"Level runs equal the best on {', '.join(earlier)}.")
    if comparison.reference_point:
        point = "; ".join(map(number, comparison.reference_point))
        caption.append(f"The hypervolume's reference point is ({point}).")
    caption += [
        f"p: two-sided Mann-Whitney U on the runs' ranks by {', then '.join([*earlier, last])},",
        "with Holm's correction.",
        f"Compiling took {sum(comparison.compile_seconds.values()):.1f} s more.",
    ]
    shown = [key for key in rows[0] if key not in hidden]
    return Summary(
        f"{prefix}{_budget(comparison)}: mean ± deviation",
        [row["algorithm"] for row in rows],
        [[_LABELS.get(key, key), *(_cell(row[key]) for row in rows)] for key in shown],
        " ".join(caption),
        [] if prefix else comparison.notes(),  # with several problems, they follow the ranks
    )


def _of_ranks(found: Comparisons) -> Summary:
    totals, ranks = found.summary(), found.ranks()
    order = [row["algorithm"] for row in totals]
    rows = [
        [str(label), *(f"{ranks[name][index]:g}" for name in order)]
        for index, label in enumerate(found)
    ]
    rows += [
        ["mean rank", *(f"{row['mean_rank']:.2f}" for row in totals)],
        ["first, alone or not", *(str(row["first"]) for row in totals)],
        ["valid runs", *(f"{row['valid']} of {row['runs']}" for row in totals)],
    ]
    caption = "A place on a problem is by the mean rank of the runs there, and ties share one."
    if test := found.friedman():
        caption += (
            f" Friedman's test: chi-squared {test.statistic:.3g}, p = {test.p:.2g}. Mean ranks "
            f"more than {test.critical_difference:.2f} apart differ at 5% (Nemenyi)."
        )
    return Summary("Ranks across the problems", order, rows, caption, found.notes())


def terminal_table(summary: Summary) -> Any:
    from rich import box
    from rich.console import Group
    from rich.table import Table
    from rich.text import Text

    def text(cell: str) -> Text:
        return Text("\n".join(map(printable, cell.split("\n"))))

    table = Table(
        title=text(summary.title),
        caption=text(summary.caption),
        min_width=64,
        box=box.SIMPLE,
        pad_edge=False,
    )
    table.add_column("", overflow="fold")
    for name in summary.algorithms:
        table.add_column(text(str(name)), justify="right", overflow="fold")
    for row in summary.rows:
        table.add_row(*map(text, row))
    return Group(table, *map(text, summary.notes), Text())
