"""A beam search over stations: keep some partly built lines, and extend each by sampled loads.

A sample is a parent and a seed, and yields only its merit and a digest. The few that survive are
built again from their seeds, so that no sample's state needs storing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import at
from jaxalb.core.hashing import derive, uniform
from jaxalb.core.loops import over_rows
from jaxalb.lines.kernel.builder import first_build
from jaxalb.lines.kernel.frontier import with_priorities
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.beam_crews import as_parents, first_costs, people_digest
from jaxalb.lines.search.beam_guide import Guide
from jaxalb.lines.search.beam_merit import Lines, outlook
from jaxalb.lines.search.beam_samples import extend

_JITTER = 1e-5  # breaks ties between merits


@jax.tree_util.register_static
@dataclass(frozen=True)
class Size:
    width: int  # the most partial lines kept, and the samples built at once
    parents: int  # in one such chunk of samples
    chunks: int  # the most for one level
    tasks: int = 0  # the most on a station, where the loops need that


class Beam(NamedTuple):
    level: Int[Array, ""]
    running: Bool[Array, ""]
    lines: Lines  # best first
    alive: Int[Array, ""]
    steps: Int[Array, "width steps"]


class Outcome(NamedTuple):
    """How the best line of a beam stands."""

    running: Bool[Array, ""]
    placed: Int[Array, ""]
    broken: Int[Array, ""]
    steps: Int[Array, " steps"]
    crews: Int[Array, "seats positions"] | None


def first_beam(model: Model, guide: Guide, size: Size) -> Beam:
    build, zero = first_build(model, size.width, jnp.zeros_like), jnp.zeros(size.width, jnp.float32)
    if not model.shortens:  # a level is a whole station, and timings reach no further
        build = build._replace(schedule=None)
    left, costs = jnp.tile(guide.work[:, None], size.width), first_costs(model, size.width)
    types = None if guide.types is None else guide.types.sum(0)[:, None] + zero
    lines = Lines(build, left, zero, zero.astype(jnp.uint32), costs, types)
    steps = jnp.zeros((size.width, model.slots), jnp.int32)
    return Beam(jnp.int32(0), jnp.bool(True), lines, jnp.int32(1), steps)


def advance_beam(
    shared: tuple[Size, Array, Array], island: tuple[Model, Guide, Beam]
) -> tuple[Beam, Outcome]:
    """Go on for up to so many levels, from the start if the pass is a fresh one."""
    (size, fresh, levels), (model, guide, beam) = shared, island
    beam = lax.cond(fresh, lambda: first_beam(model, guide, size), lambda: beam)
    last = beam.level + levels
    beam = lax.while_loop(
        lambda beam: beam.running & (beam.level < last),
        lambda beam: _level(model, guide, size, beam),
        beam,
    )
    build = beam.lines.build
    crews = build.staffing and build.staffing.earlier[..., 0]
    return beam, Outcome(beam.running, build.placed[0], build.broken[0], beam.steps[0], crews)


def _level(model: Model, guide: Guide, size: Size, beam: Beam) -> Beam:
    width, build, seed = size.width, beam.lines.build, derive(guide.seed, beam.level)
    # The heads lose the noise of the sample that put them there.
    frontier = with_priorities(model, build.frontier, lambda node: at(guide.priority, node))
    lines = beam.lines._replace(build=build._replace(frontier=frontier))
    # Where the line is tight, few samples survive: then take them from every survivor.
    chunks = guide.chunks
    groups = jnp.round(chunks * width / guide.weights.samples / size.parents).astype(jnp.int32)
    groups = jnp.where(beam.alive < width, chunks, groups.clip(1, chunks))
    groups = jnp.minimum(groups, (beam.alive + size.parents - 1) // size.parents)
    if lines.costs:
        lines = lines._replace(costs=as_parents(guide, build, lines.costs, groups, size.parents))

    def sample(index: Array) -> tuple[Array, Array]:
        def tiled(x: Array) -> Array:
            some = lax.dynamic_slice_in_dim(x, index % groups * size.parents, size.parents, -1)
            return jnp.tile(some, width // size.parents)

        seeds = derive(seed, index * width + jnp.arange(width, dtype=jnp.int32))
        parents = jax.tree.map(tiled, lines)
        children, _ = extend(model, guide, parents, beam.level, seeds, None, size.tasks)
        digest = children.digest + _state_digest(model, children)
        merit = children.merit + outlook(model, guide, children, beam.level)
        return jnp.where(index < chunks, merit + _JITTER * uniform(digest, 0), -jnp.inf), digest

    def with_samples(index: Array, found: tuple[Array, Array]) -> tuple[Array, Array]:
        merit, digest = (sample if on_cpu() else jax.vmap(sample))(index)
        return found[0].at[index].set(merit), found[1].at[index].set(digest)

    shape = size.chunks, width
    nothing = jnp.full(shape, -jnp.inf, jnp.float32), jnp.zeros(shape, jnp.uint32)
    merits, digests = over_rows(chunks, size.chunks, with_samples, nothing)
    merits, chosen = lax.top_k(_without_repeats(merits, digests, chunks), width)
    alive = jnp.sum(merits > -jnp.inf, dtype=jnp.int32)
    # Spare places repeat the survivors, so that every sample has a parent.
    chosen = chosen[jnp.arange(width) % jnp.maximum(alive, 1)]
    parents = chosen // width % groups * size.parents + chosen % size.parents
    lines = jax.tree.map(lambda x: _columns(x, parents), lines)
    seeds = derive(seed, chosen)
    lines, steps = extend(model, guide, lines, beam.level, seeds, beam.steps[parents], size.tasks)
    assert steps is not None
    placed = jnp.where(alive > 0, lines.build.placed, build.placed)
    merit = lines.merit - lines.merit[0]
    lines = lines._replace(build=lines.build._replace(placed=placed), merit=merit)
    return Beam(beam.level + 1, (alive > 0) & (placed[0] < model.count), lines, alive, steps)


def _columns(x: Array, index: Array) -> Array:
    rows = jnp.arange(0, x.size, x.shape[-1], dtype=jnp.int32).reshape(*x.shape[:-1], 1)
    return at(x.reshape(-1), rows + index)


def _state_digest(model: Model, lines: Lines) -> UInt32[Array, " batch"]:
    """A digest of the positions and workstations used, in which lines of equal tasks may differ."""
    digest = lines.build.workers.astype(jnp.uint32) + people_digest(lines.build)
    for reached in lines.build.reached if model.form.kind.lines > 1 else ():
        digest = derive(digest * jnp.uint32(0x01000193), reached)
    return digest


def _without_repeats(
    merits: Float[Array, "chunks chunk"], digests: UInt32[Array, "chunks chunk"], used: Array
) -> Float[Array, " samples"]:
    """Of samples with one digest, only the best keeps its merit. A hash table does it unsorted."""
    (rows, chunk), table = merits.shape, 4 << (merits.size - 1).bit_length()
    cells = (digests >> 1).astype(jnp.int32) & (table - 1)

    def samples(row: Array) -> Array:
        return row[..., None] * chunk + jnp.arange(chunk, dtype=jnp.int32)

    def raise_best(row: Array, best: Array) -> Array:
        return best.at[cells[row]].max(merits[row], mode="promise_in_bounds")

    best = jnp.full(table, -jnp.inf, jnp.float32)
    best = over_rows(used, rows, raise_best, best)

    def name_winner(row: Array, winner: Array) -> Array:
        mine = jnp.where(merits[row] == best[cells[row]], samples(row), 0)
        return winner.at[cells[row]].max(mine, mode="promise_in_bounds")

    winner = over_rows(used, rows, name_winner, jnp.zeros(len(best), jnp.int32))

    def drop(row: Array, merits: Array) -> Array:
        rival = winner[cells[row]]
        repeat = (rival != samples(row)) & (digests.reshape(-1)[rival] == digests[row])
        return merits.at[row].set(jnp.where(repeat, -jnp.inf, merits[row]))

    return over_rows(used, rows, drop, merits).reshape(-1)
