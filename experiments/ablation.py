"""What each method of `auto` is worth, by switching each off in turn.

A part is a set of lines. It runs the whole search with three seeds, which shows the noise, and then
without each method that acts on those lines. Lower is better, but for the hypervolume. Without the
beam, its first pass still runs, since the other methods start from a plan.
"""

import statistics
from argparse import Namespace
from contextlib import ExitStack
from unittest.mock import patch

import jaxalb
from experiments import real_cases
from experiments.balancing import attempt
from experiments.bench import Table, arguments, references, run_parts
from experiments.generated import disguised, layered, planted, tight_cycle, with_rules
from experiments.paper_cases import TWO_SIDED, graph
from jaxalb.core.indicators import front_indicators
from jaxalb.lines.search.island import Island

METHODS = ("beam", "rebuild", "even", "prove", "dive", "staff", "anneal")
GENERAL = ("beam", "rebuild", "prove", "dive", "anneal")
WITHOUT_PROOFS = ("beam", "rebuild", "anneal")  # on lines that the exact search does not cover


def without(method):
    """A context in which `auto` lacks one method, wherever another can take its time."""
    if method not in METHODS:
        raise SystemExit(f"{method!r} is no method of auto; they are {', '.join(METHODS)}")
    usual = Island._shares

    def others(*given, **named):
        shares = usual(*given, **named)
        return {job: share for job, share in shares.items() if job.method != method} or shares

    return patch.object(Island, "_shares", others)


def _runs(options, variants):
    """Inside each variant's context: its name and its seed. "a+b" lacks both a and b."""
    seeds = range(options.seed, options.seed + 3)
    runs = [("nothing", seed) for seed in seeds] + [(name, seeds[0]) for name in variants]
    for name, seed in [(x, seed) for x in options.only for seed in seeds] or runs:
        with ExitStack() as stack:
            for one in set(name.split("+")) - {"nothing"}:
                stack.enter_context(without(one))
            yield f"{name}, seed {seed}", seed


def _race(options, part, cases, seconds, variants):
    """Cases of a problem and a goal: the misses, the counts above the goals, and the time."""
    table, cases = Table(options.out, f"ablation_{part}"), cases[: options.first]
    for name, seed in _runs(options, variants):
        rows = [attempt(*case, Namespace(seed=seed), seconds * options.slower) for case in cases]
        above = [_last(row["best"]) - _last(row["goal"]) for row in rows if not row["reached"]]
        table.add(
            without=name,
            cases=len(rows),
            missed=len(above),
            above=sum(above),
            seconds=sum(x["seconds"] if x["reached"] else seconds * options.slower for x in rows),
        )


def _last(objectives):
    return objectives[-1] if isinstance(objectives, tuple) else objectives


def _public(options, folder, prefixes, step):
    rows = [row for row in references(options.data / folder) if row["file"].startswith(prefixes)]
    for number, row in enumerate(rows[::step]):
        yield row, disguised(jaxalb.read_tasks(options.data / folder / row["file"]), number)


def _at_bound(problem):
    """A case whose goal is the lower bound of its first objective."""
    first = problem.objective_names[0]
    return problem, (problem.bounds(dict.fromkeys(problem.objective_names, 1))[first],)


def scholl(options):
    rows = _public(options, "scholl", ("P297", "P148B", "P111", "P75"), 2)
    cases = [(jaxalb.StraightLine(tasks), (int(row["optimum"]),)) for row, tasks in rows]
    _race(options, "scholl", cases, 3, GENERAL)


def otto(options):
    rows = _public(options, "otto", "n1000_", 2)
    cases = [_at_bound(jaxalb.StraightLine(tasks)) for _, tasks in rows]
    _race(options, "otto", cases, 2, GENERAL)


def planted_lines(options):
    shapes = [((3, 5), 1000, 100), ((3, 3), 1002, 100), ((3, 3), 1002, 200), ((4, 4), 1000, 120)]
    cases = [
        (jaxalb.StraightLine(disguised(planted(count, 7, parts)[0], 0), cycle), (count,))
        for parts, cycle, count in shapes
    ]
    _race(options, "planted", cases, 3, GENERAL)


def layered_lines(options):
    cases = []
    for seed, (count, idle) in enumerate([(40, 0), (50, 0.001), (60, 0.003), (70, 0.02)] * 2):
        tasks = layered(200, seed)
        cycle = max(900, tight_cycle([tasks], count, idle))
        cases.append(_at_bound(jaxalb.StraightLine(tasks, cycle)))
    _race(options, "layered", cases, 1, GENERAL)


def rules(options):
    lines = [with_rules(*planted(50, seed, load=995), 45, seed) for seed in range(6)]
    cases = [(jaxalb.StraightLine(disguised(tasks, 0), 1000), (50,)) for tasks in lines]
    _race(options, "rules", cases, 2, GENERAL)


