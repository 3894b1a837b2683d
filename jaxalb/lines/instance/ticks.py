"""Times as whole ticks, so that 0.1 + 0.2 fits in 0.3 on every backend."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.tasks import Tasks

MOST_TICKS = 1 << 29  # of work in all; sums of two such stay within int32
FINE_TICKS = 1 << 20  # in a cycle whose times are scaled in float32, which must tell ticks apart
_LONGEST_CYCLE = 10**9  # in ticks; the sum of two stays within int32
_DENOMINATOR = 10**6


class Ticks(NamedTuple):
    """Times rounded up, so that a plan in ticks is valid; and down, so that a bound holds."""

    up: Int[np.ndarray, "channels tasks"]
    down: Int[np.ndarray, "channels tasks"]
    cycle: int | None
    scale: Fraction  # ticks in the user's unit
    shift: int = 0  # bits to drop from each time, so that the work of the whole line fits


def meant(value: float) -> Fraction:
    """The short decimal, or else the simple fraction, that a float stands for."""
    if float(short := f"{value:.12g}") == value:
        return Fraction(short)
    simple = Fraction(value).limit_denominator(_DENOMINATOR)
    return simple if math.isclose(simple, value, rel_tol=1e-14) else Fraction(repr(float(value)))


def channel_times(
    tables: Sequence[Tasks], mixes: list[list[float]], peak: bool
) -> list[list[Fraction]]:
    """The weighted times, then under `peak` those of each model, or each pair of two lines'."""
    times = [[[meant(float(t)) for t in task.times] for task in table.rows] for table in tables]
    weighted: list[Fraction] = []
    for shares, tasks in zip(mixes, times, strict=True):
        mix = [meant(share) for share in shares]
        weighted += [sum(map(Fraction.__mul__, mix, task), Fraction()) for task in tasks]
    pairs = list(itertools.product(*(range(len(mix)) for mix in mixes)))
    channels = [
        [task[model] for model, tasks in zip(pair, times, strict=True) for task in tasks]
        for pair in (pairs if peak and len(pairs) > 1 else ())
    ]
    return [weighted, *channels]


def to_ticks(
    times: list[list[Fraction]], cycle_time: float | None, fine: bool = False, wide: bool = False
) -> Ticks:
    """Ticks are `fine` for times that are to be scaled. If `wide`, their total may pass int32."""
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
    if fine:
        least = FINE_TICKS / max(min(cycle or 0, total), *values, total / len(times[0]))
        scale *= max(1, int(min(finest, least) / scale))
    if scale > finest:
        # Only a workstation's load must fit in int32. Use that range where it keeps times exact.
        widest = max(finest, _LONGEST_CYCLE / max(cycle, *values) if cycle and wide else 0)
        coarse, most = (Fraction(10) ** math.floor(math.log10(x)) for x in (finest, widest))
        scales = coarse, scale if scale <= widest else most
        scale = max(scales, key=lambda x: sum((value * x).denominator == 1 for value in values))
    up = np.array([[math.ceil(time * scale) for time in channel] for channel in times])
    down = np.array([[math.floor(time * scale) for time in channel] for channel in times])
    if cycle is None:
        return Ticks(up, down, None, scale)
    shift = (math.ceil(scale / finest) - 1).bit_length()
    limit = min(math.floor(cycle * scale), (MOST_TICKS << shift) + len(up[0]))  # holds all the work
    fits = np.array([[time <= cycle for time in channel] for channel in times])
    return Ticks(np.where(fits, np.minimum(up, limit), up), down, limit, scale, shift)
