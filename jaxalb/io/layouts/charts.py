"""From-to charts and lists and relationship charts, as people save them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import column_decimal, parse_number, tidy
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note, warn
from jaxalb.io.tables.vocabulary import split_words, word_class

WEIGHTS = {"A": 64.0, "E": 16.0, "I": 4.0, "O": 1.0, "U": 0.0, "X": -64.0}
NOTHING = re.compile(r"[-‐-―−.*/\\]*|n/?a|none", re.IGNORECASE)
_RATING = re.compile(r"([AEIOUX])(?: ?[-/,(]? ?\d[\d, ]*\)?)?", re.IGNORECASE)  # with its reasons
_FROM, _TO = {"from", "source", "origin"}, {"to", "destination", "target"}
_TOP = 30  # rows, among which the header is
Rows = list[tuple[int, list[str]]]  # each with its number


class Flow(NamedTuple):
    source: str
    target: str
    quantities: list[float]


class Chart(NamedTuple):
    names: dict[str, str]  # each with the place where it first stands
    flows: list[Flow]
    faults: list[str]
    rated: bool
    codes: dict[str, str]  # by name, where the rows have both

    def by_codes(self) -> "Chart":
        code = {plain(name): self.codes.get(name, name) for name in self.names}
        flows = [Flow(code[plain(a)], code[plain(b)], x) for a, b, x in self.flows]
        return self._replace(
            names={code[plain(x)]: at for x, at in self.names.items()}, flows=flows
        )


def plain(name: str) -> str:
    """A name without its letter case, its spacing and a spreadsheet's `.0`."""
    return re.sub(r"[\s_]|(?<=\d)\.0+$", "", name.casefold())


def is_total(cell: str) -> bool:
    words = set(split_words(cell))
    return bool(words & word_class("total")) and words <= word_class(
        "total", "beside_total"
    ) | _FROM | _TO | {"in", "out", "flow"}


def filled_rows(grid: Grid) -> Rows:
    width = max(map(len, grid.rows), default=0)
    rows = (
        [" ".join(tidy(x).split()) for x in cells] + [""] * (width - len(cells))
        for cells in grid.rows
    )
    return [(number, cells) for number, cells in enumerate(rows, grid.first_row) if any(cells)]


def read_chart(grid: Grid, weights: Mapping[str, float]) -> Chart | None:
    """None if the grid holds no chart."""
    rows = filled_rows(grid)
    for index, (_, cells) in enumerate(rows[:_TOP]):
        said = [set(split_words(cell)) & (_FROM | _TO) for cell in cells]
        ends = [[i for i, x in enumerate(said) if x and x <= words] for words in (_FROM, _TO)]
        below = {plain(cell) for _, row in rows[index + 1 :] for cell in row[:3]} - {""}
        if all(len(found) == 1 for found in ends) and not below & set(map(plain, cells)):
            return _list(grid, rows[index:], ends[0][0], ends[1][0], weights)
    best = max(((len(x[1]), -x[0], x) for x in _matrices(rows)), default=None)
    return best and _matrix(grid, rows[best[2][0] :], best[2][2], weights)


def _matrices(rows: Rows) -> list[tuple[int, set[str], int]]:
    """Each row that names what a column below it names: its index, those names, and the column."""
    found = []
    for index, (_, header) in enumerate(rows[:_TOP]):
        for column in range(min(4, len(header))):
            across = [plain(cell) for cell in header[column + 1 :] if cell and not is_total(cell)]
            down = {plain(cells[column]) for _, cells in rows[index + 1 :]}
            shared = down.intersection(across)
            chance = len(shared) < 2 and not re.search(r"[^\W\d]", "".join(shared))
            if (
                len(across) == len(set(across)) > 1
                and 2 * len(shared) >= len(across)
                and not chance
            ):
                found.append((index, shared, column))
    return found


class _Cells:
    """Quantities or ratings, whichever most of some cells are."""

    def __init__(self, grid: Grid, cells: list[str], weights: Mapping[str, float]) -> None:
        cells = [cell for cell in cells if not NOTHING.fullmatch(cell)]
        self.rated = 2 * sum(bool(_RATING.fullmatch(cell)) for cell in cells) > len(cells)
        self._decimal, self._weights = column_decimal(cells, grid.separator), weights
        self.faults: list[str] = []

    def value(self, place: str, cell: str) -> float | None:
        if NOTHING.fullmatch(cell):
            return None
        try:
            if rating := self.rated and _RATING.fullmatch(cell):
                return self._weights[rating[1].upper()]
            if self.rated:
                raise InputError(f"{cell!r} is none of {', '.join(WEIGHTS)}")
            if (quantity := parse_number(cell, self._decimal)) < 0:
                raise InputError(f"the flow {cell} is negative")
            return quantity
        except InputError as error:
            self.faults.append(f"{place}: {error}")
        return None


def _list(
    grid: Grid,
    rows: Rows,
    source: int,
    target: int,
    weights: Mapping[str, float],
) -> Chart:
    (number, header), body = (
        rows[0],
        [row for row in rows[1:] if not is_total(next(filter(None, row[1])))],
    )
    numeric = [
        i
        for i, text in enumerate(header)
        if i not in (source, target)
        and text
        and any(re.fullmatch(r"[-\d.,' ]*\d|[AEIOUX]", row[i]) for _, row in body)
    ]
    named = [
        i
        for i in numeric
        if re.search(r"(?i)quant|qty|flow|trip|load|volume|amount|rating|close", header[i])
    ]
    columns = named or numeric
    periods = all(re.search(r"\d$", header[i]) for i in columns)
    if not columns or (columns[1:] and not periods):
        cause = (
            "only one column may be headed quantity" if columns else "no column holds quantities"
        )
        raise InputError(
            f"{grid.source}, row {number}: {cause}; for periods, write quantity 1, quantity 2"
        )
    for index in (i for i in numeric if i not in columns):
        warn(grid.source, f"the column {header[index]!r} is not used")
    cells = _Cells(grid, [row[i] for _, row in body for i in columns], weights)
    names, flows = dict[str, str](), []
    for number, row in body:
        place = f"{grid.source}, row {number}"
        if not (row[source] and row[target]):
            cells.faults += [f"{place}: a flow needs both its ends"] * any(row[i] for i in columns)
            continue
        names |= {name: place for name in (row[source], row[target]) if name not in names}
        quantities = [cells.value(place, row[i]) or 0 for i in columns]
        flows.append((place, Flow(row[source], row[target], quantities)))
    return _chart(names, flows, cells, {})


