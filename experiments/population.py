"""Quality against the population's size, at equal generations and without local search.

Each size runs as `solve` chooses, and with the sources' selection on the same islands.
"""

import csv
import warnings
from pathlib import Path

import numpy as np

import jaxalb
from experiments.algorithms import parallel_u, standings
from experiments.bench import Table, arguments, references, run_parts

NAMES = {"bbo": "BBO", "nsga2": "NSGA-II", "moead": "MOEA/D", "dpso": "DPSO"}
LINE = "otto/n100_64.alb"  # with few tasks to a workstation, which makes it hard
STATIONS = 40


def runs(problem, options):
    """Each algorithm, size and selection, with its results over the seeds."""
    for name in options.algorithms.split(","):
        for population in map(int, options.populations.split(",")):
            sizes = {"population": population, "generations": options.generations}
            seeds = range(options.seeds)
            results = [jaxalb.solve(problem, name, seed=seed, **sizes) for seed in seeds]
            run, labels = results[0].run, {"algorithm": name, "population": population}
            yield labels | {"selection": "solve"}, results
            if "tournament" in run and not options.only_solve:
                sizes["islands"] = run["islands"]
                results = [jaxalb.solve(problem, name, seed=seed, **sizes) for seed in seeds]
                yield labels | {"selection": "source"}, results


def layouts(options):
    """The gap to the best known cost, in percent."""
    table, folder = Table(options.out, "population_layouts"), options.data / "qaplib"
    best = {row["file"]: float(row["best_known"]) for row in references(folder)}
    for case in options.layouts.split(","):
        problem = jaxalb.read_layout(folder / f"{case}.dat")
        for labels, results in runs(problem, options):
            gaps = [100 * (result.front[0, 0] / best[f"{case}.dat"] - 1) for result in results]
            table.add(case=case, **labels, value=float(np.mean(gaps)), worst=float(max(gaps)))


def lines(options):
    """The cycle time on a given number of workstations, above its lower bound, in percent."""
    table = Table(options.out, "population_lines")
    problem = jaxalb.StraightLine(jaxalb.read_tasks(options.data / LINE), stations=STATIONS)
    for labels, results in runs(problem, options):
        gaps = [100 * (result.front[0, 0] / result.lower_bound - 1) for result in results]
        table.add(
            case=Path(LINE).stem, **labels, value=float(np.mean(gaps)), worst=float(max(gaps))
        )


def fronts(options):
    """The hypervolume of four objectives, scaled over all the runs of this part."""
    table, problem = Table(options.out, "population_fronts"), parallel_u(options.data)
    found = list(runs(problem, options))
    every = [result.front for _, results in found for result in results]
    volumes = -np.array(standings(problem, every))[:, -1].reshape(len(found), -1)
    for (labels, _), row in zip(found, volumes, strict=True):
        table.add(case="parallel-u", **labels, value=float(row.mean()), worst=float(row.min()))


def plot(options):
    """Draw the tables that `lines` and `layouts` have written: the line, and the last layout."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    panels = {"lines": "cycle time above the bound (%)", "layouts": "cost above the best known (%)"}
    for axes, (part, label) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        with open(options.out / f"population_{part}.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        rows = [row for row in rows if row["case"] == rows[-1]["case"]]
        for index, (name, title) in enumerate(NAMES.items()):
            own = [row for row in rows if row["algorithm"] == name]
            chosen = {
                int(x["population"]): float(x["value"]) for x in own if x["selection"] == "solve"
            }
            source = chosen | {int(x["population"]): float(x["value"]) for x in own}
            axes.plot(chosen.keys(), chosen.values(), f"C{index}o-", label=title, markersize=4)
            axes.plot(source.keys(), source.values(), f"C{index}:")
        axes.set_xscale("log", base=2)
        axes.set_xticks(list(chosen), map(str, chosen))
        axes.set(title=rows[0]["case"], xlabel="population", ylabel=label, ylim=0)
    axes.plot([], [], "k:", label="without tournaments")
    axes.legend(frameon=False, fontsize="small", loc="lower left", ncols=2)
    figure.savefig(options.out / "population.png", dpi=100)


PARTS = {part.__name__: part for part in (layouts, lines, fronts, plot)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # of which matrix QAPLIB means for the flows
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--algorithms", default=",".join(NAMES))
    parser.add_argument("--populations", default="64,512,4096")
    parser.add_argument("--layouts", default="sko56,sko64")
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only-solve", action="store_true", help="skip the sources' selection")
    run_parts(parser, PARTS)
