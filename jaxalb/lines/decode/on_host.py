"""The plans of a few strings, for the host."""

import jax
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.optimisation import Optimisation
from jaxalb.core.programs import program
from jaxalb.lines.decode.decoding import decode
from jaxalb.lines.decode.model import Model
from jaxalb.lines.instance.arrays import Plans

_PLANS_AT_ONCE = 16


def decoded(model: Model, strings: Int[np.ndarray, "strings size"]) -> list[tuple[Plans, bool]]:
    """Each string's plan, and whether its score calls it valid."""
    found = []
    for first in range(0, len(strings), _PLANS_AT_ONCE):
        some = strings[first : first + _PLANS_AT_ONCE].astype(np.int32)
        filled = np.resize(some, (_PLANS_AT_ONCE, model.genes))
        arguments = jax.device_put((model, filled), jax.local_devices()[0])
        run = program(
            lambda: jax.jit(_plans_and_violation),
            (_plans_and_violation,),
            arguments,
            Optimisation.LEAST,
        )
        plans, violation = jax.device_get(run.compiled.result()(*arguments))
        found += [(plans.column(index), violation[index] == 0) for index in range(len(some))]
    return found


def _plans_and_violation(model: Model, strings: Int[Array, "strings size"]) -> tuple[Plans, Array]:
    figures = decode(model, strings)
    return figures.plans, figures.score().violation
