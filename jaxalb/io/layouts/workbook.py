"""A plant as a workbook, with a sheet each for the floor, the machines and the products."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.aisles import aisle_fields
from jaxalb.io.layouts.headers import SIZE_HEADERS, is_total, plain
from jaxalb.io.layouts.lengths import is_unit, parse_length
from jaxalb.io.layouts.mending import refuse_or_keep_faults, stand_ins
from jaxalb.io.layouts.options import Options
from jaxalb.io.layouts.parts import Part
from jaxalb.io.layouts.routings import PLAIN_SEPARATORS, split_route
from jaxalb.io.layouts.settings import SIDES, read_settings
from jaxalb.io.layouts.size_columns import choose_size_columns, doubt_likely_columns, find_sizes
from jaxalb.io.layouts.sizes import Record, Sizes, move_costs, read_sizes, settle_units
from jaxalb.io.tables.asking import only_column, which_table
from jaxalb.io.tables.cells import shorten, tidy
from jaxalb.io.tables.finding import HEADER_ROWS, Row, best
from jaxalb.io.tables.table import NOTHING, Table
from jaxalb.io.tables.wishes import Wished
from jaxalb.layout.instance.fields import MOST_MACHINES, MOST_PERIODS
from jaxalb.layout.instance.plant_data import SPREADS
from jaxalb.layout.instance.site import default_arrangement

_MACHINE_COLUMNS = {
    "name": "machine|id|machine id",
    "alternate": "alternate|alternative|alternate machine",
    "down": "down|down in periods?",
}
_DEMAND = r"demand\b.*|period \d+"
_PRODUCT_COLUMNS = {
    "part": "product|id|product id",
    "route": "route|routes|routing",
    "quantity": _DEMAND,
    "distribution": "distribution",
    "spread": "spread",
}
_SCENARIO_COLUMNS = {
    "scenario": "scenario",
    "probability": "probability",
    "part": "product",
    "quantity": _DEMAND,
}


class PlantSheets(NamedTuple):
    floor: Part
    machines: Table
    products: Table
    scenarios: list[Part]


def _words(header: str) -> str:
    """A header without its case, punctuation and bracketed unit."""
    bare = re.sub(r"[(\[][^\d()\[\]]*[)\]]", " ", header.casefold())
    return " ".join(re.findall(r"[^\W_\d]+|\d+", bare))


def _headed(cells: Sequence[str], columns: Mapping[str, str]) -> dict[str, list[int]]:
    """For each role, the columns whose headers match its pattern."""
    words = list(map(_words, cells))
    return {
        role: [i for i, text in enumerate(words) if re.fullmatch(pattern, text)]
        for role, pattern in columns.items()
    }


def _find_table(
    part: Part, columns: Mapping[str, str], needed: Sequence[str], wished: Wished
) -> Table | None:
    """The part as a table, if one of its first rows heads all the `needed` roles."""
    for index, (_, cells) in enumerate(part.rows[:HEADER_ROWS]):
        if (granted := wished.granted(cells, columns)) is not None:
            roles = _headed(cells, columns) | granted
            if all(roles[role] for role in needed):
                table = Table.under(part.grid, part.rows, index)
                table.roles = roles
                return table
    return None


def find_plant(parts: Sequence[Part], wished: Wished) -> PlantSheets | None:
    """The sheets of a plant's workbook, known by their titles and headers or named by the user."""

    def titled(pattern: str) -> list[Part]:
        return [part for part in parts if re.search(pattern, part.grid.title.casefold())]

    def only(what: str, tables: Sequence[Table | None]) -> Table:
        found = best(
            [table for table in tables if table],
            lambda x: (x.grid.title in wished.sheets, _words(x.grid.title) == what),
        )
        if len(found) > 1:
            raise which_table(f"the {what}", found)
        return found[0]

    named = [part for part in parts if part.grid.title in wished.sheets]
    floors = best(titled("floor"), lambda part: _words(part.grid.title) == "floor")
    machines = [find_sizes(x.grid, x.rows, wished) for x in _distinct(titled("machine"), named)]
    products = [
        _find_table(part, _PRODUCT_COLUMNS, ("part", "route", "quantity"), wished)
        for part in _distinct(titled("product|route|demand"), named)
    ]
    if len(floors) != 1 or not any(machines) or not any(products):
        return None
    scenarios = [part for part in parts if _words(part.grid.title) in ("scenario", "scenarios")]
    return PlantSheets(floors[0], only("machines", machines), only("products", products), scenarios)


