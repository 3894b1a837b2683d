"""From-to charts and relationship charts: a square with the same names across and down."""

import itertools
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charts import Cells, Chart, Flow, is_value, make_chart, mostly_values
from jaxalb.io.layouts.headers import is_row_number, is_total, plain, size_role, word_set, words_of
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.table import NOTHING, Table, is_number
from jaxalb.io.tables.vocabulary import split_words, word_class
from jaxalb.layout.instance.fields import MOST_MACHINES

_TOP = 30  # the header is within so many rows of the top
_LEFT = 4  # the names are within so many columns of the left
_DEPTH = MOST_MACHINES + _TOP  # so many rows are compared with a header
_SAMPLE = 30  # so many rows and columns are checked for values
# What heads a column beside the chart, or a row below it, and is no machine.
_FIGURES = word_class("signature", "distance", "mean", "flow") | word_set(
    "remark note comment comments cost % percent share rank tcr staff workers count"
)


def find_square(grid: Grid, rows: Sequence[Row]) -> Table | None:
    """The chart whose header shares the most names with a column below it, if there is one."""
    found = [
        (shared, -index, column)
        for index in range(min(_TOP, len(rows)))
        for column in _label_columns(rows[index : index + _LEFT])
        if (shared := shared_names(rows[index : index + _DEPTH], column))
    ]
    if not found:
        return None
    _, index, column = max(found)
    table = Table.under(grid, rows, -index)
    table.roles["from"] = [column]
    if is_number(table.headers[column]):
        table.doubt("its numbers are taken for the machines' names", [table.header_row])
    elif _lacks_corner(table, column):
        table.headers = [*table.headers[:column], "", *table.headers[column:-1]]
    return table


def _label_columns(rows: Sequence[Row]) -> list[int]:
    """The columns that may hold the names: the first few, and the next few that hold words."""
    columns = range(len(rows[0].cells))
    worded = (i for i in columns[_LEFT:] if any(row.cells[i][:1].isalpha() for row in rows[1:]))
    return [*columns[:_LEFT], *itertools.islice(worded, _LEFT)]


def _lacks_corner(table: Table, label: int) -> bool:
    """Whether the header is one cell too far left, as in space-separated text with no corner."""
    down = {plain(cell) for cell in table.cells(label) if cell}
    is_short = not table.headers[-1] and any(map(is_value, table.cells(-1)))
    return is_short and plain(table.headers[label]) in down


def shared_names(rows: Sequence[Row], label: int) -> int:
    """How many names the first row shares with the column `label`. 0 if it heads no chart."""
    header, body = rows[0].cells, [row.cells for row in rows[1:]]
    columns = [i for i in _first_square(header, label) if header[i] and not is_total(header[i])]
    down = [plain(row[label]) for row in body if row[label]]
    columns += [i for i in range(label) if not is_value(header[i]) and plain(header[i]) in down]
    across = [plain(header[i]) for i in columns]
    shared = set(down).intersection(across)
    if len(across) < 2 or not shared:
        return 0
    # A row of data may share numbers or ratings with a column by chance.
    by_chance = all(is_value(header[i]) for i in columns if plain(header[i]) in shared)
    if len(shared) < 2 and (by_chance or any(map(is_number, across))):
        return 0
    if by_chance and len(set(across)) < len(across):
        return 0
    counted = [str(n + 1) for n in range(len(across))]  # a symmetric square repeats its first row
    if by_chance and is_value(header[label]) and not across == down[: len(across)] == counted:
        return 0
    if 2 * len(shared) < len(across) and (by_chance or len(shared) < 3):
        return 0
    own = [i for i in columns if plain(header[i]) in shared][:_SAMPLE]
    known = [row for row in body if plain(row[label]) in shared][:_SAMPLE]
    judged = known if len(shared) > 1 else body[:_SAMPLE]
    inner = [row[i] for row in judged for i in own if plain(header[i]) != plain(row[label])]
    is_sure = len(shared) == len(across) or any(is_value(row[i]) for row in judged for i in columns)
    return len(shared) if is_sure and mostly_values(inner) else 0


