"""Machines on fixed sites: the quadratic assignment problem (QAP), for one period or several."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.layout.instance import fields
from jaxalb.layout.instance.costs import Costs
from jaxalb.layout.instance.instance import Form, Instance, Numbers, checked_relayout


class SiteArrays(NamedTuple):
    flows: Float[Numbers, "periods machines machines"]
    distance: Float[Numbers, "sites sites"]
    handling_cost: Float[Numbers, ""]
    move_cost: Float[Numbers, " machines"]
    move_cost_per_metre: Float[Numbers, ""]


def sites_instance(
    flows: Any, distance: Any, machines: Sequence[str] | None, costs: Costs, relayout: bool
) -> Instance:
    """The checked instance. `flows` is one matrix, or one for each period."""
    distance = fields.square("distance", distance)
    count = len(distance)
    first = fields.items("flows", flows, fields.MOST_MACHINES)[0]
    if fields.is_list(first) and len(first) and not fields.is_list(first[0]):
        flows = [flows]
    periods = fields.items("flows", flows, fields.MOST_PERIODS)
    fields.refuse_large("the flows of all periods", len(periods) * count**2)
    matrices = [fields.square(f"flows, period {t}", f, count) for t, f in enumerate(periods, 1)]
    arrays = SiteArrays(np.array(matrices), distance, *map(np.array, costs.checked(count).values()))
    form = Form(count, len(periods), checked_relayout(relayout, len(periods)))
    description = {
        "kind": "sites",
        "machines": fields.machine_names(machines, count),
        **{name: array.tolist() for name, array in arrays._asdict().items()},
        "relayout": form.relayout,
        "tiers": [["cost"]],
    }
    return Instance(description, form, arrays)
