"""The best exact places for machines that keep their sides of each other: a linear program."""

import numpy as np
from jaxtyping import Bool, Float

_SPAN = 1000.0  # of the floor in the program, whose tolerances are absolute
_BENDS = 8  # flows for each machine whose distance is exact; lighter ones keep their direction
_ROUNDS = 5


def settled(
    boxes: Float[np.ndarray, "places 4"],
    held: Bool[np.ndarray, " places"],
    loose: Bool[np.ndarray, " places"],
    flows: Float[np.ndarray, "places places"],
    extent: Float[np.ndarray, " 2"],
    gap: float,
    euclidean: bool,
) -> Float[np.ndarray, "places 4"] | None:
    """None if those sides allow no layout. `held` boxes stay; `loose` ones must keep the gap."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    count, scale = len(boxes), _SPAN / extent.max()
    centres, sizes, gap = boxes[:, :2] * scale, boxes[:, 2:] * scale, gap * scale
    one, other = np.triu_indices(count, 1)
    weights, apart = flows[one, other] / (abs(flows).max() or 1), centres[one] - centres[other]
    needed = (sizes[one] + sizes[other]) / 2 + gap
    axis, pair = (abs(apart) - needed).argmax(1), np.arange(len(one))
    sign, needed = np.where(apart[pair, axis] > 0, 1.0, -1.0), needed[pair, axis]
    kept_apart = (sizes[one, 0] > 0) & (sizes[other, 0] > 0) & (loose[one] | loose[other])
    near = kept_apart & (abs(apart[pair, axis]) < needed + 1.5 * sizes.mean() + gap)
    near &= abs(apart[pair, 1 - axis]) < 2 * needed.mean() + sizes.mean()

    bent = np.argsort(-weights, kind="stable")[: min(_BENDS * count, (weights > 0).sum())]
    angles = np.arctan2(apart[:, 1], apart[:, 0])
    fan = angles[bent, None] + [0, -0.15, 0.15, -0.5, 0.5, -1.4, 1.4, np.pi]
    facets = (
        np.stack([np.cos(fan), np.sin(fan)], 2)
        if euclidean
        else np.tile([[1, 1], [1, -1], [-1, 1], [-1, -1]], (len(bent), 1, 1))
    )
    slopes = np.stack([np.cos(angles), np.sin(angles)], 1) if euclidean else np.sign(apart)
    slopes, costs = slopes * (weights * ~np.isin(pair, bent))[:, None], np.zeros((count, 2))
    np.add.at(costs, one, slopes)
    np.add.at(costs, other, -slopes)
    flow, facet = np.repeat(np.arange(len(bent)), facets.shape[1]), facets.reshape(-1, 2)
    columns = [2 * ends[bent][flow] + a for ends in (one, other) for a in (0, 1)] + [
        2 * count + flow
    ]
    values = [*facet.T, *-facet.T, -np.ones(len(flow))]
    low, high = (
        np.where(held[:, None], centres, x)
        for x in (sizes / 2 + gap, extent * scale - sizes / 2 - gap)
    )
    bounds = [*zip(low.flat, np.maximum(low, high).flat, strict=True), *[(0, None)] * len(bent)]
    for _ in range(_ROUNDS):  # far pairs join once they meet
        rows = [np.arange(len(flow))] * 5 + [len(flow) + np.arange(near.sum())] * 2
        sides = [(2 * ends + axis)[near] for ends in (one, other)]
        cells = (
            np.concatenate([*values, -sign[near], sign[near]]),
            (np.concatenate(rows), np.concatenate(columns + sides)),
        )
        matrix = coo_array(cells, shape=(len(flow) + near.sum(), len(bounds)))
        found = linprog(
            np.append(costs, weights[bent]),
            matrix,
            np.append(0.0 * flow, -needed[near]),
            bounds=bounds,
        )
        if not found.success:
            return None
        new = found.x[: 2 * count].reshape(count, 2)
        met = kept_apart & ~near & (sign * (new[one] - new[other])[pair, axis] < needed - 1e-9)
        if not met.any():
            return np.hstack([np.where(held[:, None], boxes[:, :2], new / scale), boxes[:, 2:]])
        near |= met
    return None
