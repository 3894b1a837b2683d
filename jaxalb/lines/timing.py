"""When a task can start and how long it takes, given the tasks placed so far.

A seat is a number for a workstation: twice a number for its position, plus its side.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

from jaxalb.core.columns import columns_at, largest, least, own, total, with_own
from jaxalb.lines.frontier import NODE
from jaxalb.lines.model import Model, Plans

# A shortened time is rounded up to a tick, unless it is a whole number but for float32's error.
_FLOAT_ERROR = 3e-7


class Past(NamedTuple):
    """Connected groups are trees of tasks, the smaller hung under the larger."""

    seat: Int[Array, "tasks batch"]  # -1 until placed
    finish: Int[Array, "channels tasks batch"] | None
    parent: Int[Array, "tasks batch"] | None
    practice: Float[Array, "channels tasks batch"] | None  # at a root, its group's actual time


class Offer(NamedTuple):
    """What a task would meet on each of some seats of one position."""

    release: Int[Array, "channels batch"]
    time: Int[Array, "seats channels batch"]
    practice: Float[Array, "seats channels batch"] | None  # its group's time, with its own
    joins: Int[Array, "seats most batch"] | None  # the groups that it joins, by size; else -1
    biggest: Int[Array, "seats batch"] | None  # of those


def no_past(model: Model, batch: int) -> Past | None:
    if not model.ordered:
        return None
    timed = (len(model.times), model.slots, batch)
    tasks = jnp.broadcast_to(jnp.arange(model.slots, dtype=jnp.int32)[:, None], timed[1:])
    return Past(
        jnp.full_like(tasks, -1),
        jnp.zeros(timed, jnp.int32) if model.form.shape.sided else None,
        tasks if model.form.learns else None,
        jnp.zeros(timed, jnp.float32) if model.form.learns else None,
    )


def offer(model: Model, past: Past | None, task: Array, seats: Int[Array, "seats batch"]) -> Offer:
    time = columns_at(model.times.T, task)
    release = jnp.zeros_like(time)
    unlearned = jnp.broadcast_to(time, (len(seats), *time.shape))
    if past is None or model.predecessors is None:
        return Offer(release, unlearned, None, None, None)
    before = columns_at(model.predecessors, task)
    seat = own(past.seat, before)
    here = jnp.where(seat >> 1 == seats[0] >> 1, before, model.none)
    if past.finish is not None:
        release = jnp.stack([largest(own(finish, here)) for finish in past.finish])
    if past.parent is None or past.practice is None:
        return Offer(release, unlearned, None, None, None)
    roots = _roots(past.parent, here)
    later = jnp.tri(len(roots), dtype=jnp.int32)[..., None]
    first = least(roots[:, None] ^ roots | later) != 0
    totals = own(past.practice, roots)
    # Positive floats sort as their bits do, so the root can ride in the low bits of its size.
    by_size = lax.bitcast_convert_type(totals[0], jnp.int32) & ~NODE | roots
    joins = jnp.stack([jnp.where(first & (seat == one), by_size, -1) for one in seats])
    practice = jnp.stack([jnp.stack([total((j >= 0) * x) for x in totals]) for j in joins])
    exact = time * (1 + practice) ** model.exponent
    ticks = jnp.minimum(jnp.ceil(exact * (1 - _FLOAT_ERROR)).astype(jnp.int32), time)
    return Offer(
        release, ticks, practice + exact / model.scale, joins, largest(joins.swapaxes(0, 1))
    )


def _roots(parent: Int[Array, "tasks batch"], tasks: Array) -> Array:
    def climb(pair: tuple[Array, Array]) -> tuple[Array, Array]:
        return own(parent, pair[0]), pair[0]

    return lax.while_loop(
        lambda pair: largest(largest(pair[0] ^ pair[1])) > 0, climb, (own(parent, tasks), tasks)
    )[0]


def _hung_under(root: Array, parent: Array, groups: Array, task: Array) -> Array:
    """Parents with these groups under a root. Few tasks join many, so take them one by one."""

    def hang(carry: tuple[Array, Array]) -> tuple[Array, Array]:
        parent, group = carry
        parent = with_own(parent, root, jnp.where(group >= 0, group & NODE, task))
        return parent, largest(jnp.where(groups < group, groups, -1))

    return lax.while_loop(lambda carry: largest(carry[1]) >= 0, hang, (parent, largest(groups)))[0]


def count_groups(model: Model, past: Past | None) -> Int[Array, " batch"] | None:
    """The connected groups of whole plans, where learning has kept them."""
    if past is None or past.parent is None:
        return None
    tasks = jnp.arange(model.slots, dtype=jnp.int32)[:, None]
    return total((past.parent == tasks) & (tasks < model.count))


def on_side(options: Array, side: Int[Array, " batch"]) -> Array:
    return options[0] if len(options) == 1 else jnp.where(side == 0, options[0], options[1])


def remembered(
    model: Model,
    past: Past | None,
    task: Array,
    offered: Offer,
    side: Array,
    seat: Array,
    finish: Array,
) -> Past | None:
    """The past once a task has taken the offer on one side. Placing "none" changes nothing."""
    if past is None:
        return None
    real = task != model.none
    past = past._replace(seat=with_own(past.seat, jnp.where(real, seat, -1), task))
    if past.finish is not None:
        past = past._replace(finish=with_own(past.finish, finish * real, task))
    if past.parent is None or past.practice is None:
        return past
    assert not (offered.joins is None or offered.practice is None or offered.biggest is None)
    joins, biggest = on_side(offered.joins, side), on_side(offered.biggest, side)
    root = jnp.where(real & (biggest >= 0), biggest & NODE, task)
    parent = _hung_under(root, past.parent, jnp.where(real & (joins != biggest), joins, -1), task)
    return past._replace(
        parent=with_own(parent, root, task),
        practice=with_own(past.practice, on_side(offered.practice, side), root),
    )


class Timing(NamedTuple):
    """By workstation, numbered as position times workers plus worker."""

    loads: Int[Array, "channels workstations plans"]
    ends: Int[Array, "channels workstations plans"]


def by_workstation(model: Model, plans: Plans, values: Array, positions: int) -> Array:
    """Sums of values [..., tasks, plans] over the tasks of each workstation."""
    workers, batch = model.form.shape.width, plans.position.shape[1]
    sums = jnp.zeros((*values.shape[:-2], (positions + 1) * workers, batch), values.dtype)
    values = jnp.broadcast_to(values, (*values.shape[:-1], batch))
    return with_own(sums, values, plans.position * workers + plans.worker, add=True)


def time_plans(model: Model, plans: Plans, positions: int) -> Timing:
    """The loads and last ends of plans that use at most so many positions."""
    if not model.ordered:
        loads = by_workstation(model, plans, model.times[..., None], positions)
        return Timing(loads, loads)
    workers, batch = model.form.shape.width, plans.position.shape[1]

    def do(row: Array, carry: tuple[Past | None, Timing]) -> tuple[Past | None, Timing]:
        past, (loads, ends) = carry
        task = plans.order[row]
        position, worker = own(plans.position, task), own(plans.worker, task)
        seat, workstation = 2 * position + worker, position * workers + worker
        offered = offer(model, past, task, seat[None])
        finish = jnp.maximum(own(ends, workstation), offered.release) + offered.time[0]
        loads = with_own(loads, offered.time[0], workstation, add=True)
        past = remembered(model, past, task, offered, worker, seat, finish)
        return past, Timing(loads, with_own(ends, finish, workstation))

    idle = jnp.zeros((len(model.times), (positions + 1) * workers, batch), jnp.int32)
    start = (no_past(model, batch), Timing(idle, idle))
    return lax.fori_loop(jnp.int32(0), model.count, do, start)[1]
