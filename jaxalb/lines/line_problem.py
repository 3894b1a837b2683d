"""A line from the reader to the report: its data, its bounds, its checker and its decoder.

The decoder's arrays are made, and JAX is imported, only when a string is to be decoded.
"""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError, warn_of_rejected_plan
from jaxalb.core.originals import Keeper, fingerprint_of
from jaxalb.core.problem import Numbers, Problem, Score
from jaxalb.core.settings import whole
from jaxalb.core.tiers import Solution, Tiers, as_tiers
from jaxalb.lines.bounds.objectives import Bounds
from jaxalb.lines.bounds.relaxation import relax
from jaxalb.lines.decode.decoder import Decoder
from jaxalb.lines.decode.features.contracts import Capacity
from jaxalb.lines.decode.features.table import capacities_of
from jaxalb.lines.decode.plan_arrays import LinePlan, arrays_of
from jaxalb.lines.instance.arrays import Plans, Relaxation
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import OBJECTIVE_NAMES
from jaxalb.lines.instance.options import COUNT_OPTIONS, OPTIONS
from jaxalb.lines.todays_line import best_ordered, placed_alone
from jaxalb.lines.verify import schedule
from jaxalb.lines.verify.writer import write_solution

if TYPE_CHECKING:
    from jaxalb.lines.decode.model import Model
    from jaxalb.lines.decode.own import Own


