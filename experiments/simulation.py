"""Pieces a second beside SimPy on 20 workstations, and memory against the length of a run.

Ours is the whole command with an empty compile cache, and then with a full one.
"""

import itertools
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import jaxalb
from experiments import simpy_line
from experiments.bench import Table, arguments
from experiments.generated import table
from experiments.waiting import timed

CV, BUFFERS = 0.3, 2
PEAK = """
import resource, sys, jaxalb
jaxalb.simulate(jaxalb.read_result(sys.argv[1]), cv=0.3, units=int(sys.argv[2]), replications=8)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20)
"""


def peer(line, pieces=4000):
    means = [line.means[0, 0, line.workstation == s].tolist() for s in range(len(line.workers))]

    def duration(place, *_):
        return sum(random.gammavariate(CV**-2, mean * CV**2) for mean in means[place])

    began = time.perf_counter()
    done, _ = simpy_line.run(line.workers, [BUFFERS] * 19, itertools.repeat(0), duration, pieces)
    rate = (pieces - 501) / (done[-1][1] - done[500][1])
    return pieces / (time.perf_counter() - began), rate


def main(options, folder):
    times = np.random.default_rng(0).integers(10, 30, 60)
    tasks = table(times, [[task - 1] * (task > 0) for task in range(60)])
    result, path = jaxalb.solve(jaxalb.StraightLine(tasks, stations=20)), folder / "line.json"
    jaxalb.write_result(result, path)
    theirs, rate = peer(jaxalb.flow_line(result))
    rows = Table(options.out, "simulation")
    rows.add(run="SimPy", pieces_a_second=round(theirs), throughput=rate)
    rows.add(run="jaxalb", throughput=jaxalb.simulate(result, cv=CV, buffers=BUFFERS).throughput)
    command = ["-m", "jaxalb", "simulate", path, "--cv", CV, "--buffers", BUFFERS]
    for units, replications in (2520, 128), (10_000, 2000):
        flags = ["--units", units, "--replications", replications]
        with tempfile.TemporaryDirectory() as cache:
            for name in ("cold", "warm"):
                seconds = timed([*command, *flags], cache)
                speed = units * replications / seconds
                rows.add(
                    run=f"{replications} x {units}, {name}", seconds=seconds, ratio=speed / theirs
                )
    for units in (1000, 1_000_000):
        peak = subprocess.check_output([sys.executable, "-c", PEAK, path, str(units)])
        rows.add(run=f"{units} units", peak_gib=float(peak))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(arguments(__doc__).parse_args(), Path(temporary))
