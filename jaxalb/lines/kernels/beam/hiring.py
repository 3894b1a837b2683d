"""The smallest crew that can do the tasks of a station within the cycle."""

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, long
from jaxalb.lines.kernels.beam.state import NONE, Builder, Guide, PartialLine
from jaxalb.lines.kernels.bits import contains
from jaxalb.lines.kernels.features.crews import time_alone
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.station import Station, cycle_of_channel

_TINY = 1e-9  # ticks, in place of a load of 0


@func
def rate_of(line: Ref[Line], station: Ref[Station], person: int) -> Double:
    """The share of the pieces on which one worker could do the tasks; 0 if they cannot."""
    rate = double(1) / double(_TINY)
    for channel in range(station.clock.shape[0]):
        alone = time_alone(line.crews, person, channel, station.tasks[0], station.count[0])
        if alone[2] > double(0):
            return double(0)
        cycle = cycle_of_channel(line, station, channel)
        rate = wp.min(rate, cycle / wp.max(alone[1], double(_TINY)))
    return rate


@func
def hire_staff(
    line: Ref[Line], guide: Ref[Guide], partial: Ref[PartialLine], builder: Ref[Builder], most: int
) -> int:
    """Take the cheapest person who can do all that is missing, or else the quickest, and again."""
    people = guide.price.shape[0]
    for person in range(people):
        builder.rate[person] = double(0)
        if not contains(partial.hired, person):
            builder.rate[person] = rate_of(line, builder.station, person)
    builder.station.effort += long(people * builder.station.count[0] // 2)
    missing = double(1)
    for seat in range(most):
        cheapest = int(NONE)
        quickest = int(0)
        for person in range(people):
            if builder.rate[person] > builder.rate[quickest]:
                quickest = person
            if builder.rate[person] >= missing:
                if cheapest == NONE or guide.price[person] < guide.price[cheapest]:
                    cheapest = person
        if cheapest != NONE:
            builder.station.crew[0, seat] = cheapest
            return seat + 1
        if builder.rate[quickest] * double(most - seat) < missing:
            return 0
        builder.station.crew[0, seat] = quickest
        missing -= builder.rate[quickest]
        builder.rate[quickest] = double(0)
    return 0


@func
def hire(
    line: Ref[Line], guide: Ref[Guide], partial: Ref[PartialLine], builder: Ref[Builder]
) -> int:
    """Seat a crew at the builder's station, and return its size; 0 if there is none."""
    most = wp.min(line.crews.most, guide.most_workers - partial.workers)
    size = int(0)
    if line.crews.named:
        size = hire_staff(line, guide, partial, builder, most)
    else:
        needed = wp.ceil(double(1) / rate_of(line, builder.station, 0))
        size = wp.max(int(needed), 1) if needed <= double(most) else 0
    builder.station.crew_size[0] = size
    return size


@func
def crew_cost(line: Ref[Line], guide: Ref[Guide], station: Ref[Station]) -> Double:
    size = station.crew_size[0]
    cost = guide.copy_cost * double((size - 1) * station.count[0])
    for seat in range(size):
        cost += guide.price[station.crew[0, seat]] if line.crews.named else double(1)
    return cost