def _matrix(grid: Grid, rows: Rows, label: int, weights: Mapping[str, float]) -> Chart:
    rows, codes = _with_names(rows, label)
    (top, header), body = rows[0], rows[1:]
    columns = [i for i, text in enumerate(header) if i > label and text and not is_total(text)]
    across = {plain(header[i]) for i in columns}
    body = [
        (n, row)
        for n, row in body
        if not is_total(row[label])
        and (plain(row[label]) in across or any(row[i] for i in columns))
    ]
    body, columns = _without_sums(grid, header, body, label, columns)
    across = {plain(header[i]) for i in columns}
    inner = [row[i] for _, row in body for i in columns if plain(header[i]) != plain(row[label])]
    cells, flows, seen = _Cells(grid, inner, weights), [], set()
    names = {row[label]: f"{grid.source}, row {number}" for number, row in body if row[label]}
    names |= {header[i]: f"{grid.source}, row {top}" for i in columns if header[i] not in names}
    for number, row in body:
        place = f"{grid.source}, row {number}"
        if not row[label] or plain(row[label]) in seen:
            cells.faults.append(
                f"{place}: "
                + (f"{row[label]!r} is listed twice" if row[label] else "the row has no name")
            )
        seen.add(plain(row[label]))
        for index in (i for i in columns if plain(header[i]) != plain(row[label])):
            where = f"{place}, column {header[index]!r}"
            if (value := cells.value(where, row[index])) is not None:
                flows.append((where, Flow(row[label], header[index], [value])))
    if (rows_only := seen - across - {""}) and across - seen:
        either = ", ".join(repr(name) for name in names if plain(name) in rows_only | across - seen)
        warn(grid.source, f"{either} stand in the rows or in the columns alone; are they misspelt?")
    note(
        grid.source,
        "a relationship chart" if cells.rated else "a from-to chart, from each row to each column",
    )
    return _chart(names, flows, cells, codes)


def _with_names(rows: Rows, label: int) -> tuple[Rows, dict[str, str]]:
    """Where the header has numbers or codes and each row a name too, the names take their place."""
    header = rows[0][1]
    across = set(map(plain, header[label + 1 :])) - {""}
    own = [row for _, row in rows[1:] if plain(row[label]) in across]
    down = {plain(row[label]) for row in own}
    for index in (i for i in (label + 1, label - 1) if i >= 0 and plain(header[i]) not in down):
        names = {plain(row[label]): row[index] for row in own}
        worded = all(
            re.search(r"[^\W\d]{2}", x) and not NOTHING.fullmatch(x) for x in names.values()
        )
        if worded and len(set(map(plain, names.values()))) == len(own):
            codes = {row[index]: row[label] for row in own}
            header[index] = ""
            header[:] = [names.get(plain(cell), cell) for cell in header]
            for _, row in rows[1:]:
                row[label] = names.get(plain(row[label]), row[label] or row[index])
            return rows, codes
    return rows, {}


def _without_sums(
    grid: Grid, header: list[str], body: Rows, label: int, columns: list[int]
) -> tuple[Rows, list[int]]:
    """A last row or column is a total if it sums the others and the other side lacks its name."""
    cells = _Cells(grid, [row[i] for _, row in body for i in columns], WEIGHTS)
    if cells.rated or min(len(body), len(columns)) < 3:
        return body, columns
    values = np.array([[cells.value("", row[i]) or 0 for i in columns] for _, row in body])
    down, across = [plain(row[label]) for _, row in body], [plain(header[i]) for i in columns]

    def sums(lines: np.ndarray) -> bool:  # the corner may be blank
        return lines[:-1, :-1].any(1).sum() > 1 and np.allclose(
            lines[:-1, :-1].sum(0), lines[-1, :-1]
        )

    last_row = down[-1] not in across[:-1] and sums(values)
    last_column = across[-1] not in down[:-1] and sums(values.T)
    if down[-1] == across[-1] and not (last_row and last_column):
        return body, columns
    if last_row:
        warn(grid.source, f"row {body[-1][0]} sums the others, and is taken for a total")
    if last_column:
        warn(grid.source, f"the column {header[columns[-1]]!r} is taken for a total")
    return body[: len(body) - last_row], columns[: len(columns) - last_column]


def _chart(
    names: dict[str, str], flows: list[tuple[str, Flow]], cells: _Cells, codes: dict[str, str]
) -> Chart:
    """In a relationship chart each pair counts once, even if both triangles are filled."""
    pairs: dict[Any, Flow] = {}
    for place, flow in flows:
        key = frozenset(map(plain, flow[:2])) if cells.rated else place
        if pairs.setdefault(key, flow).quantities != flow.quantities:
            cells.faults.append(f"{place}: {flow.source!r} and {flow.target!r} have two ratings")
    kept = [flow for flow in pairs.values() if any(flow.quantities)]
    return Chart(names, kept, cells.faults, cells.rated, codes)
