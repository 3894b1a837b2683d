"""The handling distance of a layout, and the check of the routes that a solution states."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from jaxalb.layout.verify.faults import FatalFault, Fault
from jaxalb.layout.verify.routes import usable_routes
from jaxalb.layout.verify.tolerances import Location

Record = dict[str, Any]
Metric = Callable[[str, str], float]  # the metres between two places of a layout

_WORST_SHARE = 0.05


def leg_length(problem: Record, locations: dict[str, Location], start: str, end: str) -> float:
    """The distance between two centres: straight, along x and y, or by the nearer end aisle."""
    length, gap = problem["floor"]["length"], problem["floor"]["gap"]
    a, b = locations[start], locations[end]
    along, across = abs(a["x"] - b["x"]), abs(a["y"] - b["y"])
    if problem["distance"] == "euclidean":
        return math.hypot(along, across)
    if problem["distance"] == "rectilinear" or a["row"] == b["row"]:
        return along + across
    return across + min(a["x"] + b["x"] - gap, 2 * length - gap - a["x"] - b["x"])


def _route_length(route: list[str], metric: Metric) -> float:
    return sum(metric(*leg) for leg in pairwise(route))


def _usable(problem: Record, t: int) -> list[list[list[str]]]:
    """The routes of each product that are open in a period."""
    usable = usable_routes(problem, t)
    for product, routes in zip(problem["products"], usable, strict=True):
        if not routes and product["demand"][t] > 0:
            cause = f"product {product['id']!r} has no usable route"
            raise FatalFault(Fault("route", cause, period=t + 1))
    return usable


def trip_lengths(problem: Record, t: int, metric: Metric) -> list[float]:
    """The length of each product's shortest open route in period `t`."""
    return [
        min((_route_length(route, metric) for route in routes), default=0.0)
        for routes in _usable(problem, t)
    ]


def route_faults(
    problem: Record,
    stated: list[Record],
    metrics: list[Metric],
    trips: list[list[float]],
) -> Iterator[Fault]:
    """A fault for each stated route that is closed, or is not the shortest."""
    columns = {product["id"]: column for column, product in enumerate(problem["products"])}
    for t, routes in enumerate(stated):
        usable = _usable(problem, t)
        for name, route in routes.items():
            if route not in usable[columns[name]]:
                cause = f"product {name!r} cannot take the route that is given"
                yield Fault("route", cause, period=t + 1)
            elif _route_length(route, metrics[t]) > trips[t][columns[name]] * (1 + 1e-9):
                cause = f"product {name!r} has a shorter route than the one given"
                yield Fault("route", cause, period=t + 1)


def matrix_distance(problem: Record, t: int, locations: dict[str, Location]) -> float:
    """The sum of flow times distance in period `t`, on fixed sites or in a single row."""
    if problem["kind"] == "sites":
        sites = [int(locations[name]["site"]) - 1 for name in problem["machines"]]
        rows = ([problem["distance"][site][other] for other in sites] for site in sites)
        return math.fsum(map(dot, problem["flows"][t], rows))
    x, weights = [locations[name]["x"] for name in problem["machines"]], problem["weights"]
    return math.fsum(weights[i][j] * abs(x[i] - x[j]) for j in range(len(x)) for i in range(j))


def worst_distance(draws: Record, trips: list[list[float]]) -> float:
    """The mean handling distance over the worst 5% of the demand draws (the CVaR)."""
    distances = [math.fsum(map(dot, demand, trips)) for demand in draws["demand"]]
    total, left = 0.0, _WORST_SHARE
    for distance, chance in sorted(zip(distances, draws["probability"], strict=True), reverse=True):
        total += min(chance, left) * distance
        left -= min(chance, left)
    return total / _WORST_SHARE


def dot(first: Any, second: Any) -> float:
    return math.fsum(a * b for a, b in zip(first, second, strict=True))
