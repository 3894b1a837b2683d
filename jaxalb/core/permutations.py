"""Operators on whole populations of permutations. None of them sorts."""

from collections.abc import Callable
from typing import TypeVar

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int, UInt32

from jaxalb.core.backend import map_in_chunks
from jaxalb.core.errors import InputError
from jaxalb.core.hashing import Seed, below, derive, many, scramble, uniform
from jaxalb.core.loops import fori_loop, while_busy

Strings = Int[Array, "strings size"]
Entries = Int[Array, " strings"]
Segment = Bool[Array, "strings size"]
Crossover = Callable[[Strings, Strings, Segment], Strings]
Carry = TypeVar("Carry")


def random_strings(seed: Seed, count: int, size: int) -> Strings:
    """Uniform permutations, by the inside-out shuffle of Fisher and Yates."""

    def shuffle(seeds: Array) -> Strings:
        rows = jnp.arange(seeds.shape[0])

        def insert(entry: Array, strings: Strings) -> Strings:
            other = below(seeds[:, 0], entry, entry + 1)
            strings = strings.at[:, entry].set(strings[rows, other])
            return strings.at[rows, other].set(entry.astype(jnp.int32), unique_indices=True)

        return fori_loop(0, size, insert, jnp.zeros((seeds.shape[0], size), jnp.int32))

    return map_in_chunks(shuffle, many(seed, count, 1), 4 * size)


def are_permutations(strings: Strings) -> Bool[Array, " strings"]:
    """Whether each row holds 0..n-1, by a sum of hashes: a wrong row passes once in 2^32."""

    def digest(values: Array) -> Array:
        return scramble(values + 1).sum(-1, dtype=jnp.uint32)

    return digest(strings) == digest(jnp.arange(strings.shape[-1], dtype=jnp.int32))


def invert(strings: Strings) -> Strings:
    """For each value, the entry that holds it."""
    entries = jnp.broadcast_to(jnp.arange(strings.shape[1], dtype=strings.dtype), strings.shape)
    return _put(strings, entries)


def _at(strings: Array, entries: Strings) -> Array:
    return jnp.take_along_axis(strings, entries, axis=1, mode="promise_in_bounds")


def _put(entries: Strings, values: Strings) -> Strings:
    """The strings with `values` at `entries`, row by row. Entries out of range are dropped."""
    rows = jnp.arange(entries.shape[0])[:, None]
    return jnp.zeros_like(values).at[rows, entries].set(values, mode="drop")


def swap(strings: Strings, first: Entries, second: Entries) -> Strings:
    """Exchange two entries of each string."""
    rows = jnp.arange(strings.shape[0])[:, None]
    pair = jnp.stack([first, second], 1)
    return strings.at[rows, pair].set(_at(strings, pair[:, ::-1]))


def take_value(
    strings: Strings, inverse: Strings, entry: Entries, value: Entries
) -> tuple[Strings, Strings]:
    """Put a value into an entry, and the displaced value where the new one stood."""
    rows = jnp.arange(strings.shape[0])
    displaced, source = strings[rows, entry], inverse[rows, value]
    return swap(strings, entry, source), swap(inverse, value, displaced)


def _another(seeds: UInt32[Array, " strings"], entry: Entries, size: int) -> Entries:
    return (entry + 1 + below(seeds, 0, size - 1)) % size


def swap_once(
    seed: Seed, strings: Strings, chosen: Bool[Array, " strings"] | bool = True
) -> Strings:
    """One swap of two different entries in each chosen string, or by default in all."""
    strings = jnp.asarray(strings)
    count, size = strings.shape
    seeds = many(seed, count)
    first = below(seeds, 1, size)
    return swap(strings, first, jnp.where(chosen, _another(seeds, first, size), first))


def swap_entries(seed: Seed, strings: Strings, rates: Float[Array, " strings"] | float) -> Strings:
    """Each entry swaps with a random other, with one probability or with its string's."""
    strings = jnp.asarray(strings)
    count, size = strings.shape
    rates = jnp.broadcast_to(rates, count)

    def act(strings: Strings, entry: Entries, active: Array, seeds: Array) -> Strings:
        return swap(strings, entry, jnp.where(active, _another(seeds, entry, size), entry))

    return at_random_entries(seed, rates, size, act, strings)


