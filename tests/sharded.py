"""Checks on four devices, which JAX must be told of before it starts. See test_sharding.py."""

import re

import jax
import jax.numpy as jnp
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec

import jaxalb
from jaxalb.algorithms.table import ALGORITHMS
from jaxalb.cli.trials import PROBLEMS
from jaxalb.core.backend import forms_for
from jaxalb.core.jax_releases import mesh_context
from tests.problems import salesman

DEVICES, POPULATION = 4, 92
jax.config.update("jax_num_cpu_devices", DEVICES)
PLAIN, MADE = Mesh(np.array(jax.devices()), ("x",)), jax.make_mesh((DEVICES,), ("x",))
WHOLE, SPLIT = PartitionSpec(), PartitionSpec("x")
KEYS = jax.random.split(jax.random.key(0), DEVICES)
LINE = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))


def strings_for(problem):
    return np.random.default_rng(0).random((POPULATION, problem.size)).argsort().astype(np.int32)


def split(tree, mesh):
    return jax.device_put(tree, NamedSharding(mesh, SPLIT))


def run_apart(function, *arguments):
    """The results, of a program in which no device talks to another or holds all the strings."""
    compiled = jax.jit(function).lower(*arguments).compile()
    text = compiled.as_text()
    assert not re.search(r"all-gather|all-reduce|all-to-all|collective-permute", text)
    assert not re.search(rf"[\[,]{POPULATION}[\],]", text)
    return compiled(*arguments)


def each_device_scores_its_own_strings():
    strings = strings_for(LINE)
    wanted = jaxalb.evaluate(LINE, strings).objectives
    for mesh in PLAIN, MADE:
        score = run_apart(jaxalb.evaluate, LINE, split(strings, mesh))
        np.testing.assert_array_equal(score.objectives, wanted)
        assert score.violation.sharding.shard_shape((POPULATION,)) == (POPULATION // DEVICES,)
    plant = PROBLEMS["sites"]()
    run_apart(jaxalb.decode, plant, split(strings_for(plant), MADE))


def each_device_takes_its_own_problems():
    strings = strings_for(salesman()).reshape(DEVICES, -1, 12)
    wanted = jaxalb.evaluate(salesman(), strings.reshape(-1, 12)).objectives
    for mesh in PLAIN, MADE:
        score = run_apart(jax.vmap(jaxalb.evaluate, (None, 0)), salesman(), split(strings, mesh))
        np.testing.assert_allclose(np.reshape(jax.device_get(score[0]), (-1, 1)), wanted, 1e-6)
    lines = split(jaxalb.stack([LINE] * DEVICES), MADE)
    better = jax.vmap(lambda line: jaxalb.improve(KEYS[0], line, strings_for(LINE), steps=1))
    assert jax.eval_shape(better, lines).shape == (DEVICES, POPULATION, LINE.size)


def a_population_that_the_devices_do_not_divide():
    with mesh_context(PLAIN):
        score = jaxalb.evaluate(salesman(), strings_for(salesman())[:7])
    wanted = jaxalb.evaluate(salesman(), strings_for(salesman())).objectives[:7]
    np.testing.assert_allclose(score.objectives, wanted, 1e-6)


def gradients_and_closures():
    def total(weights, strings):
        problem = jaxalb.custom_problem(lambda x, data: x @ data, 12, data=weights)
        return jaxalb.evaluate(problem, strings).objectives.sum()

    def closed_over(weight, strings):
        return jaxalb.evaluate(jaxalb.custom_problem(lambda x: x[0] * weight, 12), strings)[0].sum()

    strings = strings_for(salesman())
    for mesh in PLAIN, MADE:
        found = jax.jit(jax.grad(total))(jnp.ones(12), split(strings, mesh))
        np.testing.assert_array_equal(found, strings.sum(0))
        found = jax.jit(jax.vmap(closed_over, (0, None)))(jnp.arange(4.0), split(strings, mesh))
        np.testing.assert_array_equal(found, np.arange(4) * strings[:, 0].sum())


def steps(algorithm, state, problem):
    return jax.lax.scan(lambda state, key: algorithm.step(key, state, problem), state, KEYS)[0]


def a_sharded_state_steps_as_a_whole_one():
    algorithm, problem = jaxalb.ga(POPULATION), jaxalb.custom_problem(lambda x: x[0] - x[1], 6)
    state = algorithm.init(KEYS[0], problem)
    sharded = state._replace(population=split(state.population, MADE))
    wanted, found = (jax.jit(steps)(algorithm, x, problem).population for x in (state, sharded))
    np.testing.assert_array_equal(found.strings, wanted.strings)
    assert not found.strings.sharding.is_fully_replicated


def everything_passes_the_check_of_shard_map():
    """Tracing is where the check fails, so nothing is compiled."""

    def traces(function, *arguments, specs):
        mapped = jax.shard_map(function, mesh=PLAIN, in_specs=specs, out_specs=SPLIT)
        return jax.eval_shape(mapped, *arguments)

    for name in "two-sided", "staff", "re-layout", "free", "blocks":
        problem = PROBLEMS[name]()
        plans = traces(jaxalb.decode, problem, strings_for(problem), specs=(WHOLE, SPLIT))
        assert len(jax.tree.leaves(plans)[0]) == POPULATION

    def islands(keys):
        line = jaxalb.random_line(keys[0], 9)
        problem, algorithms = salesman(maps=2), [make(16) for make in ALGORITHMS.values()]
        states = [steps(x, x.init(keys[0], problem), problem) for x in algorithms]
        return jaxalb.evaluate(line, jaxalb.rule_strings(line)), [x.population for x in states]

    with forms_for(cpu=False):
        traces(jaxalb.evaluate, LINE, strings_for(LINE), specs=(WHOLE, SPLIT))
    assert len(traces(islands, KEYS, specs=SPLIT)[1][0].strings) == 16 * DEVICES


CHECKS = [
    each_device_scores_its_own_strings,
    each_device_takes_its_own_problems,
    a_population_that_the_devices_do_not_divide,
    gradients_and_closures,
    a_sharded_state_steps_as_a_whole_one,
    everything_passes_the_check_of_shard_map,
]

if __name__ == "__main__":
    for check in CHECKS:
        with forms_for(cpu=True):  # which halves the tracing
            check()
        print("passed:", check.__name__, flush=True)
