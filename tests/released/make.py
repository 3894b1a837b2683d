"""Writes the stored files of one release, which must be on PYTHONPATH.

    python make.py first     with 89ba97a
    python make.py second    with 918ef3b

The files stand for what users hold, so they are never made again with newer code.
"""

import inspect
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import cases
import second_cases

import jaxalb

HERE = Path(__file__).resolve().parent


def signatures():
    """The parameters of the public functions, classes and methods, in order."""
    found = {name: getattr(jaxalb, name) for name in jaxalb.__all__}
    for method in ("init", "ask", "tell", "step"):
        found[f"Algorithm.{method}"] = getattr(jaxalb.Algorithm, method)
    found["StraightLine.with_values"] = jaxalb.StraightLine.with_values
    return {
        name: [f"{p.name} {p.kind.name}" for p in inspect.signature(value).parameters.values()]
        for name, value in found.items()
        if name not in ("InputError", "NoPlanError", "Problem", "Algorithm")
    }


def store_checkpoint(name, make, algorithm, options, first, whole):
    """The checkpoint after `first` generations, and the result of resuming it up to `whole`."""
    path = HERE / "checkpoints" / f"{name}.npz"
    path.unlink(missing_ok=True)
    jaxalb.solve(make(), algorithm, generations=first, checkpoint=path, **options)
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copy(path, folder)
        result = jaxalb.solve(make(), algorithm, generations=whole, checkpoint=copy, **options)
    jaxalb.write_result(result, path.with_suffix(".json"))


def store_signatures(name):
    rows = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in signatures().items())
    (HERE / name).write_text("{\n" + ",\n".join(rows) + "\n}\n")


def store_checkpoints(release):
    for name, case in release.GENERAL.items():
        store_checkpoint(name, *case, *cases.GENERAL_GENERATIONS)
    for name, case in release.OWN.items():
        store_checkpoint(name, *case, release.OWN_GENERATIONS, release.OWN_GENERATIONS)


def first():
    store_signatures("signatures.json")
    store_checkpoints(cases)
    store_checkpoint("tiny-demand", cases.tiny_demand, "auto", {"islands": 1}, 1, 1)
    for name, make in cases.RESULTS.items():
        result = jaxalb.solve(make(), generations=2, islands=1)
        jaxalb.write_result(result, HERE / "results" / f"{name}.json")


def second():
    """The result beside each checkpoint serves the tests of result files too."""
    store_signatures("second_signatures.json")
    store_checkpoints(second_cases)


if __name__ == "__main__":
    os.chdir(HERE / "inputs")
    {"first": first, "second": second}[sys.argv[1]]()
