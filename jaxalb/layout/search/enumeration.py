"""The cases that are so small that every order of the machines can be tried, which is a proof."""

import itertools
import math

import numpy as np
from jaxtyping import Int

from jaxalb.layout.decode.model import Model

_MOST_MACHINES = 8
_MOST_MACHINES_MOVING = 6  # re-layout compares every layout with every other
_MOST_BYTES = 1e9  # that scoring them all touches


def can_enumerate(model: Model) -> bool:
    form = model.form
    if form.arrange != "rows" or form.machines > _MOST_MACHINES:
        return False
    if form.layouts > 1 and form.machines > 1:  # only `cost` is a sum over the periods
        return form.machines <= _MOST_MACHINES_MOVING and form.objective_names == ("cost",)
    return form.machines < 3 or math.factorial(form.machines) * model.working_bytes < _MOST_BYTES


def all_orders(machines: int) -> Int[np.ndarray, "orders machines"]:
    return np.array(list(itertools.permutations(range(machines))))
