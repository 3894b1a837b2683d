"""A hash table of sets of tasks, each with a tag and a value.

It compares whole sets, so no collision of hashes can reach a proof.
"""

from typing import Any

from jaxalb.core.kernel_types import Ints, Longs, Ref, WordRows, Words, func, routine, struct, word
from jaxalb.lines.kernels.bits import scrambled

ABSENT = -1


@struct
class Memo:
    count: int
    first: Ints  # by bucket: its first entry plus 1, or 0
    following: Ints  # by entry: likewise
    sets: WordRows
    tag: Ints
    value: Longs


def memo_fields(entries: int, words: int) -> dict[str, Any]:
    """The shapes of a `Memo`'s arrays, for `PerThread`."""
    buckets = 1 << max(1, entries // 4).bit_length()
    by_entry = dict.fromkeys(("following", "tag", "value"), (entries,))
    return {"first": (buckets,), "sets": (entries, words), **by_entry}


@func
def bucket_of(memo: Ref[Memo], tasks: Words, tag: int) -> int:
    mixed = word(tag)
    for index in range(tasks.shape[0]):
        mixed = scrambled(mixed + tasks[index])
    return int(mixed & word(memo.first.shape[0] - 1))


@routine
def find(memo: Ref[Memo], tasks: Words, tag: int) -> int:
    entry = int(memo.first[bucket_of(memo, tasks, tag)] - 1)
    while entry != ABSENT:
        same = int(0)
        while same < tasks.shape[0] and memo.sets[entry, same] == tasks[same]:
            same += 1
        if same == tasks.shape[0] and memo.tag[entry] == tag:
            return entry
        entry = memo.following[entry] - 1
    return ABSENT


@func
def is_full(memo: Ref[Memo]) -> bool:
    return memo.count == memo.tag.shape[0]


@routine
def add(memo: Ref[Memo], tasks: Words, tag: int) -> int:
    """A new entry, whose value the caller sets. The memo must not be full."""
    entry = int(memo.count)
    memo.count += 1
    bucket = bucket_of(memo, tasks, tag)
    for index in range(tasks.shape[0]):
        memo.sets[entry, index] = tasks[index]
    memo.tag[entry] = tag
    memo.following[entry] = memo.first[bucket]
    memo.first[bucket] = entry + 1
    return entry


@routine
def forget_all(memo: Ref[Memo]) -> None:
    for entry in range(memo.count):
        memo.first[bucket_of(memo, memo.sets[entry], memo.tag[entry])] = 0
    memo.count = 0
