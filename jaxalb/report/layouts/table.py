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
    if changes.has_today(problem):
        yield from _choices(result, index)
    else:
        yield from tables.front(result, index, _cost)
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
    """Short phrases that describe the problem, such as "12 machines"."""
    problem = result.problem
    products = problem.get("products", [])
    charted = "arrange" in problem and all(x["id"] == " > ".join(x["routes"][0]) for x in products)
    thing = "department" if problem.get("arrange") == "blocks" else "machine"
    counts = {thing: problem["machines"], "flow" if charted else "product": products}
    counts["period"] = result.best.get("period_distances", [])
    for word, entries in counts.items():
        if entries:
            yield f"{len(entries)} {word}{'s' if len(entries) > 1 else ''}"
    if problem["kind"] == "plant":
        floor = problem["floor"]
        yield f"floor {number(floor['length'])} by {number(floor['width'])}"
        width = problem.get("vehicle_width")
        yield f"vehicle width {number(width)}" if width else f"{problem['distance']} distance"
        if "arrange" in problem:
            yield f"arranged {problem['arrange']}"


def _rectangles(solution: Record) -> Table:
    """A table of positions and sizes: all machines at first, and later those that move."""
    periods = solution["periods"]
    has_periods = len(periods) > 1
    has_fronts = any(machine.get("front") for machine in periods[0]["machines"])
    rows = []
    for t, period in enumerate(periods, 1):
        if t == 1:
            moved = solution.get("moved_from_today", [])
        else:
            moved = [move["id"] for move in period.get("moves", [])]
        for machine in period["machines"]:
            has_moved = machine["id"] in moved
            if t > 1 and not has_moved:
                continue
            row = [str(t)] if has_periods else []
            row.append(printable(machine["id"]) + (" (moved)" if has_moved else ""))
            row += [number(machine[key]) for key in ("x", "y", "length", "width")]
            if has_fronts:
                row.append(machine["front"])
            rows.append(row)
    headers = [">Period"] if has_periods else []
    headers += ["Name", ">x", ">y", ">Length", ">Width"]
    if has_fronts:
        headers.append("Front")
    return tables.table(headers, rows)


def _layouts(problem: Record, periods: list[Record]) -> Table:
    """A table of the machines' order in each period."""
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
    """One period's machines as text: a line for each row of the floor, or for each listed site."""
    if terms.has_listed_sites(problem):
        return "\n".join(map(printable, terms.order_of(problem, period)))
    machines = period.get("machines") or [{"id": name} for name in period["order"]]
    return "\n".join(
        ("" if row is None else f"{row}: ") + ", ".join(printable(m["id"]) for m in members)
        for row, members in groupby(machines, lambda machine: machine.get("row"))
    )


def layout_sheets(result: Result) -> dict[str, list[list[Any]]]:
    """The sheets of the best plan. The first, which a CSV holds alone, places every machine."""
    best = result.best
    totals = _TOTALS[1:] if result.problem["relayout"] else ()
    periods: list[list[Any]] = [["period", "handling distance", *map(objective_name, totals)]]
    for t, distance in enumerate(best.get("period_distances", [])):
        periods.append([t + 1, distance, *(best["periods"][t].get(name, "") for name in totals)])
    change = next(iter(changes.changes(result)), None)
    sheets = {
        "Layout": _layout_sheet(result.problem, best),
        "Periods": periods,
        "Summary": _summary_sheet(result, totals, change),
    }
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


def _position_columns(problem: Record) -> list[str]:
    """The fields that say where a machine stands in this kind of layout."""
    if "arrange" in problem:
        columns = ["x", "y", "length", "width"]
    else:
        columns = {"plant": ["row", "x", "y"], "sites": ["site"]}.get(problem["kind"], ["x"])
    if problem.get("vehicle_width"):
        columns.append("front")
    return columns


def _layout_sheet(problem: Record, solution: Record) -> list[list[Any]]:
    """A row for each machine in each layout."""
    relayout, columns = problem["relayout"], _position_columns(problem)
    header = ["period", "place", "machine", *columns]
    if relayout:
        header.append("metres moved")
    sheet: list[list[Any]] = [header]
    for t, period in enumerate(solution["periods"], 1):
        machines = {machine["id"]: machine for machine in period.get("machines", [])}
        moves = {move["id"]: move["metres"] for move in period.get("moves", [])}
        for place, name in enumerate(period["order"], 1):
            if "sites" in problem:
                where = [problem["sites"][machines[name]["site"] - 1]]
            else:
                where = [machines.get(name, {}).get(key, "") for key in columns]
            if relayout:
                sheet.append([t, place, name, *where, moves.get(name, 0)])
            else:
                sheet.append(["all", place, name, *where])
    return sheet


def _summary_sheet(
    result: Result, move_totals: tuple[str, ...], change: changes.Change | None
) -> list[list[Any]]:
    """The best plan's objectives, its totals, and what it saves against today."""
    best = result.best
    figures = dict(best["objectives"])
    figures |= {name: best[name] for name in ("handling_distance", *move_totals) if name in best}
    # The objective `moved` counts the moves from today's places, which are not these.
    if result.problem["relayout"] and "moved" in figures:
        figures["machines_moved_between_periods"] = figures.pop("machines_moved")
    if "robust_cost" in result.notes:
        figures["robust_cost"] = result.notes["robust_cost"]
    if "saving" in best and "today" in result.notes:
        figures["cost_today"] = result.notes["today"]["objectives"]["cost"]
        figures["saving"] = best["saving"]
    if change:
        figures |= _change_figures(change)
    return [["figure", "value"], *([objective_name(name), x] for name, x in figures.items())]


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
