"""Values far from their neighbours, as a lost decimal point or another unit makes them."""

import statistics
from collections.abc import Mapping
from typing import TypeVar

Key = TypeVar("Key")
_FEWEST = 4  # values, among which one can stand out
_FROM_MEDIAN = 50  # a hundred times a value at the low end of the usual ones
_FROM_NEXT = 10


def far_above(values: Mapping[Key, float]) -> list[Key]:
    """The few values that are far above the median of the others, and well above them all."""
    keys = sorted((key for key in values if values[key] > 0), key=values.__getitem__, reverse=True)
    ranked = [values[key] for key in keys]
    if len(ranked) < _FEWEST:
        return []
    for count in range(max(1, len(ranked) // 3), 0, -1):
        least, following = ranked[count - 1], ranked[count]
        if least >= _FROM_NEXT * following and least >= _FROM_MEDIAN * statistics.median(
            ranked[count:]
        ):
            return keys[:count]
    return []


def far_from_others(values: Mapping[Key, float]) -> list[Key]:
    """Those far above the others, or else those far below."""
    return far_above(values) or far_above({key: 1 / x for key, x in values.items() if x > 0})
