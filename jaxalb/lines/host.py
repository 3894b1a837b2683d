"""What `solve` needs of a line beyond its arrays."""

from functools import cached_property

import numpy as np
from jaxtyping import Int

from jaxalb.lines.bounds import Bounds
from jaxalb.lines.model import Plans
from jaxalb.lines.solutions import Writer
from jaxalb.lines.spec import Spec
from jaxalb.lines.today import todays_plan


class Host:
    def __init__(self, spec: Spec) -> None:
        self.spec, self.bounds = spec, Bounds(spec)

    @cached_property
    def writer(self) -> Writer:
        return Writer(self.spec)

    @cached_property
    def today(self) -> Plans | None:
        return todays_plan(self.spec) if any(self.spec.places) else None


def string_of(plan: Plans, tasks: int, size: int) -> Int[np.ndarray, " size"]:
    """Priorities that ask for a plan's tasks position by position."""
    order = np.asarray(plan.order)[:tasks]
    order = order[np.argsort(np.asarray(plan.position)[order], kind="stable")]
    return (size - 1 - np.argsort(np.append(order, np.arange(tasks, size)))).astype(np.int32)
