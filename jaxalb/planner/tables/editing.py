"""Edits of a table's rows. Cells and columns that refer to a row follow it."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from jaxalb.core.errors import InputError
from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.tables.cells import (
    column_of,
    names_in,
    names_text,
    with_cells,
    with_table,
    without_columns,
)
from jaxalb.planner.tables.forms import TICKED, UNTICKED, Change, Column, TableForm, forms_of

_MOST_ROWS = 200_000
_TICKS = dict.fromkeys(("y", "x", "1", "true", "present", "p", "✓", TICKED), TICKED)
_TICKS |= dict.fromkeys(("n", "", "0", "false", "absent", "a", UNTICKED), UNTICKED)
_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})")
Written = set[tuple[int, str]]  # cells, by row and role


def with_block(
    inputs: Inputs, form: TableForm, row: int, role: str, block: Sequence[Sequence[str]]
) -> Inputs:
    """Put a block of text into the table, from this cell on. The table grows downwards."""
    table = inputs.tables[form.name]
    if role not in table.roles or not 0 <= row <= len(table.rows):
        raise InputError(f"{form.title}: there is no such cell")
    first = table.roles.index(role)
    roles = table.roles[first:]
    if any(text.strip() for cells in block for text in cells[len(roles) :]):
        cause = f"the cells are wider than the {len(roles)} columns from here on"
        raise InputError(f"{form.title}: {cause}; add a column first, or paste further left")
    rows = [*table.rows, *new_rows(table, form, row + len(block) - len(table.rows))]
    is_tick = [form.column(x).kind == "tick" for x in roles]
    for index, cells in enumerate(block, row):
        texts = [_tidy(text, tick) for text, tick in zip(cells, is_tick, strict=False)]
        rows[index] = (*rows[index][:first], *texts, *rows[index][first + len(texts) :])
    after = with_table(inputs, form.name, Table(table.roles, tuple(rows)))
    written = {(row + i, x) for i, cells in enumerate(block) for x in roles[: len(cells)]}
    return followed(inputs, after, _renaming(inputs, after, form), written)


def _tidy(text: str, is_tick: bool) -> str:
    text = " ".join(text.split())
    return _TICKS.get(text.casefold(), text) if is_tick else text


def _renaming(before: Inputs, after: Inputs, form: TableForm) -> Change:
    """An ID is renamed if it is gone, and its row has one that is new and no other row's."""
    old, new = (column_of(inputs, form.name, form.key) for inputs in (before, after))
    earlier, counts = set(old), Counter(new)
    pairs = zip(old, new, strict=False)
    fresh = {a: b for a, b in pairs if a and b and b not in earlier and counts[b] == 1}
    return Change(form.name, {a: b for a, b in fresh.items() if a not in counts})


def new_rows(table: Table, form: TableForm, count: int) -> list[tuple[str, ...]]:
    if count <= 0:
        return []
    if len(table.rows) + count > _MOST_ROWS:
        raise InputError(f"{form.title}: a table has at most {_MOST_ROWS:,} rows")
    defaults = {role: form.column(role).default for role in table.roles}
    return [
        tuple(name if role == form.key else text for role, text in defaults.items())
        for name in itertools.islice(_new_ids(table, form), count)
    ]


def _new_ids(table: Table, form: TableForm) -> Iterator[str]:
    """They go on from the last ID that ends in a number: after ST09 comes ST10."""
    keyed = form.key in table.roles
    taken = [row[table.roles.index(form.key)] for row in table.rows] if keyed else []
    known = set(taken)
    if last := next(filter(None, map(_NUMBERED.fullmatch, reversed(taken))), None):
        names = (f"{last[1]}{n:0{len(last[2])}}" for n in itertools.count(int(last[2]) + 1))
    else:
        names = (form.new_id.format(n) for n in itertools.count(len(taken) + 1))
    return (name for name in names if name not in known)


def with_new_row(inputs: Inputs, form: TableForm, at: int) -> Inputs:
    table = inputs.tables[form.name]
    rows = (*table.rows[:at], *new_rows(table, form, 1), *table.rows[at:])
    after = with_table(inputs, form.name, Table(table.roles, rows))
    return followed(inputs, after, Change(form.name))


def without_rows(inputs: Inputs, form: TableForm, rows: Collection[int]) -> Inputs:
    table = inputs.tables[form.name]
    kept = tuple(row for index, row in enumerate(table.rows) if index not in rows)
    after = with_table(inputs, form.name, Table(table.roles, kept))
    left = {"", *column_of(after, form.name, form.key)}
    deleted = [x for x in dict.fromkeys(column_of(inputs, form.name, form.key)) if x not in left]
    return followed(inputs, after, Change(form.name, deleted=deleted))


def followed(
    before: Inputs, after: Inputs, change: Change, written: Written | None = None
) -> Inputs:
    """The inputs with all that follows from a change. The cells just `written` stay as they are."""
    family = forms_of(after.family)
    if change.renamed or change.deleted:
        for form in family.table_forms(after):
            if form.name in after.tables:
                spared = written if written and form.name == change.table else set()
                after = _with_references_mended(after, form, change, spared)
    return family.after_edit(before, after, change)


def _with_references_mended(
    inputs: Inputs, form: TableForm, change: Change, spared: Written
) -> Inputs:
    for column in form.columns:
        if column.refers_to == change.table and column.role in inputs.tables[form.name].roles:
            inputs = _with_column_mended(inputs, form.name, column, change, spared)
    for series in form.series:
        if series.refers_to == change.table:
            inputs = _with_series_mended(inputs, form.name, series.prefix, change)
    return inputs


def _with_column_mended(
    inputs: Inputs, name: str, column: Column, change: Change, spared: Written
) -> Inputs:
    new_names = dict.fromkeys(change.deleted, "") | dict(change.renamed)
    texts = {}
    for row, cell in enumerate(column_of(inputs, name, column.role)):
        names = names_in(cell) if column.several else [cell]
        if (row, column.role) not in spared and not new_names.keys().isdisjoint(names):
            kept = [new for old in names if (new := new_names.get(old, old))]
            texts[row] = names_text(kept) if column.several else "".join(kept)
    if not texts:
        return inputs
    inputs = with_cells(inputs, name, column.role, texts)
    if column.owns_row:
        table = inputs.tables[name]
        rows = tuple(row for index, row in enumerate(table.rows) if texts.get(index) != "")
        inputs = with_table(inputs, name, Table(table.roles, rows))
    return inputs


def _with_series_mended(inputs: Inputs, name: str, prefix: str, change: Change) -> Inputs:
    roles = set(inputs.tables[name].roles)
    renamed = {prefix + a: prefix + b for a, b in change.renamed.items() if prefix + a in roles}
    if gone := roles & {*(prefix + x for x in change.deleted), *renamed.values()}:
        inputs = without_columns(inputs, name, gone)
    if not renamed:
        return inputs
    table = inputs.tables[name]
    return with_table(
        inputs, name, Table(tuple(renamed.get(x, x) for x in table.roles), table.rows)
    )
