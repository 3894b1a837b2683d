"""Costs from first principles, for comparing with enumeration."""

from itertools import pairwise, permutations


def centres(data, order):
    size = {m["id"]: m for m in data["machines"]}
    length, gap = data["floor"]["length"], data["floor"]["gap"]
    rows = [[]]
    for name in order:
        if sum(size[m]["length"] + gap for m in [*rows[-1], name]) + gap > length:
            rows.append([])
        rows[-1].append(name)
    spots, bottom = {}, gap
    for row in rows:
        depth = max(size[m]["width"] for m in row)
        for i, name in enumerate(row):
            left = gap + sum(size[m]["length"] + gap for m in row[:i])
            spots[name] = (left + size[name]["length"] / 2, bottom + depth / 2)
        bottom += depth + gap
    return spots


def route_length(data, spots, route):
    length, gap = data["floor"]["length"], data["floor"]["gap"]
    return sum(
        abs(x - u) if y == v else abs(y - v) + min(x + u - gap, 2 * length - gap - x - u)
        for (x, y), (u, v) in pairwise(spots[m] for m in route)
    )


def trips(data, spots, period):
    down = data["down"][period] if "down" in data else []
    other = {m["id"]: m.get("alternate", m["id"]) for m in data["machines"] if m["id"] in down}
    for product in data["products"]:
        routes = ([other.get(m, m) for m in route] for route in product["routes"])
        yield min(route_length(data, spots, r) for r in routes if not set(r) & set(down))


def period_costs(data, order, demands=None):
    spots = centres(data, order)
    demands = demands or zip(*(product["demand"] for product in data["products"]), strict=True)
    return [
        sum(d * trip for d, trip in zip(demand, trips(data, spots, t), strict=True))
        for t, demand in enumerate(demands)
    ]


def orders(data):
    return list(permutations(machine["id"] for machine in data["machines"]))


def robust_costs(data):
    return {order: sum(period_costs(data, order)) for order in orders(data)}
