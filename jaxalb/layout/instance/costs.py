"""The prices of carrying products and of moving machines."""

from collections.abc import Sequence
from typing import NamedTuple

from jaxalb.layout.instance import fields
from jaxalb.layout.instance.instance import Record


class Costs(NamedTuple):
    """The prices as the user gave them."""

    handling_cost: float
    move_cost: float | Sequence[float]
    move_cost_per_metre: float

    def checked(self, machines: int) -> Record:
        """The prices by name, with a `move_cost` for each machine."""
        return {
            "handling_cost": fields.amount("handling_cost", self.handling_cost),
            "move_cost": fields.amounts("move_cost", self.move_cost, machines, "machine"),
            "move_cost_per_metre": fields.amount("move_cost_per_metre", self.move_cost_per_metre),
        }
