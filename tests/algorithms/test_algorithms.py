"""Worked values, settings, and the faults that users of other optimisers report."""

import chex
import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest

import jaxalb
from jaxalb.algorithms import habitats
from jaxalb.algorithms.bbo import mutation_weights
from jaxalb.algorithms.moead import simplex_weights, tchebycheff
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.core.permutations import random_strings
from tests.problems import are_permutations, salesman, tour_lengths

KEY = jax.random.key(0)


@jax.jit
def run(algorithm, problem, key):
    def step(state, key):
        return algorithm.step(key, state, problem)

    return jax.lax.scan(step, algorithm.init(key, problem), jax.random.split(key, 60))


def test_worked_bbo_values():
    rates = habitats.rates_by_count("linear", jnp.int32(3), 5)
    by_count = lambda values: np.asarray(values)[3:0:-1]  # noqa: E731
    assert by_count(habitats.entry_rates(rates, None, 0)) == pytest.approx([1 / 6, 1 / 3, 1 / 2])
    assert by_count(rates.emigration / rates.emigration.sum()) == pytest.approx(
        [1 / 2, 1 / 3, 1 / 6]
    )
    assert by_count(rates.probability) == pytest.approx([0.25, 0.375, 0.25])
    assert by_count(mutation_weights(rates)) == pytest.approx([0.3529, 0.2941, 0.3529], abs=1e-4)


def test_sinusoidal_steady_state_balances_for_thousands_of_ranks():
    immigration, emigration, probability = jax.device_get(
        habitats.rates_by_count("sinusoidal", jnp.int32(4000), 4000)
    )
    assert immigration[1000] == pytest.approx((1 + np.cos(1000 * np.pi / 4001)) / 2, rel=1e-5)
    assert probability.sum() == pytest.approx(1, abs=1e-4)
    flow_up, flow_down = probability[1990] * immigration[1990], probability[1991] * emigration[1991]
    assert flow_up == pytest.approx(flow_down, rel=2e-3)


def test_worked_tchebycheff_value_and_lattices():
    arrays = ([9, 6, 0.1, 0.5], [0, 1, 0, 0], [9, 4, 0, 0], [9, 7, 1, 1])
    assert tchebycheff(*map(jnp.array, arrays)) == pytest.approx(0.667, abs=1e-3)
    for count, steps in ((10, 2), (120, 7), (128, 7)):
        weights = simplex_weights(count, 4)
        assert len(np.unique(weights, axis=0)) == count
        assert weights.sum(1) == pytest.approx(1)
        assert np.isclose(weights * steps, np.round(weights * steps)).all(1).sum() == min(
            count, 120
        )


def troubled(tour, cities):
    """A flat objective, a constraint that short tours break, and NaN or infinity for some."""
    length = tour_lengths(tour, cities)[0]
    length = jnp.where(tour[0] == 0, jnp.nan, jnp.where(tour[0] == 1, -jnp.inf, length))
    apart = jnp.abs(jnp.argmax(tour == 2) - jnp.argmax(tour == 3))
    return jaxalb.Score(jnp.stack([length, 7.0]), jnp.abs(apart - 8))


@pytest.mark.parametrize("name", ALGORITHMS)
def test_reported_faults(name):
    cities = salesman(20).data.copy()
    cities[0, 3] = cities[0, 2]
    problem, algorithm = jaxalb.custom_problem(troubled, 20, data=cities), ALGORITHMS[name](64)
    state, infos = run(algorithm, problem, KEY)
    assert not any(np.isnan(leaf).any() for leaf in jax.tree.leaves((state, infos)))
    best = jaxalb.evaluate(problem, state.archive.strings[:1])
    assert best.violation[0] == 0 and best.objectives[0, 0] == pytest.approx(
        infos.best_so_far[-1, 0]
    )
    assert (state.population.score.violation == 0).mean() > (0.5 if name != "dpso" else 0.2)
    assert len(np.unique(state.population.strings, axis=0)) > 64 // 3
    chex.assert_trees_all_equal(state, run(algorithm, problem, KEY)[0])
    assert (
        state.population.strings != run(algorithm, problem, jax.random.key(1))[0].population.strings
    ).any()
    drawn = jaxalb.evaluate(problem, random_strings(jnp.uint32(1), 64 * 60, 20))
    assert best.objectives[0, 0] < drawn.objectives[drawn.violation == 0, 0].min()


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_population_of_one(name):
    state, infos = run(ALGORITHMS[name](1), salesman(5), KEY)
    assert are_permutations(state.population.strings)
    assert infos.best_so_far[-1, 0] <= infos.best[0, 0] < np.inf


def test_a_step_without_any_jit_gives_the_same_state():
    problem, algorithm = salesman(4), jaxalb.nsga2(4)
    state = algorithm.step(KEY, algorithm.init(KEY, problem), problem)[0]
    with jax.disable_jit():
        eager = algorithm.step(KEY, state, problem)
    chex.assert_trees_all_close(
        eager, jax.jit(algorithm.step)(KEY, state, problem), rtol=1e-5, atol=1e-6
    )


def test_a_new_rate_compiles_nothing_and_a_schedule_is_followed():
    problem = salesman()
    step = jax.jit(chex.assert_max_traces(lambda a, s: a.ask(KEY, s, problem), 2))
    state = jaxalb.bbo(16).init(KEY, problem)._replace(generation=jnp.int32(5))

    def changed(rate):
        return (
            step(jaxalb.bbo(16, migration_rate=0, mutation_rate=rate), state)
            != state.population.strings
        ).mean()

    assert changed(0) == 0 < changed(0.1) < changed(0.9)
    assert changed(optax.linear_schedule(1, 0, 5)) == 0


def test_a_run_starts_from_given_strings():
    problem, algorithm, given = salesman(), jaxalb.ga(16), np.arange(12)[::-1]
    assert (algorithm.ask(KEY, algorithm.init(KEY, problem, given), problem)[0] == given).all()
    with pytest.raises(jaxalb.InputError, match="no permutation"):
        algorithm.init(KEY, problem, 0 * given)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mutation": 0.1}, "no setting 'mutation'; known: population, migration,"),
        ({"mutation_rate": 1.5}, "mutation_rate must be from 0 to 1"),
        ({"mutation_rate": "high"}, "finite number"),
        ({"migration": "cosine"}, "linear, sinusoidal"),
        ({"population_size": 0}, "at least 1"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.bbo(**settings)
