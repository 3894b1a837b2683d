"""Memetic search of fixed sites (after Benlic and Hao 2015): the host's side of `kernels/sites.py`.

An order lists the machines by site, and the kernel takes its inverse: the sites by machine.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from jaxalb.core.lanes import padded
from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.kernels.sites import NO_SWAP, Assignment, TabuWalkers, tabu_search
from jaxalb.layout.search.memetic import Memetic, Orders
from jaxalb.layout.search.rounds import Round, State
from jaxalb.layout.search.subproblems import Subproblems

_USUAL_WALKERS = 20
_MANY_MACHINES = 100  # beyond it there are fewer, so that each can end a descent in a generation
# No one tenure suits all flows, so each walker draws one, from this share of the machines to all.
_LEAST_TENURE = 0.1
_MOST_MUTATED = 0.4  # share of a child's machines
_MOST_PRICE = NO_SWAP // 8  # a rise is a sum of fewer prices than that
_FINE = 8  # times the highest price, for a fixed machine off its site: more than a swap can gain
_DECIMAL_SCALES = (1.0, 2.0, 10.0, 100.0, 1000.0)
_MACHINE_WORK = 14.0  # nanoseconds, as `walkers.py` counts them
_PAIR_WORK = 0.25


class SiteTables:
    """A model's numbers as the kernel takes them."""

    def __init__(self, model: Any) -> None:
        self.model, machines = model, model.form.machines
        arrays, apart = self.model.arrays, 1 - np.eye(machines)
        flows, distances = _terms(
            arrays.handling_cost * arrays.flows * apart, arrays.distance * apart
        )
        self.step_work = len(distances) * (_MACHINE_WORK * machines + _PAIR_WORK * machines**2)
        self.enough_steps = 4 * machines**2

        most_price = flows.sum((0, 1, 3)).max() * distances.max()
        most_price += arrays.handling_cost * arrays.flows.sum(0).trace() * arrays.distance.trace()
        if self.model.form.layouts > 1:
            longest_move = arrays.move_cost_per_metre * arrays.distance.max()
            most_price += 2 * (arrays.move_cost.max() + longest_move)
        self._fine = _FINE * (most_price or 1)
        if arrays.fixed_site is not None:
            most_price += self._fine
        flow_scale, distance_scale = _whole_scales(flows, distances, most_price)
        self._flows, self._cost_scale = flows * flow_scale, flow_scale * distance_scale
        self._distances = _whole(distances * distance_scale)
        self.scratch = {
            **dict.fromkeys(("prices", "rises", "barred_until"), (machines, padded(machines))),
            "cost": (),
            "current": (machines,),
            "changes": (3, padded(machines)),
        }

    def fields(self, subproblems: Subproblems, steps: int) -> dict[str, Any]:
        """Those of an `Assignment`."""
        flows = np.tensordot(subproblems.periods, self._flows, 1)
        return {
            "flows": _whole(flows.reshape(-1, *flows.shape[2:])),
            "distances": self._distances,
            "rents": _whole(self._rents(subproblems) * self._cost_scale),
            "steps": steps,
        }

    def _rents(self, subproblems: Subproblems) -> np.ndarray:
        """By team, machine and site: the machine's flow to itself, and its moves."""
        arrays = self.model.arrays
        own_flow = arrays.handling_cost * subproblems.periods @ arrays.flows.diagonal(0, 1, 2)
        rents = own_flow[:, :, None] * arrays.distance.diagonal()
        for team, side in np.argwhere(subproblems.linked):
            sites = subproblems.neighbours[team, side].argsort()
            ways = arrays.distance[sites] if side == 0 else arrays.distance.T[sites]
            moved = sites[:, None] != np.arange(len(sites))
            moved[self.model.form.real_machines :] = False
            rents[team] += moved * (arrays.move_cost[:, None] + arrays.move_cost_per_metre * ways)
        if arrays.fixed_site is not None:
            fixed = arrays.fixed_site[:, None]
            rents += self._fine * ((fixed >= 0) & (fixed != np.arange(len(fixed))))
        return rents


