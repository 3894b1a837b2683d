"""`jax.export`: stored programs give the same answers, and each platform gets its own forms."""

import re
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest
from jax import export

import jaxalb
from jaxalb.algorithms.table import ALGORITHMS
from tests.problems import salesman

PLATFORMS = "cpu", "cuda"
FLOWS = np.random.default_rng(0).integers(9, size=(6, 6))
PROBLEMS = {
    "line": lambda: jaxalb.StraightLine(jaxalb.example_tasks("eleven")),
    "layout": lambda: jaxalb.FixedSites(FLOWS, FLOWS.T),
    "custom": salesman,
}


def strings_for(problem):
    return np.random.default_rng(0).random((48, problem.size)).argsort().astype(np.int32)


def stored(function, *arguments):
    return export.export(jax.jit(function))(*arguments).serialize()


@pytest.mark.parametrize("name", PROBLEMS)
def test_evaluate_with_the_problem_as_an_argument(name):
    arguments = PROBLEMS[name](), strings_for(PROBLEMS[name]())
    score = export.deserialize(stored(jaxalb.evaluate, *arguments)).call(*arguments)
    assert isinstance(score, jaxalb.Score)
    np.testing.assert_allclose(score.objectives, jaxalb.evaluate(*arguments).objectives, 1e-6)


def test_a_stored_program_refuses_a_problem_with_another_function():
    problem, strings = salesman(), strings_for(salesman())
    other = jaxalb.custom_problem(lambda tour, _: tour[0], problem.size, data=problem.data)
    with pytest.raises(ValueError, match="pytree structure"):
        export.deserialize(stored(jaxalb.evaluate, problem, strings)).call(other, strings)


def test_every_state_and_plan_keeps_its_structure():
    key, line, layout = jax.random.PRNGKey(0), PROBLEMS["line"](), PROBLEMS["layout"]()
    algorithms = [make(16) for make in ALGORITHMS.values()]
    states = [jax.eval_shape(x.init, key, layout) for x in algorithms]
    plans = [jax.eval_shape(jaxalb.decode, x, strings_for(x)) for x in (line, layout)]
    tree = algorithms, states, plans, jaxalb.ULine(jaxalb.example_tasks("eleven"), max_workers=2)
    loaded = export.deserialize(stored(lambda x: x, tree))
    assert loaded.out_tree == jax.tree.structure(tree)


def test_a_step_runs_in_another_process(tmp_path):
    algorithm, problem, key = jaxalb.ga(8), salesman(), jax.random.PRNGKey(0)

    def first_step(key):
        return algorithm.step(key, algorithm.init(key, problem), problem)

    (tmp_path / "step").write_bytes(stored(first_step, key))
    (tmp_path / "step.score").write_bytes(stored(lambda x: jaxalb.Score(x, x), 0.0))
    program = """
import sys, jaxalb, jax.export
scoring = jax.export.deserialize(bytearray(open(sys.argv[1] + ".score", "rb").read()))
assert isinstance(scoring.call(0.0), jaxalb.Score)
import jaxalb.exporting
step = jax.export.deserialize(bytearray(open(sys.argv[1], "rb").read()))
state, info = step.call(jax.random.PRNGKey(0))
print(float(info.best[0]), isinstance(state, jaxalb.State))
"""
    command, root = [sys.executable, "-c", program, tmp_path / "step"], Path(__file__).parents[1]
    best, is_state = subprocess.check_output(command, cwd=root, text=True).split()
    first = jaxalb.evaluate(problem, algorithm.init(key, problem).population.strings)
    assert is_state == "True" and float(best) == pytest.approx(float(first.objectives.min()))


def test_each_platform_gets_its_own_forms():
    """Only a CPU scores in chunks, and has loops that end on what they find."""
    line = jaxalb.TwoSidedLine(jaxalb.example_tasks("p12_mixed"), learning_rate=0.9)
    strings = jax.ShapeDtypeStruct((4096, line.size), np.int32)
    program = jax.jit(lambda strings: jaxalb.evaluate(line, strings))
    cpu, cuda = (export.export(program, platforms=[x])(strings).mlir_module() for x in PLATFORMS)
    conditions = re.compile(r"cond \{(.*?)\} do \{", re.DOTALL)

    def counted(text):
        return [len(x.strip().splitlines()) <= 3 for x in conditions.findall(text)]

    assert counted(cuda) and all(counted(cuda)) and not all(counted(cpu))
    assert "x256xi32" in cpu and "x256xi32" not in cuda
