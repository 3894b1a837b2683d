"""The tasks that a plan moves from today's workstations, and the people whom it reassigns."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.columns import at, total, with_own
from jaxalb.core.loops import scan
from jaxalb.lines.decode.features.workforce import Crews
from jaxalb.lines.instance.arrays import Numbers, Plans
from jaxalb.lines.instance.instance import Instance


class Today(NamedTuple):
    """Each line, and each side of a two-sided one, is a track that is matched on its own."""

    position: Int[Numbers, " tasks"]  # 0 for a task that is new
    side: Int[Numbers, " tasks"]  # -1 where any will do
    track: Int[Numbers, " tasks"]
    mate: Int[Numbers, " tasks"]  # another task of its workstation, in a ring
    nothing: Int[Numbers, "tracks positions"]  # zeros, for the shape
    posts: Int[Numbers, " people"] | None  # after a 0 for nobody; None if they are not known
    most: Int[Numbers, ""] | None  # changes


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
    nothing = np.zeros((track.max() + 1, position.max() + 1), np.int32)
    posts = (
        None if instance.todays_posts is None else np.array([0, *instance.todays_posts], np.int32)
    )
    most = None if instance.most_changes is None else np.int32(instance.most_changes)
    return Today(position, side, track, mate, nothing, posts, most)


class Changes(NamedTuple):
    moved: Int[Array, " plans"]
    reassigned: Int[Array, " plans"]

    @property
    def both(self) -> Int[Array, " plans"]:
        return self.moved + self.reassigned


def changes(today: Today, plans: Plans, crews: Crews | None, most: int, bolted: bool) -> Changes:
    """`crews` go by position from 0. Where `bolted`, no position of a plan may be empty."""
    position, side, track = (x[:, None] for x in today[:3])
    may_stay = (position > 0) & ((side < 0) | (plans.worker == side))
    placed, pairs = (today.position > 0).sum(), _Pairs(position, plans.position, track, may_stay)
    if today.posts is None or crews is None:
        moved = placed - _staying(today, [pairs], most, bolted)
        return Changes(moved, 0 * moved)
    seats = crews.reshape(-1, crews.shape[-1])
    post = at(today.posts, seats)
    new_post = jnp.tile(jnp.arange(crews.shape[1], dtype=jnp.int32), len(crews))[:, None]
    # A person weighs a little less than a task, which only decides between equal counts.
    unit = len(today.posts)
    people = _Pairs(post, new_post, 0 * post, (post > 0) * (unit - 1))
    weight = _staying(today, [pairs._replace(weight=may_stay * unit), people], most, bolted)
    staying = -(-weight // unit)
    staying_people, joining = staying * unit - weight, total((seats > 0) & (post == 0))
    reassigned = (today.posts > 0).sum() - staying_people + joining
    return Changes(placed - staying + staying_people, reassigned)


class _Pairs(NamedTuple):
    """Tasks or people, each with a position today and one in the plan."""

    before: Int[Array, "rows #plans"]
    after: Int[Array, "rows #plans"]
    track: Int[Array, "rows #plans"]
    weight: Int[Array, "rows plans"]


def _staying(today: Today, pairs: list[_Pairs], most: int, bolted: bool) -> Int[Array, " plans"]:
    """A longest common subsequence with weights, one anti-diagonal of its table at a time."""
    if bolted:
        return total(jnp.concatenate([x.weight * (x.before == x.after) for x in pairs]))
    (tracks, rows), batch = today.nothing.shape, pairs[0].weight.shape[1]
    shared = jnp.zeros(((rows + most) * rows * tracks, batch), jnp.int32)
    for before, after, track, weight in pairs:
        cell = ((before + after) * rows + before) * tracks + track
        shared = with_own(shared, weight, cell, add=True)
    shared = shared.reshape(-1, rows, tracks, batch)

    def step(last: tuple[Array, Array], shared: Array) -> tuple[tuple[Array, Array], None]:
        before, previous = last
        best = jnp.maximum(jnp.maximum(previous[1:], previous[:-1]), before[:-1] + shared[1:])
        return (previous, jnp.concatenate([previous[:1], best])), None

    (_, staying), _ = scan(step, (0 * shared[0],) * 2, shared)
    return total(staying[-1])
