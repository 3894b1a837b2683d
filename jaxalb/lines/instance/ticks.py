"""Times as whole ticks, so that 0.1 + 0.2 fits in 0.3 on every backend.

Where a number is no whole tick, a plan rounds against itself: it sums `up` within `room`. A proof
rounds for the plan: it sums `down` within `proof_room`. Neither may multiply the rounded `cycle`.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.tasks import Tasks

MOST_TICKS = 1 << 29  # of work in all; sums of two such stay within int32
FINE_TICKS = 1 << 20  # in a cycle whose times are scaled in float32, which must tell ticks apart
_LONGEST_CYCLE = 10**9  # in ticks; the sum of two stays within int32
_DENOMINATOR = 10**6
_REMEMBERED_NUMBERS = 2**14  # times repeat within a line, and from one edit of it to the next
_LARGEST_INT32 = 2**31 - 1
_FLOAT_ERROR = Fraction(1, 10**13)  # a time that is above the cycle by this share is equal to it
_CHECKERS_SLACK = Fraction(1, 10**9)  # the share by which the checker lets a load pass the cycle
_MARGIN_ROUNDING = Fraction(101, 100)  # more than a search adds to a margin by rounding it up


class Ticks(NamedTuple):
    """Times rounded up, so that a plan in ticks is valid; and down, so that a bound holds."""

    up: Int[np.ndarray, "channels tasks"]
    down: Int[np.ndarray, "channels tasks"]
    cycle: int | None  # rounded down; a very long one is cut, but holds all work with its margins
    scale: Fraction  # ticks in the user's unit
    shift: int = 0  # bits to drop from each time, so that the work of the whole line fits
    exact_cycle: Fraction | None = None  # `cycle` before it is rounded, with room for floats' error

    @property
    def proof_cycle(self) -> Fraction | None:
        """The longest pace that the checker accepts."""
        if self.exact_cycle is None:
            return None
        return self.exact_cycle / (1 + _FLOAT_ERROR) * (1 + _CHECKERS_SLACK)

    def room(self, workers: int) -> int:
        """The whole ticks within so many cycles, up to the largest int32."""
        return _room(self.exact_cycle, workers)

    def proof_room(self, workers: int) -> int:
        """The same with the checker's slack, so that no plan that it accepts is ruled out."""
        return _room(self.proof_cycle, workers)


def _room(cycle: Fraction | None, workers: int) -> int:
    return _LARGEST_INT32 if cycle is None else min(math.floor(workers * cycle), _LARGEST_INT32)


@lru_cache(maxsize=_REMEMBERED_NUMBERS, typed=True)
def meant(value: float) -> Fraction:
    """The short decimal, or else the simple fraction, that a float stands for."""
    if float(short := f"{value:.12g}") == value:
        return Fraction(short)
    simple = Fraction(value).limit_denominator(_DENOMINATOR)
    return simple if math.isclose(simple, value, rel_tol=1e-14) else Fraction(repr(float(value)))


def exceeds(amount: Fraction | float, limit: float) -> bool:
    """Whether an amount is above a limit by more than the error of floats."""
    return amount > meant(limit) * (1 + _FLOAT_ERROR)


def told_apart(amount: float, limit: float) -> tuple[str, str]:
    """Two numbers for a message, with ten digits, or more if only those show that they differ."""
    digits = 15 if f"{amount:.10g}" == f"{limit:.10g}" else 10
    return f"{amount:.{digits}g}", f"{limit:.{digits}g}"


def standard_times(tables: Sequence[Tasks], mixes: list[list[float]]) -> list[Fraction]:
    """Each task's time, weighted by the mix, on a piece that has its option."""
    standard: list[Fraction] = []
    for shares, table in zip(mixes, tables, strict=True):
        mix = [meant(share) for share in shares]
        if mix == [1]:
            standard += [meant(float(task.times[0])) for task in table.rows]
            continue
        times = ([meant(float(time)) for time in task.times] for task in table.rows)
        standard += [sum(map(Fraction.__mul__, mix, own), Fraction()) for own in times]
    return standard


def has_options(tables: Sequence[Tasks]) -> bool:
    return any(task.take_rate not in (None, 1) for table in tables for task in table.rows)


def channel_times(
    tables: Sequence[Tasks], mixes: list[list[float]], peak: bool
) -> list[list[Fraction]]:
    """The weighted times, then under `peak` those of each model, or each pair of two lines'."""
    rates = [task.take_rate for table in tables for task in table.rows]
    weighted = [
        time if rate is None else time * meant(float(rate))
        for time, rate in zip(standard_times(tables, mixes), rates, strict=True)
    ]
    pairs = list(itertools.product(*(range(len(mix)) for mix in mixes)))
    if not (peak and (len(pairs) > 1 or has_options(tables))):
        return [weighted]
    times = [[[meant(float(t)) for t in task.times] for task in table.rows] for table in tables]
    channels = [
        [task[model] for model, tasks in zip(pair, times, strict=True) for task in tasks]
        for pair in pairs
    ]
    return [weighted, *channels]