def at_random_entries(
    seed: Seed,
    rates: Float[Array, " strings"],
    size: int,
    act: Callable[[Carry, Entries, Array, Array], Carry],
    carry: Carry,
) -> Carry:
    """Call `act(carry, entry, active, seeds)` for each entry that a coin of that rate picks.

    The gaps between picks are geometric, so the cost follows the picks and not the entries.
    """
    seeds = many(seed, *rates.shape)
    log_miss = jnp.log1p(-jnp.clip(rates, 0, 1))

    def after(entry: Entries) -> Entries:
        gap = jnp.log1p(-uniform(seeds, 2 * entry + 2)) / log_miss
        gap = jnp.where(rates > 0, jnp.minimum(gap, size), size).astype(jnp.int32)
        return jnp.minimum(entry + 1 + gap, size)

    def visit(pair: tuple[Entries, Carry]) -> tuple[Entries, Carry]:
        entry, carry = pair
        draw = derive(seeds, 2 * entry + 1)
        return after(entry), act(carry, jnp.minimum(entry, size - 1), entry < size, draw)

    first = after(jnp.full(rates.shape, -1, jnp.int32))
    return while_busy(lambda pair: (pair[0] < size).any(), visit, (first, carry), size)[1]


def weight_mapping(first: Strings, second: Strings, segment: Segment) -> Strings:
    """Weight mapping crossover: the first parent's segment, in the order of the second's ranks."""
    size = first.shape[1]
    mine, theirs = (_put(parent, segment.astype(jnp.int32)) for parent in (first, second))
    values = jnp.broadcast_to(jnp.arange(size, dtype=jnp.int32), first.shape)
    ascending = _put(jnp.where(mine, _count_before(mine), size), values)
    return jnp.where(segment, _at(ascending, _at(_count_before(theirs), second)), first)


def partially_mapped(first: Strings, second: Strings, segment: Segment) -> Strings:
    """PMX: the second parent's segment, and the first's other entries mapped out of its way."""

    def double(pair: tuple[Strings, Array]) -> tuple[Strings, Array]:
        mapping, _ = pair
        doubled = _at(mapping, mapping)
        return doubled, _at(doubled != mapping, first)

    # Values inside the segment can lie on cycles, so only the others need to settle.
    start = _put(second, jnp.where(segment, first, second))
    state, most = (start, jnp.ones_like(segment)), first.shape[1].bit_length()
    mapping, _ = while_busy(lambda pair: (pair[1] & ~segment).any(), double, state, most)
    return jnp.where(segment, second, _at(mapping, first))


def two_point_centre(first: Strings, second: Strings, segment: Segment) -> Strings:
    """Two-point centre crossover: the first parent's segment, the rest in the second's order."""
    free = 1 - _at(_put(first, segment.astype(jnp.int32)), second)
    rest = _put(jnp.where(free, _count_before(free), first.shape[1]), second)
    place = jnp.where(segment, 0, _count_before((~segment).astype(jnp.int32)))
    return jnp.where(segment, first, _at(rest, place))


def _count_before(flags: Strings) -> Strings:
    return jnp.cumsum(flags, 1, dtype=jnp.int32) - flags


def cross(
    crossover: Crossover,
    seed: Seed,
    population: Strings,
    parents: Int[Array, "children 2"],
    crossed: Bool[Array, " children"] | bool = True,
) -> Strings:
    """A child of each pair of rows, on a random segment; a copy of the first where not crossed.

    `crossover(first, second, segment)` takes strings and a mask, each [children, n].
    """
    if jnp.ndim(parents) != 2 or jnp.shape(parents)[1] != 2:
        raise InputError(f"parents: expected row numbers [children, 2], got {jnp.shape(parents)}")
    population, crossed = jnp.asarray(population), jnp.broadcast_to(crossed, len(parents))
    size = population.shape[1]
    cuts = below(many(seed, *parents.shape), 0, size)

    def chunk(rows: Int[Array, "children 5"]) -> Strings:
        first, second = population[rows[:, 0]], population[rows[:, 1]]
        entries = jnp.arange(size, dtype=jnp.int32)[None]
        low, high = jnp.minimum(rows[:, 2:3], rows[:, 3:4]), jnp.maximum(rows[:, 2:3], rows[:, 3:4])
        child = crossover(first, second, (entries >= low) & (entries <= high))
        return jnp.where(rows[:, 4:], child, first)

    orders = jnp.column_stack([x.astype(jnp.int32) for x in (parents, cuts, crossed)])
    return map_in_chunks(chunk, orders, 32 * size)
