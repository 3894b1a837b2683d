"""`improve` on a custom problem, where it is a search by swaps."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.sharding import NamedSharding, PartitionSpec

import jaxalb
from jaxalb.core.improving import improve, improved
from tests.problems import are_permutations, salesman

KEY = jax.random.key(0)
STRINGS = np.random.default_rng(0).random((8, 12)).argsort().astype(np.int32)


def test_on_a_front_each_string_gains_on_both_objectives_or_stays():
    problem = salesman(maps=2)
    found = improved(KEY, problem, STRINGS)
    before, after = (jaxalb.evaluate(problem, x).objectives for x in (STRINGS, found.strings))
    assert are_permutations(found.strings)
    assert (after <= before).all() and after.sum() < 0.8 * before.sum()
    np.testing.assert_allclose(found.score.objectives, after, rtol=1e-6)
    assert (found.moves, found.evaluations) == (8 * 16 * 12, 8 * (16 * 12 + 1))


def test_a_violation_goes_before_the_objective():
    def score(order):  # the objective draws 0 to the front, and the rule to the back
        place = jnp.argmin(order)
        return jaxalb.Score(place, 11 - place)

    assert (improve(KEY, jaxalb.custom_problem(score, 12), STRINGS)[:, -1] == 0).all()


def test_the_result_is_the_same_on_a_mesh():
    mesh = jax.make_mesh(
        (jax.device_count(),), ("rows",), axis_types=(jax.sharding.AxisType.Explicit,)
    )
    rows = NamedSharding(mesh, PartitionSpec("rows"))
    problem = salesman(maps=2)
    found = improve(KEY, problem, jax.device_put(STRINGS, rows))
    if jax.__version_info__ >= (0, 7):  # an earlier one drops an axis of one device from the spec
        assert found.sharding.spec[0] == "rows"
    np.testing.assert_array_equal(found, improve(KEY, problem, STRINGS))


def test_no_steps_change_nothing_and_fewer_are_refused():
    np.testing.assert_array_equal(improve(KEY, salesman(), STRINGS, steps=0), STRINGS)
    with pytest.raises(jaxalb.InputError, match="steps must be a whole number of at least 0"):
        improve(KEY, salesman(), STRINGS, steps=-1)
