"""The layout report's three cases of re-layout against one robust layout, on 50 machines.

python -m experiments.studies.maintenance [--quick] [--out FOLDER]

The report finds re-layout 0.6% cheaper without maintenance, 18% with it, and 21% with flexible
routes too, over five periods. Ours are the plants, with their products and alternate machines,
and the second routes.
"""

import argparse
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from experiments.bench import Table
from experiments.studies import layout
from experiments.studies.layout_tools import exact_costs, period_by_period
from jaxalb import solve


class Case(NamedTuple):
    name: str
    breakdowns: float  # the share of machines that is down in each period
    routes: int  # of each product
    report: float  # its saving, in percent


CASES = (
    Case("no maintenance", 0, 1, 0.6),
    Case("maintenance", 0.1, 1, 18),
    Case("maintenance and flexible routes", 0.1, 2, 21),
)
FULL = layout.FULL._replace(sizes=((50, 10), (50, 40)), periods=5)
MOVE_COSTS = ((0, 0), (1000, 0), (0, 50), (0, 100))  # a machine, a metre; the first is ours


def by_ga(design, size, case):
    """For each cost of moving: the mean robust cost, re-layout's cost, and the machines moved."""
    plant = layout.plant_of(design, size, case.routes, breakdowns=case.breakdowns)
    demand, periods = plant.host.exact.arrays.demand, design.periods
    demands = [demand] * design.repeats
    demands += [demand * only[:, None] for only in np.eye(periods)] * design.repeats
    orders = layout.ga_orders(design, plant, demands, design.repeats)
    robust = exact_costs(plant, orders[: design.repeats]).mean()
    repeats = orders[design.repeats :].reshape(design.repeats, periods, -1)
    for fees in MOVE_COSTS:
        cost, _, moved, _ = np.mean([period_by_period(plant, demand, x, *fees) for x in repeats], 0)
        yield robust, cost, moved


def by_auto(design, size, case):
    """The same figures, with all periods planned together.

    Every run also finds a robust layout, and all are measured against the best of those.
    """
    results = []
    for per_machine, per_metre in MOVE_COSTS:
        options = {"move_cost": per_machine, "move_cost_per_metre": per_metre, "relayout": True}
        plant = layout.plant_of(design, size, case.routes, breakdowns=case.breakdowns, **options)
        results.append(solve(plant, generations=design.auto_generations, islands=2))
    robust = min(result.notes["robust_cost"] for result in results)
    for result in results:
        yield robust, result.best["objectives"]["cost"], result.best["machines_moved"]


def run(design, out, cases=CASES):
    table, methods = Table(out, "maintenance"), {"GA": by_ga, "auto": by_auto}
    for method, size, case in itertools.product(methods, design.sizes, cases):
        for fees, figures in zip(MOVE_COSTS, methods[method](design, size, case), strict=True):
            row = {"plant": layout.label(size), "case": case.name, "method": method}
            row |= {"per_machine": fees[0], "per_metre": fees[1], "report": case.report}
            table.add(**row, **layout.saving(*figures))
    return table.rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tiny design that shows it runs")
    parser.add_argument("--out", type=Path, default=Path("experiments/out/maintenance_study"))
    options = parser.parse_args()
    run(layout.QUICK if options.quick else FULL, options.out)


if __name__ == "__main__":
    main()
