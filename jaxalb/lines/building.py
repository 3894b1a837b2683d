"""Building lines one task at a time, for every kind of line. Decoders and the beam both use it.

The bench is the workstation that is being filled, or both of them on a two-sided line. A cheap
test on all lane heads finds the task to try. On a plain line that test is exact. On an intricate
one the task is then tried in full, and passed over if it fails.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import at, kept, largest
from jaxalb.lines import rules
from jaxalb.lines.frontier import (
    FITS,
    NODE,
    URGENT,
    Frontier,
    Heads,
    Priority,
    advanced,
    first_frontier,
    heads,
    highest,
    ready_times,
    with_head,
)
from jaxalb.lines.model import Model
from jaxalb.lines.timing import Offer, Past, no_past, offer, on_side, remembered

Batch = Int[Array, " batch"]
Mask = Bool[Array, " batch"]

_FOR_NOW, _FOR_GOOD = 1, 2  # how long a head stays passed over, within one bench


class Bench(NamedTuple):
    load: Int[Array, "seats channels batch"]
    end: Int[Array, "seats channels batch"]
    tasks: Batch
    used: Batch  # bits of the legs, or of the sides
    position: Batch


class Build(NamedTuple):
    frontier: Frontier
    bench: Bench
    placed: Batch
    closed: Batch  # benches
    workstations: Batch  # on those benches
    reached: Int[Array, "legs batch"]  # the last position on each leg
    broken: Batch  # rules and limits that could not be kept
    passed: Heads | None
    unpractised: Heads | None  # with learning, the times of heads that were ready at the opening
    past: Past | None
    ledger: rules.Ledger


class Style(NamedTuple):
    """How one sample of the beam departs from the `fill` rule."""

    capacity: Batch  # for the load, once the bench holds a task
    snug: Batch  # a task that leaves no more room than this goes first
    most: Batch  # tasks
    allowed: Batch  # bits of the legs, or of the sides
    patience: Batch  # the longest wait for the other side
    lean: Batch  # ticks in favour of the left side
    loose: Mask  # begin a group even if the rest of it might not fit


class Move(NamedTuple):
    """The node that was placed, or "none", and where."""

    node: Batch
    side: Batch


def first_build(model: Model, batch: int, priority: Priority) -> Build:
    shape, zero = model.form.shape, jnp.zeros(batch, jnp.int32)
    idle = jnp.zeros((2 if shape.sided else 1, len(model.times), batch), jnp.int32)
    frontier = first_frontier(model, batch, priority)
    return Build(
        frontier,
        Bench(idle, idle, zero, zero, zero),
        zero,
        zero,
        zero,
        jnp.zeros((len(shape.legs) if shape.lines > 1 else 1, batch), jnp.int32),
        zero,
        jnp.zeros_like(frontier.key) if model.intricate else None,
        ready_times(frontier) if model.form.learns else None,
        no_past(model, batch),
        rules.first_ledger(model, batch),
    )


def _leg(model: Model, node: Array) -> Array:
    return model.leg_of(model.task_of(node), node >= model.slots)


def _open_legs(used: Batch) -> Batch:
    """Any leg for an empty workstation; its leg and the neighbours; or the two that it has."""
    return jnp.where(
        used == 0, -1, jnp.where(used & (used - 1), used, used | used << 1 | used >> 1)
    )


def _room(model: Model, bench: Bench, style: Style | None) -> Int[Array, "seats batch"]:
    capacity = model.cycle if style is None else jnp.where(bench.tasks, style.capacity, model.cycle)
    return capacity - bench.end[:, 0]


def _next_position(build: Build) -> Batch:
    return largest(build.reached) + 1


def choose(model: Model, build: Build, style: Style | None = None) -> tuple[Batch, Mask]:
    """The node to try next, and whether it passes the cheap test."""
    shape, bench, frontier = model.form.shape, build.bench, build.frontier
    rooms = _room(model, bench, style)
    if shape.sided and style is not None:
        rooms = jnp.where(style.allowed >> jnp.arange(2)[:, None] & 1, rooms, -1)
    room = largest(rooms)
    if model.form.learns:  # no group has more practice than the whole workstation
        shortening = jnp.exp(model.exponent * jnp.log(1 + largest(bench.load[:, 0]) / model.scale))
        room = jnp.minimum(room * 1.0001 / shortening, FITS).astype(jnp.int32)

    def fitting(node: Array, time: Array) -> Array:
        if shape.lines == 1:
            return time <= room
        legs = _open_legs(bench.used) & (-1 if style is None else style.allowed)
        return (time <= room) & (legs >> _leg(model, node) & 1 == 1)

    fills = model.form.decoder == "fill"
    fits = fitting(frontier.key & NODE, frontier.time) if fills else jnp.ones((), bool)
    if build.unpractised is not None and fills:
        fits &= build.unpractised <= largest(rooms)
    if build.passed is not None:
        fits &= build.passed == 0
    flags = jnp.where(fits, FITS, 0)
    if model.together is not None or model.fixed is not None:
        first = rules.urgent(model, build.ledger, heads(model, frontier), _next_position(build))
        flags |= jnp.where(first, URGENT, 0)
    if style is not None:
        flags |= jnp.where(frontier.time >= room - style.snug, URGENT, 0)
    node, fit = highest(model, frontier, flags)
    if not fills:
        fit &= fitting(node, at(model.times[0], model.task_of(node))) | (bench.tasks == 0)
    if model.fixed is not None:
        most = at(model.fixed.most_placed, jnp.minimum(_next_position(build), model.none))
        fit &= (build.placed < most) | (bench.tasks == 0)
    return node, fit if style is None else fit & (bench.tasks < style.most)


def closed(model: Model, build: Build, closing: Mask) -> Build:
    """Give up the bench where `closing`, which must hold a task there."""
    bench = build.bench
    legs = jnp.arange(len(build.reached))[:, None]
    touched = closing & (bench.used >> legs & 1 == 1) if len(legs) > 1 else closing
    both = (bench.used == 3) if model.form.shape.sided else False
    ledger, left_behind = rules.at_close(build.ledger, closing)
    if build.unpractised is not None:
        changes = (ready_times(build.frontier) ^ build.unpractised) & kept(closing)
        build = build._replace(unpractised=build.unpractised ^ changes)
    return build._replace(
        bench=Bench(*(jnp.where(closing, 0, x) for x in bench)),
        closed=build.closed + closing,
        workstations=build.workstations + closing + (closing & both),
        reached=jnp.where(touched, bench.position, build.reached),
        broken=build.broken + left_behind,
        passed=None if build.passed is None else build.passed & ~kept(closing),
        ledger=ledger,
    )


def _seats(build: Build) -> Int[Array, "seats batch"]:
    return 2 * build.closed + jnp.arange(len(build.bench.load), dtype=jnp.int32)[:, None]


def placed(
    model: Model,
    build: Build,
    node: Batch,
    priority: Priority,
    side: Batch | None = None,
    offered: Offer | None = None,
) -> tuple[Build, Move]:
    """Put a node on the bench, whether or not it fits."""
    shape, bench, task = model.form.shape, build.bench, model.task_of(node)
    real = node != model.none
    side = jnp.zeros_like(node) if side is None else side
    offered = offered or offer(model, build.past, task, _seats(build))
    time = on_side(offered.time, side) * real
    finish = jnp.maximum(on_side(bench.end, side), offered.release * real) + time
    here = (jnp.arange(len(bench.load))[:, None] == side)[:, None] if shape.sided else True
    leg = _leg(model, node) if shape.lines > 1 else side
    reached = build.reached[0]
    for other in range(1, len(build.reached)):
        reached = jnp.where(leg == other, build.reached[other], reached)
    position, broken = jnp.maximum(bench.position, (reached + 1) * real), build.broken
    if model.fixed is not None:
        # A line that lags behind its neighbour may skip ahead to a task's earliest position.
        earliest = jnp.minimum(at(model.fixed.earliest, task), _next_position(build))
        position = jnp.maximum(position, earliest)
        broken += position > at(model.fixed.latest, task)
    seat = 2 * build.closed + side
    if build.unpractised is not None:
        build = build._replace(unpractised=with_head(model, build.unpractised, node, 0 * node))
    build = build._replace(
        frontier=advanced(model, build.frontier, node, priority),
        bench=Bench(
            jnp.where(here, bench.load + time, bench.load),
            jnp.where(here, finish, bench.end),
            bench.tasks + real,
            bench.used | real.astype(jnp.int32) << leg,
            position,
        ),
        placed=build.placed + real,
        broken=broken,
        past=remembered(model, build.past, task, offered, side, seat, finish),
        ledger=rules.recorded(model, build.ledger, task, seat),
    )
    return build, Move(node, side)


def attempt(
    model: Model, build: Build, priority: Priority, active: Mask, style: Style | None = None
) -> tuple[Build, Move, Mask]:
    """Place or pass over one task where `active`, and say where the bench should be closed.

    If nothing may go on an empty bench, the highest task goes there all the same.
    """
    node, fit = choose(model, build, style)
    bench = build.bench
    active &= node != model.none
    empty = bench.tasks == 0
    if build.passed is None:
        go = active & (fit | empty)
        build = build._replace(broken=build.broken + (go & ~fit & _too_long(model, node)))
        return *placed(model, build, jnp.where(go, node, model.none), priority), ~go

    offered = offer(model, build.past, model.task_of(node), _seats(build))
    sound, wanted, side, final = _judge(model, build, node, offered, style)
    go = active & jnp.where(fit, wanted, empty)
    passing = active & fit & ~wanted
    full = ~active | (~empty & (~fit if model.form.decoder == "fill" else ~go))
    mark = jnp.where(go, 0, jnp.where(final, _FOR_GOOD, _FOR_NOW))
    passed = with_head(model, build.passed, jnp.where(go | passing, node, model.none), mark)
    build = reconsidered(build._replace(passed=passed, broken=build.broken + (go & ~sound)), go)
    return *placed(model, build, jnp.where(go, node, model.none), priority, side, offered), full


def reconsidered(build: Build, again: Mask) -> Build:
    """Let the heads that were passed over for now be tried again."""
    assert build.passed is not None
    return build._replace(passed=build.passed & (~kept(again) | _FOR_GOOD))


def _too_long(model: Model, node: Batch) -> Mask:
    return at(model.times[0], model.task_of(node)) > model.cycle


def _judge(
    model: Model, build: Build, node: Batch, offered: Offer, style: Style | None
) -> tuple[Mask, Mask, Batch, Mask]:
    """Whether a node is sound and wanted on its best side, that side, and if a no is final."""
    bench, seats = build.bench, _seats(build)
    start = jnp.maximum(bench.end, offered.release)
    spent = (start + offered.time - bench.end)[:, 0]
    room = _room(model, bench, style)
    allowed, prudent = rules.admits(model, build.ledger, node, seats, _next_position(build), room)
    own_side = jnp.ones((), bool) if model.sides is None else at(model.sides.T, node).T
    sound = allowed & own_side & (start + offered.time <= model.cycle).all(1)
    possible = sound & (spent <= room)
    wanted = possible & (prudent if style is None else prudent | style.loose)
    final = ~possible.any(0)
    if offered.biggest is not None:  # its group may yet grow, and shorten it
        final &= (offered.biggest < 0).all(0)
    if not model.form.shape.sided:
        return sound[0], wanted[0], jnp.zeros_like(node), final

    if style is not None:
        wanted &= style.allowed >> jnp.arange(2)[:, None] & 1 == 1
        wanted &= (start - bench.end)[:, 0] <= style.patience
    # The papers take the earlier start. `fill` first takes the side that loses less time.
    later = start[0, 0] - start[1, 0] - (0 if style is None else style.lean)
    fills = model.form.decoder == "fill"
    right = jnp.where(fills & (spent[0] != spent[1]), spent[0] > spent[1], later > 0)
    standing = wanted.astype(jnp.int32) + sound + own_side
    side = jnp.where(standing[0] == standing[1], right, standing[1] > standing[0]).astype(jnp.int32)
    return on_side(sound, side), wanted.any(0), side, final
