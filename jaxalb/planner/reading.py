"""Reading a source for the planner, with all that the readers say, and the table that they saw."""

import logging
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from jaxalb.io.lines.named_columns import ROLES
from jaxalb.io.lines.telling import Seen
from jaxalb.planner.draft import Record
from jaxalb.run.result import Result

_MOST_ROWS, _MOST_COLUMNS = 400, 40


@dataclass(frozen=True)
class Source:
    """What is open, and what the user has set. No path in it comes from the page."""

    file: Path | None = None
    example: str = ""
    others: dict[str, Path] = field(default_factory=dict)  # staff, precedence, sizes or second
    settings: dict[str, str] = field(default_factory=dict)  # as they were typed
    flagged: bool = False  # it is the command's own, whose other flags still hold

    @property
    def name(self) -> str:
        return self.file.name if self.file else self.example


class Opened(NamedTuple):
    """A source's family and its first settings, with the function that makes its problem."""

    family: str  # line or floor
    settings: dict[str, str]
    problem: Callable[[Source], tuple[Record, Record | None]]  # with today's plan, if it has one
    stored: Result | None = None


class _Notes(logging.Handler):
    def __init__(self, said: list[str]) -> None:
        super().__init__()
        self._said = said

    def emit(self, record: logging.LogRecord) -> None:
        self._said.append(record.getMessage())


@contextmanager
def listening() -> Iterator[list[str]]:
    """The notes and warnings of a block, which the terminal then does not get."""
    said, logger = list[str](), logging.getLogger("jaxalb")
    handlers, level = logger.handlers, logger.level
    logger.handlers = [_Notes(said)]
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: said.append(f"Warning: {message}")
            yield said
    finally:
        logger.handlers, logger.level = handlers, level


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
