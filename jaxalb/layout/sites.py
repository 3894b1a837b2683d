"""Machines on fixed sites: the quadratic assignment problem, for one period or several."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.columns import Numbers
from jaxalb.layout import fields
from jaxalb.layout.arrays import contract, library, pick
from jaxalb.layout.problem import Form, LayoutProblem, Spots


class SiteArrays(NamedTuple):
    flows: Float[Numbers, "periods machines machines"]
    distance: Float[Numbers, "sites sites"]
    handling_cost: Float[Numbers, ""]
    move_cost: Float[Numbers, " machines"]
    move_cost_per_metre: Float[Numbers, ""]


class FixedSites(LayoutProblem):
    """One machine on each site, at a cost of flow times distance summed over ordered pairs.

    `flows` is one matrix, or one for each period. With `relayout` each period has its own layout,
    and a machine that changes site pays its `move_cost` and `move_cost_per_metre` of the way.
    """

    _traced = SiteArrays._fields

    def __init__(
        self,
        flows: Any,
        distance: Any,
        *,
        machines: Sequence[str] | None = None,
        handling_cost: float = 1.0,
        relayout: bool = False,
        move_cost: float | Sequence[float] = 0.0,
        move_cost_per_metre: float = 0.0,
    ) -> None:
        distance = fields.square("distance", distance)
        count = len(distance)
        first = fields.items("flows", flows, fields.MOST_MACHINES)[0]
        if fields.is_list(first) and len(first) and not fields.is_list(first[0]):
            flows = [flows]
        periods = fields.items("flows", flows, fields.MOST_PERIODS)
        fields.refuse_large("the flows of all periods", len(periods) * count**2)
        exact = SiteArrays(
            np.array(
                [fields.square(f"flows, period {t}", f, count) for t, f in enumerate(periods, 1)]
            ),
            distance,
            np.array(fields.amount("handling_cost", handling_cost)),
            np.array(fields.amounts("move_cost", move_cost, count, "machine")),
            np.array(fields.amount("move_cost_per_metre", move_cost_per_metre)),
        )
        description = {
            "kind": "sites",
            "machines": fields.machine_names(machines, count),
            **{name: array.tolist() for name, array in exact._asdict().items()},
            "relayout": bool(relayout),
            "tiers": [["cost"]],
        }
        self._hold(description, Form(count, len(periods), bool(relayout)), exact, exact)

    def locate(self, arrays: SiteArrays, orders: Numbers, places: Numbers) -> Spots:
        return Spots(places, places, library(places).zeros(places.shape[1:], arrays.distance.dtype))

    def _between(self, arrays: SiteArrays, sites: Numbers, others: Numbers) -> Numbers:
        return pick(arrays.distance.reshape(-1), sites * self.form.machines + others)

    def handling(self, arrays: SiteArrays, spots: Spots) -> Float[Numbers, "periods plans"]:
        distances = self._between(arrays, spots.x[:, None], spots.x[None])
        if distances.shape[2] == 1:
            return contract("tij,ijb->tb", arrays.flows, distances[:, :, 0])
        return contract("tij,ijtb->tb", arrays.flows, distances)

    def moves(self, arrays: SiteArrays, before: Spots, after: Spots) -> tuple[Numbers, Numbers]:
        moved = before.x != after.x
        return moved, moved * self._between(arrays, before.x, after.x)

    def period_details(self, spots: Spots, layout: int) -> tuple[list[dict[str, Any]], np.ndarray]:
        flows = self.exact.flows
        sites = [{"site": site + 1} for site in spots.x[:, layout, 0].tolist()]
        return sites, flows[layout] if self.layouts > 1 else flows.sum(0)
