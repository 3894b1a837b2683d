"""Values far from their neighbours, as a lost decimal point or another unit makes them."""

import statistics
from collections.abc import Mapping
from typing import TypeVar

Key = TypeVar("Key")
_FEWEST = 4  # values, among which one can stand out
# An outlier is at least so many times the median of the other values, and the largest of them.
_FROM_MEDIAN = 50  # below 100, so that a small value that lost two decimals is caught
_FROM_NEXT = 10


def far_above(values: Mapping[Key, float]) -> list[Key]:
    """The keys of the outliers above the other values: at most a third of the positive ones."""
    keys = sorted((key for key in values if values[key] > 0), key=values.__getitem__, reverse=True)
    ranked = [values[key] for key in keys]
    if len(ranked) < _FEWEST:
        return []
    for count in range(max(1, len(ranked) // 3), 0, -1):
        least, others = ranked[count - 1], ranked[count:]
        if least >= _FROM_NEXT * others[0] and least >= _FROM_MEDIAN * statistics.median(others):
            return keys[:count]
    return []


def far_from_others(values: Mapping[Key, float]) -> list[Key]:
    """The keys of the outliers above the other values or, if there are none, below them."""
    return far_above(values) or far_above({key: 1 / x for key, x in values.items() if x > 0})
