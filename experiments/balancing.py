"""The plans that `auto` finds, against references and peers.

A case stops once it reaches its reference, unless `--to-the-end` is given. Public lines get other
ids and another row order.
"""

import dataclasses
import math
import resource
import statistics
import time

import jaxalb
from experiments.bench import Table, arguments, references, run_parts
from experiments.generated import disguised, planted, with_rules
from experiments.paper_cases import PARALLEL, THESIS, TWO_SIDED, graph, parallel_pair
from jaxalb.io.lines.examples import example_tasks

# Fixed before any was run: each graph of 58 tasks or more, with m from few to many.
SHORTEST_CYCLE = {
    "WARNECKE": (5, 14, 25),
    "TONGE70": (6, 15, 22),
    "WEE-MAG": (7, 18, 28),
    "ARC83": (6, 13, 20),
    "LUTZ2": (12, 24),
    "LUTZ3": (8, 19),
    "MUKHERJE": (9, 20),
    "ARC111": (7, 16, 25),
    "BARTHOLD": (10,),
    "BARTHOL2": (30, 46),
    "SCHOLL": (10, 25, 31, 38, 44, 50),
}


class _Reached(Exception):
    pass


def attempt(problem, goal, options, seconds=None, algorithm="auto"):
    """The leading objectives, whether they reached the goal, and the search time to the best."""
    found, to_the_end = {"reached": False}, getattr(options, "to_the_end", False)

    def watch(now):
        best = tuple((now.best or {}).values())[: len(goal)]
        if best and best != found.get("best"):
            found.update(best=best, seconds=now.seconds)
        found["searched"] = now.seconds
        if best and [round(x, 9) for x in best] <= [round(x, 9) for x in goal]:
            found["reached"] = True
            if not to_the_end:
                raise _Reached

    began = time.perf_counter()
    try:
        jaxalb.solve(
            problem,
            algorithm,
            seconds=seconds or options.seconds,
            seed=options.seed,
            progress=watch,
            diagnose=False,
        )
    except _Reached:
        pass
    except jaxalb.NoPlanError:
        found.update(best=(math.inf,), seconds=math.nan)
    rest = time.perf_counter() - began - found["searched"]
    best, goal = (x[0] if len(x) == 1 else x for x in (found["best"], goal))
    return {
        "goal": goal,
        "best": best,
        "reached": found["reached"],
        "seconds": found["seconds"],
        "compiling": rest,
    }


def summary(table):
    times = [row["seconds"] for row in table.rows if row["reached"]]
    print(f"reached {len(times)} of {len(table.rows)}", end="")
    print(f"; median {statistics.median(times):.3f} s, worst {max(times):.2f} s" if times else "")
    print(f"compiling and setting up: {sum(table.column('compiling')):.0f} s in all")
    for peer in ("cpsat", "cabs"):
        if rows := [row for row in table.rows if peer in row]:
            ours, theirs = (
                sum(row[name] <= row["goal"] for row in rows) for name in ("best", peer)
            )
            print(f"on the {len(rows)} cases of {peer}: we reach {ours}, it reaches {theirs}")
            both = [row for row in rows if row["reached"] and row[peer] <= row["goal"]]
            ours, theirs = (sum(row[x] for row in both) for x in ("seconds", f"{peer}_seconds"))
            print(f"  the {len(both)} that both reach take us {ours:.1f} s, and it {theirs:.1f} s")


def _cases(options, folder):
    for number, row in enumerate(references(options.data / folder)):
        if options.only in row["file"]:
            yield (
                number,
                row,
                disguised(jaxalb.read_tasks(options.data / folder / row["file"]), number),
            )


def _fewest(options, folder, column, line=jaxalb.StraightLine):
    table = Table(options.out, f"{folder}_{column}")
    for number, row, tasks in _cases(options, folder):
        goal, peers = int(row[column]), {}
        ours = attempt(line(tasks), (goal,), options)
        if options.peers and number % options.peers == 0 and line is jaxalb.StraightLine:
            from experiments.exact_peers import cabs_fewest, cpsat_fewest

            peers["cpsat"], peers["cpsat_seconds"] = cpsat_fewest(tasks, options.seconds, goal)
            peers["cabs"], peers["cabs_seconds"] = cabs_fewest(tasks, options.seconds, goal)
        table.add(case=row["file"], **ours, **peers)
    summary(table)
    return table


def otto(options):
    rows = _fewest(options, "otto", "best_seen").rows
    for size in ("n100_", "n1000_"):
        some = [row for row in rows if row["case"].startswith(size)]
        reached, total = (sum(row[name] for row in some) for name in ("reached", "best"))
        print(f"{size} reached {reached} of {len(some)}, with {total} workstations in all")
        for peer in (name for name in ("cpsat", "cabs") if some and name in some[0]):
            print(f"  {peer} has {sum(row.get(peer, math.nan) for row in some)}")


def two_sided(options):
    table = Table(options.out, "two_sided")
    for _, row, tasks in _cases(options, "two_sided"):
        goal = int(row["positions"]), int(row["workstations"])
        table.add(case=row["file"], **attempt(jaxalb.TwoSidedLine(tasks), goal, options))
    summary(table)


def learning(options):
    """Against the paper on P12, and a plain hill climber on the others."""
    table = Table(options.out, "learning")
    for case in TWO_SIDED:
        for cycle, goal in zip(case.cycles, case.climber, strict=True):
            problem = jaxalb.TwoSidedLine(case.tasks(options.data), cycle, learning_rate=0.8)
            table.add(case=case.name, cycle=cycle, **attempt(problem, goal, options))
    summary(table)


