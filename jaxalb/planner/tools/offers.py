"""The offers of a search without a plan, as changes to the page's settings, cells and locks."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.core.no_plan import Cell, Offer
from jaxalb.io.tables.cells import parse_number
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import with_inputs
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Inputs, Record
from jaxalb.planner.line_tables.edits import with_station_cell, with_task_cell
from jaxalb.planner.line_tables.roles import ROLE_OF_FIELD
from jaxalb.planner.searching import start_search
from jaxalb.planner.session import Session
from jaxalb.planner.tables.cells import names_in, names_text, number_text, with_settings
from jaxalb.planner.tables.settings import with_setting
from jaxalb.planner.tools.lock_rules import LockRules, task_of_lock
from jaxalb.run.checking import check

_WORDS = {
    "stations": "Use {} stations",
    "workers": "Use {} operators",
    "max_operators": "Allow {} operators at a station",
    "max_workers": "Allow {} workers on a workstation",
    "max_machines": "Allow {} machine types on a workstation",
    "max_moves": "Allow {} changes from today",
    "confidence": "Lower the confidence to {}",
}
_WORDS_OF_COLUMNS = {
    "limit": "Allow {column} up to {value}",
    "changeover": "Cut the changeover for {column} to {value}",
}
_LEAST_WHOLE_DEMAND = 10
_DEMAND_DIGITS = 3  # below that
_ROUNDING = 1e-12


class Remedy(NamedTuple):
    text: str  # of its button
    inputs: Inputs
    locks: dict[str, str]
    plan: Record | None  # None if it is yet to be searched for


def take_offer(session: Session, index: int) -> None:
    """Make the change, and show the plan that was found with it; or else search for one."""
    before, error = session.sound_draft, session.no_plan
    offered = remedies(error, before) if error else []
    if not 0 <= index < len(offered):
        raise InputError("that offer no longer stands: press Solve")
    remedy = offered[index]
    draft = with_inputs(replace(before, locks=remedy.locks), remedy.inputs)
    if planned := _with_checked_plan(draft, remedy.plan):
        session.update(planned)
        session.say(f"This plan was found in a short search, and checked. {_advice(planned)}")
    else:
        session.update(draft)
        start_search(session)


def _advice(planned: Draft) -> str:
    if planned.plan and planned.plan.get("moves"):
        return "Press Solve to look for one with fewer changes from today."
    return "Solve may better it."


def _with_checked_plan(draft: Draft, solution: Record | None) -> Draft | None:
    if solution is None or draft.input_faults:
        return None
    plan, faults = family_of(draft.problem).judged(draft.problem, solution)
    planned = replace(draft, plan=plan, faults=faults, front=None, edited=False)
    return None if faults or check(planned.result()) else planned


def remedies(error: NoPlanError, draft: Draft) -> list[Remedy]:
    locks = LockRules(draft)
    found = [_remedy(offer, draft, locks) for offer in error.offers]
    return [*filter(None, found), *_freeing_locks(error, draft, locks)]


def _freeing_locks(error: NoPlanError, draft: Draft, locks: LockRules) -> list[Remedy]:
    """The locks that collide; or all, where it is not known which."""
    if draft.locks and draft.inputs.family == "floor":
        return [Remedy("Free your pins and solve", draft.inputs, {}, None)]
    tasks = {task for rule in error.rules for task in locks.locked_by(rule)}
    is_unknown = not error.rules or any(map(locks.is_seal, error.rules))
    if draft.locks and is_unknown:
        return [Remedy("Free all locks and solve", draft.inputs, {}, None)]
    if len(tasks) > 1:
        text = f"Free these {len(tasks)} locks and solve"
        return [Remedy(text, draft.inputs, _without(draft.locks, tasks), None)]
    if tasks and not any(offer.cell and locks.is_lock(offer.cell) for offer in error.offers):
        return [
            Remedy("Free this lock and solve", draft.inputs, _without(draft.locks, tasks), None)
        ]
    return []


def _without(locks: dict[str, str], tasks: set[str]) -> dict[str, str]:
    return {key: how for key, how in locks.items() if task_of_lock(key) not in tasks}


def _remedy(offer: Offer, draft: Draft, locks: LockRules) -> Remedy | None:
    """None for an offer that the page cannot make."""
    plan = dict(offer.solution)
    if offer.cell and locks.is_lock(offer.cell):
        freed = _without(draft.locks, {offer.cell.id})
        return Remedy(f"Free the lock on task {offer.cell.id}", draft.inputs, freed, plan)
    try:
        if offer.cell:
            text, inputs = _changed_cell(offer.cell, draft.inputs)
        else:
            ((name, value),) = offer.keywords.items()
            text, inputs = _changed_setting(name, value, draft, locks)
    except InputError:
        return None
    return Remedy(text, inputs, draft.locks, plan)


def _changed_cell(cell: Cell, inputs: Inputs) -> tuple[str, Inputs]:
    if isinstance(cell.table, str):
        text = f"Allow {cell.value} operators at station {cell.id}"
        return text, with_station_cell(inputs, cell.id, cell.field, str(cell.value))
    text = f"Clear “{ROLE_OF_FIELD.get(cell.field, cell.field)}” of task {cell.id}"
    return text, with_task_cell(inputs, cell.table, cell.id, cell.field, "")


def _changed_setting(name: str, value: Any, draft: Draft, locks: LockRules) -> tuple[str, Inputs]:
    inputs = draft.inputs
    match name:
        case "algorithm":
            return "Show the plan that the usual search finds", inputs
        case "mix_rule":
            return "Keep the takt on average, not on every model", with_setting(inputs, name, value)
        case "cycle_time":
            return _slower(value, draft)
        case "floor":
            return _roomier(value, draft)
        case "limit" | "changeover":
            return _changed_column(name, value, draft, locks)
    if name not in _WORDS:
        raise InputError(f"the page has no setting {name!r}")
    return _WORDS[name].format(number_text(value)), with_setting(inputs, name, number_text(value))


def _slower(cycle_time: float, draft: Draft) -> tuple[str, Inputs]:
    """A lower demand for one who gave a demand, and otherwise a longer takt."""
    if typed := draft.inputs.settings.get("demand"):
        exact = parse_number(typed) * draft.problem["cycle_time"] / cycle_time * (1 + _ROUNDING)
        digits = _DEMAND_DIGITS - 1 - math.floor(math.log10(exact))
        scale = 1 if exact >= _LEAST_WHOLE_DEMAND else 10**digits
        demand = number_text(math.floor(exact * scale) / scale)
        return f"Lower the demand to {demand}", with_setting(draft.inputs, "demand", demand)
    takt = number_text(cycle_time)
    text = f"Lengthen the takt to {takt} {draft.problem.get('unit', '')}".rstrip()
    return text, with_setting(draft.inputs, "cycle_time", takt)


def _roomier(floor: Record, draft: Draft) -> tuple[str, Inputs]:
    if floor["gap"] != draft.problem["floor"]["gap"]:
        gap = number_text(floor["gap"])
        return f"Narrow the gap to {gap}", with_setting(draft.inputs, "gap", gap)
    length, width = number_text(floor["length"]), number_text(floor["width"])
    inputs = with_settings(draft.inputs, floor_length=length, floor_width=width)
    return f"Use a floor of {length} by {width}", inputs


def _changed_column(
    name: str, values: dict[str, float], draft: Draft, locks: LockRules
) -> tuple[str, Inputs]:
    """A limit or a changeover. The setting's other columns stay as they were typed."""
    given = draft.problem.get(f"{name}s", {})
    changed = [x for x in values if x not in locks.limits and values[x] != given.get(x)]
    if len(changed) != 1:
        raise InputError("the offer is about a lock")
    column, value = changed[0], number_text(values[changed[0]])
    typed = names_in(draft.inputs.settings.get(name, ""))
    others = [x for x in typed if x.rpartition("=")[0].strip().casefold() != column.casefold()]
    inputs = with_setting(draft.inputs, name, names_text([*others, f"{column}={value}"]))
    return _WORDS_OF_COLUMNS[name].format(column=column, value=value), inputs
