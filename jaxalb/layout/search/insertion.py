"""Descent by insertion in a single row: one sum gives a machine's cost at every place."""

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int

from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernel.arrays import pick, pick_in_columns, running_sum
from jaxalb.layout.kernel.encoding import inverse
from jaxalb.layout.search.memetic import Memetic, whole_scales
from jaxalb.layout.search.rounds import Orders, Round

_WALKERS = 64
_WORK = 6e6  # places that one island tries in a generation


class Insertion(Memetic):
    def __init__(self, host: Host, setup: Setup) -> None:
        model = host.exact
        machines = model.form.machines
        super().__init__(host, setup, _WALKERS if machines <= 150 else 8, 32, 32 * machines**2)
        lengths, weights = model.arrays
        # Moving one machine shifts it along the row, and the others by its length.
        reach = weights.sum(1).max() * lengths.sum() + lengths.max() * weights.sum()
        first, second = whole_scales(weights, lengths, reach)
        tables = (np.rint(x).astype(np.int32) for x in (lengths * second, weights * first))
        self._steps = machines * int(np.clip(_WORK / (self.sharing * machines**2), 2, 12))
        self._shared = self.islands.share((*tables, np.int32(self._steps)))

    def cross(self, first: Orders, second: Orders, random: np.random.Generator) -> Orders:
        """Children with each machine between its places in the parents, or else anywhere."""
        machines = first.shape[1]
        mine, theirs = first.argsort(), second.argsort()
        # A row and its mirror image cost the same.
        mirrored = abs(mine - theirs).sum(1) > abs(mine + theirs - machines + 1).sum(1)
        theirs[mirrored] = machines - 1 - theirs[mirrored]
        places = mine + (theirs - mine) * random.random(mine.shape)
        thrown = random.random(mine.shape) < random.uniform(0, 0.6, (len(mine), 1))
        return np.where(thrown, random.uniform(0, machines, mine.shape), places).argsort()

    def improve(
        self, now: Round, orders: Orders, random: np.random.Generator
    ) -> tuple[Orders, int]:
        turns = random.random(orders.shape).argsort()
        found = self.run(descend, self._shared, (orders, turns))
        return found, self.count * self._steps * orders.shape[1]


def descend(
    shared: tuple[Array, Array, Array], walkers: tuple[Array, Array]
) -> Int[Array, "walkers machines"]:
    """Take the machines in turn, and put each in its best place. Arrays are [places, walkers]."""
    (lengths, weights, steps), (orders, turns) = shared, walkers
    n = len(lengths)
    place = jnp.arange(n, dtype=jnp.int32)[:, None]
    totals = weights.sum(1)

    def step(count: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        order, pull = carry  # pull: a machine's weight to its right, less that to its left
        machine = turns[:, count % n]
        old = jnp.where(order == machine, place, 0).max(0)
        # Take it out, and let it pass the others one by one from the left end.
        rest = jnp.where(place < old, order, jnp.roll(order, -1, 0))
        weight = jnp.where(place < n - 1, pick(weights.ravel(), machine * n + rest), 0)
        pull = jnp.where(place < old, pull - weight, jnp.roll(pull, -1, 0) + weight)
        passed = running_sum(weight) - weight
        own_pull = pick(totals, machine) - 2 * passed
        rise = pick(lengths, rest) * (weight - own_pull) + pick(lengths, machine) * pull
        cost = running_sum(rise) - rise
        new = jnp.where(cost == cost.min(0), place, n).min(0)

        def inserted(left: Array, middle: Array, right: Array) -> Array:
            shifted = jnp.where(place == new, middle, jnp.roll(right, 1, 0))
            return jnp.where(place < new, left, shifted)

        middle = pick_in_columns(own_pull, new)
        return inserted(rest, machine, rest), inserted(pull + weight, middle, pull - weight)

    places = inverse(orders)
    pull = (weights * jnp.sign(places[:, None] - places[:, :, None])).sum(2)
    start = orders.T, jnp.take_along_axis(pull, orders, 1).T
    return lax.fori_loop(0 * steps, steps, step, start)[0].T
