"""What the report of a layout holds, for the template `layout.html`."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from jaxalb.report import search_charts, wording
from jaxalb.report.layouts import changes, terms
from jaxalb.report.layouts.changes import Change
from jaxalb.report.layouts.floor_plan import before_and_after, floor_plan
from jaxalb.report.layouts.guard import refuse_wrong_layout
from jaxalb.report.wording import number, objective_name, short_number
from jaxalb.run.result import Result

Record = dict[str, Any]
Painters = dict[str, Callable[[], Figure]]
Inliner = Callable[[Painters, object], Any]

# A long front would make the page slow to write and to open, so its later plans have no figures.
_MOST_DRAWN_PLANS = 8
_MOST_DRAWN_MACHINES = 200
_MOST_FAULTS = 20


class Card(NamedTuple):
    """A key figure in a box at the top of a plan."""

    name: str
    value: str
    remark: str = ""


class Period(NamedTuple):
    """A row of the table of periods. `handling` and `moving` are costs."""

    distance: float | None
    handling: float | None
    moves: list[str]
    moving: float
    order: list[str]
    down: list[str]


def layout_page(result: Result, solution: int, inline: Inliner) -> Record:
    """The template's variables.

    `inline` draws figures as SVG. Its second argument keeps their ids apart from other plans'.
    """
    problem = result.problem
    by_plan = changes.changes(result)
    choices = changes.choices(result)
    ranked = [choice.number - 1 for choice in choices] or range(len(result.solutions))
    order = [solution, *(index for index in ranked if index != solution)]
    size = len(problem["machines"]) * len(result.best["periods"])
    drawn = max(1, min(_MOST_DRAWN_PLANS, _MOST_DRAWN_MACHINES // size))
    plans = []
    for rank, index in enumerate(order):
        if rank < drawn:
            refuse_wrong_layout(result, index)
        change = by_plan[index] if by_plan else None
        plans.append(
            {
                "number": index + 1,
                "change": change,
                "cards": _cards(result, result.solutions[index], change),
                "periods": _periods(problem, result.solutions[index]),
                "figures": inline(_painters(result, index) if rank < drawn else {}, index),
            }
        )
    return {
        "problem": problem,
        "title": wording.title(problem),
        "facts": _facts(problem),
        "meaning": [terms.cost_meaning(problem), terms.way_meaning(problem)],
        "payback_remark": changes.payback_remark(choices),
        "columns": changes.choice_columns(result, choices) if choices else {},
        "priced": terms.is_priced(problem),
        "warning": changes.warning_of_today(result, _MOST_FAULTS),
        "choices": choices,
        "names": wording.objective_names(result),
        "solutions": result.solutions,
        "plans": plans,
        "shared": inline(_search_painters(result), "all"),
        "run": wording.run_summary(result.run),
    }


def _search_painters(result: Result) -> Painters:
    painters: Painters = {}
    if len(search_charts.front_columns(result)) > 1:
        painters["front"] = partial(search_charts.front_chart, result)
    if search_charts.recorded_objectives(result):
        painters["convergence"] = partial(search_charts.convergence_chart, result)
    return painters


def _painters(result: Result, index: int) -> Painters:
    painters: Painters = {
        "floor plan": partial(floor_plan, result.problem, result.solutions[index])
    }
    if today := changes.layout_today(result):
        painters["today"] = partial(
            before_and_after, result.problem, today, result.solutions[index]
        )
    return painters


def _facts(problem: Record) -> list[str]:
    facts = wording.problem_facts(problem)
    if floor := problem.get("floor"):
        facts.append(f"floor {number(floor['length'])} by {number(floor['width'])}")
        facts.append(f"gap {number(floor['gap'])}")
    if width := problem.get("vehicle_width"):
        facts.append(f"vehicle width {number(width)}")
    if problem["kind"] == "sites":
        facts.append(f"{len(problem['distance'])} sites")
    return facts


def _cards(result: Result, solution: Record, change: Change | None) -> list[Card]:
    """A plan's key figures: its change from today, its objectives and its totals."""
    problem = result.problem
    cards = _change_cards(result, change) if change else []
    for name, value in solution["objectives"].items():
        remark = wording.verdict(result, solution, name)
        if name == "cost" and not remark:
            remark = "money" if terms.is_priced(problem) else "flow times metres"
        is_said = change and (name == "moved" or (name == "cost" and change.money is not None))
        if not is_said:
            cards.append(Card(objective_name(name), number(value), remark))
    totals = [] if change and change.saved is not None else ["handling_distance"]
    if problem["relayout"]:
        totals += ["machines_moved", "metres_moved", "moving_cost"]
    cards += [Card(objective_name(n), number(solution[n])) for n in totals if n in solution]
    if saving := wording.saving(result, solution):
        cards.append(Card("best robust layout", number(result.notes["robust_cost"]), saving))
    return cards


def _change_cards(result: Result, change: Change) -> list[Card]:
    count = len(result.problem["machines"])
    cards = [Card("machines to move", str(len(change.moves)), f"of {count}")]
    if change.saved is not None and change.distance is not None:
        ends = short_number(change.distance + change.saved), short_number(change.distance)
        size = f"{abs(change.share):.1%}" if change.share else short_number(abs(change.saved))
        name = "distance saved" if change.saved >= 0 else "distance added"
        cards.append(Card(name, size, f"from {ends[0]} today to {ends[1]}"))
    if change.money is not None:
        today = result.notes["today"]["objectives"]["cost"] / terms.periods_of(result.problem)
        costs = f"cost from {short_number(today)} to {short_number(today - change.money)}"
        cards.append(Card("saving a period", short_number(change.money), costs))
    if change.moving_cost is not None:
        name = "cost of the first moves" if result.problem["relayout"] else "moving cost"
        cards.append(Card(name, short_number(change.moving_cost), "once"))
    if change.payback is not None:
        cards.append(Card("payback", change.payback_text, "years, for annual volumes"))
    return cards


def _periods(problem: Record, solution: Record) -> list[Period]:
    """A row for each period. A layout that serves several is listed with the first."""
    layouts, distances = solution["periods"], solution.get("period_distances", [])
    periods = []
    for index in range(max(len(layouts), len(distances))):
        layout = layouts[index] if index < len(layouts) else {}
        distance = distances[index] if index < len(distances) else layout.get("handling_distance")
        handling = None if distance is None else distance * problem.get("handling_cost", 1)
        moves = [move["id"] for move in layout.get("moves", [])]
        moving, order = layout.get("moving_cost", 0), terms.order_of(problem, layout)
        periods.append(Period(distance, handling, moves, moving, order, _outages(problem, index)))
    return periods


def _outages(problem: Record, period: int) -> list[str]:
    """The machines that are out of service, each with the one that stands in for it."""
    down = [name for names in problem.get("down", [])[period : period + 1] for name in names]
    spares = {m["id"]: m.get("alternate") for m in problem["machines"]} if down else {}
    return [
        name if spares.get(name) in (None, *down) else f"{name} ({spares[name]} stands in)"
        for name in down
    ]
