"""Lets `jax.export` serialise the package's pytrees: scores, states, plans, problems, algorithms.

The static part of a pytree is stored as JSON, so reading it runs no code.
"""

import json
import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from jax import export

_classes: dict[str, type] = {}  # of the package, by name
_registered: set[str] = set()


@dataclass(frozen=True, eq=False)
class _Function:
    """Stands for a custom problem's function, whose code is in the exported program."""

    name: str

    def __eq__(self, other: object) -> bool:
        return self.name == (other.name if isinstance(other, _Function) else _name_of(other))

    def __hash__(self) -> int:
        return 0


def register_loaded_pytrees() -> None:
    """Register the classes of all the package's modules that have been imported so far."""
    modules = [module for name, module in sys.modules.copy().items() if name.startswith("jaxalb.")]
    members = [x for module in modules for x in vars(module).copy().values()]
    for kind in members:
        if isinstance(kind, type) and kind.__module__.startswith("jaxalb."):
            _register(kind)


def _register(kind: type) -> None:
    if (name := _name_of(kind)) in _registered:
        return
    _classes[name] = kind
    with suppress(ValueError):  # it is no pytree as yet, or it is registered already
        if _is_named_tuple(kind):
            export.register_namedtuple_serialization(kind, serialized_name=name)
        else:
            export.register_pytree_node_serialization(
                kind,
                serialized_name=name,
                serialize_auxdata=lambda static: json.dumps(_stored(static)).encode(),
                deserialize_auxdata=lambda text: _restored(json.loads(text)),
            )
        _registered.add(name)


def _name_of(value: Any) -> str:
    named = value if hasattr(value, "__qualname__") else type(value)
    return f"{named.__module__}.{named.__qualname__}"


def _is_named_tuple(kind: type) -> bool:
    return issubclass(kind, tuple) and hasattr(kind, "_fields")


def _stored(static: Any) -> Any:
    if _is_named_tuple(type(static)):
        return {"class": _name_of(type(static)), "fields": [_stored(x) for x in static]}
    if isinstance(static, tuple):
        return [_stored(x) for x in static]
    if isinstance(static, _Function):
        return {"function": static.name}
    if callable(static):
        return {"function": _name_of(static)}
    if _name_of(static) in _classes:  # it keeps an original alive, and all such are equal
        return {"keeper": _name_of(static)}
    return static.item() if isinstance(static, np.generic) else static


def _restored(stored: Any) -> Any:
    match stored:
        case {"keeper": name} if name in _classes:
            return object.__new__(_classes[name])
        case {"class": name, "fields": fields} if _is_named_tuple(_classes.get(name, object)):
            return _classes[name](*map(_restored, fields))
        case {"function": name}:
            return _Function(name)
        case list():
            return tuple(map(_restored, stored))
    return stored
