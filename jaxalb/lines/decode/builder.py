"""Partly built lines of every kind, and the two steps that grow them: place a task, and close.

The open station is the workstation that is being filled, or the mated pair on a two-sided line.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import columns_at, kept, largest, with_own
from jaxalb.lines.decode import frontier as frontiers
from jaxalb.lines.decode.features.contracts import Batch, BySide, Mask, Slot, on_side
from jaxalb.lines.decode.features.workforce import Crew, Crews, Sums
from jaxalb.lines.decode.frontier import Frontier, Heads, Priority, ready_times, with_head
from jaxalb.lines.decode.model import Model
from jaxalb.lines.decode.schedule import Schedule, empty_schedule, scheduled, slot_for


class Station(NamedTuple):
    load: Int[Array, "sides channels batch"]
    sums: tuple[Int[Array, "sides columns batch"], ...]  # by capacity; for time, the last end
    tasks: Batch
    used: Batch  # bits of the legs, or of the sides
    position: Batch

    @property
    def end(self) -> Int[Array, "sides channels batch"]:
        return self.sums[0]


class Staffing(NamedTuple):
    crew: Crew  # of the open station
    sums: Sums
    most_tasks: Batch
    earlier: Crews
    free: Bool[Array, "people batch"] | None  # of those crews
    home: Batch | None  # today's position, where the crew takes only the tasks of that; else 0


class Build(NamedTuple):
    frontier: Frontier
    station: Station
    placed: Batch
    closed: Batch  # stations
    workers: Batch  # in those stations
    reached: Int[Array, "legs batch"]  # the last position on each leg
    broken: Batch  # rules and limits that could not be kept
    passed: Heads | None  # above 0 for the heads that were tried in vain on this station
    unshortened: Heads | None  # the times of the heads that were ready when the station opened
    schedule: Schedule | None
    restrictions: tuple[Any, ...]  # their states
    staffing: Staffing | None

    @property
    def next_position(self) -> Batch:
        return largest(self.reached) + 1

    @property
    def open_workstations(self) -> BySide:
        return 2 * self.closed + jnp.arange(len(self.station.load), dtype=jnp.int32)[:, None]


def first_build(model: Model, batch: int, priority: Priority) -> Build:
    kind, zero = model.form.kind, jnp.zeros(batch, jnp.int32)
    sums = [jnp.tile(zero, (1 + kind.sided, x.amounts.shape[1], 1)) for x in model.capacities]
    states = tuple(x.start(model.work(model.times[:, 0])) for x in model.restrictions)
    frontier = frontiers.first_frontier(model, batch, priority)
    return Build(
        *(frontier, Station(sums[0], tuple(sums), zero, zero, zero), zero, zero, zero),
        reached=jnp.zeros((len(kind.legs) if kind.lines > 1 else 1, batch), jnp.int32),
        broken=zero,
        passed=jnp.zeros_like(frontier.key) if model.tries else None,
        unshortened=ready_times(frontier) if model.shortens else None,
        schedule=empty_schedule(model, batch),
        restrictions=jax.tree.map(lambda x: x[..., None] + zero, states),
        staffing=_first_staffing(model, batch) if model.workforce else None,
    )


def _first_staffing(model: Model, batch: int) -> Staffing:
    seats, people, columns = model.crews.seats, model.crews.people, model.crews.amounts.shape[-1]
    shapes = (seats,), (seats, columns), (), (seats, model.slots)
    crew, sums, tasks, earlier = (jnp.zeros((*shape, batch), jnp.int32) for shape in shapes)
    free = jnp.ones((people, batch), bool) if people else None
    return Staffing(crew, sums, tasks, earlier, free, tasks if model.knows_people else None)


def without(free: Bool[Array, "people batch"], crew: Crew) -> Bool[Array, "people batch"]:
    return free & ~largest(crew[:, None] == jnp.arange(1, len(free) + 1)[:, None])


def closed(model: Model, build: Build, closing: Mask) -> Build:
    """Close the open station where `closing`, which must hold a task there."""
    station, broken, states = build.station, build.broken, []
    legs = jnp.arange(len(build.reached))[:, None]
    touched = closing & (station.used >> legs & 1 == 1) if len(legs) > 1 else closing
    workers = 1 + (station.used == 3) if model.form.kind.sided else 1
    if (staffing := build.staffing) is not None:
        workers, crew = model.crews.size(staffing.crew), staffing.crew * closing
        staffing = staffing._replace(
            sums=staffing.sums * ~closing,
            earlier=with_own(staffing.earlier, crew, build.closed),
            free=None if staffing.free is None else without(staffing.free, crew),
        )
    for restriction, state in zip(model.restrictions, build.restrictions, strict=True):
        state, breaks = restriction.closed(state, closing)
        broken += breaks
        states.append(state)
    if build.unshortened is not None:
        changes = (ready_times(build.frontier) ^ build.unshortened) & kept(closing)
        build = build._replace(unshortened=build.unshortened ^ changes)
    return build._replace(
        station=jax.tree.map(lambda x: jnp.where(closing, 0, x), station),
        closed=build.closed + closing,
        workers=build.workers + closing * workers,
        reached=jnp.where(touched, station.position, build.reached),
        broken=broken,
        passed=None if build.passed is None else build.passed & ~kept(closing),
        restrictions=tuple(states),
        staffing=staffing,
    )


def placed(
    model: Model,
    build: Build,
    node: Batch,
    priority: Priority,
    side: Batch,
    tried: tuple[Slot, list[Any]] | None = None,
) -> Build:
    """Put a node on one side of the open station, whether or not it fits."""
    kind, station, task = model.form.kind, build.station, model.task_of(node)
    real = node != model.none
    slot, pending = tried or slot_for(model, build.schedule, task, build.open_workstations)
    time = on_side(slot.time, side) * real
    end = jnp.maximum(on_side(station.end, side), slot.release * real) + time
    here = (jnp.arange(2)[:, None] == side)[:, None] if kind.sided else True
    others = zip(model.capacities[1:], station.sums[1:], strict=True)
    sums = [sums + here * columns_at(capacity.amounts, task) for capacity, sums in others]
    leg = model.leg_of(task, node >= model.slots) if kind.lines > 1 else side
    reached = build.reached[0]
    for other in range(1, len(build.reached)):
        reached = jnp.where(leg == other, build.reached[other], reached)
    position, broken, states = jnp.maximum(station.position, (reached + 1) * real), build.broken, []
    for restriction, state in zip(model.restrictions, build.restrictions, strict=True):
        position, breaks = restriction.position(task, position, build.next_position)
        work, workstation = model.work(model.time_of(task)), 2 * build.closed + side
        states.append(restriction.placed(state, task, work, workstation))
        broken += breaks
    if build.unshortened is not None:
        build = build._replace(unshortened=with_head(model, build.unshortened, node, 0 * node))
    if (staffing := build.staffing) is not None:
        added = model.crews.amounts_of(staffing.crew, task)[0]
        build = build._replace(staffing=staffing._replace(sums=staffing.sums + added))
    return build._replace(
        frontier=frontiers.advanced(model, build.frontier, node, priority),
        station=Station(
            jnp.where(here, station.load + time, station.load),
            (jnp.where(here, end, station.end), *sums),
            station.tasks + real,
            station.used | real.astype(jnp.int32) << leg,
            position,
        ),
        placed=build.placed + real,
        broken=broken,
        schedule=scheduled(model, build.schedule, slot._replace(task=task), pending, side, end),
        restrictions=tuple(states),
    )
