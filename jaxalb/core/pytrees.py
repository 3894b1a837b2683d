"""Dataclasses as pytrees whose classes `jit` tells apart.

JAX 0.10 and 0.12 take two classes of `jax.tree_util.register_dataclass` for equal if their static
fields are. Only their hashes differ, so now and then a cache gives one the other's compiled code.
"""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import jax

Class = TypeVar("Class", bound=type)


def dataclass_pytree(cls: Class) -> Class:
    """A decorator in place of `register_dataclass`. Fields marked as static are no leaves."""
    fields = dataclasses.fields(cls)
    static = [field.name for field in fields if field.metadata.get("static")]
    register_fields(cls, [field.name for field in fields if field.name not in static], static)
    return cls


def register_fields(cls: type, data: Sequence[str], static: Sequence[str]) -> None:
    """Register a class that takes these attributes as keywords."""
    keys = [jax.tree_util.GetAttrKey(name) for name in data]

    def flatten(node: Any) -> tuple[list[Any], tuple[Any, ...]]:
        return [getattr(node, x) for x in data], tuple(getattr(node, x) for x in static)

    def flatten_with_keys(node: Any) -> tuple[list[Any], tuple[Any, ...]]:
        children, statics = flatten(node)
        return list(zip(keys, children, strict=True)), statics

    def unflatten(statics: tuple[Any, ...], children: Iterable[Any]) -> Any:
        return cls(**dict(zip([*static, *data], [*statics, *children], strict=True)))

    jax.tree_util.register_pytree_with_keys(cls, flatten_with_keys, unflatten, flatten)


def dataclasses_in(tree: Any) -> tuple[type, ...]:
    """The dataclasses among a tree's nodes. As a static argument, it keeps a user's own apart."""
    classes = []

    def note(node: Any) -> bool:
        if dataclasses.is_dataclass(node):
            classes.append(type(node))
        return False

    jax.tree.leaves(tree, is_leaf=note)
    return tuple(classes)
