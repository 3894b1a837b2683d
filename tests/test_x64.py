"""Under x64 a custom objective keeps its float64."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxalb
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.backend import forms_for
from jaxalb.core.custom import CustomProblem
from jaxalb.core.ranking import rank

LARGE = 2.0**40  # float32 cannot tell this from itself plus 1,000


@pytest.fixture(autouse=True)
def x64():
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


def displacement(order):
    return LARGE + abs(order - jnp.arange(5)).sum()


def test_scores_follow_the_functions_type():
    exact = jaxalb.evaluate(jaxalb.custom_problem(displacement, 5), [[1, 0, 2, 3, 4]])
    assert exact.objectives.tolist() == [[LARGE + 2]]
    single = jaxalb.custom_problem(lambda order: jnp.float32(order[0]), 5)
    for problem in single, jaxalb.StraightLine(jaxalb.example_tasks("eleven")):
        score = jax.eval_shape(jaxalb.evaluate, problem, np.arange(problem.size)[None])
        assert score.objectives.dtype == score.violation.dtype == np.float32


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_state_stays_float64(name):
    algorithm, keys = ALGORITHMS[name](16), jax.random.split(jax.random.key(0))
    problem = jaxalb.custom_problem(lambda x: (displacement(x), x[0]), 5)

    def run():
        state = algorithm.init(keys[0], problem)
        return jax.lax.scan(lambda state, key: algorithm.step(key, state, problem), state, keys)

    with forms_for(cpu=True):  # which halves the tracing
        state, info = jax.eval_shape(run)
    assert {state.archive.score.objectives.dtype, info.best.dtype, info.mean.dtype} == {
        np.dtype("float64")
    }


def test_ranking_tells_apart_what_float32_cannot():
    small = np.random.default_rng(0).integers(6, size=(40, 3)).astype(float)
    ranks = jax.jit(lambda x: rank(jaxalb.Score(x, jnp.zeros(40)), (("a", "b", "c"),)).rank)
    dominates = (small[:, None] <= small).all(2) & (small[:, None] < small).any(2)
    wanted = np.zeros(40, int)
    for _ in range(40):
        wanted = np.where(dominates, wanted[:, None] + 1, 0).max(0)
    np.testing.assert_array_equal(ranks(LARGE + small), wanted)


def test_solve_finds_and_reports_the_exact_best():
    problem = jaxalb.custom_problem(displacement, 5)
    result = jaxalb.solve(problem, jaxalb.ga(32), generations=20)
    assert result.best == {"objectives": {"objective": LARGE}, "string": [0, 1, 2, 3, 4]}


def test_a_run_that_began_in_float32_resumes_in_it(tmp_path, monkeypatch):
    problem = jaxalb.custom_problem(lambda order: displacement(order) - LARGE + 0.1, 5)

    def run(generations, name):
        jaxalb.solve(problem, jaxalb.ga(8), generations=generations, checkpoint=tmp_path / name)
        with np.load(tmp_path / name) as saved:
            return {name: saved[name] for name in saved if "population." in name}

    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(CustomProblem, "score_dtype", "float32")
        run(2, "parts")
        whole = run(4, "whole")
    resumed = run(4, "parts")
    assert whole and all(np.array_equal(whole[name], resumed[name]) for name in whole)
