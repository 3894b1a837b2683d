"""Population annealing for plants, where one move can shift every later machine."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int, UInt32

from jaxalb.core.columns import Numbers
from jaxalb.core.hashing import derive, uniform
from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernel.arrays import contract, gathered, pick_in_columns, staged
from jaxalb.layout.kernel.encoding import inverse
from jaxalb.layout.kernel.model import Locations
from jaxalb.layout.kernel.plant import PlantModel
from jaxalb.layout.kernel.risk import WORST_SHARE, worst_mean
from jaxalb.layout.search.moves import Move, random_moves, row_move
from jaxalb.layout.search.rounds import (
    Orders,
    Round,
    Subproblems,
    Walkers,
    random_orders,
    subproblem_costs,
    teams,
)

_WALKERS = 16
_PROPOSALS = 8  # a cool walker refuses most moves, so it tries several at once
# A round's first and last temperature, in standard deviations of the cost of a random layout.
_FRESH, _WARM = (0.13, 0.035), (0.07, 0.01)
_WORK = 450e6  # bytes that one island touches in a generation


class Chains(NamedTuple):
    orders: Int[Numbers, "walkers machines"]
    seed: UInt32[Numbers, " walkers"]
    temperature: Float[Numbers, "walkers 2"]  # at the first step and at the last
    penalty: Float[Numbers, " walkers"]  # for each metre past the floor
    subproblems: Subproblems


class Annealing(Walkers):
    def __init__(self, host: Host, setup: Setup) -> None:
        size = 2 * _PROPOSALS * host.exact.working_bytes
        super().__init__(host, setup, _WALKERS, _PROPOSALS, size)
        model = self.model
        work = model.working_bytes / model.form.layouts + 1000
        if model.form.layouts > 1:  # `working_bytes` counts a decoding that is not needed here
            work -= 4 * model.form.machines**2
        if (draws := model.arrays.draws) is not None:  # read once for each of the worst
            work += 4 * WORST_SHARE * len(draws) ** 2 + draws.size / 4
        self._steps = max(4, int(_WORK / (work * self.sharing * _PROPOSALS)))
        arrays = model.arrays
        links = np.hstack([arrays.routes.pairs, arrays.routes.pairs[::-1]]).astype(np.int32)
        self._shared = self.islands.share((host.rounded, links, np.int32(self._steps)))
        sample = random_orders(setup.random(0), 64, model.form.machines)
        locations = model.locations(sample[:, None])
        self._sampled_costs = arrays.handling_cost * model.handling(locations)

    def step(self, now: Round, random: np.random.Generator) -> tuple[Round, Orders, int]:
        spread = (now.subproblems.periods @ self._sampled_costs).std(1)
        spread = np.where(spread > 0, spread, 1)
        hot, cold = _WARM if now.warm else _FRESH
        cooled = (now.done + np.arange(2)) / now.length
        temperature = spread[:, None] * hot * (cold / hot) ** cooled
        penalty = now.penalty * spread / self.model.arrays.floor.widths.mean()
        chains = Chains(now.orders, self.seeds(random), temperature, penalty, now.subproblems)
        orders, best = self.run(anneal, self._shared, chains)

        cost, excess = subproblem_costs(self.model, now.subproblems, orders)
        energy = (cost + penalty * excess) * np.diff(1 / temperature)[:, 0]
        parents, firmer = np.arange(self.count), np.ones(self.count)
        for team in teams(now):
            # Walkers are copied in the proportions that the lower temperature calls for.
            weights = np.exp(energy[team].min() - energy[team]).cumsum()
            comb = (random.random() + np.arange(len(team))) / len(team)
            parents[team] = team[np.searchsorted(weights, comb * weights[-1])]
            firmer[team] = 2 if (excess[team] > 0).mean() > 0.5 else 0.9
        now = now._replace(orders=orders[parents], penalty=(now.penalty * firmer).clip(0.1, 1e4))
        return now, best, self.count * _PROPOSALS * self._steps


def anneal(shared: tuple[PlantModel, Array, Array], chains: Chains) -> tuple[Array, Array]:
    """Anneal each walker, and return its last order and its best."""
    model, links, steps = shared
    machines = model.form.machines
    cost_of = _cost_function(model, chains.subproblems)
    proposal = jnp.arange(_PROPOSALS, dtype=jnp.int32)[:, None]
    place = jnp.arange(machines, dtype=jnp.int32)[:, None, None]
    first, last = chains.temperature.T

    def propose(seed: Array, places: Array, y: Array) -> Move:
        """Each walker's proposed moves. The last one moves whole rows."""
        moves = random_moves(seed, places, links), row_move(seed[-1], places, y)
        return _where(proposal < _PROPOSALS - 1, *moves)

    def step(count: Array, carry: Any) -> Any:
        (orders, places, y, energy), best = carry
        seed = derive(chains.seed, count * _PROPOSALS + proposal)
        move = staged(propose, seed, places, y)
        move = move._replace(span=move.span * (count > 0))  # step 0 scores the start
        tried = gathered(orders, move.source(place))
        tried_places = move.target(places[:, None])
        cost, (_, tried_y, excess) = cost_of(tried, tried_places)
        tried_energy = cost + chains.penalty * excess
        temperature = first + (last - first) * count.astype(jnp.float32) / steps.astype(jnp.float32)
        accepted = tried_energy < energy - temperature * jnp.log(uniform(seed, 0) + 2.0**-25)
        accepted &= tried_energy != energy
        chosen = jnp.where(accepted, proposal, _PROPOSALS - 1).min(0)
        take = partial(pick_in_columns, rows=chosen)
        move = staged(lambda move: jax.tree.map(take, move), move)
        moved, cost, excess = take(accepted), take(cost), take(excess)
        new = (
            gathered(orders, move.source(place[:, 0])),
            move.target(places),
            gathered(tried_y.reshape(-1, len(chosen)), place[:, 0] * _PROPOSALS + chosen),
            take(tried_energy),
        )
        better = (excess < best[2]) | ((excess == best[2]) & (cost < best[1]))
        return _where(moved, new, carry[0]), _where(better, (new[0], cost, excess), best)

    orders, places = chains.orders.T, inverse(chains.orders).T
    unknown = jnp.full_like(first, jnp.inf)
    start = (
        (orders, places, jnp.zeros(orders.shape, jnp.float32), unknown),
        (orders, unknown, unknown),
    )
    end, best = lax.fori_loop(0 * steps, steps, step, start)
    return end[0].T, best[0].T


