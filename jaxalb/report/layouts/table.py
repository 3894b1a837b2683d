"""A layout's result for the terminal, and as the sheets of a workbook."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from jaxalb.report import tables, wording
from jaxalb.report.layouts import changes, terms
from jaxalb.report.layouts.workbook import problem_sheets
from jaxalb.report.wording import number, objective_name, printable
from jaxalb.run.result import Result

Record = dict[str, Any]

_TOTALS = ("handling_distance", "machines_moved", "metres_moved", "moving_cost")
_MOST_FAULTS = 5


def layout_table(result: Result, index: int = 0) -> RenderableType:
    return Group(*_parts(result, index))


def _parts(result: Result, index: int) -> Iterator[RenderableType]:
    problem, best = result.problem, result.solutions[index]
    yield Text.assemble((wording.title(problem), "bold"), f": {', '.join(_facts(result))}")
    yield _rectangles(best) if "arrange" in problem else _layouts(problem, best["periods"])
    totals = _TOTALS if problem["relayout"] else _TOTALS[:1]
    yield Text(", ".join(f"{objective_name(n)} {number(best[n])}" for n in totals if n in best))
    yield from tables.objectives(result, index, _cost)
    if saving := wording.saving(result, best, _cost):
        yield Text(
            f"The best robust layout costs {_cost(result.notes['robust_cost'])}, so {saving}."
        )
    if (today := result.notes.get("today", {}).get("objectives", {}).get("cost")) is not None:
        saved = f" This plan saves {_cost(best['saving'])}." if "saving" in best else ""
        yield Text(f"Today's layout costs {_cost(today)}.{saved}")
    if warning := changes.warning_of_today(result, _MOST_FAULTS):
        yield Text(printable(warning), "yellow")
    yield from (
        _choices(result, index)
        if changes.has_today(problem)
        else tables.front(result, index, _cost)
    )
    yield Text(f"{terms.cost_meaning(problem)} {terms.way_meaning(problem)}".strip(), "dim")
    yield Text(wording.run_summary(result.run), "dim")


def _choices(result: Result, index: int) -> Iterator[RenderableType]:
    """The plans in plain words, from the smallest change."""
    choices = changes.choices(result)
    yield Text(f"\nThis plan: {changes.changes(result)[index].sentence()}.")
    if len(choices) == 1:
        return
    columns = changes.choice_columns(result, choices)
    yield tables.table(
        [">Plan", "Against today", *(f">{header}" for header in columns)],
        (
            [str(choice.number), choice.headline, *(cells[row] for cells in columns.values())]
            for row, choice in enumerate(choices)
        ),
    )
    if remark := changes.payback_remark(choices):
        yield Text(remark)
    yield Text(
        f"Plan {index + 1} is shown above. For another, run again with --solution N. Or save them "
        "all with --json R.json, and pick later: jaxalb report R.json --solution N -o plan.xlsx"
    )


def _cost(value: float) -> str:
    """A cost with all its digits, since layouts that differ in the seventh are compared."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if 1000 <= value < 1e15 else number(value)


def _facts(result: Result) -> Iterator[str]:
    problem = result.problem
    products = problem.get("products", [])
    charted = "arrange" in problem and all(x["id"] == " > ".join(x["routes"][0]) for x in products)
    thing = "department" if problem.get("arrange") == "blocks" else "machine"
    counts = {thing: problem["machines"], "flow" if charted else "product": products}
    counts["period"] = result.best.get("period_distances", [])
    for word, entries in counts.items():
        if entries:
            yield f"{len(entries)} {word}{'s' * (len(entries) > 1)}"
    if problem["kind"] == "plant":
        floor = problem["floor"]
        yield f"floor {number(floor['length'])} by {number(floor['width'])}"
        width = problem.get("vehicle_width")
        yield f"vehicle width {number(width)}" if width else f"{problem['distance']} distance"
        yield from [f"arranged {problem['arrange']}"] if "arrange" in problem else []


def _rectangles(solution: Record) -> Table:
    """The first layout whole, and of each later one the machines that move."""
    rows, periods = [], solution["periods"]
    fronts = ["Front"] if any(x.get("front") for x in periods[0]["machines"]) else []
    for t, period in enumerate(periods, 1):
        moved = (
            [x["id"] for x in period.get("moves", [])]
            if t > 1
            else solution.get("moved_from_today", [])
        )
        for machine in (x for x in period["machines"] if t == 1 or x["id"] in moved):
            name = printable(machine["id"]) + " (moved)" * (machine["id"] in moved)
            figures = (number(machine[key]) for key in ("x", "y", "length", "width"))
            front = [machine["front"]] if fronts else []
            rows.append([str(t)] * (len(periods) > 1) + [name, *figures, *front])
    return tables.table(
        [">Period"] * (len(periods) > 1) + ["Name", ">x", ">y", ">Length", ">Width", *fronts], rows
    )