class LineProblem(Problem):
    """A copy that JAX has made holds the decoder and the user's own functions, and no tables.

    The instance, the decoder and the bounds know the built-in objectives alone.
    """

    _instance: Instance | None = None
    _own: "Own | None" = None
    _keeper = Keeper()

    def _ask(self, instance: Instance) -> None:
        """Take on a question. Whatever is wrong with it is refused here, and not at first use."""
        self._instance = instance
        as_tiers(instance.tiers, self._built_in_names)
        self._checked_line = schedule.Line(self._document)

    def _ask_with_own(self, instance: Instance, objectives: Any, constraints: Any) -> None:
        """The same, where `minimize` may also name the user's own objectives."""
        from jaxalb.lines.decode.own import own_of

        asked = instance.minimize
        own_names = list(objectives) if isinstance(objectives, Mapping) else []
        built_in = [tuple(x for x in tier if x not in own_names) for tier in asked or ()]
        self._instance = replace(instance, minimize=tuple(filter(None, built_in)) or None)
        self._own = own_of(objectives, constraints, asked, instance.tiers, self._built_in_names)
        self._ask(self._instance)
        self._own.refuse_unfit(self._checked_line, self._loads)

    @property
    def _built_in_names(self) -> list[str]:
        return [*OBJECTIVE_NAMES, *self.relaxation.objectives]

    def _flatten(self) -> tuple[tuple[Any, ...], Keeper]:
        keeper = Keeper(self.without_own, self.fingerprint) if self._instance else self._keeper
        return (self._decoder, self._own, self.fingerprint), keeper

    @classmethod
    def _unflatten(cls, keeper: Keeper, children: Sequence[Any]) -> Self:
        line = cls.__new__(cls)
        line._decoder, line._own, line.fingerprint = children
        line._keeper = keeper
        return line

    @classmethod
    def _of_arrays(cls, model: "Model") -> Self:
        """A line that has no original."""
        from jaxalb.lines.decode.array_decoder import ArrayDecoder

        return cls._unflatten(Keeper(), (ArrayDecoder(model), None, None))

    @cached_property
    def fingerprint(self) -> Numbers:
        """The leaf by which a kernel inside `jit` finds the original. None where there is none."""
        return fingerprint_of(repr((self._document, self.instance.decoder)))

    @property
    def without_own(self) -> Self:
        """The same line with its built-in objectives and rules alone."""
        return self if self._own is None else self._plain_copy

    @cached_property
    def _plain_copy(self) -> Self:
        line = self.__new__(type(self))
        vars(line).update(vars(self), _own=None)
        for name in ("today", "_own_document"):
            vars(line).pop(name, None)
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
    def _own_document(self) -> dict[str, Any]:
        assert self._own is not None
        return self._document | self._own.describe(self._checked_line, self._loads)

    @cached_property
    def _decoder(self) -> Decoder:
        if self.instance.scheduled_stations:
            from jaxalb.lines.kernel_decoder.decoder import KernelDecoder

            self._keeper = Keeper(self.without_own, self.fingerprint)  # by which it finds this line
            return KernelDecoder.of(self.instance, self.fingerprint)
        from jaxalb.lines.decode.array_decoder import ArrayDecoder
        from jaxalb.lines.decode.arrays import build_model

        return ArrayDecoder(build_model(self.instance))

    @property
    def _model(self) -> "Model | None":
        """The arrays of the array decoder, if that is this line's."""
        return getattr(self._decoder, "model", None)

    @cached_property
    def _loads(self) -> int:
        """The length of a decoded plan's `load`. Tasks of several operators may need more."""
        if not self.instance.scheduled_stations:
            return self.instance.size
        from jaxalb.lines.kernel_decoder.launching import shape_of

        return shape_of(self.instance).workstations

    def _judged(self, solution: Solution) -> tuple[Solution, list[str]]:
        assert self._own is not None
        return self._own.judged(solution, arrays_of(self._checked_line, solution, self._loads))

    def write(self, plan: Plans) -> tuple[Solution, list[str]]:
        """A plan as a solution, and the faults that the checker and the user's functions find."""
        solution, faults = write_solution(self.instance, self._checked_line, plan)
        if self._own is None:
            return solution, faults
        solution, broken = self._judged(solution)
        return solution, faults + broken

    @cached_property
    def today(self) -> Plans | None:
        """Today's plan, with the tasks that have no place today put somewhere."""
        return best_ordered(self.instance, self.write) if any(self.instance.places) else None

    @property
    def is_bolted(self) -> bool:
        return self.instance.bolted

    @property
    def size(self) -> int:
        return self._decoder.size

    @property
    def tiers(self) -> Tiers:
        if self._own is not None:
            return self._own.tiers
        return self._instance.tiers if self._instance else self._decoder.tiers

    @property
    def working_bytes(self) -> int:
        return self._decoder.working_bytes

    @property
    def score_dtype(self) -> str:
        return super().score_dtype if self._own is None else self._own.score_dtype

    def score(self, strings: Int[Numbers, "strings size"]) -> Score:
        if self._own is None:
            return self._decoder.score(strings)
        found = self._decoder.decode(strings)
        return self._own.score(found.score, self._decoder.tiers, found.plan)

    def decode(self, strings: Int[Numbers, "strings size"]) -> LinePlan:
        return self._decoder.decode(strings).plan

    def encode(self, solution: Solution) -> Int[np.ndarray, " size"]:
        from jaxalb.lines.decode.encoding import nearest_string, wanted_of

        self.describe()  # which refuses a copy that JAX has made
        wanted = wanted_of(self._checked_line, solution, self.objective_names[0])
        return nearest_string(self._decoder, self._own, wanted)

    def rule_strings(self) -> Int[Numbers, "rules size"]:
        return self._decoder.rule_strings()

    def describe(self) -> dict[str, Any]:
        return self._document if self._own is None else self._own_document

    def earlier_descriptions(self) -> list[dict[str, Any]]:
        # No release kept the table's other columns. They are rules only where there are set-ups.
        bare = deepcopy(self.describe())
        for task in (task for line in bare["lines"] for task in line["tasks"]):
            if not self.instance.scheduled_stations:
                task.pop("labels", None)
                task.pop("option", None)
        # Release 0.1.0 kept no deviations or machines, and took SAM for a time without a unit.
        then = deepcopy(bare)
        for task in (task for line in then["lines"] for task in line["tasks"]):
            task.pop("deviation", None)
            task.pop("machine", None)
        return [bare, then, {name: value for name, value in then.items() if name != "unit"}]

    def prepare_solutions(self) -> None:
        self._decoder.plans(np.arange(self.size)[None])

    def plans(self, strings: Int[np.ndarray, "strings size"]) -> list[Plans]:
        return [plan for plan, _ in self._decoder.plans(strings)]

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        solutions = []
        today = [] if self.today is None else [(self.today, False)]  # no string need decode to it
        for plan, valid in self._decoder.plans(np.asarray(strings)) + today:
            solution, faults = self.write(plan)
            if not faults:
                solutions.append(solution)
            elif valid and (broken := self.without_own.write(plan)[1]):
                warn_of_rejected_plan(broken)
        return solutions

    def confirms(self, solution: Solution) -> bool:
        if self._own is None:
            return True
        judged, faults = self._judged(solution)
        return not faults and judged == solution

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        return "in the best attempt, " + "; ".join(self.write(self.plans(string[None])[0])[1])

    def refuse_impossible(self) -> None:
        self.lower_bounds.refuse_impossible()

    @property
    def has_bounds(self) -> bool:
        """Whether any objective is built in. Nothing bounds the user's own."""
        return self.instance.tiers[0][0] in self.objective_names

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self.lower_bounds.of(best) if self.has_bounds else {}

    def first_strings(self) -> Int[np.ndarray, "1 size"] | None:
        return None if self.today is None else self._decoder.todays_string(self.today)[None]

    def notes(self) -> dict[str, Any]:
        if self.today is None:
            return {}
        if not all(self.instance.places):
            return {"today": placed_alone(self.instance, self._document)}
        solution, faults = self.write(self.today)
        return {"today": {**solution, "faults": faults}}

    def __repr__(self) -> str:
        tasks = self._instance.size if self._instance else self._decoder.tasks
        return f"{type(self).__name__}(tasks={tasks}, tiers={self.tiers})"
