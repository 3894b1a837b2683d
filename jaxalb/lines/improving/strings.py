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
