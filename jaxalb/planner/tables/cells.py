"""Reading and setting the cells and the settings of inputs. A change returns new inputs."""

import csv
import io
from collections.abc import Collection, Iterable, Mapping, Sequence

from msgspec.structs import replace

from jaxalb.core.errors import InputError
from jaxalb.planner.inputs import Inputs, Table

NO_TABLE = Table((), ())
_LONGEST_WHOLE = 1e15


def number_text(value: float | None) -> str:
    """The shortest text that gives this very number back. The page shortens what it shows."""
    if value is None:
        return ""
    value = float(value)
    return str(int(value)) if value.is_integer() and abs(value) < _LONGEST_WHOLE else repr(value)


def names_in(text: str) -> list[str]:
    """The names in a cell, between commas or semicolons. One that holds either is in quotes."""
    if '"' not in text:
        names = text.replace(";", ",").split(",")
        return [name for name in map(str.strip, names) if name]
    return [name for name in _quoted_names(text) if name]


def _quoted_names(text: str) -> list[str]:
    pieces = text.split('"')
    pieces[::2] = [piece.replace(";", ",").replace("\n", " ") for piece in pieces[::2]]
    try:
        return next(csv.reader(io.StringIO('"'.join(pieces).strip()), skipinitialspace=True))
    except csv.Error:
        return [text]


def names_text(names: Iterable[str]) -> str:
    def quoted(name: str) -> str:
        is_plain = name == name.strip() and not any(sign in name for sign in ',;"\n')
        return name if is_plain else '"' + name.replace('"', '""') + '"'

    return ", ".join(map(quoted, names))


def table_of(rows: Sequence[Mapping[str, str]], roles: Sequence[str], needed: int = 1) -> Table:
    """A table with the first `needed` roles, and those of the others that any row fills."""
    kept = [*roles[:needed], *(x for x in roles[needed:] if any(row.get(x) for row in rows))]
    return Table(tuple(kept), tuple(tuple(row.get(x, "") for x in kept) for row in rows))


def records(inputs: Inputs, table: str) -> list[dict[str, str]]:
    """Each row's cells by role. A table that is missing has no rows."""
    found = inputs.tables.get(table, NO_TABLE)
    return [dict(zip(found.roles, row, strict=True)) for row in found.rows]


def column_of(inputs: Inputs, table: str, role: str) -> list[str]:
    """Blank cells, if the table lacks the column."""
    found = inputs.tables.get(table, NO_TABLE)
    if role not in found.roles:
        return [""] * len(found.rows)
    index = found.roles.index(role)
    return [row[index] for row in found.rows]


def row_of(inputs: Inputs, table: str, role: str, text: str) -> int:
    """The first row, from 0, whose cell in that column holds the text."""
    cells = column_of(inputs, table, role)
    if text not in cells:
        raise InputError(f"the table of {table} has no {text!r}")
    return cells.index(text)


def with_table(inputs: Inputs, name: str, table: Table | None) -> Inputs:
    """None removes the table."""
    if table is None:
        return replace(inputs, tables={x: old for x, old in inputs.tables.items() if x != name})
    return replace(inputs, tables=inputs.tables | {name: table})


def with_cells(inputs: Inputs, table: str, role: str, texts: Mapping[int, str]) -> Inputs:
    """Set a column's cells, by row from 0. A column that the table lacks is added."""
    found = inputs.tables.get(table, NO_TABLE)
    if not all(0 <= row < len(found.rows) for row in texts):
        raise InputError(f"the table of {table} has no such row")
    roles, rows = found.roles, list(found.rows)
    if role not in roles:
        roles, rows = (*roles, role), [(*row, "") for row in rows]
    index = roles.index(role)
    for row, text in texts.items():
        rows[row] = (*rows[row][:index], text, *rows[row][index + 1 :])
    return with_table(inputs, table, Table(roles, tuple(rows)))


def with_settings(inputs: Inputs, **texts: str) -> Inputs:
    """A blank setting is left out."""
    settings = inputs.settings | texts
    return replace(inputs, settings={name: text for name, text in settings.items() if text})


def with_column(inputs: Inputs, table: str, role: str, text: str) -> Inputs:
    """Add a column with this text in each row."""
    found = inputs.tables[table]
    rows = tuple((*row, text) for row in found.rows)
    return with_table(inputs, table, Table((*found.roles, role), rows))


def without_columns(inputs: Inputs, table: str, roles: Collection[str]) -> Inputs:
    found = inputs.tables[table]
    kept = [index for index, role in enumerate(found.roles) if role not in roles]
    roles_kept, *rows = (tuple(row[i] for i in kept) for row in (found.roles, *found.rows))
    return with_table(inputs, table, Table(roles_kept, tuple(rows)))


def with_role(inputs: Inputs, table: str, old: str, new: str) -> Inputs:
    """The same column in another role."""
    found = inputs.tables[table]
    roles = tuple(new if role == old else role for role in found.roles)
    return with_table(inputs, table, Table(roles, found.rows))
