"""One random station more for each of a batch of partly built lines.

Where timings shorten tasks, the order within a station matters too much to be left to chance. There
a level adds one stage of a station, so that the beam keeps the best beginnings.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Int, UInt32

from jaxalb.core.columns import at, columns_at, total
from jaxalb.core.hashing import below, scramble, uniform
from jaxalb.core.loops import while_busy
from jaxalb.lines.features.contracts import Batch, Mask
from jaxalb.lines.kernel.builder import Build, closed
from jaxalb.lines.kernel.choosing import Variation, attempt
from jaxalb.lines.kernel.frontier import NODE, NODE_BITS, with_priorities
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.kernel.schedule import empty_schedule
from jaxalb.lines.search.beam_crews import hire, settled, with_task
from jaxalb.lines.search.beam_guide import Guide
from jaxalb.lines.search.beam_merit import BROKEN, Lines, deviation, stage_end
from jaxalb.lines.search.partial_plans import OPENS_BIT, POSITION_BIT, SIDE_BIT

Seeds = UInt32[Array, " batch"]
Steps = Int[Array, "batch steps"] | None


class _Loop(NamedTuple):
    lines: Lines
    steps: Steps
    active: Mask


def _variation(model: Model, guide: Guide, lines: Lines, seeds: Seeds) -> Variation:
    build, target, weights, width = lines.build, guide.target, guide.weights, model.form.kind.width
    unopened = jnp.maximum(target.workers - build.workers, 1)
    closes_early = uniform(seeds, 0) < weights.early_close
    early = jnp.maximum(below(seeds, 1, 2 * guide.usual_tasks + 1), 1)
    # Where every workstation must be used, each of the later ones needs a task.
    spare = model.count - build.placed - (0 if model.workforce else target.exactly * (unopened - 1))
    earlier_stages = build.station.tasks
    offset = target.spread * (1.6 * uniform(seeds, 2) - 0.6) ** 3 + uniform(seeds, 3)
    fair = (
        total(lines.left) / unopened * 2**model.form.shift if guide.prices is None else target.pace
    )
    fair = jnp.floor(fair + offset).astype(jnp.int32)
    even = (target.spread > 0) & (unopened > 1) & (not model.shortens)
    some_legs = (1 + 2 * below(seeds, 4, 2)) << below(seeds, 5, width)
    return Variation(
        load=jnp.where(even, jnp.minimum(fair, model.cycle), model.cycle),
        tight_fit=(uniform(seeds, 7) ** 2 * (weights.tight_fit + 1)).astype(jnp.int32),
        tasks=earlier_stages + jnp.where(closes_early, jnp.minimum(early, spare), spare),
        legs=jnp.where((uniform(seeds, 6) < weights.few_legs) & (width > 1), some_legs, -1),
        ties_right=closes_early,
        risky=uniform(seeds, 10) < 2 * weights.early_close,
    )


def _noted(
    model: Model, guide: Guide, loop: _Loop, build: Build, node: Batch, side: Batch
) -> tuple[Lines, Steps]:
    """The lines and their steps with a placed node counted in."""
    _, left, merit, digest, costs, types = loop.lines
    steps, task = loop.steps, model.task_of(node)
    real = task != model.none
    on_line = jnp.stack([task < model.split, task >= model.split]) if len(left) > 1 else True
    left -= on_line * model.work(model.time_of(task))
    if steps is not None:
        flags = side << SIDE_BIT | (build.station.tasks == 1) << OPENS_BIT
        entry = node | flags | build.station.position << POSITION_BIT
        row = jnp.where(real, build.placed - 1, model.none)
        steps = steps.at[jnp.arange(len(row)), row].set(entry, mode="promise_in_bounds")
    merit, digest = merit + at(guide.merit, task), digest + real * scramble(task + 1)
    if types is not None and guide.types is not None:
        types -= columns_at(guide.types, task)
    return Lines(build, left, merit, digest, costs and with_task(guide, costs, task), types), steps


def extend(
    model: Model,
    guide: Guide,
    lines: Lines,
    level: Array,
    seeds: Seeds,
    steps: Steps,
    most_tasks: int,
) -> tuple[Lines, Steps]:
    """The extended lines, and their steps if those are given."""
    vary, before = _variation(model, guide, lines, seeds), lines.build
    amplitude = ((0.15 + 0.85 * uniform(seeds, 11)) * guide.weights.noise).astype(jnp.uint32)

    # A task that becomes ready on this station can be shortened, unlike one that was ready before.
    follow = (uniform(seeds, 12) * guide.weights.follow).astype(jnp.int32) if model.shortens else 0
    last, goal = stage_end(model, guide, level)

    def noise(node: Array) -> Array:
        word = (node.astype(jnp.uint32) + seeds) * (seeds >> 7 | 1)
        word = (word ^ word >> 15) * jnp.uint32(0x2C1B3C6D)
        return ((word >> 16) * amplitude >> 16).astype(jnp.int32)

    def priority(node: Array) -> Array:
        own = crewed.priority(node) if crewed else at(guide.priority, node)
        return own + noise(node) + follow

    def step(loop: _Loop) -> _Loop:
        build, node, side, full = attempt(model, loop.lines.build, priority, loop.active, vary)
        if model.shortens:
            full |= ~last & (total(build.station.end[:, 0]) >= goal)
        return _Loop(*_noted(model, guide, loop, build, node, side), loop.active & ~full)

    key = before.frontier.key
    key = jnp.where(key < 0, -1, key + (noise(key & NODE) << NODE_BITS))
    schedule = before.schedule if model.shortens else empty_schedule(model, len(seeds))
    start = before._replace(frontier=before.frontier._replace(key=key), schedule=schedule)
    if crewed := lines.costs and hire(model, guide, start, lines.costs, seeds):
        start = crewed.build._replace(frontier=with_priorities(model, start.frontier, priority))
    costs = lines.costs and lines.costs._replace(cheapest=None)
    loop = _Loop(lines._replace(build=start, costs=costs), steps, before.placed < model.count)
    filled, steps, _ = while_busy(lambda loop: loop.active.any(), step, loop, most_tasks)

    build, costs = filled.build, filled.costs
    build = build if model.shortens else build._replace(schedule=None)
    if crewed and costs:
        build, costs, pace = settled(model, guide, build, costs, crewed.worth)
    closing = build.station.tasks > 0
    if model.shortens:
        closing &= last | (build.placed == model.count)
    build = closed(model, build, closing)
    workstations = build.workers - before.workers
    empty_sides = len(build.station.load) * (build.closed - before.closed) - workstations
    merit = filled.merit - workstations
    merit -= 0 if crewed else (1 - guide.weights.empty_side) * empty_sides
    merit -= BROKEN * (build.broken - before.broken)
    if crewed:
        spread = guide.target.spread
        merit -= (
            jnp.where(spread > 0, (pace - guide.target.pace) / jnp.maximum(spread, 1) / 4, 0) ** 2
        )
    elif not model.shortens:
        work = total(lines.left) - total(filled.left)
        merit += guide.weights.out_of_turn * level * work / jnp.maximum(model.work(model.cycle), 1)
        merit -= deviation(model, guide, work, 1) ** 2
    return filled._replace(build=build, merit=merit, costs=costs), steps