def _where(condition: Array, new: Any, old: Any) -> Any:
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), new, old)


def _cost_function(model: PlantModel, subproblems: Subproblems) -> Any:
    """The function from orders and places to each walker's cost and locations."""
    arrays = model.arrays
    periods = subproblems.periods.astype(jnp.float32) * arrays.handling_cost
    if model.has_fixed_flows:
        flows = model.flows(arrays.routes.choices[..., 0]) * arrays.tick
    neighbours = []
    if model.form.layouts > 1:
        both = model.locations(subproblems.neighbours)
        neighbours = [both.of_layouts(slice(side, side + 1)) for side in range(2)]

    def cost_of(orders: Array, places: Array) -> tuple[Array, Locations]:
        locations = model.locate(orders, places)
        if model.has_fixed_flows:
            cost = _weighed(periods, contract("te,epw->tpw", flows, model.distances(locations)))
        else:
            cost = _cost_by_routes(model, locations, periods, subproblems.risk)
        for side, neighbour in enumerate(neighbours):
            cost += subproblems.linked[:, side] * model.moving_cost(neighbour, locations)
        return cost, locations

    return cost_of


def _cost_by_routes(model: PlantModel, locations: Locations, periods: Array, risk: Array) -> Array:
    arrays, shape = model.arrays, locations.excess.shape
    in_line = jax.tree.map(lambda x: x.reshape(*x.shape[:-2], 1, -1), locations)
    trips = model.route_lengths(in_line).min(2)
    distances = contract("tp,tpb->tb", arrays.demand, trips).reshape(-1, *shape)
    cost = _weighed(periods, distances)
    if arrays.draws is None:
        return cost
    worst = worst_mean(contract("stp,tpb->sb", arrays.draws, trips), arrays.probabilities)
    return cost + risk * (arrays.handling_cost * worst.reshape(shape) - cost)


def _weighed(periods: Float[Array, "walkers periods"], distances: Array) -> Array:
    return (distances * periods.T[:, None]).sum(0)
