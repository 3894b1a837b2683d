"""What the annealing of a user's own functions walks on: plans, or else strings."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.core.optimisation import Optimisation
from jaxalb.core.problem import Numbers, Score
from jaxalb.core.programs import program
from jaxalb.core.tiers import Tiers
from jaxalb.lines.decode.decoder import Decoder
from jaxalb.lines.decode.encoding import wanted_of
from jaxalb.lines.decode.model import Model
from jaxalb.lines.decode.objectives import Figures
from jaxalb.lines.decode.own import Own
from jaxalb.lines.decode.plan_arrays import LinePlan
from jaxalb.lines.decode.timetable import line_plan
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.own_moves import Batch, PlanMoves, rows_of


class Measures(NamedTuple):
    objectives: Float[Numbers, "walkers objectives"]
    violations: Float[Numbers, "walkers rules"]  # of the line's own rules, then of each constraint
    squares: Float[Numbers, " walkers"]  # of the loads, summed


class Space(ABC):
    """A state is a named tuple of NumPy arrays, with the walkers on the first axis."""

    @abstractmethod
    def state_of(self, plans: list[Plans]) -> Any: ...

    @abstractmethod
    def moved(self, state: Any, random: np.random.Generator) -> Any: ...

    @abstractmethod
    def measured(self, state: Any) -> tuple[Any, Measures]:
        """The state, with whatever scoring has settled in it, and its measures."""

    @abstractmethod
    def plan_of(self, state: Any, row: int) -> Plans: ...


class PlanSpace(Space):
    """Any plan, also one with a workstation that closes early, which no string gives."""

    def __init__(self, problem: LineProblem, walkers: int) -> None:
        self._moves = PlanMoves(problem.instance)
        size, model = problem.instance.size, problem._model
        assert model is not None
        ones = np.ones((walkers, size), int)
        crew = np.zeros((walkers, size, model.workforce.seats if model.workforce else 0), int)
        example = self._padded(Batch(ones, 0 * ones, ones < 0, ones.cumsum(1) - 1, crew))
        self._measure = _compiled(_measured_plans, (model, problem._own), example)

    def _padded(self, batch: Batch) -> Plans:
        """With the decoder's dummy task, and in its types."""

        def padded(rows: np.ndarray, filler: int = 0) -> np.ndarray:
            shape = *rows.shape[:-2], size + 1, rows.shape[-1]
            table = np.full(shape, filler, bool if rows.dtype == bool else np.int32)
            table[..., :size, :] = rows
            return table

        plans, size = self._moves.plans_of(batch), batch.position.shape[1]
        return plans.map(padded)._replace(order=padded(plans.order, size))

    def state_of(self, plans: list[Plans]) -> Batch:
        return self._moves.batch_of(plans)

    def moved(self, state: Batch, random: np.random.Generator) -> Batch:
        return self._moves.moved(state, random)

    def measured(self, state: Batch) -> tuple[Batch, Measures]:
        crew, measures = self._measure(self._padded(state))
        return state if crew is None else state._replace(crew=crew[:, :-1].T), measures

    def plan_of(self, state: Batch, row: int) -> Plans:
        return self._moves.plans_of(rows_of(state, np.array([row]))).column(0)


class Strings(NamedTuple):
    strings: Int[np.ndarray, "walkers size"]


class StringSpace(Space):
    """The plans that strings give. One move may change many workstations, and keeps them full."""

    def __init__(self, problem: LineProblem, walkers: int) -> None:
        self._problem = problem
        example = np.zeros((walkers, problem.size), np.int32)
        self._measure = _compiled(_measured_strings, (problem._decoder, problem._own), example)
        problem.prepare_solutions()

    def state_of(self, plans: list[Plans]) -> Strings:
        problem = self._problem
        solutions = [problem.without_own.write(plan)[0] for plan in plans]
        wanted = [
            wanted_of(problem._checked_line, x, problem.objective_names[0]) for x in solutions
        ]
        return Strings(np.stack([problem._decoder.string_for(x) for x in wanted]))

    def moved(self, state: Strings, random: np.random.Generator) -> Strings:
        """One entry takes another value. Its holder takes the old one, or all between shift."""
        strings, (count, size) = state.strings, state.strings.shape
        old = random.integers(size, size=(count, 1))
        steps = np.ceil(size ** random.random((count, 1))).astype(int)
        new = (old + random.choice([-1, 1], old.shape) * steps).clip(0, size - 1)
        between = (np.minimum(old, new) <= strings) & (strings <= np.maximum(old, new))
        shifted = strings + between * np.sign(old - new)
        others = np.where(
            random.random(old.shape) < 0.5, shifted, np.where(strings == new, old, strings)
        )
        return Strings(np.where(strings == old, new, others).astype(np.int32))

    def measured(self, state: Strings) -> tuple[Strings, Measures]:
        return state, self._measure(state.strings)

    def plan_of(self, state: Strings, row: int) -> Plans:
        return self._problem.plans(state.strings[row : row + 1])[0]


def _compiled(function: Callable[..., Any], shared: Any, example: Any) -> Callable[[Any], Any]:
    device = jax.local_devices()[0]
    shared, example = jax.device_put((shared, example), device)
    run = program(lambda: jax.jit(function), (function,), (shared, example), Optimisation.LIGHT)
    compiled = run.compiled.result()
    return lambda batch: jax.tree.map(np.asarray, compiled(shared, batch))


def _measured_plans(shared: tuple[Model, Own], plans: Plans) -> tuple[Array | None, Measures]:
    model, own = shared
    figures = Figures(model, plans, model.slots)
    plan = line_plan(model, figures.plans)
    return figures.plans.crew, _measures(own, figures.score(), model.form.tiers, plan)


def _measured_strings(shared: tuple[Decoder, Own], strings: Array) -> Measures:
    decoder, own = shared
    found = decoder.decode(strings)
    return _measures(own, found.score, decoder.tiers, found.plan)


def _measures(own: Own, built_in: Score, tiers: Tiers, plans: LinePlan) -> Measures:
    objectives, violations = own.columns(built_in, tiers, plans)
    return Measures(objectives, violations, jnp.square(plans.load).sum(1))
