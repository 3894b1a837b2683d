"""Strings from the classic constructive rule: the busiest machines on the most central places."""

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxalb.layout.decode.encoding import encode
from jaxalb.layout.decode.model import Model
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.decode.sites import SitesModel


def rule_strings(model: Model) -> Int[Array, "rules size"] | None:
    """Each keeps one layout in all periods. Free floors and blocks have no rule."""
    form, arrays = model.form, model.arrays
    if form.arrange != "rows":
        return None
    from_the_middle = abs(2 * jnp.arange(form.machines) - form.machines + 1)
    if isinstance(model, SitesModel):
        flows, distance = arrays.flows.sum(0), arrays.distance
        orders = [_matched((flows + flows.T).sum(0), (distance + distance.T).sum(0))]
    elif isinstance(model, PlantModel):
        flows = model.flows(arrays.routes.choices[..., 0]).sum(0)
        traffic = jnp.zeros(form.machines, flows.dtype).at[arrays.routes.pairs].add(flows)
        widest_first = jnp.argsort(-arrays.floor.widths)  # which needs little depth
        orders = [_matched(traffic, from_the_middle), widest_first]
    else:
        orders = [_matched(arrays.weights.sum(0) / arrays.lengths, from_the_middle)]
    return encode(jnp.stack(orders)[:, None].repeat(form.layouts, 1))


def _matched(traffic: Float[Array, " machines"], remoteness: Array) -> Int[Array, " places"]:
    return jnp.argsort(-traffic)[jnp.argsort(jnp.argsort(remoteness))]
