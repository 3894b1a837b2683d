"""Many replications of a line at once, a piece at a time.

In each step every workstation takes one piece and lets one go: the one that is finished first. So
several workers need no list of events. With one worker each, this is the recursion

    D[i, s] = max(max(D[i, s-1], D[i-1, s]) + T[i, s], D[i-B-1, s+1])

A line starts full of blanks, which take no time and have left before it starts.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, ArrayLike, Float, Int, PRNGKeyArray, UInt32

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.columns import Numbers, least, total
from jaxalb.core.errors import InputError
from jaxalb.core.hashing import derive, many, seeds_of
from jaxalb.core.loops import scan
from jaxalb.simulation.draws import gamma_factors
from jaxalb.simulation.stations import Launches, Work, duration, needed

BLOCK = 24  # steps, after which the clocks are set back so that float32 keeps its digits
_BLANK = -1  # as a piece's model
_LONGEST_SETTLING = 5000


class Replications(NamedTuple):
    """The figures of each replication, after its warm-up."""

    cycle: Float[Array, " replications"]  # the mean time between two finished pieces
    time_in_line: Float[Array, " replications"]
    busy: Float[Array, "workstations replications"]
    blocked: Float[Array, "workstations replications"]
    starved: Float[Array, "workstations replications"]

    @property
    def throughput(self) -> Float[Array, "..."]:
        """Pieces per unit of time, over all replications."""
        return 1 / self.cycle.mean(-1)


class FlowLine(NamedTuple):
    """A straight plan as a pytree, whose arrays may be traced."""

    means: Float[Numbers, "workers models tasks"]
    cv: Float[Numbers, " tasks"]
    workstation: Int[Numbers, " tasks"]
    workers: Int[Numbers, " workstations"]
    mix: Float[Numbers, " models"]

    @usual_promotion()
    def replicate(
        self,
        key: PRNGKeyArray,
        buffers: Int[ArrayLike, "..."] = 0,
        units: Int[ArrayLike, ""] = 1000,
        replications: int = 64,
        most_buffers: int | None = None,
    ) -> Replications:
        """A pure function. One key gives the same task times whatever the buffers are.

        `buffers` is one number or one for each gap. If they are traced, say how large one may be in
        `most_buffers`; a larger one gives NaN.
        """
        return _replicate(self, key, buffers, units, replications, most_buffers)


class StationLine(NamedTuple):
    """A `FlowLine` with options, set-ups, a launch sequence or several operators on one piece.

    `means` are of a piece that needs the task, and `workers` are the pieces that a station holds.
    """

    means: Float[Numbers, "workers models tasks"]
    cv: Float[Numbers, " tasks"]
    workstation: Int[Numbers, " tasks"]
    workers: Int[Numbers, " workstations"]
    mix: Float[Numbers, " models"]
    work: Work
    launches: Launches

    @usual_promotion()
    def replicate(
        self,
        key: PRNGKeyArray,
        buffers: Int[ArrayLike, "..."] = 0,
        units: Int[ArrayLike, ""] = 1000,
        replications: int = 64,
        most_buffers: int | None = None,
    ) -> Replications:
        """As `FlowLine.replicate`."""
        return _replicate(self, key, buffers, units, replications, most_buffers)


AnyLine = FlowLine | StationLine


def _replicate(
    line: AnyLine,
    key: PRNGKeyArray,
    buffers: Int[ArrayLike, "..."],
    units: Int[ArrayLike, ""],
    replications: int,
    most_buffers: int | None,
) -> Replications:
    if most_buffers is None:
        if any(isinstance(x, jax.core.Tracer) for x in jax.tree.leaves(buffers)):
            raise InputError("most_buffers: it is needed where the buffers are traced")
        with jax.ensure_compile_time_eval():
            most_buffers = int(jnp.max(jnp.asarray(buffers), initial=0))
    gaps = jnp.broadcast_to(jnp.asarray(buffers, jnp.int32), len(line.workers) - 1)
    seeds, steps = many(seeds_of(key, 1)[0], replications), warm_up(line, gaps)
    found = run_line(line, gaps, seeds, steps, jnp.asarray(units), most_buffers)
    sound = ((gaps >= 0) & (gaps <= most_buffers)).all()
    return jax.tree.map(lambda x: jnp.where(sound, x, jnp.nan), found)


def warm_up(line: AnyLine, buffers: Int[Numbers, " gaps"]) -> Int[Numbers, ""]:
    """The pieces that are left out. A balanced line settles in about the square of its room."""
    room = line.workers.sum() + buffers.sum()
    return 100 + 10 * room + (room.clip(max=1000) ** 2 // 4).clip(max=_LONGEST_SETTLING)


def task_factors(
    line: AnyLine, seeds: UInt32[Array, " lanes"], step: Array
) -> Float[Array, "tasks lanes"]:
    """Each task's time in a step, over its mean."""
    tasks = jnp.arange(len(line.cv), dtype=jnp.int32)[:, None]
    return gamma_factors(derive(derive(seeds, step), tasks), line.cv[:, None])


