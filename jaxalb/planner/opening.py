"""Opening a file, an example or a project. The work that was open stays in the project."""

import hashlib
from dataclasses import replace

import msgspec

from jaxalb.core.errors import InputError
from jaxalb.planner.drafting import first_draft
from jaxalb.planner.inputs import Inputs, Opened, Source, StoredFile
from jaxalb.planner.listening import listening
from jaxalb.planner.project import Project, Work, is_project, project_of
from jaxalb.planner.project_files import ProjectFile, data_folder
from jaxalb.planner.searching import warm_up
from jaxalb.planner.session import Session
from jaxalb.planner.tools.state import Tools


def first_work(opened: Opened, notes: list[str], solution: int = 0) -> Work:
    """Each plan of a result file is the origin of other work."""
    origin = _digest(opened.inputs) + (f" {solution}" if solution else "")
    return Work(first_draft(opened, notes, solution), origin=origin)


def _digest(inputs: Inputs) -> str:
    return hashlib.sha256(msgspec.json.encode(inputs)).hexdigest()


def with_work(project: Project, work: Work) -> Project:
    """The project with this work open. The one before goes among the earlier, unless untouched."""
    earlier = [x for x in project.earlier if x is not work]
    if project.work and _holds_effort(project.work):
        earlier.insert(0, project.work)
    return Project(work, tuple(earlier))


def _holds_effort(work: Work) -> bool:
    """Whether it is more than what opening its source again would give."""
    draft = work.draft
    is_planned = draft.front is not None or draft.edited or bool(draft.locks)
    if is_planned or work.tools != Tools() or _digest(draft.inputs) != work.origin:
        return True
    # A search's plan outlasts an edit of the tables that was typed back.
    return draft.plan is not None and draft.plan != first_draft(Opened(draft.inputs), []).plan


def open_example(session: Session, name: str) -> None:
    _open_source(session, Source(example=name))


def open_file(session: Session, file: StoredFile) -> None:
    if is_project(file.name, file.data):
        _open_project(session, project_of(file.data, file.name))
    else:
        _open_source(session, Source(files={"main": file}))


def _open_source(session: Session, source: Source) -> None:
    with listening() as said:
        opened = session.reader(source)
    work, present = first_work(opened, said), session.project.work
    has_faulty_cells = any(fault.table for fault in work.draft.input_faults)
    if has_faulty_cells and present and present.draft.problem:
        session.refused = work  # the page asks
    else:
        _open_work(session, work)


def _open_work(session: Session, work: Work) -> None:
    session.refused = None
    session.update_project(with_work(session.project, work))
    warm_up(session)


def _open_project(session: Session, other: Project) -> None:
    """Its work joins this project, since a file from the page cannot be written to."""
    if other.work is None:
        raise InputError("that project is empty")
    project = with_work(session.project, other.work)
    session.refused = None
    session.update_project(replace(project, earlier=(*project.earlier, *other.earlier)))
    warm_up(session)


def answer_refusal(session: Session, open: bool) -> None:
    """Open the file that has faults, so that they can be mended in its tables; or drop it."""
    if open and session.refused:
        _open_work(session, session.refused)
    session.refused = None


def take_up_earlier(session: Session, index: int) -> None:
    _open_work(session, _earlier(session, index))


def forget_earlier(session: Session, index: int) -> None:
    unwanted = _earlier(session, index)
    kept = tuple(work for work in session.project.earlier if work is not unwanted)
    session.update_project(replace(session.project, earlier=kept))


def _earlier(session: Session, index: int) -> Work:
    if not 0 <= index < len(session.project.earlier):
        raise InputError("this project holds no such work")
    return session.project.earlier[index]


def take_up_recent(session: Session, file: str) -> None:
    """Go on with a project from the data folder. The present one stays in its own file."""
    if file not in [recent.file for recent in session.recent]:
        raise InputError("there is no such project")
    if session.file.trouble:
        raise InputError("the work that is open could not be saved: press Save project first")
    project_file = ProjectFile(data_folder() / file)
    session.switch_to(project_file.read(), project_file)
    session.recent = []
    warm_up(session)
