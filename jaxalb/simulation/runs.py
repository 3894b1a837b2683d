"""Running a line with many placings of its buffers on the devices, on common random numbers."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import jax
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.backend import chunk_rows
from jaxalb.core.errors import InputError
from jaxalb.core.islands import Islands
from jaxalb.run.memory import host_memory
from jaxalb.simulation.kernel import BLOCK, AnyLine, Replications, run_line, warm_up
from jaxalb.simulation.timing import estimate_seconds, roughly

Placings = Int[np.ndarray, "placings gaps"]
_MOST_BYTES = 2**30
_FIGURE_BYTES = 48  # three shares a workstation and replication, as float32 twice and as float64
_WORTH_TIMING = 5e7  # numbers drawn or moved; less takes a second or two
_WORTH_TELLING_SECONDS = 5
_POLL_SECONDS = 0.05
_log = logging.getLogger("jaxalb")


@jax.tree_util.register_static
@dataclass(frozen=True)
class _Room:
    most: int


def _placings(shared: tuple[AnyLine, Array, Array, Array, _Room], seeds: Array) -> Replications:
    line, placings, warm, units, room = shared
    return jax.vmap(lambda buffers: run_line(line, buffers, seeds, warm, units, room.most))(
        placings
    )


class Runner:
    def __init__(self, seed: int, progress: Callable[[str, float], None] | None = None) -> None:
        self.islands, self._seed = Islands(None), seed
        self._progress = progress or (lambda stage, done: None)

    def run(
        self,
        stage: str,
        line: AnyLine,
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
            sizes = (
                f"{4 * rows / 2**30:,.1f} GiB a replication, and {_MOST_BYTES >> 30} is the limit"
            )
            raise InputError(f"buffers: so many do not fit in memory on this line: {sizes}")
        _refuse_too_many(replications, _FIGURE_BYTES * len(placings) * (len(line.workers) + 1))
        count = self.islands.count
        most = min(chunk_rows(4 * (rows + 4 * len(line.cv))), _MOST_BYTES // (4 * rows))
        calls = -(-replications // (count * most))
        lanes = -(-replications // (count * calls))
        random = np.random.default_rng([self._seed, stream])
        seeds = random.integers(2**32, size=(calls, count, lanes), dtype=np.uint32)
        warm = max(warm_up(line, placing) for placing in placings)

        def start(warm: int, units: int, each: np.ndarray) -> Replications:
            shared = line, placings.astype(np.int32), np.int32(warm), np.int32(units), room
            return self.islands.call(_placings, shared, each)

        steps, seconds_a_call = int(warm) + units, 0.0
        numbers = len(placings) * (len(line.cv) + len(line.workers) * room.most / BLOCK)
        if steps * replications * numbers > _WORTH_TIMING:
            seconds_a_call = estimate_seconds(
                lambda trial: self.islands.fetch(start(0, trial, seeds[0])), steps
            )
        if calls * seconds_a_call > _WORTH_TELLING_SECONDS:
            work = f"{replications:,} replications of {units:,} pieces and a warm-up of {warm:,}"
            _log.info("%s: %s will take about %s", stage, work, roughly(calls * seconds_a_call))
        parts = []
        for call, each in enumerate(seeds):
            tell = partial(self._tell, stage, call, calls)
            parts.append(
                self._finished(partial(start, int(warm), units, each), seconds_a_call, tell)
            )
        return jax.tree.map(
            lambda *x: np.concatenate(np.concatenate(x), -1)[..., :replications].astype(float),
            *parts,
        )

    def _finished(
        self, start: Callable[[], Replications], seconds: float, tell: Callable[[float], None]
    ) -> Replications:
        """Wait for a call. It says nothing as it runs, so its progress is by the clock."""
        began, running = time.perf_counter(), start()
        while seconds > 10 * _POLL_SECONDS and not self.islands.devices.is_ready(running):
            time.sleep(_POLL_SECONDS)
            tell(min((time.perf_counter() - began) / seconds, 0.99))
        finished = self.islands.fetch(running)
        tell(1)
        return finished

    def _tell(self, stage: str, call: int, calls: int, share_of_call: float) -> None:
        self._progress(stage, (call + share_of_call) / calls)


def _refuse_too_many(replications: int, bytes_each: int) -> None:
    memory = host_memory()
    if memory and replications * bytes_each > memory:
        needed, there = (f"{size / 2**30:,.1f} GiB" for size in (replications * bytes_each, memory))
        raise InputError(
            f"replications: the figures of {replications:,} need about {needed}, and there are "
            f"{there}; --replications {memory // (2 * bytes_each)} would fit"
        )
