"""A chart and its sizes, from one workbook or two files, as the arguments of a plant."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number
from jaxalb.io.layouts.charts import WEIGHTS, Chart, filled_rows, plain, read_chart
from jaxalb.io.layouts.sizes import Record, Things, read_sizes, sizes_header
from jaxalb.io.layouts.workbook import floor_settings
from jaxalb.io.tables.cells import parse_number
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.grids import (
    SEPARATORS,
    Grid,
    first_rows,
    split_stated,
    split_text,
    unwrap_rows,
)
from jaxalb.io.tables.messages import note
from jaxalb.io.tables.workbook import is_workbook, parse_workbook
from jaxalb.layout.instance.floor import Floor, shallow_order
from jaxalb.layout.instance.site import default_arrangement, least_side, site_faults

_ROOMY = {"blocks": 1.1, "free": 1.4, "rows": 1.4}  # a chosen floor, over what stands on it


def grids_of(path: FilePath) -> list[Grid]:
    data, source = read_bytes(path), str(path)
    if is_workbook(data):
        return parse_workbook(data, source)
    text = unwrap_rows(decode(data, source))

    def merit(separator: str) -> tuple[bool, int]:
        """Spaces also part names. A comma may be a decimal mark, but then not in every row."""
        widths = [len(row) for row in first_rows(text, separator, 60) if row]
        usual = max(widths, key=lambda x: (widths.count(x) * (x > 1), x), default=0)
        return usual > 1 and separator.strip(" ") != "", widths.count(usual) * (usual > 1) + (
            separator != ","
        )

    return [split_stated(text, source) or split_text(text, source, max(SEPARATORS, key=merit))]


def read_weights(given: Any) -> dict[str, float]:
    weights = dict(WEIGHTS)
    parts = (
        [part.partition("=")[::2] for part in given.split(",")] if isinstance(given, str) else given
    )
    for letter, value in dict(parts or {}).items():
        if (key := str(letter).strip().upper()) not in WEIGHTS:
            raise InputError(f"--weights: expected A, E, I, O, U or X, as in A=64, not {letter!r}")
        weights[key] = number(
            f"--weights {key}",
            _number(f"--weights {key}", value) if isinstance(value, str) else value,
        )
    return weights


def _number(flag: str, text: str) -> float:
    try:
        return parse_number(text.strip())
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def read_floor(given: Any) -> Record:
    """`30x20`, a pair, or the fields."""
    if given is None or isinstance(given, Mapping):
        return dict(given or {})
    sides = (
        [_number("--floor", x) for x in re.split("[xX×*]", given)]
        if isinstance(given, str)
        else given
    )
    if np.shape(sides) != (2,):
        raise InputError(f"--floor: expected the length and the width, as in 30x20, not {given!r}")
    return {
        name: number(f"--floor {name}", x, 1e-6)
        for name, x in zip(("length", "width"), sides, strict=True)
    }


def charted_fields(
    grids: list[Grid], sizes: FilePath | None, weights: Any, floor: Record, arrange: str | None
) -> Record | None:
    """None if no grid holds a chart."""
    sizeless = [grid for grid in grids if sizes_header(filled_rows(grid))[0] is None] or grids
    charts = [(found, x) for x in sizeless if (found := read_chart(x, read_weights(weights)))]
    if not charts:
        return None
    if charts[1:]:
        raise InputError(
            f"{' and '.join(grid.source for _, grid in charts)} each hold a chart; keep one"
        )
    ((chart, own),) = charts
    if weights is not None and not chart.rated:
        raise InputError(
            f"{own.source}: --weights is for a relationship chart, and this holds quantities"
        )
    others, faults = [grid for grid in grids if grid is not own], list(chart.faults)
    tables = [
        x for grid in (grids_of(sizes) if sizes else others) if (x := read_sizes(grid, faults))
    ]
    if len(tables) > 1 or (sizes and not tables):
        raise InputError(
            f"{sizes or own.source}: expected one table with names and length and width, or area"
        )
    settings = floor_settings({grid.title: grid.rows for grid in others})
    floor = (
        {"gap": 0}
        | {x: settings.pop(x) for x in ("length", "width", "gap") if x in settings}
        | floor
    )
    things, known = (
        tables[0]
        if tables
        else (_equal_squares(chart, floor, arrange), set(map(plain, chart.names)))
    )
    if known.isdisjoint(map(plain, chart.codes)):
        chart = chart.by_codes()
    unsized = {
        plain(name): f"{place}: {name!r} has no size"
        for name, place in reversed(chart.names.items())
    }
    faults += [fault for name, fault in reversed(unsized.items()) if name not in known]
    arrange = arrange or default_arrangement(*things, chart.flows)
    if "length" not in floor and things.machines:
        floor |= _roomy_floor(things, floor["gap"], arrange)
        note(
            own.source,
            f"no floor was given, so it is {floor['length']:g} by {floor['width']:g} (--floor)",
        )
    if arrange != "rows" and "width" in floor:
        sized = things.machines if arrange == "free" else [_as_area(x) for x in things.machines]
        faults += site_faults(floor, sized, *things[1:])
    if faults or not chart.flows:
        raise InputError("\n".join(faults) or f"{own.source}: the chart holds no flow")
    ids = {plain(x["id"]): x["id"] for x in things.machines + things.points}
    if blocked := [name for name in chart.names if plain(name) not in ids]:
        raise InputError(
            f"{chart.names[blocked[0]]}: {blocked[0]!r} is an obstacle, and has no flows"
        )
    flows = [{"from": ids[plain(a)], "to": ids[plain(b)], "quantity": x} for a, b, x in chart.flows]
    return {"floor": floor, "flows": flows, "arrange": arrange, **things._asdict(), **settings}


def _as_area(machine: Record) -> Record:
    area = machine.get("area") or machine["length"] * machine["width"]
    return {key: x for key, x in machine.items() if key not in ("length", "width")} | {"area": area}


def _equal_squares(chart: Chart, floor: Record, arrange: str | None) -> Things:
    """They fill a near-square grid, on the floor that is given or on one that this sets."""
    names = list({plain(name): name for name in reversed(chart.names)}.values())[::-1]
    gap, columns = floor["gap"], math.ceil(math.sqrt(len(names)))
    cells = {"length": columns, "width": math.ceil(len(names) / columns)}
    if "length" not in floor:
        floor |= {name: count * (1 + gap) + gap for name, count in cells.items()}
    side = min((floor[name] - gap) / count - gap for name, count in cells.items())
    place = next(iter(chart.names.values())).rpartition(", row")[0]
    size = f"{floor['length']:g} by {floor['width']:g}"
    note(place, f"no sizes were given, so all are squares of {side:g} on a floor of {size}")
    return Things([{"id": name, "length": side, "width": side} for name in names], [], [])


def _roomy_floor(things: Things, gap: float, arrange: str) -> Record:
    """A square that holds everything, with sides of three digits."""
    sizes = [
        (x.get("length") or math.sqrt(x["area"]), x.get("width") or math.sqrt(x["area"]))
        for x in things.machines + things.obstacles
    ]
    lengths, widths = np.array(sizes).T
    side = math.sqrt(_ROOMY[arrange] * (lengths + gap) @ (widths + gap)) + gap
    reach = [
        x.get(axis, 0) + x.get(size, 0) / 2 + gap * ("length" in x)
        for x in (thing for kind in things for thing in kind)
        for axis, size in (
            ("x", "length"),
            ("y", "width"),
            ("current_x", "length"),
            ("current_y", "width"),
        )
    ]
    side = max(side, *reach, *(least_side(x) for x in things.machines if "area" in x))
    while arrange != "blocks" and not _holds_rows(Floor(lengths, widths, side, side, gap)):
        side *= 1.03
    digits = 10.0 ** (math.floor(math.log10(side)) - 2)
    side = float(f"{math.ceil(side / digits - 1e-9) * digits:.3g}")
    return {"length": side, "width": side}


def _holds_rows(floor: Floor) -> bool:
    x, depths = math.inf, []
    for machine in shallow_order(floor):
        if (x := x + floor.lengths[machine] + floor.gap) > floor.length:
            x = floor.lengths[machine] + 2 * floor.gap
            depths.append(0)
        depths[-1] = max(depths[-1], floor.widths[machine] + floor.gap)
    return (
        floor.lengths.max() + 2 * floor.gap <= floor.length
        and sum(depths) + floor.gap <= floor.width
    )
