"""Annealing for named staff, in which the order of the people forms together with their tasks.

A sweep gives each task anew to one of all the people, drawn by what that would cost. Precedence and
the cycle time may be broken at a price, which rises for as long as they are. So a person can move
along the line with their tasks, which no search that keeps every plan valid can do.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.columns import at, largest, least, own, total
from jaxalb.core.hashing import below, derive, many, uniform
from jaxalb.core.loops import repeat
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.kernel.model import FULL, Model

# Energy is in hundredths of a mean task's time.
_TIME, _TIME_RISE = 0.3, 0.008  # the price of a person's time, and its rise in an overloaded sweep
_ARC, _ARC_RISE = 125.0, 12.5  # the price of a broken arc, and its rise
_FURTHER = 0.3  # of that price, for each further position by which the arc is broken
_FADING = 0.01  # of a rise, in each sweep
_EXCESS, _BARRED = 400.0, 1e6  # the price of one violation of another capacity, and of inability
_AIM = 0.995  # of the best cycle so far
_NOISE_ROWS, _PRICE_BITS = 1024, 16


class Links(NamedTuple):
    """Each task's direct neighbours in the graph, filled up with "none"."""

    arcs: Int[Numbers, "2 arcs"]
    task: Int[Numbers, "tasks 2 most"]  # predecessors, and successors
    arc: Int[Numbers, "tasks 2 most"]


class Walks(NamedTuple):
    hired: Bool[Numbers, "people walks"]
    rank: Int[Numbers, "people walks"]  # along the line
    person: Int[Numbers, "tasks walks"]
    track: Int[Numbers, "tasks walks"]  # the person's rank; on a back leg, counted on round the U
    time_price: Float[Numbers, "people walks"]  # above the usual
    arc_price: Float[Numbers, "arcs walks"]


class Best(NamedTuple):
    """The valid plan with the shortest cycle, among those below the first `cycle`."""

    cycle: Int[Numbers, ""]
    person: Int[Numbers, " tasks"]
    track: Int[Numbers, " tasks"]


class Cooling(NamedTuple):
    seed: UInt32[Numbers, ""]
    sweeps: Int[Numbers, ""]
    temperature: Float[Numbers, "2 walks"]  # at the first sweep, and after the last
    scale: Float[Numbers, ""]  # energy in a tick
    aims_lower: Bool[Numbers, ""]  # than the best cycle; or else at the model's
    exactly: Bool[Numbers, ""]  # everybody who is hired needs a task


def _breach(distance: Array) -> Array:
    return (distance > 0) * (1 + _FURTHER * (distance - 1))


def _crews(model: Model) -> Int[Array, "1 people 1"]:
    return jnp.arange(1, model.crews.people + 1, dtype=jnp.int32)[None, :, None]


def _amounts(model: Model, task: Array) -> tuple[list[Array], Bool[Array, "people 1"]]:
    """What a task adds to each person's sums: the workforce's, and then the other capacities'."""
    amounts, barred = model.crews.amounts_of(_crews(model), task)
    return [amounts, *(x.amounts[task][:, None, None] for x in model.capacities[1:])], barred


def _measured(model: Model, sums: list[Array]) -> tuple[Array, Array]:
    """The cycle that each person keeps, and their violations of the other capacities."""
    cycles, excess = model.crews.paces(_crews(model), sums[0])[1], jnp.float32(0)
    for capacity, own_sums in zip(model.capacities[1:], sums[1:], strict=True):
        over = total(capacity.excess(own_sums)) / jnp.maximum(capacity.unit, 1)
        excess += over + 0.1 * (over > 0)
    return cycles[0] if len(cycles) == 1 else largest(cycles), excess


def _sums(model: Model, person: Array) -> list[Array]:
    people = _crews(model)[0] - 1

    def add(task: Array, sums: list[Array]) -> list[Array]:
        pairs = zip(sums, _amounts(model, task)[0], strict=True)
        return [old + new * (person[task] == people) for old, new in pairs]

    zeros = [0 * x * (person[0] == people) for x in _amounts(model, jnp.int32(0))[0]]
    return repeat(model.count, model.slots, add, zeros)


