"""A plant as a workbook, with a sheet each for the floor, the machines and the products."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.io.cells import parse_number, tidy
from jaxalb.io.files import FilePath, write_atomically
from jaxalb.io.workbook import workbook_bytes
from jaxalb.layout.fields import MOST_PERIODS
from jaxalb.layout.plant_data import SPREADS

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
}
_PRODUCT_COLUMNS = {
    "id": "product|id|product id",
    "route": "routes?|routing",
    "distribution": "distribution",
    "spread": "spread",
}
_DEMAND = re.compile(r"demand\b.*|period \d+")
_SETTINGS = ("length", "width", "gap", "handling_cost", "move_cost", "move_cost_per_metre")
_UNIT = re.compile(r"^[$€£฿¥] ?|(?<=\d) ?(m|[$€£฿¥])$")
_NONE = ("", "-", "–", "—", "none", "n/a")

_TEMPLATE: dict[str, list[list[Any]]] = {
    "Machines": [
        ["machine", "length", "width", "alternate", "down in periods", "move cost"],
        ["Saw", 4, 1.5, None, None, 300],
        ["Lathe 1", 3, 2, "Lathe 2", "2", 500],
        ["Lathe 2", 3.5, 2, "Lathe 1", None, 500],
        ["Mill", 4.5, 3, None, None, 900],
        ["Drill", 2, 1.5, None, None, 200],
        ["Grinder", 3, 2.5, None, None, 600],
        ["Washer", 5, 2, None, None, 800],
    ],
    "Products": [
        ["product", "route", "demand 1", "demand 2", "demand 3", "distribution", "spread"],
        ["Shaft", "Saw > Lathe 1 > Grinder > Washer", 240, 180, 60],
        ["Flange", "Saw > Lathe 2 > Drill > Washer", 90, 120, 150],
        ["Flange", "Saw > Lathe 2 > Mill > Washer"],
        ["Bracket", "Saw > Mill > Drill > Grinder", 20, 110, 300],
    ],
    "Floor": [
        ["setting", "value", "note"],
        ["length", 15, "along the rows, in metres"],
        ["width", 14, "across the rows"],
        ["gap", 1, "between machines, rows and walls"],
        ["handling cost", 1, "of carrying one unit for one metre"],
        ["move cost per metre", 0, "of moving a machine between periods"],
    ],
}


def write_plant_template(path: FilePath) -> None:
    """A filled-in plant workbook, to be typed over."""
    write_atomically(path, workbook_bytes(_TEMPLATE))


def plant_fields(sheets: Mapping[str, Sheet]) -> Record:
    """The arguments of `Plant`."""
    floor, machines, products = (_sheet(sheets, kind) for kind in _SHEETS)
    settings = _settings(*floor)
    hall = {key: settings.pop(key) for key in _SETTINGS[:3] if key in settings}
    goods = _products(*products)
    down: list[list[str]] = [[] for _ in goods[0]["demand"]]
    units, fees = [], []
    for place, row in _table(*machines, _MACHINE_COLUMNS, ("id", "length", "width")):
        sizes = {side: _number(place, side, row[side]) for side in ("length", "width")}
        units.append({"id": row["id"], **sizes})
        if _filled(row, "alternate"):
            units[-1]["alternate"] = row["alternate"]
        for period in _periods(place, row["down"], len(down)) if _filled(row, "down") else []:
            down[period - 1].append(row["id"])
        fee = _number(place, "move cost", row["move_cost"]) if _filled(row, "move_cost") else None
        fees.append(settings.get("move_cost", 0) if fee is None else fee)
    plant = {"floor": hall, "machines": units, "products": goods, "down": down}
    return {**plant, **settings, "move_cost": fees}


def _sheet(sheets: Mapping[str, Sheet], kind: str) -> tuple[str, Sheet]:
    titles = [title for title in sheets if re.search(_SHEETS[kind], title.casefold())]
    titles = [title for title in titles if _words(title) == kind] or titles
    if len(titles) != 1:
        raise InputError(
            f"expected one sheet called {kind.title()}, found {len(titles)} among: "
            f"{', '.join(map(repr, sheets))}; jaxalb template writes a workbook to start from"
        )
    return titles[0], [list(map(tidy, row)) for row in sheets[titles[0]]]


def _words(header: str) -> str:
    """A header without its case, punctuation and bracketed unit."""
    bare = re.sub(r"[(\[][^\d()\[\]]*[)\]]", " ", header.casefold()).replace("meter", "metre")
    return " ".join(re.findall(r"[^\W_\d]+|\d+", bare))


def _table(
    title: str, rows: Sheet, columns: Mapping[str, str], needed: tuple[str, ...]
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row under the header by its columns' keys. A demand column's key is its own header."""

    def key_of(header: str) -> str | None:
        words = _words(header)
        if "route" in columns and _DEMAND.fullmatch(words):
            return words
        return next((key for key, names in columns.items() if re.fullmatch(names, words)), None)

    top = next((n for n, row in enumerate(rows[:50]) if set(needed) <= set(map(key_of, row))), None)
    if top is None:
        wanted = ", ".join(columns[key].split("|")[0].removesuffix("s?") for key in needed)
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
            and not re.fullmatch(f"(machine |product )?({_REMARK})", _words(header))
        ):
            known = ", ".join(name.replace("_", " ") for name in columns)
            raise InputError(f"{place}: unknown column {header!r}; known: {known}, note")
    for number, row in enumerate(rows[top + 1 :], top + 2):
        place = f"sheet {title!r}, row {number}"
        if any(cell and not "".join(rows[top][c : c + 1]) for c, cell in enumerate(row)):
            raise InputError(f"{place}: a cell is filled in a column that has no header")
        cells = {key: "".join(row[c : c + 1]) for c, key in enumerate(keys) if key}
        cells |= {key: cells[key].replace("\n", " ") for key in cells if key != "route"}
        if _holds_data(cells):
            yield place, cells


