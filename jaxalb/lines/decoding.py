"""From a population of priority strings to plans."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import least, own, with_own
from jaxalb.lines.building import Build, Move, attempt, choose, closed, first_build, placed
from jaxalb.lines.cutting import cut_evenly
from jaxalb.lines.frontier import Priority
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.timing import Past, Timing, count_groups, on_side


class Trail(NamedTuple):
    """The tasks in the order of placing, each with its bench as it then stood."""

    node: Int[Array, "steps batch"]
    side: Int[Array, "steps batch"]
    position: Int[Array, "steps batch"]
    legs: Int[Array, "steps batch"]
    opens: Bool[Array, "steps batch"]
    load: Int[Array, "steps channels batch"]
    end: Int[Array, "steps channels batch"]


class Decoded(NamedTuple):
    plans: Plans
    # By workstation, in any order, where the decoder has them already.
    timing: Timing | None
    staffed: Bool[Array, "workstations batch"] | None
    groups: Int[Array, " batch"] | None


def _footprint(model: Model, build: Build, move: Move) -> Trail:
    bench = build.bench
    opens = (bench.tasks == 1) & (move.node != model.none)
    load, end = (on_side(x, move.side) for x in (bench.load, bench.end))
    return Trail(move.node, move.side, bench.position, bench.used, opens, load, end)


Stir = Callable[[Build], Build]
Walk = tuple[Trail, Past | None]


def walk(model: Model, batch: int, priority: Priority, stir: Stir = lambda build: build) -> Walk:
    """Place every task by its priority. `stir` may change the priorities before each step."""
    build = first_build(model, batch, priority)
    if model.intricate:
        return _walk_by_trying(model, build, priority, stir)

    def step(build: Build, _: None) -> tuple[Build, Trail]:
        build = stir(build)
        node, fit = choose(model, build)
        build = closed(model, build, ~fit & (build.bench.tasks > 0) & (node != model.none))
        build, move = placed(model, build, node, priority)
        return build, _footprint(model, build, move)

    return lax.scan(step, build, length=model.slots)[1], None


def _walk_by_trying(model: Model, build: Build, priority: Priority, stir: Stir) -> Walk:
    """The same steps until every string is done, since some of them place nothing."""

    def step(carry: tuple[Build, Trail]) -> tuple[Build, Trail]:
        build, trail = carry
        build, move, full = attempt(model, stir(build), priority, build.placed < model.count)
        row = jnp.where(move.node == model.none, model.none, build.placed - 1)
        pairs = zip(trail, _footprint(model, build, move), strict=True)
        trail = Trail(*(with_own(rows, x, row) for rows, x in pairs))
        return closed(model, build, full & (build.bench.tasks > 0)), trail

    zero = jnp.zeros((model.slots, len(build.placed)), jnp.int32)
    times = jnp.zeros((len(model.times), *zero.shape), jnp.int32)
    start = build, Trail(zero + model.none, zero, zero, zero, zero > 0, times, times)
    build, trail = lax.while_loop(lambda carry: least(carry[0].placed) < model.count, step, start)
    return trail._replace(load=trail.load.swapaxes(0, 1), end=trail.end.swapaxes(0, 1)), build.past


def plans_of(model: Model, trail: Trail) -> Plans:
    task, position, worker = model.task_of(trail.node), trail.position, trail.side
    real = task != model.none
    if model.form.shape.lines > 1:
        # A workstation's place is settled only by its last task.
        rows = jnp.arange(model.slots, dtype=jnp.int32)[:, None]
        last = jnp.roll(trail.opens | ~real, -1, 0)
        last = lax.cummin(jnp.where(last, rows, model.none), reverse=True)
        position, legs = own(position, last), own(trail.legs, last)
        worker = lax.population_count((legs & -legs) - 1)
    zero = jnp.zeros_like(task)
    position, worker = (with_own(zero, x * real, task) for x in (position, worker))
    return Plans(position, worker, with_own(zero > 0, trail.node >= model.slots, task), task)


def decode(model: Model, strings: Int[Array, "batch size"]) -> Decoded:
    """Entry j is the priority of task j. Entries past the line's tasks are not read."""
    batch, size = strings.shape
    priorities = jnp.pad(strings.T, ((0, model.slots - size), (0, 0)))
    return finished(model, *walk(model, batch, lambda node: own(priorities, model.task_of(node))))


def finished(model: Model, trail: Trail, past: Past | None) -> Decoded:
    if model.form.counted:
        trail = _recut(model, trail)
    plans, real = plans_of(model, trail), trail.node != model.none
    if model.form.counted and model.form.learns:
        return Decoded(plans, None, None, None)
    groups = count_groups(model, past)
    if not model.form.shape.sided:
        staffed = real & jnp.roll(trail.opens | ~real, -1, 0)
        loads = staffed * trail.load.swapaxes(0, 1)
        return Decoded(plans, Timing(loads, loads), staffed, groups)
    # Loads and ends only grow, so a workstation's are its largest.
    rows = 2 * model.slots
    cells = jnp.zeros((len(model.times), rows, real.shape[1]), jnp.int32).at[
        :, real * (2 * trail.position + trail.side), jnp.arange(real.shape[1])
    ]
    timing = Timing(*(cells.max(real * x.swapaxes(0, 1)) for x in (trail.load, trail.end)))
    return Decoded(plans, timing, cells.max(real.astype(jnp.int32))[0] > 0, groups)


def _recut(model: Model, trail: Trail) -> Trail:
    """The same order on exactly the given number of workstations."""
    # Each step's own time. With learning, the times as they were shortened are the best guess.
    times = trail.load - ~trail.opens[:, None] * jnp.roll(trail.load, 1, 0)
    opens, load = cut_evenly(
        model, model.task_of(trail.node), times * (trail.node != model.none)[:, None]
    )
    return trail._replace(opens=opens, load=load, position=jnp.cumsum(opens, 0, dtype=jnp.int32))
