"""A round: walkers that each improve one layout for their own subproblem, over some generations."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Bool, Float, Int

from jaxalb.core.backend import MORE_HASTE
from jaxalb.core.columns import Numbers
from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernel.model import Model

MOST_BYTES = 2**31  # of the walkers on an island
_FEW_MACHINES = 12  # their layout is found before good code would be compiled
Orders = Int[np.ndarray, "walkers machines"]


class Subproblems(NamedTuple):
    """What each walker seeks: one layout for some periods, with the moves at both ends paid."""

    periods: Bool[Numbers, "walkers periods"]
    neighbours: Int[Numbers, "walkers 2 machines"]
    linked: Bool[Numbers, "walkers 2"]  # whether there is such a neighbour
    risk: Float[Numbers, " walkers"]  # the weight of `worst_cost` against `cost`


class Round(NamedTuple):
    subproblems: Subproblems
    team: Int[np.ndarray, " walkers"]  # walkers with one subproblem form a team
    orders: Orders  # what the walkers go on from
    warm: bool  # the first orders are good already
    penalty: Float[np.ndarray, " walkers"]  # how hard leaving the floor is punished
    done: int  # generations
    length: int


class Walkers(ABC):
    """A batch of local searches (walkers) on the devices, with the host's work between steps."""

    def __init__(self, host: Host, setup: Setup, usual: int, lanes: int, size: int) -> None:
        """A walker fills so many `lanes` of a device, and takes about `size` bytes."""
        self.model, self.islands = host.exact, setup.islands
        self.each = setup.width.each(usual, lanes, MOST_BYTES // size)
        self.count, self.sharing = (
            self.each * self.islands.count,
            setup.width.sharing(usual, self.each),
        )

    @abstractmethod
    def step(self, now: Round, random: np.random.Generator) -> tuple[Round, Orders, int]:
        """One generation: the round after it, each walker's best order, and the moves scored."""

    def run(self, kernel: Callable[[Any, Any], Any], shared: Any, walkers: Any) -> Any:
        """`kernel(shared, walkers)` on every island, for arrays with a row for each walker."""

        def dealt(array: np.ndarray) -> np.ndarray:
            kind = {"f": np.float32, "i": np.int32}.get(array.dtype.kind, array.dtype)
            return array.astype(kind).reshape(self.islands.count, self.each, *array.shape[1:])

        haste = MORE_HASTE * (self.model.form.machines <= _FEW_MACHINES)
        results = self.islands.call(kernel, shared, jax.tree.map(dealt, walkers), haste=haste)
        return jax.tree.map(lambda x: x.reshape(-1, *x.shape[2:]), self.islands.fetch(results))

    def seeds(self, random: np.random.Generator) -> np.ndarray:
        return random.integers(2**32, size=self.count, dtype=np.uint32)


def subproblem_costs(
    model: Model, subproblems: Subproblems, orders: Orders
) -> tuple[np.ndarray, ...]:
    """Each walker's cost for its subproblem, and how far it leaves the floor, in float64."""
    arrays, risk = model.arrays, subproblems.risk
    locations = model.locations(orders[:, None])
    if model.form.layouts == 1 or risk.any():
        costs = model.handling_costs(locations)
        cost = costs["cost"] + risk * (costs.get("worst_cost", costs["cost"]) - costs["cost"])
    if model.form.layouts > 1:
        part = arrays.handling_cost * (model.handling(locations) * subproblems.periods.T).sum(0)
        cost = np.where(risk > 0, cost, part) if risk.any() else part
    if subproblems.linked.any():
        neighbours = model.locations(subproblems.neighbours)
        before = model.moving_cost(neighbours.of_layouts([0]), locations)[0]
        after = model.moving_cost(locations, neighbours.of_layouts([1]))[0]
        cost = cost + before * subproblems.linked[:, 0] + after * subproblems.linked[:, 1]
    return cost, locations.excess[0]


def teams(now: Round) -> list[Int[np.ndarray, " members"]]:
    return [np.flatnonzero(now.team == team) for team in np.unique(now.team)]


def random_orders(random: np.random.Generator, count: int, machines: int) -> Orders:
    return random.random((count, machines)).argsort()


def best_of_teams(model: Model, now: Round, orders: Orders, count: int) -> Int[np.ndarray, " rows"]:
    """About so many rows of the walkers' orders: the best of each team."""
    (cost, excess), each = subproblem_costs(model, now.subproblems, orders), teams(now)
    share = -(-count // len(each))
    return np.concatenate([x[np.lexsort((cost[x], excess[x]))[:share]] for x in each])
