"""The session as the page draws it, in parts. A tab is sent those that it has not seen."""

from collections.abc import Mapping
from typing import Any

from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.language import in_page_words
from jaxalb.planner.plan_views import plan_view
from jaxalb.planner.project import Work
from jaxalb.planner.session import Session
from jaxalb.planner.tables import views as table_views
from jaxalb.planner.tools import views as tool_views
from jaxalb.report import wording


class Views:
    """Remembers the version in which each part last changed."""

    def __init__(self, session: Session, examples: Mapping[str, list[str]]) -> None:
        self._session = session
        self._examples = examples
        self._version: int | None = None
        self._parts: Record = {}
        self._changed_in: dict[str, int] = {}
        self._of_work: Record = {}
        session.on_change = self._work_out
        with session.looking():
            self._work_out()

    def _work_out(self) -> None:
        self._of_work = _work_parts(self._session)

    def since(self, seen: int | None) -> Record:
        """The parts that have changed since that version; or all."""
        session = self._session
        if self._version != session.version:
            self._renew(_frame_parts(session) | self._of_work | {"examples": self._examples})
        parts = {
            name: part
            for name, part in self._parts.items()
            if seen is None or self._changed_in[name] > seen
        }
        job = session.job and {"name": session.job.name, "seconds": session.job.seconds}
        return parts | {"version": session.version, "job": job}

    def _renew(self, parts: Record) -> None:
        self._version = self._session.version
        gone = dict.fromkeys(self._parts.keys() - parts.keys())
        for name, part in (parts | gone).items():
            old = self._parts.get(name, ...)
            if part is not old and part != old:
                self._parts[name] = part
                self._changed_in[name] = self._version


def _frame_parts(session: Session) -> Record:
    project, file = session.project, session.file
    inputs = project.work.draft.inputs if project.work else None
    return {
        "messages": [in_page_words(message, inputs) for message in session.messages],
        "undo": session.history.can_undo,
        "redo": session.history.can_redo,
        "saved": {"path": str(file.path or ""), "trouble": file.trouble},
        "recent": [recent._asdict() for recent in session.recent],
    }


def _work_parts(session: Session) -> Record:
    project = session.project
    parts: Record = {
        "earlier": [{"name": x.name, "facts": _facts(x.draft)} for x in project.earlier],
        "refused": session.refused and _refusal(session.refused),
        "plan": None,
    }
    if project.work is not None:
        draft = project.work.draft
        parts |= _draft_parts(draft) | table_views.parts(draft) | tool_views.parts(session)
    return parts


def _draft_parts(draft: Draft) -> dict[str, Any]:
    said = dict.fromkeys([*draft.notes, *draft.warnings])
    plan = plan_view(draft) if draft.plan else None
    has_today = bool(plan and plan.get("today"))
    return {
        "name": draft.inputs.source.name,
        "family": draft.inputs.family,
        "title": wording.title(draft.problem) if draft.problem else draft.inputs.source.name,
        "facts": _facts(draft),
        "refusal": [in_page_words(x.text, draft.inputs) for x in draft.input_faults],
        "notes": [in_page_words(note, draft.inputs) for note in said],
        "plan": plan,
        # Where there is a today, it is that from which Solve should move little.
        "touched": (draft.edited or bool(draft.locks)) and not has_today,
    }


def _facts(draft: Draft) -> list[str]:
    return wording.problem_facts(draft.problem) if draft.problem else []


def _refusal(work: Work) -> Record:
    faults = [in_page_words(x.text, work.draft.inputs) for x in work.draft.input_faults]
    return {"name": work.name, "faults": faults}
