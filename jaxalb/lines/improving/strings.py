"""From improved plans back to strings, for whole populations in NumPy."""

import numpy as np
from jaxtyping import Int

Entries = Int[np.ndarray, "strings entries"]


def in_turn(values: Entries, turns: Entries) -> Entries:
    """Each row's values dealt anew, the highest to the earliest turn. Ties keep their order.

    The values stay those that the row had, so a part of a string can be dealt by itself.
    """
    dealt = np.empty_like(values)
    np.put_along_axis(dealt, np.lexsort([-values, turns]), np.sort(values)[:, ::-1], 1)
    return dealt


def with_values_near(strings: Entries, wanted: Entries) -> Entries:
    """Permutations with about the wanted values, where those are not negative.

    The other entries share the values that are left, and keep their order among themselves.
    """
    size, is_set = strings.shape[1], wanted >= 0
    index, count = np.arange(size), is_set.sum(1, keepdims=True)
    by_wish = np.lexsort([wanted, ~is_set])
    # Equal wishes get successive values, as far as the string is long.
    gaps = np.maximum.accumulate(np.take_along_axis(wanted, by_wish, 1) - index, 1)
    values = np.where(index < count, np.minimum(gaps, size - count) + index, size)
    is_taken = np.zeros((len(strings), size + 1), bool)
    np.put_along_axis(is_taken, values, True, 1)
    granted, others = np.empty_like(strings), np.empty_like(strings)
    np.put_along_axis(granted, by_wish, values, 1)
    free_values = is_taken[:, :size].argsort(kind="stable")
    np.put_along_axis(others, np.lexsort([strings, is_set]), free_values, 1)
    return np.where(is_set, granted, others)
