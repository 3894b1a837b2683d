"""The best loads for the next workstation, where no task waits and none is shortened.

A depth-first search takes ready tasks by their rank, and each set once. The sum of the tasks' least
times bounds it, and the model of a station decides where that is not all. It stops after so many
nodes, as the first sets that it meets are the likeliest to be good. With set-ups, each task takes
the turn at which it adds least to them (cheapest insertion), and the search is repeated with ever
more of them allowed, so that it meets the loads that lose least first.
"""

import warp as wp

from jaxalb.core.kernel_types import ArrayOf, Double, Int2, Ref, double, func, long, routine
from jaxalb.lines.kernels.beam.hiring import hire, price_staff
from jaxalb.lines.kernels.beam.inserting import insert_task, take_back
from jaxalb.lines.kernels.beam.keeping import keep_load, rule_cost, worst_load
from jaxalb.lines.kernels.beam.state import (
    NO_MERIT,
    NONE,
    Builder,
    Guide,
    Load,
    PartialLine,
    even_room,
    is_ready_at_back,
    is_ready_in_front,
    list_ready,
    place,
    turn_gain,
    unevenness,
)
from jaxalb.lines.kernels.bits import discard
from jaxalb.lines.kernels.features.setups import has_setups
from jaxalb.lines.kernels.line import Line, is_plain, leg_of
from jaxalb.lines.kernels.station import Assessment, assess_rules, list_task

_SMALL_CREW = 3  # loads are sought for each size up to this one, and for the largest
_MOST_ROOM = 2**30
_WIDENING = 4  # of the set-ups that a load may have, from one search to the next
_BARRED = -1.0  # in place of a cost


@func
def end_for(line: Ref[Line], builder: Ref[Builder], task: int, legs: Int2) -> int:
    """0 if a ready task goes in front on these legs, 1 if at the back, and otherwise NONE."""
    front = leg_of(line, task, False)
    if legs[0] <= front and front <= legs[1]:
        if not line.folded or is_ready_in_front(line, builder.placed, task):
            return 0
    back = leg_of(line, task, True)
    if line.folded and legs[0] <= back and back <= legs[1]:
        if is_ready_at_back(line, builder.placed, task):
            return 1
    return NONE


@routine
def station_cost(
    line: Ref[Line], guide: Ref[Guide], partial: Ref[PartialLine], builder: Ref[Builder]
) -> Double:
    """The merit that the station's crew and unfinished groups cost; negative if it is barred."""
    found = Assessment()
    if line.ruled:
        assess_rules(line, builder.station, 0, found)
        if found.violation > double(0):
            return double(_BARRED)
    cost = hire(line, guide, partial, builder) if line.crewed else double(1)
    return cost if cost < double(0) else cost + rule_cost(line, found.unfinished)


