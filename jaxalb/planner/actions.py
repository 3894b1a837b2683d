"""What the page can ask for, by name, and the rule for a tab that is behind."""

from collections.abc import Callable
from typing import Any, NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.planner import opening, searching
from jaxalb.planner.drafting import with_inputs
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Record, StoredFile
from jaxalb.planner.requests import MalformedRequestError, keywords_for
from jaxalb.planner.session import JOB, Session
from jaxalb.planner.tables import actions as table_actions
from jaxalb.planner.tools import actions as tool_actions

BEHIND = (
    "Another tab has changed the work. This one now shows it, and your last step was not taken."
)
OVERTAKEN = "The search had just changed the plan, so your last step was not taken."


def undo(session: Session) -> None:
    session.travel(forward=False)


def redo(session: Session) -> None:
    session.travel(forward=True)


# Each takes the session, and the action's fields as keywords. Any other action edits the plan.
ACTIONS: dict[str, Callable[..., None]] = {
    "example": opening.open_example,
    "answer": opening.answer_refusal,
    "earlier": opening.take_up_earlier,
    "forget": opening.forget_earlier,
    "recent": opening.take_up_recent,
    "solve": searching.start_search,
    "stop": searching.stop,
    "pick": searching.pick,
    "undo": undo,
    "redo": redo,
    **table_actions.ACTIONS,
    **tool_actions.ACTIONS,
}


class Sender(NamedTuple):
    """The tab that asks, and the version of the session that it shows."""

    tab: str
    version: int | None


def act(session: Session, sender: Sender, fields: Record) -> str:
    """Carry out an action. Returns why not, if its sender has not seen what it would change."""
    fields = dict(fields)
    name = str(fields.pop("do", ""))
    points_into_plan = name == "pick" or name not in ACTIONS
    if name != "stop" and (refusal := staleness(session, sender, points_into_plan)):
        return refusal
    with session.changing(sender.tab):
        if name in ACTIONS:
            ACTIONS[name](session, **keywords_for(ACTIONS[name], fields))
        else:
            _edit_plan(session, name, fields)
    return ""


def upload(session: Session, sender: Sender, role: str, file: StoredFile) -> str:
    """Open a file, or add it to the open one in a role such as "staff"."""
    if refusal := staleness(session, sender):
        return refusal
    with session.changing(sender.tab):
        if role:
            table_actions.add_file(session, role, file)
        else:
            opening.open_file(session, file)
    return ""


def preview(session: Session, fields: Record) -> Record:
    """What a drag would do. Nothing is changed."""
    fields = dict(fields)
    draft = session.planned_draft
    function = _named(family_of(draft.problem).PREVIEWS, str(fields.pop("do", "")))
    answer: Record = function(draft, **keywords_for(function, fields))
    return answer


def staleness(session: Session, sender: Sender, points_into_plan: bool = False) -> str:
    """Why a request comes too late; or nothing. A job overtakes only what points into a plan."""
    if sender.version is None:
        return ""
    others = session.authors_since(sender.version) - {sender.tab}
    if others - {JOB}:
        return BEHIND
    return OVERTAKEN if others and points_into_plan else ""


def _edit_plan(session: Session, name: str, fields: Record) -> None:
    work = session.project.work
    if work is None or not work.draft.problem:
        raise MalformedRequestError(f"there is no action {name!r} without a problem")
    edit = _named(family_of(work.draft.problem).EDITS, name)
    keywords = keywords_for(edit, fields)
    before = session.planned_draft
    after = edit(before, **keywords)
    if after.inputs is not before.inputs:
        if before.input_faults:
            raise InputError(f"mend this first: {before.input_faults[0].text}")
        after = with_inputs(after, after.inputs)
    session.update(after)


def _named(functions: dict[str, Callable[..., Any]], name: str) -> Callable[..., Any]:
    if name not in functions:
        raise MalformedRequestError(f"there is no action {name!r}")
    return functions[name]
