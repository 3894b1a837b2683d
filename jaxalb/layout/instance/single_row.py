"""Machines side by side in one row, with no gap: the single-row layout problem (SRFLP)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError
from jaxalb.layout.instance import fields
from jaxalb.layout.instance.instance import Form, Instance, Numbers


class RowArrays(NamedTuple):
    lengths: Float[Numbers, " machines"]
    weights: Float[Numbers, "machines machines"]


def row_instance(lengths: Any, weights: Any, machines: Sequence[str] | None) -> Instance:
    """The checked instance. `weights` is symmetric or triangular."""
    given = fields.items("lengths", lengths, fields.MOST_MACHINES)
    sizes = [fields.extent(f"lengths, machine {m}", x) for m, x in enumerate(given, 1)]
    arrays = RowArrays(np.array(sizes), _symmetric(fields.square("weights", weights, len(sizes))))
    description = {
        "kind": "single-row",
        "machines": fields.machine_names(machines, len(sizes)),
        "lengths": sizes,
        "weights": arrays.weights.tolist(),
        "move_cost": [0.0] * len(sizes),
        "relayout": False,
        "tiers": [["cost"]],
    }
    return Instance(description, Form(len(sizes), 1), arrays)


def _symmetric(weights: Float[np.ndarray, "machines machines"]) -> np.ndarray:
    upper, lower = np.triu(weights, 1), np.tril(weights, -1).T
    if upper.any() and lower.any() and (upper != lower).any():
        i, j = np.argwhere(upper != lower)[0]
        raise InputError(
            f"weights must be symmetric: row {i + 1}, column {j + 1} is {upper[i, j]:g}, "
            f"but row {j + 1}, column {i + 1} is {lower[i, j]:g}"
        )
    half = np.maximum(upper, lower)
    return half + half.T
