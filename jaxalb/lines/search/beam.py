"""A beam search over benches: keep some partly built lines, and extend each by sampled benches.

A sample is a parent and a seed, and yields only its merit and a digest. The few that survive are
built again from their seeds, so that no sample's state needs storing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.hashing import derive, uniform
from jaxalb.lines.building import first_build
from jaxalb.lines.frontier import NODE, NODE_BITS
from jaxalb.lines.model import Model
from jaxalb.lines.search.partial import Partial, Recipe, outlook
from jaxalb.lines.search.sampling import extend

PARENTS = 16  # in one chunk of samples
_STARVED = 3
_JITTER = 1e-5  # breaks ties between merits


@jax.tree_util.register_static
@dataclass(frozen=True)
class Size:
    width: int  # the most partial lines kept
    chunk: int  # samples built at once
    chunks: int  # the most for one level


class Beam(NamedTuple):
    level: Int[Array, ""]
    running: Bool[Array, ""]
    lines: Partial  # best first
    alive: Int[Array, ""]
    trail: Int[Array, "width steps"]


class Outcome(NamedTuple):
    level: Int[Array, ""]
    running: Bool[Array, ""]
    placed: Int[Array, ""]  # by the best line; all the tasks if it is complete
    trail: Int[Array, " steps"]


def first_beam(model: Model, recipe: Recipe, size: Size) -> Beam:
    build, zero = first_build(model, size.width, jnp.zeros_like), jnp.zeros(size.width, jnp.float32)
    lines = Partial(
        build if model.form.learns else build._replace(past=None),
        jnp.tile(recipe.work[:, None], size.width),
        zero,
        zero.astype(jnp.uint32),
    )
    trail = jnp.zeros((size.width, model.slots), jnp.int32)
    return Beam(jnp.int32(0), jnp.bool(True), lines, jnp.int32(1), trail)


def advance_beam(
    shared: tuple[Size, Array, Array], island: tuple[Model, Recipe, Beam]
) -> tuple[Beam, Outcome]:
    """Go on for up to so many levels, from the start if the pass is a fresh one."""
    (size, fresh, levels), (model, recipe, beam) = shared, island
    beam = lax.cond(fresh, lambda: first_beam(model, recipe, size), lambda: beam)
    last = beam.level + levels
    beam = lax.while_loop(
        lambda beam: beam.running & (beam.level < last),
        lambda beam: _level(model, recipe, size, beam),
        beam,
    )
    return beam, Outcome(beam.level, beam.running, beam.lines.build.placed[0], beam.trail[0])


def _level(model: Model, recipe: Recipe, size: Size, beam: Beam) -> Beam:
    lines = _with_plain_keys(recipe, beam.lines)
    # Where the line is tight, few samples survive: then take more, from every survivor.
    starved = (beam.alive < size.width) & (recipe.chunks > 1)
    chunks = jnp.minimum(recipe.chunks * jnp.where(starved, _STARVED, 1), size.chunks)
    groups = jnp.where(starved, chunks, recipe.groups)
    groups = jnp.minimum(groups, (beam.alive + PARENTS - 1) // PARENTS)
    level_seed = derive(recipe.seed, beam.level)
    columns = jnp.arange(size.chunk, dtype=jnp.int32)

    def sample(index: Array, found: tuple[Array, Array]) -> tuple[Array, Array]:
        def tiled(x: Array) -> Array:
            some = lax.dynamic_slice_in_dim(x, index % groups * PARENTS, PARENTS, -1)
            return jnp.tile(some, size.chunk // PARENTS)

        seeds = derive(level_seed, index * size.chunk + columns)
        children, _ = extend(model, recipe, jax.tree.map(tiled, lines), beam.level, seeds, None)
        digest = children.digest + _state_digest(model, children)
        merit = (
            children.merit
            + outlook(model, recipe, children, beam.level)
            + _JITTER * uniform(digest, 0)
        )
        return found[0].at[index].set(merit), found[1].at[index].set(digest)

    shape = size.chunks, size.chunk
    nothing = jnp.full(shape, -jnp.inf, jnp.float32), jnp.zeros(shape, jnp.uint32)
    merits, digests = lax.fori_loop(jnp.int32(0), chunks, sample, nothing)
    merits, chosen = lax.top_k(_without_repeats(merits, digests, chunks), size.width)
    alive = jnp.sum(merits > -jnp.inf, dtype=jnp.int32)
    # Spare places repeat the survivors, so that every sample has a parent.
    chosen = chosen[jnp.arange(size.width) % jnp.maximum(alive, 1)]
    parents = chosen // size.chunk % groups * PARENTS + chosen % PARENTS
    lines = jax.tree.map(lambda x: _columns(x, parents), lines)
    lines, trail = extend(
        model, recipe, lines, beam.level, derive(level_seed, chosen), beam.trail[parents]
    )
    assert trail is not None
    lines = lines._replace(merit=lines.merit - lines.merit[0])
    placed = jnp.where(alive > 0, lines.build.placed, beam.lines.build.placed)
    lines = lines._replace(build=lines.build._replace(placed=placed))
    return Beam(beam.level + 1, (alive > 0) & (placed[0] < model.count), lines, alive, trail)


def _columns(x: Array, index: Array) -> Array:
    flat = x.reshape(-1)
    rows = jnp.arange(0, x.size, x.shape[-1], dtype=jnp.int32).reshape(*x.shape[:-1], 1)
    return flat.at[rows + index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def _with_plain_keys(recipe: Recipe, lines: Partial) -> Partial:
    """The heads' priorities without the noise of the sample that put them there."""
    frontier = lines.build.frontier
    node = frontier.key & NODE
    key = jnp.where(frontier.key < 0, -1, recipe.rank.at[node].get(mode="clip") << NODE_BITS | node)
    return lines._replace(build=lines.build._replace(frontier=frontier._replace(key=key)))


