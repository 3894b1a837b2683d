"""Cutting an order of tasks into exactly m workstations."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.lines.model import Model

Times = Int[Array, "steps channels batch"]
_Three = tuple[Array, Array, Array]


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


def cut_evenly(model: Model, times: Times) -> tuple[Bool[Array, "steps batch"], Times]:
    """Where each workstation opens, and its load so far.

    No part is empty. If any cut of this order keeps to the cycle time, this one does; where the
    cycle time is an objective, it is the shortest that the order allows.
    """
    shortest = not model.form.capped or any("cycle_time" in tier for tier in model.form.tiers)
    limit = _shortest_cycle(times, model.stations) if shortest else model.cycle
    needed = _parts_needed(times, limit)

    def step(carry: _Three, row: _Three) -> tuple[_Three, tuple[Array, Array]]:
        (load, unopened, work), (index, time, need) = carry, row
        fair_share = (work + load[0]) / (unopened + 1)
        wanted = (load[0] + time[0] / 2 > fair_share) & (need <= unopened)
        forced = (index == 0) | (load + time > limit).any(0) | (model.count - index <= unopened)
        opens = (unopened > 0) & (wanted | forced)
        load = jnp.where(opens, time, load + time)
        return (load, unopened - opens, work - time[0]), (opens, load)

    work = times[:, 0].sum(0, dtype=jnp.int32)
    start = jnp.zeros_like(times[0]), jnp.zeros_like(work) + model.stations, work
    return lax.scan(step, start, (jnp.arange(len(times)), times, needed))[1]
