"""When tasks start and end under a line's timings, and what each workstation then holds."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Int

from jaxalb.core.columns import columns_at, own, with_own
from jaxalb.core.loops import repeat
from jaxalb.lines.decode.features.contracts import Batch, BySide, Slot
from jaxalb.lines.decode.model import FULL, Model
from jaxalb.lines.instance.arrays import Plans

Sums = Int[Array, "columns workstations plans"]  # numbered as position times width plus worker


class Schedule(NamedTuple):
    """The tasks placed so far, as the timings remember them."""

    workstation: Int[Array, "tasks batch"]  # -1 until placed
    states: tuple[Any, ...]


def empty_schedule(model: Model, batch: int) -> Schedule | None:
    states = tuple(x.start(model.times.shape[1], model.slots, batch) for x in model.timings)
    return Schedule(jnp.full((model.slots, batch), -1, jnp.int32), states) if states else None


def slot_for(
    model: Model, schedule: Schedule | None, task: Batch, workstations: BySide
) -> tuple[Slot, list[Any]]:
    """A task's slot on some workstations of one position, and what `scheduled` needs of it."""
    time = columns_at(model.times, task)
    before = placed_on = task[None]
    if schedule is not None and model.predecessors is not None:
        before = columns_at(model.predecessors, task)
        placed_on = own(schedule.workstation, before)
        before = jnp.where(placed_on >> 1 == workstations[0] >> 1, before, model.none)
    slot, pending = Slot(task, workstations, before, placed_on, 0 * time, time[None], True), []
    for timing, state in zip(model.timings, schedule.states if schedule else (), strict=True):
        slot, kept = timing.step(state, slot)
        pending.append(kept)
    return slot, pending


def scheduled(
    model: Model, schedule: Schedule | None, slot: Slot, pending: list[Any], side: Batch, end: Array
) -> Schedule | None:
    """The schedule once a task has taken its slot on one side. Placing "none" changes nothing."""
    if schedule is None:
        return None
    workstation = jnp.where(slot.task == model.none, -1, slot.workstations[0] + side)
    timings = zip(model.timings, schedule.states, pending, strict=True)
    states = tuple(timing.placed(state, x, slot.task, side, end) for timing, state, x in timings)
    return Schedule(with_own(schedule.workstation, workstation, slot.task), states)


def by_workstation(model: Model, plans: Plans, amounts: Array, positions: int) -> Sums:
    """Sums of amounts [columns, tasks, plans or 1] over the tasks of each workstation."""
    width, batch = model.form.kind.width, plans.position.shape[1]
    sums = jnp.zeros((len(amounts), (positions + 1) * width, batch), amounts.dtype)
    amounts = jnp.broadcast_to(amounts, (*amounts.shape[:-1], batch))
    return with_own(sums, amounts, plans.position * width + plans.worker, add=True)


def loads_and_ends(model: Model, plans: Plans, positions: int) -> tuple[Sums, Sums]:
    """The workstations' loads and last ends, in plans that use at most so many positions."""
    if not model.timings:
        times = model.times.T[..., None]
        loads = by_workstation(model, plans, times, positions)
        if model.form.shift:
            work = by_workstation(model, plans, model.work(times), positions)
            loads = jnp.where(work > model.work(FULL), FULL, loads)
        return loads, loads
    width, batch = model.form.kind.width, plans.position.shape[1]

    def do(row: Array, carry: tuple[Schedule | None, Sums, Sums]) -> tuple[Any, Sums, Sums]:
        (schedule, loads, ends), task = carry, plans.order[row]
        position, worker = own(plans.position, task), own(plans.worker, task)
        slot, pending = slot_for(model, schedule, task, (2 * position + worker)[None])
        index, time = position * width + worker, slot.time[0]
        end = (jnp.maximum(own(ends, index), slot.release) + time).clip(max=FULL)
        loads = with_own(loads, (own(loads, index) + time).clip(max=FULL), index)
        schedule = scheduled(model, schedule, slot, pending, 0 * worker, end)
        return schedule, loads, with_own(ends, end, index)

    idle = jnp.zeros((model.times.shape[1], (positions + 1) * width, batch), jnp.int32)
    start = empty_schedule(model, batch), idle, idle
    return repeat(model.count, model.slots, do, start)[1:]
