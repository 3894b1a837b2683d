"""A layout's result for the terminal, and as the sheets of a workbook."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from jaxalb.report import wording
from jaxalb.report.wording import number, objective_name, printable
from jaxalb.run.result import Result

Record = dict[str, Any]

_TOTALS = ("handling_distance", "machines_moved", "metres_moved", "moving_cost")


def layout_table(result: Result) -> RenderableType:
    """Every cell is a `Text`, which rich never reads as markup."""
    return Group(*_parts(result))


def _parts(result: Result) -> Iterator[RenderableType]:
    problem, best = result.problem, result.best
    yield Text.assemble((wording.KINDS[problem["kind"]], "bold"), f": {', '.join(_facts(result))}")
    yield _layouts(problem["kind"], best["periods"])
    totals = _TOTALS if problem["relayout"] else _TOTALS[:1]
    yield Text(", ".join(f"{objective_name(n)} {number(best[n])}" for n in totals if n in best))
    for name, value in best["objectives"].items():
        verdict = wording.verdict(result, best, name)
        remark = (f" ({verdict})" if verdict else "", "green" if verdict == "optimal" else "")
        yield Text.assemble(f"{objective_name(name)}: ", (_cost(value), "bold"), remark)
    if "robust_cost" in result.notes and "cost" in best["objectives"]:
        robust = result.notes["robust_cost"]
        saved = robust - best["objectives"]["cost"]
        saving = f"saves {_cost(saved)} ({saved / robust:.1%})" if saved > 0 else "does not pay"
        yield Text(f"The best robust layout costs {_cost(robust)}, so moving {saving}.")
    if len(result.solutions) > 1:
        yield Text(f"\nThe front has {len(result.solutions)} plans; the first is shown above.")
        headers = [">Plan", *(f">{objective_name(name)}" for name in best["objectives"])]
        numbered = enumerate(result.solutions, 1)
        yield _table(
            headers, ([str(i), *map(_cost, s["objectives"].values())] for i, s in numbered)
        )
    yield Text(wording.run_summary(result.run), "dim")


def _cost(value: float) -> str:
    """In full, since layouts that differ in the seventh digit are compared."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if 1000 <= value < 1e15 else number(value)


def _facts(result: Result) -> Iterator[str]:
    problem = result.problem
    counts = {"machine": problem["machines"], "product": problem.get("products", [])}
    counts["period"] = result.best.get("period_distances", [])
    for word, entries in counts.items():
        if entries:
            yield f"{len(entries)} {word}{'s' * (len(entries) > 1)}"
    if problem["kind"] == "plant":
        floor = problem["floor"]
        yield f"floor {number(floor['length'])} by {number(floor['width'])}"
        yield f"{problem['distance']} distance"


def _layouts(kind: str, periods: list[Record]) -> Table:
    heading = {"plant": "Machines, row by row", "sites": "Machines, site by site"}
    headers = [heading.get(kind, "Machines, from the left")]
    if len(periods) == 1:
        return _table(headers, [[_order(periods[0])]])
    rows = []
    for t, period in enumerate(periods):
        held = t > 0 and period["order"] == periods[t - 1]["order"]
        moves = ", ".join(printable(move["id"]) for move in period.get("moves", []))
        distance = number(period.get("handling_distance", 0))
        rows.append([str(t + 1), "as before" if held else _order(period), distance, moves])
    return _table([">Period", *headers, ">Distance", "Moved"], rows)


def _order(period: Record) -> str:
    machines = period.get("machines") or [{"id": name} for name in period["order"]]
    return "\n".join(
        ("" if row is None else f"{row}: ") + ", ".join(printable(m["id"]) for m in members)
        for row, members in groupby(machines, lambda machine: machine.get("row"))
    )


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """A header that starts with > marks a column of numbers."""
    table = Table(box=box.SIMPLE_HEAD)
    for header in headers:
        side: Any = "right" if header.startswith(">") else "left"
        table.add_column(Text(header.removeprefix(">")), justify=side, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def layout_sheets(result: Result) -> dict[str, list[list[Any]]]:
    """The best plan. The first sheet, which a CSV file holds alone, places every machine."""
    best, relayout = result.best, result.problem["relayout"]
    spot = {"plant": ["row", "x", "y"], "sites": ["site"]}.get(result.problem["kind"], ["x"])
    layout: list[list[Any]] = [["period", "place", "machine", *spot] + ["metres moved"] * relayout]
    for t, period in enumerate(best["periods"], 1):
        machines = {machine["id"]: machine for machine in period.get("machines", [])}
        moves = {move["id"]: move["metres"] for move in period.get("moves", [])}
        for place, name in enumerate(period["order"], 1):
            where = [machines.get(name, {}).get(key, "") for key in spot]
            moved = [moves.get(name, 0)] * relayout
            layout.append([t if relayout else "all", place, name, *where, *moved])
    totals = _TOTALS[1:] * relayout
    periods: list[list[Any]] = [["period", "handling distance", *map(objective_name, totals)]]
    for t, distance in enumerate(best.get("period_distances", [])):
        periods.append([t + 1, distance, *(best["periods"][t].get(name, "") for name in totals)])
    figures = {**best["objectives"], **{name: best[name] for name in _TOTALS if name in best}}
    figures |= {name: result.notes[name] for name in ["robust_cost"] if name in result.notes}
    summary = [["figure", "value"], *([objective_name(name), x] for name, x in figures.items())]
    sheets = {"Layout": layout, "Periods": periods, "Summary": summary}
    routes = [
        [t, product, " > ".join(route)]
        for t, taken in enumerate(best.get("routes", []), 1)
        for product, route in taken.items()
    ]
    return sheets | ({"Routes": [["period", "product", "route"], *routes]} if routes else {})