def perfect(options):
    """Lines of other shapes that have no more workstations than their total time asks for."""
    table = Table(options.out, "perfect")
    for line, names, cycle in [
        (jaxalb.ULine, ["JACKSON"], 7),
        (jaxalb.ParallelLines, ["ROSZIEG", "MITCHELL"], 30),
        (jaxalb.ParallelULines, ["MITCHELL", "JACKSON"], 16),
        (jaxalb.ParallelULines, ["WARNECKE", "WEE-MAG"], 144),
    ]:
        tables = [graph(options.data, name) for name in names]
        goal = math.ceil(sum(task.times[0] for t in tables for task in t.rows) / cycle)
        table.add(case="+".join(names), **attempt(line(*tables, cycle), (goal,), options, 4))
    summary(table)


def generated(options):
    table = Table(options.out, "planted")
    for parts, cycle, counts in [
        ((3, 5), 1000, (45, 100, 185)),
        ((3, 3), 1002, (60, 150, 250)),
        ((4, 4), 1000, (60, 150)),
        ((5, 5), 1000, (36, 150)),
    ]:
        for stations in counts:
            tasks = disguised(planted(stations, options.seed + stations, parts)[0], 0)
            found = attempt(jaxalb.StraightLine(tasks, cycle), (stations,), options)
            table.add(parts=parts, tasks=len(tasks), **found)
    summary(table)


def rules(options):
    """About 300 tasks, 3% slack and 20 rules that the planted plan obeys."""
    table = Table(options.out, "rules")
    for seed in range(5):
        tasks = disguised(with_rules(*planted(75, seed, load=970), 20, seed), seed)
        table.add(tasks=len(tasks), **attempt(jaxalb.StraightLine(tasks, 1000), (75,), options))
    summary(table)


def fixed(options):
    """A thousand tasks, some with fixed positions or in groups. Any plan is a success."""
    tasks = jaxalb.read_tasks(options.data / "jobs" / "thousand_fixed.csv")
    problem = jaxalb.StraightLine(tasks, 1000)
    bound = problem.bounds(dict.fromkeys(problem.objective_names, 0))["workstations"]
    Table(options.out, "fixed").add(tasks=len(tasks), **attempt(problem, (bound,), options))


def even(options):
    table = Table(options.out, "even")
    for case in THESIS:
        tasks = disguised(example_tasks(case.name), 0)
        problem = jaxalb.StraightLine(tasks, tasks.cycle_time, stations=case.stations)
        table.add(case=case.name, **attempt(problem, (case.optimum,), options, 5))
    summary(table)


def parallel(options):
    table = Table(options.out, "parallel")
    for case in PARALLEL:
        for cycle, goal in zip(case.cycles, case.workstations, strict=True):
            problem = jaxalb.ParallelLines(*parallel_pair(options.data, case), cycle)
            bound = problem.bounds(dict.fromkeys(problem.objective_names, 0))["workstations"]
            found = attempt(problem, (max(goal, bound),), options)
            table.add(case=case.graphs[0], cycle=cycle, paper=goal, bound=bound, **found)
    summary(table)


def shortest(options):
    from experiments.exact_peers import cpsat_shortest

    table = Table(options.out, "shortest")
    for name, counts in SHORTEST_CYCLE.items():
        for stations in counts if options.only in name else ():
            tasks = disguised(graph(options.data, name), stations)
            theirs, seconds = cpsat_shortest(tasks, stations, options.seconds)
            found = attempt(jaxalb.StraightLine(tasks, stations=stations), (theirs,), options)
            table.add(case=name, stations=stations, cpsat_seconds=seconds, **found)
    summary(table)


def bbo(options):
    table = Table(options.out, "bbo")
    for name, goal in (("P29_27_BUXEY", 13), ("P45_79_KILBRID", 7), ("P70_364_TONGE", 10)):
        for seed in range(3):
            tasks = disguised(jaxalb.read_tasks(options.data / "scholl" / f"{name}.alb"), seed)
            table.add(case=name, **attempt(jaxalb.StraightLine(tasks), (goal,), options, 3, "bbo"))
    summary(table)


def large(options):
    """A line of 10,000 tasks, from its file to a checked result."""
    tasks = planted(2500, options.seed, (4, 4), load=970)[0]
    path = options.out / "large.csv"
    rows = [f"{t.id},{t.times[0]:g},{' '.join(t.predecessors)}" for t in tasks.rows]
    options.out.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(["task,time,predecessors", *rows]))
    began = time.perf_counter()
    tasks = dataclasses.replace(jaxalb.read_tasks(path), cycle_time=1000)
    result = jaxalb.solve(jaxalb.StraightLine(tasks), seconds=options.seconds)
    Table(options.out, "ten_thousand").add(
        **result.best["objectives"],
        bound=result.lower_bound,
        faults=len(jaxalb.check(result)),
        seconds=time.perf_counter() - began,
        peak_gib=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    )


PARTS = {
    "large": large,
    "scholl": lambda options: _fewest(options, "scholl", "optimum"),
    "u": lambda options: _fewest(options, "scholl", "u_reached", jaxalb.ULine),
    **{part.__name__: part for part in (otto, generated, two_sided, learning, perfect)},
    **{part.__name__: part for part in (even, parallel, shortest, rules, fixed, bbo)},
}

if __name__ == "__main__":
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="cases whose name holds this")
    parser.add_argument("--peers", type=int, metavar="K", help="run the peers on every Kth case")
    parser.add_argument("--to-the-end", action="store_true", help="search on past the reference")
    run_parts(parser, PARTS)
