"""The classic priority rules (Talbot, Patterson and Gehrlein 1986) as strings, inside `jit`."""

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

from jaxalb.core.loops import repeat

_WORD_BITS = 32
_ROWS_AT_ONCE = 64


def priority_strings(
    times: Float[Array, " tasks"],
    arcs: Int[Array, "2 arcs"],
    order: Int[Array, " tasks"],
    folded: bool = False,
) -> Int[Array, "rules tasks"]:
    """One string for each rule. Of two tasks that tie, the first in the table goes first.

    The rules: positional weight, longest time, most followers, most successors, longest chain,
    shortest time, fewest successors and most predecessors. `order` is topological, and an arc
    from a task to itself is padding. A `folded` line is built from both ends, so there a task
    counts as it does from the end at which it ranks higher.
    """
    times, arcs, order = jnp.asarray(times, jnp.float32), jnp.asarray(arcs), jnp.asarray(order)
    wants = _wants(times, arcs, order)
    if folded:
        wants = jnp.maximum(wants, _wants(times, arcs[::-1], order[::-1]))
    first_to_last = jnp.argsort(-wants, axis=1, stable=True)
    return (len(times) - 1 - jnp.argsort(first_to_last, axis=1)).astype(jnp.int32)


def _wants(times: Array, arcs: Array, order: Array) -> Float[Array, "rules tasks"]:
    """What each rule wants most of."""
    real = (arcs[0] != arcs[1]).astype(jnp.float32)
    successors, predecessors = (jnp.zeros_like(times).at[end].add(real) for end in arcs)
    reached, chain = _downstream(arcs, order)
    tasks = jnp.arange(len(times), dtype=jnp.uint32)

    def sums(words: Array) -> tuple[Array, Array]:
        marks = words[tasks // _WORD_BITS] >> tasks % _WORD_BITS & 1
        return (marks * times).sum(), marks.sum(dtype=jnp.float32)

    weight, followers = lax.map(sums, reached, batch_size=min(_ROWS_AT_ONCE, len(times)))
    rules = weight, times, followers, successors, chain, -times, -successors, predecessors
    return jnp.stack(rules)


def _downstream(arcs: Array, order: Array) -> tuple[Array, Float[Array, " tasks"]]:
    """For each task, itself and all that follow it as bits, and the longest chain after it."""
    tasks = jnp.arange(len(order), dtype=jnp.uint32)
    words = jnp.zeros((len(order), -(-len(order) // _WORD_BITS)), jnp.uint32)
    alone = words.at[tasks, tasks // _WORD_BITS].set(1 << tasks % _WORD_BITS)

    # The arcs from the latest tasks come first, and the padding last.
    is_real = arcs[0] != arcs[1]
    turns = jnp.argsort(jnp.where(is_real, -jnp.argsort(order)[arcs[0]], 1))

    def follow(turn: Array, known: tuple[Array, Array]) -> tuple[Array, Array]:
        (reached, chain), (before, after) = known, arcs[:, turns[turn]]
        reached = reached.at[before].set(reached[before] | reached[after])
        return reached, chain.at[before].max(chain[after] + (before != after))

    start = alone, jnp.zeros(len(order), jnp.float32)
    return repeat(is_real.sum(dtype=jnp.int32), len(turns), follow, start)
