"""Which task goes next on the open station, and on which side.

A cheap test on all chain heads finds the task to try. On a plain line that test is exact. On any
other the task is then tried in full, and passed over if it fails. A GPU tries all heads in full at
once, so that no step is spent on passing.
"""

from typing import Any

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import at, columns_at, kept, largest, largest_of_all
from jaxalb.lines.decode.builder import Build, placed
from jaxalb.lines.decode.features.contracts import Batch, BySide, Mask, Slot, on_side
from jaxalb.lines.decode.frontier import (
    FITS,
    NODE,
    URGENT,
    Priority,
    heads,
    highest,
    of_head,
    ready,
    with_head,
)
from jaxalb.lines.decode.model import FULL, Model
from jaxalb.lines.decode.schedule import slot_for

_FOR_NOW, _FOR_GOOD = 1, 2  # how long a head stays passed over, within one station


def _open_legs(used: Batch) -> Batch:
    """Any leg for an empty workstation; its leg and the neighbours; or the two that it has."""
    several = used & (used - 1)
    return jnp.where(used == 0, -1, jnp.where(several, used, used | used << 1 | used >> 1))


def _room(model: Model, build: Build) -> BySide:
    most = model.cycle
    if build.staffing is not None:
        workers = jnp.maximum(model.crews.size(build.staffing.crew), 1)
        most = jnp.minimum(most, FULL // workers) * workers
    return jnp.stack([most - end[0] for end in build.station.end])


def _crew_room(model: Model, build: Build, nodes: Array) -> Array:
    assert build.staffing is not None
    crew, sums = build.staffing[:2]
    return model.crews.room_after(crew, sums, model.task_of(nodes), model.cycle)


def _is_welcome(model: Model, build: Build, nodes: Array) -> Array:
    """A crew that keeps to today's work takes no task of another workstation."""
    if model.today is None or build.staffing is None or (home := build.staffing.home) is None:
        return jnp.ones((), bool)
    position = at(model.today.position, model.task_of(nodes))
    return (home == 0) | (position == 0) | (position == home) | (build.station.tasks == 0)


def urgency(model: Model, build: Build) -> Array:
    flags = jnp.int32(0)
    for restriction, state in zip(model.restrictions, build.restrictions, strict=True):
        nodes = heads(model, build.frontier)
        flags |= URGENT * restriction.urgent(state, nodes, build.next_position)
    return flags


def choose(model: Model, build: Build) -> tuple[Batch, Mask]:
    """The node to try next, and whether it passes the cheap test."""
    kind, station, frontier = model.form.kind, build.station, build.frontier
    rooms = _room(model, build)
    room = largest(rooms)
    for timing in (timing for timing in model.timings if timing.shortens):
        share = timing.least_share(largest(station.load[:, 0]))
        room = jnp.minimum(room * 1.0001 / share, FITS).astype(jnp.int32)

    def fitting(node: Array, time: Array) -> Array:
        if model.workforce:
            return (_crew_room(model, build, node) >= 0) & _is_welcome(model, build, node)
        if kind.lines == 1:
            return time <= room
        legs = _open_legs(station.used)
        leg = model.leg_of(model.task_of(node), node >= model.slots)
        return (time <= room) & (legs >> leg & 1 == 1)

    fills = model.form.decoder == "fill"
    nodes = heads(model, frontier) if model.workforce else frontier.key & NODE
    fits = fitting(nodes, frontier.time) if fills else jnp.ones((), bool)
    if build.unshortened is not None and fills:
        fits &= build.unshortened <= largest(rooms)
    for capacity, sums in zip(model.capacities[1:], station.sums[1:], strict=True):
        if capacity.fills and fills:
            tasks = model.task_of(heads(model, frontier))
            amounts = jnp.stack([at(column, tasks) for column in capacity.amounts.T])
            excess = [largest(capacity.excess(side[:, None, None] + amounts)) for side in sums]
            fits &= jnp.minimum(excess[0], excess[-1]) == 0
    if build.passed is not None:
        fits &= build.passed == 0
    flags = jnp.where(fits, FITS, 0) | urgency(model, build)
    node, fit = highest(model, frontier, flags)
    if not fills:
        fit &= fitting(node, model.time_of(model.task_of(node))) | (station.tasks == 0)
    if build.staffing is not None:
        fit &= (station.tasks < build.staffing.most_tasks) | (station.tasks == 0)
    for restriction in model.restrictions:
        fit &= ~restriction.must_close(build.placed, build.next_position) | (station.tasks == 0)
    return node, fit


def attempt(
    model: Model, build: Build, priority: Priority, active: Mask
) -> tuple[Build, Batch, Batch, Mask]:
    """Place or pass over one task where `active`: the node placed, its side, and where to close.

    If nothing may go on an empty station, the highest task goes there all the same.
    """
    if build.passed is not None and not on_cpu():
        return _attempt_on_all(model, build, priority, active)
    node, fit = choose(model, build)
    active &= node != model.none
    empty, task = build.station.tasks == 0, model.task_of(node)
    if build.passed is None:
        go = active & (fit | empty)
        if model.workforce:
            too_long = _crew_room(model, build, node) < 0
        else:
            too_long = ~fit & (model.time_of(task) > model.cycle)
        build = build._replace(broken=build.broken + (go & too_long))
        node = jnp.where(go, node, model.none)
        return placed(model, build, node, priority, 0 * node), node, 0 * node, ~go

    tried = slot_for(model, build.schedule, task, build.open_workstations)
    sound, wanted, side, final = _judge(model, build, node, tried[0])
    go, passing = active & jnp.where(fit, wanted, empty), active & fit & ~wanted
    full = ~active | (~empty & (~fit if model.form.decoder == "fill" else ~go))
    mark = jnp.where(go, 0, jnp.where(final, _FOR_GOOD, _FOR_NOW))
    passed = with_head(model, build.passed, jnp.where(go | passing, node, model.none), mark)
    passed &= ~kept(go) | _FOR_GOOD  # the others may fit, now that the station has changed
    build = build._replace(passed=passed, broken=build.broken + (go & ~sound))
    node = jnp.where(go, node, model.none)
    return placed(model, build, node, priority, side, tried), node, side, full


def _attempt_on_all(
    model: Model, build: Build, priority: Priority, active: Mask
) -> tuple[Build, Batch, Batch, Mask]:
    """The first attempt that would place a task or close the station."""

    def judged(node: Batch) -> tuple[tuple[Slot, list[Any]], tuple[Mask, Mask, Batch, Mask]]:
        tried = slot_for(model, build.schedule, model.task_of(node), build.open_workstations)
        return tried, _judge(model, build, node, tried[0])

    by_head = jax.vmap(jax.vmap(judged))(heads(model, build.frontier))
    _, wanted, _, final = by_head[1]
    empty, passed, fills = build.station.tasks == 0, build.passed, model.form.decoder == "fill"
    assert passed is not None
    failed = ~wanted & (fills | empty)
    node, fit = choose(model, build._replace(passed=passed | failed))
    tried, (sound, good, side, _) = jax.tree.map(lambda x: of_head(model, x, node), by_head)
    go = active & (node != model.none) & jnp.where(fit, good, empty)
    if not fills:  # what was passed over for good no longer closes the station
        ranks = build.frontier.key | urgency(model, build)
        chosen = largest_of_all(jnp.where(heads(model, build.frontier) == node, ranks, -1))
        passed |= _FOR_GOOD * (failed & final & ready(build.frontier) & (~fit | (ranks > chosen)))
        passed = with_head(model, passed, node, 0 * node)
    build = build._replace(passed=passed, broken=build.broken + (go & ~sound))
    node = jnp.where(go, node, model.none)
    return placed(model, build, node, priority, side, tried), node, side, ~go


def _judge(model: Model, build: Build, node: Batch, slot: Slot) -> tuple[Mask, Mask, Batch, Mask]:
    """Whether a node is sound and wanted on its best side, that side, and if a no is final."""
    station, room = build.station, _room(model, build)
    start = jnp.maximum(station.end, slot.release)
    spent = (start + slot.time - station.end)[:, 0]
    own_side = (
        jnp.ones((), bool) if model.sides is None else jnp.stack([at(x, node) for x in model.sides])
    )
    sound, prudent = own_side, jnp.ones((), bool)
    for index, (capacity, sums) in enumerate(zip(model.capacities, station.sums, strict=True)):
        if model.workforce and not index:
            sound &= _crew_room(model, build, node)[None] >= 0
            continue
        after = sums + columns_at(capacity.amounts, slot.task) if index else start + slot.time
        sound &= largest(capacity.excess(after.swapaxes(0, 1))) == 0
    for restriction, state in zip(model.restrictions, build.restrictions, strict=True):
        place = slot.workstations, build.next_position, model.work(room)
        allowed, safe = restriction.admits(state, node, *place)
        sound, prudent = sound & allowed, prudent & safe
    possible = sound & (spent <= room)
    wanted = possible & prudent
    final = ~largest(possible) & slot.settled
    if not model.form.kind.sided:
        return sound[0], wanted[0], jnp.zeros_like(node), final

    # The papers take the earlier start. `fill` first takes the side that loses less time.
    later = start[0, 0] - start[1, 0]
    fills = model.form.decoder == "fill"
    right = jnp.where(fills & (spent[0] != spent[1]), spent[0] > spent[1], later > 0)
    standing = wanted.astype(jnp.int32) + sound + own_side
    side = jnp.where(standing[0] == standing[1], right, standing[1] > standing[0]).astype(jnp.int32)
    return on_side(sound, side), largest(wanted), side, final
