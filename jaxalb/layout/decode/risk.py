"""The mean cost of the worst draws of demand (the conditional value at risk)."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import Numbers
from jaxalb.core.loops import while_loop
from jaxalb.layout.decode.arrays import library

WORST_SHARE = 0.05


def worst_mean(
    costs: Float[Numbers, "draws plans"], probabilities: Float[Numbers, " draws"]
) -> Float[Numbers, " plans"]:
    """The mean over the dearest 5% of the probability. The draw at the edge counts in part."""
    if (xp := library(costs)) is np or not on_cpu():
        dearest = xp.argsort(-costs, axis=0)
        reached = xp.minimum(xp.asarray(probabilities)[dearest].cumsum(0), WORST_SHARE)
        shares = xp.diff(reached, axis=0, prepend=0) / WORST_SHARE
        return (xp.take_along_axis(costs, dearest, 0) * shares).sum(0)

    def take_dearest(carry: tuple[Numbers, ...]) -> tuple[Numbers, ...]:
        ceiling, left, total = carry
        cost = jnp.where(costs < ceiling, costs, -1).max(0)
        share = jnp.minimum(left, jnp.where(costs == cost, probabilities[:, None], 0).sum(0))
        return cost, jnp.where(cost < 0, 0, left - share), total + share * cost

    # So few draws count that taking them one by one is quicker than XLA's sort on a CPU.
    zero = jnp.zeros_like(costs[0])
    first = (zero + jnp.inf, zero + WORST_SHARE, zero)
    return while_loop(lambda c: (c[1] > 1e-8).any(), take_dearest, first)[2] / WORST_SHARE
