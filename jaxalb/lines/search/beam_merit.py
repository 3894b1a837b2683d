"""Partly built lines in the beam, and how promising they are. Merit is in cycles of work."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int, UInt32

from jaxalb.core.columns import largest, total
from jaxalb.lines.kernel.builder import Build
from jaxalb.lines.kernel.frontier import ready, ready_times
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.beam_guide import Guide

BROKEN = 16.0  # the merit that a broken rule costs
_COMPLETE = 4.0
_AT_RISK = 0.8  # of the cost of a task that is sure not to be shortened, for one that may not be
_OVER_ALLOWANCE = 10.0  # times the usual cost of idle time
_ROUNDING = 1e-4


class Lines(NamedTuple):
    build: Build
    left: Int[Array, "lines batch"]  # work
    merit: Float[Array, " batch"]
    digest: UInt32[Array, " batch"]  # of the tasks placed


def stage_of(model: Model, guide: Guide, level: Array) -> tuple[Array, Array]:
    """Whether a level is a station's last stage, and the time that it should use by its end."""
    stages = jnp.asarray(guide.weights.stages, jnp.int32)
    stage = level % stages + 1
    return stage == stages, (1 + model.form.kind.sided) * (model.cycle // stages) * stage


def deviation(model: Model, guide: Guide, work: Array, workstations: Array | int) -> Array:
    """How far some workstations' work is from their fair share; 0 unless loads are evened."""
    count, spread = guide.target.workstations, guide.target.spread
    whole, rest = jnp.divmod(total(guide.work), count)
    beyond = (work - whole * workstations - rest / count * workstations) * 2**model.form.shift
    return jnp.where(spread > 0, beyond / jnp.maximum(spread, 1) / 4, 0)


def outlook(model: Model, guide: Guide, lines: Lines, level: Array) -> Float[Array, " batch"]:
    """The merit of what is still to come; minus infinity if the target can no longer be met."""
    kind, build, target, weights = model.form.kind, lines.build, guide.target, guide.weights
    complete, cycle = build.placed == model.count, jnp.maximum(-model.work(-model.cycle), 1)
    unopened, left = target.workstations - build.workstations, total(lines.left)
    merit = _COMPLETE * complete
    if model.shortens:
        workstations = ~complete * (1 + (build.station.used == 3))
        merit -= _unshortened_cost(model, guide, build, level) / jnp.maximum(model.cycle, 1)
    else:
        workstations = jnp.maximum((left + cycle - 1) // cycle, ~complete)
        choices = total(total(ready(build.frontier) & (build.frontier.key >= 0)))
        idle = build.workstations - (total(guide.work) - left) / cycle
        idle -= (build.placed + build.workstations) / cycle if model.form.shift else 0
        at_once, each = weights.idle_allowance
        excess = jnp.maximum(idle - at_once - each * build.workstations, 0)
        merit += weights.ready_tasks * choices - _OVER_ALLOWANCE * excess
        # An in-order pass that falls behind does not catch up, and is better begun again.
        merit = jnp.where((weights.out_of_turn > 0) & (excess > _ROUNDING), -jnp.inf, merit)
        merit -= deviation(model, guide, left, unopened) ** 2 / jnp.maximum(unopened, 1)
    positions = build.closed + (workstations + kind.width - 1) // kind.width
    if kind.lines > 1:
        reached = build.reached[:2] + build.reached[:1:-1] if kind.folded else build.reached
        legs, furthest = len(kind.legs) // 2, largest(build.reached)
        taken = reached + (lines.left + cycle - 1) // cycle
        positions = jnp.maximum(largest((taken + legs - 1) // legs), furthest)
        length = (reached + lines.left / cycle) / legs
        merit -= weights.position_cost * (largest(length) + total(length) + furthest / 8) / 2
    broken, room = build.broken > 0, jnp.inf if model.shortens else kind.width * (cycle / 1)
    for restriction, state in zip(model.restrictions, build.restrictions, strict=True):
        hopeless = restriction.hopeless(state, build.reached.min(0), room)
        broken, merit = broken | hopeless, merit - BROKEN * hopeless
    doomed = (workstations > unopened) | (positions > target.positions)
    return jnp.where(doomed | (target.strict & broken), -jnp.inf, merit)


def _unshortened_cost(model: Model, guide: Guide, build: Build, level: Array) -> Array:
    """The open station's time, and what tasks will lose by not being shortened.

    A task that is ready when a station closes takes its full time. The nearer the close, the more
    of that is charged, so that lines on both sides of it compare fairly.
    """
    assert build.unshortened is not None
    goal = stage_of(model, guide, level)[1] * (build.station.tasks > 0)
    spent = jnp.maximum(total(build.station.end[:, 0]), goal)
    fullness = spent / (len(build.station.end) * jnp.maximum(model.cycle, 1))
    times = build.unshortened, ready_times(build.frontier) - build.unshortened
    sure, at_risk = (total(total(x.astype(jnp.float32))) for x in times)
    return spent + guide.weights.unshortened * (sure + _AT_RISK * jnp.sqrt(fullness) * at_risk)
