"""Running a line with many placings of its buffers on the devices, on common random numbers."""

from dataclasses import dataclass

import jax
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.backend import chunk_rows
from jaxalb.core.errors import InputError
from jaxalb.core.islands import Islands
from jaxalb.simulation.kernel import FlowLine, Replications, run_line, warm_up

Placings = Int[np.ndarray, "placings gaps"]
_MOST_BYTES = 2**30


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Room:
    most: int


def _placings(shared: tuple[FlowLine, Array, Array, Array, _Room], seeds: Array) -> Replications:
    line, placings, warm, units, room = shared
    return jax.vmap(lambda buffers: run_line(line, buffers, seeds, warm, units, room.most))(
        placings
    )


class Runner:
    def __init__(self, seed: int) -> None:
        self.islands, self._seed = Islands(None), seed

    def run(
        self,
        line: FlowLine,
        placings: Placings,
        units: int,
        replications: int,
        stream: int = 0,
        most_buffers: int = 0,
    ) -> Replications:
        """Arrays by placing. A `stream` is one set of random numbers, whatever the devices."""
        room = _Room(2 ** int(placings.max(initial=most_buffers)).bit_length() - 1)
        rows = len(placings) * len(line.workers) * (room.most + 16 + 8 * len(line.means))
        if 4 * rows > _MOST_BYTES:
            raise InputError("buffers: so many do not fit in memory on a line of this length")
        count = self.islands.count
        most = min(chunk_rows(4 * (rows + 4 * len(line.cv))), _MOST_BYTES // (4 * rows))
        calls = -(-replications // (count * most))
        lanes = -(-replications // (count * calls))
        random = np.random.default_rng([self._seed, stream])
        seeds = random.integers(2**32, size=(calls, count, lanes), dtype=np.uint32)
        warm = max(warm_up(line, placing) for placing in placings)
        shared = line, placings.astype(np.int32), np.int32(warm), np.int32(units), room
        parts = [self.islands.fetch(self.islands.call(_placings, shared, each)) for each in seeds]
        return jax.tree.map(
            lambda *x: np.concatenate(np.concatenate(x), -1)[..., :replications].astype(float),
            *parts,
        )
