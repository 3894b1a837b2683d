"""Time and peak memory as the population grows, and the gain from a second core.

Each row is measured in a process of its own. The part `worker` is that process.
"""

import json
import os
import resource
import subprocess
import sys
import time

import jax.numpy as jnp
import numpy as np

import jaxalb
from experiments.bench import Table, arguments, run_parts
from experiments.paper_cases import graph
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.run.evolution import BRIEF_RUN


def _tour_lengths(tour, cities):
    return jnp.linalg.norm(cities[:, tour] - cities[:, jnp.roll(tour, 1)], axis=2).sum(1)


def worker(options):
    name, algorithm, generations, *sizes = options.job.split(",")
    if name == "tours":  # every string has a score of its own
        cities = np.random.default_rng(0).random((4, 30, 2), np.float32)
        problem = jaxalb.custom_problem(_tour_lengths, 30, data=cities)
    elif name == "tonge":
        problem = jaxalb.StraightLine(jaxalb.read_tasks(options.data / "scholl/P70_364_TONGE.alb"))
    else:
        tables = graph(options.data, "MITCHELL"), graph(options.data, "JACKSON")
        problem = jaxalb.ParallelULines(*tables, 30)
    if name != "tours":  # a proved optimum would end the run early
        problem.bounds = lambda best: {}
    for size in map(int, sizes):  # ascending, so that each peak is that of its own size
        steps, began = [], time.perf_counter()
        # A briefer run is compiled with less optimisation, and its generations are slower.
        unhurried = BRIEF_RUN // (size * problem.size) + 1
        islands = None if name == "tonge" else 1
        jaxalb.solve(
            problem,
            algorithm,
            population=size,
            generations=max(int(generations), unhurried),
            islands=islands,
            progress=steps.append,
        )
        seconds = (steps[-1].seconds - steps[0].seconds) / (steps[-1].generations - 1)
        row = {
            "algorithm": algorithm,
            "strings": size,
            "generation_seconds": seconds,
            "microseconds_a_string": 1e6 * seconds / size,
            "whole_run_seconds": time.perf_counter() - began,
            "peak_gib": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
        }
        print(json.dumps(row), flush=True)


def measure(options, job, cores=None):
    cores = sorted(os.sched_getaffinity(0))[:cores]
    command = ["taskset", "-c", ",".join(map(str, cores)), sys.executable, "-m", __spec__.name]
    command += [str(options.data), "worker", "--job", job]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return [json.loads(line) for line in output.splitlines() if line.startswith("{")]


def fronts(options):
    """Four objectives, ranked as one population."""
    table = Table(options.out, "scaling_fronts")
    for name in ("parallel-u", "tours"):
        table.add(case=name, **measure(options, f"{name},nsga2,2,1000000")[0])


def million(options):
    table = Table(options.out, "scaling")
    for algorithm in ALGORITHMS:
        for row in measure(options, f"tonge,{algorithm},2,{options.sizes}"):
            table.add(**row)


def cores(options):
    """One core and two take turns, and each keeps its best of three."""
    turns = [[measure(options, "tonge,bbo,100,4096", n)[0] for n in (1, 2)] for _ in range(3)]
    rates = [4096 / min(turn[index]["generation_seconds"] for turn in turns) for index in (0, 1)]
    Table(options.out, "cores").add(
        one_core=rates[0], two_cores=rates[1], ratio=rates[1] / rates[0]
    )


PARTS = {part.__name__: part for part in (fronts, million, cores)}

if __name__ == "__main__":
    parser = arguments(__doc__, [*PARTS, "worker"])
    parser.add_argument("--sizes", default="1000,10000,100000,1000000")
    parser.add_argument("--job", help="for the worker: problem, algorithm, generations, sizes")
    run_parts(parser, {"worker": worker} if "worker" in sys.argv else PARTS)
