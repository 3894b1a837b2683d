"""The files that the Save buttons give."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from jaxalb.core.errors import InputError
from jaxalb.io.results.files import result_json
from jaxalb.io.tables.workbook import workbook_bytes
from jaxalb.planner.draft import Draft
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import StoredFile
from jaxalb.planner.project import SUFFIX, project_bytes
from jaxalb.planner.session import Session
from jaxalb.run.checking import check
from jaxalb.run.result import Result


def checked_result(session: Session) -> Result:
    """The plan that is shown, once the checker has passed it."""
    draft = session.valid_draft
    result = family_of(draft.problem).against_today(draft.result())
    if faults := check(result):
        raise InputError("\n".join(faults))
    return result


def written(name: str, write: Callable[[Path], None]) -> StoredFile:
    """What a writer puts into a file of that name."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return StoredFile(name, Path(folder, name).read_bytes())


def project(session: Session) -> StoredFile:
    name = Path(session.work.name).stem or "project"
    return StoredFile(name + SUFFIX, project_bytes(session.project))


def result(session: Session) -> StoredFile:
    if session.planned_draft.faults:
        return _with_faults(session.sound_draft)
    return StoredFile("result.json", result_json(checked_result(session)).encode())


def workbook(session: Session) -> StoredFile:
    from jaxalb.outputs import write_plan

    if session.planned_draft.faults:
        return _with_faults(session.sound_draft)
    checked = checked_result(session)
    return written("plan.xlsx", lambda path: write_plan(checked, path))


def drawing(session: Session) -> StoredFile:
    from jaxalb.outputs import write_picture

    checked = checked_result(session)
    return written("floor.dxf", lambda path: write_picture(checked, path))


def _with_faults(draft: Draft) -> StoredFile:
    """A plan with faults is only ever a table that says so."""
    family = family_of(draft.problem)
    faults = [["This plan breaks these rules"], *([text] for text in family.sentences(draft))]
    sheets = {"Faults": faults, **family.editable_sheets(draft)}
    return StoredFile("plan-with-faults.xlsx", workbook_bytes(sheets))


DOWNLOADS: dict[str, Callable[[Session], StoredFile]] = {
    "project": project,
    "result": result,
    "workbook": workbook,
    "drawing": drawing,
}