def workstation_times(
    line: FlowLine, seeds: UInt32[Array, " lanes"], step: Array
) -> Float[Array, "workstations workers models lanes"]:
    """What the piece that each workstation takes in a step would take each worker and model."""
    factors = task_factors(line, seeds, step)
    own = line.workstation == jnp.arange(len(line.workers))[:, None, None, None]
    return jnp.matmul(own * line.means, factors, precision=lax.Precision.HIGHEST)


class _Piece(NamedTuple):
    time: Array  # at which it is finished; or, between workstations, at which it has left
    entered: Array
    model: Array
    number: Array | None  # in the order of launching, where its options matter


class _Stations(NamedTuple):
    held: _Piece  # by worker
    free: Array  # the worker who has let the last piece go
    since: Array
    back_at: Array | None  # by operator, where several work on one piece


# From a station's own rows, its state, a piece and its start: the time for it, and `back_at`.
_Timing = Callable[[Any, _Stations, _Piece, Array], tuple[Array, Array | None]]


def _pick(rows: Array, index: Array) -> Array:
    if len(rows) == 1:
        return rows[0]
    return total(jnp.where(jnp.arange(len(rows))[:, None] == index, rows, 0))


def _plain_time(times: Array, state: _Stations, piece: _Piece, _: Array) -> tuple[Array, None]:
    return _pick(jnp.stack([_pick(own, piece.model) for own in times]), state.free), None


def _station_time(
    line: StationLine,
    seeds: UInt32[Array, " lanes"],
    factors: Float[Array, "tasks lanes"],
    work: Work,
    state: _Stations,
    piece: _Piece,
    start: Array,
) -> tuple[Array, Array | None]:
    assert piece.number is not None
    means = line.means[state.free, jnp.maximum(piece.model, 0), work.task[:, None]]
    times = means * factors[work.task] * needed(work, line.launches, seeds, piece.number)
    time, back_at = duration(work, times, None if state.back_at is None else state.back_at - start)
    return time, None if back_at is None else back_at + start


def _passed(
    timing: _Timing, piece: _Piece, station: tuple[_Stations, Any, Array, Array]
) -> tuple[_Piece, Any]:
    """One workstation takes a piece, and lets one go once there is room."""
    state, own, room, first = station
    held, free, since, _ = state
    seats = jnp.arange(len(held.time), dtype=jnp.int32)[:, None]
    start, real = jnp.maximum(piece.time, since), piece.model != _BLANK
    time, back_at = timing(own, state, piece, start)
    work = real * time
    new = piece._replace(
        time=jnp.where(real, start + work, -jnp.inf), entered=jnp.where(first, start, piece.entered)
    )
    if len(seats) > 1:
        held = jax.tree.map(lambda a, b: jnp.where(seats == free, a, b), new, held)
        free = least(jnp.where(held.time == least(held.time), seats, len(seats)))
        new = jax.tree.map(lambda x: _pick(x, free), held)
    leaves = jnp.maximum(jnp.maximum(new.time, room), since)
    spent = jnp.stack([work, jnp.where(new.model != _BLANK, leaves - new.time, 0), start - since])
    return new._replace(time=leaves), (_Stations(held, free, leaves, back_at), spent)


