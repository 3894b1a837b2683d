"""A line from the reader to the report: its data, its bounds, its checker and its decoder.

The decoder's arrays are made, and JAX is imported, only when a string is to be decoded.
"""

from collections.abc import Mapping
from copy import deepcopy
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError, warn_of_rejected_plan
from jaxalb.core.problem import Numbers, Problem, Score
from jaxalb.core.settings import whole
from jaxalb.core.tiers import Solution, Tiers, as_tiers
from jaxalb.lines.bounds.objectives import Bounds
from jaxalb.lines.bounds.relaxation import relax
from jaxalb.lines.decode.features.contracts import Capacity
from jaxalb.lines.decode.features.table import capacities_of
from jaxalb.lines.instance.arrays import Plans, Relaxation
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import OBJECTIVE_NAMES
from jaxalb.lines.instance.options import COUNT_OPTIONS, OPTIONS
from jaxalb.lines.instance.today import todays_plan
from jaxalb.lines.verify import schedule
from jaxalb.lines.verify.writer import write_solution

if TYPE_CHECKING:
    from jaxalb.lines.decode.model import Model


class LineProblem(Problem):
    """A copy that JAX has made holds the decoder's arrays alone: it scores, and does no more."""

    _instance: Instance | None = None

    def _ask(self, instance: Instance) -> None:
        """Take on a question. Whatever is wrong with it is refused here, and not at first use."""
        self._instance = instance
        as_tiers(instance.tiers, [*OBJECTIVE_NAMES, *self.relaxation.objectives])
        self._checked_line = schedule.Line(self._document)

    @classmethod
    def _of_arrays(cls, model: "Model") -> Self:
        line = cls.__new__(cls)
        line._model = model
        return line

    @property
    def instance(self) -> Instance:
        if self._instance is None:
            raise InputError("this line is a JAX copy without its task table: pass the original")
        return self._instance

    @cached_property
    def _capacities(self) -> list[Capacity]:
        return capacities_of(self.instance, self.instance.size + 1)

    @cached_property
    def relaxation(self) -> Relaxation:
        known = relax(self.instance)
        for capacity in self._capacities:
            known = capacity.relaxed(self.instance, known)
        return known

    @cached_property
    def lower_bounds(self) -> Bounds:
        return Bounds(self.instance, self.relaxation)

    @cached_property
    def _document(self) -> dict[str, Any]:
        document = self.instance.describe()
        for capacity in self._capacities:
            capacity.describe(self.instance, document)
        for name, value in self.instance.options.items():
            if OPTIONS[name].in_result and value is not None and name not in document:
                document[name] = whole(name, value) if name in COUNT_OPTIONS else value
        return document

    @cached_property
    def _model(self) -> "Model":
        from jaxalb.lines.decode.arrays import build_model

        return build_model(self.instance)

    def write(self, plan: Plans) -> tuple[Solution, list[str]]:
        """A plan as a solution, and the faults that the checker finds in it."""
        return write_solution(self.instance, self._checked_line, plan)

    @cached_property
    def today(self) -> Plans | None:
        """Today's plan, in the file's order of work unless positional weights do better."""
        if not any(self.instance.places):
            return None
        plan = todays_plan(self.instance)
        weights = self.instance.graph.mirror.before(self.instance.ticks.up[0] + 1.0)
        by_weight = plan._replace(order=np.argsort(-weights, kind="stable"))
        return min(plan, by_weight, key=lambda plan: len(self.write(plan)[1]))

    @property
    def size(self) -> int:
        return self._model.genes

    @property
    def tiers(self) -> Tiers:
        return self._instance.tiers if self._instance else self._model.form.tiers

    @property
    def working_bytes(self) -> int:
        amounts = sum(capacity.amounts.size for capacity in self._model.capacities)
        model, table = self._model, 0
        if model.workforce:
            amounts += model.workforce.seats * model.workforce.amounts[0].size
        if model.today:
            table = model.today.nothing.size * (model.slots + model.today.nothing.shape[1])
        return 64 * amounts + 128 * model.chains.heads.size + 4 * table

    def score(self, strings: Int[Numbers, "strings size"]) -> Score:
        from jaxalb.lines.decode.decoding import decode

        return decode(self._model, strings).score()

    def describe(self) -> dict[str, Any]:
        return self._document

    def earlier_descriptions(self) -> list[dict[str, Any]]:
        # Release 0.1.0 kept no deviations or machines, and took SAM for a time without a unit.
        then = deepcopy(self.describe())
        for task in (task for line in then["lines"] for task in line["tasks"]):
            task.pop("deviation", None)
            task.pop("machine", None)
        return [then, {name: value for name, value in then.items() if name != "unit"}]

    def _decoded(self, strings: Int[np.ndarray, "strings size"]) -> list[tuple[Plans, bool]]:
        from jaxalb.lines.decode.on_host import decoded

        return decoded(self._model, strings)

    def prepare_solutions(self) -> None:
        self._decoded(np.arange(self.size)[None])

    def plans(self, strings: Int[np.ndarray, "strings size"]) -> list[Plans]:
        return [plan for plan, _ in self._decoded(strings)]

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        solutions = []
        today = [] if self.today is None else [(self.today, False)]  # no string need decode to it
        for plan, valid in self._decoded(np.asarray(strings)) + today:
            solution, faults = self.write(plan)
            if not faults:
                solutions.append(solution)
            elif valid:
                warn_of_rejected_plan(faults)
        return solutions

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        return "in the best attempt, " + "; ".join(self.write(self.plans(string[None])[0])[1])

    def refuse_impossible(self) -> None:
        self.lower_bounds.refuse_impossible()

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self.lower_bounds.of(best)

    def first_strings(self) -> Int[np.ndarray, "1 size"] | None:
        today = self.today
        return None if today is None else _string_of(today, self.instance.size, self.size)[None]

    def notes(self) -> dict[str, Any]:
        if self.today is None:
            return {}
        solution, faults = self.write(self.today)
        return {"today": {**solution, "faults": faults}}

    def __repr__(self) -> str:
        tasks = self._instance.size if self._instance else self._model.none
        return f"{type(self).__name__}(tasks={tasks}, tiers={self.tiers})"


def _string_of(plan: Plans, tasks: int, size: int) -> Int[np.ndarray, " size"]:
    """Priorities that ask for a plan's tasks position by position."""
    order = np.asarray(plan.order)[:tasks]
    order = order[np.argsort(np.asarray(plan.position)[order], kind="stable")]
    return (size - 1 - np.argsort(np.append(order, np.arange(tasks, size)))).astype(np.int32)
