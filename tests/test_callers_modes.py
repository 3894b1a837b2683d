"""The package works under the modes of JAX that a caller may have set, and leaves them so."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxalb
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core import permutations

KEY = jax.random.key(0)
ELEVEN = jaxalb.example_tasks("eleven")
FLOWS = np.random.default_rng(0).integers(9, size=(14, 14))
PROBLEMS = {
    "straight": lambda: jaxalb.StraightLine(ELEVEN),
    "crews": lambda: jaxalb.ULine(ELEVEN, max_workers=2),
    "two-sided": lambda: jaxalb.TwoSidedLine(jaxalb.example_tasks("p12_mixed"), learning_rate=0.9),
    "plant": lambda: jaxalb.Plant(**jaxalb.generate_plant(6, 2), relayout=True),
    "sites": lambda: jaxalb.FixedSites(FLOWS, FLOWS.T),
}


@contextmanager
def strict():
    with jax.numpy_dtype_promotion("strict"), jax.numpy_rank_promotion("raise"):
        yield
        with pytest.raises(ValueError, match="rank_promotion"):
            jnp.ones((2, 2)) + jnp.ones(2)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_problem_is_scored_under_strict_promotion(kind):
    with strict():
        problem = PROBLEMS[kind]()
        strings = jnp.tile(jnp.arange(problem.size), (4, 1))
        assert jax.eval_shape(jaxalb.evaluate, problem, strings).violation.shape == (4,)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_steps_under_strict_promotion(name):
    algorithm, problem = ALGORITHMS[name](16), PROBLEMS["sites"]()

    def first_step(key):
        return algorithm.step(key, algorithm.init(key, problem), problem)[0].population.strings

    with strict():
        assert jax.eval_shape(jax.vmap(first_step), jax.random.split(KEY, 2)).shape == (2, 16, 14)


@pytest.mark.parametrize("name", ["weight_mapping", "partially_mapped", "two_point_centre"])
def test_the_operators_need_no_promotion(name):
    def children(seed):
        strings = permutations.random_strings(seed, 4, 9)
        parents, chosen = jnp.zeros((4, 2), jnp.int32), jnp.ones(4, bool)
        strings = permutations.cross(getattr(permutations, name), seed, strings, parents, chosen)
        strings = permutations.swap_once(seed, permutations.invert(strings), chosen)
        return permutations.swap_entries(seed, strings, jnp.full(4, 0.2))

    with strict():
        assert jax.eval_shape(children, jnp.uint32(1)).shape == (4, 9)


def test_other_values_and_a_simulation_under_strict_promotion():
    line, plant = PROBLEMS["straight"](), PROBLEMS["plant"]()
    result = jaxalb.read_result(Path(__file__).parent / "released/results/straight.json")

    def figures(value):
        changed = line.with_values(times=value * jnp.ones(11)), plant.with_values(move_cost=value)
        scores = [jaxalb.evaluate(x, jnp.arange(x.size)[None]).violation[0] for x in changed]
        return *scores, jaxalb.flow_line(result, cv=0.1).replicate(KEY).throughput

    with strict():
        assert [x.shape for x in jax.eval_shape(figures, 2.0)] == [(), (), ()]


def test_solve_inside_the_callers_mesh_and_modes():
    program = """
import jax, jaxalb
jax.config.update("jax_num_cpu_devices", 2)
from jaxalb.core.jax_releases import mesh_context

def front():
    line = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
    return jaxalb.solve(line, jaxalb.ga(8), generations=2).front.tolist()

with mesh_context(jax.make_mesh((2,), ("x",))), jax.numpy_rank_promotion("raise"):
    inside = front()
    assert jax.config.jax_numpy_rank_promotion == "raise"
assert inside == front()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_auto_places_fixed_sites_under_x64():
    jax.config.update("jax_enable_x64", True)
    try:
        result = jaxalb.solve(PROBLEMS["sites"](), generations=1, islands=1)
    finally:
        jax.config.update("jax_enable_x64", False)
    shuffled = np.random.default_rng(0).random((200, 14)).argsort()
    by_chance = min((FLOWS * FLOWS.T[np.ix_(sites, sites)]).sum() for sites in shuffled)
    assert jaxalb.check(result) == [] and result.best["objectives"]["cost"] < by_chance
