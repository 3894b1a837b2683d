"""The vehicle's stops and its shortest drives: in float64 on the host, and by a kernel in JAX.

Both follow `kernels/drives.py`, which explains the method.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.layout.decode.arrays import library
from jaxalb.layout.decode.floor import tolerance

Table = Float[np.ndarray, "stops stops"]

_FLOAT32_ROUNDING = 3e-7
_OUTWARDS = np.array([[0, 0, -1, 1], [-1, 1, 0, 0]], np.float32)  # [axis, front]


def machine_stops(site: Any, layouts: Float[Numbers, "5 ..."]) -> Float[Numbers, "2 ..."]:
    xp = library(layouts)
    outwards = xp.asarray(_OUTWARDS)[:, layouts[4].astype(np.int32)]
    return layouts[:2] + outwards * (layouts[2:4] + site.vehicle.width) / 2


def point_stops(site: Any) -> Float[Numbers, "2 points"]:
    half = site.vehicle.width / 2
    return site.points.clip(half, site.extent[:, None] - half)


def drive_table(
    site: Any, stops: Float[np.ndarray, "2 stops"], machines: Float[np.ndarray, "4 machines"]
) -> Table:
    """Infinite where there is no drive, and on the diagonal for a stop that has no room."""
    half, slack = site.vehicle.width / 2, tolerance(stops) * site.extent.max()
    centres, sizes = np.split(np.hstack([machines, site.vehicle.barriers]), 2)
    low, high = centres - sizes / 2 - half, centres + sizes / 2 + half
    corners = [np.stack([x[0], y[1]]) for x in (low, high) for y in (low, high)]
    nodes, count = np.hstack([stops, *corners]), stops.shape[1]
    low, high = low[:, None] + slack, high[:, None] - slack
    within = (low < nodes[..., None]) & (nodes[..., None] < high)  # [axis, nodes, solids]
    middle = site.extent[:, None] / 2
    is_free = ~within.all(0).any(1) & (abs(nodes - middle) + half <= middle + slack).all(0)
    kept = is_free | (np.arange(len(is_free)) < count)
    nodes, crossed, is_free = nodes[:, kept, None], within[::-1, kept], is_free[kept]
    least = np.where(crossed & (low < nodes), high, -np.inf).max(2, initial=-np.inf, keepdims=True)
    most = np.where(crossed & (nodes < high), low, np.inf).min(2, initial=np.inf, keepdims=True)
    # A drive turns at a corner only if it can go on from there along both axes.
    kept = (most - least > 4 * slack).all((0, 2)) | (np.arange(len(is_free)) < count)
    nodes, least, most, is_free = nodes[:, kept], least[:, kept], most[:, kept], is_free[kept]
    others = nodes.transpose(0, 2, 1)
    sees = (least <= others) & (others <= most)
    is_open = sees[0] & sees[1].T & is_free & is_free[:, None]
    table = np.where(is_open | is_open.T, abs(nodes - others).sum(0), np.inf)
    for pivot in range(len(table) - 1, count - 1, -1):
        through = table[pivot, :pivot]
        near = np.flatnonzero(through < np.inf)
        table[near, :pivot] = np.minimum(table[near, :pivot], through[near, None] + through)
    return table[:count, :count]


def or_straight(table: Table, stops: Float[np.ndarray, "2 stops"]) -> Table:
    """With the straight way where there is no drive."""
    return np.where(table < np.inf, table, abs(stops[..., None] - stops[:, None]).sum(0))


def drives_of(
    site: Any, pairs: Int[Numbers, "2 pairs"], layouts: Float[Numbers, "layouts 5 machines"]
) -> tuple[Float[Numbers, "layouts pairs"], Numbers]:
    """Each pair's drive, and how many stops are outside the largest group that drives connect."""
    if library(layouts) is not np:
        return _by_kernel(site, pairs, layouts)
    distinct, index = np.unique(layouts, axis=0, return_inverse=True)
    drives, stranded = np.zeros((len(distinct), pairs.shape[1])), np.zeros(len(distinct))
    for row, layout in enumerate(distinct):
        stops = np.hstack([machine_stops(site, layout), point_stops(site)])
        table = drive_table(site, stops, layout[:4])
        drives[row] = or_straight(table, stops)[*pairs]
        stranded[row] = (table == np.inf).sum(1).min()
    return drives[index.ravel()], stranded[index.ravel()]


