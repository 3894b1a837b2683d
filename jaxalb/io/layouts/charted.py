"""Flows and sizes, from one workbook or two files, as the arguments of a problem."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.aisles import aisle_fields, doubt_far_fixtures
from jaxalb.io.layouts.bare_squares import read_bare_square
from jaxalb.io.layouts.charts import Chart
from jaxalb.io.layouts.defaults import equal_squares, roomy_floor
from jaxalb.io.layouts.flow_lists import read_list
from jaxalb.io.layouts.from_to import read_square
from jaxalb.io.layouts.headers import plain
from jaxalb.io.layouts.mending import refuse_or_keep_faults, stand_ins
from jaxalb.io.layouts.options import Options, read_weights
from jaxalb.io.layouts.parts import Flows, Part, choose_flows, is_distances, known_names
from jaxalb.io.layouts.routings import read_routings
from jaxalb.io.layouts.settings import floor_settings
from jaxalb.io.layouts.sites import fixed_machines, site_fields
from jaxalb.io.layouts.size_tables import find_size_tables
from jaxalb.io.layouts.sizes import Record, Sizes, Things, move_costs, settle_units
from jaxalb.io.layouts.volumes import Volumes
from jaxalb.io.tables.table import Table, refuse_faults
from jaxalb.io.tables.wishes import Wished
from jaxalb.layout.instance.fields import MOST_MACHINES
from jaxalb.layout.instance.site import default_arrangement, site_faults


def charted_fields(
    found: Sequence[Flows],
    parts: Sequence[Part],
    size_parts: Sequence[Part],
    options: Options,
    wished: Wished,
    used: list[Table],
) -> tuple[str, Record]:
    """The format, "plant" or "sites", and the arguments of its class.

    `found` are the tables that may hold the flows, `parts` all tables of the file, and `size_parts`
    those of `--sizes`. Each table that is read is appended to `used`.
    """
    flows = choose_flows(found, wished)
    others = [part for part in parts if not any(part.holds(x.table) for x in found)]
    chart = _read_chart(flows, [*others, *size_parts], options, wished, used)
    rivals = [x for x in found if x is not flows]
    others = [part for part in others if not any(map(part.holds, used))]
    size_parts = [part for part in size_parts if not any(map(part.holds, used))]
    settings = floor_settings(others, used)
    others = [part for part in others if not any(map(part.holds, used))]
    tables = find_size_tables(size_parts if options.sizes else others, chart, options, wished)
    used += [sizes.table for sizes in tables]
    for table in used:
        table.refuse_uncalculated()
    is_floor = tables or settings or options.floor or options.arrange or options.vehicle_width
    sites = None if is_floor else _on_sites(chart, rivals, others, options, wished, used)
    spare = [x.table for x in rivals if x.table not in used]
    if chart.table.grid.title in wished.sheets:
        spare = [table for table in spare if table.grid is chart.table.grid]
    if spare:
        where = " and ".join(table.place() for table in spare)
        chart.table.doubt(f"these are taken for the flows, and nothing is read at {where}")
    if sites:
        refuse_faults(used)
        return "sites", sites
    return "plant", _plant(chart, tables, settings, options, used)


def _read_chart(
    flows: Flows, others: Sequence[Part], options: Options, wished: Wished, used: list[Table]
) -> Chart:
    """Read a table of flows in whichever form it has. `others` may hold volumes and sizes."""
    table = flows.table
    used.append(table)
    weights = read_weights(options.weights)
    if flows.form == "routings":
        volumes = Volumes([(part.grid, part.rows) for part in others], wished)
        chart = read_routings(table, wished, volumes, known_names(others))
        if volumes.used:
            used.append(volumes.used)
    elif flows.form == "list":
        chart = read_list(table, wished, weights)
    elif flows.form == "square":
        chart = read_square(table, weights)
    else:
        chart = read_bare_square(table, weights)
    if options.weights is not None and not chart.rated:
        cause = "--weights is for a relationship chart, and this holds quantities"
        raise InputError(f"{table.grid.source}: {cause}")
    if (count := len(set(map(plain, chart.names)))) > 2 * MOST_MACHINES:  # points are names too
        raise InputError(f"{table.place()}: {count:,} machines, and the limit is {MOST_MACHINES}")
    _doubt_near_names(chart)
    return chart


def _doubt_near_names(chart: Chart) -> None:
    """Warn of two names that differ only in accents or punctuation: they are likely one machine."""
    first: dict[str, str] = {}
    for name, row in chart.names.items():
        letters = re.sub(r"(?<!\d)\W|\W(?!\d)", "", unicodedata.normalize("NFKD", plain(name)))
        other = first.setdefault(letters or name, name)
        if plain(other) != plain(name):
            chart.table.doubt(f"{other!r} and {name!r} are read as two machines", [row])


def _on_sites(
    chart: Chart,
    rivals: Sequence[Flows],
    others: Sequence[Part],
    options: Options,
    wished: Wished,
    used: list[Table],
) -> Record | None:
    """The fields of fixed sites, if one other table holds the distances between them."""
    found = [x for x in rivals if is_distances(x)]
    found = [x for x in found if x.table.grid.title in wished.sheets] or found
    if len(found) != 1 or not chart.flows:
        return None
    distances = _read_chart(found[0], [], replace(options, weights=None), wished, [])
    if chart.rated or distances.rated:
        return None
    distances.table.form = "the distances between fixed sites"
    used.append(distances.table)
    fields = site_fields(chart, distances)
    return fields | fixed_machines(others, fields, wished, used)


def _plant(
    chart: Chart, tables: Sequence[Sizes], settings: Record, options: Options, used: list[Table]
) -> Record:
    """The arguments of `Plant`, from the flows, the tables of sizes and the floor's settings.

    The floor's size comes from the options, or else the sheet Floor, or else a row of the kind
    floor. Without any of them it is chosen to hold the machines.
    """
    from_settings = {x: settings.pop(x) for x in ("length", "width", "gap") if x in settings}
    settle_units(tables, from_settings | options.floor)
    drawn = {key: value for sizes in tables for key, value in sizes.floor.items()}
    floor = {"gap": 0} | drawn | from_settings | options.floor
    if any(floor[key] != value for key, value in drawn.items()):
        size = f"{floor['length']:g} by {floor['width']:g}"
        chart.table.doubt(f"the floor is {size}, and the row of the kind floor is not used")
    vehicle = options.vehicle_width or settings.get("vehicle_width")
    if vehicle and not any(sizes.things.machines or sizes.table.faults for sizes in tables):
        needs = "each machine's length and width, on another sheet or in --sizes"
        raise InputError(f"{options.source}: --vehicle-width needs {needs}")
    things, faults = _things(chart, tables, floor)
    things.machines.extend(stand_ins(_unplaced(chart, things), things.machines))
    arrange = options.arrange or default_arrangement(*things, chart.flows)
    aisles = aisle_fields(tables, arrange, vehicle)
    if "length" not in floor and things.machines:
        floor |= roomy_floor(things, floor["gap"], arrange, aisles)
        size = f"{floor['length']:g} by {floor['width']:g}"
        chart.table.remarks.append(f"no floor was given, so it is {size} (--floor)")
    if arrange != "rows" and "width" in floor:
        doubt_far_fixtures(tables, floor)
        sized = things.machines if arrange == "free" else [_as_area(x) for x in things.machines]
        faults += site_faults(floor, sized, *things[1:], aisles.get("aisles", ()))
    refuse_or_keep_faults(used, faults)
    if not chart.flows:
        raise InputError(f"{chart.table.grid.source}: the chart holds no flow")
    ids = {plain(x["id"]): x["id"] for x in things.machines + things.points}
    if blocked := [name for name in chart.names if plain(name) not in ids]:
        place = chart.table.place(chart.names[blocked[0]])
        raise InputError(f"{place}: {blocked[0]!r} is an obstacle, and has no flows")
    flows = [
        {"from": ids[plain(x.source)], "to": ids[plain(x.target)], "quantity": x.quantities}
        for x in chart.flows
    ]
    settings["move_cost"] = move_costs(tables, things.machines, settings.get("move_cost", 0))
    for sizes in (x for x in tables if x.move_costs):
        if not options.relayout and not any("current_x" in x for x in things.machines):
            sizes.table.remarks.append("move costs count only with today's places, or --relayout")
    plant = {"floor": floor, "flows": flows, "arrange": arrange, **things._asdict()}
    return plant | settings | aisles


def _things(chart: Chart, tables: Sequence[Sizes], floor: Record) -> tuple[Things, list[str]]:
    """What stands on the floor, and a fault for each name of the flows that has no size."""
    things = Things([], [], [])
    for sizes in tables:
        for kind, own in zip(things, sizes.things, strict=True):
            kind += own
    known = {name for sizes in tables for name in sizes.names}
    if not things.machines and not any(sizes.table.faults for sizes in tables):
        if unsized := {x: row for x, row in chart.names.items() if plain(x) not in known}:
            things.machines.extend(equal_squares(replace(chart, names=unsized), floor).machines)
        return things, []
    if known.isdisjoint(map(plain, chart.codes)):
        chart.rename(chart.codes)
    if known.isdisjoint(map(plain, chart.names)):
        if chart.nameless and len(things.machines) == len(chart.names):
            chart.rename(dict(zip(chart.names, (x["id"] for x in things.machines), strict=True)))
            chart.table.doubt("its rows have no names, and are taken in the order of the sizes")
        else:
            theirs = tables[0].table
            example = f"{next(iter(chart.names))!r} is not in {theirs.names(theirs['name'])}"
            return things, [f"{theirs.place()}: no name of the flows has a size here; {example}"]
    first = {plain(name): name for name in reversed(chart.names)}
    lacking = [
        name for name in chart.names if plain(name) not in known and first[plain(name)] == name
    ]
    return things, [f"{chart.table.place(chart.names[x])}: {x!r} has no size" for x in lacking]


def _unplaced(chart: Chart, things: Things) -> list[str]:
    """The names of the flows that nothing on the floor has, each in its first spelling."""
    known = {plain(thing.get("id", "")) for kind in things for thing in kind}
    first = {plain(name): name for name in reversed(chart.names)}
    return [name for key, name in first.items() if key not in known]


def _as_area(machine: Record) -> Record:
    """The machine as a department: with its area in place of its length and width."""
    area = machine.get("area") or machine["length"] * machine["width"]
    return {key: x for key, x in machine.items() if key not in ("length", "width")} | {"area": area}
