"""Flows from routings: where each part goes, step by step, and how many loads of it there are.

A route stands in one cell, in a column for each step, in a row for each operation, or as the
numbers of its steps under the names of the machines.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.layouts import headers
from jaxalb.io.layouts.charts import Chart, Flow, leave_out_totals
from jaxalb.io.layouts.headers import ROUTING_ROLES, plain
from jaxalb.io.layouts.volumes import Volumes
from jaxalb.io.tables.asking import only_column, which_column
from jaxalb.io.tables.cells import parse_number
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.table import NOTHING, Table, is_number
from jaxalb.io.tables.wishes import Wished

_ARROWS = r"[-=]*>|[→⇒➔]"
# What separates the steps of a route, the least ambiguous first: names may hold hyphens and spaces.
PLAIN_SEPARATORS = (_ARROWS, r"[,;\n]", r" [-–—] ")
_HYPHEN = "[-–—]"
_LETTERS = ""  # as in ABDC, where each letter is a machine
_SEPARATORS = (*PLAIN_SEPARATORS, _HYPHEN, "[/|]", " ")


class Step(NamedTuple):
    machine: str
    row: int


class Route(NamedTuple):
    part: str
    steps: list[Step]
    rows: list[Row]


def find_routings(grid: Grid, rows: Sequence[Row], wished: Wished) -> Table | None:
    """The table of routings whose header is known or was named by the user, if there is one."""
    for index, (_, cells) in enumerate(rows[: min(HEADER_ROWS, len(rows) - 1)]):
        granted = wished.granted(cells, ROUTING_ROLES[:-1])
        parts = [i for i, text in enumerate(cells) if headers.is_part(text)]
        counted = any(headers.quantity_rank(text) > 1 for text in cells)
        if granted is None or not (parts or counted or granted) or sum(map(bool, cells)) < 2:
            continue
        table = Table.under(grid, rows, index)
        table.roles = {"part": parts} | granted
        leave_out_totals(table)
        if table["route"] or table["work centre"] or _find_steps(table):
            return table
    return None


def guess_routings(grid: Grid, rows: Sequence[Row]) -> Table | None:
    """Routings under unknown headers: one column of recurring names joined by arrows or hyphens."""
    wide = (i for i, row in enumerate(rows[:HEADER_ROWS]) if sum(map(bool, row.cells)) > 1)
    if (index := next(wide, None)) is None:
        return None
    headed = not any(map(is_number, rows[index].cells))
    table = Table.under(grid, rows, index) if headed else Table.headless(grid, rows, index)
    leave_out_totals(table)

    def holds_routes(cells: list[str]) -> bool:
        separator = _separator(cells)
        if separator not in (_ARROWS, _HYPHEN) or len(cells) < 2:
            return False
        routes = [split_route(cell, str(separator)) for cell in cells]
        worded = not any(step.isdigit() for route in routes for step in route)
        return worded and max(map(len, routes)) > 2 and _holds_routes(cells, is_headed=True)

    columns = [i for i in table.free() if holds_routes(table.sample(i))]
    if len(columns) != 1:
        return None
    table.roles["route"] = columns
    table.doubt(f"the column {table.name(columns[0])} is taken for routes")
    return table


def _find_steps(table: Table) -> bool:
    """Find the columns that hold the steps and record their role. Returns whether there are any."""
    filled = [i for i in table.free() if table.sample(i)]

    def headed(test: Callable[[str], bool]) -> list[int]:
        return [i for i in filled if test(table.headers[i])]

    def holds_routes(column: int) -> bool:
        return _holds_routes(table.sample(column), headers.is_surely_route(table.headers[column]))

    parts = table.cells(table["part"][0]) if table["part"] else []
    repeats = len(set(parts) - {""}) < len(parts)
    centres = headed(headers.is_work_centre)
    numbered = any(map(table.holds_numbers, headed(headers.is_operation_number)))
    steps = headed(headers.is_numbered_step)
    found = {
        "work centre": centres if repeats and numbered else [],
        "route": [i for i in headed(headers.is_route) if holds_routes(i)],
        "steps": steps if len(steps) > 1 else [],
        "machines": _sequenced_columns(table, filled) if parts else [],
    }
    role = next((role for role, columns in found.items() if columns), "")
    if role:
        table.roles[role] = found[role]
    elif repeats and centres:
        table.roles["work centre"] = centres
    return bool(role or table["work centre"])


def _separator(cells: Sequence[str]) -> str | None:
    """The pattern that separates the steps in these cells, or None if nothing does."""
    if all(re.fullmatch("[A-Z]{2,}", cell) for cell in cells):
        return _LETTERS
    return next((x for x in _SEPARATORS if any(re.search(x, cell) for cell in cells)), None)


def _holds_routes(cells: Sequence[str], is_headed: bool) -> bool:
    """Whether most cells have several steps and, unless arrows separate them, the steps recur."""
    separator = _separator(cells)
    if separator is None or (separator in (" ", _LETTERS) and not is_headed):
        return False
    routes = [split_route(cell, separator) for cell in cells]
    counts = Counter(step for route in routes for step in route)
    recurring = sum(count for count in counts.values() if count > 1)
    is_plain = separator == _ARROWS or (len(cells) < 3 and separator not in (" ", _LETTERS))
    several = 2 * sum(len(route) > 1 for route in routes) >= len(routes)
    return several and (is_plain or 3 * recurring >= counts.total())


def split_route(cell: str, separator: str) -> list[str]:
    return [step.strip() for step in re.split(separator, cell) if step.strip()]


def _sequenced_columns(table: Table, filled: Sequence[int]) -> list[int]:
    """The machines of a table in which each part's row numbers them 1, 2, 3 and so on."""
    named = [i for i in filled if table.headers[i] and not headers.quantity_rank(table.headers[i])]
    columns = [i for i in named if table.holds_numbers(i)]
    columns = [i for i in columns if not headers.is_no_quantity(table.headers[i])]
    for row in table.rows:
        numbers = [row.cells[i] for i in columns if row.cells[i].strip("0-")]
        if len(numbers) < 2 or set(numbers) != {str(n + 1) for n in range(len(numbers))}:
            return []
    return columns


