"""The shape of each program once it is compiled for an H100. Nothing is run or timed on a GPU.

For each `evaluate` and each algorithm's `step`: the loops whose trip count is not known, the loops
outside CUDA graphs, the kernels in a turn of the busiest loop, the launches, and the memory.
`auto` is no JAX program: tests/gpu/test_cuda_kernels.py compiles its kernels.
"""

import argparse
from pathlib import Path

import jax
import numpy as np

import jaxalb
from experiments.bench import Table
from experiments.gpu_compiler import as_on_a_gpu, compile_for_gpu
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.cli.defaults import ask_for_cuda_graphs
from jaxalb.cli.trials import PROBLEMS
from jaxalb.io.layouts.files import example_path

SIZES = 65_536, 1_000_000


def problems(data):
    small = {name: make() for name, make in PROBLEMS.items()}
    learning, tasks = small.pop("straight"), jaxalb.read_tasks(data / "two_sided/P205_1133.alb")
    return small | {
        "straight": jaxalb.StraightLine(jaxalb.read_tasks(data / "scholl/P297_1394_SCHOLL.alb")),
        "learning": learning,
        "two-sided": jaxalb.TwoSidedLine(tasks, learning_rate=0.8),
        "plant": jaxalb.read_layout(example_path("m50p25")),
        "uncertain": jaxalb.read_layout(example_path("m20p5"), variation=0.2),
    }


def evaluation(problem, count):
    return jaxalb.evaluate, problem, jax.ShapeDtypeStruct((count, problem.size), np.int32)


def step(name, problem, count):
    algorithm, key = ALGORITHMS[name](count), jax.random.key(0)
    return algorithm.step, key, jax.eval_shape(algorithm.init, key, problem), problem


def cases(data):
    """Each name, with the function that makes its program for a number of strings."""
    each = problems(data)
    for name, problem in each.items():
        yield f"evaluate {name}", lambda count, x=problem: evaluation(x, count)
    for name in ALGORITHMS:
        yield f"step {name}", lambda count, x=name: step(x, each["straight"], count)
    yield "step nsga2, 4 objectives", lambda count: step("nsga2", each["parallel-u"], count)


def main(options):
    ask_for_cuda_graphs()
    table = Table(options.out, "gpu_audit")
    with as_on_a_gpu():
        for name, make in cases(options.data):
            if not any(part in name for part in options.only):
                continue
            found = compile_for_gpu(*make(SIZES[0]))
            program, sizes = found.program, {"gib": found.bytes / 2**30}
            if not options.quick:
                sizes["gib_million"] = compile_for_gpu(*make(SIZES[1])).bytes / 2**30
            table.add(
                program=name,
                unknown=program.unknown,
                outside_graphs=found.outside_graphs,
                kernels=program.busiest.kernels,
                launches=program.launches,
                **sizes,
                seconds=round(found.seconds),
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out")
    parser.add_argument("--only", nargs="+", default=[""], help="names that hold one of these")
    parser.add_argument("--quick", action="store_true", help="leave out the million strings")
    main(parser.parse_args())
