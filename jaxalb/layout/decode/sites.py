"""The model of machines on fixed sites."""

import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.arrays import contract, library, pick, pick_in_columns
from jaxalb.layout.decode.encoding import inverse
from jaxalb.layout.decode.model import Locations, Model, Plans
from jaxalb.layout.instance.instance import Record
from jaxalb.layout.instance.sites import SiteArrays


class SitesModel(Model):
    arrays: SiteArrays

    def plans_of(self, strings: Int[Numbers, "plans size"]) -> Plans:
        return self.with_fixed(super().plans_of(strings))

    def with_fixed(self, plans: Plans) -> Plans:
        """Fixed machines on their sites, and the others in their order on the sites left."""
        if self.arrays.fixed_site is None:
            return plans
        xp, places = library(plans), inverse(plans).T
        fixed = xp.asarray(self.arrays.fixed_site).astype(plans.dtype)
        is_taken = (fixed[:, None] == xp.arange(len(fixed))).any(0)
        open_sites = xp.argsort(is_taken, stable=True).astype(plans.dtype)
        is_loose = (fixed < 0)[:, None, None]
        loose_so_far = (fixed[plans] < 0).cumsum(-1, dtype=plans.dtype).T
        ranks = (pick_in_columns(loose_so_far, places) - 1).clip(0)
        return inverse(xp.where(is_loose, open_sites[ranks], fixed[:, None, None]).T)

    def locate(self, orders: Numbers, places: Numbers) -> Locations:
        excess = library(places).zeros(places.shape[1:], self.arrays.distance.dtype)
        if self.arrays.fixed_site is not None:
            fixed = self.arrays.fixed_site[:, None, None]
            excess += ((fixed >= 0) & (places != fixed)).sum(0)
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
        if self.form.dummies:
            moved &= np.arange(self.form.machines)[:, None, None] < self.form.real_machines
        return moved, moved * self._between(before.x, after.x)

    def period_details(self, locations: Locations, layout: int) -> tuple[list[Record], np.ndarray]:
        flows = self.arrays.flows
        sites = [{"site": site + 1} for site in locations.x[:, layout, 0].tolist()]
        return sites, flows[layout] if self.form.layouts > 1 else flows.sum(0)
