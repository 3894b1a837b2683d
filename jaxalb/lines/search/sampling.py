"""One sampled bench for each of a batch of partly built lines, and how promising the result is.

Merit is counted in cycles of work, and a higher one is better.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.columns import at, largest, total
from jaxalb.core.hashing import below, scramble, uniform
from jaxalb.lines.building import Build, Style, attempt, closed, reconsidered
from jaxalb.lines.frontier import NODE, NODE_BITS, ready
from jaxalb.lines.model import NEVER, Model
from jaxalb.lines.timing import no_past

# A step of a trail, from the low bits up: the node, the side, whether it opens, the position.
SIDE_BIT, OPENS_BIT, POSITION_BIT = NODE_BITS, NODE_BITS + 1, NODE_BITS + 2
_BROKEN = 16.0  # the merit that a broken rule costs
_COMPLETE = 4.0
_SPENDTHRIFT = 10.0  # times the usual cost of idle time


class Recipe(NamedTuple):
    """One pass of the beam."""

    seed: UInt32[Array, ""]
    work: Int[Array, " lines"]  # to be placed
    groups: Int[Array, ""]  # of parents that are extended
    chunks: Int[Array, ""]
    rank: Int[Array, " nodes"]  # priorities before noise
    noise: Int[Array, ""]  # the most that is added to them
    value: Float[Array, " tasks"]  # the merit of placing a task
    freedom: Float[Array, ""]  # the merit of each task that is ready to go next
    thrift: Float[Array, "2"]  # idle time, at first and by workstation, beyond which it costs more
    snug: Int[Array, ""]
    wild: Float[Array, ""]  # the share of benches that close early, or take chances with rules
    typical: Int[Array, ""]  # tasks on a bench
    wage: Float[Array, ""]  # the merit that a workstation costs
    rent: Float[Array, ""]  # the merit that a position costs, on parallel lines
    workstations: Int[Array, ""]  # the most allowed
    positions: Int[Array, ""]
    exactly: Bool[Array, ""]  # all those workstations must be used
    spread: Float[Array, ""]  # above 0 for even loads: how far from the mean they are sampled
    strict: Bool[Array, ""]  # drop a line that breaks a rule


class Partial(NamedTuple):
    build: Build
    left: Int[Array, "lines batch"]  # work
    merit: Float[Array, " batch"]
    digest: UInt32[Array, " batch"]  # of the tasks placed


def _style(model: Model, recipe: Recipe, lines: Partial, seeds: Array) -> Style:
    shape, build = model.form.shape, lines.build
    unopened = jnp.maximum(recipe.workstations - build.workstations, 1)
    wild = uniform(seeds, 0) < recipe.wild
    most = jnp.where(wild, 1 + below(seeds, 1, 2 * recipe.typical), model.count)
    spare = model.count - build.placed - (unopened - 1)
    most = jnp.where(recipe.exactly, jnp.minimum(most, spare), most)
    offset = recipe.spread * (1.6 * uniform(seeds, 2) - 0.6) ** 3
    fair = jnp.floor(total(lines.left) / unopened + offset + uniform(seeds, 3)).astype(jnp.int32)
    even = (recipe.spread > 0) & (unopened > 1)
    allowed = jnp.full_like(most, -1)
    if shape.workers > 1:  # one leg or side alone, or two neighbours
        some = (1 + 2 * below(seeds, 4, 2)) << below(seeds, 5, shape.workers)
        allowed = jnp.where(uniform(seeds, 6) < (0.2 if shape.sided else 0.6), some, -1)
    return Style(
        capacity=jnp.where(even, jnp.minimum(fair, model.cycle), model.cycle),
        snug=(uniform(seeds, 7) ** 2 * (recipe.snug + 1)).astype(jnp.int32),
        most=most,
        allowed=allowed,
        patience=(uniform(seeds, 8) ** 8 * model.cycle).astype(jnp.int32),
        lean=((2 * uniform(seeds, 9) - 1) ** 3 * model.cycle).astype(jnp.int32) - wild,
        loose=uniform(seeds, 10) < 2 * recipe.wild,
    )


def extend(
    model: Model,
    recipe: Recipe,
    lines: Partial,
    seeds: Array,
    trail: Int[Array, "batch steps"] | None,
) -> tuple[Partial, Array | None]:
    """Fill and close one more bench of each line, and add its steps to the trail if there is one."""
    style = _style(model, recipe, lines, seeds)
    amplitude = ((0.15 + 0.85 * uniform(seeds, 11)) * recipe.noise).astype(jnp.uint32)

    def noise(node: Array) -> Array:
        word = (node.astype(jnp.uint32) + seeds) * (seeds >> 7 | 1)
        word = (word ^ word >> 15) * jnp.uint32(0x2C1B3C6D)
        return ((word >> 16) * amplitude >> 16).astype(jnp.int32)

    def priority(node: Array) -> Array:
        return at(recipe.rank, node) + noise(node)

    def step(
        carry: tuple[Partial, Array, Array, Array | None],
    ) -> tuple[Partial, Array, Array, Array | None]:
        (build, left, merit, digest), active, patience, trail = carry
        build, move, full = attempt(
            model, build, priority, active, style._replace(patience=patience)
        )
        task = model.task_of(move.node)
        real = task != model.none
        on_line = jnp.stack([task < model.split, task >= model.split]) if len(left) > 1 else True
        left -= on_line * at(model.times[0], task)
        lines = Partial(
            build, left, merit + at(recipe.value, task), digest + real * scramble(task + 1)
        )
        if trail is not None:
            flags = move.side << SIDE_BIT | (build.bench.tasks == 1) << OPENS_BIT
            entry = move.node | flags | build.bench.position << POSITION_BIT
            row = jnp.where(real, build.placed - 1, model.none)
            trail = trail.at[jnp.arange(len(row)), row].set(entry, mode="promise_in_bounds")
        if model.form.shape.sided:  # before giving up the bench, try again with a longer wait
            again = active & full & (patience < model.cycle)
            longer = jnp.minimum(patience, model.cycle // 4) * 4 + model.cycle // 16 + 1
            patience = jnp.where(real, style.patience, jnp.where(again, longer, patience))
            lines = lines._replace(build=reconsidered(build, again))
            full &= ~again
        return lines, active & ~full, patience, trail

    build = lines.build
    key = build.frontier.key
    key = jnp.where(key < 0, -1, key + (noise(key & NODE) << NODE_BITS))
    start = build._replace(
        frontier=build.frontier._replace(key=key), past=no_past(model, len(seeds))
    )
    carry = lines._replace(build=start), build.placed < model.count, style.patience, trail
    filled, _, _, trail = lax.while_loop(lambda carry: carry[1].any(), step, carry)
    done = closed(model, filled.build, filled.build.bench.tasks > 0)._replace(past=None)
    merit = filled.merit - recipe.wage * (done.workstations - build.workstations)
    merit -= _BROKEN * (done.broken - build.broken)
    load = total(lines.left) - total(filled.left)
    merit -= jnp.where(recipe.spread > 0, _deviation(recipe, load, 1) ** 2, 0)
    return filled._replace(build=done, merit=merit), trail


def _deviation(recipe: Recipe, work: Array, workstations: Array | int) -> Array:
    """How far some workstations' work is from their fair share, in spreads."""
    whole, rest = jnp.divmod(total(recipe.work), recipe.workstations)
    beyond = work - whole * workstations - rest / recipe.workstations * workstations
    return beyond / jnp.maximum(recipe.spread, 1) / 4