def _distinct(parts: list[Part], more: list[Part]) -> list[Part]:
    """Both lists of parts, without repeats."""
    return parts + [part for part in more if not any(part is other for other in parts)]


def plant_fields(
    sheets: PlantSheets, options: Options, wished: Wished, used: list[Table]
) -> Record:
    """The arguments of `Plant`. The tables that are read are added to `used`."""
    settings = read_settings(sheets.floor, used)
    floor = {key: settings.pop(key) for key in SIDES if key in settings} | options.floor
    used += [sheets.products, sheets.machines]
    sizes = _sizes(sheets.machines, wished)
    settle_units([sizes], floor)
    names = sheets.machines.cells(sheets.machines["name"][0])
    products, periods = _products(sheets.products, names)
    scenarios = _scenarios(sheets.scenarios, [product["id"] for product in products], used)
    down: list[list[str]] = [[] for _ in range(periods)]
    for machine in sizes.things.machines:
        row = sizes.rows[machine["id"]]
        with _faults_noted(sizes.table, row) as place:
            if alternate := _cell(sizes.table, row, "alternate"):
                _refuse_unknown(f"{place}, alternate", [alternate], names)
                machine["alternate"] = alternate
            for period in _periods(place, _cell(sizes.table, row, "down"), periods):
                down[period - 1].append(machine["id"])
    for table in used:
        table.refuse_uncalculated()
    steps = (step for product in products for route in product["routes"] for step in route)
    known = {thing["id"] for thing in sizes.things.machines + sizes.things.points}
    sizes.things.machines.extend(
        stand_ins((step for step in steps if step not in known), sizes.things.machines)
    )
    refuse_or_keep_faults(used)
    fees = move_costs([sizes], sizes.things.machines, settings.get("move_cost", 0))
    plant = {"floor": floor, "products": products, "down": down, **sizes.things._asdict()}
    vehicle = options.vehicle_width or settings.get("vehicle_width")
    usual_arrangement = "free" if vehicle else default_arrangement(*sizes.things, None)
    aisles = aisle_fields([sizes], options.arrange or usual_arrangement, vehicle)
    return {**plant, **settings, "move_cost": fees, **scenarios, **aisles}


@contextmanager
def _faults_noted(table: Table, row: Row) -> Iterator[str]:
    """Yield the row's place, and record an `InputError` raised inside, to report all together."""
    try:
        yield table.place(row.number)
    except InputError as error:
        table.faults.append(str(error))


def _cell(table: Table, row: Row, role: str) -> str:
    cell = "".join(row.cells[i] for i in table[role])
    return "" if NOTHING.fullmatch(cell) else cell


def _number(place: str, what: str, text: str) -> float:
    try:
        value = parse_length(text, None)
    except InputError as error:
        raise InputError(f"{place}, {what}: {error if text else 'the cell is empty'}") from None
    if value < 0:
        raise InputError(f"{place}, {what}: {text} is negative")
    return value


