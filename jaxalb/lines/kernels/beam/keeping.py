"""Keeps the few best loads of one partial line."""

from jaxalb.core.kernel_types import ArrayOf, Double, Int2, Ref, double, func, long, routine, word
from jaxalb.lines.kernels.beam.state import (
    LOADS_KEPT,
    Builder,
    Load,
    PartialLine,
    hash_of,
)
from jaxalb.lines.kernels.features.teams import team_size
from jaxalb.lines.kernels.line import Line

_TASK, _PERSON, _WORKERS, _POSITION = 0, 1, 2, 3  # kinds of thing in a key
BROKEN_RULE = 20.0  # the merit that a typical task's worth of violation costs


@func
def worst_load(loads: ArrayOf[Load], row: int) -> int:
    worst = int(row * LOADS_KEPT)
    for index in range(row * LOADS_KEPT + 1, (row + 1) * LOADS_KEPT):
        if loads[index].merit < loads[worst].merit:
            worst = index
    return worst


@routine
def keep_load(
    line: Ref[Line],
    partial: Ref[PartialLine],
    builder: Ref[Builder],
    count: int,
    legs: Int2,
    merit: Double,
    load: Ref[Load],
) -> None:
    """Store the builder's first `count` choices, and its station's crews, as a load."""
    key = word(partial.key)
    work = long(0)
    for depth in range(count):
        task = builder.candidates[builder.chosen[depth]]
        if line.ordered and not line.timed:  # the station has put them in their order of work
            task = builder.station.tasks[0, depth]
        load.tasks[depth] = task
        load.sides[depth] = builder.sides[depth]
        key = key ^ hash_of(_TASK, task)
        work += long(line.time[task]) * long(team_size(line.teams, task))
    workers = int(0)
    for operator in range(line.operators):
        if builder.station.count[operator] > 0:
            workers += builder.station.crew_size[operator]
    if line.crews.named:
        for seat in range(workers):
            load.crew[seat] = builder.station.crew[0, seat]
            key = key ^ hash_of(_PERSON, builder.station.crew[0, seat])
    key = key ^ hash_of(_WORKERS, partial.workers) ^ hash_of(_WORKERS, partial.workers + workers)
    for leg in range(legs[0], legs[1] + 1):
        key = key ^ hash_of(_POSITION + leg, partial.reached[leg])
        key = key ^ hash_of(_POSITION + leg, builder.station.position + 1)
    load.merit = merit
    load.key = key
    load.work = work
    load.position = builder.station.position
    load.first_leg = legs[0]
    load.last_leg = legs[1]
    load.workers = workers
    load.count = count
    builder.station.effort += long(count + 4)


@func
def rule_cost(line: Ref[Line], violation: Double) -> Double:
    return double(BROKEN_RULE) * violation / line.typical_time
