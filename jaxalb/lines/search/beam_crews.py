"""What the beam adds where workstations have crews: whom a sample hires, and what that costs."""

from functools import reduce
from operator import and_
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.backend import on_cpu
from jaxalb.core.columns import at, blend, columns_at, least, own, total, with_own
from jaxalb.core.hashing import below, scramble, uniform
from jaxalb.lines.features.contracts import Batch, Mask
from jaxalb.lines.features.workforce import ByPerson, Crew
from jaxalb.lines.kernel.builder import Build, Staffing
from jaxalb.lines.kernel.frontier import NODE, NODE_BITS, Priority
from jaxalb.lines.kernel.hiring import Headcount, hired
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.beam_guide import BARRED, COST_UNIT, Guide

_ROUNDING, _HOPELESS = 1e-3, 1e6
_CHEAPEST = 4  # people who are looked up for each task


class Costs(NamedTuple):
    copies: Batch  # beyond those that the tasks placed must have
    unplaced: Bool[Array, "tasks batch"] | None
    owed: Float[Array, "2 batch"]  # the price of those tasks: at least, and likely
    cheapest: Int[Array, "few tasks batch"] | None = None  # free people, each below their cost


class Hired(NamedTuple):
    build: Build
    priority: Priority
    worth: Float[Array, "2 tasks batch"] | None


def first_costs(model: Model, batch: int) -> Costs | None:
    if model.workforce is None:
        return None
    real = jnp.arange(model.slots)[:, None] + jnp.zeros(batch, jnp.int32) < model.count
    zero = jnp.zeros(batch, jnp.int32)
    return Costs(zero, real if model.workforce.people else None, jnp.zeros((2, batch), jnp.float32))


def _staffing(build: Build) -> Staffing:
    assert build.staffing is not None
    return build.staffing


def _cheapest(guide: Guide, free: Bool[Array, "people batch"]) -> Int[Array, "few tasks batch"]:
    assert guide.costs is not None
    nobody, people = jnp.int32(BARRED << NODE_BITS), jnp.arange(1, len(free) + 1, dtype=jnp.int32)

    def insert(best: tuple[Array, ...], person: tuple[Array, Array]) -> tuple[Any, None]:
        key = jnp.maximum(person[0][:, None], person[1])
        pairs = zip(best, (0 * key, *best), strict=False)
        return tuple(jnp.minimum(x, jnp.maximum(key, before)) for x, before in pairs), None

    start = (jnp.full((guide.costs.shape[1], free.shape[1]), nobody),) * _CHEAPEST
    rows = guide.costs << NODE_BITS | people[:, None], nobody * ~free
    return jnp.stack(lax.scan(insert, start, rows)[0])


def as_parents(guide: Guide, build: Build, costs: Costs, groups: Array, size: int) -> Costs:
    """The costs with the cheapest people looked up, for the first so many groups of lines."""
    if (free := _staffing(build).free) is None:
        return costs
    if not on_cpu():
        return costs._replace(cheapest=_cheapest(guide, free))

    def look_up(group: Array, keys: Array) -> Array:
        found = _cheapest(guide, lax.dynamic_slice_in_dim(free, group * size, size, 1))
        return lax.dynamic_update_slice_in_dim(keys, found, group * size, 2)

    keys = jnp.zeros((_CHEAPEST, len(guide.merit), free.shape[1]), jnp.int32)
    return costs._replace(cheapest=lax.fori_loop(0 * groups, groups, look_up, keys))


def _worth(guide: Guide, keys: Array, crew: Crew) -> Float[Array, "2 tasks batch"]:
    """What each task costs those who are left once the crew is hired: at least, and likely.

    The cheapest will often stand in the wrong place, so the next two count as well.
    """
    assert guide.costs is not None
    first = second = third = keys[-1]
    for key in list(keys)[-2::-1]:
        left = reduce(and_, [seat != key & NODE for seat in crew])
        pairs = (key, first), (first, second), (second, third)
        first, second, third = (blend(left, new, old) for new, old in pairs)
    first, second, third = ((x >> NODE_BITS) / COST_UNIT for x in (first, second, third))
    dearest = jnp.maximum(first, (guide.costs * (guide.costs < BARRED)).max(0)[:, None] / COST_UNIT)
    second, third, doubt = second.clip(max=dearest), third.clip(max=dearest), guide.weights.doubt
    least = jnp.where(first < BARRED / COST_UNIT, first, _HOPELESS)
    return jnp.stack([least, first + doubt * (second - first + doubt * (third - second))])


