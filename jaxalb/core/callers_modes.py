"""Setting aside the modes of JAX that a caller has chosen for their own code.

The package's arrays broadcast and promote as NumPy's do, and a search has a mesh of its own. Both
contexts also serve as decorators, and neither imports JAX where nobody can have set a mode.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_PROMOTION_VARIABLES = ("JAX_NUMPY_DTYPE_PROMOTION", "JAX_NUMPY_RANK_PROMOTION")


@contextmanager
def usual_promotion() -> Iterator[None]:
    if "jax" not in sys.modules and not any(name in os.environ for name in _PROMOTION_VARIABLES):
        yield
        return
    import jax

    with jax.numpy_dtype_promotion("standard"), jax.numpy_rank_promotion("allow"):
        yield


@contextmanager
def usual_modes() -> Iterator[None]:
    """Also leaves the caller's mesh, which cannot be done inside `jit`."""
    with usual_promotion():
        if "jax" not in sys.modules:
            yield
            return
        from jaxalb.core.jax_releases import without_mesh

        with without_mesh():
            yield