def _first_square(header: list[str], label: int) -> range:
    """The columns after the names, up to a second chart that stands beside the first."""
    seen: set[str] = set()
    for index in range(label + 1, len(header)):
        if header[index] and header[index] in seen and "" in header[label + 2 : index]:
            gap = max(i for i in range(label + 2, index) if not header[i])
            return range(label + 1, gap)
        seen.add(header[index])
    return range(label + 1, len(header))


def read_square(table: Table, weights: Mapping[str, float]) -> Chart:
    """The flows or ratings in a table that `find_square` has found."""
    (label,) = table["from"]
    written = list(table.headers)
    codes = _put_names_for_codes(table, label)
    header = table.headers
    table.roles["to"] = _machine_columns(table, label)
    _leave_out_other_rows(table, label)
    _leave_out_sums(table, label, weights)
    columns, across = table["to"], [plain(text) for text in header]
    inner = []  # the filled cells off the diagonal
    for number, row in table.rows:
        own = plain(row[label])
        inner += [(number, row, i) for i in columns if across[i] != own and row[i]]
    cells = Cells(table, (row[i] for _, row, i in inner), weights)
    flows = [
        Flow(row[label], header[i], [value], number)
        for number, row, i in inner
        if (value := cells.value(number, i, row[i])) is not None
    ]
    if _is_transposed(header[label]):
        flows = [flow._replace(source=flow.target, target=flow.source) for flow in flows]
    way = "column to each row" if _is_transposed(header[label]) else "row to each column"
    table.form = "a relationship chart" if cells.rated else f"a from-to chart, from each {way}"
    chart = make_chart(table, _names(table, label), flows, cells)
    chart.codes, table.headers = codes, written
    return chart


def _is_transposed(corner: str) -> bool:
    r"""Whether the corner says `To \ From`."""
    return split_words(corner) == ("to", "from") and "\\" in corner


def _names(table: Table, label: int) -> dict[str, int]:
    """The machines' names, each with its row. A repeat is a fault; a lone one is warned of."""
    down = [(row.cells[label], row.number) for row in table.rows]
    across = [(table.headers[i], table.header_row) for i in table["to"]]
    sides = []
    for side in (down, across):
        seen: set[str] = set()
        sides.append(seen)
        for name, number in side:
            if not name or plain(name) in seen:
                cause = f"{name!r} is listed twice" if name else "the row has no name"
                table.faults.append(f"{table.place(number)}: {cause}")
            seen.add(plain(name))
    names = {name: number for name, number in down if name}
    names |= {name: number for name, number in across if name not in names}
    rows_only, columns_only = sides[0] - sides[1] - {""}, sides[1] - sides[0]
    alone = ", ".join(repr(name) for name in names if plain(name) in rows_only | columns_only)
    if rows_only and columns_only:
        table.doubt(f"{alone} stand in the rows or in the columns alone; are they misspelt?")
    elif alone:
        table.doubt(f"only a {'row' if rows_only else 'column'} names {alone}, read as a machine")
    return names


def _machine_columns(table: Table, label: int) -> list[int]:
    """The columns of machines: those that a row names too, and others with flows under a name."""
    down = {plain(cell) for cell in table.cells(label)}
    within = _first_square(table.headers, label)
    others = [i for i, text in enumerate(table.headers) if i != label and not is_total(text)]
    named = {i for i in others if i < within.stop and plain(table.headers[i]) in down - {""}}
    rated = Cells(table, (cell for i in named for cell in table.sample(i)), {}).rated
    columns, likely = [], []
    for i in others:
        text, cells = table.headers[i], table.sample(i)
        holds_flows = 2 * sum(_fits(cell, rated) for cell in cells) >= len(cells) > 0
        may_be_machine = text and i in within and not _is_figure(text)
        if i in named or (may_be_machine and (holds_flows or not cells)):
            columns.append(i)
        elif holds_flows and not is_row_number(text) and (text or i > label):
            likely.append(i)
    if likely:
        table.doubt(f"the values in {table.names(likely)} are not read as flows, nor as sizes")
    return columns