def tenures(machines: int, draws: np.ndarray) -> np.ndarray:
    """A tenure for each draw from 0 to 1."""
    return np.ceil(machines * _LEAST_TENURE**draws)


class SitesSearch(Memetic):
    kernel = tabu_search

    def __init__(self, host: Host, setup: Setup) -> None:
        machines = host.form.machines
        usual = int(np.clip(_USUAL_WALKERS * (_MANY_MACHINES / machines) ** 2, 2, _USUAL_WALKERS))
        super().__init__(host, setup, usual, 12 * padded(machines) ** 2)
        self._tables = SiteTables(self.model)
        self._steps = self.steps(self._tables.step_work, self._tables.enough_steps)

    def cross(self, first: Orders, second: Orders, random: Generator) -> Orders:
        """Uniform crossover: a site gets its machine in one parent, or one that is left over."""
        children = np.where(random.random(first.shape) < 0.5, first, second)
        count, machines = children.shape
        rows, site = np.arange(count)[:, None], np.arange(machines)
        empty = machines  # in place of a machine
        children[random.random(first.shape) < random.uniform(0, _MOST_MUTATED, (count, 1))] = empty
        site_of = np.full((count, machines + 1), -1)
        site_of[rows, children] = site  # a machine that came twice keeps one of its sites
        kept = (site_of[rows, children] == site) & (children != empty)
        left_over = np.argsort(random.random(first.shape) + (site_of[:, :-1] >= 0))
        return np.where(kept, children, left_over[rows, (~kept).cumsum(1) - 1])

    def improve(self, now: Round, orders: Orders, random: Generator) -> tuple[State, int]:
        machines = orders.shape[1]
        ends = self.launch(
            now,
            random,
            shared=[(Assignment, self._tables.fields(now.subproblems, self._steps))],
            kind=TabuWalkers,
            given={
                "sites": self.model.with_fixed(orders[:, None])[:, 0].argsort(),
                "tenure": tenures(machines, random.random(self.count)),
            },
            zeros=self._tables.scratch,
            wanted=("sites", "cost"),
        )
        found = {"order": ends["sites"].argsort(), "cost": ends["cost"].astype(float)}
        return found, self.count * self._steps * math.comb(machines, 2)


def _terms(flows: np.ndarray, distance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The flows [periods, terms, machines, machines] and the distances [terms, sites, sites]."""
    flows_back = flows.transpose(0, 2, 1)
    if (distance == distance.T).all():
        return (flows + flows_back)[:, None], distance[None]
    if (flows == flows_back).all():
        return flows[:, None], (distance + distance.T)[None]
    return np.stack([flows, flows_back], 1), np.stack([distance, distance.T])


def _whole(tables: np.ndarray) -> np.ndarray:
    """Rounded, and with padded rows."""
    count = tables.shape[-1]
    whole = np.zeros((*tables.shape[:-1], padded(count)), np.int32)
    whole[..., :count] = np.rint(tables).clip(0, _MOST_PRICE)
    return whole


def _whole_scales(
    flows: np.ndarray, distances: np.ndarray, most_price: float
) -> tuple[float, float]:
    """Factors that make both tables whole, and keep every price within int32.

    Where the range allows it, decimal data lose nothing.
    """
    room = _MOST_PRICE / (most_price or 1)
    for_flows, for_distances = _decimal_scale(flows), _decimal_scale(distances)
    if for_flows * for_distances <= room:  # the spare range goes to the rents
        spare = min(room / (for_flows * for_distances), _MOST_PRICE)
        return for_flows * math.floor(spare), for_distances
    # Each table gets as many levels as the other, unless it is exact with fewer.
    even = math.sqrt(room * (distances.max() or 1) / (flows.max() or 1))
    scale = for_flows if for_flows <= even else max(even, room / for_distances)
    return scale, room / scale


def _decimal_scale(table: np.ndarray) -> float:
    for scale in _DECIMAL_SCALES:
        if np.allclose(table * scale, np.rint(table * scale), rtol=1e-12, atol=0):
            return scale
    return math.inf
