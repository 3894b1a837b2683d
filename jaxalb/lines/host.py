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
        """Today's order of work is not known: it is the file's, unless urgency does better."""
        if not any(self.spec.places):
            return None
        plan, graph = todays_plan(self.spec), self.spec.graph
        waiting = graph.mirror.before(self.spec.ticks.up[0] + 1.0)
        by_urgency = plan._replace(order=np.argsort(-waiting, kind="stable"))
        return min(plan, by_urgency, key=lambda plan: len(self.writer.write(plan)[1]))


def string_of(plan: Plans, tasks: int, size: int) -> Int[np.ndarray, " size"]:
    """Priorities that ask for a plan's tasks position by position."""
    order = np.asarray(plan.order)[:tasks]
    order = order[np.argsort(np.asarray(plan.position)[order], kind="stable")]
    return (size - 1 - np.argsort(np.append(order, np.arange(tasks, size)))).astype(np.int32)
