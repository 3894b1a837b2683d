"""Independent pieces of a search, spread over devices. Their number alone decides the answer."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from jaxalb.core.backend import map_over_islands, quick_compiling
from jaxalb.core.errors import InputError

_AXIS = "islands"
_MOST_PROGRAMS = 64
_programs: dict[Any, Any] = {}


class Islands:
    """Runs a pure function once for each island, and counts the time spent compiling."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.compile_seconds = 0.0
        self.mesh = Mesh(np.array(devices_for(count)), (_AXIS,))
        self._whole = NamedSharding(self.mesh, PartitionSpec())
        self._split = NamedSharding(self.mesh, PartitionSpec(_AXIS))

    def share(self, tree: Any) -> Any:
        """Put the same arrays on every device."""
        return _place(tree, self._whole)

    def spread(self, tree: Any) -> Any:
        """Put arrays whose first axis is the island on their islands' devices."""
        return _place(tree, self._split)

    def call(
        self,
        function: Callable[[Any, Any], Any],
        shared: Any,
        each: Any,
        exchange: Callable[[Any], Any] | None = None,
        brief: bool = False,
    ) -> Any:
        """`function(shared, each[i])` for every island i, stacked and left on the devices.

        `exchange` first maps `each` as a whole, and is how islands hear of each other. Both
        functions are keys to the compiled program, so define them at module level. A `brief`
        call has so little work that it is compiled in a hurry.
        """
        arguments = self.share(shared), self.spread(each)
        leaves, structure = jax.tree.flatten(arguments)
        key = (
            function,
            exchange,
            brief,
            self.mesh,
            structure,
            tuple((x.shape, x.dtype) for x in leaves),
        )
        if key not in _programs:
            began = time.perf_counter()
            if len(_programs) >= _MOST_PROGRAMS:
                del _programs[next(iter(_programs))]
            lowered = self.program(function, exchange).lower(*arguments)
            _programs[key] = lowered.compile(quick_compiling() if brief else None)
            self.compile_seconds += time.perf_counter() - began
        return _programs[key](*arguments)

    def program(
        self, function: Callable[[Any, Any], Any], exchange: Callable[[Any], Any] | None = None
    ) -> Any:
        """The jitted function of `(shared, each)` that `call` compiles."""

        def on_device(shared: Any, each: Any) -> Any:
            return map_over_islands(lambda one: function(shared, one), each)

        mapped = jax.shard_map(
            on_device,
            mesh=self.mesh,
            in_specs=(self._whole.spec, self._split.spec),
            out_specs=self._split.spec,
            check_vma=False,
        )
        return jax.jit(lambda shared, each: mapped(shared, exchange(each) if exchange else each))

    @contextmanager
    def counting_compiles(self) -> Iterator[None]:
        """Add to `compile_seconds` what plain `jax.jit` compiles inside this block."""
        spans: list[tuple[float, float]] = []

        def listen(event: str, start_time: float, end_time: float, **kwargs: Any) -> None:
            if event.startswith("/jax/core/compile/"):
                spans.append((start_time, end_time))

        jax.monitoring.register_event_time_span_listener(listen)
        try:
            yield
        finally:
            jax.monitoring.unregister_event_time_span_listener(listen)
            reached = 0.0
            for start, end in sorted(spans):  # spans nest, and must count once
                self.compile_seconds += max(0.0, end - max(start, reached))
                reached = max(reached, end)

    def fetch(self, tree: Any) -> Any:
        """Every island's part as NumPy arrays, in every process."""
        if jax.process_count() > 1:
            tree = jax.jit(_same, out_shardings=self._whole)(tree)
        return jax.device_get(tree)

    def agree(self, *values: float) -> list[float]:
        """The largest of each value over all processes, so that all of them decide alike."""
        if jax.process_count() == 1:
            return list(values)
        rows = np.tile(np.array(values, np.float32), (self.count, 1))
        return list(self.fetch(self.spread(rows)).max(0).tolist())


def _same(tree: Any) -> Any:
    return tree


def _place(tree: Any, sharding: NamedSharding) -> Any:
    def place(leaf: Any) -> jax.Array:
        if isinstance(leaf, jax.Array) and leaf.sharding.is_equivalent_to(sharding, leaf.ndim):
            return leaf
        if sharding.is_fully_addressable:
            return jax.device_put(leaf, sharding)
        array = np.asarray(leaf)
        return jax.make_array_from_callback(array.shape, sharding, lambda index: array[index])

    return jax.tree.map(place, tree)


def devices_for(islands: int) -> list[Any]:
    """The most devices that share the islands evenly, the same number in every process."""
    processes = jax.process_count()
    if islands % processes:
        raise InputError(f"islands: {islands} cannot be shared evenly by {processes} processes")
    local = [jax.local_devices(process_index=process) for process in range(processes)]
    most = min(map(len, local))
    each = max(d for d in range(1, most + 1) if islands // processes % d == 0)
    return [device for devices in local for device in devices[:each]]
