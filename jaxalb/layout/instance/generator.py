"""Seeded plants for tests and experiments."""

import math
from typing import Any

import numpy as np

from jaxalb.core.settings import number, whole
from jaxalb.layout.instance import fields


def generate_plant(
    machines: int,
    products: int,
    periods: int = 4,
    *,
    seed: int = 0,
    turnover: float = 0.0,
    routes: int = 1,
    alternates: float = 0.0,
) -> dict[str, Any]:
    """The fields of a plant file: pass them to `Plant(**fields)`, or save them as JSON.

    With a `turnover` of 1 each product is made in one period only, and with 0 in all alike.
    `routes` is the number of routes of each product, and `alternates` the share of machines that
    have an alternate. None of these three changes the rest of the plant.

    Examples:
        >>> jaxalb.Plant(**jaxalb.generate_plant(8, 3, periods=2), relayout=True)
        Plant(machines=8, periods=2, relayout=True)
    """
    machines = whole("machines", machines, 2, fields.MOST_MACHINES)
    products = whole("products", products, 1, fields.MOST_PRODUCTS)
    periods = whole("periods", periods, 1, fields.MOST_PERIODS)
    routes = whole("routes", routes, 1, fields.MOST_ROUTES)
    turnover, alternates = (
        number("turnover", turnover, 0, 1),
        number("alternates", alternates, 0, 1),
    )
    seed = whole("seed", seed, 0, 2**63 - 1)
    random, spare, detour = (np.random.default_rng([seed, part]) for part in range(3))

    lengths, widths = random.integers(3, 11, machines) / 2, random.integers(2, 9, machines) / 2
    units: list[dict[str, Any]] = [
        {"id": f"M{m + 1}", "length": float(lengths[m]), "width": float(widths[m])}
        for m in range(machines)
    ]
    for m in spare.permutation(machines)[: round(alternates * machines)]:
        units[m]["alternate"] = units[(m + spare.integers(1, machines)) % machines]["id"]
    goods = []
    for product in range(products):
        steps = random.integers(max(2, min(machines // 2, 6)), min(machines, 15) + 1)
        first = random.permutation(machines)[:steps]
        paths = [first, *(_varied(first, machines, detour) for _ in range(routes - 1))]
        season = np.where(np.arange(periods) == product % periods, 1, 1 - turnover)
        demand = np.rint(random.integers(20, 301, periods) * season).astype(int).tolist()
        named = [[units[m]["id"] for m in path] for path in paths]
        goods.append({"id": f"P{product + 1}", "routes": named, "demand": demand})
    length = max(13, math.ceil(5.5 * math.sqrt(machines)))
    rows = math.ceil(machines / ((length - 1) // 6))  # enough for any order of the largest sizes
    floor = {"length": length, "width": 5 * rows + 1, "gap": 1}
    return {"floor": floor, "machines": units, "products": goods}


def _varied(route: np.ndarray, machines: int, random: np.random.Generator) -> np.ndarray:
    """The same route with about a third of its steps on other machines."""
    other = (route + random.integers(1, machines, len(route))) % machines
    return np.where(random.permutation(len(route)) < max(1, len(route) // 3), other, route)