def _tasks_swept(
    model: Model,
    links: Links,
    walks: Walks,
    sums: list[Array],
    aim: Array,
    scale: Array,
    noise: Array,
    seed: Array,
) -> tuple[Walks, list[Array]]:
    people, legs = len(walks.rank), 1 + model.form.kind.folded
    options = jnp.arange(legs * people, dtype=jnp.int32)[:, None]
    tracks = jnp.concatenate([walks.rank, 2 * people - 1 - walks.rank][:legs])
    arc_price = jnp.minimum(_ARC + walks.arc_price, 2**_PRICE_BITS - 1).astype(jnp.int32)
    time_price, idle = _TIME + walks.time_price, 2 * _BARRED * ~walks.hired

    def redraw(
        task: Array, carry: tuple[Array, Array, list[Array]]
    ) -> tuple[Array, Array, list[Array]]:
        (person, track, sums), (amounts, barred) = carry, _amounts(model, task)
        there = person[task] == options[:people]
        sums = [old - jnp.where(there, x, 0) for old, x in zip(sums, amounts, strict=True)]
        before, excess = _measured(model, sums)
        after, more = _measured(model, [old + x for old, x in zip(sums, amounts, strict=True)])
        cost = time_price * (after - before) + (after - jnp.maximum(before, aim)).clip(0)
        cost = jnp.tile(
            scale * cost + _EXCESS * (more - excess) + _BARRED * barred + idle, (legs, 1)
        )
        for way, (others, arcs) in enumerate(zip(links.task[task], links.arc[task], strict=True)):
            # Only the furthest neighbour each way counts, at the price of its arc.
            theirs, own_tracks = (2 * people - x if way else x for x in (at(track, others), tracks))
            key = largest(
                (others != model.none)[:, None] * (theirs << _PRICE_BITS | at(arc_price, arcs))
            )
            cost += _breach((key >> _PRICE_BITS) - own_tracks) * (key & 2**_PRICE_BITS - 1)
        cost += lax.dynamic_slice_in_dim(noise, below(seed, task, _NOISE_ROWS), len(options))
        bits = len(options).bit_length()
        chosen = least(
            ((cost + 2**10).clip(0, 2**22) * 2.0 ** (8 - bits)).astype(jnp.int32) << bits | options
        )
        chosen &= 2**bits - 1
        who = jnp.where(chosen >= people, chosen - people, chosen)
        sums = [
            old + jnp.where(who == options[:people], x, 0)
            for old, x in zip(sums, amounts, strict=True)
        ]
        return person.at[task].set(who), track.at[task].set(own(tracks, chosen)), sums

    person, track, sums = repeat(
        model.count, model.slots, redraw, (walks.person, walks.track, sums)
    )
    return walks._replace(person=person, track=track), sums


def _breaches(links: Links, track: Array) -> Float[Array, "arcs walks"]:
    return _breach(at(track, links.arcs[0]) - at(track, links.arcs[1]))


def _people_moved(links: Links, walks: Walks, temperature: Array, seeds: Array) -> Walks:
    """Some people go to another place in the order, mostly a near one, and take their tasks."""
    people = len(walks.rank)

    def move(index: Array, carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        (rank, track, energy), draws = carry, derive(seeds, index)
        old, far = below(draws, 0, people), 1 + (uniform(draws, 1) ** 3 * people).astype(jnp.int32)
        new = (old + far * (2 * below(draws, 2, 2) - 1)).clip(0, people - 1)

        def moved(x: Array) -> Array:
            return jnp.where(x == old, new, x - ((x > old) & (x <= new)) + ((x < old) & (x >= new)))

        turn = 2 * people - 1
        other = jnp.where(track < people, moved(track), turn - moved(turn - track))
        then = total(_breaches(links, other) * (_ARC + walks.arc_price))
        accepted = then <= energy - temperature * jnp.log1p(-uniform(draws, 3))
        return jax.tree.map(
            lambda a, b: jnp.where(accepted, a, b), (moved(rank), other, then), carry
        )

    start = walks.rank, walks.track, total(_breaches(links, walks.track) * (_ARC + walks.arc_price))
    rank, track, _ = lax.fori_loop(0, min(8, people // 4 + 1), move, start)
    return walks._replace(rank=rank, track=track)


def gibbs_sweeps(
    shared: tuple[Model, Links], island: tuple[Cooling, Walks, Best]
) -> tuple[Walks, Best]:
    (model, links), (cooling, walks, best) = shared, island
    people, count = walks.rank.shape
    seeds, tasks = many(cooling.seed, count), jnp.arange(model.slots)[:, None]
    gumbel = jnp.log(
        -jnp.log(uniform(seeds, jnp.arange(_NOISE_ROWS + 2 * people)[:, None]) + 2.0**-25) + 1e-9
    )

    def sweep(
        index: Array, carry: tuple[Walks, list[Array], Best]
    ) -> tuple[Walks, list[Array], Best]:
        (walks, sums, best), (hot, cold) = carry, cooling.temperature
        temperature, seed = (
            hot * (cold / hot) ** (index / cooling.sweeps),
            derive(~cooling.seed, index),
        )
        lower = jnp.minimum(best.cycle - 1, jnp.ceil(best.cycle * _AIM).astype(jnp.int32))
        aim = jnp.where(cooling.aims_lower, lower, model.cycle)
        walks, sums = _tasks_swept(
            model, links, walks, sums, aim, cooling.scale, temperature * gumbel, seed
        )
        walks = _people_moved(links, walks, temperature, many(~seed, count))
        (cycles, excess), broken = _measured(model, sums), _breaches(links, walks.track) > 0
        barred = model.crews.amounts_of(walks.person[None] + 1, tasks)[1]
        misplaced = (barred | ~own(walks.hired, walks.person)) & (tasks < model.count)
        faulty = (excess > 0) | (cooling.exactly & walks.hired & (cycles == 0))
        longest = jnp.where(
            largest(broken) | largest(misplaced) | largest(faulty), FULL, largest(cycles)
        )
        found = Best(*(x[..., longest.argmin()] for x in (longest, walks.person, walks.track)))
        best = jax.tree.map(lambda a, b: jnp.where(found.cycle < best.cycle, a, b), found, best)
        walks = walks._replace(
            time_price=(1 - _FADING) * walks.time_price + _TIME_RISE * (cycles > aim),
            arc_price=(1 - _FADING) * walks.arc_price + _ARC_RISE * broken,
        )
        return walks, sums, best

    start = walks, _sums(model, walks.person), best
    return lax.fori_loop(0 * cooling.sweeps, cooling.sweeps, sweep, start)[::2]
