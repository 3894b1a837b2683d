"""A floor's figures against today's, as the report reckons them: tiles, numbers and choices."""

import math
from dataclasses import replace

from jaxalb.planner.draft import Draft
from jaxalb.planner.floor_tables.settings import most_moves
from jaxalb.planner.floors.judging import host_of, is_drivable, judged
from jaxalb.planner.inputs import Record
from jaxalb.planner.remembering import remembered
from jaxalb.report import wording
from jaxalb.report.layouts.changes import Change, changes, has_today
from jaxalb.report.layouts.terms import is_priced
from jaxalb.report.wording import short_number
from jaxalb.run.result import Result

_UNKNOWN = "–"
_NO_WAY = "the vehicle is blocked"


def against_today(result: Result) -> Result:
    """The result with today's layout and each plan's saving, both worked out anew."""
    today = host_of(result.problem).today
    notes = {name: note for name, note in result.notes.items() if name != "today"}
    solutions = [
        {key: x for key, x in plan.items() if key != "saving"} for plan in result.solutions
    ]
    if today:
        notes["today"] = today
        for plan in (x for x in solutions if "cost" in x["objectives"]):
            plan["saving"] = today["objectives"]["cost"] - plan["objectives"]["cost"]
    return replace(result, solutions=solutions, notes=notes)


def change_of(draft: Draft) -> Change | None:
    """The draft's plan against today's floor, if there is one."""
    assert draft.plan is not None
    found = changes(against_today(Result(draft.problem, {}, {}, None, [draft.plan])))
    return found[0] if found else None


def tiles(draft: Draft) -> list[list[str]]:
    """A floor has the same tiles for every plan, so that nothing jumps during a drag."""
    problem, change = draft.problem, change_of(draft)
    if change is None:
        return _objective_tiles(draft)
    shown = [_distance_tile(draft, change), _moved_tile(draft, change)]
    if change.moving_cost is not None:
        shown.append(["moving cost", short_number(change.moving_cost), ""])
    if is_priced(problem):
        shown += _money_tiles(draft, change)
    said = {"moved"} if problem["relayout"] or change.saved is None else {"moved", "cost"}
    return shown + _objective_tiles(draft, said)


def _objective_tiles(draft: Draft, without: set[str] | None = None) -> list[list[str]]:
    result, shown = draft.result(), []
    for name, value in result.best["objectives"].items():
        if name in (without or ()):
            continue
        remark = "" if draft.faults else wording.verdict(result, result.best, name)
        figure = [short_number(value), remark] if is_drivable(draft) else [_UNKNOWN, _NO_WAY]
        shown.append([wording.objective_name(name), *figure])
    if draft.problem["relayout"]:
        shown.append(["moves between periods", short_number(result.best["machines_moved"]), ""])
    return shown


def _distance_name(problem: Record) -> str:
    return "driving" if "vehicle_width" in problem else "handling distance"


def _distance_tile(draft: Draft, change: Change) -> list[str]:
    name = _distance_name(draft.problem)
    if not is_drivable(draft) or change.distance is None:
        return [name, _UNKNOWN, _NO_WAY]
    if change.saved is None:
        remark = "today's is not known"
    elif not change.saved:
        remark = "as today"
    else:
        amount = f"{abs(change.share):.1%}" if change.share else short_number(abs(change.saved))
        remark = f"{amount} {'less' if change.saved > 0 else 'more'} than today"
    unit = " m" if "vehicle_width" in draft.problem else ""
    return [name, short_number(change.distance) + unit, remark]


def _moved_tile(draft: Draft, change: Change) -> list[str]:
    most, count = most_moves(draft.inputs), len(change.moves)
    is_over = most is not None and count > most
    return ["machines moved", str(count), f"⚠ more than {most}" if is_over else ""]


def _money_tiles(draft: Draft, change: Change) -> list[list[str]]:
    if change.money is None or not is_drivable(draft):
        return [["saving", _UNKNOWN, ""], ["payback", _UNKNOWN, ""]]
    payback = [change.payback_text, ""]
    if change.payback is None:
        payback = [_UNKNOWN, "no move costs" if change.moving_cost is None else ""]
    if change.moves and change.moving_cost == 0 and change.money > 0:
        payback = ["at once", ""]
    if draft.faults:
        payback = [_UNKNOWN, "rules are broken"]
    return [["saving", short_number(change.money), "a period"], ["payback", *payback]]


def choices(draft: Draft) -> list[Record]:
    """The last search's plans in words, from the smallest change to the largest.

    Each has its `index` in that search, a `title` and a `text`, and is `shown` or not.
    """
    if draft.front is None:
        return []
    result = _judged_front(draft.problem, draft.front)
    found = changes(result)
    listed = []
    for index, plan in enumerate(result.solutions):
        costs = _costs_in_words(plan)
        title, text = f"Plan {index + 1}", costs
        if found:
            title, text = found[index].counted, _gain_in_words(draft.problem, found[index])
            text += f"; {costs}" if "worst_cost" in plan["objectives"] else ""
        is_shown = draft.plan is not None and plan["periods"] == draft.plan["periods"]
        listed.append({"index": index, "title": title, "text": text, "shown": is_shown})
    return sorted(listed, key=lambda x: len(found[x["index"]].moves)) if found else listed


def _costs_in_words(plan: Record) -> str:
    costs = ((name, x) for name, x in plan["objectives"].items() if name != "moved")
    return ", ".join(f"{wording.objective_name(name)} {short_number(x)}" for name, x in costs)


def _gain_in_words(problem: Record, change: Change) -> str:
    name = _distance_name(problem)
    if change.share is None:
        return f"{name} {short_number(change.distance or 0)}"
    text = f"{1 - change.share:.0%} of today's {name}"
    if change.payback == math.inf:
        return f"{text}, never pays back"
    if change.payback:
        return f"{text}, pays back in {change.payback_text}"
    if change.money and change.money > 0:
        return f"{text}, saves {short_number(change.money)} a period"
    return (
        f"{text}, moving costs {short_number(change.moving_cost)}" if change.moving_cost else text
    )


@remembered(calls=2)
def _judged_front(problem: Record, front: Result) -> Result:
    """A search around pins, or from another layout than today's, has counted other moves."""
    plans = front.solutions
    needed = {"handling_distance", "moved_from_today"} if has_today(problem) else set()
    if front.problem != problem or not all(needed <= plan.keys() for plan in plans):
        plans = [judged(problem, plan)[0] for plan in plans]
    return against_today(Result(problem, {}, {}, None, plans))


def preferred(draft: Draft, front: Result) -> int | None:
    """The best of a search's plans within the most moves, or else the one with the fewest.

    It is None if the settings leave the choice open.
    """
    most = most_moves(draft.inputs)
    if most is None or not has_today(draft.problem):
        return None
    counts = [len(change.moves) for change in changes(_judged_front(draft.problem, front))]
    return next(index for index, count in enumerate(counts) if count <= max(most, min(counts)))
