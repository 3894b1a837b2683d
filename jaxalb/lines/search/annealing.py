"""Simulated annealing on a batch of plans, each with its own weights, ceilings and temperature."""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.columns import blend
from jaxalb.core.hashing import derive, uniform
from jaxalb.core.problem import Score
from jaxalb.lines.instance.arrays import Numbers, Plans
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.kernel.objectives import Figures
from jaxalb.lines.search.annealing_moves import misfits, neighbours

_MISFIT = 100.0  # a misfit counts as so many overloaded cycles


@jax.tree_util.register_static
@dataclass(frozen=True)
class Positions:
    most: int  # that the arrays have room for


class Walks(NamedTuple):
    """Energy is the weighted objectives, plus a price for faults and for passing a ceiling."""

    seeds: UInt32[Numbers, " walks"]
    most: Int[Numbers, " walks"]  # positions
    weights: Float[Numbers, "walks objectives"]
    ceilings: Float[Numbers, "walks objectives"]
    price: Float[Numbers, " walks"]
    temperature: Float[Numbers, " walks"]  # at the start; it falls to 0


class Point(NamedTuple):
    plans: Plans
    loads: Int[Array, "workstations walks"]
    objectives: Float[Array, "objectives walks"]
    violation: Float[Array, " walks"]
    energy: Float[Array, " walks"]


def _either(chosen: Bool[Array, " walks"], new: Point, old: Point) -> Point:
    def pick(a: Array, b: Array) -> Array:
        return blend(chosen, a, b) if b.dtype == jnp.int32 else jnp.where(chosen, a, b)

    return jax.tree.map(pick, new, old)


def anneal(
    shared: tuple[Model, Positions, Array], island: tuple[Plans, Walks]
) -> tuple[Plans, Score]:
    """The best plan that each walk met in so many steps, a valid one if it met any."""
    (model, positions, steps), (start, walks) = shared, island

    def measured(plans: Plans) -> Point:
        figures = Figures(model, plans, positions.most)
        objectives, violation = figures.score()
        violation += _MISFIT * misfits(model, plans, positions.most)
        above = jnp.maximum(objectives - walks.ceilings, 0) / walks.ceilings.clip(1e-30, 1e30)
        faults = violation + above.clip(max=1e6).sum(1)
        energy = (walks.weights * objectives).sum(1) + walks.price * (faults + 0.02 * (faults > 0))
        return Point(figures.plans, figures.loads, objectives.T, violation, energy)

    def step(index: Array, carry: tuple[Point, Point]) -> tuple[Point, Point]:
        here, best = carry
        seeds = derive(walks.seeds, index)
        moved = neighbours(model, here.plans, here.loads, walks.most, seeds)
        # Step 0 measures the start, so that the scoring is compiled only once.
        there = measured(jax.tree.map(lambda a, b: jnp.where(index > 0, a, b), moved, start))
        allowance = -walks.temperature * (1 - index / steps) ** 2 * jnp.log1p(-uniform(seeds, 5))
        tied, accepted = there.violation == best.violation, there.energy <= here.energy + allowance
        nearer = jnp.where(tied, there.energy < best.energy, there.violation < best.violation)
        return _either(accepted, there, here), _either(nearer, there, best)

    blank = jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), jax.eval_shape(measured, start))
    worst = blank.energy + jnp.inf
    unmeasured = blank._replace(plans=start, violation=worst, energy=worst)
    _, best = lax.fori_loop(0 * steps, steps, step, (unmeasured, unmeasured))
    return best.plans, Score(best.objectives.T, best.violation)
