"""Shop rules on the device: steering a line as it is built, and counting what a plan breaks."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import at, own, total, with_own
from jaxalb.lines.model import NEVER, Model, Plans


class Gathering(NamedTuple):
    seat: Int[Array, "groups batch"]  # -1 until a member is placed
    owed: Int[Array, "ends groups batch"]  # the work left before a group is whole
    open: Int[Array, " batch"]  # bits of the groups begun in this position
    missing: Int[Array, " batch"]  # their members that are not placed yet


class Ledger(NamedTuple):
    together: Gathering | None
    apart: Int[Array, "labels batch"] | None  # the last seat of each label
    due: Int[Array, "deadlines batch"] | None  # work, plus 1 a task, still due by each deadline


def first_ledger(model: Model, batch: int) -> Ledger:
    def columns(values: Array) -> Array:
        return jnp.broadcast_to(values[..., None], (*values.shape, batch))

    together = apart = due = None
    if model.together is not None:
        owed = (model.together.needs * model.times[0][:, None, None]).sum(0, dtype=jnp.int32)
        zero = jnp.zeros(batch, jnp.int32)
        together = Gathering(columns(jnp.full_like(owed[0], -1)), columns(owed), zero, zero)
    if model.apart is not None:
        apart = columns(jnp.full_like(model.apart.members, -1))
    if model.fixed is not None:
        late = (model.fixed.due[:, None] <= model.fixed.deadlines) & (model.fixed.due < NEVER)[
            :, None
        ]
        due = columns((late * (model.times[0][:, None] + 1)).sum(0, dtype=jnp.int32))
    return Ledger(together, apart, due)


def urgent(model: Model, ledger: Ledger, nodes: Array, position: Array) -> Bool[Array, "..."]:
    """Nodes that a begun group, or a task due in this position, is waiting for."""
    result = jnp.zeros((), bool)
    if model.together is not None and ledger.together is not None:
        result |= at(model.together.needed_by, nodes) & ledger.together.open != 0
    if model.fixed is not None:
        hurry = at(model.fixed.hurry, nodes)
        # On a U the task that is waited for may be long gone by the other leg.
        result |= hurry == position if model.form.shape.folded else hurry <= position
    return result


def admits(
    model: Model, ledger: Ledger, node: Array, seats: Array, position: Array, room: Array
) -> tuple[Bool[Array, "seats batch"], Bool[Array, "seats batch"]]:
    """On which seats a node breaks no rule, and on which its group is sure to fit as well."""
    task = model.task_of(node)
    allowed = prudent = jnp.ones(seats.shape, bool)
    if model.together is not None and ledger.together is not None:
        group = at(model.together.group, task)
        seat = own(ledger.together.seat, group)
        allowed &= (group == 0) | (seat >> 1 != seats >> 1) | (seat == seats)
        owed = own(ledger.together.owed, group)
        prudent = (group == 0) | (seat >= 0) | (jnp.where(node == task, owed[0], owed[-1]) <= room)
    if model.apart is not None and ledger.apart is not None:
        label = at(model.apart.label, task)
        allowed &= (label == 0) | (own(ledger.apart, label) != seats)
    if model.fixed is not None:
        allowed &= at(model.fixed.earliest, task) <= position
    return allowed, prudent


def recorded(model: Model, ledger: Ledger, task: Array, seat: Array) -> Ledger:
    together, apart, due = ledger
    time = at(model.times[0], task)
    if model.together is not None and together is not None:
        group = at(model.together.group, task)
        begun = own(together.seat, group)
        begins = (group > 0) & (begun < 0)
        missing = jnp.where(begins, at(model.together.members, group) - 1, 0)
        together = Gathering(
            with_own(together.seat, jnp.where(begins, seat, begun), group),
            together.owed - jnp.moveaxis(at(model.together.needs, task), 0, -1) * time,
            together.open | begins.astype(jnp.int32) << group % 32,
            together.missing + missing - (begun == seat),
        )
    if model.apart is not None and apart is not None:
        apart = with_own(apart, seat, at(model.apart.label, task))
    if model.fixed is not None and due is not None:
        deadline = at(model.fixed.due, task)
        due -= ((deadline <= model.fixed.deadlines[:, None]) & (deadline < NEVER)) * (time + 1)
    return Ledger(together, apart, due)


def at_close(ledger: Ledger, closing: Array) -> tuple[Ledger, Array | int]:
    """The ledger for the next position, and how many members were left behind."""
    if ledger.together is None:
        return ledger, 0
    _, _, begun, missing = ledger.together
    fresh = ledger.together._replace(open=begun * ~closing, missing=missing * ~closing)
    return ledger._replace(together=fresh), missing * closing


class Seams(NamedTuple):
    """What the rules say of a cut before each row of an order of tasks."""

    glued: Bool[Array, "steps batch"]  # it would part a group
    rival: Int[Array, "steps batch"]  # the last earlier row that must be apart from this, or -1
    earliest: Int[Array, "steps batch"]
    latest: Int[Array, "steps batch"]  # the least of this row and all later ones


def seams(model: Model, order: Int[Array, "steps batch"]) -> Seams:
    rows = jnp.broadcast_to(jnp.arange(len(order), dtype=jnp.int32)[:, None], order.shape)
    result = Seams(rows < 0, 0 * rows - 1, 0 * rows, 0 * rows + NEVER)
    if model.together is not None:
        group = at(model.together.group, order)
        last = jnp.zeros((len(model.together.members), order.shape[1]), jnp.int32)
        last = last.at[group, jnp.arange(order.shape[1])].max(rows * (group > 0))
        reach = jnp.pad(lax.cummax(own(last, group))[:-1], ((1, 0), (0, 0)), constant_values=-1)
        result = result._replace(glued=reach >= rows)
    if model.apart is not None:

        def step(seen: Array, pair: tuple[Array, Array]) -> tuple[Array, Array]:
            label, row = pair
            return with_own(seen, jnp.where(label > 0, row, -1), label), own(seen, label)

        unseen = jnp.full((len(model.apart.members), order.shape[1]), -1, jnp.int32)
        result = result._replace(
            rival=lax.scan(step, unseen, (at(model.apart.label, order), rows))[1]
        )
    if model.fixed is not None:
        latest = lax.cummin(at(model.fixed.latest, order), reverse=True)
        result = result._replace(earliest=at(model.fixed.earliest, order), latest=latest)
    return result


def broken_rules(model: Model, plans: Plans, position: Array) -> Int[Array, " plans"]:
    """How far plans are from the rules. `position` counts only the positions in use."""
    workstation = position * model.form.shape.width + plans.worker
    broken = jnp.zeros(workstation.shape[1], jnp.int32)
    if model.together is not None:
        group = model.together.group
        first = jnp.zeros((len(model.together.members), len(broken)), jnp.int32)
        first = first.at[group].max(workstation)[group]
        broken += total((group > 0)[:, None] & (workstation != first))
    if model.apart is not None:
        # The labelled tasks come first in this order, and are few.
        labelled = jnp.argsort(model.apart.label == 0)[: len(model.apart.members)]
        label = model.apart.label[labelled, None]
        keys = jnp.where(label > 0, label * 2**17 + workstation[labelled], -1 - labelled[:, None])
        keys = jnp.sort(keys, 0)
        broken += total(keys[1:] == keys[:-1])
    if model.fixed is not None:
        nearest = jnp.clip(position, model.fixed.earliest[:, None], model.fixed.latest[:, None])
        broken += total(jnp.abs(position - nearest))
    return broken
