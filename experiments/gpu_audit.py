"""The shape of each program once it is compiled for an H100. Nothing is run or timed on a GPU.

For each `evaluate`, each algorithm's `step` and each round of `auto`: the loops whose trip count is
not known, the loops outside CUDA graphs, the kernels in a turn of the busiest loop, the launches,
and the memory. A round's outer loop, over levels or steps, is long by design and is counted once.
"""

import argparse
from pathlib import Path
from unittest import mock

import jax
import numpy as np
from jaxalb.lines.search.pacing import Usage

import jaxalb
from experiments.bench import Table
from experiments.gpu_compiler import as_on_a_gpu, compile_for_gpu
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.cli.defaults import ask_for_cuda_graphs
from jaxalb.cli.trials import PROBLEMS
from jaxalb.core.islands import Islands
from jaxalb.core.search import Clock, Setup
from jaxalb.io.layouts.files import example_path
from jaxalb.io.lines.examples import SHIRT_STAFF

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


class _Called(Exception):
    pass


def round_of(problem, method=None):
    """The program of a round of `auto` at the width of a timed run, with its arguments."""
    islands = Islands(1)
    setup = Setup(0, islands, Clock(islands, 10))
    search = problem.searches()["auto"](problem, setup)

    def call(_, function, shared, each, **__):
        raise _Called(function, shared, jax.tree.map(lambda x: np.asarray(x)[0], each))

    if method == "anneal":  # it starts from a plan, which the exact search finds
        search.advance(0, 1)
    with mock.patch.object(Islands, "call", call):
        try:
            search._batched.rounds[method](Usage(), 0, 0) if method else search.advance(0, 1)
        except _Called as called:
            return jax.tree.map(lambda x: np.asarray(x) if np.isscalar(x) else x, called.args)


def cases(data):
    """Each name, with the function that makes its program for a number of strings."""
    each = problems(data)
    for name, problem in each.items():
        yield f"evaluate {name}", lambda count, x=problem: evaluation(x, count)
    for name in ALGORITHMS:
        yield f"step {name}", lambda count, x=name: step(x, each["straight"], count)
    yield "step nsga2, 4 objectives", lambda count: step("nsga2", each["parallel-u"], count)
    each["one each"] = jaxalb.StraightLine(
        jaxalb.example_tasks("shirt"),
        staff=SHIRT_STAFF,
        workers=10,
    )
    rounds = [("straight", "pack"), ("two-sided", "pack"), ("staff", "pack")]
    rounds += [("u", "anneal"), ("one each", "gibbs")]
    for name, method in rounds:
        yield (
            f"auto {name} {method or ''}".strip(),
            lambda _, x=name, y=method: round_of(each[x], y),
        )


def main(options):
    ask_for_cuda_graphs()
    table = Table(options.out, "gpu_audit")
    with as_on_a_gpu():
        for name, make in cases(options.data):
            if not any(part in name for part in options.only):
                continue
            found = compile_for_gpu(*make(SIZES[0]))
            program, is_round, sizes = (
                found.program,
                name.startswith("auto"),
                {"gib": found.bytes / 2**30},
            )
            if not (is_round or options.quick):
                sizes["gib_million"] = compile_for_gpu(*make(SIZES[1])).bytes / 2**30
            outer = [loop for loop in program.inner if loop.turns is None and is_round]
            table.add(
                program=name,
                unknown=program.unknown - len(outer),
                outside_graphs=found.outside_graphs,
                kernels=program.busiest.kernels,
                launches=max(loop.launches for loop in outer or [program]),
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
