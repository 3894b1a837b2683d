"""Machines side by side in one row, with no gap."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.columns import Numbers
from jaxalb.core.errors import InputError
from jaxalb.layout import fields
from jaxalb.layout.arrays import contract, library, pick, pick_in_columns, running
from jaxalb.layout.problem import Form, LayoutProblem, Spots


class RowArrays(NamedTuple):
    lengths: Float[Numbers, " machines"]
    weights: Float[Numbers, "machines machines"]


class SingleRow(LayoutProblem):
    """The order with the least sum over pairs of weight times the distance between centres.

    `weights` is symmetric, or has zeros on one side of its diagonal.
    """

    _traced = RowArrays._fields

    def __init__(
        self, lengths: Any, weights: Any, *, machines: Sequence[str] | None = None
    ) -> None:
        given = fields.items("lengths", lengths, fields.MOST_MACHINES)
        sizes = [fields.extent(f"lengths, machine {m}", x) for m, x in enumerate(given, 1)]
        exact = RowArrays(
            np.array(sizes), _symmetric(fields.square("weights", weights, len(sizes)))
        )
        description = {
            "kind": "single-row",
            "machines": fields.machine_names(machines, len(sizes)),
            "lengths": sizes,
            "weights": exact.weights.tolist(),
            "move_cost": [0.0] * len(sizes),
            "relayout": False,
            "tiers": [["cost"]],
        }
        self._hold(description, Form(len(sizes), 1), exact, exact)

    def locate(self, arrays: RowArrays, orders: Numbers, places: Numbers) -> Spots:
        lengths = pick(arrays.lengths, orders)
        nothing = library(orders).zeros_like(lengths[0])
        ends = running(lambda end, row: end + row[0], nothing, (lengths,))
        x = pick_in_columns(ends - lengths / 2, places)
        return Spots(x, 0 * x, nothing)

    def handling(self, arrays: RowArrays, spots: Spots) -> Float[Numbers, "1 plans"]:
        x = spots.x[:, 0]
        return contract("ij,ijb->b", arrays.weights, abs(x[:, None] - x))[None] / 2

    def handling_costs(self, arrays: RowArrays, spots: Spots) -> dict[str, Numbers]:
        return {"cost": self.handling(arrays, spots)[0]}

    def moves(self, arrays: RowArrays, before: Spots, after: Spots) -> tuple[Numbers, Numbers]:
        return before.x != after.x, abs(before.x - after.x)

    def moving_cost(self, arrays: RowArrays, before: Spots, after: Spots) -> Numbers:
        return 0 * before.excess  # there is one period

    def period_details(self, spots: Spots, layout: int) -> tuple[list[dict[str, Any]], np.ndarray]:
        return [{"x": x} for x in spots.x[:, 0, 0].tolist()], np.triu(self.exact.weights)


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
