"""Non-dominated sorting under tiers, and crowding, with no array of population by population.

One lexicographic sort puts every score behind all that dominate it. Scores that agree on
violation and on the earlier tiers form a group, and only the last tier is left to compare.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.fronts import depths
from jaxalb.core.problem import Score
from jaxalb.core.tiers import Tiers


class Ranking(NamedTuple):
    """Each string's front and crowding distance."""

    rank: Int[Array, " strings"]  # 0 is the best front
    crowding: Float[Array, " strings"]  # 0 for a repeat
    repeat: Bool[Array, " strings"]  # an earlier row has the same score


def rank(score: Score, tiers: Tiers, fronts: int | None = None) -> Ranking:
    """Non-dominated sorting, and crowding distances of scores without NaN, as `evaluate` gives.

    With `fronts`, only the first so many are told apart.
    """
    count = score.violation.shape[0]
    width = len(tiers[-1])
    rows = jnp.arange(count, dtype=jnp.int32)
    columns = [score.violation, *score.objectives.T]
    *columns, order = lax.sort([*columns, rows], num_keys=len(columns) + 1)
    table = jnp.stack(columns)
    differs = jnp.pad(table[:, 1:] != table[:, :-1], ((0, 0), (1, 0)), constant_values=True)
    distinct = differs.any(0)
    slot = jnp.cumsum(distinct, dtype=jnp.int32) - 1
    if width == 1:
        front, crowding = slot, jnp.full(count, jnp.inf, jnp.float32)
    else:
        # Work on the distinct scores alone, moved to the start.
        source = jnp.zeros_like(rows).at[slot].set(rows - _run_offset(distinct))
        group = jnp.cumsum(differs[:-width].any(0), dtype=jnp.int32)[source] - 1
        points, live = table[-width:, source], slot[-1] + 1
        front = _fronts(points, group, live, fronts or count)
        crowding = _crowding(points, jnp.where(rows < live, front, count))
        front, crowding = front[slot], crowding[slot]
    place = jnp.zeros_like(rows).at[order].set(rows, unique_indices=True)
    return Ranking(front[place], jnp.where(distinct, crowding, 0)[place], ~distinct[place])


def _run_offset(starts: Bool[Array, " rows"]) -> Int[Array, " rows"]:
    rows = jnp.arange(starts.shape[0], dtype=jnp.int32)
    return rows - lax.cummax(jnp.where(starts, rows, 0))


def _fronts(
    points: Float[Array, "width rows"],
    group: Int[Array, " rows"],
    live: Int[Array, ""],
    fronts: int,
) -> Int[Array, " rows"]:
    depth = jnp.where(jnp.arange(len(group)) < live, depths(points, group, live, fronts), 0)
    fronts_in_group = jnp.zeros_like(group).at[group].max(depth + 1)
    return (jnp.cumsum(fronts_in_group, dtype=jnp.int32) - fronts_in_group)[group] + depth


def _crowding(
    points: Float[Array, "width rows"], front: Int[Array, " rows"]
) -> Float[Array, " rows"]:
    rows = jnp.arange(front.shape[0], dtype=jnp.int32)

    def along(values: Float[Array, " rows"]) -> Float[Array, " rows"]:
        fronts, values, order = lax.sort([front, values, rows], num_keys=3)
        first = (rows == 0) | (fronts != jnp.roll(fronts, 1))
        last = jnp.roll(first, -1)
        span = values[rows + _run_offset(last[::-1])[::-1]] - values[rows - _run_offset(first)]
        gap = (jnp.roll(values, -1) - jnp.roll(values, 1)) / span
        # A flat objective adds nothing; the NaN span of an unscored front fails the test too.
        distance = jnp.where(span > 0, jnp.where(first | last, jnp.inf, gap), 0)
        alone = jnp.where(first & last, jnp.inf, distance)
        return jnp.zeros_like(values).at[order].set(alone, unique_indices=True)

    return lax.map(along, points).sum(0)


def best_row(score: Score) -> Int[Array, ""]:
    """The first row that is least by violation, then by each objective in turn."""
    tied = jnp.ones(score.violation.shape, bool)
    for column in (score.violation, *score.objectives.T):
        tied &= column == jnp.where(tied, column, jnp.inf).min()
    return jnp.argmax(tied).astype(jnp.int32)


def beats(first: Score, second: Score, tiers: Tiers) -> Bool[Array, " *strings"]:
    """Row by row, whether the first score dominates the second under the tiers."""
    lead = len(tiers) - 1
    mine, theirs = first.objectives[..., lead:], second.objectives[..., lead:]
    better = (mine <= theirs).all(-1) & (mine < theirs).any(-1)
    earlier = [(first.objectives[..., i], second.objectives[..., i]) for i in range(lead)]
    for mine, theirs in reversed([(first.violation, second.violation), *earlier]):
        better = (mine < theirs) | ((mine == theirs) & better)
    return better
