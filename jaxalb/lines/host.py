"""What a search needs of a line beside its pytree: the instance, its bounds and the checker."""

from functools import cached_property

import numpy as np
from jaxtyping import Int

from jaxalb.core.tiers import Solution, as_tiers
from jaxalb.lines.bounds.objectives import Bounds
from jaxalb.lines.bounds.relaxation import relax
from jaxalb.lines.decode.features.table import capacities_of
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import OBJECTIVE_NAMES
from jaxalb.lines.instance.today import todays_plan
from jaxalb.lines.verify.schedule import Line
from jaxalb.lines.verify.writer import write_solution


class HostData:
    def __init__(self, instance: Instance) -> None:
        known, self.document = relax(instance), instance.describe()
        for capacity in capacities_of(instance, instance.size + 1):
            known = capacity.relaxed(instance, known)
            capacity.describe(instance, self.document)
        as_tiers(instance.tiers, [*OBJECTIVE_NAMES, *known.objectives])
        self.instance, self.relaxation, self.bounds = instance, known, Bounds(instance, known)
        self._line = Line(self.document)

    def write(self, plan: Plans) -> tuple[Solution, list[str]]:
        """A plan as a solution, and the faults that the checker finds in it."""
        return write_solution(self.instance, self._line, plan)

    @cached_property
    def today(self) -> Plans | None:
        """Today's plan, in the file's order of work unless positional weights do better."""
        if not any(self.instance.places):
            return None
        plan = todays_plan(self.instance)
        weights = self.instance.graph.mirror.before(self.instance.ticks.up[0] + 1.0)
        by_weight = plan._replace(order=np.argsort(-weights, kind="stable"))
        return min(plan, by_weight, key=lambda plan: len(self.write(plan)[1]))


def string_of(plan: Plans, tasks: int, size: int) -> Int[np.ndarray, " size"]:
    """Priorities that ask for a plan's tasks position by position."""
    order = np.asarray(plan.order)[:tasks]
    order = order[np.argsort(np.asarray(plan.position)[order], kind="stable")]
    return (size - 1 - np.argsort(np.append(order, np.arange(tasks, size)))).astype(np.int32)
