"""The history of a search, thinned so that a long run keeps a short record."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.search import Generation

_MOST_ROWS = 400
_SERIES = ("best", "best_so_far", "mean", "std")


class History:
    """A row for each generation kept: its number, the evaluations so far, and then the series.

    Rows are kept at an even stride, which doubles as the run grows. The last is always kept.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.rows: list[list[float]] = []

    @property
    def generations(self) -> int:
        return int(self.rows[-1][0]) if self.rows else 0

    @property
    def evaluations(self) -> int:
        return int(self.rows[-1][1]) if self.rows else 0

    def extend(self, generations: Sequence[Generation]) -> None:
        for evaluations, *series in generations:
            counts = [self.generations + 1, self.evaluations + evaluations]
            self.rows.append([*counts, *np.concatenate(series).tolist()])
        stride = 2 ** (self.generations // _MOST_ROWS).bit_length()
        self.rows[:-1] = [row for row in self.rows[:-1] if (row[0] - 1) % stride == 0]

    def to_array(self) -> Float[np.ndarray, "rows columns"]:
        return np.array(self.rows, float).reshape(-1, 2 + len(_SERIES) * len(self.names))

    def restore(self, table: Float[np.ndarray, "rows columns"]) -> None:
        if not len(table) or table.shape[1:] != self.to_array().shape[1:]:
            raise ValueError("its history has another shape")
        self.rows = table.tolist()

    def to_dict(self) -> dict[str, Any]:
        table = self.to_array()
        values = table[:, 2:].reshape(len(table), len(_SERIES), len(self.names))
        return {
            "generation": table[:, 0].astype(int).tolist(),
            "evaluations": table[:, 1].astype(int).tolist(),
            "objectives": {
                name: {
                    series: [x if math.isfinite(x) else None for x in values[:, s, n].tolist()]
                    for s, series in enumerate(_SERIES)
                }
                for n, name in enumerate(self.names)
            },
        }
