"""A scenario as a project file holds it: its inputs and its plan.

There may be many, so they hold neither the opened file nor the problem, which the inputs give.
"""

from dataclasses import replace

import msgspec
from msgspec import Struct

from jaxalb.core.errors import InputError
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import with_inputs
from jaxalb.planner.inputs import Inputs, Record, StoredFile
from jaxalb.planner.stored_drafts import StoredDraft, restored_draft
from jaxalb.run.result import Result


class StoredScenario(Struct):
    inputs: Inputs
    plan: Record | None = None  # a result file's document without its problem
    has_bounds: bool = False  # whether that is a search's result, whose bounds hold
    locks: dict[str, str] = {}
    edited: bool = False


def as_scenario(draft: Draft) -> Draft:
    """The draft without the other plans of its search."""
    found = None
    if draft.plan is not None and draft.found is not None and not draft.faults:
        found = replace(draft.result(), solutions=[draft.plan])
    return replace(draft, front=None, found=found)


def stored_scenario(draft: Draft) -> StoredScenario:
    plan = None if draft.plan is None else without_problem(draft.result())
    has_bounds = draft.found is not None
    return StoredScenario(without_files(draft.inputs), plan, has_bounds, draft.locks, draft.edited)


def without_problem(result: Result) -> Record:
    document: Record = result.to_dict() | {"history": {}}
    return {name: part for name, part in document.items() if name != "problem"}


def without_files(inputs: Inputs) -> Inputs:
    """The files' names stay, since a problem states them."""
    names = {role: StoredFile(file.name, b"") for role, file in inputs.source.files.items()}
    source = msgspec.structs.replace(inputs.source, files=names)
    return msgspec.structs.replace(inputs, source=source)


def restored_scenario(name: str, stored: StoredScenario) -> Draft:
    try:
        return _restored(stored)
    except InputError as error:
        raise InputError(f"the scenario {name!r}: {error}") from None


def _restored(stored: StoredScenario) -> Draft:
    draft = with_inputs(Draft({}), stored.inputs)
    if draft.input_faults or stored.plan is None:
        return draft
    plan = stored.plan | {"problem": draft.problem}
    found = plan if stored.has_bounds else None
    return restored_draft(
        StoredDraft(stored.inputs, plan, found=found, locks=stored.locks, edited=stored.edited)
    )
