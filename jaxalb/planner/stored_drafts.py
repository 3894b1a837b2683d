"""A draft as a project file holds it. What comes back from a file is checked anew."""

from dataclasses import replace

from msgspec import Struct

from jaxalb.core.errors import InputError
from jaxalb.io.results.files import result_of
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import has_fields_of, with_inputs
from jaxalb.planner.families import family_named, family_of
from jaxalb.planner.inputs import Inputs, Record
from jaxalb.run.checking import check
from jaxalb.run.result import Result


class StoredDraft(Struct):
    """Plans are the documents of result files, so they have that format's version."""

    inputs: Inputs
    plan: Record | None = None  # with the problem that it was last judged under
    front: Record | None = None
    found: Record | None = None  # None also where it is the front
    front_is_found: bool = False
    locks: dict[str, str] = {}
    edited: bool = False
    notes: list[str] = []


def stored_draft(draft: Draft) -> StoredDraft:
    stored = StoredDraft(draft.inputs, locks=draft.locks, edited=draft.edited)
    stored.notes = list(draft.notes)
    if draft.plan is not None:
        stored.plan = Result(draft.problem, {}, {}, None, [draft.plan]).to_dict()
    if draft.front is not None:
        stored.front = draft.front.to_dict()
        stored.front_is_found = draft.found is draft.front
    if draft.found is not None and not stored.front_is_found:
        stored.found = draft.found.to_dict()
    return stored


def restored_draft(stored: StoredDraft) -> Draft:
    """No figure is taken on trust: the problem is built from the tables, and plans are judged."""
    draft = Draft({}, notes=stored.notes)
    if stored.plan is not None:
        draft = _with_stored_plan(draft, stored, result_of(stored.plan, "the plan"))
    return with_inputs(draft, stored.inputs)


def _with_stored_plan(draft: Draft, stored: StoredDraft, result: Result) -> Draft:
    family = family_of(result.problem)
    if family is not family_named(stored.inputs.family) or len(result.solutions) != 1:
        raise InputError(f"the plan is not one plan of a {stored.inputs.family}")
    plan, faults = family.judged(result.problem, result.best)
    front = stored.front and sound_result(stored.front, "the last search")
    found = stored.found and sound_result(stored.found, "the bounds")
    found = front if stored.front_is_found else found
    if found and found.problem != result.problem:
        raise InputError("the bounds are of another problem than the plan")
    if found and result.best in found.solutions and not faults and has_fields_of(plan, result.best):
        plan = result.best
    return replace(
        draft,
        problem=result.problem,
        plan=plan,
        faults=faults,
        locks=stored.locks,
        front=front or None,
        found=found or None,
        edited=stored.edited,
    )


def sound_result(document: Record, name: str) -> Result:
    """A stored result that is well formed and passes the checker."""
    result = result_of(document, name)
    if faults := check(result):
        raise InputError(f"{name}: {faults[0]}")
    return result


def plain_value(value: object) -> object:
    """NumPy's numbers and arrays as Python's, and a subclass of float as a float."""
    if isinstance(value, float):
        return float(value)
    return value.tolist()  # type: ignore[attr-defined]