def length_unit(site: Any) -> float:
    """About a machine's size. It is a power of two, so that scaling rounds nothing."""
    return float(2.0 ** np.round(np.log2(site.sizes.mean() + site.gap)))


def scratch_shapes(stops: int, solids: int) -> dict[str, tuple[int, ...]]:
    """Of the arrays that `kernels/drives.py` needs for one floor."""
    from jaxalb.core.lanes import padded
    from jaxalb.layout.kernels.drives import NODE_ROWS, WALL_ROWS

    nodes = padded(stops + 4 * solids)
    return {
        "walls": (WALL_ROWS, padded(solids)),
        "nodes": (NODE_ROWS, nodes),
        "tables": (nodes, nodes),
    }


def _by_kernel(site: Any, pairs: Numbers, layouts: Numbers) -> tuple[Numbers, Numbers]:
    from jaxalb.core.jax_kernels import call_kernel
    from jaxalb.layout.kernels.drives import measure_drives

    count, _, machines = layouts.shape
    results = (
        jax.ShapeDtypeStruct((count, pairs.shape[1]), jnp.float32),
        jax.ShapeDtypeStruct((count,), jnp.float32),
    )
    shapes = scratch_shapes(machines + site.points.shape[1], machines + site.obstacles.shape[1])
    row_bytes = 4 * int(np.prod(shapes["tables"]))
    return call_kernel(_launch, [measure_drives], (site, pairs), layouts, results, row_bytes)


def _launch(processor: Any, shared: Any, layouts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from jaxalb.core.processor import read
    from jaxalb.layout.kernels.drives import Floors, measure_drives

    site, pairs = jax.tree.map(lambda x: x.astype(float), shared[0]), shared[1]
    count, unit = len(layouts), length_unit(site)
    half, slack = site.vehicle.width / 2, tolerance(None) * site.extent.max()

    def followed_by(own: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        return np.concatenate([own.swapaxes(0, 1), np.tile(fixed, (count, 1, 1))], 2)

    parts = layouts.swapaxes(0, 1).astype(float)
    parts[4] = np.nan_to_num(parts[4]).clip(0, 3)
    stops = followed_by(machine_stops(site, parts), point_stops(site))
    centres, sizes = np.split(followed_by(parts[:4], site.vehicle.barriers), 2, axis=1)
    low, high = centres - sizes / 2 - half, centres + sizes / 2 + half
    shapes = scratch_shapes(stops.shape[2], centres.shape[2])
    walls, nodes = (np.zeros((count, *shapes[x]), np.float32) for x in ("walls", "nodes"))
    walls[..., : centres.shape[2]] = np.hstack([low + slack, high - slack, low, high]) / unit
    nodes[:, :2, : stops.shape[2]] = stops / unit
    floors = processor.struct(
        Floors,
        stops=stops.shape[2],
        solids=centres.shape[2],
        **room_fields(site, slack, unit),
        pairs=pairs.clip(0, stops.shape[2] - 1),
        walls=walls,
        nodes=nodes,
        tables=(count, *shapes["tables"]),
        drives=(count, pairs.shape[1]),
        stranded=(count,),
    )
    processor.launch(measure_drives, count, floors)
    return read(floors.drives) * unit, read(floors.stranded).astype(np.float32)


def room_fields(site: Any, slack: float, unit: float) -> dict[str, Any]:
    """The `room` and the `hair` of `Ways`."""
    margin = site.vehicle.width / 2 - slack
    room = np.array([margin, margin, *(site.extent - margin)]) / unit
    hair = (2 * slack + _FLOAT32_ROUNDING * site.extent.max()) / unit
    return {"room": room.tolist(), "hair": float(hair)}
