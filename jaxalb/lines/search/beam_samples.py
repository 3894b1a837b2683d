"""One random extension of each of a batch of partly built lines.

An extension is a whole station. Where timings shorten tasks, the order within a station matters too
much to be left to chance, so it is filled in stages, each to a share of its time.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int, UInt32

from jaxalb.core.columns import at, total
from jaxalb.core.hashing import below, scramble, uniform
from jaxalb.lines.features.contracts import Batch, Mask
from jaxalb.lines.kernel.builder import Build, closed
from jaxalb.lines.kernel.choosing import Variation, attempt, reconsidered
from jaxalb.lines.kernel.frontier import NODE, NODE_BITS
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.kernel.schedule import empty_schedule
from jaxalb.lines.search.beam_guide import Guide
from jaxalb.lines.search.beam_merit import BROKEN, Lines, deviation, stage_of
from jaxalb.lines.search.partial_plans import OPENS_BIT, POSITION_BIT, SIDE_BIT

Seeds = UInt32[Array, " batch"]
Steps = Int[Array, "batch steps"] | None


class _Loop(NamedTuple):
    lines: Lines
    steps: Steps
    active: Mask
    wait: Batch


def _variation(model: Model, guide: Guide, lines: Lines, seeds: Seeds) -> Variation:
    build, target, weights, width = lines.build, guide.target, guide.weights, model.form.kind.width
    unopened = jnp.maximum(target.workstations - build.workstations, 1)
    closes_early = uniform(seeds, 0) < weights.early_close
    early = jnp.maximum(build.station.tasks + below(seeds, 1, 2 * guide.usual_tasks + 1), 1)
    offset = target.spread * (1.6 * uniform(seeds, 2) - 0.6) ** 3 + uniform(seeds, 3)
    fair = jnp.floor(total(lines.left) / unopened * 2**model.form.shift + offset).astype(jnp.int32)
    even = (target.spread > 0) & (unopened > 1) & (not model.shortens)
    some_legs = (1 + 2 * below(seeds, 4, 2)) << below(seeds, 5, width)
    wait = uniform(seeds, 8) ** (0 if model.shortens else weights.impatience)
    bias = weights.left_bias * (2 * uniform(seeds, 9) - 1) ** 3
    return Variation(
        load=jnp.where(even, jnp.minimum(fair, model.cycle), model.cycle),
        tight_fit=(uniform(seeds, 7) ** 2 * (weights.tight_fit + 1)).astype(jnp.int32),
        tasks=jnp.where(closes_early, early, model.count),
        legs=jnp.where((uniform(seeds, 6) < weights.few_legs) & (width > 1), some_legs, -1),
        wait=(wait * model.cycle).astype(jnp.int32),
        left_bias=(bias * model.cycle).astype(jnp.int32) - closes_early,
        risky=uniform(seeds, 10) < 2 * weights.early_close,
    )


def _noted(
    model: Model, guide: Guide, loop: _Loop, build: Build, node: Batch, side: Batch
) -> tuple[Lines, Steps]:
    """The lines and their steps with a placed node counted in."""
    (_, left, merit, digest), steps, task = loop.lines, loop.steps, model.task_of(node)
    real = task != model.none
    on_line = jnp.stack([task < model.split, task >= model.split]) if len(left) > 1 else True
    left -= on_line * model.work(model.time_of(task))
    if steps is not None:
        flags = side << SIDE_BIT | (build.station.tasks == 1) << OPENS_BIT
        entry = node | flags | build.station.position << POSITION_BIT
        row = jnp.where(real, build.placed - 1, model.none)
        steps = steps.at[jnp.arange(len(row)), row].set(entry, mode="promise_in_bounds")
    return Lines(
        build, left, merit + at(guide.merit, task), digest + real * scramble(task + 1)
    ), steps


def extend(
    model: Model, guide: Guide, lines: Lines, level: Array, seeds: Seeds, steps: Steps
) -> tuple[Lines, Steps]:
    """The extended lines, and their steps if those are given."""
    vary, before, staged = _variation(model, guide, lines, seeds), lines.build, model.shortens
    amplitude = ((0.15 + 0.85 * uniform(seeds, 11)) * guide.weights.noise).astype(jnp.uint32)
    last, goal = stage_of(model, guide, level)

    def noise(node: Array) -> Array:
        word = (node.astype(jnp.uint32) + seeds) * (seeds >> 7 | 1)
        word = (word ^ word >> 15) * jnp.uint32(0x2C1B3C6D)
        return ((word >> 16) * amplitude >> 16).astype(jnp.int32)

    def step(loop: _Loop) -> _Loop:
        build, wait = loop.lines.build, loop.wait
        # Where every workstation must be used, each of the later ones needs a task.
        later = guide.target.workstations - build.workstations - 1
        spare = model.count - (build.placed - build.station.tasks) - later
        tasks = jnp.where(guide.target.exactly, jnp.minimum(vary.tasks, spare), vary.tasks)
        now = vary._replace(wait=wait, tasks=tasks)
        build, node, side, full = attempt(
            model, build, lambda node: at(guide.priority, node) + noise(node), loop.active, now
        )
        full &= loop.active
        if model.delays and not staged:  # before closing the station, try again with a longer wait
            again = full & (wait < model.cycle)
            longer = jnp.minimum(wait, model.cycle // 4 + 1) * 4 + model.cycle // 16 + 1
            wait = jnp.where(node != model.none, vary.wait, jnp.where(again, longer, wait))
            build, full = reconsidered(build, again), full & ~again
        if staged:
            full |= ~last & (total(build.station.end[:, 0]) >= goal)
        return _Loop(*_noted(model, guide, loop, build, node, side), loop.active & ~full, wait)

    key = before.frontier.key
    key = jnp.where(key < 0, -1, key + (noise(key & NODE) << NODE_BITS))
    schedule = before.schedule if staged else empty_schedule(model, len(seeds))
    start = before._replace(frontier=before.frontier._replace(key=key), schedule=schedule)
    loop = _Loop(lines._replace(build=start), steps, before.placed < model.count, vary.wait)
    filled, steps, _, _ = lax.while_loop(lambda loop: loop.active.any(), step, loop)

    build = filled.build
    build = closed(model, build, (build.station.tasks > 0) & ((build.placed == model.count) | last))
    workstations = build.workstations - before.workstations
    empty_sides = len(build.station.load) * (build.closed - before.closed) - workstations
    merit = filled.merit - workstations - (1 - guide.weights.empty_side) * empty_sides
    merit -= BROKEN * (build.broken - before.broken)
    if not staged:
        build, work = build._replace(schedule=None), total(lines.left) - total(filled.left)
        merit += guide.weights.out_of_turn * level * work / jnp.maximum(model.work(model.cycle), 1)
        merit -= deviation(model, guide, work, 1) ** 2
    return filled._replace(build=build, merit=merit), steps
