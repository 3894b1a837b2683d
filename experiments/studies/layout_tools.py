"""What the layout study needs: batches of runs, the report's re-layout rule, and ANOVA."""

import itertools
from functools import partial

import jax
import numpy as np
from scipy import stats


# The study compiles some thirty programs and runs each briefly, so it optimises them less.
@partial(
    jax.jit, static_argnames="generations", compiler_options={"xla_backend_optimization_level": 1}
)
def _runs(plant, algorithms, demands, seeds, generations):
    def run(algorithm, demand, seed):
        problem = plant.with_values(demand=demand)
        first, rest = jax.random.split(jax.random.key(seed))

        def generation(state, key):
            return algorithm.step(key, state, problem)[0], None

        keys = jax.random.split(rest, generations)
        return jax.lax.scan(generation, algorithm.init(first, problem), keys)[0].archive.strings[0]

    return jax.vmap(run)(algorithms, demands, seeds)


def best_orders(plant, algorithms, demands, generations, batch, first_seed=0):
    """The best order of one run for each algorithm and demand, `batch` runs to a call."""
    count = len(algorithms)
    stacked = jax.tree.map(lambda *rates: np.stack(rates), *algorithms)
    inputs = stacked, np.asarray(demands, np.float32), first_seed + np.arange(count)
    found = []
    for first in range(0, count, batch):
        rows = np.arange(first, first + batch) % count
        found.append(_runs(plant, *jax.tree.map(lambda x, rows=rows: x[rows], inputs), generations))
    return np.concatenate(found)[:count].astype(int)


def exact_costs(plant, orders):
    score = plant.host.exact.score(orders[:, None])
    assert not score.violation.any()
    return score.objectives[:, 0]


def period_by_period(plant, demand, orders, per_machine, per_metre):
    """The report's rule: take each period's own layout, unless the move does not pay in it.

    Returns the cost, the handling distance, the machines moved and the metres moved.
    """
    model = plant.host.exact.with_arrays(demand=demand)
    locations = model.locations(orders[None])
    distances = model.handling(model.locations(orders[:, None]))
    held, distance, machines, metres = 0, distances[0, 0], 0, 0.0
    for t in range(1, len(orders)):
        moves = model.moves(locations.of_layouts([held]), locations.of_layouts([t]))
        moved, far = (x.sum() for x in moves)
        if distances[t, t] + per_machine * moved + per_metre * far < distances[t, held]:
            held, machines, metres = t, machines + moved, metres + far
        distance += distances[t, held]
    return distance + per_machine * machines + per_metre * metres, distance, machines, metres


def anova(values, factors):
    """F and p of the main effects and two-way interactions. The last axis holds the repeats."""
    varied = [axis for axis in range(len(factors)) if values.shape[axis] > 1]

    def effect(axes):
        mean = values.mean(tuple(a for a in range(values.ndim) if a not in axes), keepdims=True)
        parts = (part for size in range(len(axes)) for part in itertools.combinations(axes, size))
        return mean - sum(effect(part) for part in parts)

    residual = values - values.mean(-1, keepdims=True)
    spare = values.size - values[..., 0].size
    noise = max((residual**2).sum() / spare, np.finfo(float).tiny ** 0.5)
    for axes in [*itertools.combinations(varied, 1), *itertools.combinations(varied, 2)]:
        freedom = int(np.prod([values.shape[axis] - 1 for axis in axes]))
        ratio = (effect(axes) ** 2).mean() * values.size / freedom / noise
        source = " x ".join(factors[axis] for axis in axes)
        yield {"source": source, "df": freedom, "F": ratio, "p": stats.f.sf(ratio, freedom, spare)}
