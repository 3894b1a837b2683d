"""The string of the slicing tree that is nearest to a plan of blocks: see decode/blocks.py.

The floor is cut wherever a straight line passes between the departments. The model's parts of the
spare floor are then dealt to the empty pieces, which they fill only roughly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxalb.layout.decode.blocks import BlocksModel

_ROUNDING = 1e-7  # of the floor
Corners = Float[np.ndarray, "2 2 *departments"]  # the low and the high corner, by axis


class _Cut(NamedTuple):
    depth: int
    axis: int


class _Piece(NamedTuple):
    blocks: list[int]
    empty_area: float
    cut_before: _Cut  # between it and the piece before it


def blocks_string(
    model: BlocksModel, layout: Float[np.ndarray, "4 machines"]
) -> Int[np.ndarray, " size"]:
    site, count = model.arrays.floor, model.blocks
    corners = np.stack([layout[:2] - layout[2:] / 2, layout[:2] + layout[2:] / 2])
    pieces = list(_pieces(corners, np.stack([0 * site.extent, site.extent])))
    unfilled = np.array([-np.inf if piece.blocks else piece.empty_area for piece in pieces])
    for part in range(model.form.machines, count):  # the largest comes first
        left_over = unfilled - site.areas[part] * (1 - _ROUNDING)
        fits = left_over >= 0
        chosen = np.where(fits, left_over, np.inf).argmin() if fits.any() else left_over.argmax()
        pieces[chosen].blocks.append(part)
        unfilled[chosen] -= site.areas[part]

    order, cuts, passed = list[int](), list[_Cut](), list[_Cut]()
    deepest = max(piece.cut_before.depth for piece in pieces) + 1
    for piece in pieces:
        passed.append(piece.cut_before)
        for block in piece.blocks:
            # Of the cuts beside pieces that stay empty, the one nearest the root is kept.
            cuts.append(min(passed, default=_Cut(deepest, 0)))
            order.append(block)
            passed = []
    depth, axis = np.array(cuts[1:], int).reshape(-1, 2).T
    directions = 2 * count - 1 + np.arange(count - 1)
    ranks = count + np.argsort(-depth, kind="stable")
    parts = directions[axis == 0], order, ranks, directions[axis == 1]
    return np.concatenate(parts).astype(np.int32)


def _pieces(corners: Corners, floor: Corners) -> Iterator[_Piece]:
    """The leaves of the tree, in their order."""
    slack = _ROUNDING * floor.max()
    pending = [(floor, np.arange(corners.shape[2]), 0, _Cut(0, 0))]
    while pending:
        box, inside, depth, cut_before = pending.pop()
        found = _cut_through(corners[..., inside], box, slack)
        if found is None:
            yield _Piece(inside.tolist(), float(np.prod(box[1] - box[0])), cut_before)
            continue
        axis, place = found
        first, second = box.copy(), box.copy()
        first[1, axis] = second[0, axis] = place
        is_first = corners[:, axis, inside].mean(0) < place
        pending.append((second, inside[~is_first], depth + 1, _Cut(depth, axis)))
        pending.append((first, inside[is_first], depth + 1, cut_before))


def _cut_through(corners: Corners, box: Corners, slack: float) -> tuple[int, float] | None:
    """The axis and the place of a line that crosses the box and no department."""
    for axis in range(2):
        low, high = corners[:, axis]
        edges = np.concatenate([high, low])
        edges = edges[(edges > box[0, axis] + slack) & (edges < box[1, axis] - slack)]
        is_clear = ((high[:, None] <= edges + slack) | (low[:, None] >= edges - slack)).all(0)
        if is_clear.any():
            return axis, float(edges[is_clear].min())
    return None
