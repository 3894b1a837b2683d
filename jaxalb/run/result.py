"""The outcome of a run, field for field as a result file holds it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from jaxalb.core.settings import instance
from jaxalb.core.tiers import Solution

if TYPE_CHECKING:  # checking a result need not wait for them
    import numpy as np
    from jaxtyping import Float

FORMAT = "jaxalb-result"
VERSION = 3  # the checkers judge an older file by the rules of its own version
_FIELDS = ("problem", "run", "history", "lower_bound", "solutions")


@dataclass(frozen=True, repr=False)
class Result:
    """Checked plans, with their problem and the course of the run, as plain data."""

    problem: dict[str, Any]
    run: dict[str, Any]
    history: dict[str, Any]
    lower_bound: float | None
    solutions: list[Solution]  # the best front, sorted by its objectives in order
    notes: dict[str, Any] = field(default_factory=dict)  # the file's other top-level fields
    version: int = VERSION  # of the file format; a result that was read keeps its file's

    @property
    def best(self) -> Solution:
        """The first plan of the front: the best by the objectives in order."""
        return self.solutions[0]

    @property
    def front(self) -> "Float[np.ndarray, 'plans objectives']":
        """The objectives of the solutions, with columns in tier order."""
        import numpy as np

        names = [name for tier in self.problem["tiers"] for name in tier]
        return np.array([[plan["objectives"][n] for n in names] for plan in self.solutions], float)

    def to_dict(self) -> dict[str, Any]:
        """The document of a result file."""
        fields = {name: getattr(self, name) for name in _FIELDS}
        return {"format": FORMAT, "version": self.version, **fields, **self.notes}

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> "Result":
        """The reverse of `to_dict`. Unlike `read_result`, it checks nothing."""
        notes = {k: v for k, v in document.items() if k not in (*_FIELDS, "format", "version")}
        return cls(
            document["problem"],
            document.get("run", {}),
            document.get("history", {}),
            document.get("lower_bound"),
            document["solutions"],
            notes,
            document.get("version", VERSION),
        )

    def __repr__(self) -> str:
        objectives = self.best["objectives"] if self.solutions else {}
        parts = [", ".join(f"{name} {value:.10g}" for name, value in objectives.items())]
        if self.lower_bound is not None:
            parts.append(f"lower bound {self.lower_bound:.10g}")
        if len(self.solutions) > 1:
            parts.append(f"{len(self.solutions)} plans on the front")
        if "stopped_by" in self.run:
            parts.append(f"stopped by {self.run['stopped_by']}")
        return f"Result({self.problem.get('kind')}: {'; '.join(parts)})"


def checked_result(result: Result) -> Result:
    """The result itself. Raises `InputError` if it is something else."""
    return instance("result", result, Result, "solve gives one, and to_result makes one of strings")
