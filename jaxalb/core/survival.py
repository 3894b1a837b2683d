"""Survivor selection, and the front that a general algorithm keeps on the device."""

from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.hashing import scramble
from jaxalb.core.problem import Score
from jaxalb.core.ranking import Ranking, best_row, rank
from jaxalb.core.tiers import Tiers

Rows = TypeVar("Rows")
_MANY = 2**16  # strings, from which it pays to rank no more than the best front


class Scored(NamedTuple):
    """Strings with their scores. An infinite violation marks a row that holds nothing yet."""

    strings: Int[Array, "strings size"]
    score: Score


def take(rows: Rows, index: Array | slice | int) -> Rows:
    """The same rows of every array in a pytree."""
    return jax.tree.map(lambda x: x[index], rows)


def join(first: Rows, second: Rows) -> Rows:
    """The rows of the first pytree, and then those of the second."""
    return jax.tree.map(lambda a, b: jnp.concatenate([a, b]), first, second)


def either(chosen: Bool[Array, " rows"], first: Rows, second: Rows) -> Rows:
    """The first pytree's rows where chosen, and else the second's."""
    return jax.tree.map(lambda a, b: jnp.where(chosen, a.T, b.T).T, first, second)


def unscored(strings: Int[Array, "strings size"], objectives: int) -> Scored:
    nothing = jnp.full((strings.shape[0], objectives), jnp.inf, jnp.float32)
    return Scored(strings, Score(nothing, nothing[:, 0]))


def copies(strings: Int[Array, "strings size"]) -> Bool[Array, " strings"]:
    """Whether an earlier row holds the same string."""
    count, size = strings.shape
    rows = jnp.arange(count, dtype=jnp.int32)
    entries = strings.astype(jnp.uint32) * jnp.uint32(size) + jnp.arange(size, dtype=jnp.uint32)
    digest, order = lax.sort([scramble(entries).sum(1, dtype=jnp.uint32), rows], num_keys=2)
    previous = jnp.where((digest == jnp.roll(digest, 1)) & (rows > 0), jnp.roll(order, 1), order)
    twin = jnp.zeros_like(rows).at[order].set(previous, unique_indices=True)
    # A million 32-bit digests collide now and then, so the strings have the last word.
    return (twin != rows) & (strings[twin] == strings).all(1)


def survivors(pool: Scored, tiers: Tiers, count: int) -> tuple[Scored, Ranking]:
    """The first `count` rows of a pool by `merit_order`, best first, and their ranking."""
    order, ranking = merit_order(pool, tiers)
    return take((pool, ranking), order[:count])


def merit_order(pool: Scored, tiers: Tiers) -> tuple[Int[Array, " strings"], Ranking]:
    """The rows of a pool, best first, by front and then crowding.

    A repeated score goes behind the distinct scores of its validity, and a copy of a string
    behind every other scored row. Ties go to the earlier row: put children first, and the
    population drifts across a plateau.
    """
    ranking = rank(pool.score, tiers)
    violation = pool.score.violation
    band = jnp.where(ranking.repeat & copies(pool.strings), 4, 2 * (violation > 0) + ranking.repeat)
    band = jnp.where(jnp.isinf(violation), 5, band).astype(jnp.int32)
    rows = jnp.arange(band.shape[0], dtype=jnp.int32)
    keys = [band * rows.shape[0] + ranking.rank, -ranking.crowding, rows]
    return lax.sort(keys, num_keys=3)[-1], ranking


def archived(archive: Scored, newcomers: Scored, tiers: Tiers) -> Scored:
    """The best front of both without repeats, thinned by crowding to the archive's size.

    Row 0 is the best by the objectives in order, and is never thinned away.
    """
    leader = take(newcomers, best_row(newcomers.score)[None])
    if archive.strings.shape[0] == 1:
        pool = join(archive, leader)
        return take(pool, best_row(pool.score)[None])
    pool = join(archive, newcomers)
    ranking = rank(pool.score, tiers, 1 if len(pool.strings) > _MANY else None)
    rows = jnp.arange(ranking.rank.shape[0], dtype=jnp.int32)
    kept = (ranking.rank == 0) & ~ranking.repeat
    band = jnp.where(rows == best_row(pool.score), 0, jnp.where(kept, 1, 2))
    chosen = lax.sort([band, -ranking.crowding, rows], num_keys=3)[-1][: archive.strings.shape[0]]
    (objectives, violation), kept = take((pool.score, kept), chosen)
    score = Score(
        jnp.where(kept[:, None], objectives, jnp.inf), jnp.where(kept, violation, jnp.inf)
    )
    return Scored(pool.strings[chosen], score)
