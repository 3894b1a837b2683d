"""A floor's tables as the page shows them, and what follows from renaming or deleting a row."""

import msgspec
from msgspec.structs import replace

from jaxalb.core.errors import InputError
from jaxalb.io.tables.messages import note
from jaxalb.layout.instance.vehicle import ACCESSES, FRONTS
from jaxalb.planner.floor_tables import roles
from jaxalb.planner.floor_tables.others import others_in
from jaxalb.planner.floor_tables.roles import ENDS, FLOWS, MACHINES, NAME, POINTS, PRODUCTS, ROUTE
from jaxalb.planner.floor_tables.routes import route_text, steps_in
from jaxalb.planner.floor_tables.settings import setting_forms as setting_forms
from jaxalb.planner.inputs import Inputs, Table
from jaxalb.planner.tables.cells import column_of, with_cells, with_table
from jaxalb.planner.tables.forms import TICKED, Change, Column, Series, TableForm

_CENTRES = "Each x and y is a centre, measured from the floor's lower left corner."
_KEPT = {
    "uncertain": "How demand varies is kept as it was read, in proportion to these loads.",
    "down": "When machines are out of service is kept as it was read.",
}
_NEW_SIDE, _NEW_AREA = "2", "4"
_FILE_FAULTS = TableForm(
    roles.FILE_FAULTS,
    "Faults in the file",
    "fault",
    [Column(roles.FAULT, "Fault", needed=True)],
    hint="What these cells say is missing from the tables. Enter it there, then delete the row.",
)


def table_forms(inputs: Inputs) -> list[TableForm]:
    by_area = inputs.settings.get("arrange") == "blocks"
    place = [Column(axis, axis, "number", default="1", needed=True) for axis in "xy"]
    sides = [Column(x, x.title(), "number", default="1", needed=True) for x in ("length", "width")]
    box = [Column(NAME, "Name", needed=True), *place, *sides]
    return [
        _machines(by_area),
        _flows(inputs),
        TableForm("obstacles", "Obstacles", "obstacle", box, prefix="obstacle ", hint=_CENTRES),
        TableForm("aisles", "Aisles", "aisle", box, prefix="aisle ", hint=_CENTRES),
        TableForm(
            POINTS,
            "Doors and docks",
            "door or dock",
            box[:3],
            key=NAME,
            new_id="Door {}",
            prefix="point ",
            hint="Points at which flows may start or end.",
        ),
        *[_FILE_FAULTS] * bool(column_of(inputs, roles.FILE_FAULTS, roles.FAULT)),
    ]


def _machines(by_area: bool) -> TableForm:
    side, area = ("", _NEW_AREA) if by_area else (_NEW_SIDE, "")
    noun = "department" if by_area else "machine"
    columns = [
        Column(NAME, noun.title(), needed=True),
        Column("length", "Length", "number", "Along x, unturned", default=side),
        Column("width", "Width", "number", "Along y, unturned", default=side),
        Column("area", "Area", "number", "Of a department", default=area),
        Column("max ratio", "Longest shape", "number", "Long side over short side, or none"),
        Column("min side", "Shortest side", "number"),
        Column("current x", "Today x", "number", "Its centre today"),
        Column("current y", "Today y", "number", "Its centre today"),
        Column("x", "Pin x", "number", "Where it must stand"),
        Column("y", "Pin y", "number", "Where it must stand"),
        Column("move cost", "Move cost", "number", "Of leaving today's place"),
        Column("turn", "May turn", "tick", default=TICKED),
        Column("access", "Served at", hint="The sides of its length, if blank", choices=ACCESSES),
        Column("front", "Front today", hint="The best side, if blank", choices=FRONTS),
        Column("alternate", "Stand-in", hint="While it is out of service", refers_to=MACHINES),
        Column(roles.BETWEEN_PERIODS, "Move cost between periods", "number", "Else the move cost"),
    ]
    return TableForm(
        MACHINES,
        f"{noun.title()}s",
        noun,
        columns,
        key=NAME,
        new_id=f"{noun.title()} {{}}",
        needed=True,
        hint=_CENTRES,
        upload="sizes",
    )


