"""The heaviest one-to-one matching of a small square table (Kuhn 1955; Jonker and Volgenant 1987).

Rows join one at a time, each along the shortest path that frees a column for it. Prices on the rows
and the columns keep the paths' steps from being negative.
"""

from typing import Any

from jaxalb.core.kernel_types import IntRows, Ints, Ref, func, routine, struct

_FREE = -1
_FAR = 2**30


@struct
class Matching:
    weight: IntRows
    row_price: Ints
    column_price: Ints
    row_of: Ints  # by column
    distance: Ints
    reached_from: Ints  # by column: the column before it on the path, or _FREE
    is_reached: Ints


def matching_fields(size: int) -> dict[str, Any]:
    """The shapes of a `Matching`'s arrays, for `PerThread`."""
    lists = "row_price", "column_price", "row_of", "distance", "reached_from", "is_reached"
    return {"weight": (size, size), **dict.fromkeys(lists, (size,))}


@func
def path_to_a_free_column(matching: Ref[Matching], new_row: int, size: int) -> int:
    for column in range(size):
        matching.distance[column] = _FAR
        matching.is_reached[column] = 0
    row = int(new_row)
    latest = int(_FREE)
    while row != _FREE:
        nearest = int(_FREE)
        for column in range(size):
            if matching.is_reached[column] == 0:
                step = -matching.weight[row, column] - matching.row_price[row]
                step -= matching.column_price[column]
                if step < matching.distance[column]:
                    matching.distance[column] = step
                    matching.reached_from[column] = latest
                if nearest == _FREE or matching.distance[column] < matching.distance[nearest]:
                    nearest = column
        least = int(matching.distance[nearest])
        matching.row_price[new_row] = matching.row_price[new_row] + least
        for column in range(size):
            if matching.is_reached[column] == 0:
                matching.distance[column] = matching.distance[column] - least
            else:
                holder = matching.row_of[column]
                matching.row_price[holder] = matching.row_price[holder] + least
                matching.column_price[column] = matching.column_price[column] - least
        matching.is_reached[nearest] = 1
        latest = nearest
        row = matching.row_of[nearest]
    return latest


@routine
def heaviest_matching(matching: Ref[Matching], size: int) -> int:
    """Its weight, among the first `size` rows and columns."""
    for index in range(size):
        matching.row_price[index] = 0
        matching.column_price[index] = 0
        matching.row_of[index] = _FREE
    for row in range(size):
        column = int(path_to_a_free_column(matching, row, size))
        while column != _FREE:
            before = int(matching.reached_from[column])
            matching.row_of[column] = row if before == _FREE else matching.row_of[before]
            column = before
    total = int(0)
    for index in range(size):
        total += matching.weight[matching.row_of[index], index]
    return total
