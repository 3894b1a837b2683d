"""The forms that a GPU gets, run on the CPU, give the CPU's answers."""

import jax
import numpy as np
import pytest

import jaxalb
from experiments.gpu_compiler import as_on_a_gpu
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.cli.trials import PROBLEMS
from jaxalb.core import width
from jaxalb.io.layouts.files import example_path
from jaxalb.lines.problems import LINE_CLASSES
from tests.small_lines import random_tables, with_column

RULES = {"together": {1: "a", 6: "a"}, "apart": {2: "b", 3: "b", 9: "b"}, "fixed": {4: (2, 4)}}
TYPES = {"machine": {task: "xyz"[task % 3] for task in range(14)}}


def line(kind, columns=None, **options):
    tables = random_tables(kind, np.random.default_rng(3), 14, models=2, density=0.25)
    return LINE_CLASSES[kind](*with_column(tables, **columns or {}), 17, **options)


CASES = {
    **{name: PROBLEMS[name] for name in ("u", "staff", "re-layout", "blocks", "single-row")},
    "learning": lambda: line("two-sided", learning_rate=0.8, mix_rule="peak"),
    "sequence": lambda: line("two-sided", RULES, learning_rate=0.8, decoder="sequence"),
    "rules": lambda: line("straight", RULES | TYPES, max_machines=2),
    "parallel-u": lambda: line("parallel-u", RULES, decoder="sequence"),
    "uncertain": lambda: jaxalb.read_layout(example_path("m30p27"), variation=0.2),
}


def on_both(function):
    ours = function()
    with as_on_a_gpu():
        return ours, function()


def test_scores():
    def scores():
        found = {}
        for name, make in CASES.items():
            strings = np.random.default_rng(0).random((96, make().size)).argsort()
            found[name] = np.column_stack(jaxalb.evaluate(make(), strings))
        return found

    cpu, gpu = on_both(scores)
    for name in CASES:
        np.testing.assert_allclose(gpu[name], cpu[name], 1e-4, 1e-5, err_msg=name)


def test_steps():
    weights, key = np.random.default_rng(0).integers(99, size=(2, 9)), jax.random.key(0)
    problem = jaxalb.custom_problem(lambda string, x: x @ string, 9, data=weights)

    def populations():
        algorithms = (ALGORITHMS[name](600) for name in ("bbo", "moead", "dpso"))
        return [
            x.step(key, x.init(key, problem), problem)[0].population.strings for x in algorithms
        ]

    np.testing.assert_array_equal(*on_both(populations))


@pytest.mark.parametrize("name", ["staff", "plant"])
def test_auto(name):
    def best():
        return jaxalb.solve(PROBLEMS[name](), generations=2, islands=1, population=32).best

    cpu, gpu = on_both(best)
    assert gpu["objectives"] == pytest.approx(cpu["objectives"], rel=0.05)


def test_a_timed_run_on_a_gpu_widens_and_keeps_its_width(tmp_path, monkeypatch):
    monkeypatch.setattr(width, "_GPU_LANES", 512)
    problem, options = PROBLEMS["plant"](), {"checkpoint": tmp_path / "run", "islands": 1}
    with as_on_a_gpu():
        first = jaxalb.solve(problem, seconds=600, generations=1, **options).run
    resumed = jaxalb.solve(problem, seconds=600, generations=2, **options).run
    usual = jaxalb.solve(problem, seconds=600, generations=1, islands=1).run
    assert (first["population"], resumed["population"], usual["population"]) == (64, 64, 16)
    assert resumed["resumed_from"] == 1
