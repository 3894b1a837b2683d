"""Sets of small numbers as bits in 64-bit words, and hashes of them."""

import numpy as np
import warp as wp
from jaxtyping import Bool

from jaxalb.core.kernel_types import Word, Words, func, word

WORD_BITS = 64


def words_for(bits: int) -> int:
    return -(-bits // WORD_BITS)


def as_bits(marks: Bool[np.ndarray, "*rows tasks"]) -> np.ndarray:
    """Each row of marks as a set in 64-bit words."""
    spare = [(0, 0)] * (marks.ndim - 1) + [(0, -marks.shape[-1] % WORD_BITS)]
    return np.packbits(np.pad(marks, spare), -1, bitorder="little").view("<u8")


@func
def bit_of(member: int) -> Word:
    """The member's bit within its word."""
    return word(1) << word(member & (WORD_BITS - 1))


@func
def word_of(member: int) -> int:
    return member >> 6  # a division by WORD_BITS


@func
def contains(bits: Words, member: int) -> bool:
    return bits[word_of(member)] & bit_of(member) != word(0)


@func
def insert(bits: Words, member: int) -> None:
    bits[word_of(member)] = bits[word_of(member)] | bit_of(member)


@func
def discard(bits: Words, member: int) -> None:
    bits[word_of(member)] = bits[word_of(member)] & ~bit_of(member)


@func
def lowest_member(bits: Word) -> int:
    """The lowest bit that is set in a word that is not 0."""
    return int(wp.bit_count(~bits & (bits - word(1))))


@func
def scrambled(value: Word) -> Word:
    """A hash in which every bit depends on every bit of the value."""
    mixed = (value ^ (value >> word(30))) * word(0x3F58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> word(27))) * word(0x14D049BB133111EB)
    return mixed ^ (mixed >> word(31))
