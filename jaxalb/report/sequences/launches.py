"""A launch sequence with all that its outputs show, worked out again by the checker."""

from typing import NamedTuple

import numpy as np

from jaxalb.core.errors import InputError
from jaxalb.report.wording import short_number, verdict
from jaxalb.run.result import Result
from jaxalb.sequencing.verify.day import Day, launched, naming_faults


class Compared(NamedTuple):
    """An order of launching with its scores, for the table that compares orders."""

    name: str
    spacing: int
    overload: float
    calls: int  # of a helper: one for each workstation and piece
    order: list[int]
    overloads: np.ndarray  # [workstations, launches]


class Launches:
    """One sequence of a result, with its overloads, its broken rules, and orders to compare."""

    def __init__(self, result: Result, index: int) -> None:
        self.result, self.problem, self.solution = result, result.problem, result.solutions[index]
        if faults := naming_faults(self.problem, self.solution["sequence"]):
            raise InputError(f"the sequence does not pass the checker: {faults[0]}")
        self.day = Day(self.problem)
        self.labels: list[str] = self.problem.get("workstations", [])
        self.unit: str = self.problem.get("line", {}).get("unit", "")
        self.order = launched(self.problem, self.solution)
        self.pieces = [self.problem["pieces"][piece] for piece in self.order]
        self.shape = len(self.labels), len(self.order)
        ends = [course.ends for course in self.day.courses(self.order)]
        self.ends = np.array(ends).reshape(self.shape)
        self.excesses = self.day.excesses(self.order)
        has_orders = "line" in self.problem and "count" not in self.problem
        orders = {"This sequence": self.order}
        if level := result.notes.get("level", {}).get("string"):
            orders["Level sequence"] = level
        orders["Orders as they came" if has_orders else "Model after model"] = sorted(self.order)
        self.compared = [self._compared(name, order) for name, order in orders.items()]
        self.overloads = self.compared[0].overloads

    def _compared(self, name: str, order: list[int]) -> Compared:
        courses = self.day.courses(order)
        overloads = np.array([course.overloads for course in courses]).reshape(self.shape)
        spacing = sum(map(sum, self.day.excesses(order)))
        calls = int(np.count_nonzero(overloads))
        return Compared(name, spacing, float(overloads.sum()), calls, order, overloads)

    def time(self, value: float) -> str:
        """A time with its unit."""
        return f"{short_number(value)} {self.unit}".strip()

    def verdict(self, objective: str) -> str:
        return verdict(self.result, self.solution, objective)

    def helped_at(self, launch: int) -> str:
        """The workstations at which a helper finishes this piece, each with the helper's time."""
        column = self.overloads[:, launch]
        return "; ".join(
            f"{self.labels[i]}: {short_number(column[i])}" for i in column.nonzero()[0]
        )

    def broken_rules(self) -> list[list[str]]:
        """For each launch, the rules that the window which ends there breaks."""
        broken: list[list[str]] = [[] for _ in self.order]
        for rule, excesses in zip(self.problem["rules"], self.excesses, strict=True):
            for first in np.flatnonzero(excesses):
                broken[first + rule["window"] - 1].append(rule_name(rule))
        return broken


def rule_name(rule: dict[str, object]) -> str:
    """A spacing rule as text, such as "sunroof 1/3"."""
    return f"{rule['option']} {rule['most']}/{rule['window']}"
