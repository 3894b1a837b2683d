"""Quality against the population's size, at equal generations and without local search.

Each size runs as `solve` chooses, and with the sources' selection on the same islands.
"""

import warnings

import numpy as np

import jaxalb
from experiments.algorithms import parallel_u, standings
from experiments.bench import Table, arguments, references, run_parts

NAMES = {"bbo": "BBO", "nsga2": "NSGA-II", "moead": "MOEA/D", "dpso": "DPSO"}
LINE = "n100_64.alb"  # of Otto's lines, one with few tasks to a workstation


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
    """The shortest cycle time on a given number of workstations, above its bound, in percent."""
    table = Table(options.out, "population_lines")
    tasks = jaxalb.read_tasks(options.data / "otto" / LINE)
    problem = jaxalb.StraightLine(tasks)
    for labels, results in runs(problem, options):
        count, variance = np.mean([result.front[0] for result in results], 0).tolist()
        table.add(case=LINE, **labels, value=count, variance=variance)


def fronts(options):
    """The hypervolume of four objectives, scaled over all the runs of this part."""
    table, problem = Table(options.out, "population_fronts"), parallel_u(options.data)
    found = list(runs(problem, options))
    every = [result.front for _, results in found for result in results]
    volumes = -np.array(standings(problem, every))[:, -1].reshape(len(found), -1)
    for (labels, _), row in zip(found, volumes, strict=True):
        table.add(case="parallel-u", **labels, value=float(row.mean()), worst=float(row.min()))


PARTS = {part.__name__: part for part in (layouts, lines, fronts)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # of which matrix QAPLIB means for the flows
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--algorithms", default=",".join(NAMES))
    parser.add_argument("--populations", default="64,256,1024,4096")
    parser.add_argument("--layouts", default="sko56,sko64")
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only-solve", action="store_true", help="skip the sources' selection")
    run_parts(parser, PARTS)
