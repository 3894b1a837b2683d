"""How good `auto`'s layouts are, against each benchmark folder's reference.csv.

python -m experiments.layout_quality DATA [--sets qaplib plants] [--stop-at-reference]
"""

import argparse
import csv
import time
from pathlib import Path

import jax
import numpy as np

from jaxalb import Plant, generate_plant, read_layout, solve
from jaxalb.layout.encoding import encode

SETS = ("qaplib", "single_row", "dynamic", "plants", "turnover")


def references(options, name):
    with open(options.data / name / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if any(c in row["file"] for c in options.cases)]
    return [(options.data / name / row["file"], row) for row in rows]


def measured(options, case, problem, reference):
    """One run, and when it first stood at the reference."""
    reached = []

    def watch(now):
        if now.best and now.best["cost"] <= reference:
            reached.append(round(now.seconds, 2))

    target = reference if options.stop_at_reference else None
    result = solve(
        problem, seconds=options.seconds, seed=options.seed, target=target, progress=watch
    )
    cost = result.best["objectives"]["cost"]
    return {
        "case": case,
        "machines": problem.form.machines,
        "reference": reference,
        "cost": cost,
        "gap_percent": gap(cost, reference),
        "reached_at_seconds": reached[0] if reached else None,
        "compile_seconds": round(result.run["compile_seconds"], 1),
    }


def gap(cost, reference):
    return round(100 * (cost / reference - 1), 4)


def scipy_restarted(options, problem, reference):
    """The best of scipy's default method (FAQ) from random starts, on one core."""
    from scipy.optimize import quadratic_assignment

    settings = {"P0": "randomized", "rng": np.random.default_rng(options.seed)}
    flows, distance = problem.exact.flows[0], problem.exact.distance
    best, end = np.inf, time.perf_counter() + options.seconds
    while time.perf_counter() < end and not (options.stop_at_reference and best <= reference):
        best = min(best, quadratic_assignment(flows, distance, options=settings).fun)
    return float(best)


def qaplib(options):
    for path, known in references(options, "qaplib"):
        problem, reference = read_layout(path), float(known["best_known"])
        row = measured(options, path.stem, problem, reference)
        if not options.no_peers:
            row["scipy_gap_percent"] = gap(scipy_restarted(options, problem, reference), reference)
        yield row


def single_row(options):
    for path, known in references(options, "single_row"):
        yield measured(options, path.stem, read_layout(path), float(known["best_known"]))


def dynamic(options):
    for path, known in references(options, "dynamic"):
        for kind in ("relayout", "robust"):
            problem = read_layout(path, relayout=kind == "relayout")
            yield measured(options, f"{path.stem} {kind}", problem, float(known[f"{kind}_optimum"]))


def plants(options):
    for path, known in references(options, "plants"):
        yield measured(options, path.stem, read_layout(path), float(known["robust_aisle_cost"]))


def turnover(options):
    """Re-layout against the robust layout, and against each period's best with the moves paid."""
    data = generate_plant(24, 12, 4, seed=1, turnover=0.9)
    run = {"seconds": options.seconds, "seed": options.seed}
    robust = solve(Plant(**data), **run).best["objectives"]["cost"]
    orders = []
    for t in range(4):
        products = [{**product, "demand": [product["demand"][t]]} for product in data["products"]]
        alone = Plant(**{**data, "products": products})
        order = solve(alone, **run).best["periods"][0]["order"]
        orders.append([alone.names.index(name) for name in order])
    for move_cost in (20, 1000, 100_000):
        problem = Plant(**data, relayout=True, move_cost=move_cost)
        (joined,) = problem.solutions(encode(np.array([orders])))
        result = solve(problem, **run)
        yield {
            "move_cost": move_cost,
            "relayout": result.best["objectives"]["cost"],
            "machines_moved": result.best["machines_moved"],
            "robust_of_that_run": result.notes["robust_cost"],
            "robust_alone": robust,
            "periods_joined": joined["objectives"]["cost"],
        }


def summary(name, rows):
    groups = {"all": rows}
    if name == "qaplib":
        groups["up to 36 machines"] = [row for row in rows if row["machines"] <= 36]
    if name == "single_row":
        groups["AKV"] = [row for row in rows if row["case"].startswith("AKV")]
    for group, members in groups.items():
        for solver, column in (("auto", "gap_percent"), ("scipy", "scipy_gap_percent")):
            if gaps := [row[column] for row in members if column in row]:
                yield (
                    f"{name}, {group}, {solver}: at or below the reference on "
                    f"{sum(g <= 0 for g in gaps)} of {len(gaps)}, mean gap {np.mean(gaps):.4f}%"
                )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the benchmark sets")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--cases", nargs="+", default=[""], help="parts of file names")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--stop-at-reference", action="store_true")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--out", type=Path, default=Path("experiments/out"))
    options = parser.parse_args()
    jax.config.update("jax_num_cpu_devices", options.cores)
    options.out.mkdir(parents=True, exist_ok=True)
    runs = dict(zip(SETS, (qaplib, single_row, dynamic, plants, turnover), strict=True))
    for name in options.sets:
        rows = []
        for row in runs[name](options):
            print(", ".join(f"{key} {value}" for key, value in row.items()), flush=True)
            rows.append(row)
        if rows:
            with open(options.out / f"layout_{name}.csv", "w", newline="") as file:
                csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
            print(*summary(name, rows), sep="\n")


if __name__ == "__main__":
    main()