def _flows(inputs: Inputs) -> TableForm:
    first = "Period 1" if roles.period_roles(inputs)[1:] else "Loads"
    quantity = Column(roles.QUANTITY, first, "number", "Loads in one period", needed=True)
    periods = [Series(f"{roles.QUANTITY} ", "Another period", "Period {}", "number")]
    kept = "".join(f" {text}" for part, text in _KEPT.items() if inputs.others.get(part))
    if roles.flow_table(inputs) == PRODUCTS:
        route = Column(ROUTE, "Route", hint="As in Saw > Mill > Oven", needed=True)
        columns = [Column(NAME, "Product", needed=True), route, quantity]
        hint = "A further row of a product, without loads, is another route that it may take."
        return TableForm(
            PRODUCTS, "Products", "route", columns, "", periods, "{}", "route ", True, hint + kept
        )
    places = _places(inputs)
    columns = [*(Column(end, end.title(), choices=places, needed=True) for end in ENDS), quantity]
    hint = "Loads from one place to another. Routings were summed into these, and so are repeats."
    return TableForm(FLOWS, "Flows", "flow", columns, "", periods, "{}", "flow ", True, hint + kept)


def _places(inputs: Inputs) -> list[str]:
    return [*column_of(inputs, MACHINES, NAME), *column_of(inputs, POINTS, NAME)]


def after_edit(before: Inputs, after: Inputs, change: Change) -> Inputs:
    """Flows and routes name machines and points alike, so they are mended here."""
    if change.table == PRODUCTS:
        return _with_renamed_products(after, _products_renamed(before, after))
    if change.table not in (MACHINES, POINTS):
        return after
    earlier, left = _places(before), _places(after)
    # A name that two rows share is not followed, as their flows could never be parted again.
    renamed = {
        old: new
        for old, new in change.renamed.items()
        if old and new and earlier.count(old) == left.count(new) == 1
    }
    deleted = set(change.deleted) - set(left)
    if not renamed and not deleted:
        return after

    def mended(names: list[str]) -> list[str]:
        return [renamed.get(name, name) for name in names if name not in deleted]

    if roles.flow_table(after) == PRODUCTS:
        routes = map(steps_in, column_of(after, PRODUCTS, ROUTE))
        texts = {row: route_text(mended(x)) for row, x in enumerate(routes) if mended(x) != x}
        after = with_cells(after, PRODUCTS, ROUTE, texts)
        if deleted and texts:
            note("Products", f"{len(texts)} of the routes now skip {', '.join(sorted(deleted))}")
    elif FLOWS in after.tables:
        after = _with_mended_flows(after, renamed, deleted)
    try:
        others = others_in(after)
    except InputError:  # `build` reports it
        return after
    down = {role: mended(names) for role, names in others.down.items()}
    return replace(after, others=msgspec.to_builtins(replace(others, down=down)))


def _with_mended_flows(inputs: Inputs, renamed: dict[str, str], deleted: set[str]) -> Inputs:
    legs = list(zip(*(column_of(inputs, FLOWS, end) for end in ENDS), strict=True))
    for index, end in enumerate(ENDS):
        texts = {row: renamed[leg[index]] for row, leg in enumerate(legs) if leg[index] in renamed}
        inputs = with_cells(inputs, FLOWS, end, texts)
    table = inputs.tables[FLOWS]
    rows = tuple(row for row, leg in zip(table.rows, legs, strict=True) if deleted.isdisjoint(leg))
    if gone := len(legs) - len(rows):
        note("Flows", f"{gone} to or from {', '.join(sorted(deleted))} went with it")
    names = {" > ".join(leg): " > ".join(renamed.get(x, x) for x in leg) for leg in legs}
    return _with_renamed_products(with_table(inputs, FLOWS, Table(table.roles, rows)), names)


def _products_renamed(before: Inputs, after: Inputs) -> dict[str, str]:
    old, new = (column_of(inputs, PRODUCTS, NAME) for inputs in (before, after))
    if len(old) != len(new):
        return {}
    return {a: b for a, b in zip(old, new, strict=True) if a not in new and b not in old}


def _with_renamed_products(inputs: Inputs, names: dict[str, str]) -> Inputs:
    """A product keeps its uncertain demand under its new name."""
    uncertain = inputs.others.get("uncertain")
    if not names or not isinstance(uncertain, dict):
        return inputs
    moved = {names.get(name, name): own for name, own in uncertain.items()}
    return replace(inputs, others=inputs.others | {"uncertain": moved})