def two_sided(options):
    rows = _public(options, "two_sided", ("P65", "P148", "P205"), 2)
    cases = [
        (jaxalb.TwoSidedLine(tasks), (int(row["positions"]), int(row["workstations"])))
        for row, tasks in rows
    ]
    for seed, count in enumerate((23, 25, 27, 29, 31, 32)):
        tasks = layered(120, seed, sided=True)
        problem = jaxalb.TwoSidedLine(tasks, max(900, tight_cycle([tasks], count, 0.001)))
        cases.append((problem, ((count + 1) // 2, count)))
    _race(options, "two_sided", cases, 1, WITHOUT_PROOFS)


def parallel(options):
    cases = []
    for seed, line in enumerate([jaxalb.ParallelLines, jaxalb.ParallelULines] * 3):
        tables = layered(60, seed), layered(50, seed + 10)
        cycle = max(900, tight_cycle(tables, 24, 0.002))
        cases.append(_at_bound(line(*tables, cycle, minimize=["positions"])))
        cases.append(_at_bound(line(*tables, cycle, minimize=["workstations"])))
    _race(options, "parallel", cases, 1, WITHOUT_PROOFS)


def learning(options):
    cases = [
        (jaxalb.TwoSidedLine(case.tasks(options.data), cycle, learning_rate=0.8), goal)
        for case in TWO_SIDED[1:]
        for cycle, goal in zip(case.cycles, case.climber, strict=True)
    ]
    lines = [jaxalb.StraightLine(layered(120, seed), 1000, learning_rate=0.8) for seed in range(4)]
    _race(options, "learning", cases + list(map(_at_bound, lines)), 1, WITHOUT_PROOFS)


def staff(options):
    folder, cases = options.data / "alwabp", []
    large = [row for row in references(folder) if row["file"].startswith(("tonge", "wee"))]
    for row in large[::16]:
        tasks, times = real_cases.alwabp(folder / row["file"])
        cases.append((jaxalb.StraightLine(tasks, staff=times), (int(row["best_known"]),)))
    _race(options, "staff", cases, 3, ("staff", *WITHOUT_PROOFS))


def even(options):
    """The geometric mean of the variances, each plus 1."""
    named = ("TONGE70", 15), ("ARC83", 13), ("LUTZ3", 19), ("MUKHERJE", 20)
    lines = [(graph(options.data, name), count) for name, count in named]
    lines += [(layered(100, seed), 24) for seed in range(2)]
    problems = [jaxalb.StraightLine(t, tight_cycle([t], m, 0.1), stations=m) for t, m in lines]
    table = Table(options.out, "ablation_even")
    for name, seed in _runs(options, ("even", "prove", "anneal")):
        found = [jaxalb.solve(x, seconds=options.slower, seed=seed).front[0] for x in problems]
        table.add(without=name, variance=statistics.geometric_mean(x[0] + 1 for x in found))


def fronts(options):
    """The mean hypervolume, with all the runs of a line on one scale."""
    pair = graph(options.data, "WARNECKE"), graph(options.data, "WEE-MAG")
    sided = jaxalb.read_tasks(options.data / "two_sided" / "P65_326.alb")
    problems = [
        jaxalb.ParallelULines(*pair, 120),
        jaxalb.ParallelLines(layered(60, 0), layered(50, 1), 1400),
        jaxalb.TwoSidedLine(sided, 400),
        jaxalb.StraightLine(layered(60, 2), 1400, minimize=[["workstations", "variance", "miwr"]]),
    ]
    found = {
        name: [jaxalb.solve(x, seconds=3 * options.slower, seed=seed).front for x in problems]
        for name, seed in _runs(options, WITHOUT_PROOFS)
    }
    scores = [
        front_indicators(runs, len(problem.tiers) - 1)
        for problem, runs in zip(problems, zip(*found.values(), strict=True), strict=True)
    ]
    table = Table(options.out, "ablation_fronts")
    for name, own in zip(found, zip(*scores, strict=True), strict=True):
        table.add(without=name, hypervolume=statistics.mean(x.hypervolume if x else 0 for x in own))


PARTS = {
    part.__name__.removesuffix("_lines"): part
    for part in (scholl, otto, planted_lines, layered_lines, rules, two_sided, parallel, learning)
} | {"staff": staff, "even": even, "fronts": fronts}

if __name__ == "__main__":
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", default=[], help="variants, for three seeds each")
    parser.add_argument("--slower", type=float, default=1, help="times the seconds of a case")
    parser.add_argument("--first", type=int, metavar="N", help="race on N cases of a part alone")
    run_parts(parser, PARTS)
