"""The five kinds of line as problems."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Self

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Int

from jaxalb.core.backend import quick_compiling
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem, Score
from jaxalb.core.search import Search
from jaxalb.core.settings import positive
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.core.traced import is_traced, refuse_negative, scalar
from jaxalb.lines.arrays import build_models
from jaxalb.lines.decoding import decode
from jaxalb.lines.host import Host, string_of
from jaxalb.lines.instance.kinds import KINDS, Kind
from jaxalb.lines.instance.tasks import Tasks
from jaxalb.lines.instance.ticks import FINE_TICKS, MOST_TICKS
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.objectives import tally_decoded
from jaxalb.lines.refusals import refuse_contradictions, refuse_impossible
from jaxalb.lines.search.auto import Auto
from jaxalb.lines.search.comsoal import Comsoal
from jaxalb.lines.search.tabu import HybridTabu
from jaxalb.lines.solutions import column
from jaxalb.lines.spec import Mix, Spec, checked_learning_rate

Minimize = Sequence[str | Sequence[str]] | None
_PLANS_AT_ONCE = 16


class Line(Problem):
    """A pytree of a line's arrays. The task table stays behind when JAX makes a copy."""

    _shape: ClassVar[Kind]

    def __init_subclass__(cls) -> None:
        jax.tree_util.register_pytree_node(
            cls, lambda line: ((line._model,), None), lambda _, arrays: cls._of(*arrays)
        )

    def _set_up(self, tables: Sequence[Tasks], cycle_time: Any, *options: Any) -> None:
        """A traced cycle time or learning rate gets a stand-in until the arrays are made."""
        stations, learning_rate, *others = options
        traced = is_traced(cycle_time), is_traced(learning_rate)
        ample = (
            max(1, *(sum(max(task.times) for task in t.rows) for t in tables)) if traced[0] else 0
        )
        rate = 0.5 if traced[1] else learning_rate
        spec = Spec(self._shape, tables, ample or cycle_time, stations, rate, *others)
        refuse_contradictions(spec)
        self._model: Model = build_models(spec, padded=False)[0]
        self._host: Host | None = None if any(traced) else Host(spec)
        if any(traced):
            self._model = self.with_values(
                cycle_time=cycle_time if traced[0] else None,
                learning_rate=learning_rate if traced[1] else None,
            )._model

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
        model = self._model
        new, cycle, exponent = model.times / model.scale, model.cycle / model.scale, model.exponent
        if times is not None:
            if len(new) > 1:
                raise InputError(
                    "times: under the mix rule peak, a line's times cannot be replaced"
                )
            if np.shape(times) != (self.size,):
                raise InputError(f"times: expected shape ({self.size},), got {np.shape(times)}")
            refuse_negative("times", times)
            old, new = new, jnp.pad(jnp.asarray(times, jnp.float32), (0, 1))[None]
            if not model.form.capped:  # the decoder's guess at the cycle follows the work
                cycle = jnp.maximum(cycle * new.sum() / jnp.maximum(old.sum(), 1e-20), new.max())
        if cycle_time is not None:
            if not model.form.capped:
                raise InputError("cycle_time: this line was made to find the shortest one")
            cycle = scalar("cycle_time", cycle_time, positive)
        if learning_rate is not None:
            if not model.form.learns:
                made = "a straight or two-sided line that was made with a rate below 1"
                raise InputError(f"learning_rate: it can be varied only on {made}")
            exponent = jnp.log2(scalar("learning_rate", learning_rate, checked_learning_rate))
        longest = jnp.maximum(jnp.maximum(cycle, new.max()), 1e-20)
        finest = jnp.minimum(FINE_TICKS / longest, MOST_TICKS / new.sum(1).max())
        # A multiple of the scale keeps the times that were exact.
        scale = (model.scale * 10 ** jnp.floor(jnp.log10(finest / model.scale))).astype(jnp.float32)
        ticks, cycle = (jnp.round(x * scale).astype(jnp.int32) for x in (new, cycle))
        return self._of(
            dataclasses.replace(model, times=ticks, cycle=cycle, scale=scale, exponent=exponent)
        )

    @property
    def size(self) -> int:
        return self._model.times.shape[-1] - 1

    @property
    def tiers(self) -> Tiers:
        return self._model.form.tiers

    @property
    def working_bytes(self) -> int:
        return 64 * self._model.times.size + 128 * self._model.lanes.heads.size

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        return tally_decoded(self._model, decode(self._model, strings)).score()

    @property
    def _whole(self) -> Host:
        if self._host is None:
            raise InputError("this line is a JAX copy without its task table: pass the original")
        return self._host

    def describe(self) -> dict[str, Any]:
        return self._whole.spec.document

    def plans(self, strings: Int[np.ndarray, "strings size"]) -> list[Plans]:
        plans = []
        for first in range(0, len(strings), _PLANS_AT_ONCE):
            some = strings[first : first + _PLANS_AT_ONCE]
            filled = np.resize(some.astype(np.int32), (_PLANS_AT_ONCE, self.size))
            decoded = jax.device_get(
                jax.jit(_decoded, compiler_options=quick_compiling())(
                    *jax.device_put((self._model, filled))
                )
            )
            plans += [column(decoded, index) for index in range(len(some))]
        return plans

    def _written(
        self, strings: Int[np.ndarray, "strings size"]
    ) -> list[tuple[Solution, list[str]]]:
        return [self._whole.writer.write(plan) for plan in self.plans(strings)]

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        written = self._written(np.asarray(strings))
        if self._whole.today is not None:  # no string need decode to it
            written.append(self._whole.writer.write(self._whole.today))
        return [solution for solution, faults in written if not faults]

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        return "in the best attempt, " + "; ".join(self._written(string[None])[0][1])

    def refuse_impossible(self) -> None:
        refuse_impossible(self._whole.spec, self._whole.bounds)

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return self._whole.bounds.of(best)

    def first_strings(self) -> Int[np.ndarray, "1 size"] | None:
        today = self._whole.today
        return None if today is None else string_of(today, self.size, self.size)[None]

    def searches(self) -> Mapping[str, Callable[..., Search]]:
        methods = {"auto": Auto, "comsoal": Comsoal, "tabu": HybridTabu}
        return {name: partial(method, self._whole) for name, method in methods.items()}

    def notes(self) -> dict[str, Any]:
        if self._whole.today is None:
            return {}
        solution, faults = self._whole.writer.write(self._whole.today)
        return {"today": {**solution, "faults": faults}}

    def __repr__(self) -> str:
        return f"{type(self).__name__}(tasks={self.size}, tiers={self.tiers})"


