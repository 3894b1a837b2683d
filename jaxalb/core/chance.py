"""The random choices that kernels share."""

import warp as wp

from jaxalb.core.kernel_types import Random, Ref, func


@func
def uniform(random: Ref[Random]) -> float:
    """From 0 to below 1. Given a `Ref`, Warp's own functions would advance only a copy of it."""
    state = wp.uint32(random)
    value = wp.randf(state)
    random = state
    return value


@func
def below(random: Ref[Random], count: int) -> int:
    """A whole number from 0 to `count` - 1. It is 0 if `count` is."""
    return int(uniform(random) * float(count))


@func
def happens(random: Ref[Random], probability: float) -> bool:
    return uniform(random) < probability


@func
def either_sign(random: Ref[Random]) -> float:
    return float(2 * below(random, 2) - 1)


@func
def accepts(random: Ref[Random], rise: float, temperature: float) -> bool:
    """Metropolis's rule: a rise in cost is taken with the probability exp(-rise / temperature)."""
    return rise <= 0.0 or uniform(random) < wp.exp(-rise / temperature)
