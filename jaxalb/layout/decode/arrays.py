"""The few operations that let one model run in JAX for the search and in NumPy for reports."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import Numbers
from jaxalb.core.jax_releases import IN_RANGE
from jaxalb.core.loops import scan, varying


def library(array: Numbers) -> Any:
    return np if isinstance(array, np.ndarray) else jnp


def contract(subscripts: str, first: Numbers, second: Numbers) -> Numbers:
    if library(first) is np and library(second) is np:
        return np.einsum(subscripts, first, second)
    # A GPU would otherwise round the factors to the 10 bits of TF32.
    return jnp.einsum(subscripts, first, second, precision=jax.lax.Precision.HIGHEST)


def pick(table: Numbers, rows: Numbers) -> Numbers:
    """`table[rows]`, for rows that are known to exist."""
    if library(rows) is np:
        return table[rows]
    numbers = jax.lax.GatherDimensionNumbers(
        tuple(range(rows.ndim, rows.ndim + table.ndim - 1)), (0,), (0,)
    )
    sizes = (1, *table.shape[1:])
    return jax.lax.gather(table, rows[..., None], numbers, sizes, mode="promise_in_bounds")


def pick_in_columns(table: Numbers, rows: Numbers) -> Numbers:
    """`table[rows[..., c], c]` for every column c, where the columns may span several axes."""
    return pick(*_flattened(table, rows))


def gathered(table: Numbers, rows: Numbers) -> Numbers:
    """`pick_in_columns` as a stage of its own, for large results."""
    return staged(pick, *_flattened(table, rows))


def _flattened(table: Numbers, rows: Numbers) -> tuple[Numbers, Numbers]:
    columns = table.size // len(table)
    column = library(rows).arange(columns, dtype=rows.dtype).reshape(table.shape[1:])
    return table.reshape(-1), rows * columns + column


def staged(function: Callable[..., Any], *arrays: Any) -> Any:
    """`function(*arrays)`, compiled apart from what comes before and after.

    On a CPU, XLA fuses whatever feeds a gather into it, repeats that work for every element and
    vectorises none of it. It drops plain barriers before it fuses, but never looks past a branch.
    """
    if not on_cpu() or all(library(x) is np for x in jax.tree.leaves(arrays)):
        return function(*arrays)

    def never(*arrays: Any) -> Any:
        shapes = jax.eval_shape(function, *arrays)
        return varying(jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), shapes))

    always = jax.lax.optimization_barrier(True)
    return jax.lax.cond(always, lambda *x: varying(function(*x)), never, *arrays)


def running(
    step: Callable[[Any, Any], Any], first: Any, rows: tuple[Numbers, ...], reverse: bool = False
) -> Any:
    """The value of `step(value, row)` after each row, stacked."""
    if library(rows[0]) is not np:
        return scan(lambda *both: (step(*both),) * 2, first, rows, reverse=reverse)[1]
    way = -1 if reverse else 1
    values = [first]
    for row in list(zip(*rows, strict=True))[::way]:
        values.append(step(values[-1], row))
    return np.stack(values[1:][::way])


def running_sum(rows: Numbers) -> Numbers:
    if library(rows) is np or not on_cpu():
        return rows.cumsum(0, dtype=rows.dtype)
    return running(lambda total, row: total + row[0], jnp.zeros_like(rows[0]), (rows,))


def binned(count: int, bins: Numbers, values: Numbers) -> Numbers:
    """For each column, the sums of its values [rows, columns] in so many bins."""
    cells = bins, np.arange(bins.shape[-1], dtype=np.int32)
    if library(bins) is np:
        np.add.at(table := np.zeros((count, bins.shape[-1])), cells, values)
        return table
    if not on_cpu():  # a GPU would add what it scatters in any order
        return jnp.where(bins == jnp.arange(count)[:, None, None], values, 0).sum(1)
    zeros = jnp.zeros((count, bins.shape[-1]), jnp.float32)
    return zeros.at[cells].add(values, **IN_RANGE)
