"""A floor's tables as the fields of a plant, with each fault at its cell."""

from collections.abc import Callable, Iterator
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import choice, number
from jaxalb.io.tables.cells import parse_number
from jaxalb.layout.instance import fields
from jaxalb.layout.instance.vehicle import ACCESSES, FRONTS
from jaxalb.planner.floor_tables import roles
from jaxalb.planner.floor_tables.forms import table_forms
from jaxalb.planner.floor_tables.roles import MACHINES, NAME, POINTS, PRODUCTS, ROUTE
from jaxalb.planner.floor_tables.routes import steps_in
from jaxalb.planner.floor_tables.settings import amount_in, size_in
from jaxalb.planner.inputs import InputFault, Inputs, Record
from jaxalb.planner.tables.cells import column_of, records
from jaxalb.planner.tables.forms import TICKED, UNTICKED, TableForm

Parser = Callable[[str], Any]
_UNREAD = "Enter what is missing, then delete this under “Faults in the file”"


def _signed(text: str) -> float:
    return number("it", parse_number(text), -fields.LARGEST, fields.LARGEST)


def _name(text: str) -> str:
    return fields.name("it", text)


def _ratio(text: str) -> float | str:
    is_none = text.lower() == roles.NO_LIMIT
    return roles.NO_LIMIT if is_none else number("it", parse_number(text), 1)


_MACHINE_PARSERS: dict[str, Parser] = {
    **dict.fromkeys(("length", "width", "area"), size_in),
    **dict.fromkeys(("current_x", "current_y", "x", "y"), _signed),
    **dict.fromkeys(("min_side", "move_cost"), amount_in),
    "max_ratio": _ratio,
    "turn": lambda text: choice("it", text.lower(), (TICKED, UNTICKED)) == TICKED,
    "access": lambda text: choice("it", text.lower(), ACCESSES),
    "front": lambda text: choice("it", text.lower(), FRONTS),
}


class _Row:
    """One row's cells. A fault is added to the list, and the cell then counts as blank."""

    def __init__(
        self, form: TableForm, index: int, cells: dict[str, str], faults: list[InputFault]
    ) -> None:
        self._form, self._index, self._cells, self._faults = form, index, cells, faults

    def text(self, role: str) -> str:
        return self._cells.get(role, "").strip()

    def value(self, role: str, parse: Parser, needed: bool = False) -> Any:
        try:
            if text := self.text(role):
                return parse(text)
            if needed:
                raise InputError("it is missing")
        except InputError as error:
            self.fault(role, str(error))
        return None

    def fault(self, role: str, cause: str) -> None:
        form = self._form
        place = f"{form.title}, {self.text(NAME) or f'row {self._index + 1}'}"
        text = f"{place}, {form.column(role).title.lower()}: {cause}"
        self._faults.append(InputFault(text, form.name, self._index, role))


class Tables:
    """Reads the tables one by one, and collects the faults of them all."""

    def __init__(self, inputs: Inputs) -> None:
        self.faults = [
            InputFault(f"{text}. {_UNREAD}", roles.FILE_FAULTS, row, roles.FAULT)
            for row, text in enumerate(column_of(inputs, roles.FILE_FAULTS, roles.FAULT))
        ]
        self._inputs = inputs
        self._forms = {form.name: form for form in table_forms(inputs)}
        self._machines = {name.strip() for name in column_of(inputs, MACHINES, NAME)}
        self._places = self._machines | {x.strip() for x in column_of(inputs, POINTS, NAME)}
        self._named: set[str] = set()

    def _rows(self, table: str, needed: bool = False) -> Iterator[_Row]:
        form, rows = self._forms[table], records(self._inputs, table)
        if needed and not rows:
            self.faults.append(InputFault(f"{form.title}: add at least one {form.row_name}", table))
        return (_Row(form, index, cells, self.faults) for index, cells in enumerate(rows))

    def _new_name(self, text: str) -> str:
        if text in self._named:
            raise InputError("another machine or door has this name")
        self._named.add(text)
        return _name(text)

    def _place(self, name: str) -> str:
        if name not in self._places:
            raise InputError(f"there is no machine or door {name!r}")
        return name

    def machines(self) -> tuple[list[Record], list[float]]:
        """The machines, and each one's cost of a move between periods."""
        machines, fees = [], []
        for row in self._rows(MACHINES, needed=True):
            machine = self._machine(row)
            fee = row.value(roles.BETWEEN_PERIODS, amount_in)
            machines.append(machine)
            fees.append(machine.get("move_cost", 0.0) if fee is None else fee)
        return machines, fees

    def _machine(self, row: _Row) -> Record:
        role_of = roles.MACHINE_ROLES
        by_area = self._inputs.settings.get("arrange") == "blocks"
        if by_area and not (row.text("length") and row.text("width")):
            needed = {"area"}
        else:
            needed = set() if by_area else {"length", "width"}
        for pair in (("x", "y"), ("current_x", "current_y")):
            needed |= set(pair) if any(row.text(role_of[x]) for x in pair) else set()
        machine = {"id": row.value(NAME, self._new_name, needed=True)}
        for field, parse in _MACHINE_PARSERS.items():
            machine[field] = row.value(role_of[field], parse, field in needed)
        if alternate := row.text("alternate"):
            machine["alternate"] = alternate
            if alternate not in self._machines or alternate == row.text(NAME):
                row.fault("alternate", f"there is no other machine {alternate!r}")
        return {field: value for field, value in machine.items() if value is not None}

    def fixtures(self, table: str) -> list[Record]:
        things = []
        for row in self._rows(table):
            is_point = table == POINTS
            name = row.value(NAME, self._new_name if is_point else _name, needed=is_point)
            thing = {axis: row.value(axis, _signed, needed=True) for axis in "xy"}
            for side in () if is_point else ("length", "width"):
                thing[side] = row.value(side, size_in, needed=True)
            things.append(thing | ({"id": name} if name else {}))
        return things

    def flows(self) -> list[Record]:
        periods = roles.period_roles(self._inputs)
        return [
            {end: row.value(end, self._place, needed=True) for end in roles.ENDS}
            | {"quantity": _quantities(row, periods, _signed)}
            for row in self._rows(roles.FLOWS, needed=True)
        ]

    def products(self) -> list[Record]:
        periods, products = roles.period_roles(self._inputs), dict[str, Record]()
        for row in self._rows(PRODUCTS, needed=True):
            name = row.value(NAME, _name, needed=True)
            route = row.value(ROUTE, self._route, needed=True)
            if name and name in products:
                products[name]["routes"].append(route)
                for role in filter(row.text, periods):
                    row.fault(role, "a product's loads stand in its first row alone")
            else:
                demand = _quantities(row, periods, amount_in)
                products[name] = {"id": name, "routes": [route], "demand": demand}
        return list(products.values())

    def _route(self, text: str) -> list[str]:
        if not (steps := steps_in(text)):
            raise InputError("it names no machine")
        return list(map(self._place, steps))


def _quantities(row: _Row, periods: list[str], parse: Parser) -> list[float]:
    """A blank period has no loads, but a row needs some quantity."""
    is_blank = not any(map(row.text, periods))
    return [row.value(x, parse, is_blank and x == periods[0]) or 0.0 for x in periods]
