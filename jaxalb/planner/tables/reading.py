"""What a reader saw and asked, as it is kept with the source."""

import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from jaxalb.io.lines.telling import Seen
from jaxalb.planner.inputs import AsRead, OtherReading, SeenRow

_MOST_ROWS, _MOST_NOTED_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 60, 200, 40, 200
_ROW_FAULT = re.compile(r", row \d+: ")
_OFFER = re.compile(r"^  (.*?): (--(?:staff-)?(?:sheet|columns) .*)$", re.MULTILINE)


def as_read(seen: Seen | None, said: Sequence[str], error: str = "") -> AsRead:
    """`seen` is the first task table, if the reading got so far."""
    offers = tuple(offer for text in (error, *said) for offer in _offers(text))
    question = _question(error)
    if seen is None:
        return AsRead(question, offers)
    notes = _notes_by_row(seen, said)
    rows = [(n, cells) for n, cells in enumerate(seen.grid.rows, seen.grid.first_row) if any(cells)]
    shown = [row for index, row in enumerate(rows) if index < _MOST_ROWS or row[0] in notes]
    del shown[_MOST_ROWS + _MOST_NOTED_ROWS :]
    width = min(max((len(cells) for _, cells in shown), default=0), _MOST_COLUMNS)
    roles = _roles(seen)
    return AsRead(
        question,
        offers,
        roles=tuple(roles.get(index, "") for index in range(width)),
        rows=tuple(
            SeenRow(n, tuple(x[:_LONGEST_CELL] for x in cells[:width]), tuple(notes.get(n, ())))
            for n, cells in shown
        ),
        more_rows=len(rows) - len(shown),
    )


def _question(error: str) -> str:
    """The page shows the table itself, and has choosers in place of the advice below it."""
    cause, begins, rest = without_offers(error).partition(". The table begins\n")
    if not begins:
        return cause
    faults = [line for line in rest.splitlines() if _ROW_FAULT.search(line)]
    return "\n".join([f"{cause}. Say which column is which under “How the file was read”", *faults])


def without_offers(message: str) -> str:
    """The page has a button for each offer."""
    lines = [line for line in message.splitlines() if not _OFFER.fullmatch(line)]
    return "\n".join(line for line in lines if line != "Choose one of these:")


def _offers(message: str) -> Iterator[OtherReading]:
    for text, flags in _OFFER.findall(message):
        words, reading = shlex.split(flags), dict[str, list[str]]()
        for flag, value in zip(words[::2], words[1::2], strict=False):
            reading.setdefault(flag.removeprefix("--").replace("-", "_"), []).append(value)
        yield OtherReading(text, {name: "\n".join(values) for name, values in reading.items()})


def _notes_by_row(seen: Seen, messages: Sequence[str]) -> dict[int, list[str]]:
    at_row = re.compile(rf"{re.escape(Path(seen.grid.source).name)}, rows? (\d+)[^:]*: (.*)")
    notes: dict[int, list[str]] = {}
    for found in filter(None, map(at_row.search, messages)):
        notes.setdefault(int(found[1]), []).append(found[2])
    for row, cause in seen.faulty.faults if seen.faulty else ():
        notes.setdefault(row, []).append(cause)
    return notes


def _roles(seen: Seen) -> dict[int, str]:
    if (columns := seen.columns) is None:
        return {}
    roles = {index: role for role, found in columns.as_used().items() for index in found}
    for model, group in zip(columns.models, columns.groups, strict=False):
        roles |= dict.fromkeys(group, f"time {model}")
    return roles