def _holds_data(cells: Mapping[str, str]) -> bool:
    """Not an empty row, a row of units under the header, or a row of totals."""
    units = all(re.fullmatch(r"[(\[]?(|-|m|[$€£฿¥])[)\]]?", cell) for cell in cells.values())
    return not units and not (_words(cells["id"]) in ("total", "sum") and not cells.get("route"))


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


def _settings(title: str, rows: Sheet) -> dict[str, float]:
    filled = [(n, cells) for n, row in enumerate(rows, 1) if (cells := [c for c in row if c])]
    settings: dict[str, float] = {}
    for number, (label, *rest) in filled:
        place, key = f"sheet {title!r}, row {number}", _words(label).replace(" ", "_")
        key = key if key in _SETTINGS else key.removeprefix("floor_")
        _refuse_mixed_units(title, [label])
        if key in settings:
            raise InputError(f"{place}: {label!r} is given twice")
        if key in _SETTINGS:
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


def _products(title: str, rows: Sheet) -> list[Record]:
    """A further row of a product, with its name or with none, is another route."""
    products: dict[str, Record] = {}
    name = ""
    for place, row in _table(title, rows, _PRODUCT_COLUMNS, ("id", "route")):
        keys = [key for key in row if key not in _PRODUCT_COLUMNS]
        if not 0 < len(keys) <= MOST_PERIODS:
            raise InputError(f"sheet {title!r}: expected 1 to {MOST_PERIODS} columns of demand")
        if all(re.fullmatch(r"\D+\d{1,4}", key) for key in keys):
            keys.sort(key=lambda key: int(key.split()[-1]))
        name = row["id"] or name
        if not name or not row["route"]:
            raise InputError(f"{place}: the {'route' if name else 'product'} is missing")
        if name not in products or any(
            row[key] for key in (*keys, "distribution", "spread") if key in row
        ):
            demand = [_number(place, key, row[key]) for key in keys]
            given = {"id": name, "demand": demand, **_uncertainty(place, row)}
            first = products.setdefault(name, {**given, "routes": []})
            if any(first.get(key) != value for key, value in given.items()):
                raise InputError(f"{place}: product {name!r} has another demand in an earlier row")
        products[name]["routes"].append(_steps(row["route"]))
    if not products:
        raise InputError(f"sheet {title!r}: there is no product")
    return list(products.values())


def _steps(route: str) -> list[str]:
    """Names may hold spaces and hyphens, so the plainest separator that occurs is the one."""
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
