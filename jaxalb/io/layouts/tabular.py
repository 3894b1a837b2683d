"""A floor that is written as tables: a plant's workbook, or flows with their sizes."""

from collections.abc import Sequence
from functools import partial

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charted import charted_fields
from jaxalb.io.layouts.options import Options
from jaxalb.io.layouts.parts import Part, find_flows, floor_grids, parts_of, with_sheets_found
from jaxalb.io.layouts.settings import holds_settings
from jaxalb.io.layouts.size_columns import find_sizes
from jaxalb.io.layouts.sizes import Record
from jaxalb.io.layouts.workbook import find_plant, plant_fields
from jaxalb.io.layouts.written import PLAN_AS_TODAY, holds_only_results, without_results
from jaxalb.io.tables.asking import read_tables
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.finding import HEADER_ROWS
from jaxalb.io.tables.table import Table
from jaxalb.io.tables.wishes import Wished, places_of

_MOST_HEADERS_SHOWN = 12


class NoFlows(InputError):
    """No table of the file holds flows."""


def tabular_fields(path: FilePath, options: Options, wished: Wished) -> tuple[str, Record]:
    """Read a file of tables. Returns the format, and the arguments of its class."""
    grids = floor_grids(path, wished)
    size_grids = floor_grids(options.sizes, wished) if options.sizes else []
    wished = with_sheets_found(wished, grids + size_grids, options.source)
    parts, size_parts = parts_of(grids), parts_of(size_grids)
    _refuse_unknown_headers([*parts, *size_parts], options, wished)
    return read_tables(partial(_read, parts, size_parts, options), wished, _totals)


def _totals(read: tuple[str, Record]) -> str:
    _, fields = read
    return f"{len(fields['machines'])} machines"


def _read(
    parts: Sequence[Part],
    size_parts: Sequence[Part],
    options: Options,
    wished: Wished,
    used: list[Table],
) -> tuple[str, Record]:
    """Read the tables as a plant's workbook if they are one, and otherwise as flows with sizes."""
    if holds_only_results(parts) and not (wished.sheets or wished.columns):
        cause = "this saved plan lists only places, and no sizes or flows"
        raise InputError(f"{options.source}: {cause}; use its result file, or the original")
    all_parts, parts = parts, without_results(parts)
    if not options.sizes and (plant := find_plant(parts, wished)):
        if options.weights is not None:
            raise InputError(f"{options.source}: --weights is for a chart, and this is none")
        read = "plant", plant_fields(plant, options, wished, used)
    elif found := find_flows([x for x in parts if not holds_settings(x)], wished):
        read = charted_fields(found, parts, size_parts, options, wished, used)
    else:
        raise _no_flows(parts, options)
    if len(parts) < len(all_parts) and any(part.grid.title == "Machines" for part in parts):
        used[0].remarks.append(PLAN_AS_TODAY)
    unused = [part for part in (*all_parts, *size_parts) if not any(map(part.holds, used))]
    used[0].unused_parts += [part.name for part in unused]
    _refuse_idle_wishes(options, wished, used)
    return read


def _no_flows(parts: Sequence[Part], options: Options) -> NoFlows:
    """The error for a file in which no table holds flows."""
    if tables := [x for part in parts if (x := find_sizes(part.grid, part.rows, Wished()))]:
        what = "sizes" if tables[0]["length"] or tables[0]["footprint"] else "areas"
        return NoFlows(
            f"{options.source}: no chart was found, only a list of {what} with no flows; it "
            "belongs after --sizes, beside a file with the columns from, to and quantity"
        )
    return NoFlows(
        f"{options.source}: no chart was found; a chart has a row and a column of the same names, "
        "or the columns from,to,quantity with rows such as Saw,Mill,30, or product,route,quantity"
        f"{_headers(parts)}. jaxalb template floor writes one to start from"
    )


def _headers(parts: Sequence[Part]) -> str:
    """The words of each table's first wide row, for a message."""
    rows = (next((x for x in part.rows if sum(map(bool, x.cells)) > 1), None) for part in parts)
    cells = [cell[:30] for row in rows if row for cell in row.cells if any(map(str.isalpha, cell))]
    shown = ", ".join(map(repr, list(dict.fromkeys(cells))[:_MOST_HEADERS_SHOWN]))
    return f"; the headers here are {shown}" if shown else ""


def _refuse_unknown_headers(parts: Sequence[Part], options: Options, wished: Wished) -> None:
    """Raise `InputError` if --columns names a header that no table has."""
    rows = [row.cells for part in parts for row in part.rows[:HEADER_ROWS]]
    for role, names in wished.columns.items():
        for name in names:
            alone = Wished({role: [name]})
            if not any(alone.granted(cells, [role]) is not None for cells in rows):
                raise InputError(f"{options.source}: there is no column {name!r}{_headers(parts)}")


def _refuse_idle_wishes(options: Options, wished: Wished, used: Sequence[Table]) -> None:
    """Raise `InputError` if --sheet or --columns names something that was not used."""
    for sheet in wished.sheets:
        if not any(table.grid.title == sheet for table in used):
            raise InputError(f"{options.source}: --sheet {sheet}: it holds nothing that is used")
    for role, names in wished.columns.items():
        headers = [[table.headers[i] for i in table[role]] for table in used]
        name = names[0] if names else ""
        numbered = name.lstrip("#").isdigit() or "+" in name
        if name and not any(own and (numbered or places_of(name, own)) for own in headers):
            raise InputError(
                f"{options.source}: --columns {role}={name}: no table here has a use for it"
            )
