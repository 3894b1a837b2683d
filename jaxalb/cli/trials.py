"""The trials of `gpu-check`: scoring and `auto` on every kind of problem, and each algorithm."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.cli.hardware import set_up
from jaxalb.cli.options import Hardware
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.core.scoring import evaluate
from jaxalb.io.lines.examples import SHIRT_LIMITS, SHIRT_STAFF, example_tasks
from jaxalb.layout.instance.generator import generate_plant
from jaxalb.layout.problems import FixedSites, Plant, SingleRow
from jaxalb.lines import problems as lines
from jaxalb.run.solve import solve

_CHECKED_STRINGS = 256
_LIMITS: dict[str, Any] = SHIRT_LIMITS
_PLANT = generate_plant(20, 8, routes=2)
_NUMBERS = np.random.default_rng(0).integers(1, 100, (2, 20, 20)) * ~np.eye(20, dtype=bool)


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "straight": lambda: lines.StraightLine(example_tasks("motorcycle"), learning_rate=0.9),
    "u": lambda: lines.ULine(example_tasks("motorcycle"), stations=8),
    "two-sided": lambda: lines.TwoSidedLine(example_tasks("p12_mixed"), learning_rate=0.8),
    "parallel": lambda: lines.ParallelLines(example_tasks("buxey"), example_tasks("gunther"), 60),
    "parallel-u": lambda: lines.ParallelULines(
        example_tasks("buxey"), example_tasks("gunther"), 60
    ),
    "staff": lambda: lines.StraightLine(example_tasks("shirt"), staff=SHIRT_STAFF, **_LIMITS),
    "one-each": lambda: lines.StraightLine(example_tasks("shirt"), staff=SHIRT_STAFF, workers=10),
    "plant": lambda: Plant(**_PLANT),
    "re-layout": lambda: Plant(**_PLANT, relayout=True, move_cost=100),
    "free": lambda: Plant(**_PLANT, arrange="free"),
    "blocks": lambda: Plant(**_PLANT | {"floor": _PLANT["floor"] | {"gap": 0}}, arrange="blocks"),
    "sites": lambda: FixedSites(_NUMBERS[0].tolist(), _NUMBERS[1].tolist()),
    "single-row": lambda: SingleRow(list(range(1, 21)), (_NUMBERS[0] + _NUMBERS[0].T).tolist()),
}


def named(part: str) -> list[str]:
    """The trials whose name holds this."""
    names = [f"evaluate {kind}" for kind in PROBLEMS] + [f"{x} parallel-u" for x in ALGORITHMS]
    names += [f"auto {kind}" for kind in PROBLEMS]
    if not (chosen := [name for name in names if part in name]):
        raise InputError(f"--only: no trial's name holds {part!r}; they are {', '.join(names)}")
    return chosen


def run(name: str, sizes: list[int]) -> dict[str, Any]:
    """One trial's findings, or its error, and its seconds. Scoring is timed at these `sizes`."""
    method, kind = name.split()
    began = time.perf_counter()
    try:
        problem = PROBLEMS[kind]()
        found = _scored(problem, sizes) if method == "evaluate" else _searched(problem, method)
    except Exception as error:  # whatever it is, it is what the report is for
        found = {"error": f"{type(error).__name__}: {error}"}
    return found | {"seconds": round(time.perf_counter() - began, 2)}


def _strings(count: int, size: int) -> jax.Array:
    """Random permutations, the same on every machine."""
    rows = np.tile(np.arange(size, dtype=np.int32), (count, 1))
    return jax.device_put(np.random.default_rng(0).permuted(rows, axis=1))


def _scored(problem: Problem, sizes: list[int]) -> dict[str, Any]:
    objectives, violation = jax.device_get(
        evaluate(problem, _strings(_CHECKED_STRINGS, problem.size))
    )
    speeds = {}
    for size in sizes:
        strings = _strings(size, problem.size)
        jax.block_until_ready(evaluate(problem, strings))  # compiles
        began = time.perf_counter()
        jax.block_until_ready(evaluate(problem, strings))
        speeds[size] = round(size / (time.perf_counter() - began))
    finite = np.nan_to_num(objectives, posinf=0)
    return {
        "objectives": finite.tolist(),
        "valid": (violation == 0).tolist(),
        "strings_a_second": speeds,
    }


def _searched(problem: Problem, method: str) -> dict[str, Any]:
    result = solve(problem, method, generations=3, population=64, islands=1)
    return {"objectives": list(result.best["objectives"].values()), "run": result.run}


if __name__ == "__main__":
    set_up(Hardware(devices=1))
    print(json.dumps({name: run(name, []) for name in sys.argv[1:]}))
