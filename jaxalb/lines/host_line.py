"""A line as a problem that `auto` can solve. JAX is imported only once something needs it."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError, warn_of_rejected_plan
from jaxalb.core.problem import Numbers, Problem, Score
from jaxalb.core.search import Search
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.lines.host import HostData, string_of
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance

if TYPE_CHECKING:
    from jaxalb.lines.decode.model import Model


class HostLine(Problem):
    def __init__(self, instance: Instance) -> None:
        self._host: HostData | None = HostData(instance)

    @cached_property
    def _model(self) -> "Model":
        from jaxalb.lines.decode.arrays import build_models

        return build_models(self._data.instance, padded=False)[0]

    @property
    def size(self) -> int:
        return self._model.genes

    @property
    def tiers(self) -> Tiers:
        return self._host.instance.tiers if self._host else self._model.form.tiers

    def score(self, strings: Int[Numbers, "strings size"]) -> Score:
        from jaxalb.lines.decode.decoding import decode

        return decode(self._model, strings).score()

    @property
    def _data(self) -> HostData:
        if self._host is None:
            raise InputError("this line is a JAX copy without its task table: pass the original")
        return self._host

    def describe(self) -> dict[str, Any]:
        return self._data.document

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
        data, solutions = self._data, []
        today = [] if data.today is None else [(data.today, False)]  # no string need decode to it
        for plan, valid in self._decoded(np.asarray(strings)) + today:
            solution, faults = data.write(plan)
            if not faults:
                solutions.append(solution)
            elif valid:
                warn_of_rejected_plan(faults)
        return solutions

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        return "in the best attempt, " + "; ".join(self._data.write(self.plans(string[None])[0])[1])

    def refuse_impossible(self) -> None:
        self._data.bounds.refuse_impossible()

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self._data.bounds.of(best)

    def first_strings(self) -> Int[np.ndarray, "1 size"] | None:
        today = self._data.today
        return None if today is None else string_of(today, self._model.none, self.size)[None]

    def searches(self) -> Mapping[str, Callable[..., Search]]:
        from jaxalb.lines.search.auto import Auto  # it imports Warp

        return {"auto": partial(Auto, self._data, self.plans)}

    def notes(self) -> dict[str, Any]:
        if self._data.today is None:
            return {}
        solution, faults = self._data.write(self._data.today)
        return {"today": {**solution, "faults": faults}}

    def __repr__(self) -> str:
        return f"{type(self).__name__}(tasks={self._model.none}, tiers={self.tiers})"
