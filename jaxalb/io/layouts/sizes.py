"""A table of sizes: machines or departments, with pins, points, obstacles and today's places."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.headers import is_total, plain
from jaxalb.io.layouts.lengths import converted, is_unit, parse_length, sides_of, unit_of
from jaxalb.io.layouts.mending import FaultyCell, being_mended
from jaxalb.io.layouts.size_columns import CORNERS, KINDS, WORDS, yes_or_no
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.outliers import far_from_others
from jaxalb.io.tables.table import NOTHING, Table

Record = dict[str, Any]
# The power of the unit of length in each column that has one.
_POWERS = dict.fromkeys(("length", "width", "x", "y", "current x", "current y", *CORNERS), 1)
_POWERS |= {"min side": 1, "area": 2}
_SIZES = ("length", "width", "area")
_STOOD_IN = (*_SIZES, "current x", "current y", "move cost")


class Things(NamedTuple):
    """What stands on a floor."""

    machines: list[Record]
    obstacles: list[Record]
    points: list[Record]


@dataclass
class Sizes:
    """What was read from one table of sizes."""

    table: Table
    unit: str = ""  # of every length below, where the table states one
    things: Things = field(default_factory=lambda: Things([], [], []))
    floor: Record = field(default_factory=dict)
    names: set[str] = field(default_factory=set)  # in plain form, faulty rows too
    rows: dict[str, Row] = field(default_factory=dict)  # of each machine
    move_costs: dict[str, float] = field(default_factory=dict)
    aisles: dict[int, Record] = field(default_factory=dict)  # by row

    def to_metres(self) -> None:
        for thing in chain([self.floor], *self.things, self.aisles.values()):
            for key in thing:
                if power := _POWERS.get(key.replace("_", " ")):
                    thing[key] = converted(thing[key], self.unit, "m", power)
        self.table.remarks.append(f"the sizes are in {self.unit}, and are converted to metres")
        self.unit = "m"


def move_costs(tables: Sequence[Sizes], machines: Sequence[Record], usual: float) -> list[float]:
    """The cost of each machine's move. Machines with a place today get it as a field too."""
    stated = {name: fee for sizes in tables for name, fee in sizes.move_costs.items()}
    fees = [stated.get(machine["id"], usual) for machine in machines]
    for machine, fee in zip(machines, fees, strict=True):
        if "current_x" in machine and any(fees):
            machine["move_cost"] = fee
    return fees


def settle_units(tables: Sequence[Sizes], floor: Record) -> None:
    """Convert the tables' sizes to metres, unless the floor or the gap seems to share their unit.

    Feet and inches stay as they are if no table has another unit.
    """
    units = {sizes.unit for sizes in tables} - {""}
    stated = [floor, *(sizes.floor for sizes in tables if not sizes.unit)]
    reach = max(x.get(key, 0) for x in stated for key in ("length", "width"))
    for sizes in (x for x in tables if x.unit not in ("", "m")):
        sides = [x.get("length") or x["area"] ** 0.5 for x in sizes.things.machines]
        longest = max(sides, default=0)
        shares_unit = reach >= longest or floor.get("gap", 0) > converted(longest, sizes.unit, "m")
        if len(units) == 1 and (sizes.unit in ("ft", "in") or (sides and shares_unit)):
            sizes.table.remarks.append(f"the floor, the gap and the result are in {sizes.unit} too")
        elif sides or len(units) > 1 or not reach or reach < _least_floor(sizes):
            sizes.to_metres()


def _least_floor(sizes: Sizes) -> float:
    """The least plausible length of the floor in this table's unit. Things may overhang."""
    things = chain(*sizes.things, sizes.aisles.values())
    farthest = max((thing.get(axis, 0) for thing in things for axis in "xy"), default=0)
    return max(sizes.floor.get("length", 0), farthest / 2)


