"""The four general algorithms with local search, against `auto` and the best known layouts.

On a line, `auto` runs first, and the others stop once they equal it. Any run stops on a proof or a
best known cost. Public lines get other ids and another row order.
"""

import statistics
import warnings

import jaxalb
from experiments.bench import Table, arguments, references, run_parts
from experiments.generated import disguised

ALGORITHMS = ("bbo", "nsga2", "moead", "dpso")
FEWEST_MACHINES = 50


def first_objective(options, problem, algorithm, target):
    settings = {"steps": options.steps} if options.steps and algorithm != "auto" else None
    result = jaxalb.solve(
        problem,
        algorithm,
        seconds=None if options.generations else options.seconds,
        generations=options.generations,
        target=target,
        seed=options.seed,
        population=None if algorithm == "auto" else options.population,
        settings=settings,
        local_search=algorithm != "auto",
    )
    return result.best["objectives"][problem.objective_names[0]]


def chosen(options, folder):
    for row in references(options.data / folder):
        if any(word in row["file"] for word in options.only):
            yield options.data / folder / row["file"], row


def summary(table, algorithms, reference):
    for name in algorithms:
        gaps = [100 * (row[name] / row[reference] - 1) for row in table.rows]
        total = f"{sum(table.column(name)):.0f} against {sum(table.column(reference)):.0f} in all"
        print(f"{name}: {total}; mean gap {statistics.mean(gaps):.3f}%, worst {max(gaps):.3f}%")


def otto(options):
    table = Table(options.out, "local_search_otto")
    for number, (path, row) in enumerate(chosen(options, "otto")):
        if path.name.startswith("n1000_"):
            line = jaxalb.StraightLine(disguised(jaxalb.read_tasks(path), number))
            optimum = int(row["best_seen"]) if row["proved"] == "1" else None
            auto = first_objective(options, line, "auto", optimum)
            enough = auto * (1 + options.stop_within / 100)
            found = {x: first_objective(options, line, x, enough) for x in options.algorithms}
            table.add(case=path.stem, auto=auto, **found)
    summary(table, options.algorithms, "auto")


def qaplib(options):
    table, algorithms = Table(options.out, "local_search_qaplib"), ["auto", *options.algorithms]
    for path, row in chosen(options, "qaplib"):
        with warnings.catch_warnings(action="ignore"):  # on which matrix holds the flows
            sites, best_known = jaxalb.read_layout(path), float(row["best_known"])
        if sites.size >= FEWEST_MACHINES:
            found = {x: first_objective(options, sites, x, best_known) for x in algorithms}
            table.add(case=path.stem, best_known=best_known, **found)
    summary(table, algorithms, "best_known")


if __name__ == "__main__":
    PARTS = {"otto": otto, "qaplib": qaplib}
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--generations", type=int, help="a fixed work in place of the seconds")
    parser.add_argument("--stop-within", type=float, default=0, help="per cent of auto, on lines")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the files' names")
    parser.add_argument("--algorithms", nargs="+", choices=ALGORITHMS, default=ALGORITHMS)
    parser.add_argument("--population", type=int)
    parser.add_argument("--steps", type=int)
    run_parts(parser, PARTS)
