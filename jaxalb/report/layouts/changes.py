"""A plan against today's floor: what moves, what that costs and saves, and when it has paid."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from jaxalb.report.layouts.terms import is_priced, periods_of
from jaxalb.report.wording import objective_name, short_number
from jaxalb.run.result import Result

Record = dict[str, Any]


class Move(NamedTuple):
    """A machine's move from today's centre to the plan's."""

    name: str
    start: tuple[float, float]
    end: tuple[float, float]
    turned: bool
    front: str  # blank without a vehicle
    cost: float

    @property
    def metres(self) -> float:
        return abs(self.end[0] - self.start[0]) + abs(self.end[1] - self.start[1])


class Change(NamedTuple):
    """One plan compared with today's floor.

    A figure is None where it cannot be known: a saving needs today's cost, and a payback needs
    prices.
    """

    number: int  # of the plan, from 1
    moves: list[Move]
    moving_cost: float | None
    distance: float | None
    saved: float | None  # today's handling distance minus the plan's
    share: float | None  # `saved` as a share of today's distance
    money: float | None  # saved in one period
    payback: float | None  # in periods; infinite if nothing is saved

    @property
    def counted(self) -> str:
        """The number of moves in words, such as "3 moves"."""
        return f"{len(self.moves)} move{'' if len(self.moves) == 1 else 's'}"

    @property
    def payback_text(self) -> str:
        if self.payback is None:
            return ""
        if math.isinf(self.payback):
            return "never"
        periods = round(self.payback) if self.payback >= 100 else float(f"{self.payback:.2g}")
        return f"{short_number(periods)} period{'' if periods == 1 else 's'}"

    @property
    def headline(self) -> str:
        """Such as "3 moves: 31.0% less distance"."""
        if self.share is not None:
            way = "less" if self.share > 0 else "more"
            gain = f"{abs(self.share):.1%} {way} distance" if self.share else "as far as today"
            return f"{self.counted}: {gain}"
        if self.distance is not None:
            return f"{self.counted}: a distance of {short_number(self.distance)}"
        return self.counted

    def sentence(self) -> str:
        """The headline, followed by the saving, the moving cost and the payback."""
        text = self.headline
        if self.money:
            verb = "saves" if self.money > 0 else "loses"
            text += f", which {verb} {short_number(abs(self.money))} a period"
        if self.moving_cost:
            text += f"; moving costs {short_number(self.moving_cost)}"
        if self.payback == math.inf:
            text += ", and is never paid back"
        elif self.payback:
            text += f", paid back in {self.payback_text}"
        return text


def choice_columns(result: Result, found: list[Change]) -> dict[str, list[str]]:
    """The columns of the table of plans, by header. Columns that would be empty are left out."""

    def texts(values: Iterable[float | None]) -> list[str]:
        return [short_number(value) if value else "" for value in values]

    columns = {
        "Saving": texts(change.money for change in found),
        "Moving cost": texts(change.moving_cost for change in found),
        "Payback": [change.payback_text for change in found],
    }
    for name in result.best["objectives"]:
        if name != "moved" and (name != "cost" or not any(columns["Saving"])):
            values = (result.solutions[x.number - 1]["objectives"][name] for x in found)
            columns[objective_name(name).capitalize()] = list(map(short_number, values))
    return {header: cells for header, cells in columns.items() if any(cells)}


def payback_remark(found: list[Change]) -> str:
    """A remark on which plan pays back first and what a period is. Blank if nothing is priced."""
    if not any(change.money for change in found):
        return ""
    remark = "Savings are for the period that the flows cover: a year, if the volumes are annual."
    paying = {x.number: x.payback for x in found if x.payback and math.isfinite(x.payback)}
    if len(paying) > 1:
        return f"Plan {min(paying, key=paying.__getitem__)} pays back soonest. {remark}"
    return remark


def has_today(problem: Record) -> bool:
    """Whether any machine has a position today."""
    return "arrange" in problem and any("current_x" in x for x in problem["machines"])


def changes(result: Result) -> list[Change]:
    """Each plan compared with today, in the result's order. Empty if there is no floor today."""
    if not has_today(result.problem):
        return []
    return [_change(result, index) for index in range(len(result.solutions))]


def choices(result: Result) -> list[Change]:
    """The plans from the smallest change to the largest."""
    return sorted(changes(result), key=lambda change: len(change.moves))


def distance_today(result: Result) -> float | None:
    """The handling distance of today's layout, if it is known."""
    today = result.notes.get("today", {})
    cost, price = today.get("objectives", {}).get("cost"), result.problem.get("handling_cost", 1)
    if "handling_distance" in today:
        return today["handling_distance"]
    return cost / price if cost is not None and price else None  # as an earlier release wrote it


def warning_of_today(result: Result, most: int) -> str:
    """A warning that names at most `most` faults of today's floor, and the moves that mend it.

    It is blank if today's floor is valid.
    """
    if has_today(result.problem) and "today" not in result.notes:
        machines = result.problem["machines"]
        new = [x["id"] for x in machines if not x.keys() & {"x", "current_x"}]
        return f"No saving is stated, as there is no place today for {', '.join(new[:most])}."
    if not (faults := result.notes.get("today", {}).get("faults")):
        return ""
    more = f"; and {len(faults) - most} more" if len(faults) > most else ""
    text = f"Today's layout is not valid: {'; '.join(faults[:most])}{more}."
    smallest, bound = choices(result)[0], result.notes.get("bounds", {}).get("moved", 0)
    text += f" Plan {smallest.number} mends that with {smallest.counted}"
    if len(smallest.moves) <= bound:
        return f"{text}, the fewest possible."
    return f"{text}; no plan has fewer than {bound:g}." if bound else f"{text}."


def _change(result: Result, index: int) -> Change:
    problem, solution = result.problem, result.solutions[index]
    moves = moves_from_today(problem, solution)
    moving = math.fsum(move.cost for move in moves) if any(_move_costs(problem).values()) else None
    distance, today = solution.get("handling_distance"), distance_today(result)
    saved = share = money = payback = None
    if distance is not None and today is not None:
        saved = 0.0 if math.isclose(today, distance) else today - distance
        share = saved / today if today > 0 and distance >= 0 else None
        if is_priced(problem) and "saving" in solution:
            saving = solution["saving"] if saved or problem["relayout"] else 0
            money = saving / periods_of(problem)
    if moving and money is not None:
        payback = moving / money if money > 0 else math.inf
    return Change(index + 1, moves, moving, distance, saved, share, money, payback)


def _move_costs(problem: Record) -> dict[str, float]:
    return {machine["id"]: machine.get("move_cost", 0.0) for machine in problem["machines"]}


def moves_from_today(problem: Record, solution: Record) -> list[Move]:
    machines, fees = {x["id"]: x for x in problem["machines"]}, _move_costs(problem)
    placed = {x["id"]: x for x in solution["periods"][0].get("machines", ())}
    moves = []
    for name in solution.get("moved_from_today", ()):
        old, new = machines[name], placed[name]
        ends = (old["current_x"], old["current_y"]), (new["x"], new["y"])
        turned = not math.isclose(old["length"], new["length"])
        moves.append(Move(name, *ends, turned, new.get("front", ""), fees[name]))
    return moves


def layout_today(result: Result) -> Record | None:
    """Today's floor in the form of a plan, if every machine has a place."""
    today = result.notes.get("today")
    if today is None or "periods" in today:
        return today
    places = [  # an earlier release wrote only today's objectives
        {"x": machine.get("current_x"), "y": machine.get("current_y"), **machine}
        for machine in result.problem["machines"]
    ]
    return {"periods": [{"machines": places}]}
