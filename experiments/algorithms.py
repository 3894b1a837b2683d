"""The general algorithms against random strings and against pymoo's, and the hybrid tabu search."""

import time

import jax
import numpy as np

import jaxalb
from experiments.bench import Table, arguments, run_parts
from experiments.paper_cases import THESIS, graph
from jaxalb.core.archive import front_rows

POPULATION, GENERATIONS = 128, 200


def parallel_u(data):
    return jaxalb.ParallelULines(graph(data, "WARNECKE"), graph(data, "WEE-MAG"), 120)


def front_of(problem, objectives):
    points = np.unique(np.asarray(objectives, float), axis=0)
    return points[front_rows(points, problem.tiers)]


def random_front(problem, seed):
    rows = np.tile(np.arange(problem.size), (POPULATION * GENERATIONS, 1))
    strings = np.random.default_rng(seed).permuted(rows, axis=1)
    objectives = np.asarray(jaxalb.evaluate(problem, strings).objectives)
    return front_of(problem, objectives)


def standings(problem, fronts):
    """For each front, the earlier tiers and then the last objective or minus the hypervolume."""
    lead = len(problem.tiers) - 1
    if len(problem.tiers[-1]) == 1:
        return [tuple(front[0].tolist()) for front in fronts]
    volumes = jaxalb.front_indicators(fronts, lead)
    return [
        (*f[0, :lead].tolist(), -x.hypervolume if x else 0)
        for f, x in zip(fronts, volumes, strict=True)
    ]


def chance(options):
    """Each algorithm's median run, and its wins over as many random strings, seed by seed."""
    table, seeds = Table(options.out, "against_random"), options.seeds or 4
    problems = {
        "tonge": jaxalb.StraightLine(jaxalb.read_tasks(options.data / "scholl/P70_364_TONGE.alb")),
        "p65": jaxalb.TwoSidedLine(
            jaxalb.read_tasks(options.data / "two_sided/P65_326.alb"), learning_rate=0.8
        ),
        "parallel-u": parallel_u(options.data),
    }
    for case, problem in problems.items():
        sizes = {"population": POPULATION, "generations": GENERATIONS}
        runs = jaxalb.compare(problem, seeds=seeds, **sizes).runs
        drawn = [random_front(problem, seed) for seed in range(seeds)]
        for name in dict.fromkeys(run.algorithm for run in runs):
            fronts = [run.front for run in runs if run.algorithm == name]
            pairs = [standings(problem, pair) for pair in zip(fronts, drawn, strict=True)]
            ours, theirs = np.abs(np.median(pairs, 0)).round(3).tolist()
            wins = sum(first < second for first, second in pairs)
            table.add(case=case, algorithm=name, wins=f"{wins}/{seeds}", median=ours, random=theirs)


def pymoo(options):
    """pymoo scores through our decoder, and keeps every non-dominated score that it has seen."""
    from experiments.pymoo_peer import started

    table, problem, seeds = (
        Table(options.out, "against_pymoo"),
        parallel_u(options.data),
        options.seeds or 10,
    )
    population, generations = 120, options.generations
    ours = jaxalb.compare(
        problem, ["nsga2", "moead"], seeds=seeds, population=population, generations=generations
    )
    fronts = {
        name: [run.front for run in ours.runs if run.algorithm == name] for name in ours.seconds
    }
    seconds, on_device = dict(ours.seconds), jax.device_put(problem)
    for name in ours.seconds:
        seen = []

        def score(strings, seen=seen):
            seen.append(np.asarray(jaxalb.evaluate(on_device, strings).objectives))
            return seen[-1]

        for size in (1, population):
            score(np.tile(np.arange(problem.size, dtype=np.int32), (size, 1)))
        fronts[f"pymoo {name}"], began = [], time.perf_counter()
        for seed in range(seeds):
            seen.clear()
            algorithm = started(name, score, problem.size, 4, population, seed)
            while algorithm.evaluator.n_eval < population * generations:
                algorithm.next()
            fronts[f"pymoo {name}"].append(front_of(problem, np.vstack(seen)))
        seconds[f"pymoo {name}"] = time.perf_counter() - began
    volumes = -np.array(standings(problem, sum(fronts.values(), []))).reshape(len(fronts), seeds)
    for name, row in zip(fronts, volumes, strict=True):
        table.add(algorithm=name, median_hypervolume=float(np.median(row)), seconds=seconds[name])


def tabu(options):
    table = Table(options.out, "tabu")
    for case in THESIS:
        tasks = jaxalb.example_tasks(case.name)
        problem = jaxalb.StraightLine(tasks, tasks.cycle_time, stations=case.stations)
        result = jaxalb.solve(problem, "tabu", generations=1)
        table.add(
            case=case.name,
            thesis=case.tabu,
            **result.best["objectives"],
            seconds=result.run["seconds"],
        )


PARTS = {part.__name__: part for part in (chance, pymoo, tabu)}

if __name__ == "__main__":
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--generations", type=int, default=50, help="against pymoo")
    run_parts(parser, PARTS)