def read_routings(table: Table, wished: Wished, volumes: Volumes, known: Collection[str]) -> Chart:
    """The flows between consecutive steps of each route, each with its part's loads.

    `known` holds the names that have a size, in plain form.
    """
    aliases = _choose_part(table)
    if table["work centre"]:
        table.form = "routings, with a row for each operation"
        routes = _by_operation(table, wished, known)
    else:
        table.form = "routings, with a row for each part"
        routes = _by_part(table, known)
    loads = volumes.loads(table, [(route.part, route.rows) for route in routes], aliases)
    names: dict[str, int] = {}
    flows = []
    for route, quantities in zip(routes, loads, strict=True):
        for step in route.steps:
            names.setdefault(step.machine, step.row)
        for start, end in itertools.pairwise(route.steps):
            if plain(start.machine) != plain(end.machine):
                flows.append(Flow(start.machine, end.machine, quantities, end.row))
    return Chart(table, names, [flow for flow in flows if any(flow.quantities)])


def _choose_part(table: Table) -> list[int]:
    """Settle on one column of parts. Returns all that name parts, such as a number and a name."""
    columns = [i for i in table["part"] if table.sample(i)]
    table.roles["part"] = best(columns, lambda i: len(set(table.cells(i))))[:1]
    return columns


def _by_part(table: Table, known: Collection[str]) -> list[Route]:
    """The routes of a table that has a row for each part."""
    if table["route"]:
        table.roles["route"] = only_column(table, "route", table["route"])
    columns = table["route"] or table["steps"] or table["machines"]
    separator = _separator(table.sample(columns[0]))

    def machines(row: list[str]) -> list[str]:
        filled = [i for i in columns if not NOTHING.fullmatch(row[i])]
        if table["machines"]:
            visited = sorted((i for i in filled if row[i] != "0"), key=lambda i: int(row[i]))
            return [table.headers[i] for i in visited]
        if table["steps"]:
            return [row[i] for i in filled]
        return [step for i in filled for step in _steps(row[i], separator, known)]

    routes = []
    for row in list(table.rows):
        part = "".join(row.cells[i] for i in table["part"])
        if steps := [Step(machine, row.number) for machine in machines(row.cells)]:
            routes.append(Route(part, steps, [row]))
        elif sum(map(bool, row.cells)) > 1:
            table.faults.append(f"{table.place(row.number)}: the route is missing")
        else:
            table.leave_out("notes", [row.number])
    counts = Counter(route.part for route in routes if route.part)
    if again := [route.rows[0].number for route in routes if counts[route.part] > 1]:
        table.doubt("a part has several routes, and each counts with its whole quantity", again)
    numbers = {step.machine.isdigit() for route in routes for step in route.steps}
    if table["route"] and separator in (_HYPHEN, " ") and len(numbers) > 1 and not known:
        table.doubt("some steps are numbers; if they belong to names, part the steps with >")
    return routes


