"""Checks on the fields of a plant. Each returns its field in one standard form."""

import math
from collections.abc import Mapping
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import choice
from jaxalb.layout.instance import fields, site
from jaxalb.layout.instance.floor import fits
from jaxalb.layout.instance.instance import Record

SPREADS = {"normal": ("std",), "uniform": ("half_range",), "exponential": ()}
_MOST_SCENARIOS = 1000


def checked_floor(floor: Any, arrange: str) -> Record:
    needed = ("length", "width", "gap")[: 3 if arrange == "rows" else 2]
    floor = {"gap": 0, **fields.record("floor", floor, needed, ("gap",)[: 3 - len(needed)])}
    if arrange == "blocks" and floor["gap"] != 0:
        raise InputError("floor: a gap is not for --arrange blocks; give --gap 0")
    sizes = {side: fields.extent(f"floor: {side}", floor[side]) for side in ("length", "width")}
    return {**sizes, "gap": fields.amount("floor: gap", floor["gap"])}


def checked_machines(machines: Any, floor: Record, arrange: str) -> list[Record]:
    checked: list[Record] = []
    for row, entry in enumerate(fields.items("machines", machines, fields.MOST_MACHINES), 1):
        place = _place("machine", row, entry)
        optional = ("length", "width", "alternate", *site.NEW_FIELDS, "move_cost", "source")
        entry = fields.record(place, entry, ("id",), optional)
        machine: Record = {"id": fields.name(f"{place}: id", entry["id"])}
        machine |= site.checked_machine(place, entry, arrange)
        for side in ("length", "width") if arrange == "rows" else ():
            if not fits(machine[side] + 2 * floor["gap"], floor[side]):
                raise InputError(
                    f"{place} cannot fit the floor: its {side} {machine[side]:g} and a gap of "
                    f"{floor['gap']:g} at each wall exceed the floor's {side} {floor[side]:g}"
                )
        if entry.get("move_cost") is not None:
            where = entry.get("source", place)
            machine["move_cost"] = fields.amount(f"{where}: move_cost", entry["move_cost"])
        if entry.get("alternate") is not None:
            machine["alternate"] = fields.name(f"{place}: alternate", entry["alternate"])
        checked.append(machine)
    names = set(fields.distinct("machines", [machine["id"] for machine in checked]))
    for machine in checked:
        if "alternate" in machine:
            place = f"machine {machine['id']!r}: alternate"
            if _known(place, machine["alternate"], names) == machine["id"]:
                raise InputError(f"{place}: a machine cannot stand in for itself")
    return checked


def checked_products(products: Any, names: set[str]) -> list[Record]:
    checked: list[Record] = []
    for row, entry in enumerate(fields.items("products", products, fields.MOST_PRODUCTS), 1):
        place = _place("product", row, entry)
        entry = fields.record(place, entry, ("id", "routes", "demand"), ("uncertainty",))
        demand = entry["demand"] if fields.is_list(entry["demand"]) else [entry["demand"]]
        periods = len(fields.items(f"{place}: demand", demand, fields.MOST_PERIODS))
        if checked and periods != len(checked[0]["demand"]):
            raise InputError(
                f"{place}: demand has {periods} periods, but that of product "
                f"{checked[0]['id']!r} has {len(checked[0]['demand'])}"
            )
        routes = fields.items(f"{place}: routes", entry["routes"], fields.MOST_ROUTES)
        product: Record = {
            "id": fields.name(f"{place}: id", entry["id"]),
            "routes": [_route(f"{place}, route {i}", r, names) for i, r in enumerate(routes, 1)],
            "demand": fields.amounts(f"{place}: demand", demand, periods, "period"),
        }
        if entry.get("uncertainty") is not None:
            product["uncertainty"] = _uncertainty(place, entry["uncertainty"], product["demand"])
        checked.append(product)
    fields.distinct("products", [product["id"] for product in checked])
    return checked


def checked_down(down: Any, names: set[str], periods: int) -> list[list[str]]:
    lists = fields.items("down", [] if down is None else down, fields.MOST_PERIODS, 0)
    if lists and len(lists) != periods:
        raise InputError(f"down: {len(lists)} periods, but demand has {periods}")
    checked = []
    for period, entry in enumerate(lists or [[]] * periods, 1):
        place = f"down, period {period}"
        machines = fields.items(place, entry, fields.MOST_MACHINES, 0)
        checked.append(fields.distinct(place, [_known(place, m, names) for m in machines]))
    return checked


def checked_scenarios(scenarios: Any, products: list[Record]) -> list[Record]:
    """The scenarios, each with a demand for every product. One left out keeps its own."""
    if scenarios is None:
        return []
    entries = fields.items("scenarios", scenarios, _MOST_SCENARIOS)
    own = {product["id"]: product["demand"] for product in products}
    periods = len(products[0]["demand"])
    fields.refuse_large("scenarios, periods and products", len(entries) * periods * len(own))
    checked: list[Record] = []
    for row, entry in enumerate(entries, 1):
        place = _place("scenario", row, entry)
        entry = fields.record(place, entry, ("probability", "demand"), ("id",))
        if not isinstance(entry["demand"], Mapping):
            raise InputError(f"{place}: demand must give a list for each product that differs")
        demand = dict(own)
        for key, values in entry["demand"].items():
            product = _known(f"{place}: demand", key, set(own), "product")
            where = f"{place}: demand of {product!r}"
            demand[product] = fields.amounts(where, values, periods, "period")
        probability = fields.amount(f"{place}: probability", entry["probability"])
        name = fields.name(f"{place}: id", entry.get("id", row))
        checked.append({"id": name, "probability": probability, "demand": demand})
    total = math.fsum(scenario["probability"] for scenario in checked)
    if abs(total - 1) > 1e-6:
        raise InputError(f"scenarios: the probabilities sum to {total:.8g}, not 1")
    return checked


def _place(kind: str, row: int, entry: Any) -> str:
    name = entry.get("id") if isinstance(entry, Mapping) else None
    return f"{kind} {fields.shown(name)}" if isinstance(name, str | int) else f"{kind} number {row}"


def _known(place: str, value: Any, names: set[str], kind: str = "machine") -> str:
    name = value if isinstance(value, str) and value in names else fields.name(place, value)
    if name not in names:
        raise InputError(f"{place}: there is no {kind} {name!r}")
    return name


def _route(place: str, route: Any, names: set[str]) -> list[str]:
    return [_known(place, step, names) for step in fields.items(place, route, fields.MOST_STEPS)]


def _uncertainty(product: str, entry: Any, demand: list[float]) -> Record:
    place = f"{product}: uncertainty"
    entry = fields.record(place, entry, ("distribution",), ("std", "half_range"))
    law = choice(f"{place}: distribution", entry["distribution"], SPREADS)
    fields.record(place, entry, ("distribution", *SPREADS[law]))
    checked: Record = {"distribution": law}
    for key in SPREADS[law]:
        checked[key] = fields.amounts(f"{place}: {key}", entry[key], len(demand), "period")
    for period, half in enumerate(checked.get("half_range", [])):
        if half > demand[period]:
            raise InputError(
                f"{place}: in period {period + 1}, a half_range of {half:g} around "
                f"{demand[period]:g} allows a negative demand"
            )
    return checked
