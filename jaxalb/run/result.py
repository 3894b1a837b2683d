"""The outcome of a run, field for field as a result file holds it."""

from dataclasses import dataclass, field
from typing import Any

from jaxalb.core.problem import Solution

FORMAT = "jaxalb-result"
VERSION = 1
_FIELDS = ("problem", "run", "history", "lower_bound", "solutions")


@dataclass(frozen=True, repr=False)
class Result:
    problem: dict[str, Any]
    run: dict[str, Any]
    history: dict[str, Any]
    lower_bound: float | None
    solutions: list[Solution]  # the best front, sorted by its objectives in order
    notes: dict[str, Any] = field(default_factory=dict)  # the file's other top-level fields

    @property
    def best(self) -> Solution:
        return self.solutions[0]

    def to_dict(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in _FIELDS}
        return {"format": FORMAT, "version": VERSION, **fields, **self.notes}

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> "Result":
        notes = {k: v for k, v in document.items() if k not in (*_FIELDS, "format", "version")}
        return cls(
            document["problem"],
            document.get("run", {}),
            document.get("history", {}),
            document.get("lower_bound"),
            document["solutions"],
            notes,
        )

    def __repr__(self) -> str:
        objectives = self.best["objectives"] if self.solutions else {}
        parts = [", ".join(f"{name} {value:.10g}" for name, value in objectives.items())]
        if self.lower_bound is not None:
            parts.append(f"lower bound {self.lower_bound:.10g}")
        if len(self.solutions) > 1:
            parts.append(f"{len(self.solutions)} plans on the front")
        parts.append(f"stopped by {self.run.get('stopped_by')}")
        return f"Result({self.problem.get('kind')}: {'; '.join(parts)})"
