"""How good `auto`'s layouts are, against each benchmark folder's reference.csv."""

import time
from functools import partial

import numpy as np

from experiments.bench import Table, arguments, references, run_parts
from jaxalb import Plant, generate_plant, read_layout, solve
from jaxalb.layout.decode.encoding import encode


def cases(options, name):
    folder = options.data / name
    return [
        (folder / row["file"], row) for row in references(folder) if options.only in row["file"]
    ]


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
        "machines": problem.model.form.machines,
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
    flows, distance = problem.host.exact.arrays.flows[0], problem.host.exact.arrays.distance
    best, end = np.inf, time.perf_counter() + options.seconds
    while time.perf_counter() < end and not (options.stop_at_reference and best <= reference):
        best = min(best, quadratic_assignment(flows, distance, options=settings).fun)
    return float(best)


def qaplib(options):
    for path, known in cases(options, "qaplib"):
        problem, reference = read_layout(path), float(known["best_known"])
        row = measured(options, path.stem, problem, reference)
        if not options.no_peers:
            began = time.perf_counter()
            row["scipy_gap_percent"] = gap(scipy_restarted(options, problem, reference), reference)
            row["scipy_seconds"] = time.perf_counter() - began
        yield row


def single_row(options):
    for path, known in cases(options, "single_row"):
        yield measured(options, path.stem, read_layout(path), float(known["best_known"]))


def dynamic(options):
    for path, known in cases(options, "dynamic"):
        for kind in ("relayout", "robust"):
            problem = read_layout(path, relayout=kind == "relayout")
            yield measured(options, f"{path.stem} {kind}", problem, float(known[f"{kind}_optimum"]))


def plants(options):
    for path, known in cases(options, "plants"):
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
        orders.append([alone.host.instance.names.index(name) for name in order])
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


def tabulate(part, options):
    table = Table(options.out, f"layout_{part.__name__}")
    for row in part(options):
        table.add(**row)
    print(*summary(part.__name__, table.rows), sep="\n")


PARTS = {
    part.__name__: partial(tabulate, part)
    for part in (qaplib, single_row, dynamic, plants, turnover)
}

if __name__ == "__main__":
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="cases whose name holds this")
    parser.add_argument("--stop-at-reference", action="store_true")
    parser.add_argument("--no-peers", action="store_true")
    run_parts(parser, PARTS)
