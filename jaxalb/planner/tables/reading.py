"""The table that a reader saw, with each column's role."""

import re
from pathlib import Path

from jaxalb.io.lines.named_columns import ROLES
from jaxalb.io.lines.telling import Seen
from jaxalb.planner.inputs import Record

_MOST_ROWS, _MOST_COLUMNS = 400, 40


def table_view(seen: Seen, messages: list[str]) -> Record:
    """The cells with each column's role, and each message at the row that it names."""
    grid, notes = seen.grid, dict[int, list[str]]()
    for message in messages:
        if found := re.search(
            rf"{re.escape(Path(grid.source).name)}, rows? (\d+)[^:]*: (.*)", message
        ):
            notes.setdefault(int(found[1]), []).append(found[2])
    rows = [(number, cells) for number, cells in enumerate(grid.rows, grid.first_row) if any(cells)]
    shown = [row for index, row in enumerate(rows) if index < _MOST_ROWS or row[0] in notes]
    width, roles = min(max((len(cells) for _, cells in shown), default=0), _MOST_COLUMNS), {}
    if columns := seen.columns:
        roles = {index: role for role, found in columns.as_used().items() for index in found}
        roles |= {
            i: f"time {x}"
            for x, group in zip(columns.models, columns.groups, strict=False)
            for i in group
        }
    return {
        "roles": [roles.get(index, "") for index in range(width)],
        "choices": [*dict.fromkeys([*ROLES, *roles.values()])],
        "rows": [
            {"number": n, "cells": [x[:200] for x in cells[:width]], "notes": notes.get(n, [])}
            for n, cells in shown
        ],
        "more": len(rows) - len(shown),
    }