def to_ticks(
    times: list[list[Fraction]],
    cycle_time: float | None,
    fine: bool = False,
    wide: bool = False,
    margin: float = 0,
    workers: int = 1,
    setups: Sequence[Fraction] = (),
    operators: Sequence[int] = (),
) -> Ticks:
    """Times by channel and task, and the cycle time, in ticks.

    Args:
        fine: The times are to be scaled or divided, so the ticks must be small.
        wide: The total of the times may pass int32.
        margin: What all tasks on one workstation would need beyond their times.
        workers: The most who may share a workstation's load.
        setups: The times that may lie between two tasks.
        operators: How many each task needs, where that is not always one.
    """
    counts = [max(1, needed) for needed in operators]
    works = (map(Fraction.__mul__, x, counts) if counts else x for x in times)
    total = max(sum(work, Fraction()) for work in works)
    total += max(setups, default=0) * (sum(counts) or len(times[0]))
    total = total or Fraction(1)
    cycle = None if cycle_time is None else meant(cycle_time)
    values = {time for channel in times for time in channel if time} | set(filter(None, setups))
    most_margin = Fraction(margin) * _MARGIN_ROUNDING
    useful_cycle = min(cycle or Fraction(), total + most_margin)
    finest = MOST_TICKS / max(total, most_margin, useful_cycle)
    scale = _exact_scale(values, cycle, finest)
    if fine:
        least = FINE_TICKS / max(min(cycle or 0, total), *values, total / len(times[0]))
        scale *= max(1, int(min(finest, least) / scale))
    if scale > finest:
        # Only a workstation's load must fit in int32. Use that range where it keeps times exact.
        widest = max(finest, _LONGEST_CYCLE / max(cycle, *values) if cycle and wide else 0)
        coarse, most = (Fraction(10) ** math.floor(math.log10(x)) for x in (finest, widest))
        scales = coarse, scale if scale <= widest else most
        scale = max(scales, key=lambda x: sum((value * x).denominator == 1 for value in values))
    if cycle is None:
        return Ticks(*rounded(times, scale), None, scale)

    cycle *= 1 + _FLOAT_ERROR
    if workers > 1:
        scale = _scale_for_sharing(values, cycle, workers, scale, finest)
    up, down = rounded(times, scale)
    shift = (math.ceil(scale / finest) - 1).bit_length()
    # Each task, and the set-up after it, may be rounded up by a tick.
    all_work = (MOST_TICKS << shift) + len(times[0]) * (2 if setups else 1)
    exact_cycle = min(cycle * scale, Fraction(all_work))
    limit = math.floor(exact_cycle)
    # A task that fits alone must still do so once it is rounded up.
    fits = np.array([[time <= cycle for time in channel] for channel in times])
    return Ticks(np.where(fits, np.minimum(up, limit), up), down, limit, scale, shift, exact_cycle)


def rounded(times: list[list[Fraction]], scale: Fraction) -> tuple[np.ndarray, np.ndarray]:
    """The scaled times rounded up, and down. It divides integers, since fractions are slow."""
    above, below = scale.as_integer_ratio()
    up = [[-(-x.numerator * above // (x.denominator * below)) for x in row] for row in times]
    down = [[x.numerator * above // (x.denominator * below) for x in row] for row in times]
    return np.array(up), np.array(down)


def _exact_scale(values: set[Fraction], cycle: Fraction | None, finest: Fraction) -> Fraction:
    """The least scale that makes all times whole. It may be above the finest that is allowed."""
    scale = Fraction(1)
    for value in values:
        scale = Fraction(math.lcm(scale.numerator, value.denominator))
        if scale > finest * 10**12:
            break
    scale /= math.gcd(*(int(value * scale) for value in values)) or 1
    # Idle time counts from the cycle time, so it is best a whole number of ticks too.
    if cycle is not None and scale * (cycle * scale).denominator <= finest:
        scale *= (cycle * scale).denominator
    return scale


def _scale_for_sharing(
    values: set[Fraction], cycle: Fraction, workers: int, scale: Fraction, finest: Fraction
) -> Fraction:
    """A scale near the given one, at which no pace that keeps the cycle is rounded past it.

    Three workers share 20 at a pace within 6.66666667, so a third of 20 must be whole ticks.
    """
    limit = math.floor(cycle * scale)
    if limit and any(limit < value * scale and value <= cycle for value in values):
        return limit / cycle  # such a task is cut to the cycle, which must then be exact
    if not values or any((value * scale).denominator > 1 for value in values):
        return scale
    grain = math.gcd(*(int(value * scale) for value in values))  # every load is a multiple of it
    unit = grain / scale
    paces = [Fraction(size * cycle // unit, size) for size in range(1, workers + 1)]  # in units
    if all(pace * grain <= limit for pace in paces):
        return scale
    parts = math.lcm(*(x.denominator for x in paces if (cycle / unit - x) * grain < 2))
    nearest = (parts * whole(Fraction(grain, parts)) / unit for whole in (math.ceil, math.floor))
    return next((other for other in nearest if 0 < other <= finest), scale)
