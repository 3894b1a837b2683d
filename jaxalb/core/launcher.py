"""Runs a search's islands side by side on kernels: a host thread for each core or GPU."""

import logging
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import Any, TypeVar

import numpy as np

from jaxalb.core.cores import usable_cores
from jaxalb.core.errors import InputError
from jaxalb.core.islands import process_count
from jaxalb.core.processor import Processor, gpu_count
from jaxalb.core.search import Setup

Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.05  # between two looks for Ctrl-C while kernels compile
_NOTE_AFTER_SECONDS = 1.5  # longer than any load from the cache
_loads: dict[tuple[str, str], Future[None]] = {}  # by Warp module and processor
_log = logging.getLogger("jaxalb")


class Launcher:
    """Gives each island of this process a processor, and calls a function for all of them."""

    def __init__(self, setup: Setup) -> None:
        self._islands, self._clock = setup.islands, setup.clock
        processes = process_count()
        with self._islands.setting_up():
            self._processors = [Processor(name) for name in _processor_names()]
        self.on_gpu = self._processors[0].is_gpu
        self.count = self._islands.default_to(len(self._processors) * processes)
        if self.count % processes:
            cause = f"{self.count} cannot be shared evenly by {processes} processes"
            raise InputError(f"islands: {cause}")
        each = self.count // processes
        first = each * (sys.modules["jax"].process_index() if processes > 1 else 0)
        self.own_islands = range(first, first + each)
        self.islands_a_thread = -(-each // len(self._processors))

    def processor(self, island: int) -> Processor:
        return self._processors[island % len(self._processors)]

    def load(self, *kernels: Any, on_cpu: Sequence[Any] = ()) -> None:
        """Compile kernels side by side, off the clock. Ctrl-C does not wait for the compiler.

        Those `on_cpu` run there even where the others run on a GPU.
        """
        began = time.perf_counter()
        with self._islands.setting_up():
            pending = {
                loading(kernel, processor) for kernel in kernels for processor in self._processors
            }
            pending |= {loading(kernel, Processor()) for kernel in on_cpu}
            while wait(pending, _POLL_SECONDS).not_done:
                if time.perf_counter() - began > _NOTE_AFTER_SECONDS:
                    _say_that_it_compiles()
                if self._clock.is_asked_to_stop() and process_count() == 1:
                    raise KeyboardInterrupt
            for loaded in pending:
                loaded.result()

    def each_island(self, work: Callable[[int], Outcome]) -> list[Outcome]:
        """`work(island)` for the islands of every process, in the islands' order."""
        threads = min(len(self._processors), len(self.own_islands))
        if threads == 1:
            own = [work(island) for island in self.own_islands]
        else:
            own = list(_pool(threads, os.getpid()).map(work, self.own_islands))
        return own if process_count() == 1 else _from_all_processes(own)


def may_use_a_gpu() -> bool:
    """Whether it is worth importing JAX to ask for its backend."""
    return os.environ.get("JAX_PLATFORMS") != "cpu" and gpu_count() > 0


def is_compiling() -> bool:
    return not all(loaded.done() for loaded in _loads.values())


def _processor_names() -> list[str]:
    """The GPUs where JAX runs on them. Otherwise "cpu", once for each core."""
    if "jax" not in sys.modules and not may_use_a_gpu():
        return ["cpu"] * (int(os.environ.get("JAX_NUM_CPU_DEVICES") or 0) or usable_cores())
    import jax

    from jaxalb.core.devices import started_backend

    if started_backend() == "gpu" and gpu_count():
        return [f"cuda:{device.local_hardware_id}" for device in jax.local_devices()]
    asked = jax.config.values["jax_num_cpu_devices"]
    return ["cpu"] * (asked if asked > 0 else usable_cores())


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Threads do not outlive a fork, so each process has a pool of its own."""
    return ThreadPoolExecutor(threads, thread_name_prefix="jaxalb-island")


def loading(kernel: Any, processor: Processor) -> Future[None]:
    """Begin to load the kernels of this one's file, unless that has been done."""
    key = kernel.module.name, processor.name
    if key not in _loads:
        loaded = _loads[key] = Future()

        def load() -> None:
            try:
                loaded.set_result(processor.load(kernel))  # type: ignore[func-returns-value]
            except Exception as error:
                loaded.set_exception(error)

        threading.Thread(target=load, daemon=True).start()
    return _loads[key]


@cache
def _say_that_it_compiles() -> None:
    _log.info("compiling the search; this happens once after installing, for problems of any size")


def _from_all_processes(own: list[Outcome]) -> list[Outcome]:
    """Every process's outcomes. They are the run's own data, sent over JAX's own links."""
    from jax.experimental.multihost_utils import process_allgather

    data = np.frombuffer(pickle.dumps(own), np.uint8)
    lengths = np.asarray(process_allgather(np.int32(len(data)))).ravel()
    size = 1 << int(lengths.max()).bit_length()  # few sizes, as each is compiled
    rows = np.asarray(process_allgather(np.pad(data, (0, size - len(data)))))
    parts = (row[:length].tobytes() for row, length in zip(rows, lengths, strict=True))
    return [outcome for part in parts for outcome in pickle.loads(part)]
