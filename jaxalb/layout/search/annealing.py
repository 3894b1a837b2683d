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
from jaxalb.layout.arrays import contract, gathered, pick_in_columns, staged
from jaxalb.layout.demand import WORST_SHARE, worst_mean
from jaxalb.layout.encoding import inverse
from jaxalb.layout.plant import Plant
from jaxalb.layout.problem import Spots, layouts_of
from jaxalb.layout.search.moves import Move, random_moves, row_move
from jaxalb.layout.search.rounds import (
    Orders,
    Round,
    Tasks,
    Walkers,
    random_orders,
    task_costs,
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
    tasks: Tasks


class Annealing(Walkers):
    def __init__(self, problem: Plant, setup: Setup) -> None:
        super().__init__(problem, setup, _WALKERS)
        work = problem.working_bytes / problem.layouts + 1000
        if problem.layouts > 1:  # `working_bytes` counts a decoding that is not needed here
            work -= 4 * problem.form.machines**2
        if (draws := problem.exact.draws) is not None:  # read once for each of the worst
            work += 4 * WORST_SHARE * len(draws) ** 2 + draws.size / 4
        self._steps = max(4, int(_WORK / (work * self.each * _PROPOSALS)))
        exact = problem.exact
        links = np.hstack([exact.routes.pairs, exact.routes.pairs[::-1]]).astype(np.int32)
        self._shared = self.islands.share((problem, links, np.int32(self._steps)))
        sample = random_orders(setup.random(0), 64, problem.form.machines)
        spots = problem.spots_of(exact, sample[:, None])
        self._sampled_costs = exact.handling_cost * problem.handling(exact, spots)

    def step(self, now: Round, random: np.random.Generator) -> tuple[Round, Orders, int]:
        spread = (now.tasks.periods @ self._sampled_costs).std(1)
        spread = np.where(spread > 0, spread, 1)
        hot, cold = _WARM if now.warm else _FRESH
        cooled = (now.done + np.arange(2)) / now.length
        temperature = spread[:, None] * hot * (cold / hot) ** cooled
        penalty = now.penalty * spread / self.problem.exact.floor.widths.mean()
        chains = Chains(now.orders, self.seeds(random), temperature, penalty, now.tasks)
        orders, best = self.run(anneal, self._shared, chains)

        cost, excess = task_costs(self.problem, now.tasks, orders)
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


def anneal(shared: tuple[Plant, Array, Array], chains: Chains) -> tuple[Array, Array]:
    """Each walker's last order and its best. Arrays are [machines, proposals, walkers]."""
    problem, links, steps = shared
    machines = problem.form.machines
    judge = _judge(problem, chains.tasks)
    proposal = jnp.arange(_PROPOSALS, dtype=jnp.int32)[:, None]
    place = jnp.arange(machines, dtype=jnp.int32)[:, None, None]
    first, last = chains.temperature.T

    def propose(seed: Array, places: Array, y: Array) -> Move:
        """The last proposal is of whole rows."""
        moves = random_moves(seed, places, links), row_move(seed[-1], places, y)
        return _where(proposal < _PROPOSALS - 1, *moves)

    def step(count: Array, carry: Any) -> Any:
        (orders, places, y, energy), best = carry
        seed = derive(chains.seed, count * _PROPOSALS + proposal)
        move = staged(propose, seed, places, y)
        move = move._replace(span=move.span * (count > 0))  # step 0 scores the start
        tried = gathered(orders, move.source(place))
        tried_places = move.target(places[:, None])
        cost, (_, tried_y, excess) = judge(tried, tried_places)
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


def _judge(problem: Plant, tasks: Tasks) -> Any:
    """The function from orders and places to each walker's cost and spots."""
    arrays = problem.arrays
    periods = tasks.periods.astype(jnp.float32) * arrays.handling_cost
    if problem.has_fixed_flows:
        flows = problem.flows(arrays, arrays.routes.choices[..., 0]) * arrays.tick
    neighbours = []
    if problem.layouts > 1:
        both = problem.spots_of(arrays, tasks.neighbours)
        neighbours = [layouts_of(both, slice(side, side + 1)) for side in range(2)]

    def judge(orders: Array, places: Array) -> tuple[Array, Spots]:
        spots = problem.locate(arrays, orders, places)
        if problem.has_fixed_flows:
            cost = _weighed(
                periods, contract("te,epw->tpw", flows, problem.distances(arrays, spots))
            )
        else:
            cost = _cost_by_routes(problem, spots, periods, tasks.risk)
        for side, neighbour in enumerate(neighbours):
            cost += tasks.linked[:, side] * problem.moving_cost(arrays, neighbour, spots)
        return cost, spots

    return judge


def _cost_by_routes(problem: Plant, spots: Spots, periods: Array, risk: Array) -> Array:
    arrays, shape = problem.arrays, spots.excess.shape
    in_line = jax.tree.map(lambda x: x.reshape(*x.shape[:-2], 1, -1), spots)
    trips = problem.route_lengths(arrays, in_line).min(2)
    distances = contract("tp,tpb->tb", arrays.demand, trips).reshape(-1, *shape)
    cost = _weighed(periods, distances)
    if arrays.draws is None:
        return cost
    worst = worst_mean(contract("stp,tpb->sb", arrays.draws, trips), arrays.probabilities)
    return cost + risk * (arrays.handling_cost * worst.reshape(shape) - cost)


def _weighed(periods: Float[Array, "walkers periods"], distances: Array) -> Array:
    return (distances * periods.T[:, None]).sum(0)
