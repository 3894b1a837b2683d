"""The cycle that a workstation's crew keeps: several workers, staff, margins and mixed models.

Each worker does all of the tasks, on their own share of the pieces. A channel is one set of times:
the weighted ones, and under the mix rule `peak` those of each model.
"""

import numpy as np
import warp as wp

from jaxalb.core.kernel_types import (
    Double,
    Double3,
    DoubleBlocks,
    IntBlocks,
    Ints,
    Ref,
    double,
    func,
    struct,
)
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance


@struct
class Crews:
    """Nameless workers are alike, and share the first row."""

    # By person, channel and task. It is negative where they cannot do the task, and its size is
    # then the time of the slowest who can.
    time: IntBlocks
    squared_margin: DoubleBlocks  # likewise; empty without a confidence
    named: bool
    most: int  # workers on one workstation


def crews_of(processor: Processor, instance: Instance, round_down: bool, tick: int) -> Crews:
    """Times are counted in units of `tick` ticks."""
    ticks, able = instance.crew_ticks, np.isfinite(instance.crew_times)
    time = (ticks.down if round_down else ticks.up) // tick
    time = np.where(able, time, -time.max(0).clip(1))
    fields = {"time": time, "named": bool(instance.crews.staff), "most": instance.crews.most}
    if instance.crews.z:
        fields["squared_margin"] = (instance.margins * float(ticks.scale / tick)) ** 2
    return processor.struct(Crews, **fields)


@func
def time_alone(
    crews: Ref[Crews], person: int, channel: int, tasks: Ints, count: int, setups: Double
) -> Double3:
    """For one worker: the load, the load with its margin, and the tasks that they cannot do."""
    row = person if crews.named else 0
    times = crews.time[row, channel]
    load = wp.int64(0)
    barred = int(0)
    for index in range(count):
        time = times[tasks[index]]
        load += wp.int64(wp.abs(time))
        barred += int(time < 0)
    margin = double(0)
    if crews.squared_margin.shape[0] > 0:
        squares = crews.squared_margin[row, channel]
        for index in range(count):
            margin += squares[tasks[index]]
        margin = wp.sqrt(margin)
    return Double3(double(load) + setups, double(load) + setups + margin, double(barred))


@func
def joined(one: Double, other: Double) -> Double:
    """The pace of two who share the pieces, from the pace of each alone."""
    return one * other / (one + other) if one + other > double(0) else double(0)


@func
def crew_pace(
    crews: Ref[Crews], crew: Ints, size: int, channel: int, tasks: Ints, count: int, setups: Double
) -> Double3:
    """As `time_alone`, for the first `size` people of a crew: the time between two pieces."""
    pace = time_alone(crews, crew[0], channel, tasks, count, setups)
    if not crews.named:
        return pace / double(size)
    for seat in range(1, size):
        alone = time_alone(crews, crew[seat], channel, tasks, count, setups)
        pace = Double3(joined(pace[0], alone[0]), joined(pace[1], alone[1]), pace[2] + alone[2])
    return pace