def _fits(cell: str, rated: bool) -> bool:
    """Whether a cell is a rating in a chart of ratings, or a number in a chart of numbers."""
    return is_value(cell) and (cell.startswith("=") or is_number(cell) != rated)


def _is_figure(text: str) -> bool:
    """Whether a header names a size, a rank, a cost or the like, rather than a machine."""
    has = words_of(text) - word_class("total", "filler")
    sized = size_role(text)[0] and len(text) > 2  # a single letter is more likely a machine
    return bool(sized or is_row_number(text) or (has and has <= _FIGURES))


def _leave_out_other_rows(table: Table, label: int) -> None:
    """Leave out totals, and rows that the header does not name and that hold no flows."""
    columns = table["to"]
    across = {plain(table.headers[i]) for i in columns}
    table.leave_out("totals", (n for n, row in table.rows if is_total(row[label])))
    known = [row for _, row in table.rows if plain(row[label]) in across]
    rated = Cells(table, (row[i] for row in known for i in columns), {}).rated

    def is_note(row: list[str]) -> bool:
        cells = [row[i] for i in columns if not NOTHING.fullmatch(row[i])]
        fitting = sum(_fits(cell, rated) for cell in cells)
        return _is_figure(row[label]) or 2 * fitting <= len(cells)

    notes = [(n, row) for n, row in table.rows if plain(row[label]) not in across and is_note(row)]
    table.leave_out("notes", (n for n, _ in notes))
    if valued := [n for n, row in notes if any(is_number(row[i]) for i in columns)]:
        table.doubt("no column has this name, so the numbers are not read as flows", valued)


def _put_names_for_codes(table: Table, label: int) -> dict[str, str]:
    """Where the header has codes and each row has a name too, replace the codes by the names.

    Returns the codes by name.
    """
    header = table.headers
    across = set(map(plain, header[label + 1 :])) - {""}
    own = [row for _, row in table.rows if plain(row[label]) in across]
    down = set(map(plain, table.cells(label))) - {""}
    for index in (label + 1, label - 1):
        if not 0 <= index < len(header) or plain(header[index]) in down:
            continue
        names = {plain(row[label]): row[index] for row in own}
        worded = all(
            re.search(r"[^\W\d]{2}", x) and not NOTHING.fullmatch(x) for x in names.values()
        )
        is_remark = _is_figure(header[index]) and not is_row_number(header[index])
        if own and worded and not is_remark and len(set(map(plain, names.values()))) == len(own):
            header[index] = ""
            header[:] = [names.get(plain(cell), cell) for cell in header]
            renamed = [Row(number, list(row)) for number, row in table.rows]
            for _, row in renamed:
                row[label] = names.get(plain(row[label]), row[label] or row[index])
            table.rows, table.roles["name"] = renamed, [index]
            return {row[index]: row[label] for row in own}
    return {}


def _leave_out_sums(table: Table, label: int, weights: Mapping[str, float]) -> None:
    """Leave out a last row or column that sums the others, unless it names a machine."""
    columns, body = table["to"], table.rows
    cells = Cells(table, (row[i] for _, row in body for i in columns), weights)
    if cells.rated or min(len(body), len(columns)) < 3:
        return
    values = np.zeros((len(body), len(columns)))
    for r, c in np.ndindex(values.shape):
        with suppress(InputError):  # a faulty cell is named when the flows are read
            values[r, c] = cells.parse(body[r].cells[columns[c]]) or 0
    down = [plain(row[label]) for _, row in body]
    across = [plain(table.headers[i]) for i in columns]

    def sums(lines: np.ndarray) -> bool:  # the corner may be blank
        several = lines[:-1, :-1].any(1).sum() > 1
        return bool(several and np.allclose(lines[:-1, :-1].sum(0), lines[-1, :-1]))

    last_row = down[-1] not in across[:-1] and sums(values)
    last_column = across[-1] not in down[:-1] and sums(values.T)
    if down[-1] == across[-1] and not (last_row and last_column):
        return
    if last_row:
        table.doubt("it sums the others, and is taken for a total", [body[-1].number])
        table.leave_out("totals", [body[-1].number])
    if last_column:
        table.doubt(f"the column {table.name(columns.pop())} is taken for a total")
