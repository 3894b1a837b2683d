"""A plant as a workbook, with a sheet each for the floor, the machines and the products."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.sizes import PLACE_COLUMNS, Things, add_thing, words
from jaxalb.io.tables.cells import parse_number, shorten, tidy
from jaxalb.layout.instance.fields import MOST_MACHINES, MOST_PERIODS
from jaxalb.layout.instance.plant_data import SPREADS

Sheet = list[list[str]]
Record = dict[str, Any]

_SHEETS = {"floor": "floor", "machines": "machine", "products": "product|route|demand"}
_REMARK = "notes?|comments?|remarks?|description|name"
_MACHINE_COLUMNS = {
    "id": "machine|id|machine id",
    "length": "length",
    "width": "width|depth",
    "alternate": "alternate|alternative|alternate machine",
    "down": "down|down in periods?",
    "move_cost": "move cost",
    **PLACE_COLUMNS,
}
_SCENARIO_COLUMNS = {"id": "scenario", "probability": "probability", "route": "product"}
_PRODUCT_COLUMNS = {
    "id": "product|id|product id",
    "route": "route|routes|routing",
    "distribution": "distribution",
    "spread": "spread",
}
_DEMAND = re.compile(r"demand\b.*|period \d+")
_SETTINGS = ("length", "width", "gap", "handling_cost", "move_cost", "move_cost_per_metre")
_UNIT = re.compile(r"^[$€£฿¥] ?|(?<=\d) ?(m|[$€£฿¥])$")
_NONE = ("", "-", "–", "—", "none", "n/a")
_MOST_FAULTS = 50


class _Faults(list[str]):
    """Faulty rows, which are reported together."""

    @contextmanager
    def noted(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.append(str(error))
        if len(self) >= _MOST_FAULTS:
            raise InputError("\n".join([*self, "and there may be more"]))


def plant_fields(sheets: Mapping[str, Sheet]) -> Record:
    """The arguments of `Plant`."""
    floor, machines, products = (_sheet(sheets, kind) for kind in _SHEETS)
    faults = _Faults()
    settings = _settings(*floor, faults)
    hall = {key: settings.pop(key) for key in _SETTINGS[:3] if key in settings}
    rows = list(_table(*machines, _MACHINE_COLUMNS, ("id",)))
    names = [row["id"] for _, row in rows]
    goods, periods = _products(*products, names, faults)
    scenarios = _scenarios(sheets, [product["id"] for product in goods], faults)
    down: list[list[str]] = [[] for _ in range(periods)]
    things, fees = Things([], [], []), []
    for place, row in rows:
        with faults.noted():
            if not _add_machine(things, place, row, names):
                continue
            for period in _periods(place, row["down"], periods) if _filled(row, "down") else []:
                down[period - 1].append(row["id"])
            fees.append(settings.get("move_cost", 0))
            if _filled(row, "move_cost"):
                fees[-1] = _number(place, "move cost", row["move_cost"])
    if faults:
        raise InputError("\n".join(faults))
    plant = {"floor": hall, "products": goods, "down": down, **things._asdict()}
    return {**plant, **settings, "move_cost": fees, **scenarios}


def floor_settings(sheets: Mapping[str, Sheet]) -> Record:
    """What a sheet called Floor sets, if there is one."""
    if not any(words(title) == "floor" for title in sheets):
        return {}
    settings = _settings(*_sheet(sheets, "floor"), faults := _Faults())
    if faults:
        raise InputError("\n".join(faults))
    return settings


def _scenarios(sheets: Mapping[str, Sheet], products: list[str], faults: _Faults) -> Record:
    """A row for each scenario and product whose demand differs. The probability stands once."""
    scenarios: dict[str, Record] = {}
    name = ""
    for title in (title for title in sheets if words(title) in ("scenario", "scenarios")):
        cells = [list(map(tidy, row)) for row in sheets[title]]
        for place, row in _table(title, cells, _SCENARIO_COLUMNS, tuple(_SCENARIO_COLUMNS)):
            with faults.noted():
                own = scenarios.setdefault(name := row["id"] or name, {"id": name, "demand": {}})
                if row["probability"] or "probability" not in own:
                    share = _number(place, "probability", row["probability"].removesuffix("%"))
                    share /= 100 if row["probability"].endswith("%") else 1
                    if own.setdefault("probability", share) != share:
                        raise InputError(f"{place}: scenario {name!r} has two probabilities")
                if row["route"] and (row["route"] not in products or row["route"] in own["demand"]):
                    raise InputError(
                        f"{place}: the product {row['route']!r} is unknown, or repeated"
                    )
                keys = sorted(row.keys() - _SCENARIO_COLUMNS.keys(), key=lambda x: (len(x), x))
                if row["route"]:
                    own["demand"][row["route"]] = [_number(place, key, row[key]) for key in keys]
    return {"scenarios": list(scenarios.values())} if scenarios else {}


def _add_machine(things: Things, place: str, row: Mapping[str, str], names: list[str]) -> bool:
    """False if the row is a point or an obstacle."""
    count, cells = (
        len(things.machines),
        {x: row[x] for x in ("length", "width", *PLACE_COLUMNS) if x in row},
    )
    if not any(_filled(row, key) for key in PLACE_COLUMNS):
        if not row["id"]:
            raise InputError(f"{place}: the machine has no name")
        sizes = {side: _number(place, side, row.get(side, "")) for side in ("length", "width")}
        things.machines.append({"id": row["id"], **sizes})
    else:
        add_thing(things, place, row["id"], cells, None)
    if len(things.machines) > count and _filled(row, "alternate"):
        _refuse_unknown(f"{place}, alternate", [row["alternate"]], names)
        things.machines[-1]["alternate"] = row["alternate"]
    return len(things.machines) > count


def _refuse_unknown(place: str, given: list[str], names: list[str]) -> None:
    def named(name: str) -> str:
        close = get_close_matches(name, names[:MOST_MACHINES], 1) if len(name) < 200 else []
        return f"{shorten(name)!r}" + (f" (is it {close[0]!r}?)" if close else "")

    known = set(names)
    if unknown := [name for name in dict.fromkeys(given) if name not in known]:
        raise InputError(f"{place}: there is no machine {' or '.join(map(named, unknown[:5]))}")


def _sheet(sheets: Mapping[str, Sheet], kind: str) -> tuple[str, Sheet]:
    titles = [title for title in sheets if re.search(_SHEETS[kind], title.casefold())]
    titles = [title for title in titles if words(title) == kind] or titles
    if len(titles) != 1:
        raise InputError(
            f"expected one sheet called {kind.title()}, found {len(titles)} among: "
            f"{', '.join(map(repr, sheets))}; jaxalb template writes a workbook to start from"
        )
    return titles[0], [list(map(tidy, row)) for row in sheets[titles[0]]]


def _table(
    title: str, rows: Sheet, columns: Mapping[str, str], needed: tuple[str, ...]
) -> Iterator[tuple[str, dict[str, str]]]:
    """The rows under the header, as cells by column key. A demand column's key is its header."""

    def key_of(header: str) -> str | None:
        text = words(header)
        if "route" in columns and _DEMAND.fullmatch(text):
            return text
        return next((key for key, names in columns.items() if re.fullmatch(names, text)), None)

    top = next((n for n, row in enumerate(rows[:50]) if set(needed) <= set(map(key_of, row))), None)
    if top is None:
        wanted = ", ".join(_title_of(key, columns[key]) for key in needed)
        raise InputError(f"sheet {title!r}: no header row with the columns {wanted}")
    keys = [key_of(header) for header in rows[top]]
    _refuse_mixed_units(title, rows[top])
    for header, key in zip(rows[top], keys, strict=True):
        place = f"sheet {title!r}, row {top + 1}"
        if key and keys.count(key) > 1:
            raise InputError(f"{place}: there are two columns like {header!r}")
        if (
            header
            and not key
            and not re.fullmatch(f"(machine |product )?({_REMARK})", words(header))
        ):
            known = ", ".join(_title_of(*column) for column in columns.items())
            known += ", demand 1, demand 2 and so on" * ("route" in columns)
            raise InputError(f"{place}: unknown column {header!r}; known: {known}, note")
    for number, row in enumerate(rows[top + 1 :], top + 2):
        place = f"sheet {title!r}, row {number}"
        if any(cell and not "".join(rows[top][c : c + 1]) for c, cell in enumerate(row)):
            raise InputError(f"{place}: a cell is filled in a column that has no header")
        cells = {key: "".join(row[c : c + 1]) for c, key in enumerate(keys) if key}
        cells |= {key: cells[key].replace("\n", " ") for key in cells if key != "route"}
        if _holds_data(cells):
            yield place, cells


