"""Following a caller's mesh.

XLA cannot partition a decoder by itself: it would gather the strings, and decode them all on every
device. So `shard_map` gives each device its own rows. Breeding and ranking read the whole
population, and are left to the compiler.
"""

import math
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any

import jax
import jax.numpy as jnp
from jax.custom_batching import custom_vmap
from jax.sharding import AbstractMesh, AxisType, NamedSharding, PartitionSpec

from jaxalb.core.jax_releases import auto_axes, reshard, use_abstract_mesh, varying_axes
from jaxalb.core.traced import is_traced

Axes = tuple[Any, ...]  # names of a mesh's axes
OfRows = Callable[[Any, jax.Array], Any]  # from shared arrays and rows to arrays with those rows
_unused: ContextVar[frozenset[Any]] = ContextVar("unused", default=frozenset())


def row_axes(rows: jax.Array) -> Axes:
    """The axes over which rows are known to be split. A trace knows only those of explicit type."""
    sharding = jax.typeof(rows).sharding if is_traced(rows) else rows.sharding
    return _named(sharding.spec[:1]) if isinstance(sharding, NamedSharding) else ()


def left_to_compiler(function: Callable[..., Any], arguments: Any, like: Any) -> Any:
    """`function(*arguments)`, with no shardings in its types. The results are sharded as `like`."""
    mesh = _mesh_of(arguments)
    if not (explicit := _axes_of_type(mesh, AxisType.Explicit)):
        return function(*arguments)

    def spec_of(array: Any) -> PartitionSpec:
        return PartitionSpec() if array is None else jax.typeof(array).sharding.spec

    specs = jax.tree.map(spec_of, like, is_leaf=lambda x: x is None)
    used = {axis for x in jax.tree.leaves(arguments) for axis in _named(spec_of(x))}
    token = _unused.set(unused_axes() | set(explicit) - used)
    try:
        with use_abstract_mesh(mesh):
            return auto_axes(function, axes=explicit, out_sharding=specs)(*arguments)
    finally:
        _unused.reset(token)


def unused_axes() -> frozenset[Any]:
    """Explicit axes over which nothing is split, unless by a `vmap` outside."""
    return _unused.get()


def _named(spec: Iterable[Any]) -> Axes:
    return tuple(jax.tree.leaves(tuple(spec)))


def split_rows(function: OfRows, shared: Any, rows: jax.Array, axes: Axes) -> Any:
    """`function(shared, rows)`, for each device's rows by themselves."""
    mesh = _mesh_of((shared, rows))
    if axes:
        return _on_each_device(function, mesh, axes, shared, rows)
    if _axes_of_type(mesh, AxisType.Explicit):
        return left_to_compiler(function, (shared, rows), None)
    axes = tuple(x for x in _axes_of_type(mesh, AxisType.Auto) if x not in unused_axes())
    if _devices(mesh, axes) == 1:
        return function(shared, rows)
    return _split_outermost(function, mesh, axes, shared, rows)


def _split_outermost(
    function: OfRows, mesh: AbstractMesh, axes: Axes, shared: Any, rows: jax.Array
) -> Any:
    """Where the types do not say what the caller has split: the rows, or else a `vmap`'s axis."""

    @jax.jit
    def by_row(shared: Any, rows: jax.Array) -> Any:
        return _on_each_device(function, mesh, axes, shared, rows)

    if any(map(is_traced, jax.make_jaxpr(by_row)(shared, rows).consts)):
        return by_row(shared, rows)  # custom rules take no function that closes over tracers
    with_vmap_rule = custom_vmap(by_row)

    @with_vmap_rule.def_vmap
    def by_member(members: int, batched: list[Any], *arguments: Any) -> tuple[Any, Any]:
        in_axes = jax.tree.map(lambda x: 0 if x else None, tuple(batched))
        if members % _devices(mesh, axes):
            found = jax.vmap(by_row, in_axes)(*arguments)
        else:
            specs = jax.tree.map(
                lambda x: PartitionSpec(axes) if x else PartitionSpec(), tuple(batched)
            )
            found = _shard_map(
                jax.vmap(function, in_axes), mesh, specs, PartitionSpec(axes), arguments
            )
        return found, jax.tree.map(lambda _: True, found)

    # `custom_vmap` has no reverse mode, so a derivative goes round it.
    with_both_rules = jax.custom_jvp(lambda *arguments: with_vmap_rule(*arguments))
    with_both_rules.defjvp(lambda primals, tangents: jax.jvp(by_row, primals, tangents))
    return with_both_rules(shared, rows)


def _on_each_device(
    function: OfRows, mesh: AbstractMesh, axes: Axes, shared: Any, rows: jax.Array
) -> Any:
    count = len(rows)
    if spare := -count % _devices(mesh, axes):
        filled = jnp.pad(rows, ((0, spare), (0, 0)), mode="edge")
        found = _on_each_device(function, mesh, axes, shared, filled)
        return jax.tree.map(lambda x: x[:count], found)
    specs = PartitionSpec(), PartitionSpec(axes)
    if explicit := _axes_of_type(mesh, AxisType.Explicit):
        shared = reshard(shared, NamedSharding(mesh, PartitionSpec()))
        typed = tuple(axis for axis in axes if axis in explicit)
        rows = reshard(rows, NamedSharding(mesh, PartitionSpec(typed or None)))

    def on_device(*arguments: Any) -> Any:  # a `vmap` outside keeps its own axes of the mesh
        return left_to_compiler(function, arguments, None)

    return _shard_map(on_device, mesh, specs, specs[1], (shared, rows))


def _shard_map(
    function: Callable[..., Any], mesh: AbstractMesh, in_specs: Any, out_specs: Any, arguments: Any
) -> Any:
    """A user's function need not pass `shard_map`'s check, unless they asked for it themselves."""
    manual = set(_axes_of_type(mesh, AxisType.Manual))
    return jax.shard_map(
        function,
        mesh=mesh,
        in_specs=in_specs,
        out_specs=out_specs,
        axis_names=set(mesh.axis_names) - manual if manual else set(),
        check_vma=any(map(varying_axes, jax.tree.leaves(arguments))),
    )(*arguments)


def _mesh_of(arguments: Any) -> AbstractMesh:
    """The mesh that the caller has set, or else that of an argument. It may be empty."""
    current = jax.sharding.get_abstract_mesh()
    meshes = [current, *(jax.typeof(x).sharding.mesh for x in jax.tree.leaves(arguments))]
    return next((mesh for mesh in meshes if not mesh.empty), current)


def _axes_of_type(mesh: AbstractMesh, wanted: AxisType) -> Axes:
    if mesh.empty:
        return ()
    pairs = zip(mesh.axis_names, mesh.axis_types, strict=True)
    return tuple(name for name, kind in pairs if kind == wanted)


def _devices(mesh: AbstractMesh, axes: Axes) -> int:
    return math.prod(mesh.shape[axis] for axis in axes)
