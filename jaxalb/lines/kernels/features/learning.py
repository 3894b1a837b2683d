"""Learning: a task is shortened by the connected tasks that its workstation has already done."""

import math

import warp as wp

from jaxalb.core.kernel_types import Double, Ref, double, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance

_FLOAT_ERROR = 1e-12  # a time that is whole but for this share is not rounded up


@struct
class Learning:
    exponent: Double  # log2 of the learning rate; 0 for none
    scale: Double  # ticks in the user's unit, in which practice is counted


def learning_of(processor: Processor, instance: Instance) -> Learning:
    exponent, scale = math.log2(instance.learning_rate), float(instance.ticks.scale)
    return processor.struct(Learning, exponent=exponent, scale=scale)


@func
def learned_time(learning: Ref[Learning], time: Double, practice: Double) -> Double:
    """A task's time after so many ticks of practice."""
    if practice == double(0):
        return time
    return time * wp.pow(double(1) + practice / learning.scale, learning.exponent)


@func
def whole_ticks(time: Double) -> Double:
    return wp.ceil(time - time * double(_FLOAT_ERROR))
