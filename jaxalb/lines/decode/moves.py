"""The tasks that a plan moves, once today's workstations are matched in order with the plan's."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.columns import total, with_own
from jaxalb.core.loops import scan
from jaxalb.lines.instance.arrays import Numbers, Plans
from jaxalb.lines.instance.instance import Instance


class Today(NamedTuple):
    """Each line, and each side of a two-sided one, is a track that is matched on its own."""

    position: Int[Numbers, " tasks"]  # 0 for a task that is new
    side: Int[Numbers, " tasks"]  # -1 where any will do
    track: Int[Numbers, " tasks"]
    mate: Int[Numbers, " tasks"]  # another task of its workstation, in a ring
    nothing: Int[Numbers, "tracks positions"]  # zeros, for the shape


def todays_arrays(instance: Instance, slots: int) -> Today:
    position, side, track = np.zeros((3, slots), np.int32)
    mate, last = np.arange(slots, dtype=np.int32), dict[tuple[int, int], int]()
    for task, place in enumerate(instance.places):
        if place:
            position[task] = place[0]
            side[task] = "LR".find(place[1]) if instance.kind.sided and place[1] else -1
            track[task] = side[task] % 3 if instance.kind.sided else instance.line_of[task]
            other = last.setdefault((place[0], track[task]), task)
            mate[task], mate[other] = mate[other], task
    positions = position.max()
    return Today(position, side, track, mate, np.zeros((track.max() + 1, positions + 1), np.int32))


def moved(today: Today, plans: Plans, most: int) -> Int[Array, " plans"]:
    """A longest common subsequence with weights, one anti-diagonal of its table at a time."""
    (tracks, rows), batch = today.nothing.shape, plans.position.shape[1]
    position, side, track = (x[:, None] for x in today[:3])
    may_stay = (position > 0) & ((side < 0) | (plans.worker == side))
    cell = ((position + plans.position) * rows + position) * tracks + track
    shared = jnp.zeros(((rows + most) * rows * tracks, batch), jnp.int32)
    shared = with_own(shared, may_stay, cell, add=True).reshape(-1, rows, tracks, batch)

    def step(last: tuple[Array, Array], shared: Array) -> tuple[tuple[Array, Array], None]:
        before, previous = last
        best = jnp.maximum(jnp.maximum(previous[1:], previous[:-1]), before[:-1] + shared[1:])
        return (previous, jnp.concatenate([previous[:1], best])), None

    (_, staying), _ = scan(step, (0 * shared[0],) * 2, shared)
    return (today.position > 0).sum() - total(staying[-1])
