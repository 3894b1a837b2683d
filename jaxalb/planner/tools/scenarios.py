"""Named scenarios: keeping, renaming, deleting and opening one, and drawing one beside the plan."""

from dataclasses import replace
from itertools import count

import msgspec

from jaxalb.core.errors import InputError
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import with_inputs
from jaxalb.planner.session import Session
from jaxalb.planner.tools.state import MOST_SCENARIOS, Tools
from jaxalb.planner.tools.stored_scenarios import as_scenario

_LONGEST_NAME = 60


def keep(session: Session, name: str = "") -> None:
    """Keep the present tables, settings, locks and plan. Without a name it gets a number."""
    name = _new_name(session.tools, name) if name.strip() else _numbered(session.tools)
    session.update(tools=with_scenario(session.tools, name, session.sound_draft))


def rename(session: Session, name: str, to: str) -> None:
    tools = session.tools
    _scenario(tools, name)
    if " ".join(to.split()) == name:
        return
    to = _new_name(tools, to)
    scenarios = {to if old == name else old: draft for old, draft in tools.scenarios.items()}
    compared = to if tools.compared == name else tools.compared
    session.update(tools=replace(tools, scenarios=scenarios, compared=compared))


def delete(session: Session, name: str) -> None:
    tools = session.tools
    _scenario(tools, name)
    scenarios = {other: draft for other, draft in tools.scenarios.items() if other != name}
    compared = "" if tools.compared == name else tools.compared
    session.update(tools=replace(tools, scenarios=scenarios, compared=compared))


def open_scenario(session: Session, name: str) -> None:
    """Go on from a scenario. Work that no scenario holds is kept as one first."""
    tools, present = session.tools, session.draft
    scenario = _scenario(tools, name)
    if present.input_faults:
        session.say("Warning: what you had is not kept, since it has faults; Undo brings it back")
    elif name_of(tools, present) is None:
        kept = _numbered(tools)
        tools = with_scenario(tools, kept, present)
        session.say(f"What you had is kept as “{kept}”.")
    inputs = msgspec.structs.replace(scenario.inputs, source=present.inputs.source)
    session.update(with_inputs(replace(scenario, notes=present.notes), inputs), tools)


def compare(session: Session, on: bool = True, name: str = "") -> None:
    """Draw a scenario beside the plan. Without a name it is the plan as it now is."""
    tools = session.tools
    if not on:
        name = ""
    elif name:
        if _scenario(tools, name).plan is None:
            raise InputError(f"“{name}” has no plan to draw: open it, and press Solve")
    elif not (name := name_of(tools, session.planned_draft) or ""):
        name = _numbered(tools)
        tools = with_scenario(tools, name, session.sound_draft)
    session.update(tools=replace(tools, compared=name))


def with_scenario(tools: Tools, name: str, draft: Draft) -> Tools:
    if len(tools.scenarios) >= MOST_SCENARIOS:
        raise InputError(f"a project holds at most {MOST_SCENARIOS} scenarios: delete one first")
    return replace(tools, scenarios=tools.scenarios | {name: as_scenario(draft)})


def name_of(tools: Tools, draft: Draft) -> str | None:
    """The first scenario that has this draft's tables, settings, locks and plan."""
    own = _essence(draft)
    return next((name for name, x in tools.scenarios.items() if _essence(x) == own), None)


def _essence(draft: Draft) -> tuple[object, ...]:
    inputs = draft.inputs
    return inputs.settings, draft.locks, inputs.tables, draft.plan, inputs.others


def free_name(tools: Tools, wish: str) -> str:
    """That name, with a number after it if it is taken."""
    names = (wish if number == 1 else f"{wish} ({number})" for number in count(1))
    return next(name for name in names if name not in tools.scenarios)


def _numbered(tools: Tools) -> str:
    names = (f"Scenario {number}" for number in count(len(tools.scenarios) + 1))
    return next(name for name in names if name not in tools.scenarios)


def _new_name(tools: Tools, typed: str) -> str:
    name = " ".join(typed.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"a scenario's name has from 1 to {_LONGEST_NAME} characters")
    if name in tools.scenarios:
        raise InputError(f"there is a scenario “{name}” already: choose another name")
    return name


def _scenario(tools: Tools, name: str) -> Draft:
    if name not in tools.scenarios:
        raise InputError(f"there is no scenario “{name}”")
    return tools.scenarios[name]