def _empty_stations(line: AnyLine, zero: Float[Array, " lanes"]) -> _Stations:
    count, seats = len(line.workers), len(line.means)
    never = (
        jnp.where(jnp.arange(seats) < line.workers[:, None], -jnp.inf, jnp.inf)[..., None] + zero
    )
    number, back_at = None, None
    if isinstance(line, StationLine):
        number = jnp.zeros(never.shape, jnp.int32)
        if line.work.arcs is not None:
            back_at = jnp.tile(zero, (*line.work.arcs.first.shape, 1))
    blanks = _Piece(never, jnp.zeros_like(never), jnp.full(never.shape, _BLANK, jnp.int32), number)
    free = jnp.zeros((count, len(zero)), jnp.int32)
    return _Stations(blanks, free, jnp.tile(zero, (count, 1)), back_at)


def run_line(
    line: AnyLine,
    buffers: Int[Array, " gaps"],
    seeds: UInt32[Array, " lanes"],
    warm: Int[Array, ""],
    units: Int[Array, ""],
    most_buffers: int,
) -> Replications:
    line = jax.tree.map(jnp.asarray, line)
    count, ring = len(line.workers), most_buffers + 1
    zero, stations = jnp.zeros(len(seeds), jnp.float32), jnp.arange(count)

    def step(carry: Any, index: Array) -> tuple[Any, None]:
        state, departures, owed, (spent, clocks) = carry
        model = jnp.argmax(owed + line.mix).astype(jnp.int32)  # the one that is furthest behind
        room = departures[(index - buffers - 1) % ring, stations[1:]]
        room = jnp.concatenate([room, zero[None] - jnp.inf])
        timing: _Timing
        own: Any
        if isinstance(line, StationLine):
            if (listed := line.launches.model) is not None:
                model = jnp.asarray(listed)[index % len(listed)]
            timing = partial(_station_time, line, seeds, task_factors(line, seeds, index))
            own, number = line.work, jnp.full(len(seeds), index)
        else:
            timing, own, number = _plain_time, workstation_times(line, seeds, index), None
        raw = _Piece(zero - jnp.inf, zero, jnp.full(len(seeds), model), number)
        rows = state, own, room, stations == 0
        done, (after, shares) = scan(partial(_passed, timing), raw, rows)
        counted = (warm <= index) & (index < warm + units)
        since = jnp.stack([done.time - state.since[-1], done.time - done.entered])
        sums = spent + counted * shares, clocks + counted * since
        owed += line.mix - (jnp.arange(len(owed)) == model)
        return (after, departures.at[index % ring].set(after.since), owed, sums), None

    def block(number: Array, carry: Any) -> Any:
        steps, before = number * BLOCK + jnp.arange(BLOCK, dtype=jnp.int32), carry[-1]
        fresh = (*carry[:-1], jax.tree.map(jnp.zeros_like, before))
        ((held, free, since, back_at), departures, owed, sums), _ = scan(step, fresh, steps)
        now = since[-1]
        held = held._replace(time=held.time - now, entered=held.entered - now)
        state = _Stations(held, free, since - now, None if back_at is None else back_at - now)
        return state, departures - now, owed - owed.mean(), jax.tree.map(jnp.add, before, sums)

    sums = jnp.tile(zero, (count, 3, 1)), jnp.tile(zero, (2, 1))
    start = _empty_stations(line, zero), jnp.tile(zero, (ring, count, 1)), 0 * line.mix, sums
    blocks = (-(-(warm + units) // BLOCK)).astype(jnp.int32)
    spent, (elapsed, stayed) = lax.fori_loop(0 * blocks, blocks, block, start)[-1]
    shares = spent / spent.sum(1, keepdims=True)
    return Replications(elapsed / units, stayed / units, shares[:, 0], shares[:, 1], shares[:, 2])
