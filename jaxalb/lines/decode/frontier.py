"""The tasks that may go next, for a batch of partly built lines: the head of each chain.

A head's key holds its priority above its node, and flags go above both, so that one plain
maximum picks a task.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import at, columns_at, largest_of_all, own, with_own
from jaxalb.lines.decode.model import Model

NODE_BITS = 15
NODE = (1 << NODE_BITS) - 1
PRIORITIES = 1 << 14
URGENT = 1 << 29
FITS = 1 << 30

Heads = Int[Array, "chains words batch"]
Priority = Callable[[Array], Array]  # from nodes [..., batch] to numbers below PRIORITIES


class Frontier(NamedTuple):
    waits: Int[Array, "words batch"]
    key: Heads  # -1 where a chain has ended
    field: Heads
    time: Heads


def _head(model: Model, node: Array, priority: Priority) -> tuple[Array, Array, Array]:
    key = jnp.where(node == model.none, -1, priority(node) << NODE_BITS | node)
    return key, at(model.chains.field, node), model.time_of(model.task_of(node))


def first_frontier(model: Model, batch: int, priority: Priority) -> Frontier:
    chains = model.chains
    key, field, time = _head(model, chains.heads[..., None], priority)
    arrays = (chains.waits[:, None], key, field, time)
    return Frontier(*(jnp.broadcast_to(x, (*x.shape[:-1], batch)) for x in arrays))


def heads(model: Model, frontier: Frontier) -> Heads:
    return jnp.where(frontier.key < 0, model.none, frontier.key & NODE)


def ready(frontier: Frontier) -> Bool[Array, "chains words batch"]:
    return frontier.waits & frontier.field == 0


def ready_times(frontier: Frontier) -> Heads:
    return frontier.time * ready(frontier)


def highest(model: Model, frontier: Frontier, flags: Array) -> tuple[Array, Bool[Array, " batch"]]:
    """The ready node with the highest flags and priority, or "none", and whether it FITS."""
    keys = jnp.where(ready(frontier), frontier.key | flags, -1)
    best = largest_of_all(keys)
    return jnp.where(best < 0, model.none, best & NODE), best >= FITS


def with_priorities(model: Model, frontier: Frontier, priority: Priority) -> Frontier:
    return frontier._replace(key=_head(model, heads(model, frontier), priority)[0])


def with_head(model: Model, values: Heads, node: Array, value: Array) -> Heads:
    """Values by chain, with each column's chain of `node` set."""
    if on_cpu():
        return with_own(values, value, *at(model.chains.chain, node).T)
    chains = jnp.arange(values.size // len(node), dtype=jnp.int32).reshape(*values.shape[:2], 1)
    return jnp.where(chains == _flat_chain(model, node), value, values).astype(values.dtype)


def of_head(model: Model, values: Int[Array, "chains words ..."], node: Array) -> Array:
    """Of values [chains, words, ..., batch], those of each column's chain of `node`."""
    if values.ndim == 2:
        return values[0, 0]
    within = jnp.arange(values[0, 0].size, dtype=jnp.int32).reshape(values.shape[2:])
    return at(values.reshape(-1), _flat_chain(model, node) * within.size + within)


def _flat_chain(model: Model, node: Array) -> Array:
    chain, word = columns_at(model.chains.chain, node)
    return chain * len(model.chains.waits) + word


def advanced(model: Model, frontier: Frontier, node: Array, priority: Priority) -> Frontier:
    """The frontier once each column's node is placed. Placing "none" changes nothing."""
    waits, key, field, time = frontier
    following = at(model.chains.following, node)
    if model.form.kind.folded:
        # When the two ends of a chain have met at this task, both are done.
        twin = jnp.where(node < model.slots, node + model.slots, node - model.slots)
        facing = own(key.reshape(-1, len(node)), _flat_chain(model, twin))
        met = facing & NODE == twin
        following = jnp.where(met, model.none, following)
        key = with_head(model, key, twin, jnp.where(met, -1, facing))
    pairs = zip((key, field, time), _head(model, following, priority), strict=True)
    chains = (with_head(model, old, node, new) for old, new in pairs)
    return Frontier(waits - columns_at(model.chains.frees, node), *chains)
