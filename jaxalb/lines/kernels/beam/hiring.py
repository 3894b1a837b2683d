"""The cheapest crew that can do the tasks of a station within the cycle.

A staff is first sifted in float32, all people at once. The model of a station then has the last
word on the crew that comes of it.
"""

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, long
from jaxalb.lines.kernels.beam.state import NONE, Builder, Guide, PartialLine
from jaxalb.lines.kernels.bits import contains
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.station import assess_time, cycle_of_channel, setups_of_operator

_TINY = 1e-9  # ticks, in place of a load of 0
_ROUNDING = 1e-6  # of float32's sums
_NO_CREW = -1.0  # in place of a cost


@func
def price_staff(guide: Ref[Guide], partial: Ref[PartialLine], builder: Ref[Builder]) -> None:
    """Each person's price for the partial line. It is infinite for those who are taken.

    A person is dearer while tasks that they do best are still to be placed.
    """
    for person in range(guide.price.shape[0]):
        price = float(guide.price[person])
        for entry in range(guide.specialties.start[person], guide.specialties.start[person + 1]):
            task = guide.specialties.tasks[entry]
            if not contains(partial.placed, task):
                price += guide.regret[task, person]
        builder.price[person] = wp.inf if contains(partial.hired, person) else price
    builder.station.effort += long(guide.price.shape[0])


@func
def sift_staff(line: Ref[Line], guide: Ref[Guide], builder: Ref[Builder]) -> None:
    """For each person: the share of the pieces that they could do, and what they would cost."""
    people = guide.price.shape[0]
    tasks = builder.station.tasks[0]
    rate = builder.rate
    cost = builder.cost
    load = builder.load
    squares = builder.squares
    setups = float(setups_of_operator(line, builder.station, 0))
    for person in range(people):
        rate[person] = 1.0 / _TINY
        cost[person] = builder.price[person]
    for channel in range(guide.rough_time.shape[0]):
        for person in range(people):
            load[person] = setups + _TINY
            squares[person] = 0.0
        for index in range(builder.station.count[0]):
            times = guide.rough_time[channel, tasks[index]]
            margins = guide.rough_squared_margin[channel, tasks[index]]
            for person in range(people):
                load[person] = load[person] + times[person]
                squares[person] = squares[person] + margins[person]
        cycle = float(cycle_of_channel(line, builder.station, channel)) * (1.0 + _ROUNDING)
        for person in range(people):
            own = cycle / (load[person] + wp.sqrt(squares[person]))
            rate[person] = wp.where(own < rate[person], own, rate[person])
    for index in range(builder.station.count[0]):  # these tasks are no longer to be placed
        regrets = guide.regret[tasks[index]]
        for person in range(people):
            cost[person] = cost[person] - regrets[person]
    passes = guide.rough_time.shape[0] * (builder.station.count[0] + 2)
    builder.station.effort += long(passes * (2 + people // 24))


@func
def hire_staff(line: Ref[Line], guide: Ref[Guide], builder: Ref[Builder], most: int) -> Double:
    """Take the cheapest who can do all that is missing; or else the best value, and again."""
    sift_staff(line, guide, builder)
    rate = builder.rate
    cost = builder.cost
    missing = float(1.0)
    total = double(0)
    for seat in range(most):
        cheapest = int(NONE)
        least_cost = float(wp.inf)
        best_value = int(NONE)
        most_value = float(0.0)
        enough = missing / float(most - seat)  # were the later ones as quick
        for person in range(guide.price.shape[0]):
            if rate[person] >= enough and cost[person] < wp.inf:
                if rate[person] >= missing and cost[person] < least_cost:
                    cheapest = person
                    least_cost = cost[person]
                if rate[person] > most_value * cost[person]:
                    best_value = person
                    most_value = rate[person] / cost[person]
        builder.station.effort += long(guide.price.shape[0] // 5)
        chosen = best_value if cheapest == NONE else cheapest
        if chosen == NONE:
            break
        builder.station.crew[0, seat] = chosen
        builder.station.crew_size[0] = seat + 1
        total += double(wp.max(cost[chosen], 0.0))
        if cheapest != NONE:
            found = assess_time(line, builder.station, 0)
            return total if found.violation == double(0) else double(_NO_CREW)
        missing -= rate[chosen]
        rate[chosen] = 0.0
    return double(_NO_CREW)


@func
def hire_nameless(line: Ref[Line], builder: Ref[Builder], most: int) -> Double:
    """As few as keep the cycle. One of them alone shows about how many that must be."""
    builder.station.crew_size[0] = 1
    found = assess_time(line, builder.station, 0)
    size = int(wp.min(found.cycle / builder.station.cycle, double(most)))
    while found.violation > double(0):
        size = wp.max(size, builder.station.crew_size[0] + 1)
        if size > most:
            return double(_NO_CREW)
        builder.station.crew_size[0] = size
        found = assess_time(line, builder.station, 0)
    return double(builder.station.crew_size[0])


@func
def hire(
    line: Ref[Line], guide: Ref[Guide], partial: Ref[PartialLine], builder: Ref[Builder]
) -> Double:
    """Seat a crew at the builder's station. Returns its cost, or less than 0 if there is none."""
    most = wp.min(line.crews.most, guide.most_workers - partial.workers)
    cost = double(0)
    if line.crews.named:
        cost = hire_staff(line, guide, builder, most)
    else:
        cost = hire_nameless(line, builder, most)
    if cost < double(0):
        return cost
    copies = (builder.station.crew_size[0] - 1) * builder.station.count[0]
    return cost + guide.copy_cost * double(copies)
