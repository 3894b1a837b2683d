"""How `jaxalb read` prints the columns of a floor or a staff, and what was left out."""

from collections.abc import Sequence

from jaxalb.cli.terminal import aligned
from jaxalb.io.tables.messages import name_rows
from jaxalb.io.tables.table import Table


def figure(value: float | None) -> str:
    """A number with all the digits that a file may hold, so that a misread one shows."""
    return "" if value is None else f"{value:.10g}"


def tables_as_read(tables: Sequence[Table]) -> list[str]:
    """The lines that show each table's form, its columns' roles, and the rows left out."""
    text = []
    for table in tables:
        roles = {i: role for role, columns in table.roles.items() for i in columns}
        roles |= dict.fromkeys(table.free(), "not used")
        rows = [[f"#{i + 1}", table.headers[i], roles[i]] for i in sorted(roles)]
        text += ["", f"{table.grid.source}: {table.form}"]
        text += aligned([["column", "header", "role"], *rows]) if rows else []
        text += [f"left out as {why}: {name_rows(x)}" for why, x in table.left_out.items()]
    if unused := [part for table in tables for part in table.unused_parts]:
        text += ["", f"not used: {', '.join(unused)}"]
    return text
