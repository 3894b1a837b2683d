"""Seeded problems of every kind and of odd sizes. As a program, it searches them in debug mode."""

import contextlib

import numpy as np

import jaxalb
from jaxalb.layout.search import enumeration

SIZES = (1, 2, 3, 8, 9, 17)


def plant(count, random, **options):
    """Machines of which some are on no route, and products with a choice of routes."""
    sizes = random.integers(2, 9, (count, 2)) / 2
    machines = [{"id": m, "length": a, "width": b} for m, (a, b) in enumerate(sizes.tolist())]
    products = [
        {
            "id": product,
            "routes": [
                random.integers(count, size=random.integers(2, 5)).tolist() for _ in range(routes)
            ],
            "demand": random.integers(1, 50, 3).tolist(),
        }
        for product, routes in enumerate(random.integers(1, 3, count + 1))
    ]
    side = 6 + 5 * count**0.5
    floor = {"length": side, "width": side, "gap": 0 if options.get("arrange") == "blocks" else 0.5}
    return {"floor": floor, "machines": machines, "products": products, **options}


def problems(count):
    random = np.random.default_rng(count)
    tables = random.integers(0, 20, (4, count, count))
    moves = {"relayout": True, "move_cost": 20, "move_cost_per_metre": 1}
    risk = {"variation": 0.4, "draws": 30}
    fixtures = {
        "points": [{"id": "door", "x": 0, "y": 1}],
        "obstacles": [{"x": 5, "y": 5, "length": 1, "width": 1}],
    }
    today = plant(count, random, arrange="free", **fixtures)
    today["machines"][0] |= {"x": 2.5, "y": 2.5}
    for machine in today["machines"][1:]:
        x, y = random.uniform(0, today["floor"]["length"], 2).tolist()
        machine |= {"current_x": x, "current_y": y}
    return {
        "sites": jaxalb.FixedSites(tables[0], tables[1]),
        "symmetric sites": jaxalb.FixedSites(tables[:3], tables[3] + tables[3].T, **moves),
        "single row": jaxalb.SingleRow(random.uniform(1, 5, count), np.triu(tables[0])),
        "rows": jaxalb.Plant(**plant(count, random, **moves)),
        "rows at risk": jaxalb.Plant(**plant(count, random, distance="rectilinear", **risk)),
        "free": jaxalb.Plant(**plant(count, random, arrange="free", **moves, **risk, **fixtures)),
        "today": jaxalb.Plant(**today),
        "blocks": jaxalb.Plant(**plant(count, random, arrange="blocks", distance="euclidean")),
        "blocks at risk": jaxalb.Plant(**plant(count, random, arrange="blocks", **risk)),
    }


if __name__ == "__main__":
    import warp

    warp.config.mode = "debug"  # an index out of range now ends the process
    from jaxalb.layout.search import walkers

    walkers.GENERATION_WORK /= 200
    enumeration._MOST_MACHINES = 0
    searched = 0
    for size in SIZES:
        for problem in problems(size).values():
            with contextlib.suppress(jaxalb.NoPlanError):
                result = jaxalb.solve(problem, generations=4, islands=1, population=5)
                assert jaxalb.check(result) == []
                searched += 1
    print(searched)
