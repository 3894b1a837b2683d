"""The sheet Floor of a workbook: a row for each setting."""

import re
from collections.abc import Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.headers import bare_words
from jaxalb.io.layouts.lengths import converted, is_length, parse_length, unit_of
from jaxalb.io.layouts.parts import Part
from jaxalb.io.layouts.size_columns import find_sizes
from jaxalb.io.layouts.sizes import Record
from jaxalb.io.tables.table import Table
from jaxalb.io.tables.wishes import Wished
from jaxalb.layout.instance.plant import DISTANCES

SIDES = ("length", "width", "gap")
_MAY_BE_BLANK = ("vehicle width", "cost per metre")
_SETTINGS = (*SIDES, "handling cost", "move cost", "move cost per metre", *_MAY_BE_BLANK)


def floor_settings(parts: Sequence[Part], used: list[Table]) -> Record:
    """What a sheet called Floor sets, if there is one."""
    for part in parts:
        if bare_words(part.grid.title) == "floor":
            drawn = find_sizes(part.grid, part.rows, Wished())
            if not (drawn and drawn["kind"]):  # else it lists the building's rectangles
                return read_settings(part, used)
    return {}


def holds_settings(part: Part) -> bool:
    """Whether it is the sheet Floor with its settings, whose notes may read like any header."""
    is_floor = bare_words(part.grid.title) == "floor"
    return is_floor and sum(_key(row.cells[0]) in _SETTINGS for row in part.rows) > 1


def read_settings(part: Part, used: list[Table]) -> Record:
    """The settings, named as the keywords of `Plant`.

    The sheet is appended to `used` as a table, which records its faults.
    """
    table = Table.headless(part.grid, part.rows, 0)
    table.form = "settings"
    used.append(table)
    headers = [cell.casefold() for cell in table.rows[0].cells]
    end = headers.index("value") + 1 if "value" in headers else None  # notes stand after it
    entries = [(number, [cell for cell in cells[:end] if cell]) for number, cells in table.rows]
    entries = [(number, cells) for number, cells in entries if cells]
    if len(entries) == 2 and sum(_key(cell) in _SETTINGS for cell in entries[0][1]) > 1:
        pairs = zip(*(row.cells for row in table.rows), strict=True)  # they stand side by side
        entries = [(entries[1][0], [label, value]) for label, value in pairs if label]
    settings: Record = {}
    for number, (label, *rest) in entries:
        key, cell = _key(label), "".join(rest[:1])
        if key.replace(" ", "_") in settings:
            table.faults.append(f"{table.place(number)}: {label!r} is given twice")
        elif key == "distance" and cell.casefold() in DISTANCES:
            settings[key] = cell.casefold()
        elif key in _SETTINGS:
            if cell or key not in _MAY_BE_BLANK:
                is_side = key in (*SIDES, "vehicle width")
                settings[key.replace(" ", "_")] = _value(table, number, label, cell, is_side)
        elif is_length(cell):
            cause = f"the setting {label!r} is not known, and has no effect"
            table.doubt(f"{cause}; known: {', '.join(_SETTINGS)}", [number])
    table.headers, table.rows = [], []  # its columns have no roles
    said = [f"{key} {x}" if isinstance(x, str) else f"{key} {x:g}" for key, x in settings.items()]
    table.form += f": {', '.join(said).replace('_', ' ') or 'none'}"
    if len(settings.keys() & {"length", "width"}) == 1:
        table.faults.append(f"{table.grid.source}: give the floor's length and its width")
    return settings


def _key(label: str) -> str:
    """A setting's label in the spelling of `_SETTINGS`."""
    text = " ".join(re.findall(r"[^\W_]+", label.casefold())).replace("meter", "metre")
    key = text if text in _SETTINGS else bare_words(label).removeprefix("floor ")
    return f"{key} metre" if key in ("move cost per", "cost per") else key


def _value(table: Table, row: int, label: str, cell: str, is_side: bool) -> float:
    """A setting's number, in metres if it is a length. A fault is recorded in the table."""
    try:
        if not cell:
            raise InputError("the cell is empty")
        if (value := parse_length(cell, None)) < 0:
            raise InputError(f"{cell} is negative")
        unit = (unit_of(cell) or unit_of(label)) if is_side else ""
        if unit in ("ft", "in"):
            raise InputError(f"{unit} is not metres; state the unit in the sizes alone, or convert")
    except InputError as error:
        table.faults.append(f"{table.place(row)}, {label}: {error}")
        return 1.0  # a stand-in, so that the other faults can be found
    return converted(value, unit, "m")
