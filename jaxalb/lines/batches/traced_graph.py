"""The decoder's tables for a precedence graph that is traced, whose shapes follow from its size."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Int

from jaxalb.core.loops import scan
from jaxalb.lines.decode.chains import Chains

Precedence = Bool[Array, "tasks tasks"]
_WORD_BITS = 32


def single_chains(precedence: Precedence, present: Bool[Array, " tasks"]) -> Chains:
    """Each task as a chain of its own, with a counter that could wait for all the others."""
    none = len(present)
    bits = none.bit_length()
    width = _WORD_BITS // bits
    words = -(-(none + 1) // width)
    chain, word = np.divmod(np.arange(none + 1, dtype=np.int32), words)
    shifts = bits * np.arange(width, dtype=np.uint32)
    spare = width * words - none
    heads = jnp.where(present, jnp.arange(none, dtype=jnp.int32), none)
    frees = jnp.pad(precedence.astype(jnp.uint32), ((0, 1), (0, spare))).reshape(-1, width, words)
    frees = (frees << shifts[:, None]).sum(1, dtype=jnp.uint32)
    return Chains(
        heads=jnp.pad(heads, (0, spare), constant_values=none).reshape(width, words),
        waits=frees.sum(0, dtype=jnp.uint32).view(jnp.int32),
        following=np.full(none + 1, none, np.int32),
        chain=np.stack([chain, word], 1),
        field=(np.uint32(2**bits - 1) << shifts[chain]).view(np.int32),
        frees=frees.view(jnp.int32),
    )


def topological_order(precedence: Precedence) -> tuple[Int[Array, " tasks"], Bool[Array, ""]]:
    """The order that is nearest to the tasks' numbers, and whether there is one: no circle."""
    done = 2 * len(precedence)  # stays above every count of predecessors

    def take(waits: Array, _: None) -> tuple[Array, tuple[Array, Array]]:
        task = jnp.argmin(waits).astype(jnp.int32)
        return (waits - precedence[task]).at[task].set(done), (task, waits[task] == 0)

    order, ready = scan(take, precedence.sum(0, dtype=jnp.int32), length=len(precedence))[1]
    return order, ready.all()


def arc_list(precedence: Precedence) -> Int[Array, "2 arcs"]:
    """Room for all the arcs that a graph without a circle can have. The dummy fills the rest."""
    none = len(precedence)
    most = max(1, none * (none - 1) // 2)
    place = jnp.cumsum(precedence.ravel(), dtype=jnp.int32) - 1
    pairs = jnp.indices(precedence.shape, jnp.int32).reshape(2, -1)
    arcs = jnp.full((2, most), none, jnp.int32)
    return arcs.at[:, jnp.where(precedence.ravel(), place, most)].set(pairs, mode="drop")