def _decoded(model: Model, strings: Int[Array, "strings size"]) -> Plans:
    return decode(model, strings).plans


class _SingleLine(Line):
    def __init__(
        self,
        tasks: Tasks,
        cycle_time: ArrayLike | None = None,
        *,
        stations: int | None = None,
        learning_rate: ArrayLike = 1.0,
        mix: Mix | None = None,
        mix_rule: str = "average",
        decoder: str = "fill",
        minimize: Minimize = None,
    ) -> None:
        self._set_up([tasks], cycle_time, stations, learning_rate, mix, mix_rule, decoder, minimize)


class _TwoLines(Line):
    def __init__(
        self,
        first: Tasks,
        second: Tasks,
        cycle_time: ArrayLike | None = None,
        *,
        stations: int | None = None,
        learning_rate: ArrayLike = 1.0,
        mix: Mix | Sequence[Mix | None] | None = None,
        mix_rule: str = "average",
        decoder: str = "fill",
        minimize: Minimize = None,
    ) -> None:
        tables = [first, second]
        self._set_up(tables, cycle_time, stations, learning_rate, mix, mix_rule, decoder, minimize)


class StraightLine(_SingleLine):
    """One workstation at each position.

    Give `cycle_time` for the fewest workstations, `stations` for the shortest cycle time, or both
    for the most even loads. `minimize` lists tiers, each a name or a list of names.
    """

    _shape = KINDS["straight"]


class ULine(_SingleLine):
    """A U: each workstation serves a front and a back leg. The questions are a straight line's."""

    _shape = KINDS["u"]


class TwoSidedLine(_SingleLine):
    """A left and a right workstation at each position, which may have to wait for each other."""

    _shape = KINDS["two-sided"]


class ParallelLines(_TwoLines):
    """Two straight lines with one cycle time. A workstation may serve both."""

    _shape = KINDS["parallel"]


class ParallelULines(_TwoLines):
    """The first line as a U around the second. A workstation may serve two neighbouring legs."""

    _shape = KINDS["parallel-u"]


LINE_CLASSES: dict[str, Callable[..., Line]] = {
    line._shape.name: line
    for line in (StraightLine, ULine, TwoSidedLine, ParallelLines, ParallelULines)
}
