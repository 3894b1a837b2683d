"""Loads for the next station of a line on which the order of work matters.

Orders are too many to enumerate. Each sample adds the ready task with the highest noisy priority,
on the side where it waits least and is shortened most, until none fits.
"""

import warp as wp

from jaxalb.core.chance import uniform
from jaxalb.core.kernel_types import (
    ArrayOf,
    Double,
    Int2,
    Int4,
    Random,
    Ref,
    double,
    func,
    long,
    routine,
)
from jaxalb.lines.kernels.beam.keeping import keep_load, rule_cost, worst_load
from jaxalb.lines.kernels.beam.state import (
    NO_MERIT,
    NONE,
    Builder,
    Guide,
    Load,
    PartialLine,
    list_ready,
    place,
    turn_gain,
)
from jaxalb.lines.kernels.bits import contains
from jaxalb.lines.kernels.features.learning import whole_ticks
from jaxalb.lines.kernels.line import Line, may_take_side
from jaxalb.lines.kernels.station import (
    Assessment,
    Station,
    add_task,
    assess_rules,
    clear,
    cycle_of_channel,
    duration,
    earliest_start,
    list_task,
    look_for_groups,
    unlist_task,
)

_WORKER_COST = 0.3  # of a cycle: a position costs more than the second worker at it
_CLOSES_EARLY = 0.03  # the chance after each task; with learning, some lines have no other plan
_NODES_A_SAMPLE = 40


@func
def time_lost(line: Ref[Line], station: Ref[Station], task: int, operator: int) -> Double:
    """What the operator would wait for the task, less what learning saves on it.

    It is infinite if the task would end too late or break a rule.
    """
    look_for_groups(line, station, task, operator)
    lost = double(0)
    station.effort += long(3 * station.clock.shape[0])
    for channel in range(station.clock.shape[0]):
        start = earliest_start(line, station, task, operator, channel)
        end = start + whole_ticks(duration(line, station, task, channel))
        if end > cycle_of_channel(line, station, channel):
            return double(wp.inf)
        if channel == 0:
            lost = end - station.clock[0, operator] - double(line.time[task])
    if line.ruled:
        found = Assessment()
        list_task(station, task, operator)
        assess_rules(line, station, operator, found)
        unlist_task(station, operator)
        if found.violation > double(0):
            return double(wp.inf)
    return lost


@func
def choose_task(
    line: Ref[Line], guide: Ref[Guide], builder: Ref[Builder], listed: int, random: Ref[Random]
) -> Int2:
    """The index of the best candidate that fits, or NONE, and its operator."""
    best = Int2(NONE, 0)
    highest = double(NO_MERIT)
    for index in range(listed):
        task = builder.candidates[index]
        if contains(builder.placed, task):
            continue
        priority = guide.noise * double(uniform(random)) - double(guide.rank[task]) / double(
            line.size
        )
        for operator in range(line.operators):
            if line.operators == 1 or may_take_side(line, task, operator):
                lost = time_lost(line, builder.station, task, operator) / line.typical_time
                # The side that is behind goes first, so that the other can wait for its tasks.
                ahead = builder.station.clock[0, operator] / guide.unit
                score = priority - guide.waiting_cost * lost - ahead
                if score > highest:
                    highest = score
                    best = Int2(index, operator)
    return best


@func
def ready_work(line: Ref[Line], builder: Ref[Builder], listed: int) -> Double:
    work = double(0)
    for index in range(listed):
        if not contains(builder.placed, builder.candidates[index]):
            work += double(line.time[builder.candidates[index]])
    return work


@routine
def sample_loads(
    line: Ref[Line],
    guide: Ref[Guide],
    partial: Ref[PartialLine],
    builder: Ref[Builder],
    loads: ArrayOf[Load],
    row: int,
    level: int,
) -> None:
    random = wp.rand_init(guide.seed + level, row)
    builder.station.position = partial.reached[0]
    builder.station.crew_size = Int4(1, 1, 0, 0)
    if partial.workers >= guide.most_workers:
        return
    for _sample in range(guide.nodes // _NODES_A_SAMPLE + 1):
        clear(builder.station)
        listed = list_ready(guide, partial, builder)
        count = int(0)
        unlearned = ready_work(line, builder, listed)
        work = long(0)
        merit = double(partial.merit)
        while True:
            choice = choose_task(line, guide, builder, listed, random)
            if choice[0] == NONE:
                break
            task = builder.candidates[choice[0]]
            add_task(line, builder.station, task, choice[1])
            builder.chosen[count] = choice[0]
            builder.sides[count] = choice[1]
            count += 1
            work += long(line.time[task])
            merit += guide.worth[task]
            listed = place(line, guide, builder, task, listed)
            if line.operators == 1 and uniform(random) < _CLOSES_EARLY:
                break
        merit += turn_gain(guide, partial, work)
        merit -= guide.unlearned_cost * (ready_work(line, builder, listed) - unlearned) / guide.unit
        for operator in range(line.operators):
            if builder.station.count[operator] > 0:
                found = Assessment()
                assess_rules(line, builder.station, operator, found)
                merit -= double(_WORKER_COST) + rule_cost(line, found.unfinished)
        worst = worst_load(loads, row)
        if count > 0 and merit > loads[worst].merit:
            keep_load(line, partial, builder, count, Int2(0, 0), merit, loads[worst])
    clear(builder.station)
