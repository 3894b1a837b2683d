"""The steps that Undo and Redo go through."""

from jaxalb.planner.project import Project

_MOST_STEPS = 200


class History:
    def __init__(self, project: Project) -> None:
        self._steps = [project]
        self._index = 0

    @property
    def project(self) -> Project:
        return self._steps[self._index]

    @property
    def can_undo(self) -> bool:
        return self._index > 0

    @property
    def can_redo(self) -> bool:
        return self._index + 1 < len(self._steps)

    def copy(self) -> "History":
        other = History(self.project)
        other._steps, other._index = list(self._steps), self._index
        return other

    def add(self, project: Project) -> None:
        """A new step, after which there is nothing to redo."""
        if project != self.project:
            self._steps = [*self._steps[: self._index + 1], project][-_MOST_STEPS:]
            self._index = len(self._steps) - 1

    def amend(self, project: Project) -> None:
        """Put this in the place of the present step."""
        self._steps[self._index] = project

    def undo(self) -> None:
        if self.can_undo:
            self._index -= 1

    def redo(self) -> None:
        if self.can_redo:
            self._index += 1
