"""`auto` on lines with set-ups, listed stations and several operators at a station.

A case stops once it reaches its reference: an optimum, a lower bound or a planted plan.
"""

import math
import statistics
import subprocess
import sys
import warnings
from pathlib import Path

import jaxalb
from experiments.balancing import attempt, summary
from experiments.bench import Table, arguments, references, run_parts
from experiments.generated_stations import FEATURES, feature_sets, planted_line
from jaxalb.core.errors import InputWarning
from jaxalb.io.lines.examples import CAB_MIX


def _cases(options, folder):
    return [row for row in references(options.data / folder) if options.only in row["file"]]


def setups(options):
    table = Table(options.out, "stations_setups")
    for row in _cases(options, "sualbp"):
        line = jaxalb.StraightLine(jaxalb.read_tasks(options.data / "sualbp" / row["file"]))
        found = attempt(line, (int(row["optimum"]),), options)
        published = {name: int(row[name]) for name in ("pereira_ritt", "cabs_1800s")}
        table.add(case=row["file"], **found, **published)
    summary(table)
    for name in ("best", "pereira_ritt", "cabs_1800s"):
        gap = statistics.mean(row[name] / row["goal"] - 1 for row in table.rows)
        print(f"{name}: mean gap {gap:.2%}")


def aircraft(options):
    from experiments.stations_peer import fewest_operators

    table = Table(options.out, "stations_aircraft")
    for row in _cases(options, "aircraft"):
        path = options.data / "aircraft" / row["file"]
        stations = path.with_suffix(".stations.csv")
        tasks = jaxalb.read_tasks(path)
        line = jaxalb.MultiMannedLine(tasks, float(row["cycle_time"]), station_list=stations)
        bound, cycle = int(row["lower_bound"]), int(row["cycle_time"])
        found = attempt(line, (bound,), options)
        read, listed = line.instance.tables[0], line.instance.station_list.rows
        theirs, seconds = fewest_operators(read, listed, cycle, options.seconds, bound)
        table.add(case=row["file"], **found, cpsat=theirs or math.inf, cpsat_seconds=seconds)
    summary(table)
    print({name: sum(table.column(name)) for name in ("best", "goal", "cpsat")})


def cab(options):
    line = jaxalb.MultiMannedLine(jaxalb.example_tasks("cab"), mix=CAB_MIX)
    result = jaxalb.solve(line, seed=options.seed)
    fewest_moves = {}
    for solution in result.solutions:
        operators, moved = (solution["objectives"][x] for x in ("workstations", "moved"))
        fewest_moves[operators] = min(moved, fewest_moves.get(operators, moved))
    print(f"fewest moves by operators: {fewest_moves}; at least {result.lower_bound} operators")


def planted(options):
    table = Table(options.out, "stations_planted")
    for kind in FEATURES:
        for features in feature_sets(kind):
            name = f"{kind} {features[0] if len(features) == 1 else f'{len(features)} features'}"
            if options.only in name:
                case = planted_line(kind, features, options.seed)
                goal = (case.stations, case.operators) if kind == "two-sided" else (case.operators,)
                table.add(case=name, **attempt(case.line, goal, options))
    summary(table)


_TIMED_RUN = """
import sys, time, jaxalb
line = getattr(jaxalb, sys.argv[1])(jaxalb.read_tasks(sys.argv[2]))
jaxalb.solve(line, generations=1, islands=1)
seconds = []
for seed in range(4):
    began = time.perf_counter()
    result = jaxalb.solve(line, generations=6, islands=1, seed=seed)
    seconds.append((time.perf_counter() - began) / result.run["generations"])
print(sum(seconds))
"""
_PLAIN_CASES = (
    ("StraightLine", "scholl/P297_1394_SCHOLL.alb"),
    ("StraightLine", "otto/n1000_26.alb"),
    ("ULine", "otto/n1000_476.alb"),
    ("TwoSidedLine", "two_sided/P205_1133.alb"),
)


def plain(options):
    """Lines without any of these features, for a fixed effort, beside another checkout."""
    if options.against is None:
        raise SystemExit("the part `plain` needs --against")
    table, own = Table(options.out, "stations_plain"), Path(jaxalb.__file__).parents[1]

    def seconds(checkout, kind, name):
        command = sys.executable, "-c", _TIMED_RUN, kind, (options.data / name).resolve()
        return float(subprocess.check_output(command, cwd=checkout))

    for kind, name in _PLAIN_CASES:
        runs = [[seconds(x, kind, name) for x in (own, options.against)] for _ in range(2)]
        ours, theirs = map(min, zip(*runs, strict=True))
        table.add(kind=kind, case=name, ratio=ours / theirs)


PARTS = {part.__name__: part for part in (setups, aircraft, cab, planted, plain)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", InputWarning)
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="cases whose name holds this")
    parser.add_argument("--against", type=Path, help="another checkout, for `plain`")
    run_parts(parser, PARTS)
