"""Edits of the tables and the settings. Each is one step that Undo takes back."""

from collections.abc import Callable
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.planner.drafting import with_inputs
from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.session import Session
from jaxalb.planner.tables import editing
from jaxalb.planner.tables.cells import (
    column_of,
    with_column,
    with_table,
    without_columns,
)
from jaxalb.planner.tables.forms import Change, TableForm, forms_of
from jaxalb.planner.tables.rereading import (
    add_file,
    read_again,
    read_as,
    read_for_settings,
    use_staff_sheet,
)
from jaxalb.planner.tables.settings import settings_of, with_setting

__all__ = ["ACTIONS", "add_file"]


def change_settings(session: Session, settings: dict[str, str]) -> None:
    before = after = session.draft.inputs
    for name, text in settings.items():
        after = with_setting(after, name, text)
    known = settings_of(before)
    guiding = {name: text for name, text in settings.items() if known[name].guides_reading}
    if not (guiding and after != before and read_for_settings(session, after, guiding)):
        _take(session, editing.followed(before, after, Change("")))


def set_cells(
    session: Session, table: str, row: int, role: str, cells: list[list[str]], id: str = ""
) -> None:
    """`cells` is one cell or a pasted block. `id` finds the row if it has moved meanwhile."""
    inputs, form = _held(session, table)
    ids = column_of(inputs, table, form.key) if id else []
    if id in ids and ids[row : row + 1] != [id]:
        row = ids.index(id)
    _take(session, editing.with_block(inputs, form, row, role, cells), form)


def add_row(session: Session, table: str, at: int | None = None) -> None:
    inputs, form = _held(session, table)
    count = len(inputs.tables[table].rows)
    if at is not None and not 0 <= at <= count:
        raise InputError(f"{form.title}: there is no such row")
    _take(session, editing.with_new_row(inputs, form, count if at is None else at), form)


def delete_rows(
    session: Session, table: str, rows: list[int], ids: list[str] | None = None
) -> None:
    """With `ids`, nothing is deleted unless the rows still have them."""
    inputs, form = _held(session, table)
    held = column_of(inputs, table, form.key)
    if not all(0 <= row < len(held) for row in rows):
        raise InputError(f"{form.title}: there is no such row")
    if form.key and ids is not None and ids != [held[row] for row in rows]:
        raise InputError(f"{form.title}: the rows had just changed, so none was deleted")
    _take(session, editing.without_rows(inputs, form, set(rows)), form)


def add_column(session: Session, table: str, role: str) -> None:
    inputs, form = _held(session, table)
    _refuse_unfit_role(inputs, form, role)
    _take_table(session, with_column(inputs, table, role, form.column(role).default), form)


def remove_column(session: Session, table: str, role: str) -> None:
    inputs, form = _held(session, table)
    _refuse_needed_column(inputs, form, role)
    _take_table(session, without_columns(inputs, table, [role]), form)


def start_table(session: Session, table: str) -> None:
    inputs, form = session.draft.inputs, _form(session, table)
    if table in inputs.tables:
        raise InputError(f"there is a table {form.title} already")
    empty = Table(tuple(column.role for column in form.columns if column.needed), ())
    first = Table(empty.roles, tuple(editing.new_rows(empty, form, 1)))
    _take_table(session, with_table(inputs, table, first), form)


def remove_table(session: Session, table: str) -> None:
    inputs, form = _held(session, table)
    if form.needed:
        raise InputError(f"the table {form.title} cannot be removed")
    after = with_table(inputs, table, None)
    known = {x.name for x in forms_of(after.family).table_forms(after)}
    for name in after.tables.keys() - known:  # those that only went with it
        after = with_table(after, name, None)
    _take_table(session, after, form)


def _form(session: Session, table: str) -> TableForm:
    inputs = session.draft.inputs
    for form in forms_of(inputs.family).table_forms(inputs):
        if form.name == table:
            return form
    raise InputError(f"this {inputs.family} has no table {table!r}")


def _held(session: Session, table: str) -> tuple[Inputs, TableForm]:
    inputs, form = session.draft.inputs, _form(session, table)
    if table not in inputs.tables:
        raise InputError(f"there is no table {form.title}")
    return inputs, form


def _refuse_unfit_role(inputs: Inputs, form: TableForm, role: str) -> None:
    if role in inputs.tables[form.name].roles:
        raise InputError(f"{form.title}: there is a column {form.column(role).title!r} already")
    if any(column.role == role for column in form.columns):
        return
    series = next((x for x in form.series if role.startswith(x.prefix)), None)
    if series is None or not (name := role.removeprefix(series.prefix)).strip():
        raise InputError(f"{form.title}: give the new column a name")
    for other in forms_of(inputs.family).table_forms(inputs):
        if other.name == series.refers_to and name not in column_of(inputs, other.name, other.key):
            raise InputError(f"{form.title}: there is no {other.row_name} {name!r}")


def _refuse_needed_column(inputs: Inputs, form: TableForm, role: str) -> None:
    if role not in inputs.tables[form.name].roles:
        raise InputError(f"{form.title}: there is no such column")
    if form.column(role).needed:
        raise InputError(f"{form.title}: the column {form.column(role).title!r} is needed")


def _take_table(session: Session, inputs: Inputs, form: TableForm) -> None:
    _take(session, editing.followed(session.draft.inputs, inputs, Change(form.name)), form)


def _take(session: Session, inputs: Inputs, form: TableForm | None = None) -> None:
    draft = session.draft
    if inputs == draft.inputs:
        return
    if form and not form.in_problem:
        session.update(replace(draft, inputs=inputs))
    else:
        session.update(with_inputs(draft, inputs))


ACTIONS: dict[str, Callable[..., None]] = {
    "set": change_settings,
    "cells": set_cells,
    "add_row": add_row,
    "delete_rows": delete_rows,
    "add_column": add_column,
    "remove_column": remove_column,
    "start_table": start_table,
    "remove_table": remove_table,
    "read_again": read_again,
    "family": read_as,
    "use_staff_sheet": use_staff_sheet,
}
