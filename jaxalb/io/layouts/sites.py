"""A chart of flows with a chart of distances, as machines on fixed sites."""

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.io.layouts.charts import Chart
from jaxalb.io.layouts.headers import plain
from jaxalb.io.layouts.sizes import Record


def site_fields(chart: Chart, distances: Chart) -> Record | None:
    """The arguments of `FixedSites`, or None unless there is just one site for each machine."""
    machines = {plain(name): name for name in chart.names}
    sites = list(dict.fromkeys(map(plain, distances.names)))
    if len(sites) != len(machines) or chart.rated or distances.rated:
        return None
    if distances.table.faults:
        raise InputError("\n".join(distances.table.faults))
    (distance,) = _matrices(distances, sites)
    distance = np.where(distance > 0, distance, distance.T)  # a triangle holds for both ways
    if np.count_nonzero(distance) < len(sites) * (len(sites) - 1):
        return None
    flows = _matrices(chart, list(machines))
    return {
        "flows": flows.tolist(),
        "distance": distance.tolist(),
        "machines": [*machines.values()],
    }


def _matrices(chart: Chart, names: list[str]) -> np.ndarray:
    """A matrix for each period."""
    index = {name: i for i, name in enumerate(names)}
    periods = len(chart.flows[0].quantities) if chart.flows else 1
    matrices = np.zeros((periods, len(names), len(names)))
    for flow in chart.flows:
        matrices[:, index[plain(flow.source)], index[plain(flow.target)]] += flow.quantities
    return matrices
