"""From a floor's file or result to its tables and settings."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.defaults import NO_SIZES
from jaxalb.io.layouts.files import read_layout
from jaxalb.io.layouts.mending import Mending, mending
from jaxalb.io.layouts.written import PLAN_AS_TODAY
from jaxalb.io.tables.messages import warn
from jaxalb.planner.floor_tables import roles
from jaxalb.planner.floor_tables.faulty_files import with_faults_shown
from jaxalb.planner.floor_tables.others import others_of
from jaxalb.planner.floor_tables.roles import MACHINE_ROLES, NAME
from jaxalb.planner.floor_tables.routes import route_text
from jaxalb.planner.floor_tables.settings import settings_of
from jaxalb.planner.inputs import Inputs, Record, Source, Table
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.cells import number_text, table_of
from jaxalb.planner.tables.forms import TICKED, UNTICKED
from jaxalb.planner.tables.places import say_again
from jaxalb.run.result import Result

_NO_FLOORS = {
    "sites": "fixed sites, with a chart of the distances between them",
    "single-row": "a single row of machines",
}
# The reader's remarks that must not be missed.
_WARNINGS = {
    NO_SIZES: "it gives no sizes, so all machines are equal squares. "
    "Type them under Machines, or press “Sizes from a file…”",
    PLAN_AS_TODAY: f"{PLAN_AS_TODAY}. For its moves and payback, open its result file",
}


def read_floor(source: Source, path: Path, flags: Record, stored: Result | None) -> Inputs:
    """`flags` are keywords of `read_layout`. A stored result brings its own problem."""
    problem, found = (stored.problem, None) if stored else _read(path, flags)
    if problem["kind"] != "plant":
        held = _NO_FLOORS.get(problem["kind"], "no floor")
        raise InputError(
            f"{source.name} holds {held}. The planner draws floors, and no fixed sites or "
            "single row: it needs each machine's length and width, or each department's area"
        )
    inputs = inputs_of(problem, source)
    return with_faults_shown(inputs, found, [path, flags.get("sizes", path)]) if found else inputs


def _read(path: Path, flags: Record) -> tuple[Record, Mending | None]:
    """The file's problem; or one with stand-ins, and the faults for which they stand."""
    said: list[str] = []
    try:
        with listening() as said:
            return read_layout(path, **flags).describe(), None
    except InputError:
        with listening() as said_again, mending() as found, suppress(InputError):
            problem = read_layout(path, **flags).describe()
            if found.faults:
                said = said_again
                return problem, found
        raise
    finally:
        say_again(said)
        for remark, warning in _WARNINGS.items():
            if any(remark in message for message in said):
                warn(path.name, warning)


def inputs_of(problem: Record, source: Source) -> Inputs:
    """The inputs from which `build` gives this very problem."""
    problem = {"handling_cost": 1.0, "move_cost_per_metre": 0.0} | problem
    tables = {roles.MACHINES: _machines(problem), **_flows(problem)}
    for name in roles.FIXTURES:
        own = ["x", "y"] if name == roles.POINTS else ["x", "y", "length", "width"]
        rows = [
            {NAME: thing.get("id", ""), **{role: number_text(thing[role]) for role in own}}
            for thing in problem.get(name, ())
        ]
        if rows:
            tables[name] = table_of(rows, [NAME, *own], 1 + len(own))
    others = msgspec.to_builtins(others_of(problem))
    return Inputs(source, "floor", settings_of(problem), tables, others)


def cell_text(field: str, value: Any) -> str:
    """A machine's field as its cell holds it."""
    if field == "turn":
        return UNTICKED if value is False else TICKED
    if field == "max_ratio" and value is None:
        return roles.NO_LIMIT
    if field == "min_side" and not value:
        return ""
    return value if isinstance(value, str) else number_text(value)


def _machines(problem: Record) -> Table:
    rows = []
    has_turns = any("turn" in machine for machine in problem["machines"])
    for machine, fee in zip(problem["machines"], problem["move_cost"], strict=True):
        fields = ({"turn": True} if has_turns else {}) | machine
        row = {MACHINE_ROLES[x]: cell_text(x, fields[x]) for x in MACHINE_ROLES if x in fields}
        if fee != machine.get("move_cost", 0):
            row[roles.BETWEEN_PERIODS] = number_text(fee)
        rows.append({NAME: machine["id"], **row})
    return table_of(rows, [NAME, *MACHINE_ROLES.values(), roles.BETWEEN_PERIODS])


def _flows(problem: Record) -> dict[str, Table]:
    """A product's further routes stand in the rows below it, without quantities."""
    products, periods = problem["products"], roles.quantity_roles(len(problem["down"]))
    quantities = [tuple(map(number_text, x.get("forecast", x["demand"]))) for x in products]
    pairs = list(zip(products, quantities, strict=True))
    if all(map(_is_flow, products)):
        rows = [(*product["routes"][0], *own) for product, own in pairs]
        return {roles.FLOWS: Table((*roles.ENDS, *periods), tuple(rows))}
    rows = [
        (product["id"], route_text(route), *(("",) * len(own) if index else own))
        for product, own in pairs
        for index, route in enumerate(product["routes"])
    ]
    return {roles.PRODUCTS: Table((NAME, roles.ROUTE, *periods), tuple(rows))}


def _is_flow(product: Record) -> bool:
    """Whether it is one leg, named as a chart's flows are."""
    routes = product["routes"]
    return len(routes) == 1 and len(routes[0]) == 2 and product["id"] == " > ".join(routes[0])
