"""From a population of priority strings to plans."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import largest, least, own, with_own
from jaxalb.lines.features.contracts import Batch, on_side
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.kernel.builder import Build, closed, first_build, placed
from jaxalb.lines.kernel.choosing import attempt, choose
from jaxalb.lines.kernel.cutting import cut_evenly
from jaxalb.lines.kernel.frontier import Priority
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.kernel.objectives import Figures


class _Steps(NamedTuple):
    """The tasks in the order of placing, each with its station as it then stood."""

    node: Int[Array, "steps batch"]
    side: Int[Array, "steps batch"]
    position: Int[Array, "steps batch"]
    legs: Int[Array, "steps batch"]
    opens: Bool[Array, "steps batch"]
    load: Int[Array, "steps channels batch"]
    end: Int[Array, "steps channels batch"]


_Placed = tuple[Build, _Steps]
Redraw = Callable[[Build], Build]


def decode(model: Model, strings: Int[Array, "batch size"]) -> Figures:
    """Entry j is the priority of task j. Entries past the line's tasks are not read."""
    batch, size = strings.shape
    priorities = jnp.pad(strings.T, ((0, model.slots - size), (0, 0)))
    return construct(model, batch, lambda node: own(priorities, model.task_of(node)), lambda x: x)


def construct(model: Model, batch: int, priority: Priority, redraw: Redraw) -> Figures:
    """Place every task by its priority. `redraw` may change the priorities before each step."""
    place_all = _place_plainly if model.plain else _place_by_trying
    build, steps = place_all(model, first_build(model, batch, priority), priority, redraw)
    real = steps.node != model.none
    if model.form.counted:  # where times are shortened, they are the best guess as they were
        times = (steps.load - ~steps.opens[:, None] * jnp.roll(steps.load, 1, 0)) * real[:, None]
        opens, load = cut_evenly(model, model.task_of(steps.node), times)
        steps = steps._replace(opens=opens, load=load, position=opens.cumsum(0, dtype=jnp.int32))

    # A decoder leaves no position empty, and mostly has the loads already.
    figures = Figures(model, _plans_of(model, steps), model.slots)
    figures.position = figures.plans.position
    figures.positions = largest(figures.position).astype(jnp.float32)
    if model.form.counted and model.timings:
        return figures
    states = build.schedule.states if build.schedule else ()
    for timing, state in zip(model.timings, states, strict=True):
        if (groups := timing.groups(state, model.count)) is not None:
            figures.groups = groups.astype(jnp.float32)
    if model.form.kind.sided:  # loads and ends only grow, so a workstation's are its largest
        zeros = jnp.zeros((model.times.shape[1], 2 * model.slots, batch), jnp.int32)
        cells = zeros.at[:, real * (2 * steps.position + steps.side), jnp.arange(batch)]
        loads, ends = (cells.max(real * x.swapaxes(0, 1)) for x in (steps.load, steps.end))
        figures.staffed = cells.max(real.astype(jnp.int32))[0] > 0
    else:
        figures.staffed = real & jnp.roll(steps.opens | ~real, -1, 0)
        loads = ends = figures.staffed * steps.load.swapaxes(0, 1)
    figures.loads_and_ends = loads, ends
    return figures


def _step(model: Model, build: Build, node: Batch, side: Batch) -> _Steps:
    station = build.station
    opens = (station.tasks == 1) & (node != model.none)
    load, end = (on_side(x, side) for x in (station.load, station.end))
    return _Steps(node, side, station.position, station.used, opens, load, end)


def _place_plainly(model: Model, build: Build, priority: Priority, redraw: Redraw) -> _Placed:
    def step(build: Build, _: None) -> tuple[Build, _Steps]:
        build = redraw(build)
        node, fit = choose(model, build)
        build = closed(model, build, ~fit & (build.station.tasks > 0) & (node != model.none))
        build = placed(model, build, node, priority, jnp.zeros_like(node))
        return build, _step(model, build, node, jnp.zeros_like(node))

    return lax.scan(step, build, length=model.slots)


def _place_by_trying(model: Model, build: Build, priority: Priority, redraw: Redraw) -> _Placed:
    """The same steps until every string is done, since some of them place nothing."""

    def step(carry: tuple[Build, _Steps]) -> tuple[Build, _Steps]:
        build, steps = carry
        active = build.placed < model.count
        build, node, side, full = attempt(model, redraw(build), priority, active)
        row = jnp.where(node == model.none, model.none, build.placed - 1)
        pairs = zip(steps, _step(model, build, node, side), strict=True)
        steps = _Steps(*(with_own(rows, x, row) for rows, x in pairs))
        return closed(model, build, full & (build.station.tasks > 0)), steps

    zero = jnp.zeros((model.slots, len(build.placed)), jnp.int32)
    times = jnp.zeros((model.times.shape[1], *zero.shape), jnp.int32)
    start = build, _Steps(zero + model.none, zero, zero, zero, zero > 0, times, times)
    build, steps = lax.while_loop(lambda carry: least(carry[0].placed) < model.count, step, start)
    return build, steps._replace(load=steps.load.swapaxes(0, 1), end=steps.end.swapaxes(0, 1))


def _plans_of(model: Model, steps: _Steps) -> Plans:
    task, position, worker = model.task_of(steps.node), steps.position, steps.side
    real = task != model.none
    if model.form.kind.lines > 1:
        # A workstation's place is settled only by its last task.
        rows = jnp.arange(model.slots, dtype=jnp.int32)[:, None]
        last = jnp.roll(steps.opens | ~real, -1, 0)
        last = lax.cummin(jnp.where(last, rows, model.none), reverse=True)
        position, legs = own(position, last), own(steps.legs, last)
        worker = lax.population_count((legs & -legs) - 1)
    zero = jnp.zeros_like(task)
    position, worker = (with_own(zero, x * real, task) for x in (position, worker))
    return Plans(position, worker, with_own(zero > 0, steps.node >= model.slots, task), task)
