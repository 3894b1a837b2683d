"""Uncertain demand: its mean, and seeded draws of it."""

import math
from collections.abc import Callable

import numpy as np
from jaxtyping import Float

from jaxalb.layout.instance.instance import Record

DECIMALS = 6  # of a draw, since a result file holds every one
_LEAST_DIGITS = 4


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
    if not std or mean >= 10 * std:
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
    products: list[Record],
    scenarios: list[Record],
    count: int,
    random: np.random.Generator,
    decimals: Callable[[Record], int],
) -> Float[np.ndarray, "count periods products"]:
    """Draws that are independent between products and periods, or whole scenarios."""
    if scenarios:
        demands, probabilities = scenario_demand(scenarios)
        return demands[random.choice(len(demands), count, p=probabilities)]
    return np.stack(
        [_drawn(product, count, random, decimals(product)) for product in products], axis=-1
    )


def decimals_of(product: Record) -> int:
    """The decimals of a product's draws: more than usual where its demand is tiny."""
    largest = max(product["demand"] + product.get("uncertainty", {}).get("std", []))
    if largest < 1e-290:  # nothing, or too little for `round` to scale
        return DECIMALS
    return max(DECIMALS, _LEAST_DIGITS - 1 - math.floor(math.log10(largest)))


def _drawn(product: Record, count: int, random: np.random.Generator, decimals: int) -> np.ndarray:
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
    return values.round(decimals)
