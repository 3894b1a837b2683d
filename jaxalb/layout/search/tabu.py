"""Tabu search with random tenures on the matrix of swap gains, for fixed sites."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int, UInt32

from jaxalb.core.columns import Numbers
from jaxalb.core.hashing import below
from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernel.arrays import pick, pick_in_columns, staged
from jaxalb.layout.search.memetic import Memetic, whole_scales
from jaxalb.layout.search.rounds import Orders, Round

_WORK = 40e6  # gains that one island weighs in a generation
_NEVER = np.int32(2**31 - 1)


class Assignments(NamedTuple):
    """A QAP for each walker: half the sum of flows times distances, plus the linear term."""

    sites: Int[Numbers, "walkers machines"]
    seed: UInt32[Numbers, " walkers"]
    flows: Int[Array, "walkers terms machines machines"]
    linear: Int[Array, "walkers machines sites"]  # what a machine pays on a site, whatever the rest


class Tabu(Memetic):
    def __init__(self, host: Host, setup: Setup) -> None:
        model = host.exact
        machines = model.form.machines
        usual = 16 if machines <= 40 else 8 if machines <= 200 else 2
        super().__init__(host, setup, usual, machines**2 // 8 + 8, 128 * machines**2)
        self._steps = max(8, int(_WORK / ((machines**2 + 400) * self.sharing)))
        arrays = model.arrays
        apart = 1 - np.eye(machines)
        flows, distance = arrays.handling_cost * arrays.flows * apart, arrays.distance * apart
        turned = flows.transpose(0, 2, 1)
        if (distance == distance.T).all():
            flows, distances = (flows + turned)[:, None], distance[None]
        elif (flows == turned).all():
            flows, distances = flows[:, None], (distance + distance.T)[None]
        else:
            flows, distances = np.stack([flows, turned], 1), np.stack([distance, distance.T])
        # The flows in order against the distances in order bound every cost.
        reach = np.sort(arrays.flows.sum(0), None) @ np.sort(arrays.distance, None)
        moves = arrays.move_cost.sum() + machines * arrays.move_cost_per_metre * distance.max()
        reach = arrays.handling_cost * reach + 2 * moves * (model.form.layouts > 1)
        first, second = whole_scales(flows, distances, reach)
        if model.form.layouts > 1:  # spare range goes to the costs of moving
            first *= max(1, 2.0**30 // max(reach * first * second, 1))
        self._flows, self._scale = flows * first, first * second
        whole = np.rint(distances * second).clip(0, _NEVER).astype(np.int32)
        self._shared = self.islands.share((whole, np.int32(self._steps)))

    def cross(self, first: Orders, second: Orders, random: np.random.Generator) -> Orders:
        """Uniform crossover: a machine gets its site in one parent, or one that is left over."""
        count, machines = first.shape
        children = np.where(random.random(first.shape) < 0.5, first, second)
        children[random.random(first.shape) < random.uniform(0, 0.4, (count, 1))] = -1
        rows, sites = np.arange(count)[:, None], np.full((count, machines + 1), -1)
        sites[rows, children] = np.arange(machines)
        kept = (sites[rows, children] == np.arange(machines)) & (children >= 0)
        waiting = np.argsort(random.random(first.shape) + (sites[:, :-1] >= 0))
        return np.where(kept, children, waiting[rows, (~kept).cumsum(1) - 1])

    def improve(
        self, now: Round, orders: Orders, random: np.random.Generator
    ) -> tuple[Orders, int]:
        flows = np.tensordot(now.subproblems.periods, self._flows, 1)
        whole = (np.rint(x).clip(0, _NEVER).astype(int) for x in (flows, self._linear_costs(now)))
        walkers = Assignments(orders.argsort(), self.seeds(random), *whole)
        sites = self.run(tabu_search, self._shared, walkers)
        machines = orders.shape[1]
        return sites.argsort(), self.count * self._steps * machines * (machines - 1) // 2

    def _linear_costs(self, now: Round) -> np.ndarray:
        arrays, subproblems = self.model.arrays, now.subproblems
        own_flow = arrays.handling_cost * subproblems.periods @ arrays.flows.diagonal(0, 1, 2)
        linear = own_flow[:, :, None] * arrays.distance.diagonal()
        for side, distance in enumerate((arrays.distance, arrays.distance.T)):
            if subproblems.linked[:, side].any():
                sites = subproblems.neighbours[:, side].argsort()
                fee = arrays.move_cost[:, None] + arrays.move_cost_per_metre * distance[sites]
                moved = sites[:, :, None] != np.arange(sites.shape[1])
                linear += fee * moved * subproblems.linked[:, side, None, None]
        return linear * self._scale


class _Walk(NamedTuple):
    """The state of the tabu searches. The walker is the last axis, which is vectorised."""

    sites: Int[Array, "machines walkers"]
    price: Int[Array, "machines machines walkers"]  # of machine i on the site of machine j
    apart: Int[Array, "machines machines walkers"]  # there and back between their sites
    tabu: Int[Array, "machines machines walkers"]  # until which step i may not go there
    cost: Int[Array, " walkers"]  # less that of the start, like `best_cost`
    best_cost: Int[Array, " walkers"]
    best_sites: Int[Array, "machines walkers"]


def tabu_search(shared: tuple[Array, Array], walkers: Assignments) -> Int[Array, "walkers n"]:
    """Each walker's best assignment. An int32 sum may wrap round on the way to a true gain."""
    distances, steps = shared
    flows = walkers.flows.transpose(1, 3, 2, 0)  # a column of flows is then a row
    n = distances.shape[-1]
    machine = jnp.arange(n, dtype=jnp.int32)[:, None]
    ones, others = (jnp.asarray(x, jnp.int32) for x in np.triu_indices(n, 1))
    swap = jnp.arange(len(ones), dtype=jnp.int32)[:, None]
    round_trip = (distances[0] + distances[0].T).ravel()

    def entries(table: Array, rows: Array, columns: Array) -> Array:
        return pick(table.reshape(n * n, -1), rows * n + columns)

    def column(table: Array, j: Array) -> Array:
        return pick_in_columns(table.reshape(n * n, -1), machine * n + j)

    between = entries(flows.sum(0, dtype=jnp.int32), ones, others)

    def step(count: Array, walk: _Walk) -> _Walk:
        here = entries(walk.price, machine[:, 0], machine[:, 0])
        rise = entries(walk.price, ones, others) + entries(walk.price, others, ones)
        rise += between * entries(walk.apart, ones, others) - pick(here, ones) - pick(here, others)
        until = jnp.minimum(entries(walk.tabu, ones, others), entries(walk.tabu, others, ones))
        rise = jnp.where((until <= count) | (rise < walk.best_cost - walk.cost), rise, _NEVER)
        least = rise.min(0)
        chosen = jnp.where(rise == least, swap, _NEVER).min(0)
        r, s = pick(ones, chosen), pick(others, chosen)
        is_r, is_s = machine == r, machine == s
        left_r, left_s = pick_in_columns(walk.sites, r), pick_in_columns(walk.sites, s)
        sites = jnp.where(is_r, left_s, jnp.where(is_s, left_r, walk.sites))

        def with_columns(table: Array, at_r: Array, at_s: Array) -> Array:
            return jnp.where(is_r, at_r[:, None], jnp.where(is_s, at_s[:, None], table))

        trips = [staged(pick, round_trip, sites * n + site) for site in (left_s, left_r)]
        prices = [column(walk.price, s), column(walk.price, r)]
        tenures = (count + 1 + n // 8 + below(walkers.seed, 2 * count + k, n) for k in range(2))
        bars = [
            jnp.where(mover, tenure, column(walk.tabu, j))
            for mover, tenure, j in zip((is_s, is_r), tenures, (s, r), strict=True)
        ]
        changes = [
            (
                pick_in_columns(flow, r[None]) - pick_in_columns(flow, s[None]),
                pick(way, sites * n + left_s) - pick(way, sites * n + left_r),
            )
            for flow, way in zip(flows, distances.reshape(-1, n * n), strict=True)
        ]
        prices, bars, changes = staged(lambda *arrays: arrays, prices, bars, changes)
        price = with_columns(walk.price, *prices)
        for more_flow, farther in changes:
            price += more_flow[:, None] * farther
        apart = with_columns(walk.apart, *trips)
        apart = jnp.where(is_r[:, None], trips[0], jnp.where(is_s[:, None], trips[1], apart))
        cost = walk.cost + least
        record = cost < walk.best_cost
        best = jnp.where(record, cost, walk.best_cost), jnp.where(record, sites, walk.best_sites)
        return _Walk(sites, price, apart, with_columns(walk.tabu, *bars), cost, *best)

    sites = walkers.sites
    ways = distances[:, sites[:, :, None], sites[:, None]]
    price = jnp.einsum("wtik,twjk->ijw", walkers.flows, ways)
    price += jnp.take_along_axis(walkers.linear, sites[:, None], 2).transpose(1, 2, 0)
    apart = pick(round_trip, sites.T[:, None] * n + sites.T)
    zero = jnp.zeros_like(sites[:, 0])
    walk = _Walk(sites.T, price, apart, jnp.zeros_like(price), zero, zero, sites.T)
    return lax.fori_loop(0 * steps, steps, step, walk).best_sites.T
