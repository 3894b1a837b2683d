"""Quality indicators of several fronts, measured against the best front of them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from numpy.typing import ArrayLike

from jaxalb.core.archive import front_rows
from jaxalb.core.errors import InputError

Points = Float[np.ndarray, "points objectives"]
_MARGIN = 0.1  # of the range, between the worst values and the hypervolume's reference point


class Indicators(NamedTuple):
    """The quality of one front, against the best front of all that are compared."""

    convergence: float  # mean distance from a reference point to the nearest point found
    spread: float | None  # Deb's delta; None for a front of one point
    ratio_1: float  # the share of the front's points that are on the reference front
    ratio_2: float  # the share of the reference front that was found
    hypervolume: float  # with the range of all the fronts scaled to 1


def front_indicators(fronts: Sequence[ArrayLike], earlier: int = 0) -> list[Indicators | None]:
    """Indicators of each front [points, objectives], all objectives minimised.

    The first `earlier` columns are earlier tiers. An empty front, or one that loses on them, has
    None.

    Examples:
        >>> whole, part = jaxalb.front_indicators([[[0, 1], [1, 0]], [[0, 1]]])
        >>> float(whole.ratio_2), float(part.ratio_2)
        (1.0, 0.5)
    """
    import moocore

    try:
        tables = [np.asarray(front, float) for front in fronts]
    except (TypeError, ValueError):
        raise InputError("fronts: expected arrays of numbers, such as a result's `front`") from None
    filled = [table for table in tables if table.size]
    if not filled:
        return [None] * len(tables)
    width = filled[0].shape[-1]
    if any(t.shape[1:] != (width,) or not np.isfinite(t).all() for t in filled) or earlier >= width:
        raise InputError("fronts: expected finite arrays [points, objectives] of one width")
    tiers = (*[("",)] * earlier, ("",) * (width - earlier))
    union = np.vstack(filled)
    reference = union[front_rows(union, tiers)]
    tables = [table[front_rows(table, tiers)] if table.size else table for table in tables]
    level = {
        index: table[:, earlier:]
        for index, table in enumerate(tables)
        if table.size and np.allclose(table[0, :earlier], reference[0, :earlier], 1e-11, 0)
    }
    reference, compared = reference[:, earlier:], np.vstack(list(level.values()))
    whole_range = np.where(np.ptp(compared, axis=0) > 0, np.ptp(compared, axis=0), 1)
    scale = np.where(np.ptp(reference, axis=0) > 0, np.ptp(reference, axis=0), whole_range)

    def measured(points: Points) -> Indicators:
        distances = _distances(reference / scale, points / scale)
        found = distances < 1e-9
        boxed = (points - compared.max(0)) / whole_range
        return Indicators(
            float(distances.min(1).mean()),
            _spread(points / scale, reference / scale),
            float(found.any(0).mean()),
            float(found.any(1).mean()),
            float(
                moocore.hypervolume(boxed, ref=_MARGIN)
                if width - earlier > 1
                else _MARGIN - boxed.min()
            ),
        )

    return [measured(level[index]) if index in level else None for index in range(len(tables))]


def _distances(first: Points, second: Points) -> Float[np.ndarray, "first second"]:
    return np.linalg.norm(first[:, None] - second, axis=2)


def _spread(points: Points, reference: Points) -> float | None:
    """Deb's spread. With more than two objectives, gaps are to the nearest neighbour."""
    if len(points) < 2:
        return None
    if points.shape[1] == 2:
        gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    else:
        gaps = np.sort(_distances(points, points), 1)[:, 1]
    ends = _distances(reference[reference.argmin(0)], points).min(1).sum()
    return float((ends + np.abs(gaps - gaps.mean()).sum()) / (ends + gaps.sum()))
