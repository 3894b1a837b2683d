"""A plan on the planner's desk."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from jaxalb.layout.verify.faults import Fault as FloorFault
from jaxalb.lines.verify.faults import Fault as LineFault
from jaxalb.run.result import Result

Record = dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """One step of the history. Nothing in it is changed, so steps share their parts."""

    problem: Record  # as a result file holds it
    plan: Record | None = None  # a solution, with the checker's figures
    faults: Sequence[LineFault | FloorFault] = ()
    locks: dict[str, str] = field(default_factory=dict)  # by task: "task" or "workstation"
    front: list[Record] = field(default_factory=list)  # of the last search
    found: Result | None = None  # the last search of this very problem, whose bounds hold
    edited: bool = False

    def result(self) -> Result:
        """The plan first. It is called optimal only if it meets a bound of the whole problem."""
        assert self.plan is not None
        found, first = self.found, self.problem["tiers"][0][0]
        if found and self.plan == found.best:
            return found
        bound, value = found.lower_bound if found else None, self.plan["objectives"][first]
        notes = {name: x for name, x in (found.notes if found else {}).items() if name == "today"}
        if bound is not None and not self.faults and value <= bound + 1e-9 * abs(bound):
            notes |= {"gap": 0.0, "bounds": {first: bound}, "proved": [first]}
        return Result(self.problem, {}, {}, bound, [self.plan], notes)