def read_sizes(table: Table, spelling: Callable[[str], str] = plain) -> Sizes:
    """Read a table of sizes, which records its faults. Names with one `spelling` are the same."""
    table.form = "sizes"
    units = _column_units(table)
    _leave_out_notes(table)
    numeric = [i for role in (*_POWERS, "footprint", "max ratio") for i in table[role]]
    stated = [units.get(i) for role in (*_POWERS, "footprint") for i in table[role]]
    stated += [unit_of(cell) for i in numeric for cell in table.sample(i)]
    is_mixed = len(set(stated) - {"", None}) > 1
    sizes = Sizes(table, "m" if is_mixed else next(filter(None, stated), ""))
    _doubt_bare_columns(table, units, sizes.unit)
    reader = _RowReader(sizes, units, table.decimal(numeric), spelling)
    for row in table.rows:
        try:
            reader.add(row)
        except InputError as error:
            table.faults.append(str(error))
            if (found := being_mended()) is not None:
                found.cells += reader.add_with_stand_in(row, str(error))
    _doubt_kinds(table)
    _doubt_outliers(sizes)
    return sizes


def _column_units(table: Table) -> dict[int, str]:
    """Each column's unit, from its header or from a row of units under the headers."""
    columns = [i for role in (*_POWERS, "footprint") for i in table[role]]
    units = {i: unit_of(table.headers[i]) for i in columns}
    if table.rows and all(is_unit(table.rows[0].cells[i]) for i in columns):
        below = {i: unit_of(table.rows[0].cells[i].strip("([")) for i in columns}
        if any(below.values()):
            units = {i: units[i] or below[i] for i in columns}
            table.leave_out("units", [table.rows[0].number])
    main = [units[i] for role in ("length", "width") for i in table[role] if units[i]]
    for i in table["length"] + table["width"]:  # the unit may stand once for the pair
        units[i] = units[i] or next(iter(main), "")
    return units


def _doubt_bare_columns(table: Table, units: dict[int, str], unit: str) -> None:
    """Warn of columns without a unit, where the one that is assumed may well be wrong."""
    bare = [i for i, own in units.items() if not own and table.sample(i)]
    bare = [i for i in bare if not any(map(unit_of, table.sample(i)))]
    if bare and (unit in ("mm", "cm") or len(set(units.values()) - {""}) > 1):
        table.doubt(f"no unit is stated for {table.names(bare)}, so {unit} is assumed")


def _leave_out_notes(table: Table) -> None:
    """Leave out totals, rows with no name and no number, and remarks below the last size."""
    (label,) = table["name"]
    columns = [i for role, own in table.roles.items() if role != "name" for i in own]
    table.leave_out("totals", (n for n, row in table.rows if is_total(row[label])))
    numbered = {
        n for n, row in table.rows if any(map(str.isdigit, "".join(row[i] for i in columns)))
    }
    last = max(numbered, default=0)
    notes = [row for row in table.rows if row.number not in numbered]
    notes = [
        row
        for row in notes
        if not row.cells[label] or (row.number > last and _is_sentence(row.cells[label]))
    ]
    table.leave_out("notes", (row.number for row in notes))


def _is_sentence(text: str) -> bool:
    return ":" in text or len(text.split()) > 3


def _doubt_kinds(table: Table) -> None:
    rows_of: dict[str, list[int]] = {}
    for number, row in table.rows:
        rows_of.setdefault("".join(row[i] for i in table["kind"]).casefold(), []).append(number)
    if unknown := [kind for kind in rows_of if kind not in KINDS and not NOTHING.fullmatch(kind)]:
        known = "only obstacle, aisle, point and floor have one"
        cause = f"the kind {' or '.join(map(repr, unknown[:5]))} is not known and has no effect"
        table.doubt(f"{cause}; {known}", (n for kind in unknown for n in rows_of[kind]))


def _doubt_outliers(sizes: Sizes) -> None:
    for keys in (("length", "width"), ("area",)):
        values = {(x["id"], key): x[key] for x in sizes.things.machines for key in keys if key in x}
        if far := far_from_others(values):
            name, key = far[0]
            cause = f"the {key} {values[far[0]]:g} of {name!r} is far from the other sizes"
            rows = (sizes.rows[name].number for name, _ in far)
            sizes.table.doubt(f"{cause}; is it in another unit?", rows)


