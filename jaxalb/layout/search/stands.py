"""A floor with a vehicle between the plant's metres and the tables of `kernels/served.py`.

A layout is [5, machines] in metres. Stands are [things, 5], in a unit of about a machine's size.
"""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.layout.decode.drives import length_unit, point_stops, scratch_shapes
from jaxalb.layout.decode.served import ServedModel
from jaxalb.layout.instance.vehicle import NO_FRONT
from jaxalb.layout.kernels.served_floor import HOMES
from jaxalb.layout.search.schedule import Layouts
from jaxalb.layout.search.subproblems import Subproblems

SLACK = 1e-11  # of the floor: less than the model allows


class Stands:
    def __init__(self, model: ServedModel) -> None:
        self._model, site, count = model, model.arrays.floor, model.form.machines
        self.today, self.unit = model.today(), length_unit(site)
        self._scale = np.array([1, 1, 0.5, 0.5, self.unit]) / self.unit
        self._fixtures = np.pad(site.obstacles.T, ((0, 0), (0, 1))) * self._scale
        self.stops = np.vstack([np.zeros((count, 2)), point_stops(site).T / self.unit])
        self.solids = count + site.vehicle.barriers.shape[1]
        self.slack = SLACK * site.extent.max()
        pairs = model.arrays.routes.pairs
        self.scratch = scratch_shapes(len(self.stops), self.solids)
        self.scratch |= {"drives": pairs.shape[1:], "is_faulty": (len(self.stops),), "tried": ()}

        real = np.flatnonzero(pairs[0] != pairs[1])
        owners, partners = pairs[:, real].ravel(), pairs[::-1, real].ravel()
        by_owner = np.argsort(owners, kind="stable")
        keeps_front = site.vehicle.stated_front != NO_FRONT
        self._fields = {
            "extent": (site.extent / self.unit).tolist(),
            "gap": float(site.gap / self.unit),
            "half_vehicle": float(site.vehicle.width / 2 / self.unit),
            "slack": float(self.slack / self.unit),
            "machines": count,
            "solids": self.solids,
            "movers": np.flatnonzero((site.pinned == 0) | ~keeps_front),
            "is_loose": np.pad(site.pinned == 0, (0, site.points.shape[1])),
            "may_turn": site.turns,
            "keeps_front": keeps_front,
            "halves": site.sizes / 2 / self.unit,
            "access": site.vehicle.access,
            "pairs": pairs,
            "first_link": np.searchsorted(owners[by_owner], np.arange(len(self.stops) + 1)),
            "partners": partners[by_owner],
            "pair_of_link": np.tile(real, 2)[by_owner],
        }

    def of_layouts(self, layouts: Layouts) -> Float[np.ndarray, "layouts things 5"]:
        fixtures = np.tile(self._fixtures, (len(layouts), 1, 1))
        return np.hstack([layouts.swapaxes(1, 2) * self._scale, fixtures])

    def layouts(self, stands: Float[np.ndarray, "layouts things 5"]) -> Layouts:
        return (stands[:, : self._model.form.machines] / self._scale).swapaxes(1, 2)

    def flow_units(self, flows: Float[np.ndarray, "teams pairs"]) -> Float[np.ndarray, "teams 1"]:
        """The flow of an average machine."""
        own = abs(flows[:, self._fields["pair_of_link"]]).sum(1, keepdims=True)
        return np.where(own > 0, own / self._model.form.machines, 1.0)

    def floor_fields(
        self, subproblems: Subproblems, flows: Float[np.ndarray, "teams pairs"]
    ) -> dict[str, Any]:
        """The fields of a `ServedFloor`."""
        arrays, flow_unit = self._model.arrays, self.flow_units(flows)
        homes = subproblems.neighbours * subproblems.linked[..., None, None]
        is_limited = subproblems.fee > 0
        homes[is_limited, 0] = self.today * arrays.floor.has_home * (1 - arrays.floor.pinned)
        fees = subproblems.linked[..., None] * arrays.move_cost / (flow_unit[..., None] * self.unit)
        fees[:, 0] += subproblems.fee[:, None] * _fee_shares(arrays.floor.leaving_cost)
        return self._fields | {
            "flows": flows / flow_unit,
            "homes": homes.reshape(len(flows) * HOMES, 5, -1).swapaxes(1, 2) * self._scale,
            "fees": fees,
            "rates": subproblems.linked * arrays.move_cost_per_metre / flow_unit,
            "most_moved": subproblems.most_moved,
        }


def _fee_shares(leaving_cost: np.ndarray | None) -> Any:
    """A machine that is dear to move pays a hair more, which decides between equal plans."""
    return 1 if leaving_cost is None else 1 + 1e-3 * leaving_cost / (leaving_cost.max() or 1)
