"""A batch of partly built lines in the beam, the recipe of their pass, and how promising they are.

Merit is counted in cycles of work, and a higher one is better.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.columns import largest, total
from jaxalb.lines.building import Build
from jaxalb.lines.frontier import Heads, ready, ready_times
from jaxalb.lines.model import NEVER, Model

BROKEN = 16.0  # the merit that a broken rule costs
_COMPLETE = 4.0
_AT_RISK = 0.7
_SPENDTHRIFT = 10.0  # times the usual cost of idle time


class Recipe(NamedTuple):
    seed: UInt32[Array, ""]
    work: Int[Array, " lines"]  # to be placed
    groups: Int[Array, ""]  # of parents that are extended
    chunks: Int[Array, ""]
    stride: Int[Array, ""]  # tasks placed in a level, with learning
    rank: Int[Array, " nodes"]  # priorities before noise
    noise: Int[Array, ""]  # the most that is added to them
    snug: Int[Array, ""]
    wild: Float[Array, ""]  # the share of benches that close early, or take chances with rules
    typical: Int[Array, ""]  # tasks on a bench
    value: Float[Array, " tasks"]  # the merit of placing a task
    freedom: Float[Array, ""]  # the merit of each task that is ready to go next
    thrift: Float[Array, "2"]  # idle time, at first and by workstation, beyond which it costs more
    shortening: Float[Array, ""]  # the share of its time that a task usually takes
    wage: Float[Array, ""]  # the merit of leaving one side of a position empty
    rent: Float[Array, ""]  # the merit that a position costs, on parallel lines
    workstations: Int[Array, ""]  # the most allowed
    positions: Int[Array, ""]
    exactly: Bool[Array, ""]  # all those workstations must be used
    spread: Float[Array, ""]  # above 0 for even loads: how far from the mean they are sampled
    strict: Bool[Array, ""]  # drop a line that breaks a rule


class Partial(NamedTuple):
    build: Build
    left: Int[Array, "lines batch"]  # work
    merit: Float[Array, " batch"]
    digest: UInt32[Array, " batch"]  # of the tasks placed


def deviation(recipe: Recipe, work: Array, workstations: Array | int) -> Array:
    """How far some workstations' work is from their fair share; 0 unless loads are evened."""
    whole, rest = jnp.divmod(total(recipe.work), recipe.workstations)
    beyond = work - whole * workstations - rest / recipe.workstations * workstations
    return jnp.where(recipe.spread > 0, beyond / jnp.maximum(recipe.spread, 1) / 4, 0)


def outlook(model: Model, recipe: Recipe, lines: Partial) -> Float[Array, " batch"]:
    """The merit of what is still to come; minus infinity if the limits can no longer be met."""
    shape, build = model.form.shape, lines.build
    complete, cycle = build.placed == model.count, jnp.maximum(model.cycle, 1)
    unopened, left = recipe.workstations - build.workstations, total(lines.left)
    merit = _COMPLETE * complete
    if build.unpractised is None:
        workstations = jnp.maximum((left + cycle - 1) // cycle, ~complete)
        choices = total(total(ready(build.frontier) & (build.frontier.key >= 0)))
        idle = build.workstations - (total(recipe.work) - left) / cycle
        excess = jnp.maximum(idle - recipe.thrift[0] - recipe.thrift[1] * build.workstations, 0)
        merit += recipe.freedom * choices - _SPENDTHRIFT * excess
        merit -= deviation(recipe, left, unopened) ** 2 / jnp.maximum(unopened, 1)
    else:
        workstations = ~complete * (1 + (build.bench.used == 3))
        merit -= _cost_of_learning(model, recipe, build, build.unpractised) / cycle
    positions = build.closed + (workstations + shape.workers - 1) // shape.workers
    if shape.lines > 1:
        reached = build.reached[:2] + build.reached[:1:-1] if shape.folded else build.reached
        legs, furthest = len(shape.legs) // 2, largest(build.reached)
        taken = reached + (lines.left + cycle - 1) // cycle
        positions = jnp.maximum(largest((taken + legs - 1) // legs), furthest)
        length = (reached + lines.left / cycle) / legs
        merit -= recipe.rent * (largest(length) + total(length) + furthest / 8) / 2
    doomed = (workstations > unopened) | (positions > recipe.positions)
    broken = build.broken > 0
    if model.fixed is not None:
        late = _late(model, build, cycle)
        broken, merit = broken | late, merit - BROKEN * late
    return jnp.where(doomed | (recipe.strict & broken), -jnp.inf, merit)


def _cost_of_learning(model: Model, recipe: Recipe, build: Build, unpractised: Heads) -> Array:
    """The open bench's time, and what tasks will lose for want of practice.

    A task that is ready when a bench closes takes its full time. The nearer the close, the more
    of that is charged, so that lines on both sides of it compare fairly.
    """
    spent = total(build.bench.end[:, 0])
    fullness = spent / (len(build.bench.end) * jnp.maximum(model.cycle, 1))
    sure, at_risk = (
        total(total(unpractised)),
        total(total(ready_times(build.frontier) - unpractised)),
    )
    return spent + (1 - recipe.shortening) * (
        sure + _AT_RISK * fullness * at_risk
    )


def _late(model: Model, build: Build, cycle: Array) -> Bool[Array, " batch"]:
    """Whether more is due by some position than the positions up to it can hold."""
    assert model.fixed is not None and build.ledger.due is not None
    deadlines = model.fixed.deadlines[:, None]
    ahead = jnp.maximum(deadlines - build.reached.min(0), 0).astype(jnp.float32)
    holds = ahead * model.form.shape.workers * cycle + (ahead > 0) * model.count
    holds = jnp.where(model.form.learns & (ahead > 0), jnp.inf, holds)
    return ((build.ledger.due > holds) & (deadlines < NEVER)).any(0)
