"""The model of machines on fixed sites."""

import numpy as np
from jaxtyping import Float

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.arrays import contract, library, pick
from jaxalb.layout.decode.model import Locations, Model
from jaxalb.layout.instance.instance import Record
from jaxalb.layout.instance.sites import SiteArrays


class SitesModel(Model):
    arrays: SiteArrays

    def locate(self, orders: Numbers, places: Numbers) -> Locations:
        excess = library(places).zeros(places.shape[1:], self.arrays.distance.dtype)
        return Locations(places, places, excess)

    def _between(self, sites: Numbers, others: Numbers) -> Numbers:
        return pick(self.arrays.distance.reshape(-1), sites * self.form.machines + others)

    def handling(self, locations: Locations) -> Float[Numbers, "periods plans"]:
        distances = self._between(locations.x[:, None], locations.x[None])
        if distances.shape[2] == 1:
            return contract("tij,ijb->tb", self.arrays.flows, distances[:, :, 0])
        return contract("tij,ijtb->tb", self.arrays.flows, distances)

    def moves(self, before: Locations, after: Locations) -> tuple[Numbers, Numbers]:
        moved = before.x != after.x
        return moved, moved * self._between(before.x, after.x)

    def period_details(self, locations: Locations, layout: int) -> tuple[list[Record], np.ndarray]:
        flows = self.arrays.flows
        sites = [{"site": site + 1} for site in locations.x[:, layout, 0].tolist()]
        return sites, flows[layout] if self.form.layouts > 1 else flows.sum(0)
