"""The five kinds of line as problems."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any, ClassVar, Self

import jax
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxalb.core.backend import quick_compiling
from jaxalb.core.errors import InputError, warn_of_rejected_plan
from jaxalb.core.problem import Problem, Score
from jaxalb.core.search import Search
from jaxalb.core.settings import instance
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.core.traced import is_traced
from jaxalb.lines.features.table import FEATURES
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.kinds import KINDS, Kind
from jaxalb.lines.instance.mix import Mixes
from jaxalb.lines.instance.question import Minimize, make_instance
from jaxalb.lines.instance.tasks import Tasks
from jaxalb.lines.kernel.arrays import build_models
from jaxalb.lines.kernel.decoding import decode
from jaxalb.lines.kernel.model import Model
from jaxalb.lines.search.auto import Auto
from jaxalb.lines.search.comsoal import Comsoal
from jaxalb.lines.search.host import HostData, string_of
from jaxalb.lines.search.tabu import HybridTabu
from jaxalb.lines.values import with_values

_PLANS_AT_ONCE = 16
LINE_CLASSES: dict[str, Callable[..., "Line"]] = {}


class Line(Problem):
    """A pytree of a line's arrays. The task table stays behind when JAX makes a copy."""

    _kind: ClassVar[Kind]

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls._kind, LINE_CLASSES[kind] = KINDS[kind], cls
        jax.tree_util.register_pytree_node(
            cls, lambda line: ((line._model,), None), lambda _, arrays: cls._of(*arrays)
        )

    def _set_up(
        self, tables: Sequence[Tasks], cycle: Any, stations: Any, rate: Any, *rest: Any, **more: Any
    ) -> None:
        for name in more.keys() - {"workstations"} - {w for x in FEATURES for w in x.keywords}:
            raise TypeError(f"{type(self).__name__}() got an unexpected keyword argument {name!r}")
        for table in tables:
            instance("tasks", table, Tasks, "read_tasks gives one, and so does Tasks(rows)")
        # A traced cycle time or learning rate gets a stand-in until the arrays are made.
        traced = [x if is_traced(x) else None for x in (cycle, rate)]
        if is_traced(cycle):
            cycle = max(1, *(sum(max(task.times) for task in t.rows) for t in tables))
            cycle *= 1000 if more.get("staff") or more.get("confidence") else 1
        rate = 0.5 if is_traced(rate) else rate
        made = make_instance(self._kind, tables, cycle, stations, rate, *rest, **more)
        self._model: Model = build_models(made, padded=False)[0]
        self._host: HostData | None = HostData(made, self._model)
        if any(x is not None for x in traced):
            self._model, self._host = with_values(self._model, traced[0], None, traced[1]), None

    @classmethod
    def _of(cls, model: Model) -> Self:
        line = cls.__new__(cls)
        line._model, line._host = model, None
        return line

    def with_values(
        self,
        *,
        cycle_time: ArrayLike | None = None,
        times: Float[ArrayLike, " tasks"] | None = None,
        learning_rate: ArrayLike | None = None,
    ) -> Self:
        """The same line with other values, which may be traced. It serves `evaluate` and `step`.

        `times` are the weighted task times. All are rounded to about a millionth of the cycle.
        """
        return self._of(with_values(self._model, cycle_time, times, learning_rate))

    @property
    def size(self) -> int:
        return self._model.genes

    @property
    def tiers(self) -> Tiers:
        return self._model.form.tiers

    @property
    def working_bytes(self) -> int:
        amounts = sum(capacity.amounts.size for capacity in self._model.capacities)
        model, table = self._model, 0
        if model.workforce:
            amounts += model.workforce.seats * model.workforce.amounts[0].size
        if model.today:
            table = model.today.nothing.size * (model.slots + model.today.nothing.shape[1])
        return 64 * amounts + 128 * model.chains.heads.size + 4 * table

    def score(self, strings: Int[Array, "strings size"]) -> Score:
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
        """Each string's plan, and whether its score calls it valid."""
        found, run = [], jax.jit(_plans_and_violation, compiler_options=quick_compiling())
        for first in range(0, len(strings), _PLANS_AT_ONCE):
            some = strings[first : first + _PLANS_AT_ONCE]
            filled = np.resize(some.astype(np.int32), (_PLANS_AT_ONCE, self.size))
            plans, violation = jax.device_get(run(*jax.device_put((self._model, filled))))
            found += [(plans.column(index), violation[index] == 0) for index in range(len(some))]
        return found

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
        return {
            "auto": partial(Auto, self._data, self.plans),
            "comsoal": partial(Comsoal, self._data),
            "tabu": partial(HybridTabu, self._data),
        }

    def notes(self) -> dict[str, Any]:
        if self._data.today is None:
            return {}
        solution, faults = self._data.write(self._data.today)
        return {"today": {**solution, "faults": faults}}

    def __repr__(self) -> str:
        return f"{type(self).__name__}(tasks={self.size}, tiers={self.tiers})"


def _plans_and_violation(model: Model, strings: Int[Array, "strings size"]) -> tuple[Plans, Array]:
    figures = decode(model, strings)
    return figures.plans, figures.score().violation


class _SingleLine(Line):
    def __init__(
        self,
        tasks: Tasks,
        cycle_time: ArrayLike | None = None,
        *,
        stations: int | None = None,
        learning_rate: ArrayLike = 1.0,
        mix: Mixes = None,
        mix_rule: str = "average",
        decoder: str | None = None,
        minimize: Minimize = None,
        **features: Any,
    ) -> None:
        options = stations, learning_rate, mix, mix_rule, decoder, minimize
        self._set_up([tasks], cycle_time, *options, **features)


class _TwoLines(Line):
    def __init__(
        self,
        first: Tasks,
        second: Tasks,
        cycle_time: ArrayLike | None = None,
        *,
        stations: int | None = None,
        learning_rate: ArrayLike = 1.0,
        mix: Mixes = None,
        mix_rule: str = "average",
        decoder: str | None = None,
        minimize: Minimize = None,
        **features: Any,
    ) -> None:
        options = stations, learning_rate, mix, mix_rule, decoder, minimize
        self._set_up([first, second], cycle_time, *options, **features)


class StraightLine(_SingleLine, kind="straight"):
    """One workstation at each position.

    Give `cycle_time` for the fewest workstations, `stations` for the shortest cycle time, or both
    for the most even loads. `minimize` lists tiers, each a name or a list of names.

    Every line also takes `limit` and `max_machines`. Straight and U lines take `max_workers`,
    `workers`, `confidence`, and `staff`: a file, or times as in `{"Ann": {"cut": 4}}`.
    """


class ULine(_SingleLine, kind="u"):
    """A U: each workstation serves a front and a back leg. The questions are a straight line's."""


class TwoSidedLine(_SingleLine, kind="two-sided"):
    """A left and a right workstation at each position, which may have to wait for each other."""


class ParallelLines(_TwoLines, kind="parallel"):
    """Two straight lines with one cycle time. A workstation may serve both."""


class ParallelULines(_TwoLines, kind="parallel-u"):
    """The first line as a U around the second. A workstation may serve two neighbouring legs."""