@dataclass
class _RowReader:
    """Adds the rows of a table to `sizes`, one by one."""

    sizes: Sizes
    units: dict[int, str]
    decimal: str | None
    spelling: Callable[[str], str]
    listed: set[str] = field(default_factory=set)

    def add(self, row: Row) -> None:
        """Add a row as a machine, an obstacle, an aisle, a point or the floor."""
        table, things = self.sizes.table, self.sizes.things
        name, kind = self._cell(row, "name"), self._cell(row, "kind").casefold()
        place = table.place(row.number)
        if name and kind not in ("obstacle", "aisle", "floor"):
            if self.spelling(name) in self.listed:
                raise InputError(f"{place}: {name!r} is listed twice")
            self.listed.add(self.spelling(name))
        if kind != "aisle":
            self.sizes.names.add(plain(name))
        thing = _by_centre(place, dict(self._numbers(row)), kind)
        sized, placed = thing.keys() & set(_SIZES), "x" in thing
        thing = {"source": place} | ({"id": name} if name else {}) | thing
        if kind == "floor":
            self._set_floor(place, thing)
        elif kind in ("obstacle", "aisle"):
            if not (placed and "length" in thing):
                needs = "x, y, length and width, or two opposite corners"
                raise InputError(f"{place}: an {kind} needs {needs}")
            rectangle = _only(thing, "source", "id", "x", "y", "length", "width")
            if kind == "aisle":
                self.sizes.aisles[row.number] = rectangle
            else:
                things.obstacles.append(rectangle)
        elif not name:
            raise InputError(f"{place}: the name is missing")
        elif sized:
            self._add_machine(row, thing)
        elif placed or (kind in ("point", "door") and "current_x" in thing):
            where = {axis: thing.get(axis, thing.get(f"current_{axis}")) for axis in "xy"}
            things.points.append(_only(thing, "source", "id") | where)
        else:
            raise InputError(f"{place}: {name!r} has no size")

    def add_with_stand_in(self, row: Row, fault: str) -> list[FaultyCell]:
        """Add a machine whose row has one faulty number, and return that cell; or else nothing."""
        name = self._cell(row, "name")
        if any(self.spelling(x) == self.spelling(name) for x in self.sizes.rows):
            return []
        if self._cell(row, "kind").casefold() in ("obstacle", "aisle", "floor", "point", "door"):
            return []
        for role, i in ((x, column) for x in _STOOD_IN for column in self.sizes.table[x]):
            self.listed.discard(self.spelling(name))
            with suppress(InputError):
                self.add(Row(row.number, [*row.cells[:i], "1", *row.cells[i + 1 :]]))
                if name not in self.sizes.rows:
                    return []
                roles, axis = [role], role.removeprefix("current ")
                if axis in "xy" and axis in self.sizes.things.machines[-1]:
                    # One that may not move is pinned at today's place.
                    roles += [axis] if NOTHING.fullmatch(self._cell(row, axis)) else []
                return [FaultyCell(name, x, row.cells[i], fault) for x in roles]
        return []

    def _cell(self, row: Row, role: str) -> str:
        return "".join(row.cells[i] for i in self.sizes.table[role])

    def _numbers(self, row: Row) -> Iterator[tuple[str, float | None]]:
        """The row's numbers by field, converted to the table's unit."""
        table = self.sizes.table
        cells = [(role, i, row.cells[i]) for role in (*_POWERS, "max ratio") for i in table[role]]
        for i in table["footprint"]:
            if not NOTHING.fullmatch(row.cells[i]):
                if not (sides := sides_of(row.cells[i])):
                    cause = f"expected a length and a width, as in 4x2, not {row.cells[i]!r}"
                    raise InputError(f"{table.place(row.number)}: {cause}")
                cells += [("length", i, sides[0]), ("width", i, sides[1])]
        for role, i, cell in cells:
            if role == "max ratio" and cell.casefold() == "none":
                yield "max_ratio", None
            elif not NOTHING.fullmatch(cell):
                value = self._number(row, role, cell)
                if role in _SIZES and value <= 0:
                    cause = f"must be above 0, not {cell}"
                    raise InputError(f"{table.place(row.number)}, {role}: {cause}")
                unit = unit_of(cell) or self.units.get(i, "")
                power = _POWERS.get(role, 0)
                yield role.replace(" ", "_"), converted(value, unit, self.sizes.unit, power)

    def _number(self, row: Row, role: str, cell: str) -> float:
        try:
            return parse_length(cell, self.decimal)
        except InputError as error:
            raise InputError(f"{self.sizes.table.place(row.number)}, {role}: {error}") from None

    def _answer(self, row: Row, role: str) -> bool | None:
        """The row's yes or no in this column, or None if the cell is blank."""
        if NOTHING.fullmatch(cell := self._cell(row, role)):
            return None
        if (answer := yes_or_no(cell)) is None:
            place = self.sizes.table.place(row.number)
            raise InputError(f"{place}, {role}: write yes or no, not {cell!r}")
        return answer

    def _words(self, row: Row) -> Iterator[tuple[str, str]]:
        """The machine's access and its front, where they are stated."""
        for role, meanings in WORDS.items():
            if NOTHING.fullmatch(cell := self._cell(row, role)):
                continue
            if cell.casefold() not in meanings:
                *others, last = dict.fromkeys(meanings.values())
                cause = f"write {', '.join(others)} or {last}, not {cell!r}"
                raise InputError(f"{self.sizes.table.place(row.number)}, {role}: {cause}")
            yield role, meanings[cell.casefold()]

    def _add_machine(self, row: Row, machine: Record) -> None:
        """Add a machine. If it may not move its place becomes a pin, and if it may, the reverse."""
        machine |= self._words(row)
        if self._answer(row, "turn") is False:
            machine["turn"] = False
        movable, fixed = self._answer(row, "movable"), self._answer(row, "fixed")
        if (movable is False or fixed) and "x" not in machine:
            if "current_x" in machine:
                machine |= {"x": machine["current_x"], "y": machine["current_y"]}
            else:
                cause = f"{machine['id']!r} may not move, but has no place, so it is given one"
                self.sizes.table.doubt(cause, [row.number])
        elif (movable or fixed is False) and "x" in machine and "current_x" not in machine:
            machine |= {"current_x": machine.pop("x"), "current_y": machine.pop("y")}
        if not NOTHING.fullmatch(cost := self._cell(row, "move cost")):
            if (fee := self._number(row, "move cost", cost)) < 0:
                place = self.sizes.table.place(row.number)
                raise InputError(f"{place}, move cost: {cost} is negative")
            self.sizes.move_costs[machine["id"]] = fee
        self.sizes.things.machines.append(machine)
        self.sizes.rows[machine["id"]] = row

    def _set_floor(self, place: str, floor: Record) -> None:
        if "length" not in floor:
            raise InputError(f"{place}: the floor needs a length and a width")
        if self.sizes.floor:
            advice = "give one rectangle that holds the building, and block the rest with obstacles"
            raise InputError(f"{place}: this is a second floor; {advice}")
        corner = [floor.get("x", 0) - floor["length"] / 2, floor.get("y", 0) - floor["width"] / 2]
        at_origin = floor.get("x", 0) == floor.get("y", 0) == 0  # its corner, and not its centre
        if not at_origin and any(corner):
            raise InputError(f"{place}: the floor's lower left corner must be at x = 0 and y = 0")
        self.sizes.floor = _only(floor, "length", "width")


def _by_centre(place: str, numbers: Record, kind: str) -> Record:
    """A row's numbers, with a rectangle that is given by its corners turned to centre and size."""
    corners = [numbers.pop(role.replace(" ", "_"), None) for role in CORNERS]
    is_point = kind in ("point", "door")
    if is_point and corners[2:] == [None, None]:
        corners[2:] = corners[:2]
    if any(x is not None for x in corners):
        if None in corners:
            raise InputError(f"{place}: give all of {', '.join(CORNERS)}")
        left, bottom, right, top = corners
        numbers |= {"x": (left + right) / 2, "y": (bottom + top) / 2}
        sides = {"length": round(abs(right - left), 9), "width": round(abs(top - bottom), 9)}
        if all(sides.values()) and not is_point:
            numbers |= sides
    for pair in (("x", "y"), ("current_x", "current_y"), ("length", "width")):
        if len(numbers.keys() & set(pair)) == 1:
            raise InputError(f"{place}: x and y, and length and width, go in pairs")
    return numbers


def _only(thing: Record, *keys: str) -> Record:
    return {key: thing[key] for key in keys if key in thing}
