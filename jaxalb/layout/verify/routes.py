"""The routes that are open to products while some machines are down."""

from typing import Any


def usable_routes(problem: dict[str, Any], period: int) -> list[list[list[str]]]:
    """By product, with each machine that is down replaced by its alternate."""
    down = set(problem["down"][period])
    stand_in = {
        m["id"]: m.get("alternate", m["id"]) for m in problem["machines"] if m["id"] in down
    }
    usable = []
    for product in problem["products"]:
        routes = [[stand_in.get(name, name) for name in route] for route in product["routes"]]
        usable.append([route for route in routes if down.isdisjoint(route)])
    return usable
