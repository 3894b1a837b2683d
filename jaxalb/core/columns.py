"""Array steps for a batch on the last axis, in the forms that XLA turns into vector code.

On the CPU, XLA reduces a leading axis one column at a time, and makes an in-place `where` a masked
store. Folding by halves and blending bits are several times faster, and give the same answers.
A GPU gets the forms that take it fewest kernels.
"""

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, ArrayLike

from jaxalb.core.backend import on_cpu
from jaxalb.core.jax_releases import IN_RANGE

Numbers = Any  # an array of a record that NumPy fills on the host and JAX reads on the device
# Older releases drop a barrier before they fuse. Newer ones make no vector code of a reduction.
_BARRIERS_HOLD = jax.__version_info__ >= (0, 12)
_MOST_REWRITTEN = 512  # rows


def _fold(combine: Callable[[Array, Array], Array], rows: Array) -> Array:
    """Reduce the rows to two by halves. `combine` may meet a row twice."""
    while len(rows) > 2:
        half = (len(rows) + 1) // 2
        rows = combine(rows[:half], rows[-half:])
    return rows


def _stored(
    combine: Callable[[Array, Array], Array], reduce: Callable[..., Array], rows: Array
) -> Array:
    """A fold that XLA stores, where it would otherwise redo it for every reader."""
    if not on_cpu():
        return functools.reduce(combine, list(rows)) if len(rows) <= 4 else reduce(rows, 0)
    pair = _fold(combine, rows)
    if _BARRIERS_HOLD:
        return lax.optimization_barrier(combine(pair[0], pair[-1]))
    return reduce(pair, 0)


def largest(rows: Array) -> Array:
    return _stored(jnp.maximum, jnp.max, rows)


def least(rows: Array) -> Array:
    return _stored(jnp.minimum, jnp.min, rows)


def largest_of_all(layers: Array) -> Array:
    """The maximum over the first two axes."""
    if not on_cpu():
        return layers.max((0, 1))
    pair = _fold(jnp.maximum, layers)
    return largest(jnp.maximum(pair[0], pair[-1]))


def total(rows: Array) -> Array:
    """The sum over the first axis, in one fixed order; booleans are counted."""
    rows = rows.astype(jnp.int32) if rows.dtype == bool else rows
    odd = []
    while len(rows) > 1:
        half = len(rows) // 2
        odd += [rows[-1]] if len(rows) % 2 else []
        rows = rows[:half] + rows[half : 2 * half]
    return sum(odd, rows[0])


def kept(mask: Array) -> Array:
    """A mask as 0 or -1, worked out once and not again for each row that reads it."""
    return least(mask * jnp.arange(0, -2, -1, dtype=jnp.int32)[:, None])


def blend(chosen: Array, new: ArrayLike, old: Array) -> Array:
    """`where` for whole numbers."""
    return old ^ ((old ^ jnp.asarray(new).astype(old.dtype)) & -chosen.astype(old.dtype))


def at(table: Array, index: Array) -> Array:
    """Rows of a table, for indices that are known to be in range."""
    return jnp.asarray(table).at[index].get(**IN_RANGE)


def columns_at(table: Array, index: Array) -> Array:
    """Rows [batch] of a table [rows, width] as columns [width, batch], with no transposing."""
    width = table.shape[1]
    return at(table.reshape(-1), index * width + jnp.arange(width, dtype=jnp.int32)[:, None])


def own(table: Array, row: Array) -> Array:
    """Each column's entry in its own row, from a table [..., rows, batch]."""
    if table.ndim > 2:
        return jnp.stack([own(layer, row) for layer in table])
    batch = table.shape[1]
    return at(table.reshape(-1), row * batch + jnp.arange(batch, dtype=jnp.int32))


def with_own(table: Array, value: ArrayLike, *rows: Array, add: bool = False) -> Array:
    """A table [..., rows, batch] with each column's own rows set to a value, or added to."""
    few = table.size <= _MOST_REWRITTEN * table.shape[-1] and len(rows) == rows[0].ndim == 1
    if few and not add and not on_cpu():  # one kernel rewrites several tables, but scatters in one
        new = jnp.broadcast_to(value, (*table.shape[:-2], table.shape[-1])).astype(table.dtype)
        chosen = jnp.arange(table.shape[-2], dtype=jnp.int32)[:, None] == rows[0]
        return jnp.where(chosen, new[..., None, :], table)
    if table.ndim > len(rows) + 1 and not on_cpu():  # a window would need its values transposed
        layers = jnp.indices(table.shape[: -len(rows) - 1], jnp.int32)
        rows = (*(x.reshape(*x.shape, *(1,) * rows[0].ndim) for x in layers), *rows)
    cells = table.at[..., *rows, jnp.arange(table.shape[-1], dtype=jnp.int32)]
    return (cells.add if add else cells.set)(jnp.asarray(value).astype(table.dtype), **IN_RANGE)
