"""A layout's plans as the arrays that `decode` gives."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.floor import FloorModel
from jaxalb.layout.decode.model import Model, Plans
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.decode.sites import SitesModel


class LayoutPlan(NamedTuple):
    """Where each machine stands in each period. What a kind of layout lacks is None."""

    x: Float[Numbers, "plans periods machines"] = None  # of the centre, in metres
    y: Float[Numbers, "plans periods machines"] = None
    site: Int[Numbers, "plans periods machines"] = None  # from 0
    length: Float[Numbers, "plans periods machines"] = None  # along x, where the plan decides it
    width: Float[Numbers, "plans periods machines"] = None
    front: Int[Numbers, "plans periods machines"] = None  # 0 south, 1 north, 2 west, 3 east


def plan_arrays(model: Model, plans: Plans) -> LayoutPlan:
    form, machines = model.form, model.form.real_machines
    placed: Any = model.locations(plans)

    def by_period(values: Numbers) -> Numbers:
        """Without the fixed points, and with one layout standing for all periods."""
        shape = len(plans), form.periods, machines
        return jnp.broadcast_to(values[:machines].transpose(2, 1, 0), shape)

    if isinstance(model, SitesModel):
        return LayoutPlan(site=by_period(placed.x).astype(jnp.int32))
    if not isinstance(model, PlantModel):
        return LayoutPlan(x=by_period(placed.x))
    x, y = (by_period(axis * model.arrays.tick) for axis in (placed.x, placed.y))
    if isinstance(model, FloorModel):
        front = by_period(placed.front).astype(jnp.int32) if form.vehicle else None
        return LayoutPlan(x, y, None, by_period(placed.length), by_period(placed.width), front)
    return LayoutPlan(x, y)
