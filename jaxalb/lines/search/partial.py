"""A batch of partly built lines in the beam, the recipe of their pass, and how promising they are.

Merit is counted in cycles of work, and a higher one is better.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.columns import Numbers, largest, total
from jaxalb.lines.building import Build
from jaxalb.lines.frontier import Heads, ready, ready_times
from jaxalb.lines.model import NEVER, Model

BROKEN = 16.0  # the merit that a broken rule costs
_COMPLETE = 4.0
_AT_RISK = 0.8
_ROUNDING = 1e-4
_SPENDTHRIFT = 10.0  # times the usual cost of idle time


class Recipe(NamedTuple):
    seed: UInt32[Numbers, ""]
    work: Int[Numbers, " lines"]  # to be placed
    groups: Int[Numbers, ""]  # of parents that are extended
    chunks: Int[Numbers, ""]
    stages: Int[Numbers, ""]  # levels to a bench
    rank: Int[Numbers, " nodes"]  # priorities before noise
    noise: Int[Numbers, ""]  # the most that is added to them
    snug: Int[Numbers, ""]
    wild: Float[Numbers, ""]  # the share of benches that close early, or take chances with rules
    typical: Int[Numbers, ""]  # tasks on a bench
    value: Float[Numbers, " tasks"]  # the merit of placing a task
    tidiness: Float[Numbers, ""]  # what `value` grows by at each level, for each cycle of work
    freedom: Float[Numbers, ""]  # the merit of each task that is ready to go next
    thrift: Float[Numbers, "2"]  # idle time at first and by workstation; more costs extra
    debt: Float[Numbers, ""]  # the share of its time that a task loses for want of practice
    wage: Float[Numbers, ""]  # the merit of leaving one side of a position empty
    rent: Float[Numbers, ""]  # the merit that a position costs, on parallel lines
    workstations: Int[Numbers, ""]  # the most allowed
    positions: Int[Numbers, ""]
    exactly: Bool[Numbers, ""]  # all those workstations must be used
    spread: Float[Numbers, ""]  # above 0 for even loads: how far from the mean they are sampled
    strict: Bool[Numbers, ""]  # drop a line that breaks a rule


class Partial(NamedTuple):
    build: Build
    left: Int[Array, "lines batch"]  # work
    merit: Float[Array, " batch"]
    digest: UInt32[Array, " batch"]  # of the tasks placed


def stage_goal(model: Model, recipe: Recipe, stage: Array) -> Array:
    """The time that a bench should have used by the end of a stage, counted from 1."""
    return (1 + model.form.shape.sided) * (model.cycle // recipe.stages) * stage


def deviation(recipe: Recipe, work: Array, workstations: Array | int) -> Array:
    """How far some workstations' work is from their fair share; 0 unless loads are evened."""
    whole, rest = jnp.divmod(total(recipe.work), recipe.workstations)
    beyond = work - whole * workstations - rest / recipe.workstations * workstations
    return jnp.where(recipe.spread > 0, beyond / jnp.maximum(recipe.spread, 1) / 4, 0)


def outlook(model: Model, recipe: Recipe, lines: Partial, level: Array) -> Float[Array, " batch"]:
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
        # A tidy pass that falls behind does not catch up, and is better begun again.
        merit = jnp.where((recipe.tidiness > 0) & (excess > _ROUNDING), -jnp.inf, merit)
        merit -= deviation(recipe, left, unopened) ** 2 / jnp.maximum(unopened, 1)
    else:
        workstations = ~complete * (1 + (build.bench.used == 3))
        merit -= _cost_of_learning(model, recipe, build, build.unpractised, level) / cycle
    positions = build.closed + (workstations + shape.width - 1) // shape.width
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


def _cost_of_learning(
    model: Model, recipe: Recipe, build: Build, unpractised: Heads, level: Array
) -> Array:
    """The open bench's time, and what tasks will lose for want of practice.

    A task that is ready when a bench closes takes its full time. The nearer the close, the more
    of that is charged, so that lines on both sides of it compare fairly.
    """
    goal = stage_goal(model, recipe, level % recipe.stages + 1) * (build.bench.tasks > 0)
    spent = jnp.maximum(total(build.bench.end[:, 0]), goal)
    fullness = spent / (len(build.bench.end) * jnp.maximum(model.cycle, 1))
    sure, at_risk = (
        total(total(unpractised)),
        total(total(ready_times(build.frontier) - unpractised)),
    )
    return spent + recipe.debt * (sure + _AT_RISK * jnp.sqrt(fullness) * at_risk)


def _late(model: Model, build: Build, cycle: Array) -> Bool[Array, " batch"]:
    """Whether more is due by some position than the positions up to it can hold."""
    assert model.fixed is not None and build.ledger.due is not None
    deadlines = model.fixed.deadlines[:, None]
    ahead = jnp.maximum(deadlines - build.reached.min(0), 0).astype(jnp.float32)
    holds = ahead * model.form.shape.width * cycle + (ahead > 0) * model.count
    holds = jnp.where(model.form.learns & (ahead > 0), jnp.inf, holds)
    return ((build.ledger.due > holds) & (deadlines < NEVER)).any(0)
