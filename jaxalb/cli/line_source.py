"""A line's files and flags as the planner's tables and settings."""

from collections.abc import Sequence
from contextlib import suppress

from msgspec import structs

from jaxalb.cli import line_problem
from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.io.lines.examples import MADE_UP, example_path
from jaxalb.io.lines.telling import Seen
from jaxalb.io.tables.files import read_bytes
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note, unspoken, warn
from jaxalb.io.tables.workbook import is_workbook, parse_workbook
from jaxalb.lines.instance.tasks import Tasks
from jaxalb.planner.inputs import AsRead, Inputs, Source
from jaxalb.planner.line_tables.reading import line_inputs, stored_inputs
from jaxalb.planner.line_tables.roles import ORDERS, STAFF
from jaxalb.planner.line_tables.workbooks import has_orders, order_table, staff_sheet
from jaxalb.planner.tables.cells import number_text, with_settings, with_table
from jaxalb.run.result import Result


def sheets_of(files: Sequence[str] | None) -> list[Grid]:
    """The sheets of the first file; none if it is no workbook."""
    with suppress(InputError), unspoken():
        if files and is_workbook(data := read_bytes(files[0])):
            return list(parse_workbook(data, files[0], []))
    return []


def read_line(
    source: Source,
    flags: LineFlags,
    stored: Result | None,
    seen: Sequence[Seen],
    sheets: Sequence[Grid],
    orders: str | None = None,
) -> Inputs:
    """`seen` fills with the task tables as they are read. `orders` is a file of its own."""
    if flags.example in MADE_UP:
        note(source.name, "a made-up line, with no real plant behind it")
    if stored:
        inputs = stored_inputs(source, stored.problem, _files_beside_result(flags))
    else:
        kind, tables, keywords = line_problem.arguments(flags)
        inputs = line_inputs(source, kind, tables, keywords, _seen_of(tables, seen))
        inputs = _with_typed_times(inputs, flags)
        if STAFF not in inputs.tables and kind in ("straight", "u"):
            with unspoken():
                found = AsRead(staff_sheet=staff_sheet(sheets, tables[0]))
            inputs = structs.replace(inputs, source=structs.replace(source, as_read=found))
    if orders:
        return with_table(inputs, ORDERS, order_table(orders, inputs))
    return inputs if stored else _with_own_orders(inputs, flags, sheets)


def _files_beside_result(flags: LineFlags) -> dict[str, str]:
    if flags.precedence or flags.setups or flags.station_list:
        raise InputError("no such file can be added to a result: paste its cells into the table")
    return {"staff": flags.staff} if flags.staff else {}


def _seen_of(tables: Sequence[Tasks], seen: Sequence[Seen]) -> list[Seen | None]:
    """Each table's reading. A format without a header has none."""
    if len(seen) == len(tables):
        return list(seen)
    by_source = {one.grid.source: one for one in seen}
    return [by_source.get(table.source) for table in tables]


def _with_typed_times(inputs: Inputs, flags: LineFlags) -> Inputs:
    if flags.cycle_time is None and flags.demand is None:
        return inputs
    return with_settings(
        inputs,
        cycle_time=flags.cycle_time or "",
        demand=number_text(flags.demand),
        available_time=flags.available_time or "",
    )


def _with_own_orders(inputs: Inputs, flags: LineFlags, sheets: Sequence[Grid]) -> Inputs:
    path = flags.files[0] if flags.files else str(example_path(flags.example or ""))
    if not has_orders(sheets if flags.files else sheets_of([path])):
        return inputs
    try:
        return with_table(inputs, ORDERS, order_table(path, inputs))
    except InputError as error:
        warn(inputs.source.name, f"the orders are left out: {error}")
        return inputs
