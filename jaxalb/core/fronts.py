"""Each point's front, among distinct points that are sorted so that none dominates an earlier one.

Points compete within their group only. Those from row `live` on are padding.
"""

import math

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.backend import on_cpu, ranking_sizes
from jaxalb.core.loops import fori_loop, while_loop

Points = Float[Array, "width rows"]
Rows = Int[Array, " rows"]
_SWEPT = 1024  # rows, from which a sweep beats blocks
_STRIPS = 4


def depths(points: Points, group: Rows, live: Int[Array, ""], fronts: int) -> Rows:
    """What lies behind so many `fronts` may count as one front more."""
    sweeps = len(points) == 2 and len(group) > _SWEPT and on_cpu()
    return _by_sweep(points, group, live) if sweeps else _by_blocks(points, group, live, fronts)


def _by_sweep(points: Points, group: Rows, live: Int[Array, ""]) -> Rows:
    """For two objectives: each point finds its front by bisection."""

    def place(row: Array, carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        lowest, fronts, depth = carry
        fronts = jnp.where(group[row] == group[jnp.maximum(row - 1, 0)], fronts, 0)

        def halve(span: tuple[Array, Array]) -> tuple[Array, Array]:
            middle = (span[0] + span[1]) // 2
            dominated = lowest[middle] <= points[1, row]
            return jnp.where(dominated, middle + 1, span[0]), jnp.where(dominated, span[1], middle)

        front, _ = while_loop(lambda span: span[0] < span[1], halve, (0 * fronts, fronts))
        lowest = lowest.at[front].set(points[1, row])
        return lowest, jnp.maximum(fronts, front + 1), depth.at[row].set(front)

    start = (jnp.zeros(len(group), points.dtype), jnp.int32(0), jnp.zeros_like(group))
    return fori_loop(0, live, place, start)[2]


def _tiled(points: Points, group: Rows, size: int) -> tuple[Points, Rows, Rows]:
    """The rows, padded and in an order whose blocks are small boxes; and that order.

    Slabs are cut by each objective in turn. A point still comes after all that dominate it.
    """
    blocks, width = -(-len(group) // size), len(points)
    cuts = round(blocks ** (1 / width))
    count = size * cuts ** (width - 1) * math.ceil(blocks / cuts ** (width - 1))
    spare = count - len(group)
    points = jnp.pad(points, ((0, 0), (0, spare)))
    group = jnp.pad(group, (0, spare), constant_values=len(group))
    order = jnp.arange(count, dtype=jnp.int32)
    for axis in range(1, width if cuts > 1 else 1):
        keys = [x.reshape(cuts**axis, -1) for x in (group[order], points[axis, order], order)]
        order = lax.sort(keys, num_keys=3)[-1].reshape(-1)
    return points[:, order], group[order], order


def _dominates(first: Array, second: Array) -> Bool[Array, "firsts seconds"]:
    """Of rows of groups and objectives, [1 + width, points]."""
    result = first[0][:, None] == second[0]
    for mine, theirs in zip(first[1:], second[1:], strict=True):
        result &= mine[:, None] <= theirs
    return result


def _ordered_bits(points: Points) -> Int[Array, "width rows"]:
    if points.dtype != jnp.float32:  # too many bits, so each value's rank stands for it
        ranks = [jnp.searchsorted(jnp.sort(row), row, method="sort") for row in points]
        return jnp.stack(ranks).astype(jnp.int32)
    bits = lax.bitcast_convert_type(jnp.where(points == 0, 0, points), jnp.int32)
    return jnp.where(bits < 0, bits ^ 0x7FFFFFFF, bits)


def _by_blocks(points: Points, group: Rows, live: Int[Array, ""], fronts: int) -> Rows:
    """A block meets only those points of earlier blocks that are deep enough to push it back.

    A settled block is kept deepest first, and is met a strip at a time.
    """
    count, (size, at_once) = len(group), ranking_sizes()
    size = min(size, -(-count // _STRIPS) * _STRIPS)
    group = jnp.where(jnp.arange(count) < live, group, count)
    points, group, order = _tiled(points, group, size)
    table = jnp.concatenate([group[None], _ordered_bits(points)]).reshape(len(points) + 1, -1, size)
    real = table[0] < count
    low, high = jnp.where(real, table, 2**31 - 1).min(2), jnp.where(real, table, -(2**31)).max(2)
    blocks, strip = len(real), size // _STRIPS
    used = jnp.flatnonzero(real.any(1), size=blocks).astype(jnp.int32)
    earlier_row = jnp.triu(jnp.ones((size, size), bool), 1)

    def settle(turn: Array, carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        depth, strips, tops = carry  # strips: [blocks, strips, columns and depth + 1, points]
        block = used[turn]
        own, there = table[:, block], real[block]
        near = high[0] >= low[0, block]
        for lows, highs in zip(low, high, strict=True):
            near &= lows <= highs[block]

        def least(floor: Array) -> Array:
            return jnp.where(there, floor, count).min()

        def meet(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
            floor, offers, taken = state
            _, chosen = lax.top_k(offers, min(at_once, blocks))
            level = taken[chosen]
            met = (
                strips[chosen, level.clip(max=_STRIPS - 1)].swapaxes(0, 1).reshape(len(own) + 1, -1)
            )
            pushed = jnp.where(_dominates(met[:-1], own), met[-1][:, None], 0).max(0)
            next_top = strips[chosen, (level + 1).clip(max=_STRIPS - 1), -1, 0]
            offer = jnp.where((level + 1 < _STRIPS) & (offers[chosen] > 0), next_top, 0)
            offers = offers.at[chosen].set(offer.astype(jnp.float32), unique_indices=True)
            return jnp.maximum(floor, pushed), offers, taken.at[chosen].add(1, unique_indices=True)

        floor = jnp.zeros(size, jnp.int32)
        if blocks > 1:
            start = floor, jnp.where(near, tops, 0), jnp.zeros(blocks, jnp.int32)
            floor = while_loop(lambda x: x[1].max() > least(x[0]), meet, start)[0]
        inside = _dominates(own, own) & earlier_row & there

        def relax(pair: tuple[Array, Array]) -> tuple[Array, Array]:
            return jnp.maximum(pair[0], jnp.where(inside, pair[0][:, None] + 1, 0).max(0)), pair[0]

        settled, _ = while_loop(lambda p: (p[0] != p[1]).any(), relax, (floor, floor - 1))
        settled = settled.clip(max=fronts)
        if blocks > 1:
            pushes = jnp.where(there & (settled < fronts), settled + 1, 0)
            top, deepest = lax.top_k(pushes.astype(jnp.float32), size)
            kept = jnp.concatenate([own, pushes[None]])[:, deepest].reshape(-1, _STRIPS, strip)
            strips, tops = strips.at[block].set(kept.swapaxes(0, 1)), tops.at[block].set(top[0])
        return depth.at[block].set(settled), strips, tops

    strips = jnp.zeros((blocks, _STRIPS, len(table) + 1, strip), jnp.int32)
    start = jnp.zeros(real.shape, jnp.int32), strips, jnp.zeros(blocks, jnp.float32)
    depth = fori_loop(jnp.int32(0), real.any(1).sum(dtype=jnp.int32), settle, start)[0]
    return jnp.zeros_like(order).at[order].set(depth.reshape(-1), unique_indices=True)[:count]
