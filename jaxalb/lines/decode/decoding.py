"""From a population of priority strings to plans."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import largest, least, own, with_own
from jaxalb.core.loops import fori_loop, scan, while_busy
from jaxalb.lines.decode.builder import Build, closed, first_build, placed
from jaxalb.lines.decode.choosing import attempt, choose
from jaxalb.lines.decode.cutting import cut_evenly
from jaxalb.lines.decode.features.contracts import Batch, on_side
from jaxalb.lines.decode.frontier import Priority
from jaxalb.lines.decode.hiring import Headcount, Wishes, hired, wishes_of
from jaxalb.lines.decode.model import FULL, Model
from jaxalb.lines.decode.objectives import Figures
from jaxalb.lines.instance.arrays import Plans

_TRIALS = 10  # of a cycle time, which find it to about 0.3%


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
    """Entry j is the priority of task j. Further entries choose the crews."""
    priorities = strings.T[: model.none]
    priorities = jnp.pad(priorities, ((0, model.slots - len(priorities)), (0, 0)))

    def priority(node: Array) -> Array:
        return own(priorities, model.task_of(node))

    wishes = wishes_of(model, strings) if model.workforce else None
    return construct(model, len(strings), priority, lambda x: x, wishes)


def construct(
    model: Model, batch: int, priority: Priority, redraw: Redraw, wishes: Wishes | None
) -> Figures:
    """Place every task by its priority. `redraw` may change the priorities before each step."""
    if wishes:
        return Figures(model, _with_crews(model, batch, priority, redraw, wishes), model.slots)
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


def _with_crews(
    model: Model, batch: int, priority: Priority, redraw: Redraw, wishes: Wishes
) -> Plans:
    """Where the workers are limited, each string gets the shortest of some cycles that suffice."""
    start, headcount = (
        first_build(model, batch, priority),
        Headcount(model.headcount, model.form.counted),
    )

    def within(cycle: Array) -> tuple[Plans, Batch]:
        trial = model.with_time(unit=cycle)
        build, steps = _place_by_trying(
            trial, start, priority, lambda build: hired(trial, redraw(build), wishes, headcount)
        )
        build = closed(trial, build, build.station.tasks > 0)
        assert build.staffing is not None
        faults = build.broken + (build.workers - model.headcount).clip(0)
        return _plans_of(model, steps)._replace(crew=build.staffing.earlier), faults

    if model.form.capped and not model.form.counted:
        return within(model.cycle)[0]
    longest = model.cycle if model.form.capped else FULL

    def halve(index: Array, carry: tuple[Any, Array, Array]) -> tuple[Any, Array, Array]:
        best, slow, fast = carry  # rates, since nothing bounds the cycle from above
        rate = jnp.where(index > 0, (slow + fast) / 2, slow)
        found = within(
            jnp.where(index > 0, jnp.minimum((1 / rate).astype(jnp.int32), longest), longest)
        )
        enough = (found[1] <= best[1]) | (index == 0)
        best = jax.tree.map(lambda new, old: jnp.where(enough, new, old), found, best)
        return best, jnp.where(enough, rate, slow), jnp.where(enough, fast, rate)

    nothing = jax.tree.map(jnp.zeros_like, jax.eval_shape(within, model.cycle))
    work = jnp.maximum(model.times[:, 0].sum(), 1)
    rates = (jnp.full(batch, x, jnp.float32) for x in (1 / longest, model.headcount / work))
    first: Any = nothing, *rates
    return fori_loop(0, _TRIALS, halve, first)[0][0]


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

    return scan(step, build, length=model.slots)


def _place_by_trying(model: Model, build: Build, priority: Priority, redraw: Redraw) -> _Placed:
    """The same steps until every string is done, since some of them place nothing."""

    def step(carry: tuple[Build, Array]) -> tuple[Build, Array]:
        build, table = carry
        active = build.placed < model.count
        build, node, side, full = attempt(model, redraw(build), priority, active)
        row = jnp.where(node == model.none, model.none, build.placed - 1)
        table = with_own(table, jnp.vstack(_step(model, build, node, side)), row)
        return closed(model, build, full & (build.station.tasks > 0)), table

    channels = model.times.shape[1]
    table = jnp.zeros((5 + 2 * channels, model.slots, len(build.placed)), jnp.int32)
    start = build, table.at[0].set(model.none)
    # On a GPU every step places a task or closes a station.
    build, table = while_busy(
        lambda x: least(x[0].placed) < model.count, step, start, 2 * model.slots
    )
    load, end = jnp.split(table[5:].swapaxes(0, 1), 2, 1)
    return build, _Steps(table[0], table[1], table[2], table[3], table[4] > 0, load, end)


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
