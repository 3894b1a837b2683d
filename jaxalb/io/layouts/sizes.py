"""A table of sizes: machines or departments, with pins, points, obstacles and today's places."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charts import NOTHING, Rows, filled_rows, is_total, plain
from jaxalb.io.tables.cells import column_decimal, parse_number
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import warn

Record = dict[str, Any]
PLACE_COLUMNS = {
    "x": "(pin |fixed )?x",
    "y": "(pin |fixed )?y",
    "current_x": "(current|today s?) ?x",
    "current_y": "(current|today s?) ?y",
    "turn": "(may |can )?(turn|rotate)",
    "kind": "kind",
    "area": "(floor |required )?(area|space)( m 2| sqm| sq ft| required| needed)?",
    "max_ratio": "max(imum)? (aspect )?ratio|aspect ratio",
    "min_side": "min(imum)? side",
}
_COLUMNS = {"length": "length|l", "width": "width|depth|breadth|w", **PLACE_COLUMNS}
_KINDS = ("", "obstacle", "machine", "department", "point", "door")
_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")
_UNIT = re.compile(r"[(\[]\s*(?:sq\.? ?)?(mm|cm|m|ft|feet|in)\s*[2²]?\s*[)\]]", re.IGNORECASE)


class Things(NamedTuple):
    machines: list[Record]
    obstacles: list[Record]
    points: list[Record]


def words(header: str) -> str:
    """A header without its case, punctuation and bracketed unit."""
    bare = re.sub(
        r"[(\[][^\d()\[\]]*(?:(?<=[mt])2)?[)\]]", " ", header.casefold().replace("²", "2")
    )
    return " ".join(re.findall(r"[^\W_\d]+|\d+", bare.replace("meter", "metre")))


def add_thing(
    things: Things, place: str, name: str, cells: Mapping[str, str], decimal: str | None
) -> Record:
    """Add a row as a machine, an obstacle or a point, and return it."""
    cells = {
        key: x
        for key, x in cells.items()
        if not NOTHING.fullmatch(x) or (key, x.casefold()) == ("max_ratio", "none")
    }
    kind, turn = (cells.pop(key, "").casefold() for key in ("kind", "turn"))
    thing: Record = {"source": place} | ({"id": name} if name else {})
    for key, cell in cells.items():
        try:
            thing[key] = (
                None
                if cell.casefold() == "none"
                else parse_number(re.sub(r"(?<=\d) ?m[2²]?$", "", cell), decimal)
            )
        except InputError as error:
            raise InputError(f"{place}, {key.replace('_', ' ')}: {error}") from None
        if key in ("length", "width", "area") and thing[key] <= 0:
            raise InputError(f"{place}, {key}: must be above 0, not {cell}")
    if turn not in ("", *_YES, *_NO):
        raise InputError(f"{place}, turn: write yes or no, not {turn!r}")
    if kind not in _KINDS:
        warn(place, f"the kind {kind!r} is not known and has no effect; only 'obstacle' has one")
    sized, placed = thing.keys() & {"length", "width", "area"}, thing.keys() & {"x", "y"}
    if (
        len(placed) == 1
        or len(thing.keys() & {"current_x", "current_y"}) == 1
        or len(sized - {"area"}) == 1
    ):
        raise InputError(f"{place}: x and y, and length and width, go in pairs")
    if kind == "obstacle":
        if not (placed and "length" in thing):
            raise InputError(f"{place}: an obstacle needs x, y, length and width")
        things.obstacles.append(
            {x: thing[x] for x in ("source", "id", "x", "y", "length", "width") if x in thing}
        )
    elif not name:
        raise InputError(f"{place}: the name is missing")
    elif sized:
        things.machines.append(thing := thing | ({"turn": False} if turn in _NO else {}))
    elif placed:
        things.points.append({x: thing[x] for x in ("source", "id", "x", "y")})
    else:
        raise InputError(f"{place}: {name!r} has no size")
    return thing


def _column(header: str) -> str:
    return next((key for key, x in _COLUMNS.items() if re.fullmatch(x, words(header))), "")


def sizes_header(rows: Rows) -> tuple[int | None, list[str]]:
    """The index of the row that heads a table of sizes, and what each of its columns holds."""
    keyed = enumerate(list(map(_column, cells)) for _, cells in rows[:30])
    return next(
        ((i, k) for i, k in keyed if "area" in k or {"length", "width"} <= {*k}), (None, [])
    )


def read_sizes(grid: Grid, faults: list[str]) -> tuple[Things, set[str]] | None:
    """The things and all the names in plain form, or None if the grid is no table of sizes."""
    rows = filled_rows(grid)
    top, keys = sizes_header(rows)
    if top is None:
        return None
    (number, header), body = rows[top], rows[top + 1 :]
    others = [i for i, key in enumerate(keys) if not key and any(cells[i] for _, cells in body)]
    if len({x[1].casefold() for x in map(_UNIT.search, header) if x}) > 1:
        raise InputError(
            f"{grid.source}, row {number}: the columns have different units; convert them"
        )
    if not others or len(set(keys) - {""}) < sum(map(bool, keys)):
        raise InputError(
            f"{grid.source}, row {number}: expected a column of names, and each other column once"
        )
    label = next((i for i in others if not re.fullmatch("(?i)#|no.?|nr.?", header[i])), others[0])
    for index in (i for i in others if i > label):
        warn(grid.source, f"the column {header[index]!r} is not used")
    decimal = column_decimal(
        (x for _, cells in body for x, k in zip(cells, keys, strict=True) if k), grid.separator
    )
    things, names = Things([], [], []), set[str]()
    for number, cells in body:
        given, name = {key: x for key, x in zip(keys, cells, strict=True) if key}, cells[label]
        if is_total(name) or not (
            name or any(re.search(r"\d(?<![mt]2)", x) for x in given.values())
        ):
            continue
        try:
            if plain(name) in names and given.get("kind", "").casefold() != "obstacle":
                raise InputError(f"{grid.source}, row {number}: {name!r} is listed twice")
            names.add(plain(name))
            add_thing(things, f"{grid.source}, row {number}", name, given, decimal)
        except InputError as error:
            faults.append(str(error))
    return things, names
