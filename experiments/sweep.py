"""A sweep of 20 cycle times on Tonge's line, beside 20 runs of `balance`, as whole commands."""

import json
import subprocess
import sys
import time

from experiments.bench import Table, arguments, run_parts

CYCLE_TIMES = {"by 10": range(160, 360, 10), "by 19": range(160, 540, 19), "by 1": range(160, 180)}


def command(*flags):
    """The JSON that a command writes, and its seconds from start to exit."""
    began = time.perf_counter()
    words = [sys.executable, "-m", "jaxalb", *map(str, flags), "--json", "-"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    return json.loads(done.stdout), time.perf_counter() - began


def summary(results):
    counts = [result["solutions"][0]["objectives"]["workstations"] for result in results]
    proved = sum("workstations" in result["proved"] for result in results)
    return {"workstations": sum(counts), "proved": proved}


def tonge(options):
    table, path = Table(options.out, "sweep_tonge"), options.data / "scholl" / "P70_160_TONGE.alb"
    command("balance", path, "--generations", 1)  # fills the cache of kernels
    for name, cycles in CYCLE_TIMES.items():
        found, seconds = command(
            "sweep", path, "--vary", f"cycle-time={','.join(map(str, cycles))}"
        )
        results = [scenario["result"] for scenario in found["scenarios"]]
        table.add(cycles=name, way="sweep", seconds=seconds, **summary(results))
    runs = [command("balance", path, "--cycle-time", cycle) for cycle in CYCLE_TIMES["by 10"]]
    seconds = sum(seconds for _, seconds in runs)
    table.add(cycles="by 10", way="balance", seconds=seconds, **summary([x for x, _ in runs]))


PARTS = {"tonge": tonge}

if __name__ == "__main__":
    run_parts(arguments(__doc__, PARTS), PARTS)
