"""The workers of one written workstation: their pace, their margin and their chance."""

import math
from collections.abc import Sequence
from statistics import NormalDist

_WIDEST = 40.0  # standard deviations, beyond which a chance is 0 or 1 in float64


class Crew:
    """From each worker's time and deviation for each task, and the set-ups, which all share."""

    def __init__(
        self, times: Sequence[Sequence[float]], deviations: Sequence[Sequence[float]], setups: float
    ) -> None:
        self.times, self._loads = times, [math.fsum(own) + setups for own in times]
        self._deviations = [math.hypot(*own) for own in deviations]

    def pace(self, z: float = 0.0) -> float:
        """The time between two pieces, if each worker's load is longer by so many deviations."""
        loads = [x + z * spread for x, spread in zip(self._loads, self._deviations, strict=True)]
        if len(set(loads)) == 1 or min(loads) <= 0:
            return min(loads) / len(loads)
        return 1 / math.fsum(1 / load for load in loads)

    def mean_times(self) -> list[float]:
        """Each task's time on the average piece. A quicker worker takes more of the pieces."""
        least = min(self._loads)
        shares = [least / load if load else 1.0 for load in self._loads]
        return [
            math.fsum(x * share for x, share in zip(times, shares, strict=True)) / math.fsum(shares)
            if len(set(times)) > 1
            else times[0]
            for times in zip(*self.times, strict=True)
        ]

    def on_time(self, cycle: float) -> float:
        """The highest confidence at which the cycle is kept."""
        low, high = -_WIDEST, _WIDEST
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if self.pace(middle) <= cycle * (1 + 1e-12) else (low, middle)
            )
        return NormalDist().cdf(low)
