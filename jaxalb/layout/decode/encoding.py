"""One permutation for the layouts of all periods.

With n machines and T layouts, value t * n + m stands for machine m in layout t, and a layout
places its machines in the order in which their values appear. The last T - 1 values are
switches, one for each later layout: one that stands in the first half of the string keeps the
layout before it. Without them, a random string would move nearly every machine in every period.
"""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Int

from jaxalb.core.columns import Numbers
from jaxalb.core.permutations import invert
from jaxalb.layout.decode.arrays import library


def string_size(machines: int, layouts: int) -> int:
    return machines * layouts + layouts - 1


def decode(
    strings: Int[Numbers, "plans size"], machines: int, layouts: int
) -> Int[Numbers, "plans layouts machines"]:
    """The machines of each layout in their order of placing."""
    if layouts == 1:
        return strings[:, None]
    xp = library(strings)
    entry = inverse(strings)
    keys = entry[:, : machines * layouts].reshape(-1, layouts, machines)
    if xp is np:
        orders = np.argsort(keys)
    else:  # counting is quicker than XLA's sort
        orders = inverse((keys[..., None, :] < keys[..., None]).sum(-1, dtype=jnp.int32))
    keeps = entry[:, machines * layouts :] < strings.shape[1] // 2
    own = xp.pad(xp.where(keeps, 0, xp.arange(1, layouts)), ((0, 0), (1, 0)))
    source = (own[:, None] * xp.tri(layouts, dtype=own.dtype)).max(-1)
    return xp.take_along_axis(orders, source[..., None], axis=1)


def encode(plans: Int[Numbers, "plans layouts machines"]) -> Int[Numbers, "plans size"]:
    count, layouts, machines = plans.shape
    values = (plans + machines * np.arange(layouts)[:, None]).reshape(count, -1)
    switches = np.tile(machines * layouts + np.arange(layouts - 1), (count, 1))
    return library(plans).hstack([values, switches]).astype(np.int32)


def inverse(orders: Int[Numbers, "*rows size"]) -> Int[Numbers, "*rows size"]:
    if library(orders) is np:
        return np.argsort(orders)
    return invert(orders.reshape(-1, orders.shape[-1])).reshape(orders.shape)