def _steps(cell: str, separator: str | None, known: Collection[str]) -> list[str]:
    """The machines in a route's cell. Pieces that make a known name, like CNC-1, stay joined."""
    if separator is None or plain(cell) in known:
        return [cell]
    pieces = split_route(cell, separator)
    glue = {_HYPHEN: "-", " ": " "}.get(separator)
    steps = []
    while pieces:
        sizes = range(min(len(pieces), 4), 1, -1) if glue else ()
        size = next((n for n in sizes if plain(str(glue).join(pieces[:n])) in known), 1)
        steps.append((glue or "").join(pieces[:size]))
        pieces = pieces[size:]
    return steps


def _by_operation(table: Table, wished: Wished, known: Collection[str]) -> list[Route]:
    """The routes of a table that has a row for each operation."""
    if not table["part"]:
        raise InputError(f"{table.place()}: no column names the part; head it 'part'")
    centres = best(table["work centre"], lambda i: sum(plain(x) in known for x in table.sample(i)))
    if len({_pattern(table.cells(i)) for i in centres}) > 1:
        raise which_column(table, "work centre", centres)
    table.roles["work centre"] = centres[:1]
    (part,), centre = table["part"], centres[0]
    rows_of: dict[str, list[Row]] = {}
    name, idle = "", []
    for row in table.rows:
        name = row.cells[part] or name  # a part may be named in its first row alone
        if NOTHING.fullmatch(row.cells[centre]):
            idle.append(row)
        elif name:
            rows_of.setdefault(name, []).append(row)
        else:
            table.faults.append(f"{table.place(row.number)}: the part is missing")
    table.leave_out("rows with no work centre", (row.number for row in idle))
    if skipped := [row.number for row in idle if any(map(is_number, row.cells))]:
        table.doubt("it has no work centre, so the part goes straight on to the next", skipped)
    _put_in_order(table, wished, rows_of)
    return [
        Route(name, [Step(row.cells[centre], row.number) for row in rows], rows)
        for name, rows in rows_of.items()
    ]


def _pattern(cells: Sequence[str]) -> tuple[int, ...]:
    """Which cells are equal to which. A column of codes and one of their names give the same."""
    first: dict[str, int] = {}
    return tuple(first.setdefault(cell, len(first)) for cell in cells)


def _put_in_order(table: Table, wished: Wished, rows_of: dict[str, list[Row]]) -> None:
    """Sort each part's rows by their operation numbers."""

    def number(row: Row, column: int) -> float | None:
        cell = re.sub(r"(?i)^op\.? ?-?", "", row.cells[column])
        return parse_number(cell, ".") if is_number(cell) else None

    def in_order(column: int) -> list[list[Row]]:
        return [sorted(x, key=lambda row: number(row, column) or 0) for x in rows_of.values()]

    if "operation" not in wished.columns:
        headed = [i for i in table.free() if headers.is_operation_number(table.headers[i])]
        columns = [i for i in headed if any(number(row, i) is not None for row in table.rows)]
        if any(in_order(i) != in_order(columns[0]) for i in columns):
            raise which_column(table, "operation", columns)
        table.roles["operation"] = columns[:1]
        if not columns:
            table.doubt("no column numbers the operations, so they are taken in the rows' order")
    for column in table["operation"]:
        for name, rows in zip(rows_of, in_order(column), strict=True):
            rows_of[name], seen = rows, set()
            for row in rows:
                if (value := number(row, column)) is None or value in seen:
                    cause = "is not a number" if value is None else f"of {name!r} is listed twice"
                    cell = row.cells[column]
                    table.faults.append(f"{table.place(row.number)}: operation {cell!r} {cause}")
                seen.add(value)
