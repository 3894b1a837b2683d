"""Loads for the next station of a line on which tasks wait, or shorten each other.

Orders are too many to enumerate. Each sample adds the ready task with the highest noisy priority,
for the operators with whom it waits least and is shortened most, until none fits. At a multi-manned
station, each sample draws how many operators there are.
"""

import warp as wp

from jaxalb.core.chance import below, uniform
from jaxalb.core.kernel_types import (
    ArrayOf,
    Double,
    Int2,
    Random,
    Ref,
    double,
    func,
    long,
    routine,
)
from jaxalb.lines.kernels.beam.keeping import BROKEN_RULE, keep_load, rule_cost, worst_load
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
from jaxalb.lines.kernels.features.teams import NOBODY, alone, first_of, rest_of, team_size
from jaxalb.lines.kernels.fitting import time_lost, with_helpers
from jaxalb.lines.kernels.line import Line, is_multi_manned, may_take_side, room_at
from jaxalb.lines.kernels.station import Assessment, add_for_team, assess_rules, clear, finish

_CLOSES_EARLY = 0.03  # the chance after each task; with learning, some lines have no other plan
_NODES_A_SAMPLE = 40
_DUE = 3.0  # added to the priority of a task that has no later station


@func
def is_due(guide: Ref[Guide], builder: Ref[Builder], task: int) -> bool:
    return guide.deadline.shape[0] > 0 and guide.deadline[task] <= builder.station.position


@func
def choose_task(
    line: Ref[Line],
    guide: Ref[Guide],
    builder: Ref[Builder],
    listed: int,
    present: int,
    random: Ref[Random],
) -> Int2:
    """The index of the best candidate that fits, or NONE, and its team of those present."""
    best = Int2(NONE, NOBODY)
    highest = double(NO_MERIT)
    for index in range(listed):
        task = builder.candidates[index]
        if contains(builder.placed, task) or team_size(line.teams, task) > int(
            wp.bit_count(present)
        ):
            continue
        priority = guide.noise * double(uniform(random))
        priority -= double(guide.rank[task]) / double(line.size)
        if is_due(guide, builder, task):
            priority += double(_DUE)
        others = int(present)
        while others != NOBODY:
            operator = first_of(others)
            others = rest_of(others)
            if team_size(line.teams, task) != 1 or may_take_side(line, task, operator):
                team = with_helpers(line, builder.station, task, operator, present)
                lost = time_lost(line, builder.station, task, team) / line.typical_time
                # The operator who is behind goes first, so that others can wait for their tasks.
                ahead = builder.station.schedule.clock[0, operator] / guide.unit
                score = priority - guide.waiting_cost * lost - ahead
                if score > highest:
                    highest = score
                    best = Int2(index, team)
    return best


@func
def draw_operators(line: Ref[Line], room: int, random: Ref[Random]) -> int:
    """Who is present for one sample, at a station that has room for some."""
    if is_multi_manned(line):
        return alone(1 + below(random, room)) - 1
    return alone(line.operators) - 1 if room >= line.operators else alone(below(random, 2))


@func
def ready_work(line: Ref[Line], builder: Ref[Builder], listed: int) -> Double:
    work = double(0)
    for index in range(listed):
        if not contains(builder.placed, builder.candidates[index]):
            work += double(line.time[builder.candidates[index]])
    return work


@func
def leaves_a_due_task(guide: Ref[Guide], builder: Ref[Builder], listed: int) -> bool:
    for index in range(listed):
        task = builder.candidates[index]
        if is_due(guide, builder, task) and not contains(builder.placed, task):
            return True
    return False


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
    for operator in range(line.operators):
        builder.station.crew_size[operator] = 1
    room = wp.min(room_at(line, builder.station.position), guide.most_workers - partial.workers)
    if room <= 0:
        return
    for _sample in range(guide.nodes // _NODES_A_SAMPLE + 1):
        clear(builder.station)
        listed = list_ready(guide, partial, builder)
        present = draw_operators(line, room, random)
        count = int(0)
        unlearned = ready_work(line, builder, listed)
        work = long(0)
        merit = double(partial.merit)
        while True:
            choice = choose_task(line, guide, builder, listed, present, random)
            if choice[0] == NONE:
                break
            task = builder.candidates[choice[0]]
            add_for_team(line, builder.station, task, choice[1])
            builder.chosen[count] = choice[0]
            builder.sides[count] = choice[1]
            count += 1
            work += long(line.time[task]) * long(team_size(line.teams, task))
            merit += guide.worth[task]
            listed = place(line, guide, builder, task, listed)
            if not line.concurrent and uniform(random) < _CLOSES_EARLY:
                break
        merit += turn_gain(guide, partial, work)
        merit -= guide.unlearned_cost * (ready_work(line, builder, listed) - unlearned) / guide.unit
        for operator in range(line.operators):
            if builder.station.count[operator] > 0:
                found = Assessment()
                assess_rules(line, builder.station, operator, found)
                merit -= guide.worker_cost + rule_cost(line, found.unfinished)
        if line.concurrent:
            merit -= rule_cost(line, finish(line, builder.station).unfinished)
        if leaves_a_due_task(guide, builder, listed):
            merit -= double(BROKEN_RULE)
        worst = worst_load(loads, row)
        if count > 0 and merit > loads[worst].merit:
            keep_load(line, partial, builder, count, Int2(0, 0), merit, loads[worst])
    clear(builder.station)
