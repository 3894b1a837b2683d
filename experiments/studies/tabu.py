"""COMSOAL against the hybrid tabu search on the thesis's five lines, over radius and neighbours."""

import itertools

import numpy as np
from matplotlib.figure import Figure

import jaxalb
from experiments.bench import Table
from experiments.paper_cases import THESIS
from experiments.studies.lines import study_options

ONE_ROUND = {"generations": 1, "islands": 4}


def variance_of(result):
    return float(np.var([station["load"] for station in result.best["workstations"]]))


def sweep(problem, case, quick):
    """The variances of 20 runs for each choice of bounds, radius and neighbours."""
    small = {"orders": 500, "rounds": 30} if case.name == "eleven" else {}
    counts = (15, 30, 45, 60) if small else (30, 45, 60)
    choices = itertools.product(counts, (0.2, 0.4, 0.6), (case.bounds, None))
    for neighbours, radius, bounds in itertools.islice(choices, 2 if quick else None):
        settings = {**small, "radius": radius, "neighbours": neighbours, "bounds": bounds}
        try:
            runs = jaxalb.solve(problem, "tabu", settings=settings, **ONE_ROUND).notes[
                "run_variances"
            ]
        except jaxalb.NoPlanError:
            runs = []
        valid = [variance for variance in runs if variance is not None]
        yield {
            "bounds": "thesis" if bounds else "ours",
            "radius": radius,
            "neighbours": neighbours,
            "valid_runs": len(valid),
            "best": min(valid, default=np.nan),
            "mean": float(np.mean(valid)) if valid else np.nan,
        }


def main(argv=None):
    options = study_options(__doc__, argv)
    if options.short or not options.auto_seconds:
        raise SystemExit("--short and --auto-seconds 0 are for the studies of fronts")
    folder, cases = options.out / "tabu", THESIS[:1] if options.quick else THESIS
    summary, sweeps = Table(folder, "tabu"), Table(folder, "sweep")
    figure = Figure(figsize=(3 * len(cases), 3.2), layout="constrained")
    for case, axes in zip(cases, figure.subplots(1, len(cases), squeeze=False)[0], strict=True):
        tasks = jaxalb.example_tasks(case.name)
        problem = jaxalb.StraightLine(tasks, tasks.cycle_time, stations=case.stations)
        rows, best = list(sweep(problem, case, options.quick)), {}
        for row in rows:
            sweeps.add(case=case.name, **row)
        for bounds in ("thesis", "ours"):
            mine = [row for row in rows if row["bounds"] == bounds]
            best[f"tabu_{bounds}_bounds"] = float(np.fmin.reduce([row["best"] for row in mine]))
            axes.scatter(*([row[key] for row in mine] for key in ("radius", "mean")), label=bounds)
        axes.set(title=case.name, xlabel="radius", ylabel="mean variance")
        axes.legend(title="bounds")
        summary.add(
            case=case.name,
            thesis_comsoal=case.comsoal,
            thesis_tabu=case.tabu,
            comsoal=variance_of(jaxalb.solve(problem, "comsoal", **ONE_ROUND)),
            **best,
            auto=variance_of(
                jaxalb.solve(problem, seconds=options.auto_seconds, target=case.optimum)
            ),
        )
    figure.savefig(folder / "sweep.png", dpi=80)


if __name__ == "__main__":
    main()
