"""The model of machines in a single row."""

import numpy as np
from jaxtyping import Float

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.arrays import contract, library, pick, pick_in_columns, running_sum
from jaxalb.layout.decode.model import Locations, Model
from jaxalb.layout.instance.instance import Record
from jaxalb.layout.instance.single_row import RowArrays


class RowModel(Model):
    arrays: RowArrays

    def locate(self, orders: Numbers, places: Numbers) -> Locations:
        lengths = pick(self.arrays.lengths, orders)
        nothing = library(orders).zeros_like(lengths[0])
        ends = running_sum(lengths)
        x = pick_in_columns(ends - lengths / 2, places)
        return Locations(x, 0 * x, nothing)

    def handling(self, locations: Locations) -> Float[Numbers, "1 plans"]:
        x = locations.x[:, 0]
        return contract("ij,ijb->b", self.arrays.weights, abs(x[:, None] - x))[None] / 2

    def handling_costs(self, locations: Locations) -> dict[str, Numbers]:
        return {"cost": self.handling(locations)[0]}

    def moves(self, before: Locations, after: Locations) -> tuple[Numbers, Numbers]:
        return before.x != after.x, abs(before.x - after.x)

    def moving_cost(self, before: Locations, after: Locations) -> Numbers:
        return 0 * before.excess  # there is one period

    def period_details(self, locations: Locations, layout: int) -> tuple[list[Record], np.ndarray]:
        return [{"x": x} for x in locations.x[:, 0, 0].tolist()], np.triu(self.arrays.weights)