def _sizes(table: Table, wished: Wished) -> Sizes:
    """Read the sheet of machines."""
    for role, columns in _headed(table.headers, _MACHINE_COLUMNS).items():
        if role not in wished.columns:
            table.roles[role] = only_column(table, role, columns) if role != "name" else columns[:1]
    choose_size_columns(table, wished, ())
    doubt_likely_columns(table)
    _doubt_misspelt(table, [*_MACHINE_COLUMNS, *SIZE_HEADERS])
    names = set(map(plain, table.sample(table["name"][0])))
    for i in table.free():
        others = [x for row in table.rows if (x := row.cells[i]) != _cell(table, row, "name") and x]
        if others and not table.holds_numbers(i) and names.issuperset(map(plain, others)):
            table.doubt(f"{table.name(i)} names machines, and has no effect; is it 'alternate'?")
    return read_sizes(table, spelling=str)


def _doubt_misspelt(table: Table, known: Sequence[str]) -> None:
    """Warn of unused columns whose headers are close to a known one."""
    for i in (i for i in table.free() if table.sample(i)):
        if close := get_close_matches(_words(table.headers[i])[:60], known, 1, 0.8):
            table.doubt(f"the column {table.name(i)} has no effect; is it {close[0]!r}?")


def _settle_columns(table: Table, form: str) -> None:
    """Settle on the columns, the demand's in the periods' order; drop notes and totals."""
    table.form = form
    for role in table.roles:
        if role != "quantity":
            table.roles[role] = only_column(table, role, table[role])
    numbers = [re.fullmatch(r"\D+(\d{1,4})", _words(table.headers[i])) for i in table["quantity"]]
    if all(numbers):
        periods = dict(zip(table["quantity"], (int(x[1]) for x in numbers if x), strict=True))
        table.roles["quantity"] = sorted(periods, key=periods.__getitem__)
    if len({_words(table.headers[i]) for i in table["quantity"]}) < len(table["quantity"]):
        raise InputError(f"{table.place()}: two columns of demand have the same header")
    columns = [i for own in table.roles.values() for i in own]
    idle = [n for n, row in table.rows if all(is_unit(row[i]) for i in columns)]
    table.leave_out("notes", idle)
    totals = [x for x in table.rows if is_total(_cell(table, x, "part"))]
    table.leave_out("totals", (x.number for x in totals if not _cell(table, x, "route")))
    _doubt_misspelt(table, ["distribution", "spread"])
    if numeric := [i for i in table.free() if table.holds_numbers(i)]:
        advice = "a period's demand is headed demand 1, demand 2 and so on"
        table.doubt(f"the numbers in {table.names(numeric)} have no effect; {advice}")


def _demand(table: Table, place: str, row: Row) -> list[float]:
    return [_number(place, _words(table.headers[i]), row.cells[i]) for i in table["quantity"]]


def _scenarios(parts: Sequence[Part], products: list[str], used: list[Table]) -> Record:
    """The argument `scenarios`, if the sheet has any.

    It has a row for each scenario and product whose demand differs. A probability may stand once.
    """
    scenarios: dict[str, Record] = {}
    name = ""
    for part in parts:
        needed = ("scenario", "probability", "part")
        if (table := _find_table(part, _SCENARIO_COLUMNS, needed, Wished())) is None:
            cause = "no header row with the columns scenario, probability, product"
            raise InputError(f"{part.grid.source}: {cause}")
        used.append(table)
        _settle_columns(table, "scenarios")
        for row in table.rows:
            name = _cell(table, row, "scenario") or name
            own = scenarios.setdefault(name, {"id": name, "demand": {}})
            chance, product = _cell(table, row, "probability"), _cell(table, row, "part")
            with _faults_noted(table, row) as place:
                if chance or "probability" not in own:
                    share = _number(place, "probability", chance.removesuffix("%"))
                    if chance.endswith("%"):
                        share /= 100
                    if own.setdefault("probability", share) != share:
                        raise InputError(f"{place}: scenario {name!r} has two probabilities")
                if product and (product not in products or product in own["demand"]):
                    raise InputError(f"{place}: the product {product!r} is unknown, or repeated")
                if product:
                    own["demand"][product] = _demand(table, place, row)
    return {"scenarios": list(scenarios.values())} if scenarios else {}


