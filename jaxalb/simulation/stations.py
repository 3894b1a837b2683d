"""The time that one station takes for one piece, given the piece's model and options.

With one operator it is a sum. With several it is the longest path through the station's tasks,
whose arcs are the operators' orders, precedence, and the order of tasks that hinder each other.
An operator's way back overlaps with the others' work, and may delay their part of the next piece.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int, UInt32

from jaxalb.core.columns import Numbers, least, total
from jaxalb.core.hashing import derive, uniform
from jaxalb.core.loops import scan

UNDECIDED = -1  # whether a piece has an option, where no sequence says so


class Arcs(NamedTuple):
    """Between the slots of a station. A spare arc or operator has a time of minus infinity."""

    follows: Int[Numbers, "*stations slots arcs"]
    lag: Float[Numbers, "*stations slots arcs"]  # the set-up in between
    hindered_by: Int[Numbers, "*stations slots hindrances"]  # its own slot, if spare
    first: Int[Numbers, "*stations operators"]
    last: Int[Numbers, "*stations operators"]
    way_back: Float[Numbers, "*stations operators"]


class Work(NamedTuple):
    """Each station's tasks in slots, in an order in which they can be done."""

    task: Int[Numbers, "*stations slots"]
    take_rate: Float[Numbers, "*stations slots"]  # 0 in a spare slot
    option: Int[Numbers, "*stations slots"]  # 0 for none
    setups: Float[Numbers, "*stations"]  # of a lone operator, all together
    arcs: Arcs | None  # None on a straight line


class Launches(NamedTuple):
    """A sequence of pieces, which is repeated."""

    model: Int[Numbers, " pieces"] | None  # None for the most level sequence of the mix
    has: Float[Numbers, "options pieces"]  # 1, 0 or UNDECIDED


def needed(
    work: Work, launches: Launches, seeds: UInt32[Array, " lanes"], number: Int[Array, " lanes"]
) -> Float[Array, "slots lanes"]:
    """1 where a piece needs a task. One draw serves all the tasks of an option, at any station."""
    has = launches.has[work.option[:, None], number % launches.has.shape[1]]
    chance = jnp.where(has == UNDECIDED, work.take_rate[:, None], has)
    # The salts from 0 up are those of the tasks' times.
    drawn = uniform(derive(derive(seeds, number), -2 - work.option[:, None]))
    return (drawn < chance).astype(jnp.float32)


def duration(
    work: Work, times: Float[Array, "slots lanes"], back_at: Float[Array, "operators lanes"] | None
) -> tuple[Float[Array, " lanes"], Float[Array, "operators lanes"] | None]:
    """When the last task ends, and when each operator is back. Times count from the arrival."""
    if (arcs := work.arcs) is None:
        return total(times) + work.setups, None
    released = jnp.zeros_like(times).at[arcs.first].max(back_at)

    def do(ends: Array, slot: Array) -> tuple[Array, None]:
        others = arcs.hindered_by[slot]
        hindered = ends[others] * (times[others] > 0) * (times[slot] > 0)
        awaited = ends[arcs.follows[slot]] + arcs.lag[slot][:, None]
        start = _latest(jnp.concatenate([released[slot][None], awaited, hindered]))
        return ends.at[slot].set(start + times[slot]), None

    ends, _ = scan(do, jnp.zeros_like(times), jnp.arange(len(times), dtype=jnp.int32))
    return _latest(ends), ends[arcs.last] + arcs.way_back[:, None]


def _latest(rows: Float[Array, "rows lanes"]) -> Float[Array, " lanes"]:
    return -least(-rows)
