"""From the decoder's plans to a `LinePlan`, with the times that a written solution has."""

from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxalb.core.columns import least, own, total, with_own
from jaxalb.core.loops import repeat, scan
from jaxalb.lines.decode.model import FULL, Model
from jaxalb.lines.decode.plan_arrays import LinePlan
from jaxalb.lines.decode.schedule import by_workstation, empty_schedule, scheduled, slot_for
from jaxalb.lines.instance.arrays import Plans

Ticks = Float[Array, "tasks plans"]


def line_plan(model: Model, plans: Plans) -> LinePlan:
    """Empty positions are left out. A task that stands nowhere has -1 for each index."""
    kind, real = model.form.kind, plans.position > 0
    staffed = by_workstation(model, plans, real[None].astype(jnp.int32), model.slots)[0] > 0
    occupied = staffed.reshape(model.slots + 1, kind.width, -1).any(1)
    place = plans.position * kind.width + plans.worker
    workstation = own(jnp.cumsum(staffed, 0, dtype=jnp.int32), place) - 1
    position = own(jnp.cumsum(occupied, 0, dtype=jnp.int32), plans.position) - 1
    row = jnp.where(real, workstation, model.none)
    if model.timings:
        start, time = _scheduled_times(model, plans)
    else:
        time = _task_times(model, plans) * real
        start = _starts_in_turn(model, row, plans.back, time)
    load = with_own(jnp.zeros_like(time), time, row, add=True)
    by_task = LinePlan(
        workstation=workstation,
        position=position,
        start=start * real / model.scale,
        time=time * real / model.scale,
        load=load / model.scale,
        workstations=None,
        side=jnp.where(real, plans.worker, -1) if kind.sided else None,
        leg=jnp.where(real, plans.back.astype(jnp.int32), -1) if kind.folded else None,
    )
    return jax.tree.map(lambda x: x[:-1].T, by_task)._replace(workstations=total(staffed))


def _task_times(model: Model, plans: Plans) -> Ticks:
    """With a crew, the time on the average piece: a quicker worker takes more of the pieces."""
    if not model.workforce:
        return jnp.broadcast_to(model.times[:, :1], plans.position.shape).astype(jnp.float32)
    crew = own(jnp.pad(plans.crew, ((0, 0), (1, 0), (0, 0))), plans.position)
    amounts, _ = model.crews.amounts_of(crew, jnp.arange(model.slots)[:, None])
    times = jnp.broadcast_to(amounts[:, 0], crew.shape).astype(jnp.float32)
    if len(times) == 1:
        return times[0]
    loads = own(by_workstation(model, plans, times, model.slots), plans.position)
    quickest = least(jnp.where(crew > 0, loads, FULL))
    shares = (crew > 0) * jnp.where(loads > 0, quickest / jnp.maximum(loads, 1), 1)
    return total(times * shares) / jnp.maximum(total(shares), 1)


def _starts_in_turn(model: Model, workstation: Array, back: Array, time: Ticks) -> Ticks:
    """Each workstation works through its tasks in the order of work, the front leg's first."""
    order, leg = model.work_order, back.astype(jnp.int32)

    def do(ends: Array, task: tuple[Array, Array]) -> tuple[Array, Array]:
        cell, time = task
        start = own(ends, cell)
        return with_own(ends, start + time, cell), start

    idle = jnp.zeros((2 * model.slots, time.shape[1]), jnp.float32)
    ends, starts = scan(do, idle, ((2 * workstation + leg)[order], time[order]))
    return jnp.zeros_like(time).at[order].set(starts) + leg * own(ends, 2 * workstation)


def _scheduled_times(model: Model, plans: Plans) -> tuple[Ticks, Ticks]:
    """Starts and times where they depend on the plan's own order, by learning or by waiting."""
    width, batch = model.form.kind.width, plans.position.shape[1]

    def do(row: Array, carry: tuple[Any, Array, Array]) -> tuple[Any, Array, Array]:
        (schedule, ends, table), task = carry, plans.order[row]
        position, worker = own(plans.position, task), own(plans.worker, task)
        slot, pending = slot_for(model, schedule, task, (2 * position + worker)[None])
        place, time = position * width + worker, slot.time[0]
        start = jnp.maximum(own(ends, place), slot.release)
        end = (start + time).clip(max=FULL)
        schedule = scheduled(model, schedule, slot, pending, 0 * worker, end)
        table = with_own(table, jnp.stack([start[0], time[0]]), task)
        return schedule, with_own(ends, end, place), table

    idle = jnp.zeros((model.times.shape[1], (model.slots + 1) * width, batch), jnp.int32)
    first = empty_schedule(model, batch), idle, jnp.zeros((2, model.slots, batch), jnp.int32)
    start, time = repeat(model.count, model.slots, do, first)[2].astype(jnp.float32)
    return start, time
