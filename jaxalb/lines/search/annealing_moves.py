"""Random neighbours of a batch of plans: a move, a swap, or a chain of three.

Each link sends a task to the next workstation of a ring. A neighbour may break any rule, which
its score then shows.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int, UInt32

from jaxalb.core.columns import at, blend, largest, least, own, total, with_own
from jaxalb.core.hashing import below, derive, uniform
from jaxalb.lines.instance.arrays import NEVER, Plans
from jaxalb.lines.kernel.frontier import NODE, NODE_BITS
from jaxalb.lines.kernel.model import Model

Seeds = UInt32[Array, " plans"]
Batch = Int[Array, " plans"]
_LINKS = 3
_CREWS = 0.2  # the share of neighbours with other crews


class Place(NamedTuple):
    position: Batch
    worker: Batch
    back: Bool[Array, " plans"]


def _track(plans: Plans) -> Int[Array, "tasks plans"]:
    return jnp.where(plans.back, NEVER - plans.position, plans.position)


def _window(model: Model, values: Array, task: Batch) -> tuple[Batch, Batch]:
    """The largest value among a task's predecessors, and the least among its successors."""
    first, second = model.arcs
    low = largest((second[:, None] == task) * (at(values, first) + 1)) - 1
    return low, least(at(values, second) | (first[:, None] != task) * (2 * NEVER - 1))


