"""A batch of annealing walks over plans, each with its own weights, ceilings and heat."""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.columns import Numbers, blend
from jaxalb.core.hashing import derive, uniform
from jaxalb.core.problem import Score
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.objectives import Tally
from jaxalb.lines.search.moves import misfits, neighbours

_MISFIT = 100.0  # a misfit counts as so many overloaded cycles


@jax.tree_util.register_static
@dataclass(frozen=True)
class Floor:
    positions: int  # that the arrays have room for


class Walks(NamedTuple):
    """Energy is the weighted objectives, plus a price for faults and for passing a ceiling."""

    seeds: UInt32[Numbers, " walks"]
    weights: Float[Numbers, "walks objectives"]
    ceilings: Float[Numbers, "walks objectives"]
    price: Float[Numbers, " walks"]
    heat: Float[Numbers, " walks"]  # at the start; it falls to 0
    most: Int[Numbers, " walks"]  # positions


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


def anneal(shared: tuple[Model, Floor, Array], island: tuple[Plans, Walks]) -> tuple[Plans, Score]:
    """The best plan that each walk met in so many steps, a valid one if it met any."""
    (model, floor, steps), (start, walks) = shared, island

    def measured(plans: Plans) -> Point:
        tally = Tally(model, plans, floor.positions)
        objectives, violation = tally.score()
        violation += _MISFIT * misfits(model, plans, floor.positions)
        above = jnp.maximum(objectives - walks.ceilings, 0) / jnp.clip(walks.ceilings, 1e-9, 1e30)
        faults = violation + above.sum(1)
        energy = (walks.weights * objectives).sum(1) + walks.price * (faults + 0.02 * (faults > 0))
        return Point(plans, tally.timing.loads[0], objectives.T, violation, energy)

    def step(index: Array, carry: tuple[Point, Point]) -> tuple[Point, Point]:
        here, best = carry
        seeds = derive(walks.seeds, index)
        moved = neighbours(model, here.plans, here.loads, walks.most, seeds)
        # Step 0 measures the start, so that the scoring is compiled only once.
        there = measured(
            Plans(*(jnp.where(index > 0, a, b) for a, b in zip(moved, start, strict=True)))
        )
        allowance = -walks.heat * (1 - index / steps) ** 2 * jnp.log1p(-uniform(seeds, 5))
        nearer = (there.violation < best.violation) | (
            (there.violation == best.violation) & (there.energy < best.energy)
        )
        return _either(there.energy <= here.energy + allowance, there, here), _either(
            nearer, there, best
        )

    blank = jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), jax.eval_shape(measured, start))
    unmeasured = blank._replace(
        plans=start, violation=blank.energy + jnp.inf, energy=blank.energy + jnp.inf
    )
    _, best = lax.fori_loop(0 * steps, steps, step, (unmeasured, unmeasured))
    return best.plans, Score(best.objectives.T, best.violation)
