"""Tells one set of a user's functions from another, so that a checkpoint resumes only its own.

The text of a traced function changes with JAX's release. Its values and the numbers in it do not.
"""

import hashlib
from collections.abc import Callable, Iterator
from typing import Any

import jax
import numpy as np

from jaxalb.lines.decode.plan_arrays import LinePlan, arrays_of
from jaxalb.lines.verify.schedule import Line

_PROBES = 32  # made-up plans


def fingerprint_of(
    figures: Callable[[Any, LinePlan], Any], data: Any, line: Line, loads: int
) -> str:
    """Of the data, the values of `figures(data, plan)` on made-up plans, and its constants."""
    fingerprint = hashlib.sha256()
    for leaf in jax.tree.leaves(data):
        fingerprint.update(_as_floats(leaf).tobytes())
    for plan in made_up_plans(line, loads):
        values = jax.device_get(jax.tree.leaves(figures(data, plan)))
        fingerprint.update(" ".join(f"{x:.4g}" for x in values).encode())
    # A threshold may change and yet fall between the same made-up plans.
    constants = map(_as_floats, _constants(jax.make_jaxpr(figures)(data, plan)))
    usual = -1, 0, 1, len(line.tasks)  # which JAX's own indexing and padding bring in
    for constant in sorted({x.tobytes() for x in constants if x.size > 1 or x not in usual}):
        fingerprint.update(constant)
    return fingerprint.hexdigest()


def _as_floats(value: Any) -> np.ndarray:
    if isinstance(value, jax.Array) and jax.dtypes.issubdtype(value.dtype, jax.dtypes.prng_key):
        value = jax.random.key_data(value)
    return np.asarray(value).astype(float)


def _constants(program: Any) -> Iterator[Any]:
    """The literals and the captured arrays of a jaxpr, and of those within it."""
    yield from getattr(program, "consts", ())
    program = getattr(program, "jaxpr", program)
    for equation in getattr(program, "eqns", ()):
        yield from (x.val for x in equation.invars if hasattr(x, "val"))
        for inner in jax.tree.leaves(list(equation.params.values())):
            yield from _constants(inner)


def made_up_plans(line: Line, loads: int) -> Iterator[LinePlan]:
    """Made-up plans, from one workstation to one for each task. They keep no rule."""
    random = np.random.RandomState(0)  # NumPy promises never to change this stream
    times, size = line.weighted_times, len(line.tasks)
    keys, width = list(times), 2 if line.kind.sided else 1
    for count in np.geomspace(1, size, _PROBES).round().astype(int):
        stations = []
        for number, tasks in enumerate(np.array_split(random.permutation(size), count)):
            entries, load = [], 0.0
            for key in (keys[task] for task in tasks):
                entry = {"line": key[0], "id": key[1], "start": load, "time": times[key]}
                entries.append(entry | {"leg": ("front", "back")[random.randint(2)]})
                load += times[key]
            place = {"position": 1 + number // width, "side": "LR"[number % 2]}
            stations.append(place | {"load": load, "tasks": entries})
        yield arrays_of(line, {"workstations": stations}, loads)