def _title_of(key: str, names: str) -> str:
    """A column's first spelling, or its key where that spelling is a pattern."""
    first = names.split("|")[0]
    return (first if re.fullmatch("[a-z ]+", first) else key).replace("_", " ")


def _holds_data(cells: Mapping[str, str]) -> bool:
    """Whether a row holds data, and is not empty, a row of units or a row of totals."""
    units = all(re.fullmatch(r"[(\[]?(|-|m|[$€£฿¥])[)\]]?", cell) for cell in cells.values())
    return not units and not (words(cells["id"]) in ("total", "sum") and not cells.get("route"))


def _refuse_mixed_units(title: str, labels: list[str]) -> None:
    for label in labels:
        if re.search(r"[(\[]\s*(mm|cm|ft|feet|in|inch|inches)\s*[)\]]", label.casefold()):
            raise InputError(f"sheet {title!r}: {label!r} is not in metres; convert the sizes")


def _filled(row: Mapping[str, str], key: str) -> bool:
    return row.get(key, "").casefold() not in _NONE


def _number(place: str, what: str, text: str) -> float:
    try:
        value = parse_number(_UNIT.sub("", text))
    except InputError as error:
        raise InputError(f"{place}, {what}: {error if text else 'the cell is empty'}") from None
    if value < 0:
        raise InputError(f"{place}, {what}: {text} is negative")
    return value


