"""Which of the rules of a search came from the user's locks, and not from the tables."""

from contextlib import suppress

from jaxalb.core.errors import InputError
from jaxalb.core.no_plan import Cell, Rule
from jaxalb.planner.draft import Draft
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Record


def task_of_lock(key: str) -> str:
    """A lock's key is the task's line and its ID."""
    return key.partition(":")[2]


class LockRules:
    """A search is given the locks as cells and limits: those that the tables do not have."""

    def __init__(self, draft: Draft) -> None:
        self._cells: set[tuple[str, str]] = set()  # the task's ID, and its field
        self.limits: set[str] = set()  # the columns that keep other tasks out of locked stations
        if draft.locks and "lines" in draft.problem:
            with suppress(InputError):  # the plan has a gap, so no rule is told from the others
                self._find(draft.problem, family_of(draft.problem).question(draft, False))
        locked = {task_of_lock(key) for key in draft.locks}
        self._cells = {(task, field) for task, field in self._cells if task in locked}

    def _find(self, problem: Record, question: Record) -> None:
        self.limits = question.get("limits", {}).keys() - problem.get("limits", {}).keys()
        for own, asked in zip(problem["lines"], question["lines"], strict=True):
            for task, locked in zip(own["tasks"], asked["tasks"], strict=True):
                self._cells |= {(task["id"], x) for x in locked if locked[x] != task.get(x)}

    def locked_by(self, rule: Rule) -> list[str]:
        """The IDs of the tasks for which this rule is a lock."""
        return [task for task in rule.ids if (task, rule.name) in self._cells]

    def is_lock(self, cell: Cell) -> bool:
        return isinstance(cell.table, int) and (cell.id, cell.field) in self._cells

    def is_seal(self, rule: Rule) -> bool:
        return rule.name == "limit" and any(column in rule.text for column in self.limits)

    def reworded(self, reason: str) -> str:
        """A reason about the limit that stands for the locks would mean nothing to the user."""
        if any(column in reason for column in self.limits):
            return "the locked stations leave too little room for the other tasks"
        return reason
