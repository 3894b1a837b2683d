"""The settings and the cells in which several inputs differ."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from jaxalb.planner.floor_tables.roles import ENDS
from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.remembering import remembered
from jaxalb.planner.tables.cells import NO_TABLE
from jaxalb.planner.tables.forms import TableForm, forms_of
from jaxalb.planner.tables.settings import settings_of

_MOST_CELLS = 40
_MOST_REMEMBERED = 256  # a few tables for each scenario
_WHOLE_ROW = ""  # in place of a role: the row is missing somewhere

Row = list[str]  # a heading, and a text for each of the inputs


def differing_settings(all_inputs: Sequence[Inputs]) -> list[Row]:
    settings = {name: x for inputs in all_inputs for name, x in settings_of(inputs).items()}
    rows = []
    for name, setting in settings.items():
        texts = [inputs.settings.get(name, "") for inputs in all_inputs]
        if len(set(texts)) > 1:
            labels = dict(setting.choices)
            rows.append([setting.name_in_text, *(labels.get(text, text) for text in texts)])
    return rows


def differing_cells(all_inputs: Sequence[Inputs]) -> list[Row]:
    """At most `_MOST_CELLS` rows, and then one that counts the others."""
    forms = {
        form.name: form
        for inputs in all_inputs
        for form in forms_of(inputs.family).table_forms(inputs)
    }
    rows: list[Row] = []
    count = 0
    for name, form in forms.items():
        tables = [inputs.tables.get(name, NO_TABLE) for inputs in all_inputs]
        cells = {cell: None for x in tables[1:] for cell in _differing(tables[0], x, form.key)}
        count += len(cells)
        listed = islice(cells, _MOST_CELLS - len(rows))
        rows += [_row(form, tables, row_id, role) for row_id, role in listed]
    if count > len(rows):
        rows.append([f"and {count - len(rows):,} more", *([""] * len(all_inputs))])
    return rows


def _row(form: TableForm, tables: list[Table], row_id: str, role: str) -> Row:
    heading = f"{form.row_name.capitalize()} {row_id}"
    found = [_rows_by_id(table, form.key).get(row_id) for table in tables]
    if role == _WHOLE_ROW:
        return [heading, *("left out" if row is None else "listed" for row in found)]
    texts = [_cells(table, row).get(role, "") for table, row in zip(tables, found, strict=True)]
    return [f"{heading}: {form.column(role).title}", *texts]


@remembered(calls=_MOST_REMEMBERED)
def _differing(one: Table, other: Table, key: str) -> list[tuple[str, str]]:
    """The row's ID and the role of each cell that differs."""
    if one == other:
        return []
    ours, theirs = _rows_by_id(one, key), _rows_by_id(other, key)
    has_same_roles = one.roles == other.roles
    found = []
    for row_id in ours | theirs:
        if row_id not in ours or row_id not in theirs:
            found.append((row_id, _WHOLE_ROW))
        elif not has_same_roles or ours[row_id] != theirs[row_id]:
            old, new = _cells(one, ours[row_id]), _cells(other, theirs[row_id])
            found += [(row_id, x) for x in old | new if old.get(x, "") != new.get(x, "")]
    return found


@remembered(calls=_MOST_REMEMBERED)
def _rows_by_id(table: Table, key: str) -> dict[str, tuple[str, ...]]:
    if key not in table.roles and set(ENDS) <= set(table.roles):
        return _flows_by_ends(table)
    if key not in table.roles:
        return {str(number): row for number, row in enumerate(table.rows, 1)}
    index = table.roles.index(key)
    return {row[index]: row for row in table.rows if index < len(row)}


def _flows_by_ends(table: Table) -> dict[str, tuple[str, ...]]:
    """By their numbers, all flows below a deleted one would differ."""
    found, counts = {}, Counter[str]()
    for row in table.rows:
        leg = " > ".join(row[table.roles.index(end)] for end in ENDS)
        counts[leg] += 1
        found[leg if counts[leg] == 1 else f"{leg} ({counts[leg]})"] = row
    return found


def _cells(table: Table, row: tuple[str, ...] | None) -> dict[str, str]:
    return dict(zip(table.roles, row or (), strict=False))
