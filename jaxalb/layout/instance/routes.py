"""The routes that products can take in each period, with some machines out of service."""

from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int

from jaxalb.core.errors import InputError
from jaxalb.layout.instance.fields import refuse_large
from jaxalb.layout.instance.instance import Numbers, Record

Route = tuple[str, ...]


class Routes(NamedTuple):
    """The routes as tables of the pairs of machines that they link. Pair 0 is padding."""

    pairs: Int[Numbers, "2 pairs"]
    legs: Int[Numbers, "routes legs"]  # the pairs along each distinct route
    choices: Int[Numbers, "periods products choices"]  # routes; the first repeats as padding


def usable_routes(
    product: Record, down: Collection[str], alternates: Mapping[str, str]
) -> list[Route]:
    if not down:
        return list(dict.fromkeys(map(tuple, product["routes"])))
    routes = (
        tuple(alternates.get(m, m) if m in down else m for m in route)
        for route in product["routes"]
    )
    return list(dict.fromkeys(route for route in routes if not any(m in down for m in route)))


def alternates_of(machines: list[Record]) -> dict[str, str]:
    return {machine["id"]: machine["alternate"] for machine in machines if "alternate" in machine}


def with_breakdowns(
    machines: list[Record],
    products: list[Record],
    down: list[list[str]],
    share: float,
    random: np.random.Generator,
) -> list[list[str]]:
    """The machines that are down in each period, once a share of the spare ones has failed."""
    count = max(1, round(share * len(machines)))
    alternates = alternates_of(machines)
    extended = []
    for period, planned in enumerate(down, 1):
        out = list(planned)
        running = [p for p in products if usable_routes(p, set(out), alternates)]
        for name in (machines[m]["id"] for m in random.permutation(len(machines))):
            if len(out) < len(planned) + count and name not in out:
                trial = {*out, name}
                if all(usable_routes(product, trial, alternates) for product in running):
                    out.append(name)
        if len(out) < len(planned) + count:
            raise InputError(
                f"breakdowns: {count} of the machines should fail in period {period}, but only "
                f"{len(out) - len(planned)} could with an alternate or another route to take over"
            )
        extended.append(out)
    return extended


def route_tables(
    machines: list[Record],
    products: list[Record],
    down: list[list[str]],
    made: Bool[np.ndarray, "periods products"],
) -> tuple[Routes, list[Route]]:
    """The tables of the open routes, and the machines along each route."""
    alternates = alternates_of(machines)
    longest = max(len(route) for product in products for route in product["routes"])
    numbers: dict[Route, int] = {}
    table = []
    for period, out in enumerate(map(set, down)):
        for column, product in enumerate(products):
            routes = usable_routes(product, out, alternates)
            if not routes and made[period, column]:
                raise InputError(_no_route(product, period, out, alternates))
            table.append([numbers.setdefault(route, len(numbers)) for route in routes or [()]])
        refuse_large("the routes of all periods", len(numbers) * longest)
    most = max(map(len, table))
    choices = np.array([row + row[:1] * (most - len(row)) for row in table])
    index = {machine["id"]: m for m, machine in enumerate(machines)}
    pairs = {(0, 0): 0}
    legs = np.zeros((len(numbers), max(1, longest - 1)), int)
    for row, route in enumerate(numbers):
        for leg, (a, b) in enumerate(pairwise(index[name] for name in route)):
            legs[row, leg] = pairs.setdefault((min(a, b), max(a, b)), len(pairs))
    return Routes(np.array(list(pairs)).T, legs, choices.reshape(*made.shape, most)), list(numbers)


def _no_route(product: Record, period: int, down: set[str], alternates: Mapping[str, str]) -> str:
    stuck = dict.fromkeys(
        m for route in product["routes"] for m in route if {m, alternates.get(m, m)} <= down
    )
    causes = [
        f"machine {m!r} is down and "
        + (f"so is its alternate {alternates[m]!r}" if m in alternates else "has no alternate")
        for m in stuck
    ]
    return f"down, period {period + 1}: product {product['id']!r} has no route: {'; '.join(causes)}"
