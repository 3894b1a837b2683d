"""Limits: the sum of a numeric column, such as floor area, over a workstation's tasks."""

import numpy as np
import warp as wp

from jaxalb.core.kernel_types import Double, Doubles, IntRows, Ints, Ref, double, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.ticks import Ticks


@struct
class Limits:
    amount: IntRows  # by column and task, in the column's own ticks
    typical: Doubles  # the mean of each column's amounts above 0


def limits_of(processor: Processor, columns: list[Ticks], round_down: bool) -> Limits:
    if not columns:
        return Limits()
    amount = np.concatenate([column.down if round_down else column.up for column in columns])
    typical = amount.sum(1).clip(1) / (amount > 0).sum(1).clip(1)
    return processor.struct(Limits, amount=amount, typical=typical)


@func
def column_sum(limits: Ref[Limits], column: int, tasks: Ints, count: int) -> Double:
    total = double(0)
    for index in range(count):
        total += double(limits.amount[column, tasks[index]])
    return total


@func
def tasks_over_limits(limits: Ref[Limits], most: Doubles, tasks: Ints, count: int) -> Double:
    """How far the sums are above the `most` for each column, counted in typical tasks."""
    excess = double(0)
    for column in range(limits.amount.shape[0]):
        over = column_sum(limits, column, tasks, count) - most[column]
        excess += wp.max(over, double(0)) / limits.typical[column]
    return excess