def _settings(title: str, rows: Sheet, faults: _Faults) -> dict[str, float]:
    filled = [(n, cells) for n, row in enumerate(rows, 1) if (cells := [c for c in row if c])]
    settings: dict[str, float] = {}
    for number, (label, *rest) in filled:
        place, key = f"sheet {title!r}, row {number}", words(label).replace(" ", "_")
        key = key if key in _SETTINGS else key.removeprefix("floor_")
        _refuse_mixed_units(title, [label])
        if key in settings:
            raise InputError(f"{place}: {label!r} is given twice")
        if key in _SETTINGS:
            settings[key] = 0
            with faults.noted():
                settings[key] = _number(place, label, "".join(rest[:1]))
        elif settings or re.match(r"\d", "".join(rest[:1])):  # titles and a header come first
            known = ", ".join(name.replace("_", " ") for name in _SETTINGS)
            raise InputError(f"{place}: unknown setting {label!r}; known: {known}")
    return settings


def _periods(place: str, text: str, periods: int) -> list[int]:
    listed: list[int] = []
    for part in re.split(r"[,;\s]+", re.sub(r" ?[-–] ?", "-", text).strip(",; ")):
        match = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= periods:
            raise InputError(f"{place}, down: expected periods from 1 to {periods}, got {text!r}")
        listed += range(first, last + 1)
    return sorted(set(listed))


def _products(
    title: str, rows: Sheet, machines: list[str], faults: _Faults
) -> tuple[list[Record], int]:
    """The products and the number of periods.

    A further row of a product, with its name or with none, is another route.
    """
    products: dict[str, Record] = {}
    routes: dict[str, list[list[str]]] = {}
    name = ""
    for place, row in _table(title, rows, _PRODUCT_COLUMNS, ("id", "route")):
        keys = [key for key in row if key not in _PRODUCT_COLUMNS]
        if not 0 < len(keys) <= MOST_PERIODS:
            raise InputError(f"sheet {title!r}: expected 1 to {MOST_PERIODS} columns of demand")
        if all(re.fullmatch(r"\D+\d{1,4}", key) for key in keys):
            keys.sort(key=lambda key: int(key.split()[-1]))
        name = row["id"] or name
        if name not in routes or any(row.get(key) for key in (*keys, "distribution", "spread")):
            with faults.noted():
                demand = [_number(place, key, row[key]) for key in keys]
                given = {"id": name, "demand": demand, **_uncertainty(place, row)}
                first = products.setdefault(name, given)
                if any(first.get(key) != value for key, value in given.items()):
                    cause = f"product {name!r} has another demand in an earlier row"
                    raise InputError(f"{place}: {cause}")
        routes.setdefault(name, []).append(_steps(row["route"]))
        with faults.noted():
            if not name or not row["route"]:
                raise InputError(f"{place}: the {'route' if name else 'product'} is missing")
            _refuse_unknown(f"{place}, route", routes[name][-1], machines)
    if not routes:
        raise InputError(f"sheet {title!r}: there is no product")
    return [{**product, "routes": routes[name]} for name, product in products.items()], len(keys)


def _steps(route: str) -> list[str]:
    """The machines of a route, split at the plainest separator: names may hold hyphens."""
    for separator in (r"[-=]*>|→", r"[,;\n]", r" [-–] "):
        if re.search(separator, route):
            return [step.strip() for step in re.split(separator, route) if step.strip()]
    return [route]


def _uncertainty(place: str, row: Mapping[str, str]) -> Record:
    law = row["distribution"].casefold() if _filled(row, "distribution") else None
    if law is not None and law not in SPREADS:
        raise InputError(f"{place}: distribution must be one of {', '.join(SPREADS)}, not {law!r}")
    if _filled(row, "spread") and not SPREADS.get(law or ""):
        raise InputError(f"{place}: a spread needs the distribution normal or uniform")
    if law is None:
        return {}
    spread = {key: _number(place, "spread", row.get("spread", "")) for key in SPREADS[law]}
    return {"uncertainty": {"distribution": law, **spread}}