@routine
def search_loads(
    line: Ref[Line],
    guide: Ref[Guide],
    partial: Ref[PartialLine],
    builder: Ref[Builder],
    loads: ArrayOf[Load],
    row: int,
    legs: Int2,
    room: int,
    most_setups: int,
    nodes: int,
    base_merit: Double,
) -> int:
    """Try loads of at most `room` ticks on some legs, and keep those that beat the row's worst.

    Returns the most work that any of them had.
    """
    plain = is_plain(line)
    has_legs = line.folded or line.lines > 1
    time = line.time
    candidates = builder.candidates
    listed = list_ready(guide, partial, builder)
    worst = worst_load(loads, row)
    to_beat = double(loads[worst].merit)
    depth = int(0)
    index = int(0)  # the next candidate to try
    used = int(0)
    fullest = int(0)
    worth = double(0)
    nodes_left = int(nodes)
    scanned = int(listed)
    just_grew = bool(False)  # the search never stops in the middle of a descent
    while True:
        first = index
        while index < listed and time[candidates[index]] > room - used:
            index += 1
        scanned += index - first
        if index < listed and (nodes_left > 0 or just_grew):
            task = candidates[index]
            index += 1
            end = end_for(line, builder, task, legs) if has_legs else 0
            if end == NONE:
                continue
            nodes_left -= 1
            cost = double(_BARRED)
            if not has_setups(line.setups):
                list_task(builder.station, task, 0)
                cost = double(1) if plain else station_cost(line, guide, partial, builder)
            elif insert_task(
                line, builder, task, long(wp.min(room - used - time[task], most_setups))
            ):
                cost = station_cost(line, guide, partial, builder)
            if cost < double(0):
                if builder.station.count[0] > depth:
                    take_back(line, builder)
                if depth == 0:  # go on past the nodes until some task may start a load
                    just_grew = True
                continue
            builder.chosen[depth] = index - 1
            builder.listed[depth] = listed
            builder.sides[depth] = end
            depth += 1
            used += time[task]
            fullest = wp.max(fullest, used)
            worth += guide.worth[task]
            listed = place(line, guide, builder, task, listed)
            just_grew = True
            merit = base_merit + worth + turn_gain(guide, partial, long(used)) - cost
            if guide.evenness > double(0):
                merit -= guide.evenness * unevenness(guide, partial, double(used))
            if merit > to_beat:
                keep_load(line, partial, builder, depth, legs, merit, loads[worst])
                worst = worst_load(loads, row)
                to_beat = loads[worst].merit
        elif depth > 0:
            depth -= 1
            task = candidates[builder.chosen[depth]]
            for freed in range(builder.listed[depth], listed):
                discard(builder.ready, guide.rank[candidates[freed]])
            discard(builder.placed, task)
            take_back(line, builder)
            listed = builder.listed[depth]
            index = builder.chosen[depth] + 1
            used -= time[task]
            worth -= guide.worth[task]
            just_grew = False
        else:
            break
    builder.station.effort += long(6 * (nodes - nodes_left) + scanned // 4)
    return fullest


@func
def search_by_setups(
    line: Ref[Line],
    guide: Ref[Guide],
    partial: Ref[PartialLine],
    builder: Ref[Builder],
    loads: ArrayOf[Load],
    row: int,
    legs: Int2,
    room: int,
    nodes: int,
    base_merit: Double,
) -> None:
    """Allow ever more set-ups in a load, until one that had so many could not be the fullest."""
    most = int(0 if has_setups(line.setups) else room)
    while True:
        work = search_loads(
            line, guide, partial, builder, loads, row, legs, room, most, nodes, base_merit
        )
        if most >= room - work:
            break
        most = int(
            wp.min(wp.max(long(_WIDENING) * long(most), long(guide.setup_step)), long(room - work))
        )


@func
def enumerate_loads(
    line: Ref[Line],
    guide: Ref[Guide],
    partial: Ref[PartialLine],
    builder: Ref[Builder],
    loads: ArrayOf[Load],
    row: int,
) -> None:
    """Search each leg and each pair of neighbours, and several sizes of crew."""
    most = wp.min(line.crews.most, guide.most_workers - partial.workers)
    cycle = double(guide.cycle)
    if guide.evenness > double(0) and most > 0:
        cycle = even_room(guide, partial)
    price_staff(guide, partial, builder)
    for first in range(line.operators):
        for last in range(first, wp.min(first + 2, line.operators)):
            position = wp.max(partial.reached[first], partial.reached[last])
            advance = position + 1 - partial.reached[first]
            if last > first:
                advance += position + 1 - partial.reached[last]
            merit = partial.merit - guide.position_cost * double(advance)
            legs = Int2(first, last)
            builder.station.position = position
            for size in range(1, most + 1):
                if size <= _SMALL_CREW or size == most:
                    builder.station.crew_size[0] = 1
                    room = int(wp.min(cycle * double(size), double(_MOST_ROOM)))
                    nodes = guide.nodes // (line.operators * wp.min(most, _SMALL_CREW)) + 1
                    search_by_setups(
                        line, guide, partial, builder, loads, row, legs, room, nodes, merit
                    )


@func
def has_no_load(loads: ArrayOf[Load], first: int, count: int) -> bool:
    for index in range(first, first + count):
        if loads[index].merit > double(NO_MERIT):
            return False
    return True
