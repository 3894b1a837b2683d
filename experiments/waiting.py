"""The waits of whole commands, in seconds.

A wait is the command's time on the wall clock, less its time of search. `first` runs with empty
caches, as after installing. `later` runs in caches that one other line has filled, so it shows what
a new size or feature costs. `again` repeats the command. A short CP-SAT script, which is timed
whole, proves the counts of the thesis's lines; and `jax` only imports JAX and jits one addition.
"""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import jaxalb
from experiments.bench import Table, arguments

THESIS = ("eleven", "buxey", "gunther", "random45", "motorcycle")
CACHE_VARIABLES = ("JAX_COMPILATION_CACHE_DIR", "WARP_CACHE_PATH")
JAX = "import jax; jax.jit(lambda x: x + 1)(1)"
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
    environment = {name: x for name, x in os.environ.items() if name not in CACHE_VARIABLES}
    began = time.perf_counter()
    run = subprocess.run(
        [sys.executable, *map(str, command)],
        env=environment | {"XDG_CACHE_HOME": str(cache), "WARP_CACHE_PATH": f"{cache}/warp"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return time.perf_counter() - began


def commands(data, result):
    from jaxalb.io.lines.examples import example_path, example_tasks

    tonge, ours = data / "scholl" / "P70_364_TONGE.alb", ["-m", "jaxalb"]
    balance = [*ours, "balance", "--json", result]
    yield "jax", ["-c", JAX]
    for name in THESIS:
        yield name, [*balance, "--example", name]
        yield f"{name}, CP-SAT", ["-c", CPSAT, example_path(name), example_tasks(name).cycle_time]
    yield "buxey, from Python", ["-c", PYTHON]
    yield "tonge", [*balance, tonge]
    for name, flags in {
        "scholl": [data / "scholl" / "P297_1394_SCHOLL.alb"],
        "otto": [data / "otto" / "n1000_26.alb"],
        "u": [tonge, "--line", "u"],
        "two-sided": [data / "two_sided" / "P205_1133.alb", "--line", "two-sided"],
        "shirt": ["--example", "shirt"],
        "one each": ["--example", "shirt", "--workers", 10],
        "fixed": [data / "jobs" / "thousand_fixed.csv", "--cycle-time", 1000],
    }.items():
        yield name, [*balance, *flags, "--seconds", 2]
    yield "check", [*ours, "check", result.with_name("filling.json")]
    yield "p12", [*balance, "--example", "p12_mixed", "--line", "two-sided", "--learning-rate", 0.8]
    yield "m10p3", [*ours, "layout", "--example", "m10p3", "--json", result]
    yield "bbo", [*balance, tonge, "--algorithm", "bbo", "--generations", 100]
    yield "help", [*ours, "--help"]


def wait(command, cache, result):
    """The seconds of a command that are no search, and what it found."""
    seconds = timed(command, cache)
    if "--json" not in command:
        return seconds, {}
    written = json.loads(result.read_text())
    run, objectives = written["run"], written["solutions"][0]["objectives"]
    return seconds - run["seconds"], {"stopped": run["stopped_by"], **objectives}


def main(options, folder):
    compileall.compile_dir(os.path.dirname(jaxalb.__file__), quiet=1)  # as an installer does
    table, result, filled = Table(options.out, "waiting"), folder / "result.json", folder / "filled"
    other_line = options.data / "scholl" / "P45_79_KILBRID.alb"
    timed(["-m", "jaxalb", "balance", other_line, "--json", folder / "filling.json"], filled)
    for number, (name, command) in enumerate(commands(options.data, result)):
        if name in options.only or not options.only:
            copy = shutil.copytree(filled, folder / f"filled{number}")
            caches = {"later": copy, "again": copy}
            if name in options.first:
                caches = {"first": folder / f"empty{number}", **caches}
            runs = {column: wait(command, cache, result) for column, cache in caches.items()}
            waits = {column: round(seconds, 2) for column, (seconds, _) in runs.items()}
            table.add(command=name, **waits, **runs["again"][1])


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--only", nargs="+", default=[], help="names of commands")
    parser.add_argument(
        "--first", nargs="*", default=["otto", "m10p3"], help="commands to run on empty caches too"
    )
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args(), Path(scratch))
