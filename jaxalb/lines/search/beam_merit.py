"""Partly built lines in the beam, and how promising they are. Merit is in cycles of work."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int, UInt32

from jaxalb.core.columns import largest, total
from jaxalb.lines.kernel.builder import Build
from jaxalb.lines.kernel.frontier import ready_times
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.beam_crews import Costs, crews_outlook
from jaxalb.lines.search.beam_guide import Guide

BROKEN = 16.0  # the merit that a broken rule costs
_COMPLETE = 4.0
_MOST_RISK = 0.8  # that a task which could still be shortened will not be
_OVER_ALLOWANCE = 10.0  # times the usual cost of idle time
_ROUNDING = 1e-4


class Lines(NamedTuple):
    build: Build
    left: Int[Array, "lines batch"]  # work
    merit: Float[Array, " batch"]
    digest: UInt32[Array, " batch"]  # of the tasks placed
    costs: Costs | None
    types: Float[Array, "types batch"] | None  # the work that is left of each


def deviation(model: Model, guide: Guide, work: Array, workstations: Array | int) -> Array:
    """How far some workstations' work is from their fair share; 0 unless loads are evened."""
    count, spread = guide.target.workers, guide.target.spread
    whole, rest = jnp.divmod(total(guide.work), count)
    beyond = (work - whole * workstations - rest / count * workstations) * 2**model.form.shift
    return jnp.where(spread > 0, beyond / jnp.maximum(spread, 1) / 4, 0)


def stage_end(model: Model, guide: Guide, level: Array) -> tuple[Array, Array]:
    """Whether a level is the last of its station, and the time that all sides should have used."""
    stages = jnp.asarray(guide.weights.stages, jnp.int32)
    stage = level % stages + 1
    return stage == stages, model.cycle // stages * stage * (1 + model.form.kind.sided)


def _time_lost(model: Model, guide: Guide, build: Build, level: Array) -> Float[Array, " batch"]:
    """The open station's time, and what ready tasks lose by not being shortened, in cycles.

    A task that is ready when a station closes takes its full time. The fuller the station, the
    likelier that is.
    """
    assert build.unshortened is not None
    ends, cycle = build.station.end[:, 0], jnp.maximum(model.cycle, 1)
    due = stage_end(model, guide, level)[1] * (build.station.tasks > 0)
    used = jnp.maximum(total(ends), due) / cycle
    sure = total(total(build.unshortened / cycle))
    at_risk = total(total(ready_times(build.frontier) / cycle)) - sure
    risk = _MOST_RISK * jnp.sqrt(used / len(ends))
    return used + guide.weights.unshortened * (sure + risk * at_risk)


def outlook(model: Model, guide: Guide, lines: Lines, level: Array) -> Float[Array, " batch"]:
    """The merit of what is still to come; minus infinity if the target can no longer be met."""
    kind, build, target, weights = model.form.kind, lines.build, guide.target, guide.weights
    complete, cycle = build.placed == model.count, jnp.maximum(-model.work(-model.cycle), 1)
    unopened, left = target.workers - build.workers, total(lines.left)
    merit = _COMPLETE * complete
    if model.shortens:
        workstations = ~complete * (1 + (build.station.used == 3))
        merit -= _time_lost(model, guide, build, level)
    else:
        workstations = jnp.maximum((left + cycle - 1) // cycle, ~complete)
        idle = build.workers - (total(guide.work) - left) / cycle
        idle -= (build.placed + build.workers) / cycle if model.form.shift else 0
        at_once, each = weights.idle_allowance
        excess = jnp.maximum(idle - at_once - each * build.workers, 0)
        merit -= _OVER_ALLOWANCE * excess
        # An in-order pass that falls behind does not catch up, and is better begun again.
        merit = jnp.where((weights.out_of_turn > 0) & (excess > _ROUNDING), -jnp.inf, merit)
        if guide.prices is None:  # or the work left says little of the time that it will take
            merit -= deviation(model, guide, left, unopened) ** 2 / jnp.maximum(unopened, 1)
    width = model.workforce.most if model.workforce else kind.width
    positions = build.closed + (workstations + width - 1) // width
    if kind.lines > 1:
        reached = build.reached[:2] + build.reached[:1:-1] if kind.folded else build.reached
        legs, furthest = len(kind.legs) // 2, largest(build.reached)
        taken = reached + (lines.left + cycle - 1) // cycle
        positions = jnp.maximum(largest((taken + legs - 1) // legs), furthest)
        length = (reached + lines.left / cycle) / legs
        merit -= weights.position_cost * (largest(length) + total(length) + furthest / 8) / 2
    broken, room = build.broken > 0, jnp.inf if model.shortens else width * (cycle / 1)
    for restriction, state in zip(model.restrictions, build.restrictions, strict=True):
        hopeless = restriction.hopeless(state, build.reached.min(0), room)
        broken, merit = broken | hopeless, merit - BROKEN * hopeless
    doomed = (workstations > unopened) | (positions > target.positions)
    if lines.types is not None:
        whole = jnp.where(lines.types > _ROUNDING, jnp.ceil(lines.types - _ROUNDING), 0)
        merit -= weights.part_loads * total(whole - lines.types) / guide.most_types**2
        doomed |= total(whole) > guide.most_types * unopened
    if lines.costs is not None:
        gain, lost = crews_outlook(guide, build, lines.costs, complete)
        merit, doomed = merit + gain, doomed | lost
    return jnp.where(doomed | (target.strict & broken), -jnp.inf, merit)
