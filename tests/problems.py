"""A travelling salesman as a custom problem."""

import jax.numpy as jnp
import numpy as np

import jaxalb


def tour_lengths(tour, cities):
    """One length for each map of the cities."""
    stops = cities[:, tour]
    return jnp.linalg.norm(stops - jnp.roll(stops, 1, axis=1), axis=2).sum(1)


def salesman(size=12, maps=1, seed=0, **options):
    cities = np.random.default_rng(seed).random((maps, size, 2)).astype(np.float32)
    return jaxalb.custom_problem(tour_lengths, size, data=cities, **options)


def are_permutations(strings):
    return bool((np.sort(strings, -1) == np.arange(strings.shape[-1])).all())
