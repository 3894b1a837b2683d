"""How a kernel inside `jit` finds the problem of which it has been handed a copy.

A kernel's tables are many, and their shapes differ from problem to problem. As leaves of a pytree
they would make each problem compile anew. So they stay with the original, on the host, and one
small leaf, a fingerprint, says whose copy it is. No traced number ever serves a kernel as an index
into those tables.
"""

import hashlib
import weakref
from collections import deque
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError

_living: weakref.WeakValueDictionary[bytes, Any] = weakref.WeakValueDictionary()
# A call may still be running, or its result in use, when the caller has dropped the original.
_latest: deque[Any] = deque(maxlen=32)


def fingerprint_of(text: str) -> Float[np.ndarray, " 6"]:
    """In floats, so that it takes no part in a gradient's choice of types."""
    digest = hashlib.sha256(text.encode("utf-8", "surrogatepass")).digest()
    return np.frombuffer(digest[:12], np.uint16).astype(np.float32)


class Keeper:
    """Keeps an original alive from within a pytree's structure. All are equal to `jit`."""

    def __init__(self, original: Any = None, fingerprint: np.ndarray | None = None) -> None:
        if fingerprint is not None:
            self._original = _living.setdefault(fingerprint.tobytes(), original)
            if not _latest or _latest[-1] is not self._original:
                _latest.append(self._original)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Keeper)

    def __hash__(self) -> int:
        return 0

    def __repr__(self) -> str:
        return "Keeper()"

    def __reduce__(self) -> tuple[Any, ...]:
        return Keeper, ()  # a stored program holds its arguments' structure, but no user's data


def original_of(fingerprint: Float[np.ndarray, " 6"]) -> Any:
    original = _living.get(np.asarray(fingerprint, np.float32).tobytes())
    if original is None:
        cause = "this problem is a JAX copy whose original is gone"
        raise InputError(f"{cause}: keep the original, and change none of its arrays")
    return original
