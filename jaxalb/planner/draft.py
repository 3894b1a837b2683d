"""A draft: the inputs, the problem that they give, and the plan that is being worked on."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from jaxalb.layout.verify.faults import Fault as FloorFault
from jaxalb.lines.verify.faults import Fault as LineFault
from jaxalb.planner.inputs import InputFault, Inputs, Record, Source
from jaxalb.run.result import Result

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Draft:
    """Nothing in a draft is ever changed, so the steps of the history share their parts."""

    # As a result file holds it. While the inputs have faults it is the last sound one, or empty.
    problem: Record
    plan: Record | None = None  # a solution, with the checker's figures
    faults: Sequence[LineFault | FloorFault] = ()  # of the plan
    locks: dict[str, str] = field(default_factory=dict)  # what a search must leave alone
    front: Result | None = None  # the last search, whose problem may hold the locks as rules
    found: Result | None = None  # the last search of this very problem, whose bounds hold
    edited: bool = False  # whether the plan was changed by hand since that search
    inputs: Inputs = Inputs(Source(), "line")
    input_faults: Sequence[InputFault] = ()
    notes: Sequence[str] = ()  # what was said as the source was read
    warnings: Sequence[str] = ()  # what was said as the problem was built

    def result(self) -> Result:
        """The plan first. It is called optimal only if it meets a bound of the whole problem."""
        assert self.plan is not None
        if self.found is None:
            return Result(self.problem, {}, {}, None, [self.plan])
        if self.plan == self.found.best:
            return self.found
        first, bound = self.problem["tiers"][0][0], self.found.lower_bound
        notes = {name: x for name, x in self.found.notes.items() if name == "today"}
        value = self.plan["objectives"][first]
        if bound is not None and not self.faults:
            if value < bound - _ROUNDING * abs(bound):  # a file's claim, which this plan refutes
                bound = None
            elif value <= bound + _ROUNDING * abs(bound):
                notes |= {"gap": 0.0, "bounds": {first: bound}, "proved": [first]}
        return Result(self.problem, {}, {}, bound, [self.plan], notes)
