"""Uncertain demand: its mean, seeded draws of it, and the mean cost of the worst draws."""

import math

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Float

from jaxalb.core.columns import Numbers
from jaxalb.layout.arrays import library
from jaxalb.layout.plant_data import Record

WORST_SHARE = 0.05


def mean_demand(
    products: list[Record], scenarios: list[Record]
) -> Float[np.ndarray, "periods products"]:
    if scenarios:
        demands, probabilities = scenario_demand(scenarios)
        return np.tensordot(probabilities, demands, 1)
    columns = []
    for product in products:
        stds = product.get("uncertainty", {}).get("std", [0] * len(product["demand"]))
        columns.append(list(map(_mean_cut_at_zero, product["demand"], stds)))
    return np.array(columns).T


def _mean_cut_at_zero(mean: float, std: float) -> float:
    if mean >= 10 * std:
        return mean
    z = mean / std
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return mean * (1 + math.erf(z / math.sqrt(2))) / 2 + std * density


def scenario_demand(
    scenarios: list[Record],
) -> tuple[Float[np.ndarray, "scenarios periods products"], Float[np.ndarray, " scenarios"]]:
    demands = np.array([list(scenario["demand"].values()) for scenario in scenarios])
    probabilities = np.array([scenario["probability"] for scenario in scenarios])
    return demands.transpose(0, 2, 1), probabilities / probabilities.sum()


def drawn_demand(
    products: list[Record], scenarios: list[Record], count: int, random: np.random.Generator
) -> Float[np.ndarray, "count periods products"]:
    """Draws that are independent between products and periods, or whole scenarios."""
    if scenarios:
        demands, probabilities = scenario_demand(scenarios)
        return demands[random.choice(len(demands), count, p=probabilities)]
    return np.stack([_drawn(product, count, random) for product in products], axis=-1)


def _drawn(product: Record, count: int, random: np.random.Generator) -> np.ndarray:
    mean = np.tile(product["demand"], (count, 1))
    law = product.get("uncertainty")
    if law is None:
        return mean
    if law["distribution"] == "normal":
        values = random.normal(mean, law["std"]).clip(0)
    elif law["distribution"] == "uniform":
        values = random.uniform(mean - law["half_range"], mean + law["half_range"])
    else:
        values = random.exponential(mean)
    return values.round(6)  # a result file holds every draw


def worst_mean(
    costs: Float[Numbers, "draws plans"], probabilities: Float[Numbers, " draws"]
) -> Float[Numbers, " plans"]:
    """The mean over the dearest 5% of the probability. The draw at the edge counts in part."""
    if library(costs) is np:
        dearest = np.argsort(-costs, axis=0)
        reached = np.minimum(probabilities[dearest].cumsum(0), WORST_SHARE)
        shares = np.diff(reached, axis=0, prepend=0) / WORST_SHARE
        return (np.take_along_axis(costs, dearest, 0) * shares).sum(0)

    def take_dearest(carry: tuple[Numbers, ...]) -> tuple[Numbers, ...]:
        ceiling, left, total = carry
        cost = jnp.where(costs < ceiling, costs, -1).max(0)
        share = jnp.minimum(left, jnp.where(costs == cost, probabilities[:, None], 0).sum(0))
        return cost, jnp.where(cost < 0, 0, left - share), total + share * cost

    # So few draws count that taking them one by one is quicker than XLA's sort.
    zero = jnp.zeros_like(costs[0])
    first = (zero + jnp.inf, zero + WORST_SHARE, zero)
    return lax.while_loop(lambda c: (c[1] > 1e-8).any(), take_dearest, first)[2] / WORST_SHARE
