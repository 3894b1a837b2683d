"""Cutting an order of tasks into exactly m workstations."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.lines.model import Model
from jaxalb.lines.rules import Seams, seams

Times = Int[Array, "steps channels batch"]


def _parts_needed(times: Times, limit: Array) -> Int[Array, "steps batch"]:
    """For each row, the fewest parts within the limit that hold it and all later rows."""

    def step(carry: tuple[Array, Array], time: Array) -> tuple[tuple[Array, Array], Array]:
        load, parts = carry
        over = (load + time > limit).any(0)
        return (jnp.where(over, time, load + time), parts + over), parts + over

    start = jnp.zeros_like(times[0]), jnp.ones_like(times[0, 0])
    return lax.scan(step, start, times, reverse=True)[1]


def _shortest_cycle(times: Times, parts: Array) -> Int[Array, " batch"]:
    def halve(span: tuple[Array, Array]) -> tuple[Array, Array]:
        low, high = span
        middle = low + (high - low) // 2
        enough = _parts_needed(times, middle)[0] <= parts
        return jnp.where(enough, low, middle + 1), jnp.where(enough, middle, high)

    totals, longest = times.sum(0, dtype=jnp.int32), times.max((0, 1))
    low = jnp.maximum(longest, totals.max(0) // parts)
    high = jnp.minimum(totals.max(0), low * jnp.minimum(len(totals), parts) + longest)
    return lax.while_loop(lambda span: (span[0] < span[1]).any(), halve, (low, high))[1]


class _Cut(NamedTuple):
    load: Int[Array, "channels batch"]
    unopened: Int[Array, " batch"]
    work: Int[Array, " batch"]  # still to come
    first: Int[Array, " batch"]  # the row that opened this part


def cut_evenly(
    model: Model, order: Int[Array, "steps batch"], times: Times
) -> tuple[Bool[Array, "steps batch"], Times]:
    """Where each workstation opens, and its load so far.

    No part is empty. Without shop rules: if any cut of this order keeps to the cycle time, this one
    does; and where the cycle time is an objective, it is the shortest that the order allows.
    """
    shortest = not model.form.capped or any("cycle_time" in tier for tier in model.form.tiers)
    limit = _shortest_cycle(times, model.stations) if shortest else model.cycle
    rules = seams(model, order)
    real = (order != model.none) & ~rules.glued
    cuts_left = (
        lax.cumsum(real.astype(jnp.int32), reverse=True)
        if model.ruled
        else model.count - jnp.arange(len(times))
    )

    def step(
        cut: _Cut, row: tuple[Array, Array, Array, Array, Seams]
    ) -> tuple[_Cut, tuple[Array, Array]]:
        (load, unopened, work, first), (index, time, need, cuts, rule) = cut, row
        position, fair_share = model.stations - unopened, (work + load[0]) / (unopened + 1)
        wanted = (load[0] + time[0] / 2 > fair_share) & (need <= unopened)
        wanted = (wanted | (load + time > limit).any(0)) & (rule.latest > position)
        forced = (cuts <= unopened) | (rule.rival >= first) | (rule.earliest > position)
        opens = (index == 0) | ((unopened > 0) & ~rule.glued & (wanted | forced))
        load = jnp.where(opens, time, load + time)
        return _Cut(load, unopened - opens, work - time[0], jnp.where(opens, index, first)), (
            opens,
            load,
        )

    work = times[:, 0].sum(0, dtype=jnp.int32)
    start = _Cut(jnp.zeros_like(times[0]), 0 * work + model.stations, work, 0 * work)
    rows = (
        jnp.arange(len(times), dtype=jnp.int32),
        times,
        _parts_needed(times, limit),
        cuts_left,
        rules,
    )
    return lax.scan(step, start, rows)[1]