def _refuse_unknown(place: str, given: list[str], names: list[str]) -> None:
    """Raise `InputError` for given machines that are not among `names`, suggesting close ones."""

    def named(name: str) -> str:
        close = get_close_matches(name, names[:MOST_MACHINES], 1) if len(name) < 200 else []
        return f"{shorten(name)!r}" + (f" (is it {close[0]!r}?)" if close else "")

    known = set(names)
    if unknown := [name for name in dict.fromkeys(given) if name not in known]:
        raise InputError(f"{place}: there is no machine {' or '.join(map(named, unknown[:5]))}")


def _periods(place: str, text: str, periods: int) -> list[int]:
    """The periods in a cell such as `1, 3-5`, each from 1 to `periods`."""
    if not text:
        return []
    listed: list[int] = []
    for part in re.split(r"[,;\s]+", re.sub(r" ?[-–] ?", "-", text).strip(",; ")):
        match = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= periods:
            raise InputError(f"{place}, down: expected periods from 1 to {periods}, got {text!r}")
        listed += range(first, last + 1)
    return sorted(set(listed))


def _products(table: Table, machines: list[str]) -> tuple[list[Record], int]:
    """The products and the number of periods.

    A further row of a product, with its name or with none, is another route.
    """
    _settle_columns(table, "products")
    if len(table["quantity"]) > MOST_PERIODS:
        raise InputError(f"{table.place()}: expected 1 to {MOST_PERIODS} columns of demand")
    products: dict[str, Record] = {}
    routes: dict[str, list[list[str]]] = {}
    figures = table["quantity"] + table["distribution"] + table["spread"]
    name = ""
    for row in table.rows:
        name = row.cells[table["part"][0]] or name
        if name not in routes or any(row.cells[i] for i in figures):
            with _faults_noted(table, row) as place:
                given = {"id": name, "demand": _demand(table, place, row)}
                given |= _uncertainty(table, place, row)
                first = products.setdefault(name, given)
                if any(first.get(key) != value for key, value in given.items()):
                    cause = f"product {name!r} has another demand in an earlier row"
                    raise InputError(f"{place}: {cause}")
        steps = _steps(table, row, machines)
        routes.setdefault(name, []).append(steps)
        with _faults_noted(table, row) as place:
            if not name or not steps:
                raise InputError(f"{place}: the {'route' if name else 'product'} is missing")
            _refuse_unknown(f"{place}, route", steps, machines)
    if not routes:
        raise InputError(f"{table.grid.source}: there is no product")
    listed = [{**product, "routes": routes[name]} for name, product in products.items()]
    return listed, len(table["quantity"])


def _steps(table: Table, row: Row, machines: list[str]) -> list[str]:
    """The machines of a route, split at the least ambiguous separator: names may hold hyphens."""
    if not (route := _cell(table, row, "route")):
        return []
    # The cell as it was typed, since line breaks may separate the steps.
    typed = tidy(table.grid.rows[row.number - table.grid.first_row][table["route"][0]])
    for separator in PLAIN_SEPARATORS:
        if re.search(separator, typed):
            return split_route(typed, separator)
    pieces = split_route(route, "-")
    return pieces if route not in machines and set(pieces) <= set(machines) else [route]


def _uncertainty(table: Table, place: str, row: Row) -> Record:
    """A product's field `uncertainty`, if its row names a distribution."""
    law, spread = _cell(table, row, "distribution").casefold(), _cell(table, row, "spread")
    if law and law not in SPREADS:
        raise InputError(f"{place}: distribution must be one of {', '.join(SPREADS)}, not {law!r}")
    if spread and not SPREADS.get(law):
        raise InputError(f"{place}: a spread needs the distribution normal or uniform")
    if not law:
        return {}
    spreads = {key: _number(place, "spread", spread) for key in SPREADS[law]}
    return {"uncertainty": {"distribution": law, **spreads}}
