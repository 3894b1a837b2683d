"""Floors that a vehicle serves: python -m experiments.aisles DATA [PARTS] [--seconds S].

The parts are `double-row`, `shop`, `repair` and `hundred`. A double-row case stops at its best
known value.
"""

import argparse
import csv
import resource
from pathlib import Path

import numpy as np

import jaxalb
from jaxalb.layout.verify.ways import Ways

DEPTH = VEHICLE = 2.0  # of the double rows, whose cost depends on neither


def double_row_floor(path: Path) -> jaxalb.Plant:
    count, *words = path.read_text().split()
    size = int(count)
    numbers = [float(word) for word in words[: size + size**2]]  # some files go on after those
    lengths, weights = numbers[:size], np.triu(np.reshape(numbers[size:], (size, size)), 1)
    machines = [
        {"id": f"M{m}", "length": x, "width": DEPTH, "turn": False} for m, x in enumerate(lengths)
    ]
    flows = [
        {"from": f"M{a}", "to": f"M{b}", "quantity": weights[a, b]} for a, b in np.argwhere(weights)
    ]
    floor = {"length": sum(lengths), "width": 2 * DEPTH + VEHICLE}
    return jaxalb.Plant(floor, machines, flows=flows, vehicle_width=VEHICLE)


def double_row(data: Path, limits: dict) -> None:
    gaps = []
    for row in csv.DictReader((data / "double_row/reference.csv").read_text().splitlines()):
        known = float(row["best_known"])
        floor = double_row_floor(data / "double_row" / row["file"])
        cost = jaxalb.solve(floor, target=known * (1 + 1e-7), **limits).best["objectives"]["cost"]
        gaps.append(100 * (cost / known - 1))
        print(f"{row['file']:14}{cost:12.1f}{known:12.1f}{gaps[-1]:8.2f}%", flush=True)
    print(f"double rows: mean gap {np.mean(gaps):.2f}%, worst {max(gaps):.2f}%")


def print_front(name: str, plant: jaxalb.Plant, limits: dict) -> None:
    result, today = jaxalb.solve(plant, **limits), plant.notes()["today"]
    print(f"{name}: today {today['objectives']['cost']:.0f}, faults {today['faults']}")
    shares = {
        int(plan["objectives"]["moved"]): plan["objectives"]["cost"] / today["objectives"]["cost"]
        for plan in result.solutions
    }
    print("  moves:", ", ".join(f"{moved} {shares[moved]:.1%}" for moved in sorted(shares)))
    print(f"  at least {plant.host.least_moved} must move", flush=True)


def shop(data: Path, limits: dict) -> None:
    print_front(
        "shop", jaxalb.read_layout(data / "jobs/shop.xlsx", gap=0.5, vehicle_width=2), limits
    )


def repair(data: Path, limits: dict) -> None:
    path = data / "jobs/shop.xlsx"
    print_front("shop, gap 1, no vehicle", jaxalb.read_layout(path, gap=1), limits)
    print_front("shop, gap 1", jaxalb.read_layout(path, gap=1, vehicle_width=2), limits)


def hundred(data: Path, limits: dict) -> None:
    """Against `rows` with a gap as wide as the vehicle, by its own measure and as it is driven."""
    flows, sizes = data / "jobs/hundred_flows.csv", data / "jobs/hundred_sizes.csv"
    served = jaxalb.read_layout(flows, sizes=sizes, vehicle_width=VEHICLE)
    cost = jaxalb.solve(served, **limits).best["objectives"]["cost"]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"100 machines on {served.describe()['floor']}: {cost:.0f}; peak {peak:.2f} GiB")
    rows = jaxalb.read_layout(flows, sizes=sizes, arrange="rows", gap=VEHICLE)
    plan, problem = jaxalb.solve(rows, **limits).best, rows.describe()
    sized = {machine["id"]: machine for machine in problem["machines"]}
    boxes = [
        sized[box["id"]] | box | {"front": "north" if box["row"] % 2 else "south"}
        for box in plan["periods"][0]["machines"]
    ]
    bare = {"vehicle_width": VEHICLE, "obstacles": [], "points": []}
    ways = Ways(problem | bare, {"machines": boxes})
    driven = sum(x["demand"][0] * ways.distance(*x["routes"][0]) for x in problem["products"])
    print(f"  rows: {plan['objectives']['cost']:.0f}, or {driven:.0f} as the vehicle drives them")


PARTS = {"double-row": double_row, "shop": shop, "repair": repair, "hundred": hundred}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    for part in options.parts:
        PARTS[part](options.data, {"seconds": options.seconds})


if __name__ == "__main__":
    main()
