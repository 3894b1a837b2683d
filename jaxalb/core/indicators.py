"""Quality indicators of several fronts, measured against the best front of them all."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float
from numpy.typing import ArrayLike

from jaxalb.core.archive import front_rows
from jaxalb.core.errors import InputError

Points = Float[np.ndarray, "points objectives"]
_MARGIN = 0.1  # of the range, between the worst values and the hypervolume's reference point
_SAME = 1e-11  # relative: values of an earlier tier that differ by less are equal


class Indicators(NamedTuple):
    """The quality of one front, against the best front of all that are compared."""

    convergence: float  # mean distance from a reference point to the nearest point found
    spread: float | None  # Deb's delta; None for a front of one point
    ratio_1: float  # the share of the front's points that are on the reference front
    ratio_2: float  # the share of the reference front that was found
    hypervolume: float  # up to the reference point; without one, the fronts' range is scaled to 1


class Hypervolume(NamedTuple):
    """One measure of hypervolume, for all the fronts that are compared."""

    level: Float[np.ndarray, " earlier"]  # the best values of the earlier tiers
    reference_point: Float[np.ndarray, " last"]
    unit: Float[np.ndarray, " last"]

    @classmethod
    def among(
        cls, fronts: Sequence[Points], earlier: int, reference_point: ArrayLike | None
    ) -> "Hypervolume":
        """The measure for some fronts, of which at least one is not empty."""
        union = np.vstack([front for front in fronts if front.size])
        level = union[np.lexsort(union.T[::-1])[0], :earlier]
        if reference_point is not None:
            point = checked_reference_point(reference_point, union.shape[1] - earlier)
            return cls(level, point, np.ones_like(point))
        compared = union[np.isclose(union[:, :earlier], level, _SAME, 0).all(1), earlier:]
        unit = np.where(np.ptp(compared, axis=0) > 0, np.ptp(compared, axis=0), 1)
        return cls(level, compared.max(0) + _MARGIN * unit, unit)

    def of(self, front: Points, tolerance: float = _SAME) -> float:
        """A front's hypervolume. It is 0 for one that is empty or loses on an earlier tier."""
        import moocore

        earlier = len(self.level)
        if not front.size or not np.allclose(front[0, :earlier], self.level, tolerance, 0):
            return 0.0
        boxed = (front[:, earlier:] - self.reference_point) / self.unit
        if boxed.shape[1] == 1:
            return max(0.0, -float(boxed.min()))
        return float(moocore.hypervolume(boxed, ref=0.0))


def checked_reference_point(point: Any, objectives: int) -> Float[np.ndarray, " last"]:
    try:
        values = np.asarray(point, float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.shape != (objectives,) or not np.isfinite(values).all():
        wanted = f"{objectives} finite numbers, one for each objective of the last tier"
        raise InputError(f"reference_point: expected {wanted}, not {point!r}")
    return values


def front_indicators(
    fronts: Sequence[ArrayLike], earlier: int = 0, reference_point: ArrayLike | None = None
) -> list[Indicators | None]:
    """Indicators of each front [points, objectives], all objectives minimised.

    The first `earlier` columns are earlier tiers. An empty front, or one that loses on them, has
    None. With a `reference_point` for the other columns, the hypervolume is in their own units
    and does not depend on the other fronts' range.

    Examples:
        >>> whole, part = jaxalb.front_indicators([[[0, 1], [1, 0]], [[0, 1]]])
        >>> float(whole.ratio_2), float(part.ratio_2)
        (1.0, 0.5)
    """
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
        if table.size and np.allclose(table[0, :earlier], reference[0, :earlier], _SAME, 0)
    }
    reference, compared = reference[:, earlier:], np.vstack(list(level.values()))
    whole_range = np.where(np.ptp(compared, axis=0) > 0, np.ptp(compared, axis=0), 1)
    scale = np.where(np.ptp(reference, axis=0) > 0, np.ptp(reference, axis=0), whole_range)
    hypervolume = Hypervolume.among(tables, earlier, reference_point)

    def measured(front: Points) -> Indicators:
        points = front[:, earlier:]
        distances = _distances(reference / scale, points / scale)
        found = distances < 1e-9
        return Indicators(
            float(distances.min(1).mean()),
            _spread(points / scale, reference / scale),
            float(found.any(0).mean()),
            float(found.any(1).mean()),
            hypervolume.of(front),
        )

    return [measured(tables[index]) if index in level else None for index in range(len(tables))]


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
