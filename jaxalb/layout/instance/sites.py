"""Machines on fixed sites: the quadratic assignment problem (QAP), for one period or several."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError
from jaxalb.layout.instance import fields
from jaxalb.layout.instance.costs import Costs
from jaxalb.layout.instance.instance import Form, Instance, Numbers, checked_relayout

NOT_FIXED = -1


class SiteArrays(NamedTuple):
    """A spare site holds a dummy machine, which has no flows. Dummies follow the real ones."""

    flows: Float[Numbers, "periods machines machines"]
    distance: Float[Numbers, "sites sites"]
    handling_cost: Float[Numbers, ""]
    move_cost: Float[Numbers, " machines"]
    move_cost_per_metre: Float[Numbers, ""]
    fixed_site: Float[Numbers, " machines"] | None = None  # or NOT_FIXED


def sites_instance(
    flows: Any,
    distance: Any,
    machines: Sequence[str] | None,
    costs: Costs,
    relayout: bool,
    sites: Sequence[str] | None = None,
    fixed: Any = None,
) -> Instance:
    """The checked instance. `flows` is one matrix, or one for each period."""
    distance = fields.square("distance", distance)
    first = fields.items("flows", flows, fields.MOST_MACHINES)[0]
    if fields.is_list(first) and len(first) and not fields.is_list(first[0]):
        flows = [flows]
    periods = fields.items("flows", flows, fields.MOST_PERIODS)
    fields.refuse_large("the flows of all periods", len(periods) * len(distance) ** 2)
    count = min(
        len(fields.items("flows, period 1", periods[0], fields.MOST_MACHINES)), len(distance)
    )
    matrices = [fields.square(f"flows, period {t}", f, count) for t, f in enumerate(periods, 1)]
    arrays = SiteArrays(np.array(matrices), distance, *map(np.array, costs.checked(count).values()))
    form = Form(len(distance), len(periods), checked_relayout(relayout, len(periods)))
    names = fields.machine_names(machines, count)
    description = {
        "kind": "sites",
        "machines": names,
        **{name: x.tolist() for name, x in arrays._asdict().items() if x is not None},
        "relayout": form.relayout,
        "tiers": [["cost"]],
    }
    spare = len(distance) - count
    if sites is not None or fixed or spare:
        description["sites"] = site_names = fields.machine_names(sites, len(distance), "sites")
    if fixed:
        description["fixed"] = fixed = _checked_fixed(fixed, names, site_names)
        own = [site_names.index(fixed[name]) if name in fixed else NOT_FIXED for name in names]
        arrays = arrays._replace(fixed_site=np.array(own + [NOT_FIXED] * spare, float))
    if spare:
        arrays = arrays._replace(
            flows=np.pad(arrays.flows, ((0, 0), (0, spare), (0, spare))),
            move_cost=np.pad(arrays.move_cost, (0, spare)),
        )
    return Instance(description, form._replace(dummies=spare), arrays)


def _checked_fixed(fixed: Any, machines: list[str], sites: list[str]) -> dict[str, str]:
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed: expected a site for each machine, got {fields.shown(fixed)}")
    on_site: dict[str, str] = {}
    for key, value in fixed.items():
        machine, site = fields.name("fixed", key), fields.name(f"fixed: {key}", value)
        if machine not in machines:
            raise InputError(f"fixed: there is no machine {machine!r}")
        if site not in sites:
            raise InputError(f"fixed: machine {machine!r}: there is no site {site!r}")
        if on_site.setdefault(site, machine) != machine:
            both = f"{on_site[site]!r} and {machine!r}"
            raise InputError(f"fixed: the machines {both} are both fixed to site {site!r}")
    return {machine: site for site, machine in on_site.items()}
