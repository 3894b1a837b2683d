"""Random moves on an order of machines, written as maps between old and new places."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Float, Int, UInt32

from jaxalb.core.hashing import below, uniform
from jaxalb.layout.kernel.arrays import pick, pick_in_columns

_SWAPS, _ROTATIONS = 0.6, 0.3  # shares of the moves; the rest are reversals
_GUIDED = 0.6  # share of the moves that follow a flow
_BLOCKS = 0.2  # share of the moves that take several machines
_LONGEST_BLOCK = 10


class Move(NamedTuple):
    """A swap, insertion or reversal within the `span` places from `low` on."""

    low: Array
    span: Array
    turn: Array  # rotate by this much: an insertion of a machine or of a block
    block: Array  # swap blocks of this size at the two ends
    mirror: Array  # reverse

    def source(self, place: Array) -> Array:
        """The old place of what stands at a place after the move."""
        offset = place - self.low
        jump = self.span - self.block
        source = offset + self.turn
        source = jnp.where(source >= self.span, source - self.span, source)
        source += jnp.where(offset < self.block, jump, 0) - jnp.where(offset >= jump, jump, 0)
        source = jnp.where(self.mirror, self.span - 1 - offset, source)
        return jnp.where((offset >= 0) & (offset < self.span), self.low + source, place)

    def target(self, place: Array) -> Array:
        """The new place of what stood at a place before the move."""
        return self._replace(turn=self.span - self.turn).source(place)


def random_moves(
    seed: UInt32[Array, "proposals walkers"],
    places: Int[Array, "machines walkers"],
    links: Int[Array, "2 links"],
) -> Move:
    machines = len(places)
    kind = uniform(seed, 1)
    swaps, mirror = kind < _SWAPS, kind >= _SWAPS + _ROTATIONS
    a = below(seed, 2, machines)
    b = a + 1 + below(seed, 3, machines - 1)
    b = jnp.where(b >= machines, b - machines, b)
    # A guided move brings the machine at place a next to one that it sends work to.
    guided = uniform(seed, 4) < _GUIDED
    link = below(seed, 7, links.shape[1])
    mover, anchor = (pick_in_columns(places, pick(ends, link)) for ends in links)
    toward = jnp.sign(mover - anchor)
    beside = jnp.where(uniform(seed, 8) < 0.5, toward, jnp.where(swaps, -toward, 0))
    a = jnp.where(guided, mover, a)
    b = jnp.where(guided, (anchor + beside).clip(0, machines - 1), b)
    span = abs(a - b) + 1
    several = uniform(seed, 5) < _BLOCKS
    size = 1 + below(seed, 6, jnp.where(several, jnp.minimum(span >> 1, _LONGEST_BLOCK), 0))
    turn = jnp.where(swaps | mirror, 0, jnp.where(a < b, size, span - size))
    return Move(jnp.minimum(a, b), span, turn, jnp.where(swaps, size, 0), mirror)


def row_move(
    seed: UInt32[Array, " walkers"],
    places: Int[Array, "machines walkers"],
    y: Float[Array, "machines walkers"],
) -> Move:
    """A move that reverses some whole rows, or moves one row past others."""
    machines = len(places)
    one = below(seed, 1, machines)
    other = jnp.where(uniform(seed, 2) < 0.3, one, below(seed, 3, machines))
    in_row = y[:, None] == pick_in_columns(y, jnp.stack([one, other]))
    starts = jnp.where(in_row, places[:, None], machines).min(0)
    sizes = in_row.sum(0, dtype=jnp.int32)
    low = starts.min(0)
    span = (starts + sizes).max(0) - low
    mirror = (span == sizes[0]) | (uniform(seed, 4) < 0.4)
    turn = jnp.where(mirror, 0, jnp.where(starts[0] == low, sizes[0], span - sizes[0]))
    return Move(low, span, turn, 0 * low, mirror)
