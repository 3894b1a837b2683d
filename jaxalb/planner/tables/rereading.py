"""Reading the source again, in another way or with a further file. Edits stay where they can."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from msgspec import structs

from jaxalb.core.errors import InputError
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import first_draft, with_inputs
from jaxalb.planner.inputs import FamilyName, Inputs, Source, StoredFile
from jaxalb.planner.listening import listening
from jaxalb.planner.opening import with_work
from jaxalb.planner.project import Work
from jaxalb.planner.session import Session
from jaxalb.planner.tables.editing import followed
from jaxalb.planner.tables.forms import Change, forms_of

Part = TypeVar("Part")
_READING = ("sheet", "columns", "in_order", "keep_rows", "staff_sheet", "staff_columns")


def read_again(session: Session, reading: dict[str, str]) -> None:
    """With another sheet, or other roles for the columns."""
    if unknown := reading.keys() - set(_READING):
        raise InputError(f"a file cannot be read with another {min(unknown)!r}")
    source = session.draft.inputs.source
    wanted = {name: text for name, text in (source.reading | reading).items() if text}
    _read(session, structs.replace(source, reading=wanted))


def read_as(session: Session, name: FamilyName) -> None:
    """Take the file for a line or for a floor. The work so far stays in the project."""
    source = session.draft.inputs.source
    if "main" not in source.files:
        raise InputError(f"the example {source.name} is a {session.draft.inputs.family}")
    with listening() as said:
        opened = session.reader(Source("", {"main": source.files["main"]}, {"family": name}))
    session.update_project(with_work(session.project, Work(first_draft(opened, said))))


def add_file(session: Session, role: str, file: StoredFile) -> None:
    """The file takes the place of any earlier one in this role."""
    inputs = session.draft.inputs
    if role not in [form.upload for form in forms_of(inputs.family).table_forms(inputs)]:
        raise InputError(f"a file cannot be added as {role!r}")
    source = inputs.source
    files = {x: kept for x, kept in source.files.items() if x.split(" ")[0] != role}
    outdated = (role, "absent", "staff_sheet", "staff_columns") if role == "staff" else (role,)
    reading = {name: text for name, text in source.reading.items() if name not in outdated}
    _read(session, structs.replace(source, files=files | {role: file}, reading=reading), role)


def use_staff_sheet(session: Session) -> None:
    """Take the staff from the workbook that holds the tasks."""
    source = session.draft.inputs.source
    if not (source.as_read.staff_sheet and "main" in source.files):
        raise InputError("this file has no sheet with a staff")
    add_file(session, "staff", source.files["main"])


def read_for_settings(session: Session, inputs: Inputs, guiding: dict[str, str]) -> bool:
    """Take the inputs with their source read for these settings, if that gives other tables."""
    source = structs.replace(inputs.source, reading=inputs.source.reading | guiding)
    try:
        with listening() as said:
            new = session.reader(source).inputs
    except InputError:
        return False
    old = _as_first_read(session)
    if not new.tables or new.tables == old.tables or inputs.tables != old.tables:
        return False
    _take(session, _merged(inputs, old, new, ""), said, keeps_plan=False)
    return True


def _read(session: Session, source: Source, added: str = "") -> None:
    draft, now = session.draft, session.draft.inputs
    with listening() as said:
        new = session.reader(source).inputs
    if question := new.source.as_read.question:
        if added and not new.source.as_read.offers:
            raise InputError(question)
        if now.tables:  # they stay until the question is answered
            session.update(replace(draft, inputs=structs.replace(now, source=new.source)))
            raise InputError(
                f"{question}\nThe tables are as they were. See “How the file was read”."
            )
    old = _as_first_read(session)
    merged = _merged(now, old, new, added)
    for form in forms_of(now.family).table_forms(now):
        own = now.tables.get(form.name)
        if own not in (None, old.tables.get(form.name), merged.tables.get(form.name)):
            session.say(f"Warning: the table {form.title} was read anew; Undo brings yours back")
    _take(session, merged, said, keeps_plan=bool(added) or merged.tables == now.tables)


def _take(session: Session, inputs: Inputs, notes: list[str], keeps_plan: bool) -> None:
    """Tables that are read in another way may hold other tasks, or another plan of today."""
    draft = replace(session.draft, notes=notes) if keeps_plan else Draft({}, notes=notes)
    session.update(with_inputs(draft, followed(session.draft.inputs, inputs, Change(""))))


def _as_first_read(session: Session) -> Inputs:
    """The present inputs without the user's edits."""
    now = session.draft.inputs
    try:
        with listening():
            return session.reader(now.source).inputs
    except InputError:
        return Inputs(now.source, now.family)


def _merged(now: Inputs, old: Inputs, new: Inputs, added: str) -> Inputs:
    """The present inputs, with each table that is now read differently.

    A file that was `added` replaces its own table, and no other that the user has edited.
    """
    tables = _with_changes(now.tables, old.tables, new.tables)
    for form in forms_of(new.family).table_forms(new) if added else ():
        name = form.name
        if form.upload == added and name in new.tables:
            tables[name] = new.tables[name]
        elif name in now.tables and now.tables[name] != old.tables.get(name):
            tables[name] = now.tables[name]
    # What the user has set stays.
    if old.tables:
        settings = _with_changes(new.settings, old.settings, now.settings)
    else:
        settings = new.settings | now.settings
    others = _with_changes(now.others, old.others, new.others)
    return Inputs(new.source, new.family, settings, tables, others)


def _with_changes(
    parts: Mapping[str, Part], old: Mapping[str, Part], new: Mapping[str, Part]
) -> dict[str, Part]:
    """The parts, changed wherever `new` differs from `old`."""
    kept = {name: part for name, part in parts.items() if name in new or name not in old}
    return kept | {name: part for name, part in new.items() if part != old.get(name)}
