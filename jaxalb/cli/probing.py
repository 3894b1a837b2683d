"""What the hardware is, and whether it scores like the CPU."""

import platform
import time
from importlib.metadata import version

import jax
import numpy as np

from jaxalb.cli.hardware import set_up
from jaxalb.cli.options import Hardware
from jaxalb.core.problem import Problem, Score
from jaxalb.core.scoring import evaluate
from jaxalb.io.lines.examples import example_tasks
from jaxalb.layout.instance.generator import generate_plant
from jaxalb.layout.problems import FixedSites, Plant, SingleRow
from jaxalb.lines import problems as lines
from jaxalb.run.memory import device_memory, host_memory

_CHECKED_STRINGS = 256
_FLOAT32_SUMS = 1e-5


def print_hardware(hardware: Hardware) -> None:
    """Print the versions, the backend, its devices and the memory."""
    set_up(hardware)
    print(f"python   {platform.python_version()}")
    for package in ("jaxalb", "jax", "jaxlib", "numpy"):
        print(f"{package:8} {version(package)}")
    print(f"backend  {jax.default_backend()}")
    print(f"devices  {jax.device_count()} x {jax.local_devices()[0].device_kind}")
    for place, size in (("host", host_memory()), ("each device", device_memory())):
        if size:
            print(f"memory   {size / 2**30:.1f} GiB on {place}")


def every_kind() -> dict[str, Problem]:
    motorcycle, buxey, gunther = map(example_tasks, ("motorcycle", "buxey", "gunther"))
    plant = generate_plant(20, 8, routes=2)
    numbers = np.random.default_rng(0).integers(1, 100, (2, 20, 20)) * ~np.eye(20, dtype=bool)
    return {
        "straight": lines.StraightLine(motorcycle),
        "u": lines.ULine(motorcycle, stations=8),
        "two-sided": lines.TwoSidedLine(example_tasks("p12_mixed"), learning_rate=0.8),
        "parallel": lines.ParallelLines(buxey, gunther, 60),
        "parallel-u": lines.ParallelULines(buxey, gunther, 60),
        "plant": Plant(**plant),
        "re-layout": Plant(**plant, relayout=True, move_cost=100),
        "sites": FixedSites(numbers[0].tolist(), numbers[1].tolist()),
        "single-row": SingleRow(list(range(1, 21)), (numbers[0] + numbers[0].T).tolist()),
    }


def _strings(count: int, size: int) -> np.ndarray:
    return np.random.default_rng(0).permuted(
        np.tile(np.arange(size, dtype=np.int32), (count, 1)), axis=1
    )


def differences(first: Score, second: Score) -> int:
    """The number of strings that differ in validity, or in score by more than float32 explains."""
    sizes = np.nan_to_num(abs(second.objectives), posinf=0).max(0)  # of each objective
    close = np.all(np.isclose(first.objectives, second.objectives, _FLOAT32_SUMS, 1e-7 * sizes), 1)
    return int((~close | ((first.violation == 0) != (second.violation == 0))).sum())


def compare_with_cpu(device: str, sizes: list[int]) -> int:
    """Print each kind's agreement and speed. Returns the number of strings that differ."""
    set_up(Hardware(device=device))
    tested, cpu = jax.devices()[0], jax.devices("cpu")[-1]
    print(f"{tested.device_kind} against the CPU; thousands of strings a second by population")
    print(f"{'problem':11}{'scores':>11}" + "".join(f"{size:>9}" for size in sizes))
    wrong = 0
    for name, problem in every_kind().items():
        pair = problem, _strings(_CHECKED_STRINGS, problem.size)
        scores = (jax.device_get(evaluate(*jax.device_put(pair, d))) for d in (tested, cpu))
        count = differences(*scores)
        wrong += count
        print(f"{name:11}{f'{count} DIFFER' if count else 'equal':>11}", end="", flush=True)
        for size in sizes:
            arguments = jax.device_put((problem, _strings(size, problem.size)), tested)
            jax.block_until_ready(evaluate(*arguments))
            began = time.perf_counter()
            jax.block_until_ready(evaluate(*arguments))
            print(f"{size / (time.perf_counter() - began) / 1000:9.0f}", end="", flush=True)
        print()
    return wrong
