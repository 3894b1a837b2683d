"""Steps, sweeps and comparisons inside JAX, as a user of release 0.1.0 wrote them."""

import jax
import jax.numpy as jnp
import numpy as np
import optax

import jaxalb

key = jax.random.key(0)
tasks = jaxalb.read_tasks("pump.csv")
line = jaxalb.StraightLine(tasks, cycle_time=9)
strings = np.random.default_rng(0).random((16, line.size)).argsort()
objectives, violation = jaxalb.evaluate(problem=line, population=strings)
assert objectives.shape == (16, 2) and objectives[:, 0].min() == 3 and not violation.any()

algorithm = jaxalb.bbo(16, mutation_rate=optax.linear_schedule(0.1, 0.01, 20), archive_size=8)
assert isinstance(algorithm, jaxalb.Algorithm) and algorithm.population_size == 16
state, info = jax.jit(algorithm.step)(key, algorithm.init(key, line, strings), line)
assert isinstance(state, jaxalb.State) and isinstance(info, jaxalb.Info)
assert (state.generation, info.valid, info.best[0], info.best_so_far[0]) == (1, 16, 3, 3)
assert np.allclose(info.mean, objectives.mean(0)) and np.allclose(info.std, objectives.std(0))
assert state.population.strings.shape == (16, 6) and state.archive.score.violation[0] == 0
assert jaxalb.to_result(line, state.archive.strings).best["objectives"]["workstations"] == 3


def fewest(cycle_time, pace):
    times = pace * jnp.array([task.times[0] for task in tasks.rows])
    problem = line.with_values(cycle_time=cycle_time, times=times)
    return jaxalb.evaluate(problem, strings).objectives[:, 0].min()


assert jax.vmap(fewest)(jnp.array([9.0, 24, 12]), jnp.array([1, 1, 0.5])).tolist() == [3, 1, 1]

# Every documented setting.
for made in [
    jaxalb.bbo(population_size=8, migration="sinusoidal", migration_rate=None, mutants="one-count"),
    jaxalb.nsga2(population_size=8, crossover_rate=0.5, mutation_rate=0.1, archive_size=4),
    jaxalb.moead(8, neighbours=3, replacement_rate=0.3, crossover_rate=1, mutation_rate=0),
    jaxalb.dpso(8, swarms=2, inertia=1, swarm_pull=0.1, global_pull=0.1, velocity_limit=60),
    jaxalb.ga(population_size=8, crossover_rate=0.5, mutation_rate=0.5, elite_rate=0.1),
    jaxalb.bbo_single(8, modification_rate=0.9, mutation_form="simon", migration="linear"),
]:
    assert made.population_size == 8
assert (jaxalb.nsga2().population_size, jaxalb.bbo_single().population_size) == (1024, 128)


def misplaced(order, wanted):
    return jaxalb.Score(abs(order - wanted).sum(), jnp.maximum(order[0] - 3, 0))


sorting = jaxalb.custom_problem(misplaced, 5, data=np.arange(5), minimize=["misplaced"])
settings = {"population_size": 16, "mutation_rate": 0.9}
result = jaxalb.solve(sorting, "ga", generations=5, settings=settings, start=[[0, 1, 2, 3, 4]])
assert result.best == {"objectives": {"misplaced": 0}, "string": [0, 1, 2, 3, 4]}
assert result.run["evaluations"] == 80

outside, algorithm = jaxalb.custom_problem(None, 5, minimize=["first"]), jaxalb.ga(16)
state = algorithm.init(key, outside)
orders = algorithm.ask(key, state, outside)
score = jaxalb.Score(objectives=np.asarray(orders)[:, :1], violation=np.zeros(16))
state, info = algorithm.tell(key, state, orders, score, outside)
assert info.best[0] == orders[:, 0].min()

rivals = {"low": jaxalb.ga(16, mutation_rate=0.1), "high": jaxalb.ga(16, mutation_rate=0.9)}
comparison = jaxalb.compare(sorting, rivals, seeds=2, population=16, generations=5, seed=3)
assert isinstance(comparison, jaxalb.Comparison) and comparison.evaluations == 80
assert {row["algorithm"] for row in comparison.summary()} == {"low", "high"}
run = comparison.runs[1]
assert (run.algorithm, run.seed) == ("low", 4) and run.history.best_so_far[-1] == run.front[0]
assert list(jaxalb.figures(comparison)) == ["comparison"]

whole, half = jaxalb.front_indicators([[[0, 1], [1, 0]], [[0, 1]]], earlier=0)
assert (whole.convergence, whole.ratio_1, half.ratio_2, half.spread) == (0, 1, 0.5, None)
assert whole.hypervolume > half.hypervolume
