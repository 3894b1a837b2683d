"""The devices that a search's islands run on."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from jaxalb.core.backend import forms_for, map_over_islands, on_cpu
from jaxalb.core.errors import InputError

_AXIS = "islands"


def started_backend() -> str:
    try:
        return jax.default_backend()
    except (RuntimeError, AssertionError) as error:
        raise InputError(f"JAX cannot start the backend that was asked for: {error}") from None


class Devices:
    def __init__(self, islands: int | None) -> None:
        started_backend()
        self.islands = islands or jax.device_count()
        self.mesh = Mesh(np.array(devices_for(self.islands)), (_AXIS,))
        self._whole = NamedSharding(self.mesh, PartitionSpec())
        self._split = NamedSharding(self.mesh, PartitionSpec(_AXIS))

    def share(self, tree: Any) -> Any:
        return _place(tree, self._whole)

    def spread(self, tree: Any) -> Any:
        return _place(tree, self._split)

    def program(
        self, function: Callable[[Any, Any], Any], exchange: Callable[[Any], Any] | None = None
    ) -> Any:
        """The jitted function of `(shared, each)` that runs on every island."""

        def on_device(shared: Any, each: Any) -> Any:
            with forms_for(on_cpu()):  # the platform is known, so one form is traced
                return map_over_islands(lambda one: function(shared, one), each)

        mapped = jax.shard_map(
            on_device,
            mesh=self.mesh,
            in_specs=(self._whole.spec, self._split.spec),
            out_specs=self._split.spec,
            check_vma=False,
        )
        return jax.jit(lambda shared, each: mapped(shared, exchange(each) if exchange else each))

    def is_ready(self, tree: Any) -> bool:
        return all(leaf.is_ready() for leaf in jax.tree.leaves(tree))

    def fetch(self, tree: Any) -> Any:
        """Every island's part as NumPy arrays, in every process."""
        if jax.process_count() > 1:
            tree = jax.jit(_same, out_shardings=self._whole)(tree)
        return jax.device_get(tree)


def _same(tree: Any) -> Any:
    return tree


def _place(tree: Any, sharding: NamedSharding) -> Any:
    def place(leaf: Any) -> Any:
        if isinstance(leaf, jax.ShapeDtypeStruct):
            return jax.ShapeDtypeStruct(leaf.shape, leaf.dtype, sharding=sharding)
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
