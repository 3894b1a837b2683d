"""`auto` on floors: departments by area, and machines that stand anywhere."""

import resource
import statistics
from functools import partial

import numpy as np

import jaxalb
from experiments.bench import Table, arguments, references, run_parts
from jaxalb.io.layouts.files import EXAMPLES, example_path


def uaflp(path):
    """A published case without its filler rectangles."""
    count, rule, metric, _, length, width, form, *rest = path.read_text().split()
    count, numbers = int(count), np.array(rest, float)
    if form == "full":
        rows = numbers[: count * (count + 3)].reshape(count, -1)
        matrix, sizes = rows[:, 1:-2], rows[:, -2:]
    else:
        sizes, matrix = numbers[: 3 * count].reshape(count, 3)[:, 1:], np.zeros((count, count))
        for one, other, flow in numbers[3 * count :].reshape(-1, 3):
            matrix[int(one) - 1, int(other) - 1] += flow
    field = "max_ratio" if rule == "ratio" else "min_side"
    departments = [
        {"id": i, "area": area, "max_ratio": None} | ({field: limit} if limit else {})
        for i, (area, limit) in enumerate(sizes.tolist())
        if limit or matrix[i].any() or matrix[:, i].any()
    ]
    floor = {"length": float(length), "width": float(width)}
    return jaxalb.Plant(floor, departments, flows=as_flows(matrix), distance=metric.lower())


def as_flows(matrix):
    return [{"from": i, "to": j, "quantity": matrix[i, j]} for i, j in np.argwhere(matrix).tolist()]


def random_floor(count, seed):
    """The arguments of a plant with two pins, two obstacles and a door, in whole metres."""
    random = np.random.default_rng([count, seed])
    sizes = random.integers(1, 4, (count, 2)) * 2
    side = int(np.sqrt(1.9 * (sizes + 1).prod(1).sum())) + 6
    machines = [{"id": i, "length": a, "width": b} for i, (a, b) in enumerate(sizes.tolist())]
    machines[0] |= {"x": 4, "y": side - 4}
    machines[1] |= {"x": side - 4, "y": 4}
    machines[2]["turn"] = False
    matrix = np.zeros((count + 1, count + 1), int)
    for _ in range(count // 2):
        route = [count, *random.choice(count, 4, replace=False)]
        matrix[route[:-1], route[1:]] += random.integers(1, 20)
    columns = [{"x": side * k // 5, "y": side * k // 5, "length": 2, "width": 2} for k in (2, 3)]
    fixtures = {"obstacles": columns, "points": [{"id": count, "x": 0, "y": side // 3}]}
    return {
        "floor": {"length": side, "width": side, "gap": 1},
        "machines": machines,
        "flows": as_flows(matrix),
        **fixtures,
    }


def _cost(problem, options, **more):
    result = jaxalb.solve(problem, seconds=options.seconds, seed=options.seed, **more)
    assert jaxalb.check(result) == []
    return result.best["objectives"]["cost"]


def blocks(options):
    table = Table(options.out, "floors_blocks")
    for row in references(options.data / "uaflp"):
        if any(part in row["file"] for part in options.only):
            best = float(row["slicing"])
            cost = _cost(uaflp(options.data / "uaflp" / row["file"]), options, target=best + 0.005)
            table.add(case=row["file"], slicing=best, cost=cost, gap=cost / best - 1)
    print(f"mean gap {statistics.mean(table.column('gap')):.2%}")


def rows(options):
    table = Table(options.out, "floors_rows")
    in_rows = (name for name in EXAMPLES if name != "shop")
    for name in (name for name in in_rows if any(part in name for part in options.only)):
        problems = (
            jaxalb.read_layout(example_path(name), arrange=x, distance="rectilinear")
            for x in ("rows", "free")
        )
        in_rows, free = (_cost(problem, options) for problem in problems)
        table.add(plant=name, rows=in_rows, free=free, saving=1 - free / in_rows)


def peer(options):
    from experiments.floor_peer import cpsat_floor

    table = Table(options.out, "floors_peer")
    for count in (8, 9, 10, 12, 14, 16, 19, 22, 26, 30):
        data = random_floor(count, 0)
        theirs, ours = cpsat_floor(data, options.seconds), _cost(jaxalb.Plant(**data), options)
        table.add(machines=count, cpsat=theirs, cost=ours, ratio=ours / theirs)


def grid(options):
    """25 equal machines whose flows join the neighbours of a hidden grid, on a floor with room."""
    table, random = Table(options.out, "floors_grid"), np.random.default_rng(options.seed)
    for side in (16, 22, 40):
        cells = np.array(np.divmod(random.permutation(25), 5)).T
        matrix = np.triu(abs(cells[:, None] - cells).sum(2) == 1) * random.integers(5, 15, (25, 25))
        machines = [{"id": i, "length": 2, "width": 2} for i in range(25)]
        plant = jaxalb.Plant(
            {"length": side, "width": side, "gap": 1}, machines, flows=as_flows(matrix)
        )
        optimum = 3.0 * matrix.sum()
        table.add(
            floor=side, optimum=optimum, gap=_cost(plant, options, target=optimum) / optimum - 1
        )


def large(options):
    table, data = Table(options.out, "floors_large"), random_floor(100, 0)
    areas = [{"id": m["id"], "area": m["length"] * m["width"] * 3} for m in data["machines"]]
    departments = {**data, "floor": {**data["floor"], "gap": 0}, "machines": areas, "obstacles": []}
    for name, arguments_ in ("free", data), ("blocks", departments):
        cost = _cost(jaxalb.Plant(**arguments_), options)
        table.add(
            arrange=name,
            cost=cost,
            peak_gib=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
        )


def crowded(options):
    """Hundreds of machines anywhere, against rows by the aisles and by rectilinear distance."""
    table, jobs = Table(options.out, "floors_crowded"), options.data / "jobs"
    files = {"path": jobs / "hundred_flows.csv", "sizes": jobs / "hundred_sizes.csv"}
    plants = {"hundred": partial(jaxalb.read_layout, **files)}
    for count in (150, 300):
        plants[f"generated {count}"] = partial(
            jaxalb.Plant, **jaxalb.generate_plant(count, count // 2)
        )
    for name, plant in plants.items():
        if any(part in name for part in options.only):
            by_aisles = _cost(plant(arrange="rows"), options)
            in_rows, free = (
                _cost(plant(arrange=x, distance="rectilinear"), options) for x in ("rows", "free")
            )
            table.add(
                plant=name, aisles=by_aisles, rows=in_rows, free=free, saving=1 - free / in_rows
            )


PARTS = {part.__name__: part for part in (blocks, rows, peer, grid, large, crowded)}

if __name__ == "__main__":
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--only", nargs="+", default=[""], help="cases whose name holds one of these"
    )
    run_parts(parser, PARTS)
