"""Annealing of machines by their coordinates. Overlap is allowed, at a price.

All walkers of an island move the same two machines in a step, each in its own way. So every row
that a step reads is contiguous, and its cost grows with the machines and not with their square.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.columns import Numbers, total
from jaxalb.core.hashing import below, derive, uniform
from jaxalb.layout.kernel.arrays import staged

Box = Float[Array, "4 walkers"]  # x, y, length and width


class Hall(NamedTuple):
    """Places are the machines, the points and the obstacles."""

    extent: Float[Numbers, "2 1"]
    gap: Float[Numbers, ""]
    solid: Float[Numbers, "places 1"]  # 0 for a point
    turns: Bool[Numbers, " places"]
    loose: Int[Numbers, " loose"]  # the machines that may move
    partners: Int[Numbers, "places draws"]  # drawn by their flow
    steps: Int[Numbers, ""]
    euclidean: Any  # a tuple that is empty or not, since it decides the code


def _proposal(
    hall: Hall, boxes: tuple[Box, ...], homes: Array, turns: Array, seeds: Array
) -> tuple[Box, Box]:
    """Beside a partner, in line with another, a little aside, home, or in the other's place."""
    own, other, anchor, guide = boxes
    luck, axis = uniform(seeds, 0), jnp.arange(2)[:, None] == below(seeds, 1, 2)
    swaps, turning = luck < 0.25, uniform(seeds, 2)
    size = jnp.where(turns[0] & (turning < 0.25), own[:1:-1], own[2:])
    side, line = 2 * below(seeds, 3, 2) - 1, uniform(seeds, 4)
    flush = anchor[:2] + (anchor[2:] - size) / 2 * (2 * below(seeds, 5, 2) - 1)
    in_line = jnp.where(
        line < 0.4,
        anchor[:2],
        jnp.where(line < 0.6, flush, jnp.where(line < 0.8, guide[:2], own[:2])),
    )
    reach = (anchor[2:] + size) / 2 + hall.gap * (anchor[2] > 0)
    beside = jnp.where(axis, anchor[:2] + side * reach, in_line)
    # Touching whichever side is nearer mends an overlap, and closes a gap.
    touching = other[:2] + jnp.sign(own[:2] - other[:2]) * ((other[2:] + size) / 2 + hall.gap)
    aside = own[:2] + side * line**4 * size
    slid = jnp.where(
        axis, jnp.where(luck < 0.62, guide[:2], jnp.where(luck < 0.72, touching, aside)), own[:2]
    )
    new = jnp.concatenate([jnp.where(swaps, other[:2], jnp.where(luck < 0.55, beside, slid)), size])
    home = jnp.where(side > 0, homes[0], homes[1])
    goes_home = (luck > 0.93) & (home[2] > 0)
    swapped = jnp.concatenate(
        [own[:2], jnp.where(turns[1] & (abs(turning - 0.25) < 0.12), other[:1:-1], other[2:])]
    )

    def inside(box: Box) -> Box:
        margin = box[2:] / 2 + hall.gap
        return jnp.concatenate(
            [jnp.maximum(jnp.minimum(box[:2], hall.extent - margin), margin), box[2:]]
        )

    return jnp.where(goes_home, home, inside(new)), jnp.where(swaps, inside(swapped), other)


def _pair(hall: Hall, box: Any, others: Any) -> tuple[Array, Array]:
    """The distances, and how much a box overlaps each of the others, gap included."""
    dx, dy = abs(box[0] - others[0]), abs(box[1] - others[1])
    along, across = ((box[a] + others[a]) / 2 + hall.gap - d for a, d in ((2, dx), (3, dy)))
    distance = jnp.sqrt(dx * dx + dy * dy) if hall.euclidean else dx + dy
    return distance, jnp.maximum(jnp.minimum(along, across), 0)


def _own_costs(
    hall: Hall, box: Box, homes: Array, fees: Array, rates: Array
) -> tuple[Array, Array]:
    """The cost of being away from the homes, and how far the box is through the walls."""
    metres = abs(box[0] - homes[:, 0]) + abs(box[1] - homes[:, 1])
    away = (metres + abs(box[2] - homes[:, 2]) > 0) * fees + metres * rates
    beyond = jnp.maximum(
        abs(box[:2] - hall.extent / 2) + box[2:] / 2 + hall.gap - hall.extent / 2, 0
    )
    return total(away * (homes[:, 2] > 0)), 4 * total(beyond)


def anneal_free(hall: Hall, walkers: dict[str, Array]) -> dict[str, Array]:
    (hot, cold), flows, homes, fees = (
        walkers[x] for x in ("temperature", "flows", "homes", "fees")
    )
    place, rates = jnp.arange(len(flows))[:, None], walkers["rates"]

    def step(count: Array, boxes: Array) -> Array:
        seeds, shared = derive(walkers["seed"], count), derive(~walkers["seed"][0], count)
        one = hall.loose[below(shared, 0, len(hall.loose))]
        other = hall.loose[below(shared, 1, len(hall.loose))]
        anchor, guide = (
            hall.partners[one, below(shared, x, hall.partners.shape[1])] for x in (2, 3)
        )
        old = [boxes[x] for x in (one, other, anchor, guide)]
        turns = hall.turns[jnp.stack([one, other])]
        new = staged(_proposal, hall._replace(euclidean=()), tuple(old), homes[one], turns, seeds)
        new = new[0], jnp.where(one == other, new[0], new[1])
        price = walkers["penalty"]

        def energy(first: Box, second: Box) -> tuple[Any, Any]:
            rows = own = jnp.zeros(())
            for index, box, share in (one, first, 1.0), (other, second, one != other):
                distance, overlap = _pair(hall, box, boxes.swapaxes(0, 1))
                rows += share * (flows[index] * distance + price * hall.solid * overlap)
                away, beyond = _own_costs(hall, box, homes[index], fees[index], rates)
                own += share * (away + price * beyond)
            distance, overlap = _pair(hall, first, second)
            own += (one != other) * (flows[one, other] * distance + price * overlap)
            return rows, own

        (rows, own), (old_rows, old_own) = energy(*new), energy(*old[:2])
        rows = staged(lambda x: x, (rows - old_rows) * ((place != one) & (place != other)))
        heat = hot + (cold - hot) * count / hall.steps
        accepted = total(rows) + own - old_own < -heat * jnp.log1p(-uniform(seeds, 6))
        first, second = staged(
            lambda *x: x, *(jnp.where(accepted, a, b) for a, b in zip(new, old, strict=False))
        )
        return boxes.at[one].set(first).at[other].set(second)

    boxes = lax.fori_loop(0 * hall.steps, hall.steps, step, walkers["boxes"])

    def measured(index: Array) -> tuple[Array, Array]:
        distance, overlap = _pair(hall, boxes[index], boxes.swapaxes(0, 1))
        away, beyond = _own_costs(hall, boxes[index], homes[index], fees[index], rates)
        halves = jnp.where(jnp.isin(place, hall.loose), 0.5, 1) * (place != index)
        return total(halves * flows[index] * distance) + away, total(
            halves * hall.solid * overlap
        ) + beyond

    cost, excess = (x.sum(0) for x in lax.map(measured, hall.loose))
    return {"boxes": boxes, "cost": cost, "excess": excess}
