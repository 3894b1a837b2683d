"""What differs between the releases of JAX that the package runs on."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental import serialize_executable
from jax.sharding import Mesh


def takes(function: Callable[..., Any], keyword: str) -> bool:
    return keyword in inspect.signature(function).parameters


# Older releases load a stored program onto all devices, and do not know its results' shapes.
CAN_KEEP_PROGRAMS = hasattr(jax.stages.Compiled, "out_info") and takes(
    serialize_executable.deserialize_and_load, "execution_devices"
)
# Keywords of `.at[]` for indices that are neither negative nor too large.
IN_RANGE: dict[str, Any] = {"mode": "promise_in_bounds"}
if jax.__version_info__ >= (0, 7):
    IN_RANGE["wrap_negative_indices"] = False

_shardings: Any = (
    jax.sharding if hasattr(jax.sharding, "reshard") else import_module("jax.experimental.shard")
)
auto_axes, reshard = _shardings.auto_axes, _shardings.reshard
use_abstract_mesh = getattr(jax.sharding, "use_abstract_mesh", None) or (
    import_module("jax._src.mesh").use_abstract_mesh
)


def varying_axes(value: Any) -> frozenset[Any]:
    """The axes of a `shard_map` over which a value is typed as differing between devices."""
    if not isinstance(value, jax.core.Tracer):
        return frozenset()
    kind: Any = jax.typeof(value)
    return kind.manual_axis_type.varying if hasattr(kind, "manual_axis_type") else kind.vma


def as_varying(value: Any, axes: frozenset[Any]) -> Any:
    if not axes:
        return value
    if hasattr(jax.lax, "pcast"):
        return jax.lax.pcast(value, tuple(axes), to="varying")
    return vars(jax.lax)["pvary"](value, tuple(axes))


def without_mesh() -> AbstractContextManager[Any]:
    """Leave the mesh of `jax.set_mesh`. Not every release takes None for no mesh."""
    if jax.sharding.get_abstract_mesh().empty:
        return nullcontext()
    return mesh_context(Mesh(np.empty((), object), ()))


def mesh_context(mesh: Mesh) -> AbstractContextManager[Any]:
    enter = getattr(jax, "set_mesh", None) or vars(jax.sharding)["use_mesh"]
    return enter(mesh)


def searchsorted(ascending: Any, values: Any, side: str = "left") -> Any:
    """`jnp.searchsorted`, whose usual method fails `shard_map`'s check in older releases."""
    axes = varying_axes(ascending) | varying_axes(values)
    if not axes or hasattr(jax.lax, "pcast"):
        return jnp.searchsorted(ascending, values, side)
    ascending, values = (as_varying(x, axes - varying_axes(x)) for x in (ascending, values))
    return jnp.searchsorted(ascending, values, side, method="sort")
