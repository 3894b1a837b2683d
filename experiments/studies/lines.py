"""What the three studies of evolved lines share: the papers' BBO, and one case from run to row."""

import time
import warnings

import numpy as np

import jaxalb
from experiments.bench import Table, arguments
from experiments.generated import mixed
from experiments.paper_cases import parallel_pair
from jaxalb.cli.hardware import set_up
from jaxalb.cli.options import Hardware
from jaxalb.core.errors import InputWarning
from jaxalb.report.comparison.charts import comparison_figure
from jaxalb.run.comparison import measured

INDICATORS = ("convergence", "spread", "ratio_1", "ratio_2", "hypervolume")


def study_options(doc, argv, seeds=2):
    parser = arguments(doc)
    parser.add_argument("--seeds", type=int, default=seeds)
    parser.add_argument("--auto-seconds", type=float, default=2, help="0 leaves `auto` out")
    parser.add_argument(
        "--short", action="store_true", help="only the middle cycle times, and the paper's learning"
    )
    parser.add_argument("--only-auto", action="store_true", help="leave the papers' algorithms out")
    parser.add_argument("--quick", action="store_true", help="one case, for a few generations")
    options = parser.parse_args(argv)
    set_up(Hardware(devices=options.devices))
    return options


def papers_bbo(population, migration, mutation_rate):
    return jaxalb.bbo(
        population,
        migration=migration,
        migration_rate=None,
        mutation_rate=mutation_rate,
        mutants="one-count",
        tournament=None,
    )


def timed_comparison(problem, algorithms, seeds, generations):
    """The comparison, and each algorithm's CPU seconds a run.

    Each run is one population, with no islands, as in the papers. The CPU time is the process's,
    over all its threads, and holds the check of the final front. A run of one generation goes
    first and does the compiling.
    """
    parts, cpu_seconds = [], {}
    for name, algorithm in algorithms.items():
        sizes = {"seeds": seeds, "population": algorithm.population}
        jaxalb.compare(problem, {name: algorithm}, generations=1, **sizes)
        began = time.process_time()
        parts.append(jaxalb.compare(problem, {name: algorithm}, generations=generations, **sizes))
        cpu_seconds[name] = (time.process_time() - began) / seeds
    runs = [run for part in parts for run in part.runs]
    comparison = jaxalb.Comparison(
        problem.tiers,
        parts[0].evaluations,
        measured(runs, problem.tiers, None),
        {name: x for part in parts for name, x in part.seconds.items()},
        {name: x for part in parts for name, x in part.compile_seconds.items()},
    )
    return comparison, cpu_seconds


class Study:
    """Writes NAME.csv with a row for each case and method, and a plot for each case."""

    def __init__(self, name, options):
        self.options, self.folder = options, options.out / name
        self.table, self.firsts = Table(self.folder, name), {}

    def some(self, cases):
        return cases[:1] if self.options.quick else cases

    def cycles(self, cases):
        """Of a line's three cycle times, those to run."""
        return cases[1:2] if self.options.short else self.some(cases)

    def case(self, label, problem, algorithms, generations, paper):
        options = self.options
        if options.only_auto:
            return self.by_auto(label, problem, paper)
        sizes = (
            {"seeds": 2, "generations": 3}
            if options.quick
            else {"seeds": options.seeds, "generations": generations}
        )
        comparison, cpu_seconds = timed_comparison(problem, algorithms, **sizes)
        comparison_figure(comparison).savefig(
            self.folder / f"{label.replace(' ', '_')}.png", dpi=70
        )
        counted, rows = problem.objective_names[:2], comparison.summary()
        results = [[row[key] and row[key][0] for key in (*counted, "hypervolume")] for row in rows]
        for row, outcome in zip(rows, results, strict=True):
            place = results.index(outcome) + 1  # equal results share a place
            name = row["algorithm"]
            best = min(
                tuple(run.front[0, :2].astype(int).tolist())
                for run in comparison.runs
                if run.algorithm == name
            )
            means = {key: row[key] and row[key][0] for key in (*counted, *INDICATORS)}
            means |= {"level_runs": row["level"], "cpu_seconds": cpu_seconds[name]}
            self.table.add(
                case=label, method=name, paper=paper, best=best, place=place, p=row["p"], **means
            )
            alone = place == 1 and results.count(outcome) == 1
            self.firsts[name] = self.firsts.get(name, 0) + alone
        if options.auto_seconds:
            self.by_auto(label, problem, paper)

    def by_auto(self, label, problem, paper):
        options = self.options
        limit = {"generations": 1} if options.quick else {"seconds": options.auto_seconds}
        # The problem names the paper's decoder, which `auto` does not use.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            result = jaxalb.solve(problem, **limit)
        best = tuple(np.array(list(result.best["objectives"].values())[:2], int).tolist())
        self.table.add(case=label, method="auto", paper=paper, best=best, bound=result.lower_bound)

    def pairs(self, line, cases, algorithms):
        """Every case of two lines, with seeded times for the models of the paper's mixes."""
        for case in self.some(cases):
            bases = parallel_pair(self.options.data, case)
            tables, mixes = zip(*map(mixed, bases, case.mixes, (0, 1)), strict=True)
            for cycle, *paper in self.cycles(
                list(zip(case.cycles, case.workstations, case.positions, strict=True))
            ):
                label = f"{'+'.join(case.graphs)} c={cycle}"
                if max(task.times[0] for table in bases for task in table.rows) > cycle:
                    self.table.add(
                        case=label, method="none: a task is too long", paper=tuple(paper)
                    )
                    continue
                problem = line(*tables, cycle, mix=mixes, decoder="sequence")
                self.case(label, problem, algorithms(case), case.generations, tuple(paper))
        self.close()

    def close(self):
        if self.options.only_auto:
            return
        print("cases in which each algorithm ranks first alone:", self.firsts)
        rows = [row for row in self.table.rows if row["method"] in self.firsts]
        means = Table(self.folder, "means")
        for key in (*INDICATORS, "cpu_seconds"):
            # A mean is over the cases in which every algorithm has the figure.
            lacking = {row["case"] for row in rows if row[key] is None}
            known = [row for row in rows if row["case"] not in lacking]
            figures = {
                name: float(np.mean([row[key] for row in known if row["method"] == name]))
                for name in (self.firsts if known else ())
            }
            means.add(figure=key, cases=len(known) // len(self.firsts), **figures)
