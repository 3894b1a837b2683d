"""Lets `jax.export` serialise the package's pytrees: scores, states, plans, problems, algorithms.

JAX imports flatbuffers only to serialise or to deserialise, and the package then calls
`register_pytrees`. The static part of a pytree is stored as JSON, so reading it runs no code.
"""

import json
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

import jax
import numpy as np

from jaxalb.core.originals import Keeper
from jaxalb.layout.copies import Origin

# These import every class that can be in a public call's arguments or results.
_MODULES = (
    *("algorithms.table", "algorithms.memetic", "core.custom", "layout.problems"),
    *("lines.batches.from_arrays", "lines.decode.own"),
)


@dataclass(frozen=True, eq=False)
class _Function:
    """Stands for a custom problem's function, whose code is in the exported program."""

    name: str

    def __eq__(self, other: object) -> bool:
        return self.name == (other.name if isinstance(other, _Function) else _name_of(other))

    def __hash__(self) -> int:
        return 0


def register_pytrees() -> None:
    for name, kind in _classes().items():
        with suppress(ValueError):  # it is no pytree, or the caller has registered it
            if _is_named_tuple(kind):
                jax.export.register_namedtuple_serialization(kind, serialized_name=name)
            else:
                jax.export.register_pytree_node_serialization(
                    kind,
                    serialized_name=name,
                    serialize_auxdata=lambda static: json.dumps(_stored(static)).encode(),
                    deserialize_auxdata=lambda text: _restored(json.loads(text)),
                )


@cache
def _classes() -> dict[str, type]:
    for name in _MODULES:
        import_module(f"jaxalb.{name}")
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("jaxalb.")]
    members = [x for module in modules for x in vars(module).values() if isinstance(x, type)]
    return {_name_of(kind): kind for kind in members if kind.__module__.startswith("jaxalb.")}


def _name_of(value: Any) -> str:
    named = value if hasattr(value, "__qualname__") else type(value)
    return f"{named.__module__}.{named.__qualname__}"


def _is_named_tuple(kind: type) -> bool:
    return issubclass(kind, tuple) and hasattr(kind, "_fields")


def _stored(static: Any) -> Any:
    if isinstance(static, Keeper | Origin):
        return {"keeper": isinstance(static, Keeper)}
    if _is_named_tuple(type(static)):
        return {"class": _name_of(type(static)), "fields": [_stored(x) for x in static]}
    if isinstance(static, tuple):
        return [_stored(x) for x in static]
    if isinstance(static, _Function):
        return {"function": static.name}
    if callable(static):
        return {"function": _name_of(static)}
    return static.item() if isinstance(static, np.generic) else static


def _restored(stored: Any) -> Any:
    match stored:
        case {"keeper": is_keeper}:
            return Keeper() if is_keeper else _blank_origin()
        case {"class": name, "fields": fields} if _is_named_tuple(_classes().get(name, object)):
            return _classes()[name](*map(_restored, fields))
        case {"function": name}:
            return _Function(name)
        case list():
            return tuple(map(_restored, stored))
    return stored


def _blank_origin() -> Origin:
    """It matches no fingerprint, so a copy looks for its names among the living problems."""
    origin = Origin.__new__(Origin)
    origin.fingerprint = np.zeros(0, np.float32)
    return origin
