"""Memetic search (Moscato 1989): the host's part, for fixed sites and for a single row.

A team keeps as many layouts as it has walkers. In each generation they are paired at random, each
pair has a child, and the kernel improves the children. Of parents and children, the best stay,
but not those that are much like a better one: the team would soon be of one mind.
"""

from abc import abstractmethod

import numpy as np
from jaxtyping import Int
from numpy.random import Generator

from jaxalb.layout.search.rounds import Round, State
from jaxalb.layout.search.walkers import Step, Walkers, leaders, random_orders

Orders = Int[np.ndarray, "walkers machines"]

_ALIKE = 0.15  # layouts are alike if they differ in a smaller share of their places
_OFFERED = 3  # layouts of each team in a generation


class Memetic(Walkers):
    team_size = 256

    @abstractmethod
    def cross(self, first: Orders, second: Orders, random: Generator) -> Orders:
        """A child of each pair, mutated a little so that equal parents have a new one."""

    @abstractmethod
    def improve(self, now: Round, orders: Orders, random: Generator) -> tuple[State, int]:
        """Each walker's best `order` with its `cost`, and the number of moves scored."""

    def begin(self, new: Round, random: Generator) -> State:
        orders = random_orders(random, self.count, self.model.form.machines)
        if new.warm:
            orders = new.subproblems.start[new.team_of(self.count)]
        return {"order": orders, "cost": np.full(self.count, np.inf)}

    def step(self, now: Round, random: Generator) -> Step:
        starts = parents = now.walkers["order"]
        if now.progress > 0:
            mates = np.arange(self.count)
            for team in now.teams(self.count):
                mates[team] = random.permutation(team)
            starts = self.cross(parents, parents[mates], random)
        children, moves = self.improve(now, starts, random)
        everyone = {name: np.concatenate([children[name], now.walkers[name]]) for name in children}
        staying = np.arange(self.count)
        for team in now.teams(self.count):
            rivals = np.concatenate([team, self.count + team])
            rivals = rivals[np.argsort(everyone["cost"][rivals], kind="stable")]
            alike = _like_an_earlier_one(everyone["order"][rivals])
            staying[team] = rivals[np.argsort(alike, kind="stable")[: len(team)]]
        found = children["order"][leaders(now, _OFFERED, children["cost"])]
        return Step({name: rows[staying] for name, rows in everyone.items()}, found, moves)


def _like_an_earlier_one(orders: Orders) -> np.ndarray:
    alike = np.zeros(len(orders), bool)
    for row in range(min(len(orders), Memetic.team_size)):
        if not alike[row]:
            alike[row + 1 :] |= (orders[row + 1 :] != orders[row]).mean(1) < _ALIKE
    return alike
