"""How often `auto` proves its first objective on the public sets, and how long a user waits for it.

The first objective is the only one, so that a run ends with its proof. Times are on the wall clock
and include loading the kernels. Tasks get other ids and another row order.
"""

import statistics
import time

import jaxalb
from experiments.bench import Table, arguments, references, run_parts
from experiments.generated import disguised


def _proofs(options, folder, column, name, prefix="", every=1, line=jaxalb.StraightLine):
    table = Table(options.out, f"proofs_{folder}_{column}")
    rows = [row for row in references(options.data / folder) if row["file"].startswith(prefix)]
    for number, row in enumerate(rows[::every]):
        if options.only in row["file"]:
            tasks = disguised(jaxalb.read_tasks(options.data / folder / row["file"]), number)
            began = time.perf_counter()
            result = jaxalb.solve(line(tasks, minimize=[name]), seconds=options.seconds)
            goal, best = int(row[column]), result.best["objectives"][name]
            assert result.lower_bound <= goal, f"a false proof on {row['file']}"
            found = {"goal": goal, "best": best, "bound": result.lower_bound}
            table.add(case=row["file"], **found, seconds=time.perf_counter() - began)
    times = [row["seconds"] for row in table.rows if row["best"] == row["bound"]]
    reached = sum(row["best"] <= row["goal"] for row in table.rows)
    print(f"of {len(table.rows)}: reached {reached}, proved {len(times)}", end="")
    print(f"; median {statistics.median(times):.3f} s, {sum(times):.0f} s in all" if times else "")


PARTS = {
    "scholl": lambda options: _proofs(options, "scholl", "optimum", "workstations"),
    "otto": lambda options: _proofs(options, "otto", "best_seen", "workstations", "n100_"),
    "salbp2": lambda options: _proofs(options, "salbp2", "best_known", "cycle_time", every=3),
    "u": lambda x: _proofs(x, "scholl", "u_reached", "workstations", line=jaxalb.ULine),
}

if __name__ == "__main__":
    parser = arguments(__doc__, PARTS)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--only", default="", help="cases whose name holds this")
    run_parts(parser, PARTS)
