"""How a copy that JAX has made of a problem finds its own names again.

Names cannot be part of a pytree's structure, or new names would compile anew. But `jit` builds its
outputs from the structure of the first call, so whatever travels there unseen may be another
problem's. A fingerprint among the arrays says whose copy it is.
"""

import hashlib
import pickle
import weakref

import jax
import numpy as np
from jaxtyping import Float

from jaxalb.core.columns import Numbers
from jaxalb.core.errors import InputError
from jaxalb.layout.host import Host

_living: weakref.WeakValueDictionary[bytes, "Origin"] = weakref.WeakValueDictionary()


class Origin:
    """The host of a problem, as part of a pytree's structure. All are equal to `jit`."""

    def __init__(self, host: Host) -> None:
        self.host = host
        digest = hashlib.sha256(pickle.dumps(host.instance.description)).digest()
        # Floats, so that a problem with no other whole numbers can still be differentiated.
        self.fingerprint = np.frombuffer(digest[:12], np.uint16).astype(np.float32)
        # Equal problems share an entry, so each keeps it alive.
        self._entry = _living.setdefault(self.fingerprint.tobytes(), self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Origin)

    def __hash__(self) -> int:
        return 0

    def host_of(self, fingerprint: Float[Numbers, " 6"]) -> Host:
        """The host of the problem with this fingerprint: as a rule, this one."""
        key = np.asarray(jax.device_get(fingerprint), np.float32).tobytes()
        origin = self if key == self.fingerprint.tobytes() else _living.get(key)
        if origin is None:
            raise InputError("this problem is a JAX copy without its names: pass the original")
        return origin.host
