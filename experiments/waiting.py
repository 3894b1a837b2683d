"""Whole commands on the wall clock, as multiples of F: importing JAX and jitting one addition.

Cold is an empty compile cache. A short CP-SAT script proves the counts of the same lines.
"""

import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time

import jaxalb
from experiments.bench import Table, arguments

THESIS = ("eleven", "buxey", "gunther", "random45", "motorcycle")
UNIT = ["-c", "import jax; jax.jit(lambda x: x + 1)(1)"]
PYTHON = "import jaxalb; jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks('buxey')))"
CPSAT = """
import csv, sys
from ortools.sat.python import cp_model
rows, cycle, model = list(csv.DictReader(open(sys.argv[1]))), int(sys.argv[2]), cp_model.CpModel()
most = 2 + sum(int(row["time"]) for row in rows) * 4 // (3 * cycle)
on = {row["task"]: [model.new_bool_var("") for _ in range(most)] for row in rows}
place = {task: sum(k * x for k, x in enumerate(on[task])) for task in on}
last = model.new_int_var(0, most, "")
for row in rows:
    model.add_exactly_one(on[row["task"]])
    model.add(place[row["task"]] <= last)
    for other in row["predecessors"].split():
        model.add(place[other] <= place[row["task"]])
for k in range(most):
    model.add(sum(int(row["time"]) * on[row["task"]][k] for row in rows) <= cycle)
model.minimize(last)
assert cp_model.CpSolver().solve(model) == cp_model.OPTIMAL
"""


def timed(command, cache):
    environment = {name: x for name, x in os.environ.items() if name != "JAX_COMPILATION_CACHE_DIR"}
    began = time.perf_counter()
    run = subprocess.run(
        [sys.executable, *map(str, command)],
        env=environment | {"XDG_CACHE_HOME": cache},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return time.perf_counter() - began


def commands(data, result):
    from jaxalb.io.lines.examples import example_path, example_tasks

    tonge, ours = data / "scholl" / "P70_364_TONGE.alb", ["-m", "jaxalb"]
    balance = [*ours, "balance", "--json", result]
    for name in THESIS:
        yield name, [*balance, "--example", name]
        yield f"{name}, CP-SAT", ["-c", CPSAT, example_path(name), example_tasks(name).cycle_time]
    yield "buxey, from Python", ["-c", PYTHON]
    yield "tonge", [*balance, tonge]
    yield "check", [*ours, "check", result]
    yield "p12", [*balance, "--example", "p12_mixed", "--line", "two-sided", "--learning-rate", 0.8]
    yield "m10p3", [*ours, "layout", "--example", "m10p3", "--json", result]
    yield "bbo", [*balance, tonge, "--algorithm", "bbo", "--generations", 100]
    yield "help", [*ours, "--help"]


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--only", nargs="+", default=[], help="names of commands")
    options = parser.parse_args()
    compileall.compile_dir(os.path.dirname(jaxalb.__file__), quiet=1)  # as an installer does
    with tempfile.TemporaryDirectory() as folder:
        unit = statistics.median(timed(UNIT, folder) for _ in range(5))
        print(f"F = {unit:.2f} s")
        table, result = Table(options.out, "waiting"), os.path.join(folder, "result.json")
        for number, (name, command) in enumerate(commands(options.data, result)):
            if name in options.only or not options.only:
                cold, warm = (timed(command, f"{folder}/{number}") / unit for _ in range(2))
                found = {}
                if "--json" in command:
                    with open(result) as file:
                        written = json.load(file)
                    found = {
                        "stopped": written["run"]["stopped_by"],
                        **written["solutions"][0]["objectives"],
                    }
                table.add(command=name, cold=round(cold, 2), warm=round(warm, 2), **found)
