"""What the planner needs of a family of problems, and the choice between lines and floors."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, Protocol, cast

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Built, FamilyName, Inputs, Record
from jaxalb.run.result import Result


class Family(Protocol):
    """`lines/family.py` and `floors/family.py` each offer these."""

    # By an action's name. Each takes a draft with a plan, and the action's fields as keywords.
    # One that changes the draft's inputs leaves building the problem anew to its caller.
    EDITS: dict[str, Callable[..., Draft]]
    # The same for what a drag would do. They change nothing, and answer the page.
    PREVIEWS: dict[str, Callable[..., Record]]

    def build(self, inputs: Inputs) -> Built:
        """The problem that the tables and settings describe."""

    def problem_of(self, problem: Record) -> Problem:
        """The problem as `solve` takes it."""

    def judged(self, problem: Record, plan: Record) -> tuple[Record, Sequence[Any]]:
        """The plan with the figures and the faults that the checker finds."""

    def carried(self, draft: Draft, built: Built) -> tuple[Record | None, dict[str, str]]:
        """The draft's plan and locks as far as they fit a changed problem; or today's plan."""

    def question(self, draft: Draft, close: bool) -> Record:
        """The problem with the locks as rules; and if `close`, with this plan as today's."""

    def preferred(self, draft: Draft, front: Result) -> int | None:
        """Which of a search's plans the settings ask for. None if they leave that open."""

    def against_today(self, result: Result) -> Result:
        """The result with what its report says of today, worked out anew."""

    def differences(self, before: Draft, after: Draft) -> list[Record] | None:
        """What moves from one plan to the other. None if they cannot be compared."""

    def sentences(self, draft: Draft) -> list[str]:
        """The faults of the plan in words."""

    def tiles(self, draft: Draft) -> list[list[str]]:
        """The plan's main figures, each with its name, its value and a remark."""

    def view(self, draft: Draft) -> Record:
        """What the page needs in order to draw the plan."""

    def editable_sheets(self, draft: Draft) -> dict[str, list[list[Any]]]:
        """A plan with faults as sheets that can be opened again."""


def family_named(name: FamilyName) -> Family:
    """A floor needs JAX, so a family is imported only when it is used."""
    return cast(Family, import_module(f"jaxalb.planner.{name}s.family"))


def family_of(problem: Record) -> Family:
    if problem["kind"] in KINDS:
        return family_named("line")
    if problem["kind"] == "plant":
        return family_named("floor")
    raise InputError(f"the planner shows lines and floors, and this is of kind {problem['kind']}")
