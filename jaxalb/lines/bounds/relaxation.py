"""What every valid plan keeps to under learning, set-ups, shop rules and crews, for the bounds.

Each step adds one feature's knowledge to a `Relaxation`. The capacities add theirs afterwards,
since they may bound by the least times that these steps leave.
"""

import math

import numpy as np
from jaxtyping import Float

from jaxalb.lines.instance.arrays import Cycle, Relaxation
from jaxalb.lines.instance.instance import Instance

Table = Float[np.ndarray, "people channels tasks"]
_ROUND_DOWN = 1 - 1e-9  # covers the error of floats, and the slack that the checker allows
_TINY = 1e-9  # in ticks; keeps a divisor above 0


def relax(instance: Instance) -> Relaxation:
    ticks = instance.ticks
    known = Relaxation(ticks.down, exact=bool((ticks.up == ticks.down).all()))
    for step in (_learning, _setups, _together, _fixed, _crews):
        known = step(instance, known)
    return known


def _learning(instance: Instance, known: Relaxation) -> Relaxation:
    """A task with a predecessor has at best all other work, or a whole cycle, as its practice."""
    if instance.learning_rate == 1:
        return known
    times, ticks = known.times, instance.ticks
    others = (ticks.up.sum(1, keepdims=True) - times) / float(ticks.scale)
    practice = np.minimum(others, instance.cycle_time or math.inf)
    shortest = times * (1 + practice) ** math.log2(instance.learning_rate) * _ROUND_DOWN
    follows = np.array([bool(tasks) for tasks in instance.graph.predecessors])
    return known._replace(times=np.where(follows, shortest.astype(int), times), exact=False)


def _setups(instance: Instance, known: Relaxation) -> Relaxation:
    """A lone worker sets up after each task: for a task that may follow it, or on the way back."""
    if (setups := instance.setup_ticks) is None:
        is_plain = (instance.operators_needed == 1).all()
        return known._replace(exact=bool(known.exact and is_plain))
    known = known._replace(exact=False)
    if instance.kind.manned or instance.crews.flags:
        return known
    forward = setups.forward_down.copy()
    lone = np.flatnonzero(np.bincount(setups.class_of, minlength=len(forward)) == 1)
    forward[lone, lone] = setups.backward_down[lone, lone]  # no task follows itself
    least = np.minimum(forward, setups.backward_down).min(1)
    return known._replace(times=known.times + least[setups.class_of])


def _together(instance: Instance, known: Relaxation) -> Relaxation:
    if not (groups := instance.labelled("together")) or (instance.operators_needed != 1).any():
        return known
    return known._replace(groups=groups)


def _fixed(instance: Instance, known: Relaxation) -> Relaxation:
    if instance.station_list or not any(task.fixed for task in instance.tasks):
        return known
    positions = max(task.fixed[0] if task.fixed else 1 for task in instance.tasks)
    return known._replace(positions=positions)


def _crews(instance: Instance, known: Relaxation) -> Relaxation:
    """Several workers on a workstation, named staff, and the margins of a confidence."""
    crews = instance.crews
    if not crews.flags:
        return known
    ticks = instance.crew_ticks
    times = np.where(np.isfinite(instance.crew_times), ticks.down, np.inf)
    margins = instance.margins * float(ticks.scale) * _ROUND_DOWN
    # A slow person's own load is not bounded where a quick one takes most of the pieces.
    shared = bool(crews.people) and crews.most > 1
    grain = int(np.gcd.reduce(ticks.down, None)) if (ticks.up == ticks.down).all() else 1

    def times_at(cycle: Cycle) -> Table:
        room = np.inf if shared else float(crews.most * cycle)
        return _with_margins(times, margins, room) if crews.z else times

    return known._replace(
        exact=known.exact and crews.most == 1 and not crews.people,
        grain=0 if crews.z or shared else max(1, grain),
        times_at=times_at,
    )


def _with_margins(times: Table, margins: Table, room: float) -> Table:
    """Times whose sum is at most the load and margin of any tasks that fit in the room.

    A square root lies above its chord, up to the largest sum of squares that the room holds.
    """
    squares = np.where(np.isfinite(times), margins**2, 0)
    order = np.argsort(-squares / np.maximum(times, _TINY), axis=2)
    loads, sums = (np.take_along_axis(x, order, 2).cumsum(2) for x in (times, squares))
    over = loads + np.sqrt(sums) > room
    most = np.where(over, sums, sums[..., -1:]).min(2, keepdims=True).clip(_TINY, room**2 + _TINY)
    return times + squares / np.sqrt(most)