def _state_digest(model: Model, lines: Partial) -> UInt32[Array, " batch"]:
    """Lines with the same tasks placed still differ in the positions and workers that they used."""
    digest = lines.build.workstations.astype(jnp.uint32)
    if model.form.learns:
        digest = digest * 4 + lines.build.bench.used.astype(jnp.uint32)
    for reached in lines.build.reached if model.form.shape.lines > 1 else ():
        digest = derive(digest * jnp.uint32(0x01000193), reached)
    return digest


def _without_repeats(
    merits: Float[Array, "chunks chunk"], digests: UInt32[Array, "chunks chunk"], used: Array
) -> Float[Array, " samples"]:
    """Of samples with one digest, only the best keeps its merit. A hash table does it unsorted."""
    chunk = merits.shape[1]
    cells = (digests >> 1).astype(jnp.int32) & (4 * merits.size - 1)
    columns = jnp.arange(chunk, dtype=jnp.int32)

    def raise_best(row: Array, best: Array) -> Array:
        return best.at[cells[row]].max(merits[row], mode="promise_in_bounds")

    best = lax.fori_loop(
        0 * used, used, raise_best, jnp.full(4 * merits.size, -jnp.inf, jnp.float32)
    )

    def name_winner(row: Array, winner: Array) -> Array:
        mine = jnp.where(merits[row] == best[cells[row]], row * chunk + columns, 0)
        return winner.at[cells[row]].max(mine, mode="promise_in_bounds")

    winner = lax.fori_loop(0 * used, used, name_winner, jnp.zeros(len(best), jnp.int32))

    def drop(row: Array, merits: Array) -> Array:
        rival = winner[cells[row]]
        repeat = (rival != row * chunk + columns) & (digests.reshape(-1)[rival] == digests[row])
        return merits.at[row].set(jnp.where(repeat, -jnp.inf, merits[row]))

    return lax.fori_loop(0 * used, used, drop, merits).reshape(-1)
