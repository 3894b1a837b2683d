"""The cells of the columns about stations and operators."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.task_ids import is_spreadsheet_error, means_nothing, without_zero_decimals
from jaxalb.io.tables.cells import column_decimal, parse_number, shorten
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.vocabulary import translate
from jaxalb.lines.instance.stations import MOST_OPERATORS
from jaxalb.lines.instance.tasks import Fault

_BETWEEN_LABELS = re.compile("[;,\n、，；]")
_BETWEEN_PEOPLE = re.compile("[;,\n、，；]| / ")
_OF_A_PLAN = ("start", "end", "setup", "staff", "moved from")  # columns that --plan adds
_YES = {"y", "yes", "true", "x"}
_NO = {"n", "no", "false"}


def field_of(role: str) -> str:
    """The name of a station role's field in `Task`."""
    return role.replace(" ", "_")


def split_labels(cell: str, between: re.Pattern[str] = _BETWEEN_LABELS) -> list[str]:
    """`front; roof` or `front, roof` as its labels."""
    if means_nothing(cell):
        return []
    if re.fullmatch(r"\[.*\]", cell):  # as a program prints a list
        cell = re.sub("['\"]", "", cell[1:-1])
    parts = (" ".join(part.split()) for part in between.split(cell))
    return [without_zero_decimals(part) for part in parts if not means_nothing(part)]


def folded(label: str) -> str:
    """A label for comparing: in lower case, without full-width forms or a final period."""
    return unicodedata.normalize("NFKC", label).casefold().removesuffix(".")


class Spellings:
    """Gives labels that are equal when `folded` one spelling: the first that was seen."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        known = list(known)
        self._exact = set(known)
        self._first = {folded(label): label for label in reversed(known)}

    def one(self, label: str) -> str:
        """The label in its usual spelling."""
        return label if label in self._exact else self._first.setdefault(folded(label), label)

    def each(self, labels: Iterable[str]) -> tuple[str, ...]:
        """The labels in their usual spellings, without repeats."""
        return tuple(dict.fromkeys(map(self.one, labels)))


def parse_operators(cell: str, least: int) -> int | None:
    """A number of operators; None for a blank."""
    if cell.casefold() in ("none", "nobody"):
        cell = "0"
    if means_nothing(cell):
        return None
    count = without_zero_decimals(cell.removeprefix("'"))
    if not re.fullmatch("[0-9]{1,9}", count) or not least <= int(count) <= MOST_OPERATORS:
        rule = f"a whole number of operators from {least} to {MOST_OPERATORS}"
        raise InputError(f"{shorten(cell)!r} is not {rule}")
    return int(count)


def parse_take_rate(cell: str, decimal: str | None, in_percent: bool) -> float | None:
    """A share from 0 to 1; None for a blank. `in_percent` makes a bare 40 mean 40%."""
    if means_nothing(cell):
        return None
    digits = cell.strip("%％ ")
    try:
        rate = parse_number(digits, decimal)
    except InputError:
        rate = -1.0  # refused below
    if in_percent or digits != cell:
        rate = round(rate / 100, 15)
    if not 0 <= rate <= 1:
        raise InputError(f"{shorten(cell)!r} is not a share from 0 to 1, such as 0.4 or 40%")
    return rate


class StationCells:
    """Reads the columns with station roles into `fields`: keywords of `Task` for each row.

    A faulty cell sets no field, or only its text, and is listed in `faults` under its role.
    """

    def __init__(self, grid: Grid, columns: Columns, rows: Sequence[Row]) -> None:
        self._grid, self._columns, self._rows = grid, columns, rows
        self._zones = Spellings()
        self.fields: list[dict[str, Any]] = [{} for _ in rows]
        self.faults: dict[str, list[Fault]] = {role: [] for role in columns.marked}
        for role, column in columns.marked.items():
            for fields, value in zip(self.fields, self._values(role, column), strict=True):
                if value is not None:
                    fields[field_of(role)] = value

    def _values(self, role: str, column: int) -> Sequence[Any]:
        """Each row's value for this role."""
        cells = [row.cells[column] for row in self._rows]
        if role in ("operators", "take rate"):
            return self._numbers(role, column)
        for row, cell in zip(self._rows, cells, strict=True):
            if (row.number, column) in self._grid.uncalculated:
                self._fault(role, row, f"the formula {shorten(cell)} was never calculated")
            elif is_spreadsheet_error(cell) and cell != "#N/A":  # which a lookup gives for none
                self._fault(role, row, f"{cell} is an error, not a label")
        cells = ["" if cell == "#N/A" else cell for cell in cells]
        spellings = self._zones if role in ("zone", "blocks") else Spellings()
        if role == "current worker":
            return [" / ".join(spellings.each(split_labels(x, _BETWEEN_PEOPLE))) for x in cells]
        if role == "option" and {translate(cell) for cell in cells if cell} <= _YES | _NO:
            cells = ["" if translate(cell) in _NO else cell for cell in cells]
        if role in ("line", "option"):
            return [spellings.one(_plain(cell)) for cell in cells]
        return [spellings.each(split_labels(cell)) for cell in cells]

    def _numbers(self, role: str, column: int) -> list[float | None]:
        """Each row's number of operators or take rate; None for a blank or a fault."""
        decimal = column_decimal((row.cells[column] for row in self._rows), self._grid.separator)
        in_percent = bool(self._columns.headers[column].has & {"%", "percent", "pct"})
        values: list[float | None] = []
        for row in self._rows:
            shown = self._grid.shown.get((row.number, column), "")
            cell = shown if shown.endswith("%") else row.cells[column]
            try:
                if role == "operators":
                    values.append(parse_operators(cell, least=0))
                else:
                    values.append(parse_take_rate(cell, decimal, in_percent))
            except InputError as error:
                values.append(None)
                self._fault(role, row, str(error))
        return values

    def _fault(self, role: str, row: Row, cause: str) -> None:
        name = self._columns.name(self._columns.marked[role])
        self.faults[role].append(Fault(row.number, f"in column {name}, {cause}"))


def other_labels(columns: Columns, rows: Sequence[Row]) -> list[dict[str, str]]:
    """For each row, its filled cells in the columns without a role, by header."""
    labels: list[dict[str, str]] = [{} for _ in rows]
    headers = {columns.headers[i].text: i for i in reversed(columns.unused())}
    if columns["current workstation"] and {"start", "end"} <= headers.keys():  # a written plan
        figures = {x for x in _OF_A_PLAN if headers.get(x) not in columns.for_setups}
        headers = {header: i for header, i in headers.items() if header not in figures}
    for header, column in reversed(headers.items()):
        spellings = Spellings()
        for own, row in zip(labels, rows, strict=True):
            if header and (text := _plain(row.cells[column])):
                own[header] = spellings.one(text)
    return labels


def _plain(cell: str) -> str:
    """A cell as one label, with single spaces; blank if it means nothing."""
    return "" if means_nothing(cell) else without_zero_decimals(" ".join(cell.split()))
