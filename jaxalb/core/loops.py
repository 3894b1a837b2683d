"""Loops in the form that suits the backend.

A CPU gains by stopping early. On a GPU the host would wait for the device on every turn of such a
loop, so there it takes a known number of turns, and the spare ones must change nothing.

Inside a caller's `shard_map`, a loop's state must vary over the same axes of the mesh before and
after a turn. So the first state of any loop, here or elsewhere, goes through `varying`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array

from jaxalb.core.backend import on_cpu
from jaxalb.core.jax_releases import as_varying, varying_axes

_FEW_ROWS = 64
State = TypeVar("State")
_varying: ContextVar[frozenset[Any]] = ContextVar("varying", default=frozenset())


@contextmanager
def varying_like(arguments: Any) -> Iterator[None]:
    """Loops in this context may read these arguments, and so vary as they do."""
    token = _varying.set(_axes_of(arguments))
    try:
        yield
    finally:
        _varying.reset(token)


def varying(state: State) -> State:
    """The same values, typed as differing between devices wherever the arguments do."""
    if not (axes := _varying.get() | _axes_of(state)):
        return state
    return jax.tree.map(lambda x: as_varying(x, axes - varying_axes(x)), state)


def _axes_of(tree: Any) -> frozenset[Any]:
    return frozenset().union(*map(varying_axes, jax.tree.leaves(tree)))


def while_loop(busy: Callable[[State], Any], turn: Callable[[State], State], state: State) -> State:
    """`lax.while_loop`, on any backend."""
    return lax.while_loop(busy, lambda x: varying(turn(x)), varying(state))


def fori_loop(first: Any, end: Any, turn: Callable[[Array, State], State], state: State) -> State:
    """`lax.fori_loop`, on any backend."""
    if varying_axes(end):  # then the counter must vary too
        first = varying(first)
    return lax.fori_loop(first, end, lambda index, x: varying(turn(index, x)), varying(state))


def while_busy(
    busy: Callable[[State], Array], turn: Callable[[State], State], state: State, most: int
) -> State:
    if on_cpu():
        return while_loop(busy, turn, state)
    pack, unpack = _packing(state)
    return unpack(fori_loop(0, most, lambda _, x: pack(turn(unpack(x))), pack(state)))


def _packing(state: Any) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    """To and from a state whose small arrays are one, so that one kernel writes them all."""
    leaves, structure = jax.tree.flatten(state)
    lanes = leaves[0].shape[-1]
    small = [
        i
        for i, x in enumerate(leaves)
        if x.shape[-1:] == (lanes,) and x.size <= _FEW_ROWS * lanes and x.dtype in (jnp.int32, bool)
    ]
    if len(small) < 2:
        return (lambda x: x), (lambda x: x)
    ends = np.cumsum([leaves[i].size // lanes for i in small])

    def pack(state: Any) -> Any:
        new = jax.tree.leaves(state)
        table = jnp.concatenate([new[i].reshape(-1, lanes).astype(jnp.int32) for i in small])
        return table, [None if i in small else x for i, x in enumerate(new)]

    def unpack(packed: Any) -> Any:
        new = list(packed[1])
        for i, rows in zip(small, jnp.split(packed[0], ends[:-1]), strict=True):
            new[i] = rows.reshape(leaves[i].shape).astype(leaves[i].dtype)
        return jax.tree.unflatten(structure, new)

    return pack, unpack


def repeat(
    count: Array | int, most: int, turn: Callable[[Array, State], State], state: State
) -> State:
    """`fori_loop` up to a count that may be traced."""
    if on_cpu():
        return fori_loop(0 * count, count, turn, state)

    # A slice at the loop's own counter becomes a copy that no CUDA graph takes.
    def counted(_: Array, carry: tuple[Array, State]) -> tuple[Array, State]:
        return carry[0] + 1, turn(carry[0][0], carry[1])

    return fori_loop(0, most, counted, (jnp.zeros(1, jnp.int32), state))[1]


def scan(
    turn: Callable[[State, Any], tuple[State, Any]],
    state: State,
    rows: Any = None,
    length: int | None = None,
    reverse: bool = False,
) -> tuple[State, Any]:
    """`lax.scan`, in a form that a CUDA graph takes."""
    state = varying(state)
    if on_cpu():
        return lax.scan(turn, state, rows, length, reverse)
    count = len(jax.tree.leaves(rows)[0]) if length is None else length

    def with_rows(index: Array, carry: tuple[State, Any]) -> tuple[State, Any]:
        index = count - 1 - index if reverse else index
        state, found = turn(carry[0], jax.tree.map(lambda x: jnp.asarray(x)[index], rows))
        return state, jax.tree.map(
            lambda old, new: lax.dynamic_update_index_in_dim(old, new, index, 0), carry[1], found
        )

    shapes = jax.eval_shape(lambda: lax.scan(turn, state, rows, length)[1])
    blank = jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), shapes)
    return repeat(count, count, with_rows, (state, blank)) if count else (state, blank)