def hire(
    model: Model, guide: Guide, build: Build, costs: Costs, seeds: UInt32[Array, " batch"]
) -> Hired:
    """A random crew for each sample, and the tasks' priorities for that crew, before noise."""
    workforce, weights, target = model.crews, guide.weights, guide.target

    def wishes(task: Batch) -> tuple[Batch, ByPerson | None]:
        several = uniform(seeds, 12) < weights.several
        size = 1 + several * (1 + below(seeds, 13, workforce.most - 1))
        if guide.costs is None:
            return size, None
        costs = columns_at(guide.costs.T, task)
        suits, chance = (least(costs) + 1) / (costs + 1), weights.luck ** uniform(seeds, 14)
        luck = uniform(seeds, 16 + jnp.arange(workforce.people)[:, None])
        return size, (1 - chance) * suits + chance * luck

    build = hired(model, build, wishes, Headcount(target.workers, target.exactly))
    if guide.costs is None or costs.cheapest is None:
        return Hired(build, lambda node: at(guide.priority, node), None)

    staffing = _staffing(build)
    worth, table = _worth(guide, costs.cheapest, staffing.crew), guide.costs.reshape(-1)

    def priority(node: Array) -> Array:
        task, seats = model.task_of(node), jnp.expand_dims(staffing.crew, range(1, node.ndim))
        costs = at(table, (seats - 1).clip(0) * model.slots + task)
        cost = total(costs * (seats > 0)) / workforce.size(staffing.crew)
        saved = own(worth[1], task) * COST_UNIT + 1
        return at(guide.priority, node) + (weights.advantage * saved / (saved + cost)).astype(
            jnp.int32
        )

    return Hired(build, priority, worth)


def with_task(guide: Guide, costs: Costs, task: Batch) -> Costs:
    unplaced = None if costs.unplaced is None else with_own(costs.unplaced, False, task)
    return costs._replace(copies=costs.copies - at(guide.copies, task), unplaced=unplaced)


def settled(
    model: Model, guide: Guide, build: Build, costs: Costs, worth: Array | None
) -> tuple[Build, Costs, Int[Array, " batch"]]:
    """A full workstation without the workers that it does not need; the costs; and its pace."""
    workforce, staffing = model.crews, _staffing(build)
    needed = workforce.needed(staffing.crew, staffing.sums, model.cycle)
    crew = jnp.where(guide.target.exactly, staffing.crew, needed)
    copies = costs.copies + (workforce.size(crew) - 1) * build.station.tasks
    owed = costs.owed if worth is None else jnp.stack([total(x * costs.unplaced) for x in worth])
    build = build._replace(staffing=staffing._replace(crew=crew))
    return build, Costs(copies, costs.unplaced, owed), workforce.paces(crew, staffing.sums)[0][0]


def crews_outlook(
    guide: Guide, build: Build, costs: Costs, complete: Mask
) -> tuple[Float[Array, " batch"], Mask]:
    """Merit, and whether the target is lost."""
    target, unhired = guide.target, guide.target.workers - build.workers
    merit = -guide.weights.copy_cost * costs.copies
    lost = (costs.copies > target.copies) | (target.exactly & complete & (unhired > 0))
    if guide.prices is None:
        return merit, lost
    # Any worker is worth the lowest price. Those above it can be hired once each.
    lowest = guide.prices.min()
    funds = lowest * unhired + total((guide.prices - lowest)[:, None] * _staffing(build).free)
    return merit + build.workers + funds - costs.owed[1], lost | (costs.owed[0] > funds + _ROUNDING)


def people_digest(build: Build) -> UInt32[Array, " batch"] | int:
    if build.staffing is None or build.staffing.free is None:
        return 0
    free = build.staffing.free
    return total(free * scramble(~jnp.arange(len(free), dtype=jnp.int32))[:, None])
