"""Set-ups: walking or changing tools, between one task of an operator and the next.

After the last task comes the way back, to the first task of the next piece.
"""

from jaxalb.core.kernel_types import Double, IntRows, Ints, Ref, double, func, long, routine, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance


@struct
class Setups:
    class_of: Ints  # by task; tasks of one class have the same set-ups
    forward: IntRows  # from class to class
    backward: IntRows


def setups_of(processor: Processor, instance: Instance, mirrored: bool) -> Setups:
    if (ticks := instance.setup_ticks) is None:
        return Setups()
    forward, backward = ticks.forward_up, ticks.backward_up
    if mirrored:
        forward, backward = forward.T, backward.T
    return processor.struct(Setups, class_of=ticks.class_of, forward=forward, backward=backward)


@func
def has_setups(setups: Ref[Setups]) -> bool:
    return setups.class_of.shape[0] > 0


@func
def setup_between(setups: Ref[Setups], task: int, following: int) -> int:
    return setups.forward[setups.class_of[task], setups.class_of[following]]


@func
def way_back(setups: Ref[Setups], last: int, first: int) -> int:
    return setups.backward[setups.class_of[last], setups.class_of[first]]


@routine
def setup_time(setups: Ref[Setups], tasks: Ints, count: int) -> Double:
    """All set-ups of one cycle, for an operator who does these tasks in this order."""
    if count == 0:
        return double(0)
    total = long(way_back(setups, tasks[count - 1], tasks[0]))
    for index in range(1, count):
        total += long(setup_between(setups, tasks[index - 1], tasks[index]))
    return double(total)


@func
def added_setup(setups: Ref[Setups], tasks: Ints, count: int, task: int, turn: int) -> int:
    """By how much `setup_time` grows if a task is done before `tasks[turn]`, or last of all."""
    if count == 0:
        return way_back(setups, task, task)
    first = tasks[0]
    last = tasks[count - 1]
    if turn == 0:
        added = setup_between(setups, task, first) + way_back(setups, last, task)
        return added - way_back(setups, last, first)
    if turn == count:
        added = setup_between(setups, last, task) + way_back(setups, task, first)
        return added - way_back(setups, last, first)
    added = setup_between(setups, tasks[turn - 1], task) + setup_between(setups, task, tasks[turn])
    return added - setup_between(setups, tasks[turn - 1], tasks[turn])
