"""Times as whole ticks, so that 0.1 + 0.2 fits in 0.3 on every backend."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int

MOST_TICKS = 1 << 29  # in all; sums of two such stay within int32
FINE_TICKS = 1 << 20  # in a cycle with learning: float32 must still tell ticks apart
_DENOMINATOR = 10**6


class Ticks(NamedTuple):
    """Rounded up, so that a plan in ticks is valid; and down, so that a bound in ticks holds."""

    up: Int[np.ndarray, "channels tasks"]
    down: Int[np.ndarray, "channels tasks"]
    cycle: int | None
    scale: Fraction

    @property
    def exact(self) -> bool:
        return bool((self.up == self.down).all())


def meant(value: float) -> Fraction:
    """The simple fraction that a float stands for."""
    if float(value).is_integer():
        return Fraction(int(value))
    simple = Fraction(value).limit_denominator(_DENOMINATOR)
    return simple if math.isclose(simple, value, rel_tol=1e-14) else Fraction(repr(float(value)))


def channel_times(lines: Sequence[dict[str, Any]], peak: bool) -> list[list[Fraction]]:
    """The weighted times, then under `peak` those of each model, or each pair of two lines'."""
    times = [[[meant(t) for t in task["times"]] for task in line["tasks"]] for line in lines]
    weighted: list[Fraction] = []
    for line, tasks in zip(lines, times, strict=True):
        mix = [meant(share) for share in line["mix"]]
        weighted += [sum(map(Fraction.__mul__, mix, task), Fraction()) for task in tasks]
    pairs = list(itertools.product(*(range(len(line["mix"])) for line in lines)))
    channels = [
        [task[model] for model, tasks in zip(pair, times, strict=True) for task in tasks]
        for pair in (pairs if peak and len(pairs) > 1 else ())
    ]
    return [weighted, *channels]


def to_ticks(times: list[list[Fraction]], cycle_time: float | None, learns: bool) -> Ticks:
    total = max(sum(channel, Fraction()) for channel in times) or Fraction(1)
    cycle = None if cycle_time is None else meant(cycle_time)
    values = {time for channel in times for time in channel if time}
    finest = MOST_TICKS / total
    scale = Fraction(1)
    for value in values:
        scale = Fraction(math.lcm(scale.numerator, value.denominator))
        if scale > finest * 10**12:
            break
    scale /= math.gcd(*(int(value * scale) for value in values)) or 1
    # Idle time counts from the cycle time, so it is best a whole number of ticks too.
    if cycle is not None and scale * (cycle * scale).denominator <= finest:
        scale *= (cycle * scale).denominator
    if learns:
        fine = min(finest, FINE_TICKS / max(min(cycle or 0, total), *values, total / len(times[0])))
        scale *= max(1, int(fine / scale))
    if scale > finest:
        scale = Fraction(10) ** math.floor(math.log10(finest))
    up = np.array([[math.ceil(time * scale) for time in channel] for channel in times])
    down = np.array([[math.floor(time * scale) for time in channel] for channel in times])
    if cycle is None:
        return Ticks(up, down, None, scale)
    limit = min(math.floor(cycle * scale), MOST_TICKS + len(up[0]))  # that much holds all the work
    fits = np.array([[time <= cycle for time in channel] for channel in times])
    return Ticks(np.where(fits, np.minimum(up, limit), up), down, limit, scale)
