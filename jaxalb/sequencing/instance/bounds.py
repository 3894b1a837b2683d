"""Lower bounds, from each rule and each workstation by itself."""

import numpy as np

from jaxalb.sequencing.instance.arrays import DayArrays

_ROUNDING = 1e-9  # of a workstation's times, which a bound gives away


def spacing_bound(day: DayArrays) -> int:
    """Windows that start a whole number of windows apart do not overlap.

    So for each first start, they hold all the pieces with the option but for those at the day's
    ends, and whatever they hold beyond the rule's allowance is excess.
    """
    size, bound = len(day.has), 0
    for count, most, window in zip(day.has.sum(0), day.most, day.window, strict=True):
        windows = (size - np.arange(min(window, size))) // window
        outside = size - windows * window
        bound += int(np.maximum(count - outside - windows * most, 0).sum())
    return bound


def overload_bound(day: DayArrays) -> float:
    """The work beyond the limit on single pieces, and the rest that does not fit in the day.

    A short piece wins back no more than the operator can be behind, which is the reach.
    """
    alone = np.maximum(day.surplus - day.reach, 0).sum(0)
    behind = day.surplus.clip(-day.reach, day.reach).sum(0)
    bounds = alone + np.maximum(behind - day.reach, 0)
    noise = _ROUNDING * (day.reach + np.abs(day.surplus).max(0))
    return float(bounds[bounds > noise].sum())
