"""`auto` on rebalancings: how few changes it finds.

`displaced` takes a valid plan, puts k of its tasks at other workstations, and asks for the front.
A case stops once it has a plan of as few moves as its reference: the proved least, or else k.
"""

import math
import time
import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np

import jaxalb
from experiments.bench import Table, arguments, run_parts
from experiments.generated import layered
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.line_problem import problem
from jaxalb.core.errors import InputWarning
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.problems import LINE_CLASSES

_CASES = 30
_SMALL = 50  # tasks, of the cases that CP-SAT solves too
_TASKS_A_WORKSTATION = 4, 9
_PEERS_KINDS = "straight", "u", "two-sided"


def jobs(options):
    folder = options.data / "jobs"
    cab = LineFlags(
        files=[str(folder / "cab_two_sided.csv")],
        line="two-sided",
        demand=101,
        available_time="7.5h",
        limit=["Ergo score=30"],
        mix=["Day=20,Sleeper=41,Highroof=30,Crew=10"],
    )
    polo = str(folder / "polo.xlsx")
    sewing = LineFlags(files=[polo], staff=polo, max_workers=2, max_machines=2)
    for name, flags in ("cab", cab), ("sewing", sewing):
        if options.only in name:
            result = jaxalb.solve(problem(flags), seconds=options.seconds, seed=options.seed)
            print(name, list(result.best["objectives"]), "bounds", result.notes["bounds"])
            print(
                sorted(
                    [round(x, 4) for x in s["objectives"].values()][::-1] for s in result.solutions
                )
            )


def displaced_line(number):
    """The kind, the tables with today's places, the keywords, and the tasks that were displaced."""
    random, kind = np.random.default_rng(number), list(KINDS)[number % len(KINDS)]
    is_small = kind in _PEERS_KINDS and number < 3 * len(KINDS)
    size, lines = _SMALL if is_small else int(random.integers(100, 301)), KINDS[kind].lines
    tables = [layered(size // lines, 10 * number + x, KINDS[kind].sided) for x in range(lines)]
    times = [task.times[0] for table in tables for task in table.rows]
    cycle = max(max(times), round(np.mean(times) * random.uniform(*_TASKS_A_WORKSTATION)))
    keywords = {"cycle_time": cycle} | ({"max_operators": 3} if kind == "multi-manned" else {})
    line = LINE_CLASSES[kind](*tables, **keywords)
    stations = jaxalb.solve(line, generations=1, islands=1).best["workstations"]
    places = {
        (x.get("line", 1), x["id"]): station for station in stations for x in station["tasks"]
    }
    keys, count = [list(places)[x] for x in random.permutation(len(places))], 1 + 5 * number % 12
    for key in keys[:count]:
        others = [x for x in stations if x["position"] != places[key]["position"]]
        places[key] = others[random.integers(len(others))]
    is_bolted = kind == "two-sided" and is_small or number // len(KINDS) % 2 == 1

    def placed(line, task):
        station = places[line, task.id]
        fixed = (station["position"],) * 2 if is_bolted and (line, task.id) == keys[-1] else None
        current = f"{station['position']}{station.get('side', '')}"
        worker = station["operator"] if kind == "multi-manned" else ""
        return replace(task, current=current, current_worker=worker, fixed=fixed)

    tables = [replace(t, rows=[placed(n, x) for x in t.rows]) for n, t in enumerate(tables, 1)]
    return kind, tables, keywords, count


def _fewest_moves(line, goal, options):
    """The fewest on the front, its bound, and the seconds. Each run is four times the last."""
    found = {"moved": math.inf, "bound": 0}
    for seconds in (options.seconds / 16, options.seconds / 4, options.seconds):
        with suppress(jaxalb.NoPlanError):
            result = jaxalb.solve(line, seconds=seconds, seed=options.seed)
            found["moved"] = min(solution["objectives"]["moved"] for solution in result.solutions)
            found["bound"] = result.notes["bounds"]["moved"]
        if found["moved"] <= goal:
            break
    return found | {"within": seconds}


def displaced(options):
    from experiments.changes_peer import fewest_moves

    table = Table(options.out, "changes_displaced")
    for number in range(_CASES):
        kind, tables, keywords, count = displaced_line(number)
        if options.only not in kind:
            continue
        line, peer = LINE_CLASSES[kind](*tables, **keywords), {}
        if line.instance.size == _SMALL:
            began = time.perf_counter()
            least = fewest_moves(
                kind, tables[0], keywords["cycle_time"], count, 3 * options.seconds
            )
            peer = {"cpsat": least, "cpsat_seconds": time.perf_counter() - began}
        goal = count if peer.get("cpsat") is None else peer["cpsat"]
        case = {
            "kind": kind,
            "tasks": line.instance.size,
            "bolted": line.instance.bolted,
            "k": count,
        }
        table.add(**case, **_fewest_moves(line, goal, options), **peer)
    proved = [row for row in table.rows if row.get("cpsat") is not None]
    print(f"at most k: {sum(row['moved'] <= row['k'] for row in table.rows)} of {len(table.rows)}")
    print(f"at our own bound: {sum(row['moved'] == row['bound'] for row in table.rows)}")
    print(
        f"at CP-SAT's least: {sum(row['moved'] == row['cpsat'] for row in proved)} of {len(proved)}"
    )


PARTS = {part.__name__: part for part in (jobs, displaced)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", InputWarning)
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="jobs or kinds whose name holds this")
    run_parts(parser, PARTS)
