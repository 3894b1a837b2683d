"""The outcome of a sweep, as plain data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from jaxalb.core.tiers import Solution
from jaxalb.lines.instance.tasks import UNIT_SECONDS
from jaxalb.lines.verify.line import workers_of
from jaxalb.run.result import Result

FORMAT = "jaxalb-sweep"
VERSION = 1
_ROUNDING = 1e-9
_SECONDS_AN_HOUR = 3600


class Figures(NamedTuple):
    """A plan's row in the table, at the given cycle time, or else at the one that it reaches."""

    operators: int
    cycle_time: float
    efficiency: float
    pieces_an_hour: float | None  # None where the times have no unit
    changes: int | None  # None where there is no line of today


@dataclass(frozen=True)
class Scenario:
    """One value of a sweep: its result, or the reason why it has none."""

    value: float
    result: Result | None
    reason: str | None = None


@dataclass(frozen=True)
class Sweep:
    """The scenarios in the order of the values. `solution` is the plan of each that is shown."""

    name: str
    scenarios: list[Scenario]
    interrupted: bool = False
    solution: int = 0

    def plan(self, result: Result) -> Solution:
        """The plan of a scenario's result that is shown."""
        return result.solutions[min(self.solution, len(result.solutions) - 1)]

    @cached_property
    def figures(self) -> list[Figures | None]:
        results = (scenario.result for scenario in self.scenarios)
        return [_figures(result, self.plan(result)) if result else None for result in results]

    @cached_property
    def efficient(self) -> list[bool]:
        """For each scenario, whether no other dominates it on operators, cycle time and changes."""
        planned = [figures for figures in self.figures if figures]
        return [
            own is not None and not any(_dominates(other, own) for other in planned)
            for own in self.figures
        ]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` writes."""
        scenarios = [
            {
                "value": scenario.value,
                **(figures._asdict() if figures else dict.fromkeys(Figures._fields)),
                "efficient": efficient,
                "reason": scenario.reason,
                "result": scenario.result and scenario.result.to_dict(),
            }
            for scenario, figures, efficient in zip(
                self.scenarios, self.figures, self.efficient, strict=True
            )
        ]
        about = {"format": FORMAT, "version": VERSION, "vary": self.name}
        return about | {"interrupted": self.interrupted, "scenarios": scenarios}


def _figures(result: Result, plan: Solution) -> Figures:
    operators = sum(map(workers_of, plan["workstations"]))
    cycle = plan["cycle_time"]
    seconds = UNIT_SECONDS.get(result.problem.get("unit", ""))
    capacity = operators * cycle
    changes = None
    if "moves" in plan:
        changes = len(plan["moves"]) + len(plan.get("reassignments", ()))
    return Figures(
        operators,
        cycle,
        1 - plan["idle"] / capacity if capacity else 1.0,
        _SECONDS_AN_HOUR / (float(seconds) * cycle) if seconds and cycle else None,
        changes,
    )


def _dominates(one: Figures, other: Figures) -> bool:
    ours, theirs = ((x.operators, x.cycle_time, x.changes or 0) for x in (one, other))
    pairs = list(zip(ours, theirs, strict=True))
    is_no_worse = all(a <= b * (1 + _ROUNDING) for a, b in pairs)
    return is_no_worse and any(a < b * (1 - _ROUNDING) for a, b in pairs)
