"""How one draft follows from another: after a reading, an edit of the inputs, or a search."""

from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.planner.draft import Draft
from jaxalb.planner.families import family_named, family_of
from jaxalb.planner.inputs import Inputs, Opened, Record
from jaxalb.planner.listening import listening
from jaxalb.run.result import Result


def first_draft(opened: Opened, notes: list[str], solution: int = 0) -> Draft:
    """The draft of a source that has just been read. A result opens on the given plan."""
    draft = Draft({}, notes=notes)
    if stored := opened.stored:
        draft = replace(draft, problem=stored.problem, found=stored, front=stored)
        draft = with_plan_of_front(draft, solution)
    return with_inputs(draft, opened.inputs)


def with_inputs(draft: Draft, inputs: Inputs) -> Draft:
    """The problem is built anew. The plan stays as far as it fits, and is judged again."""
    family = family_named(inputs.family)
    with listening() as said:
        built = family.build(inputs)
    draft = replace(draft, inputs=inputs, input_faults=built.faults, warnings=said)
    if built.problem is None or built.problem == draft.problem:
        return draft
    plan, locks = family.carried(draft, built)
    draft = replace(draft, problem=built.problem, locks=locks, front=None, found=None)
    if plan is None:
        return replace(draft, plan=None, faults=(), edited=False)
    plan, faults = family.judged(built.problem, plan)
    return replace(draft, plan=plan, faults=faults)


def with_search(draft: Draft, result: Result, whole_problem: bool) -> Draft:
    """The draft with a search's best plan. Only a search of the `whole_problem` brings bounds."""
    if whole_problem:
        draft = replace(draft, problem=result.problem, found=result)
    index = family_of(draft.problem).preferred(draft, result)
    if index is None:
        index = 0 if whole_problem else _best_with_fewest_changes(result)
    return with_plan_of_front(replace(draft, front=result), index)


def _best_with_fewest_changes(result: Result) -> int:
    first = result.problem["tiers"][0][0]
    changes = [name for name in CHANGE_NAMES if name in result.best["objectives"]]
    ranks = [
        [solution["objectives"][name] for name in (first, *changes)]
        for solution in result.solutions
    ]
    return ranks.index(min(ranks))


def with_plan_of_front(draft: Draft, index: int) -> Draft:
    """The draft with one of the last search's plans, judged under the draft's own problem."""
    if draft.front is None or not 0 <= index < len(draft.front.solutions):
        raise InputError(f"the last search has no plan {index + 1}")
    solution = draft.front.solutions[index]
    plan, faults = family_of(draft.problem).judged(draft.problem, solution)
    if draft.found is draft.front and not faults and has_fields_of(plan, solution):
        plan = solution  # as it was found, so that its proof is recognised
    return replace(draft, plan=plan, faults=faults, edited=False)


def has_fields_of(judged: Record, stored: Record) -> bool:
    """Whether a stored plan states all the checker's figures. A result file may leave some out."""
    if not judged.keys() <= stored.keys():
        return False
    parts = (
        pair
        for name in ("workstations", "tasks", "periods", "machines")
        if isinstance(judged.get(name), list)
        for pair in zip(judged[name], stored[name], strict=False)
    )
    return all(has_fields_of(*pair) for pair in parts if all(isinstance(x, dict) for x in pair))
