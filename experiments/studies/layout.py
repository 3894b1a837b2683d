"""The layout report's experiments (Vitayasak and Pongcharoen), on generated plants of its sizes.

python -m experiments.studies.layout [--quick] [--out FOLDER]

The report prints no machine sizes or routes, so its findings can be tested and its costs cannot.
Ours are the plants, the base deviation of demand (a fifth of the forecast) and the moving costs
other than 1,000 a machine and 50 or 100 a metre.
"""

import argparse
import csv
import itertools
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import jax
import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from experiments.studies.layout_tools import anova, best_orders, exact_costs, period_by_period
from jaxalb import Plant, bbo_single, ga, generate_plant, solve


class Design(NamedTuple):
    sizes: tuple  # machines and products
    budgets: tuple  # strings and generations; the first is the report's best
    repeats: int
    periods: int
    auto_generations: int

    @property
    def batch(self):
        return len(LEVELS) ** 2 * self.repeats

    @property
    def ga_budget(self):
        """The report's studies of demand use 50 strings and 50 generations."""
        return self.budgets[len(self.budgets) // 2]


SIZES = ((10, 3), (15, 9), (20, 5), (30, 10), (30, 27))
FULL = Design(SIZES, ((25, 100), (50, 50), (100, 25)), 30, 12, 18)
QUICK = Design(((5, 3),), ((6, 3),), 2, 3, 1)
LEVELS = (0.1, 0.5, 0.9)
ALGORITHMS = {
    "BBO": (
        ("P_mod", "m_max"),
        lambda n, a, b: bbo_single(
            n,
            modification_rate=a,
            mutation_rate=b,
            mutation_form="report",
            migration="linear",
            migration_rate=None,
        ),
    ),
    "GA": (
        ("p_c", "p_m"),
        lambda n, a, b: ga(n, crossover_rate=a, mutation_rate=b, elite_rate=0.5),
    ),
}
REPORTS_BEST = {"BBO": (0, 2, 0), "GA": (0, 2, 2)}  # indices of the budget and the two rates
MOVE_COSTS = ((0, 0), (100, 0), (1000, 0), (10_000, 0), (0, 50), (0, 100))  # a machine, a metre
SPREADS, BASE_SPREAD = (0.5, 1, 1.5, 2, 2.5, 3), 0.2
MEASURES = ("cost", "distance", "machines_moved", "metres_moved")


def plant_of(design, size, routes=1, **options):
    data = generate_plant(*size, design.periods, seed=sum(size), routes=routes, alternates=1)
    return Plant(**data, **options)


def label(size):
    return f"M{size[0]}P{size[1]}"


def factorial(design, size):
    """The full factorial of each algorithm, and the two at the report's best settings."""
    plant, costs = plant_of(design, size), {}
    for name, (rates, make) in ALGORITHMS.items():
        found = []
        for level, (strings, generations) in enumerate(design.budgets):
            settings = itertools.product(LEVELS, LEVELS, range(design.repeats))
            algorithms = [make(strings, a, b) for a, b, _ in settings]
            demands = [plant.host.exact.arrays.demand] * design.batch
            seed = level * design.batch
            orders = best_orders(plant, algorithms, demands, generations, design.batch, seed)
            found.append(exact_costs(plant, orders))
        values = costs[name] = np.reshape(found, (-1, len(LEVELS), len(LEVELS), design.repeats))
        factors = ("strings/generations", *rates)
        case = {"plant": label(size), "algorithm": name}
        yield from (("anova", case | row) for row in anova(values, factors))
        levels = (["/".join(map(str, budget)) for budget in design.budgets], LEVELS, LEVELS)
        for axis, factor in enumerate(factors):
            for index, level in enumerate(levels[axis]):
                mean = values.take(index, axis).mean()
                yield "main_effects", case | {"factor": factor, "level": level, "mean_cost": mean}
    chosen = {name: costs[name][REPORTS_BEST[name]] for name in ALGORITHMS}
    row = {"plant": label(size)}
    for name, values in chosen.items():
        row |= {f"{name}_best": values.min(), f"{name}_mean": values.mean()}
        row[f"{name}_std"] = values.std(ddof=1)
    yield "bbo_against_ga", row | {"p": stats.mannwhitneyu(*chosen.values()).pvalue}


def ga_orders(design, plant, demands, batch):
    strings, generations = design.ga_budget
    algorithms = [ga(strings, crossover_rate=0.9, mutation_rate=0.5, elite_rate=0.5)] * len(demands)
    return best_orders(plant, algorithms, demands, generations, batch)


def own_layouts(design, plant, demands):
    """For each demand, the GA's layout for each of its periods alone."""
    alone = [demand * only[:, None] for demand in demands for only in np.eye(design.periods)]
    return ga_orders(design, plant, alone, design.batch).reshape(len(demands), design.periods, -1)


def drawn_demands(design, size):
    """For each spread, a draw of demand for each repeat."""
    seeds = itertools.count()
    options = [{"variation": BASE_SPREAD * spread, "draw_demand": True} for spread in SPREADS]
    return [
        plant_of(design, size, **drawn, draw_seed=next(seeds)).host.exact.arrays.demand
        for drawn in options
        for _ in range(design.repeats)
    ]


def moving(design, size):
    """Robust against re-layout as moving grows dearer, and the sweep of demand's spread."""
    plant = plant_of(design, size)
    forecasts = [plant.host.exact.arrays.demand] * design.repeats
    robust = exact_costs(plant, ga_orders(design, plant, forecasts, design.batch)).mean()
    demands = drawn_demands(design, size)
    layouts, drawn = np.split(own_layouts(design, plant, forecasts + demands), [design.repeats])
    for fees in MOVE_COSTS:
        runs = [period_by_period(plant, forecasts[0], orders, *fees) for orders in layouts]
        cost, _, moved, _ = np.mean(runs, 0)
        row = {"plant": label(size), "per_machine": fees[0], "per_metre": fees[1], "method": "GA"}
        yield "relayout", row | saving(robust, cost, moved)

    runs = [period_by_period(plant, *run, 1000, 0) for run in zip(demands, drawn, strict=True)]
    measures = np.reshape(runs, (len(SPREADS), design.repeats, len(MEASURES)))
    for spread, values in zip(SPREADS, measures, strict=True):
        means = dict(zip(MEASURES, values.mean(0), strict=True))
        yield "variation", {"plant": label(size), "spread": spread, **means}
    for measure, values in zip(MEASURES, np.moveaxis(measures, 2, 0), strict=True):
        (row,) = anova(values, ["spread"])
        yield "variation_anova", {"plant": label(size), "measure": measure, **row}


def saving(robust, cost, moved):
    percent = 100 * (1 - cost / robust)
    return {"robust": robust, "relayout": cost, "saving_percent": percent, "machines_moved": moved}


def upkeep(design, size, routes, breakdowns):
    plant = plant_of(design, size, routes, breakdowns=breakdowns)
    demands = [plant.host.exact.arrays.demand] * design.repeats
    costs = exact_costs(plant, ga_orders(design, plant, demands, design.repeats))
    row = {"plant": label(size), "routes": routes, "breakdowns": breakdowns}
    yield "maintenance", row | {"GA_best": costs.min(), "GA_mean": costs.mean()}


def by_auto(design, tables):
    run = {"generations": design.auto_generations, "islands": 2}
    for size, row in zip(design.sizes, tables["bbo_against_ga"], strict=True):
        row["auto"] = solve(plant_of(design, size), **run).best["objectives"]["cost"]
    for size, fees in itertools.product(design.sizes, MOVE_COSTS):
        costs = {"move_cost": fees[0], "move_cost_per_metre": fees[1]}
        result = solve(plant_of(design, size, relayout=True, **costs), **run)
        cost, moved = result.best["objectives"]["cost"], result.best["machines_moved"]
        row = {"plant": label(size), "per_machine": fees[0], "per_metre": fees[1], "method": "auto"}
        tables["relayout"].append(row | saving(result.notes["robust_cost"], cost, moved))


def plot(path, rows, panel, series, x, y):
    """A panel for each value of `panel(row)`, with a line for each value of `series(row)`."""
    lines = defaultdict(lambda: defaultdict(list))
    for row in rows:
        lines[panel(row)][series(row)].append((str(row[x]), row[y]))
    columns = min(3, len(lines))
    figure = Figure(figsize=(4.5 * columns, 3.4 * -(-len(lines) // columns)), layout="constrained")
    for number, (title, members) in enumerate(lines.items(), 1):
        axes = figure.add_subplot(-(-len(lines) // columns), columns, number)
        for name, points in members.items():
            axes.plot(*zip(*points, strict=True), marker="o", label=name)
        axes.set(title=title, xlabel=x.replace("_", " "), ylabel=y.replace("_", " "))
        axes.legend(fontsize=8)
    figure.savefig(path, dpi=120)


def write(tables, out):
    out.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        cells = [[f"{x:.7g}" if isinstance(x, float) else x for x in row.values()] for row in rows]
        with open(out / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows([rows[0], *cells])
    effects, means = tables["main_effects"], defaultdict(list)
    for row in effects:
        means[row["plant"], row["algorithm"]].append(row["mean_cost"])
    effects = [
        row | {"share_of_mean": row["mean_cost"] / np.mean(means[row["plant"], row["algorithm"]])}
        for row in effects
    ]
    by_plant, by_factor = "{0[plant]}".format, "{0[algorithm]}: {0[factor]}".format
    plot(out / "main_effects.png", effects, by_factor, by_plant, "level", "share_of_mean")
    rows = [row for row in tables["relayout"] if not row["per_metre"]]
    plot(
        out / "relayout.png", rows, by_plant, "{0[method]}".format, "per_machine", "saving_percent"
    )
    rows = [row | {"of": m, "mean": row[m]} for m in MEASURES[1:] for row in tables["variation"]]
    plot(out / "variation.png", rows, "{0[of]}".format, by_plant, "spread", "mean")


def run(design, out, cores=2):
    jobs = [(factorial, size) for size in design.sizes]
    jobs += [(moving, size) for size in design.sizes]
    variants = itertools.product((1, 2), (0, 0.1)) if design is FULL else [(1, 0)]
    jobs += [(upkeep, size, *variant) for variant in variants for size in design.sizes]
    tables = defaultdict(list)
    # Compiling is half of the work, and threads share out that as well as the runs.
    with ThreadPoolExecutor(cores) as threads:
        for rows in threads.map(lambda job: list(job[0](design, *job[1:])), jobs):
            for name, row in rows:
                tables[name].append(row)
    by_auto(design, tables)
    write(tables, out)
    return tables


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="a tiny design that only shows it runs"
    )
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--out", type=Path, default=Path("experiments/out/layout_study"))
    options = parser.parse_args()
    jax.config.update("jax_num_cpu_devices", options.cores)
    tables = run(QUICK if options.quick else FULL, options.out, options.cores)
    print(f"wrote {', '.join(tables)} to {options.out}")


if __name__ == "__main__":
    main()