def _anywhere(model: Model, plans: Plans, task: Batch, most: Batch, seeds: Seeds) -> Place:
    """A place that the task's predecessors and successors allow, within so many positions."""
    kind, turn = model.form.kind, 2 * most + 1
    window, end = _window(model, _track(plans), task), turn - 1 if kind.folded else most
    low, high = (jnp.where(x > NEVER // 2, x - NEVER + turn, x).clip(1, end) for x in window)
    spot = low + below(seeds, 0, jnp.maximum(high - low, 0) + 1)
    if model.today is not None:
        beside = own(_track(plans), at(model.today.mate, task))  # a task of its old workstation
        beside = jnp.where(beside > NEVER // 2, beside - NEVER + turn, beside)
        spot = jnp.where((uniform(seeds, 1) < 0.2) & (beside > 0), beside, spot)
    back = spot > most
    position = jnp.where(back, turn - spot, spot)
    worker = below(seeds, 2, min(kind.width, 2))
    if model.sides is not None:
        left, right = (at(side, task) for side in model.sides)
        worker = jnp.where(left & right, worker, right)
    elif kind.lines > 1:  # the worker on that leg, or else either of those that may serve it
        leg, tasks = model.leg_of(task, back), jnp.arange(model.slots)[:, None]
        there = (plans.position == position) & (model.leg_of(tasks, plans.back) == leg)
        present = largest(there * (plans.worker + 1)) - 1
        worker = jnp.where(present < 0, jnp.maximum(leg - worker, 0), present)
    return Place(position, worker, back)


def _pick(model: Model, among: Array, miss: Array) -> Batch:
    """The task that misses by least, in 1/2**14, or "none"."""
    tasks = jnp.arange(model.slots, dtype=jnp.int32)[:, None]
    keys = among * (2**15 - jnp.minimum(miss, 2**14) << NODE_BITS | tasks)
    best = largest(keys)
    return jnp.where(best == 0, model.none, best & NODE)


def neighbours(model: Model, plans: Plans, loads: Array, most: Batch, seeds: Seeds) -> Plans:
    width = model.form.kind.width
    tasks = jnp.arange(model.slots, dtype=jnp.int32)[:, None]
    workstation = plans.position * width + plans.worker
    noise = (tasks.astype(jnp.uint32) + seeds) * (seeds >> 7 | 1) * jnp.uint32(0x2C1B3C6D)
    noise = (noise >> 18).astype(jnp.int32)
    heaviest = (loads == largest(loads)) * jnp.arange(len(loads), dtype=jnp.int32)[:, None]
    from_heaviest = _pick(model, (workstation == largest(heaviest)) & (tasks < model.count), noise)
    first = jnp.where(uniform(seeds, 0) < 0.25, from_heaviest, below(seeds, 1, model.count))
    home = Place(*(own(x, first) for x in plans[:3]))
    links = 1 + (uniform(seeds, 2) > 0.35) + (uniform(seeds, 2) > 0.8)
    sloppiness = 1 + below(seeds, 3, 8)

    def link(index: Array, carry: tuple[Plans, Batch, Batch]) -> tuple[Plans, Batch, Batch]:
        plans, task, source = carry
        draws = derive(seeds, 8 + index)
        target = _anywhere(model, plans, task, most, draws)
        returns = (index > 0) & (index == links - 1)
        way_home = home
        if width == 1 and model.form.kind.folded:  # it takes the leg that its predecessors allow
            way_home = home._replace(back=_window(model, _track(plans), task)[0] > home.position)
        target = Place(*(jnp.where(returns, a, b) for a, b in zip(way_home, target, strict=True)))
        arrival = target.position * width + target.worker
        # The next task is one whose leaving would about even the two workstations out.
        wanted = model.time_of(task) + (own(loads, arrival) - own(loads, source)) // 2
        off = jnp.abs(model.times[:, :1] - wanted) * (2**12 / jnp.maximum(model.cycle, 1))
        miss = jnp.minimum(off, 2**13).astype(jnp.int32) + (noise >> sloppiness)
        there = (workstation == arrival) & (tasks != task) & (tasks < model.count)
        goes_on = (index + 1 < links) & (task != model.none)
        following = jnp.where(goes_on, _pick(model, there, miss), model.none)
        return _moved(model, plans, task, target, draws), following, arrival

    start = plans, first, own(workstation, first)
    moved = lax.fori_loop(jnp.int32(0), _LINKS, link, start)[0]
    if model.workforce:  # now and then the crews change too, or they alone
        rows = home.position - 1, own(moved.position, first) - 1, below(seeds, 6, most)
        crew, luck = model.workforce.changed(plans.crew, rows, derive(seeds, 7)), uniform(seeds, 4)
        moved = jax.tree.map(lambda old, new: jnp.where(luck < _CREWS / 2, old, new), plans, moved)
        return moved._replace(crew=jnp.where(luck < _CREWS, crew, plans.crew))
    return _regrouped(model, moved, first, seeds) if model.form.kind.lines > 1 else moved


def _moved(model: Model, plans: Plans, task: Batch, target: Place, seeds: Seeds) -> Plans:
    """The plans with a task, and those that must move with it, in another place."""
    real = task != model.none
    position, worker, back = (
        with_own(old, new * real, task) for old, new in zip(plans[:3], target, strict=True)
    )
    for restriction in model.restrictions:
        if (mates := restriction.companions(task)) is not None:
            position = blend(mates, target.position, position)
            worker = blend(mates, target.worker, worker)
            back = jnp.where(mates & (uniform(seeds, 3) < 0.5), target.back, back)
    order = _reordered(model, plans.order, task, seeds) if model.timings else plans.order
    return Plans(position, worker, back, order, plans.crew)


def _reordered(model: Model, order: Array, task: Batch, seeds: Seeds) -> Array:
    """The order with the task anywhere after its predecessors and before its successors."""
    rows = jnp.broadcast_to(jnp.arange(model.slots, dtype=jnp.int32)[:, None], order.shape)
    row_of = with_own(jnp.zeros_like(order), rows, order)
    low, high = _window(model, row_of, task)
    old = own(row_of, task)
    new = low + 1 + below(seeds, 4, jnp.minimum(high, model.count) - low - 1)
    new = jnp.where(task == model.none, old, new)
    source = rows + ((rows >= old) & (rows < new)) - ((rows > new) & (rows <= old))
    return own(order, jnp.where(rows == new, old, source))


def _regrouped(model: Model, plans: Plans, task: Batch, seeds: Seeds) -> Plans:
    """Now and then, hand the task's whole leg to the other worker that may serve it."""
    legs = model.leg_of(jnp.arange(model.slots)[:, None], plans.back)
    leg = model.leg_of(task, own(plans.back, task))
    handed = (plans.position == own(plans.position, task)) & (legs == leg)
    handed &= uniform(seeds, 4) < 0.15
    other = jnp.maximum(2 * leg - 1 - own(plans.worker, task), 0)
    return plans._replace(worker=blend(handed, other, plans.worker))


def misfits(model: Model, plans: Plans, positions: int) -> Batch:
    """Faults that no decoder makes: in precedence, sides, and the workers' legs."""
    track = _track(plans)
    count = total(at(track, model.arcs[0]) > at(track, model.arcs[1]))
    if model.sides is not None:
        left, right = model.sides[..., None]
        count += total(~jnp.where(plans.worker == 0, left, right))
    if model.form.kind.lines > 1:
        leg = model.leg_of(jnp.arange(model.slots)[:, None], plans.back)
        real, shift = plans.position > 0, leg - plans.worker
        count += total(real & ((shift < 0) | (shift > 1)))
        cell = 2 * (plans.position * 4 + leg) + (shift & 1)
        used = jnp.zeros((8 * (positions + 1), len(count)), jnp.int32)
        used = with_own(used, real, cell, add=True)
        count += total(jnp.minimum(used[::2], used[1::2]))
    return count
