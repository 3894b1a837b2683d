"""What the models of all layout problems share: periods, moves and scores."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.core.problem import Score
from jaxalb.core.pytrees import register_fields
from jaxalb.layout.decode.arrays import library
from jaxalb.layout.decode.encoding import decode, inverse, string_size
from jaxalb.layout.instance.instance import Form, Record

Plans = Int[Numbers, "plans layouts machines"]


class Locations(NamedTuple):
    """The centre of each machine. On fixed sites, `x` is the site."""

    x: Numbers  # [machines, layouts, plans]
    y: Numbers
    excess: Numbers  # [layouts, plans]: how far the rows run past the floor

    def of_layouts(self, which: Any) -> "Locations":
        return Locations(self.x[:, which], self.y[:, which], self.excess[which])


@dataclass(frozen=True, eq=False, repr=False)
class Model(ABC):
    """A pytree that scores batches of plans.

    It is written once, and runs in the library of its arguments: in JAX on float32 for a search,
    and in NumPy on the instance's float64 for the plans that are kept.
    """

    form: Form
    arrays: Any

    def __init_subclass__(cls) -> None:
        register_fields(cls, data=["arrays"], static=["form"])

    @property
    def genes(self) -> int:
        """The length of a string."""
        return string_size(self.form.machines, self.form.layouts)

    @property
    def plan_shape(self) -> tuple[int, ...]:
        """Of one layout."""
        return (self.form.machines,)

    def plans_of(self, strings: Int[Numbers, "plans size"]) -> Plans:
        return decode(strings, self.form.machines, self.form.layouts)

    @abstractmethod
    def locate(self, orders: Numbers, places: Numbers) -> Locations:
        """Locations from machines by place and places by machine: [machines, layouts, plans]."""

    @abstractmethod
    def handling(self, locations: Locations) -> Float[Numbers, "periods plans"]:
        """Each period's handling distance, under the one layout or under its own."""

    @abstractmethod
    def moves(self, before: Locations, after: Locations) -> tuple[Numbers, Numbers]:
        """For each machine: whether it moves, and how many metres."""

    @abstractmethod
    def period_details(self, locations: Locations, layout: int) -> tuple[list[Record], np.ndarray]:
        """For one plan: each machine's location as a result states it, and the flow matrix."""

    @property
    def working_bytes(self) -> int:
        """Roughly the memory that scoring needs for each plan."""
        return 12 * self.form.layouts * self.form.machines * (self.form.machines + 8)

    def with_arrays(self, **arrays: Any) -> Self:
        return replace(self, arrays=self.arrays._replace(**arrays))

    def rounded(self) -> Self:
        """The model in the 32-bit numbers that a device uses."""
        return jax.tree.map(_narrowed, self)

    def moving_cost(self, before: Locations, after: Locations) -> Float[Numbers, "layouts plans"]:
        moved, metres = self.moves(before, after)
        fees = moved * self.arrays.move_cost[:, None, None]
        return (fees + metres * self.arrays.move_cost_per_metre).sum(0)

    def handling_costs(self, locations: Locations) -> dict[str, Float[Numbers, " plans"]]:
        """Every objective, before moves are paid."""
        return {"cost": self.arrays.handling_cost * self.handling(locations).sum(0)}

    def moved(self, locations: Locations) -> Float[Numbers, " plans"]:
        """The machines that leave today's place."""
        raise NotImplementedError

    def locations(self, plans: Plans) -> Locations:
        return self.locate(plans.transpose(2, 1, 0), inverse(plans).transpose(2, 1, 0))

    def score(self, plans: Plans) -> Score:
        locations = self.locations(plans)
        costs, moving = self.handling_costs(locations), 0
        if plans.shape[1] > 1:
            before, after = locations.of_layouts(slice(-1)), locations.of_layouts(slice(1, None))
            moving = self.moving_cost(before, after).sum(0)
        names = self.form.objective_names
        columns = [costs[x] + moving if x in costs else self.moved(locations) for x in names]
        return Score(library(plans).stack(columns, axis=1), locations.excess.sum(0))


def _narrowed(leaf: Any) -> np.ndarray:
    return np.asarray(leaf, np.int32 if np.asarray(leaf).dtype.kind == "i" else np.float32)
