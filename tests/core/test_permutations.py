import jax
import jax.numpy as jnp
import numpy as np
import pytest

from jaxalb.core import permutations as ops
from jaxalb.core.hashing import below, many
from tests.problems import are_permutations

SEED = jnp.uint32(12345)
CROSSOVERS = (ops.weight_mapping, ops.partially_mapped, ops.two_point_centre)


@pytest.mark.parametrize("size", [1, 2, 37])
def test_every_operator_returns_permutations(size):
    @jax.jit
    def children(seed):
        strings = ops.random_strings(seed, 300, size)
        parents, every = below(many(seed, 300, 2), 1, 300), jnp.ones(300, bool)
        return strings, [
            ops.invert(strings),
            ops.swap_once(seed, strings, every),
            ops.swap_entries(seed, strings, jnp.linspace(0, 1, 300)),
            *(ops.cross(crossover, seed, strings, parents, every) for crossover in CROSSOVERS),
        ]

    strings, results = children(SEED)
    assert are_permutations(strings)
    for result in results:
        assert are_permutations(result)
        assert size < 3 or (result != strings).any()


@pytest.mark.parametrize(
    ("crossover", "child"),
    [
        (ops.weight_mapping, [0, 1, 4, 2, 3, 5, 6]),
        (ops.partially_mapped, [4, 1, 6, 0, 3, 5, 2]),
        (ops.two_point_centre, [5, 6, 2, 3, 4, 0, 1]),
    ],
)
def test_crossovers_on_a_worked_pair(crossover, child):
    first, second = jnp.arange(7)[None], jnp.array([[5, 2, 6, 0, 3, 4, 1]])
    assert crossover(first, second, (first >= 2) & (first <= 4))[0].tolist() == child


def test_random_strings_are_uniform():
    _, counts = np.unique(ops.random_strings(SEED, 6000, 3), axis=0, return_counts=True)
    assert counts == pytest.approx([1000] * 6, abs=110)


def test_entries_are_picked_at_their_rate():
    rates = jnp.repeat(jnp.array([0, 0.1, 1]), 500)
    picks = ops.at_random_entries(SEED, rates, 40, lambda n, _, active, __: n + active, 0 * rates)
    assert picks.reshape(3, -1).mean(1) == pytest.approx(np.array([0, 4, 40]), abs=0.25)


def test_taking_a_value_repairs_the_worked_string():
    string = jnp.array([[7, 2, 5, 6, 8, 1, 11, 3, 9, 10, 4, 12]]) - 1
    child, inverse = ops.take_value(string, ops.invert(string), jnp.array([9]), jnp.array([4]))
    assert (child[0] + 1).tolist() == [7, 2, 10, 6, 8, 1, 11, 3, 9, 5, 4, 12]
    assert (inverse == ops.invert(child)).all()
