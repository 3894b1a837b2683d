"""Cutting an order of tasks into exactly m workstations."""

from collections.abc import Sequence
from typing import Any

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import at, total
from jaxalb.core.loops import scan, while_busy
from jaxalb.lines.decode.features.contracts import Batch, Capacity, Cuts
from jaxalb.lines.decode.model import FULL, Model
from jaxalb.lines.instance.arrays import NEVER

Amounts = Sequence[Int[Array, "steps columns batch"]]  # by capacity


def _grown(sums: Sequence[Array], row: Sequence[Array], opens: Array) -> list[Array]:
    pairs = zip(sums, row, strict=True)
    return [jnp.where(opens, new, (old + new).clip(max=FULL)) for old, new in pairs]


def _parts_needed(capacities: Sequence[Capacity], amounts: Amounts) -> Int[Array, "steps batch"]:
    """For each row, the fewest parts that hold it and all later rows."""
    amounts = [x for x, capacity in zip(amounts, capacities, strict=True) if capacity.fills]
    capacities = [capacity for capacity in capacities if capacity.fills]

    def step(carry: tuple[list[Array], Batch], row: Amounts) -> tuple[Any, Batch]:
        sums, parts = carry
        each = zip(capacities, sums, row, strict=True)
        over = jnp.concatenate([x.excess(old + new) for x, old, new in each]).any(0)
        return (_grown(sums, row, over), parts + over), parts + over

    start = [0 * x[0] for x in amounts], jnp.ones_like(amounts[0][0, 0])
    return scan(step, start, amounts, reverse=True)[1]


def _shortest_cycle(model: Model, amounts: Amounts) -> Batch:
    def halve(span: tuple[Batch, Batch]) -> tuple[Batch, Batch]:
        low, high = span
        middle = low + (high - low) // 2
        needed = _parts_needed(model.with_time(unit=middle).capacities, amounts)[0]
        enough = needed <= model.headcount
        return jnp.where(enough, low, middle + 1), jnp.where(enough, middle, high)

    # Each column may force cuts of its own. In floats, since these products pass int32.
    work, longest = amounts[0].sum(0, dtype=jnp.float32).max(0), amounts[0].max((0, 1))
    low = jnp.maximum(longest, work / model.headcount)
    high = low * amounts[0].shape[1] + longest if len(amounts) == 1 else work
    span = jnp.stack([0.99 * low, 1.01 * high + 1]).clip(max=FULL - 64).astype(jnp.int32)
    start = jnp.maximum(span[0], longest), span[1]
    return while_busy(lambda span: (span[0] < span[1]).any(), halve, start, FULL.bit_length() + 1)[
        1
    ]


def cut_evenly(
    model: Model, order: Int[Array, "steps batch"], times: Int[Array, "steps channels batch"]
) -> tuple[Bool[Array, "steps batch"], Int[Array, "steps channels batch"]]:
    """Where each workstation opens, and its load so far.

    No part is empty. Without restrictions: if any cut of this order keeps the capacities that fill,
    so does this; and where the cycle time is an objective, it is the least that the order allows.
    """
    amounts = [times, *(at(x.amounts, order).swapaxes(1, 2) for x in model.capacities[1:])]
    if not model.form.capped or any("cycle_time" in tier for tier in model.form.tiers):
        model = model.with_time(unit=_shortest_cycle(model, amounts))
    rows = jnp.arange(len(order), dtype=jnp.int32)
    rules, cuts_left = Cuts(rows < 0, 0 * rows, 0 * rows + NEVER), model.count - rows
    if model.restrictions:
        rules = Cuts(*(jnp.broadcast_to(x[:, None], order.shape) for x in rules))
        for restriction in model.restrictions:
            rules = restriction.cuts(order, rules)
        may_open = (order != model.none) & ~rules.barred
        cuts_left = lax.cumsum(may_open.astype(jnp.int32), reverse=True)

    def step(carry: tuple[Any, Batch, Batch], inputs: Any) -> tuple[Any, tuple[Array, Array]]:
        (sums, unopened, left), (index, row, needed, cuts, rule) = carry, inputs
        load, work = model.work(sums[0][0]), model.work(row[0][0])
        position = model.headcount - unopened
        late = model.capacities[0].excess(sums[0] + row[0]).any(0)
        wanted = (load + work / 2 > (left + load) / (unopened + 1)) & (needed <= unopened)
        wanted = (wanted | late) & (rule.latest > position)
        forced = (cuts <= unopened) | (rule.earliest > position)
        for capacity, old, new in zip(model.capacities[1:], sums[1:], row[1:], strict=True):
            forced |= (capacity.excess(old + new) > capacity.excess(old)).any(0)
        opens = (index == 0) | ((unopened > 0) & ~rule.barred & (wanted | forced))
        sums = _grown(sums, row, opens)
        return (sums, unopened - opens, left - work), (opens, sums[0])

    work = total(model.work(times[:, 0]))
    start = [0 * x[0] for x in amounts], 0 * work + model.headcount, work
    needed = _parts_needed(model.capacities, amounts)
    return scan(step, start, (rows, amounts, needed, cuts_left, rules))[1]