def outlook(model: Model, recipe: Recipe, lines: Partial) -> Float[Array, " batch"]:
    """The merit of what is still to come; minus infinity if the limits can no longer be met."""
    shape, build = model.form.shape, lines.build
    complete = build.placed == model.count
    unopened = recipe.workstations - build.workstations
    cycle = jnp.maximum(model.cycle, 1)

    def needed(work: Array) -> Array:
        """Workstations for so much work. With learning, work promises nothing."""
        return jnp.zeros_like(work) if model.form.learns else (work + cycle - 1) // cycle

    workstations = jnp.maximum(needed(total(lines.left)), ~complete)
    choices = total(total(ready(build.frontier) & (build.frontier.key >= 0)))
    merit = _COMPLETE * complete + recipe.freedom * choices
    if shape.lines == 1:
        positions = build.closed + (workstations + shape.workers - 1) // shape.workers
    else:
        reached = build.reached[:2] + build.reached[:1:-1] if shape.folded else build.reached
        legs = len(shape.legs) // 2
        positions = largest((reached + needed(lines.left) + legs - 1) // legs)
        positions = jnp.maximum(positions, largest(build.reached))
        length = (reached + lines.left / cycle) / legs
        merit -= recipe.rent * (largest(length) + total(length) + largest(build.reached) / 8) / 2
    idle = build.workstations - (total(recipe.work) - total(lines.left)) / cycle
    merit -= _SPENDTHRIFT * jnp.maximum(
        idle - recipe.thrift[0] - recipe.thrift[1] * build.workstations, 0
    )
    doomed = (workstations > unopened) | (positions > recipe.positions)
    broken = build.broken > 0
    if model.fixed is not None and build.ledger.due is not None:
        late = _late(model, build, cycle)
        broken, merit = broken | late, merit - _BROKEN * late
    rest = _deviation(recipe, total(lines.left), unopened) ** 2 / jnp.maximum(unopened, 1)
    merit -= jnp.where(recipe.spread > 0, rest, 0)
    return jnp.where(doomed | (recipe.strict & broken), -jnp.inf, merit)


def _late(model: Model, build: Build, cycle: Array) -> Bool[Array, " batch"]:
    """Whether more is due by some position than the positions up to it can hold."""
    assert model.fixed is not None and build.ledger.due is not None
    deadlines = model.fixed.deadlines[:, None]
    ahead = jnp.maximum(deadlines - build.reached.min(0), 0).astype(jnp.float32)
    holds = ahead * model.form.shape.workers * cycle + (ahead > 0) * model.count
    holds = jnp.where(model.form.learns & (ahead > 0), jnp.inf, holds)
    return ((build.ledger.due > holds) & (deadlines < NEVER)).any(0)
