"""A plant's products as the tables of `kernels/traffic.py`, which says what a trip is."""

from typing import Any

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.lanes import padded
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.decode.risk import WORST_SHARE
from jaxalb.layout.search.schedule import Layouts
from jaxalb.layout.search.subproblems import Subproblems

_PAIR_WORK = 2.0  # nanoseconds, as `walkers.py` counts them
_ENTRY_WORK = 1.0  # for a leg of a route, or a draw of a trip


class Trips:
    def __init__(self, model: PlantModel) -> None:
        self._model, arrays = model, model.arrays
        pairs, self._legs, by_product = arrays.routes
        self.pair_count = padded(pairs.shape[1])
        self._pairs = np.pad(pairs, ((0, 0), (0, self.pair_count - pairs.shape[1])))
        rows = by_product.reshape(-1, by_product.shape[-1])
        # The first column puts the trips with a choice before the others.
        is_fixed = (rows == rows[:, :1]).all(1)
        distinct, trip_of = np.unique(
            np.column_stack([is_fixed, rows]), axis=0, return_inverse=True
        )
        self._choices, self._trip_of = distinct[:, 1:], trip_of.ravel()
        self._flexible = int((distinct[:, 0] == 0).sum())
        self._mean = self._by_trip(arrays.demand)
        self._draws: np.ndarray = np.zeros((0, len(distinct)))
        self._probabilities: np.ndarray = np.zeros(0)
        if arrays.draws is not None and arrays.probabilities is not None:
            self._draws = np.array([self._by_trip(draw) for draw in arrays.draws])
            self._probabilities = arrays.probabilities
        self.draw_count = len(self._draws)

    @property
    def walker_bytes(self) -> int:
        """Of a walker's distances and costs of draws."""
        return np.dtype(np.float32).itemsize * (self.pair_count + self.draw_count)

    @property
    def work(self) -> float:
        """Of costing one layout."""
        flexible_legs = self._choices[: self._flexible].size * self._legs.shape[1]
        return _PAIR_WORK * self._pairs.shape[1] + _ENTRY_WORK * flexible_legs

    def tables(self, subproblems: Subproblems, unit: float, step_work: float) -> dict[str, Any]:
        """The fields of a `Traffic`, with costs as multiples of `unit`."""
        demand = self._demand(subproblems, subproblems.start) / unit
        fixed = slice(self._flexible, None)
        flows = [self._on_pairs(self._choices[fixed, 0], own[fixed]) for own in demand]
        entries = self._draws.size + self._choices.size * self._legs.shape[1]
        entries += self.draw_count * (1 + int(WORST_SHARE * self.draw_count))
        return {
            "firsts": self._pairs[0],
            "seconds": self._pairs[1],
            "legs": self._legs,
            "choices": self._choices,
            "flexible_trips": self._flexible,
            "flows": np.array(flows),
            "demand": demand,
            "risk": subproblems.risk,
            "mean_demand": self._mean / unit,
            "draws": self._draws / unit,
            "shares": self._probabilities / WORST_SHARE,
            "risk_steps": int(_ENTRY_WORK * entries / step_work),
        }

    def flows(self, subproblems: Subproblems, layouts: Layouts) -> Float[np.ndarray, "teams pairs"]:
        """Each team's cost of a metre between two places, on the routes that its layout takes."""
        demand = self._demand(subproblems, layouts)
        choice = np.zeros(demand.shape, int)
        if self._flexible:
            choice = self._route_lengths(layouts).argmin(2)
        routes = self._choices[np.arange(len(self._choices)), choice]
        flows = np.array([self._on_pairs(*each) for each in zip(routes, demand, strict=True)])
        return flows[:, : self._model.arrays.routes.pairs.shape[1]]

    def _by_trip(self, demand: Float[np.ndarray, "periods products"]) -> np.ndarray:
        """Each trip's cost for a metre."""
        return self._model.arrays.handling_cost * np.bincount(self._trip_of, demand.ravel())

    def _on_pairs(self, routes: Int[np.ndarray, " trips"], demand: np.ndarray) -> np.ndarray:
        legs = self._legs[routes]
        return np.bincount(legs.ravel(), demand.repeat(legs.shape[1]), self._pairs.shape[1])

    def _route_lengths(self, layouts: Layouts) -> Float[np.ndarray, "teams trips choices"]:
        distances = self._model.distances(self._model.locations(layouts[:, None]))[:, 0]
        return distances[self._legs].sum(1).T[:, self._choices]

    def _demand(self, subproblems: Subproblems, layouts: Layouts) -> np.ndarray:
        """By team and trip. The draws that are worst for its layout stand in for `worst_cost`."""
        planned = self._model.arrays.demand
        demand = np.array([self._by_trip(planned * own[:, None]) for own in subproblems.periods])
        risky = np.flatnonzero(subproblems.risk)
        if len(risky):
            for team, lengths in zip(
                risky, self._route_lengths(layouts[risky]).min(2), strict=True
            ):
                dearest = np.argsort(-(self._draws @ lengths), kind="stable")
                reached = self._probabilities[dearest].cumsum().clip(max=WORST_SHARE)
                worst = np.diff(reached, prepend=0) @ self._draws[dearest] / WORST_SHARE
                demand[team] += subproblems.risk[team] * (worst - demand[team])
        return demand
