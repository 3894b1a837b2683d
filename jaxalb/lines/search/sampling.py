"""One random extension of each of a batch of partly built lines.

An extension is a whole bench. With learning, the order within a bench matters too much to be left
to chance, so a bench is filled in stages, each to a share of its time.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int, UInt32

from jaxalb.core.columns import at, total
from jaxalb.core.hashing import below, scramble, uniform
from jaxalb.lines.building import Build, Move, Style, attempt, closed, reconsidered
from jaxalb.lines.frontier import NODE, NODE_BITS
from jaxalb.lines.model import Model
from jaxalb.lines.search.partial import BROKEN, Partial, Recipe, deviation, stage_goal
from jaxalb.lines.timing import no_past

# A step of a trail, from the low bits up: the node, the side, whether it opens, the position.
SIDE_BIT, OPENS_BIT, POSITION_BIT = NODE_BITS, NODE_BITS + 1, NODE_BITS + 2
Seeds = UInt32[Array, " batch"]
Trails = Int[Array, "batch steps"] | None


class _Loop(NamedTuple):
    lines: Partial
    active: Bool[Array, " batch"]
    patience: Int[Array, " batch"]
    trails: Trails


def _style(model: Model, recipe: Recipe, lines: Partial, seeds: Seeds) -> Style:
    shape, build = model.form.shape, lines.build
    unopened = jnp.maximum(recipe.workstations - build.workstations, 1)
    wild = uniform(seeds, 0) < recipe.wild
    early = jnp.maximum(build.bench.tasks + below(seeds, 1, 2 * recipe.typical + 1), 1)
    offset = recipe.spread * (1.6 * uniform(seeds, 2) - 0.6) ** 3
    fair = jnp.floor(total(lines.left) / unopened + offset + uniform(seeds, 3)).astype(jnp.int32)
    even = (recipe.spread > 0) & (unopened > 1) & (not model.form.learns)
    allowed = jnp.full_like(early, -1)
    if shape.width > 1:  # one leg or side alone, or two neighbours
        some = (1 + 2 * below(seeds, 4, 2)) << below(seeds, 5, shape.width)
        allowed = jnp.where(uniform(seeds, 6) < (0.2 if shape.sided else 0.6), some, -1)
    return Style(
        capacity=jnp.where(even, jnp.minimum(fair, model.cycle), model.cycle),
        snug=(uniform(seeds, 7) ** 2 * (recipe.snug + 1)).astype(jnp.int32),
        most=jnp.where(wild, early, model.count),
        allowed=allowed,
        patience=jnp.where(
            model.form.learns, model.cycle, uniform(seeds, 8) ** 8 * model.cycle
        ).astype(jnp.int32),
        lean=((2 * uniform(seeds, 9) - 1) ** 3 * model.cycle).astype(jnp.int32) - wild,
        loose=uniform(seeds, 10) < 2 * recipe.wild,
    )


def _noted(model: Model, recipe: Recipe, loop: _Loop, build: Build, move: Move) -> _Loop:
    """The loop with a move counted in."""
    _, left, merit, digest = loop.lines
    task, trails = model.task_of(move.node), loop.trails
    real = task != model.none
    on_line = jnp.stack([task < model.split, task >= model.split]) if len(left) > 1 else True
    lines = Partial(
        build,
        left - on_line * at(model.times[0], task),
        merit + at(recipe.value, task),
        digest + real * scramble(task + 1),
    )
    if trails is not None:
        flags = move.side << SIDE_BIT | (build.bench.tasks == 1) << OPENS_BIT
        entry = move.node | flags | build.bench.position << POSITION_BIT
        row = jnp.where(real, build.placed - 1, model.none)
        trails = trails.at[jnp.arange(len(row)), row].set(entry, mode="promise_in_bounds")
    return loop._replace(lines=lines, trails=trails)


def extend(
    model: Model, recipe: Recipe, lines: Partial, level: Array, seeds: Seeds, trails: Trails
) -> tuple[Partial, Trails]:
    """The extended lines, and their trails if those are given."""
    style, before, stepwise = _style(model, recipe, lines, seeds), lines.build, model.form.learns
    amplitude = ((0.15 + 0.85 * uniform(seeds, 11)) * recipe.noise).astype(jnp.uint32)
    stage = level % recipe.stages + 1
    last, goal = stage == recipe.stages, stage_goal(model, recipe, stage)

    def noise(node: Array) -> Array:
        word = (node.astype(jnp.uint32) + seeds) * (seeds >> 7 | 1)
        word = (word ^ word >> 15) * jnp.uint32(0x2C1B3C6D)
        return ((word >> 16) * amplitude >> 16).astype(jnp.int32)

    def step(loop: _Loop) -> _Loop:
        build = loop.lines.build
        # Where every workstation must be used, each of the later ones needs a task.
        spare = (
            model.count
            - (build.placed - build.bench.tasks)
            - (recipe.workstations - build.workstations - 1)
        )
        most = jnp.where(recipe.exactly, jnp.minimum(style.most, spare), style.most)
        now = style._replace(patience=loop.patience, most=most)
        build, move, full = attempt(
            model, build, lambda node: at(recipe.rank, node) + noise(node), loop.active, now
        )
        full, patience = full & loop.active, loop.patience
        if (
            model.form.shape.sided and not stepwise
        ):  # before giving up the bench, try again with a longer wait
            again = full & (patience < model.cycle)
            longer = jnp.minimum(patience, model.cycle // 4 + 1) * 4 + model.cycle // 16 + 1
            patience = jnp.where(
                move.node != model.none, style.patience, jnp.where(again, longer, patience)
            )
            build, full = reconsidered(build, again), full & ~again
        loop = _noted(model, recipe, loop._replace(patience=patience), build, move)
        if stepwise:
            full |= ~last & (total(build.bench.end[:, 0]) >= goal)
        return loop._replace(active=loop.active & ~full)

    key = before.frontier.key
    key = jnp.where(key < 0, -1, key + (noise(key & NODE) << NODE_BITS))
    past = before.past if stepwise else no_past(model, len(seeds))
    start = lines._replace(
        build=before._replace(frontier=before.frontier._replace(key=key), past=past)
    )
    loop = _Loop(start, before.placed < model.count, style.patience, trails)
    filled, _, _, trails = lax.while_loop(lambda loop: loop.active.any(), step, loop)

    build = filled.build
    build = closed(model, build, (build.bench.tasks > 0) & ((build.placed == model.count) | last))
    workstations = build.workstations - before.workstations
    empty_sides = len(build.bench.load) * (build.closed - before.closed) - workstations
    merit = filled.merit - workstations - (1 - recipe.wage) * empty_sides
    merit -= BROKEN * (build.broken - before.broken)
    if not stepwise:
        build = build._replace(past=None)
        work = total(lines.left) - total(filled.left)
        merit += recipe.tidiness * level * work / jnp.maximum(model.cycle, 1)
        merit -= deviation(recipe, work, 1) ** 2
    return filled._replace(build=build, merit=merit), trails
