"""`auto` on lines with machines, several workers, staff and uncertain times.

A case stops once it reaches its reference. `peer` runs CP-SAT, and `generated` then runs ours.
"""

import ast
import csv
import statistics

import jaxalb
from experiments import real_cases
from experiments.balancing import attempt, summary
from experiments.bench import Table, arguments, references, run_parts


def _alwabp(options, name, families, every):
    table = Table(options.out, name)
    for family in (family for family in families if options.only in family):
        rows = [
            row for row in references(options.data / "alwabp") if row["file"].startswith(family)
        ]
        for row in rows[options.first % every :: every]:
            tasks, staff = real_cases.alwabp(options.data / "alwabp" / row["file"])
            goal = int(row["best_known"])
            found = attempt(jaxalb.StraightLine(tasks, staff=staff), (goal,), options)
            gaps = {
                "gap": found["best"] / goal - 1,
                "published": float(row["ipbs_mean"]) / goal - 1,
            }
            table.add(case=row["file"], **found, **gaps)
        own = [row for row in table.rows if row["case"].startswith(family)]
        ours, theirs = (statistics.mean(row[x] for row in own) for x in ("gap", "published"))
        print(f"{family}: mean gap {ours:.2%}; the published beam search has {theirs:.2%}")
    summary(table)


def _cases(options):
    features = [feature for feature in real_cases.FEATURES if options.only in feature]
    return [(feature, number) for feature in features for number in range(20)]


def peer(options):
    from experiments.real_peer import cpsat_real

    table = Table(options.out, "real_peer")
    for feature, number in _cases(options):
        best = cpsat_real(*real_cases.generated(feature, number), options.seconds)
        table.add(feature=feature, number=number, best=[min(x, 10**9) for x in best])


def generated(options):
    """Each line runs until it equals CP-SAT's plan or beats it. 1e9 stands for no plan."""
    with open(options.out / "real_peer.csv", newline="") as file:
        peers = {(x["feature"], int(x["number"])): x["best"] for x in csv.DictReader(file)}
    table = Table(options.out, "real_generated")
    for feature, number in _cases(options):
        tasks, asked = real_cases.generated(feature, number)
        goal = tuple(ast.literal_eval(peers[feature, number]))
        found = attempt(jaxalb.StraightLine(tasks, **asked), goal, options)
        table.add(feature=feature, tasks=len(tasks), **found)
    summary(table)


def planted(options):
    table = Table(options.out, "real_planted")
    for feature in (feature for feature in real_cases.FEATURES if options.only in feature):
        for seed in range(3):
            tasks, asked, workers = real_cases.planted_line(feature, seed)
            found = attempt(jaxalb.StraightLine(tasks, **asked), (workers,), options)
            table.add(feature=feature, tasks=len(tasks), **found)
    summary(table)


PARTS = {
    "small": lambda options: _alwabp(options, "alwabp_small", ("roszieg", "heskia"), 1),
    "large": lambda options: _alwabp(options, "alwabp_large", ("tonge", "wee-mag"), options.every),
    **{part.__name__: part for part in (peer, generated, planted)},
}

if __name__ == "__main__":
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="families or features whose name holds this")
    parser.add_argument("--every", type=int, default=4, help="of the large cases, take every Kth")
    parser.add_argument("--first", type=int, default=0, help="and begin with this one")
    run_parts(parser, PARTS)
