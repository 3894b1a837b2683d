"""What `free` and `blocks` share: a plan is the centre and the size of every rectangle."""

from abc import abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.arrays import library, pick
from jaxalb.layout.decode.model import Model
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.instance.instance import Record

Rectangles = Float[Numbers, "plans layouts 4 machines"]  # x, y, length and width


class Placed(NamedTuple):
    """Locations with sizes. The points follow the machines in `x` and `y`."""

    x: Numbers  # [places, layouts, plans]
    y: Numbers
    excess: Numbers  # [layouts, plans]
    length: Numbers  # [machines, layouts, plans]
    width: Numbers

    def of_layouts(self, which: Any) -> "Placed":
        return Placed._make(x[..., which, :] for x in self)


def tolerance(array: Numbers) -> float:
    """The share of the floor within which two lengths are one."""
    return 1e-10 if library(array) is np else 2e-6


class FloorModel(PlantModel):
    @property
    def plan_shape(self) -> tuple[int, ...]:
        return 4, self.form.machines

    @property
    def working_bytes(self) -> int:
        return super().working_bytes + 16 * self.form.layouts * self.genes**2 // 4

    def rounded(self) -> Self:
        return Model.rounded(self)

    @abstractmethod
    def excess(self, x: Numbers, y: Numbers, length: Numbers, width: Numbers) -> Numbers:
        """How far each layout is from valid."""

    def locations(self, plans: Rectangles) -> Any:
        xp, (x, y, length, width) = library(plans), plans.transpose(2, 3, 1, 0)
        points = self.arrays.floor.points[..., None, None] + 0 * x[0]
        xs, ys = (xp.concatenate(pair) for pair in zip((x, y), points, strict=True))
        return Placed(xs, ys, self.excess(x, y, length, width), length, width)

    def distances(self, locations: Any) -> Float[Numbers, "pairs layouts plans"]:
        first, second = self.arrays.routes.pairs
        along, across = (pick(axis, first) - pick(axis, second) for axis in locations[:2])
        if self.form.euclidean:
            return library(along).sqrt(along**2 + across**2)
        return abs(along) + abs(across)

    def moves(self, before: Any, after: Any) -> tuple[Numbers, Numbers]:
        """A machine that only turns has moved too."""
        count = self.form.machines
        shift = (abs(after.x - before.x) + abs(after.y - before.y))[:count]
        rounding = tolerance(shift) * self.arrays.floor.extent.sum()
        return shift + abs(after.length - before.length) > rounding, shift

    def moved_from_today(self, locations: Placed) -> Numbers:
        """For each machine, under the first layout."""
        site = self.arrays.floor
        x, y, length = (values[:, None, None] for values in (*site.home, site.sizes[0]))
        moved = self.moves(
            Placed(x, y, 0, length, 0),
            locations._replace(x=locations.x[: len(x)], y=locations.y[: len(y)]),
        )[0]
        return moved[:, 0] * site.has_home[:, None]

    def leaving_cost(self, locations: Any) -> Float[Numbers, " plans"]:
        """Of the machines that leave today's place. It is no part of any objective."""
        prices, moved = self.arrays.floor.leaving_cost, self.moved_from_today(locations)
        return (moved * (0 if prices is None else prices[:, None])).sum(0)

    def today(self) -> Float[np.ndarray, "fields machines"]:
        """The layout with each machine at its pin or at today's place."""
        return np.vstack([self.arrays.floor.home, self.arrays.floor.sizes])

    def moved(self, locations: Any) -> Numbers:
        return self.moved_from_today(locations).sum(0)

    def period_details(self, locations: Any, layout: int) -> tuple[list[Record], np.ndarray]:
        names, count = ("x", "y", "length", "width"), self.form.machines
        columns = (
            [float(f"{v:.14g}") for v in getattr(locations, x)[:count, layout, 0]] for x in names
        )
        details = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
        return details, self.flow_matrix(locations, layout)


def ranks(keys: Int[Numbers, "rows *batch"]) -> Int[Numbers, "rows *batch"]:
    """Each key's place among the others. Counting is quicker than XLA's sort."""
    return (keys[:, None] < keys).sum(0, dtype=np.int32)
