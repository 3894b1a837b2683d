"""Non-dominated sorting under tiers, and crowding, with no array of population by population.

One lexicographic sort puts every score behind all that dominate it. Scores that agree on
violation and on the earlier tiers form a group, and only the last tier is left to compare.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.problem import Score
from jaxalb.core.tiers import Tiers

_BLOCK = 256


class Ranking(NamedTuple):
    rank: Int[Array, " strings"]  # 0 is the best front
    crowding: Float[Array, " strings"]  # 0 for a repeat
    repeat: Bool[Array, " strings"]  # an earlier row has the same score


def rank(score: Score, tiers: Tiers) -> Ranking:
    """Fronts and crowding distances of sanitized scores."""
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
        front = _fronts(points, group, live)
        crowding = _crowding(points, jnp.where(rows < live, front, count))
        front, crowding = front[slot], crowding[slot]
    place = jnp.zeros_like(rows).at[order].set(rows, unique_indices=True)
    return Ranking(front[place], jnp.where(distinct, crowding, 0)[place], ~distinct[place])


def _run_offset(starts: Bool[Array, " rows"]) -> Int[Array, " rows"]:
    rows = jnp.arange(starts.shape[0], dtype=jnp.int32)
    return rows - lax.cummax(jnp.where(starts, rows, 0))


def _fronts(
    points: Float[Array, "width rows"], group: Int[Array, " rows"], live: Int[Array, ""]
) -> Int[Array, " rows"]:
    width, count = points.shape
    depths = _depths_by_sweep if width == 2 and count > 4 * _BLOCK else _depths_by_blocks
    depth = jnp.where(jnp.arange(count) < live, depths(points, group, live), 0)
    fronts_in_group = jnp.zeros_like(group).at[group].max(depth + 1)
    return (jnp.cumsum(fronts_in_group, dtype=jnp.int32) - fronts_in_group)[group] + depth


def _depths_by_sweep(
    points: Float[Array, "2 rows"], group: Int[Array, " rows"], live: Int[Array, ""]
) -> Int[Array, " rows"]:
    """Each row's front within its group, for two objectives, by a sweep with bisection."""
    count = group.shape[0]

    def place(row: Array, carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        lowest, fronts, depth = carry
        fronts = jnp.where(group[row] == group[jnp.maximum(row - 1, 0)], fronts, 0)

        def halve(span: tuple[Array, Array]) -> tuple[Array, Array]:
            middle = (span[0] + span[1]) // 2
            dominated = lowest[middle] <= points[1, row]
            return jnp.where(dominated, middle + 1, span[0]), jnp.where(dominated, span[1], middle)

        front, _ = lax.while_loop(lambda span: span[0] < span[1], halve, (0 * fronts, fronts))
        lowest = lowest.at[front].set(points[1, row])
        return lowest, jnp.maximum(fronts, front + 1), depth.at[row].set(front)

    start = (jnp.zeros(count, points.dtype), jnp.int32(0), jnp.zeros_like(group))
    return lax.fori_loop(0, live, place, start)[2]


def _depths_by_blocks(
    points: Float[Array, "width rows"], group: Int[Array, " rows"], live: Int[Array, ""]
) -> Int[Array, " rows"]:
    """Each row's front within its group, by comparing each block with the earlier ones."""
    count = group.shape[0]
    size = min(_BLOCK, count)
    spare = -count % size
    # The first objective needs no test: the rows are sorted by it.
    blocks = jnp.pad(points[1:], ((0, 0), (0, spare))).reshape(len(points) - 1, -1, size)
    groups = jnp.where(jnp.arange(count) < live, group, count)
    groups = jnp.pad(groups, (0, spare), constant_values=count).reshape(-1, size)
    earlier_row = jnp.triu(jnp.ones((size, size), bool), 1)

    def dominates(first: Array, second: Array) -> Bool[Array, "size size"]:
        result = (groups[first][:, None] == groups[second]) & (groups[second] < count)
        for column in blocks:
            result &= column[first][:, None] <= column[second]
        return result

    def settle(block: Array, depth: Array) -> Array:
        def behind(other: Array, floor: Array) -> Array:
            deeper = jnp.where(dominates(other, block), depth[other][:, None] + 1, 0)
            return jnp.maximum(floor, deeper.max(0))

        first = jnp.argmax(groups[:, -1] >= groups[block, 0]).astype(block.dtype)
        floor = lax.fori_loop(first, block, behind, jnp.zeros(size, jnp.int32))
        inside = dominates(block, block) & earlier_row

        def relax(pair: tuple[Array, Array]) -> tuple[Array, Array]:
            return jnp.maximum(pair[0], jnp.where(inside, pair[0][:, None] + 1, 0).max(0)), pair[0]

        settled, _ = lax.while_loop(lambda p: (p[0] != p[1]).any(), relax, (floor, floor - 1))
        return depth.at[block].set(settled)

    used = (live + size - 1) // size
    return lax.fori_loop(0 * used, used, settle, jnp.zeros_like(groups)).reshape(-1)[:count]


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