def _layouts(problem: Record, periods: list[Record]) -> Table:
    kind = problem["kind"]
    heading = {"plant": "Machines, row by row", "sites": "Machines, site by site"}
    headers = [heading.get(kind, "Machines, from the left")]
    if len(periods) == 1:
        return tables.table(headers, [[_order(problem, periods[0])]])
    rows = []
    for t, period in enumerate(periods):
        held = t > 0 and _order(problem, period) == _order(problem, periods[t - 1])
        moves = ", ".join(printable(move["id"]) for move in period.get("moves", []))
        distance = number(period.get("handling_distance", 0))
        rows.append([str(t + 1), "as before" if held else _order(problem, period), distance, moves])
    return tables.table([">Period", *headers, ">Distance", "Moved"], rows)


def _order(problem: Record, period: Record) -> str:
    if terms.has_listed_sites(problem):
        return "\n".join(map(printable, terms.order_of(problem, period)))
    machines = period.get("machines") or [{"id": name} for name in period["order"]]
    return "\n".join(
        ("" if row is None else f"{row}: ") + ", ".join(printable(m["id"]) for m in members)
        for row, members in groupby(machines, lambda machine: machine.get("row"))
    )


def layout_sheets(result: Result) -> dict[str, list[list[Any]]]:
    """The sheets of the best plan. The first, which a CSV holds alone, places every machine."""
    best, relayout = result.best, result.problem["relayout"]
    spot = {"plant": ["row", "x", "y"], "sites": ["site"]}.get(result.problem["kind"], ["x"])
    spot = ["x", "y", "length", "width"] if "arrange" in result.problem else spot
    spot += ["front"] if result.problem.get("vehicle_width") else []
    layout: list[list[Any]] = [["period", "place", "machine", *spot] + ["metres moved"] * relayout]
    for t, period in enumerate(best["periods"], 1):
        machines = {machine["id"]: machine for machine in period.get("machines", [])}
        moves = {move["id"]: move["metres"] for move in period.get("moves", [])}
        for place, name in enumerate(period["order"], 1):
            where = [machines.get(name, {}).get(key, "") for key in spot]
            if "sites" in result.problem:
                where = [result.problem["sites"][machines[name]["site"] - 1]]
            moved = [moves.get(name, 0)] * relayout
            layout.append([t if relayout else "all", place, name, *where, *moved])
    totals = _TOTALS[1:] * relayout
    periods: list[list[Any]] = [["period", "handling distance", *map(objective_name, totals)]]
    for t, distance in enumerate(best.get("period_distances", [])):
        periods.append([t + 1, distance, *(best["periods"][t].get(name, "") for name in totals)])
    figures = dict(best["objectives"])
    # Moves between periods are 0 without re-layout, and are no moves from today's places.
    figures |= {name: best[name] for name in (_TOTALS[0], *totals) if name in best}
    if relayout and "moved" in figures:
        figures["machines_moved_between_periods"] = figures.pop("machines_moved")
    figures |= {name: result.notes[name] for name in ["robust_cost"] if name in result.notes}
    if "saving" in best and "today" in result.notes:
        figures |= {
            "cost_today": result.notes["today"]["objectives"]["cost"],
            "saving": best["saving"],
        }
    change = next(iter(changes.changes(result)), None)
    if change:
        figures |= _change_figures(change)
    summary = [["figure", "value"], *([objective_name(name), x] for name, x in figures.items())]
    sheets = {"Layout": layout, "Periods": periods, "Summary": summary}
    if change and change.moves:
        sheets["Moves"] = _moves_sheet(change)
    routes = [
        [t, product, " > ".join(route)]
        for t, taken in enumerate(best.get("routes", []), 1)
        for product, route in taken.items()
    ]
    if routes:
        sheets["Routes"] = [["period", "product", "route"], *routes]
    return sheets | problem_sheets(result.problem, best)


def _change_figures(change: changes.Change) -> Record:
    figures = {
        "distance_saved": change.saved,
        "moving_cost_from_today": change.moving_cost,
        "payback_in_periods": "never" if change.payback_text == "never" else change.payback,
    }
    return {name: value for name, value in figures.items() if value is not None}


def _moves_sheet(change: changes.Change) -> list[list[Any]]:
    headers = ["machine", "old x", "old y", "new x", "new y", "turned", "front", "move cost"]
    rows = [
        [x.name, *x.start, *x.end, "yes" if x.turned else "no", x.front, x.cost]
        for x in change.moves
    ]
    return [headers, *rows]
