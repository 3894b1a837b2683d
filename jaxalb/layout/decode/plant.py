"""The model of a plant: rows of machines, and each product on its shortest open route."""

from typing import Self

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode import placement
from jaxalb.layout.decode.arrays import binned, contract, library, pick, pick_in_columns
from jaxalb.layout.decode.model import Locations, Model
from jaxalb.layout.decode.risk import worst_mean
from jaxalb.layout.instance.floor import SLACK
from jaxalb.layout.instance.instance import Record
from jaxalb.layout.instance.plant import PlantArrays


class PlantModel(Model):
    arrays: PlantArrays

    @property
    def working_bytes(self) -> int:
        (pairs, legs, choices), layouts = self.arrays.routes, self.form.layouts
        numbers = layouts * (4 * pairs.shape[1] + 12 * self.form.machines)
        if layouts > 1:
            numbers += layouts * self.form.machines**2
        if not self.has_fixed_flows:
            numbers += layouts * legs.size + 2 * choices.size
        return 4 * (numbers + (0 if self.arrays.draws is None else 3 * len(self.arrays.draws)))

    @property
    def has_fixed_flows(self) -> bool:
        """Whether the flow between two machines is the same in every layout and draw."""
        return self.arrays.routes.choices.shape[-1] == 1 and self.arrays.draws is None

    def rounded(self) -> Self:
        floor, tick = placement.in_ticks(self.arrays.floor)
        return Model.rounded(self.with_arrays(floor=floor, tick=tick))

    def locate(self, orders: Numbers, places: Numbers) -> Locations:
        locations = placement.place_in_rows(self.arrays.floor, orders, places)
        return locations._replace(excess=locations.excess * self.arrays.tick)

    def moves(self, before: Locations, after: Locations) -> tuple[Numbers, Numbers]:
        shift = abs(after.x - before.x) + abs(after.y - before.y)
        # Whole ticks are exact. Metres differ in their last digits with the order of a sum.
        rounding = SLACK * (before.x + before.y) if library(shift) is np else 0
        return shift > rounding, shift * self.arrays.tick

    def distances(self, locations: Locations) -> Float[Numbers, "pairs layouts plans"]:
        """The distance of each pair of machines that a route links, in the floor's unit."""
        floor, pairs = self.arrays.floor, self.arrays.routes.pairs
        return placement.pair_distances(floor, locations, pairs, self.form.aisle)

    def flows(self, taken: Int[Numbers, "periods products"]) -> Float[Numbers, "periods pairs"]:
        """The flow over each pair, given the route that each product takes in each period."""
        routes, demand = self.arrays.routes, self.arrays.demand[..., None]
        legs = routes.legs[taken]
        columns = (x.reshape(self.form.periods, -1).T for x in (legs, demand + 0 * legs))
        return binned(routes.pairs.shape[1], *columns).T

    def route_lengths(
        self, locations: Locations
    ) -> Float[Numbers, "periods products choices plans"]:
        """Metres along each usable route."""
        routes = self.arrays.routes
        lengths = pick(self.distances(locations), routes.legs).sum(1) * self.arrays.tick
        if lengths.shape[1] == 1:
            return pick(lengths[:, 0], routes.choices)
        return lengths[routes.choices, np.arange(self.form.periods)[:, None, None]]

    def handling(self, locations: Locations) -> Float[Numbers, "periods plans"]:
        arrays = self.arrays
        if not self.has_fixed_flows:
            return contract("tp,tpb->tb", arrays.demand, self.route_lengths(locations).min(2))
        flows, distances = self.flows(arrays.routes.choices[..., 0]), self.distances(locations)
        if distances.shape[1] == 1:
            return contract("te,eb->tb", flows, distances[:, 0]) * arrays.tick
        return contract("te,etb->tb", flows, distances) * arrays.tick

    def handling_costs(self, locations: Locations) -> dict[str, Numbers]:
        arrays, costs = self.arrays, super().handling_costs(locations)
        if arrays.draws is not None:
            drawn = contract("stp,tpb->sb", arrays.draws, self.route_lengths(locations).min(2))
            costs["worst_cost"] = arrays.handling_cost * worst_mean(drawn, arrays.probabilities)
        return costs

    def routes_taken(self, locations: Locations) -> Int[np.ndarray, "periods products"]:
        """For one plan: the shortest open route of each product."""
        shortest = self.route_lengths(locations)[..., 0].argmin(2)
        return pick_in_columns(self.arrays.routes.choices.transpose(2, 0, 1), shortest)

    def period_details(self, locations: Locations, layout: int) -> tuple[list[Record], np.ndarray]:
        xs, ys = ([float(f"{v:.13g}") for v in axis[:, layout, 0]] for axis in locations[:2])
        rows = (np.unique(locations.y[:, layout, 0], return_inverse=True)[1] + 1).tolist()
        centres = zip(rows, xs, ys, strict=True)
        return [{"row": row, "x": x, "y": y} for row, x, y in centres], self.flow_matrix(
            locations, layout
        )

    def flow_matrix(self, locations: Locations, layout: int) -> Float[np.ndarray, "places places"]:
        flows, matrix = self.flows(self.routes_taken(locations)), np.zeros((len(locations.x),) * 2)
        matrix[*self.arrays.routes.pairs] = flows[layout] if self.form.layouts > 1 else flows.sum(0)
        return matrix
