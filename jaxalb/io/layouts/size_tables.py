"""Which tables of a file hold a chart's sizes: one of machines, and any of the building."""

from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charts import Chart
from jaxalb.io.layouts.headers import SIZE_ROLES, plain
from jaxalb.io.layouts.options import Options
from jaxalb.io.layouts.parts import Part
from jaxalb.io.layouts.size_columns import (
    choose_size_columns,
    doubt_likely_columns,
    find_sizes,
    guess_sizes,
)
from jaxalb.io.layouts.sizes import Sizes, read_sizes
from jaxalb.io.tables.asking import which_table
from jaxalb.io.tables.finding import best
from jaxalb.io.tables.table import Table
from jaxalb.io.tables.wishes import Wished

_OF_A_BUILDING = ("obstacle", "aisle", "floor", "point", "door")


def find_size_tables(
    parts: Sequence[Part], chart: Chart, options: Options, wished: Wished
) -> list[Sizes]:
    """The tables of sizes, read: that of the machines first, then those of the building."""
    names = {plain(name) for name in (*chart.names, *chart.codes.values())}
    listings, buildings = [], []
    for grid, rows, _ in parts:
        own = find_sizes(grid, rows, Wished())
        if own and _is_building(own):
            buildings.append(own)
        elif table := find_sizes(grid, rows, wished):
            listings.append(table)

    def merit(table: Table) -> tuple[bool, bool]:
        cells = (plain(cell) for row in table.rows for cell in row.cells if not cell.isdigit())
        return table.grid.title in wished.sheets, not names.isdisjoint(cells)

    listings = best(listings, merit)
    if len(listings) > 1:
        raise which_table("the sizes", listings)
    if not listings:
        _ask_for_headers(parts, buildings, chart, options, wished)
    floors = [table for table in buildings if "floor" in _kinds(table)]
    chosen = best(floors, lambda table: table.grid.title in wished.sheets)
    if len(chosen) > 1:
        raise which_table("the building", chosen)
    buildings = [table for table in buildings if table in chosen or table not in floors]
    for table in listings + buildings:
        choose_size_columns(table, wished, names)
        doubt_likely_columns(table)
    return [read_sizes(table) for table in listings + buildings]


def _kinds(table: Table) -> set[str]:
    return {cell.casefold() for i in table["kind"] for cell in table.cells(i)}


def _is_building(table: Table) -> bool:
    """Whether it lists the floor, obstacles or points, and no machine."""
    numbered = [row for _, row in table.rows if any(map(str.isdigit, "".join(row[1:])))]
    kinds = [row[i].casefold() for row in numbered for i in table["kind"]]
    return bool(kinds) and all(kind in _OF_A_BUILDING for kind in kinds)


def _ask_for_headers(
    parts: Sequence[Part], buildings: list[Table], chart: Chart, options: Options, wished: Wished
) -> None:
    """Raise or warn when no header of sizes is known, though sizes are expected or likely there."""
    names = set(map(plain, chart.names))
    rest = [part for part in parts if not any(map(part.holds, buildings))]
    asked = [(part, x) for part in rest if (x := guess_sizes(part.grid, part.rows, names))]
    is_expected = options.sizes or any(part.grid.title in wished.sheets for part, _ in asked)
    if asked and is_expected and not wished.columns.keys() & {"length", "width", "area"}:
        raise asked[0][1]
    if (options.sizes and not buildings) or wished.columns.keys() & set(SIZE_ROLES):
        raise InputError(
            f"{options.sizes or options.source}: no table of sizes was found; one has the columns "
            "name, length and width, as in Saw,4,2, or name and area"
        )
    for part, _ in asked:
        cause = (
            f"{part.name} lists the machines, but no header there says length and width, or area"
        )
        chart.table.doubt(f"{cause}; --columns can name them")
