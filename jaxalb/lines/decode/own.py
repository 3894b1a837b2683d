"""A user's own objectives and constraints: functions of one decoded plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.tree_util import Partial
from jaxtyping import Array, Float

from jaxalb.core.errors import InputError
from jaxalb.core.problem import Score
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.tiers import Solution, Tiers, as_tiers
from jaxalb.lines.decode.own_fingerprint import fingerprint_of, made_up_plans
from jaxalb.lines.decode.plan_arrays import LinePlan
from jaxalb.lines.instance.tasks import warn
from jaxalb.lines.verify.schedule import Line

# Names that `minimize`, a result or a report reads in its own way.
_OTHER_FIGURES = ("stations", "machines", "cost", "idle", "efficiency")


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class Own:
    """The arguments that a `jax.tree_util.Partial` has bound are leaves, so they may be traced."""

    objectives: dict[str, Partial]
    constraints: dict[str, Partial]
    tiers: Tiers = field(metadata={"static": True})  # with the built-in objectives

    @property
    def score_dtype(self) -> str:
        return jnp.result_type(float).name

    def figures(self, plan: LinePlan) -> dict[str, Float[Array, ""]]:
        """Each function's value on one plan."""
        functions = self.objectives | self.constraints
        return {name: _number(name, function(plan)) for name, function in functions.items()}

    def score(self, built_in: Score, tiers: Tiers, plans: LinePlan) -> Score:
        """The whole score of some plans, from that of the built-in objectives in `tiers`."""
        objectives, violations = self.columns(built_in, tiers, plans)
        return Score(objectives, violations.sum(1))

    def columns(
        self, built_in: Score, tiers: Tiers, plans: LinePlan
    ) -> tuple[Float[Array, "plans objectives"], Float[Array, "plans rules"]]:
        """The same with the violation in parts: the line's own, and then each constraint's."""
        names = [name for tier in tiers for name in tier]
        figures = dict(zip(names, built_in.objectives.T, strict=True))
        figures |= jax.vmap(self.figures)(plans)
        objectives = [figures[name] for tier in self.tiers for name in tier]
        violations = [built_in.violation, *(abs(figures[name]) for name in self.constraints)]
        return jnp.stack(objectives, 1), jnp.stack(violations, 1)

    def judged(self, solution: Solution, plan: LinePlan) -> tuple[Solution, list[str]]:
        """A written plan with these figures too, and the constraints that it breaks."""
        own = {k: float(x) for k, x in _figures(self, plan).items()}
        faults = [
            f"the constraint {name!r} is {own[name]:.6g}, not 0"
            for name in self.constraints
            if own[name] != 0
        ]
        figures = solution["objectives"] | own
        objectives = {name: figures[name] for tier in self.tiers for name in tier}
        faults += [
            f"the objective {name!r} is {own[name]}"
            for name in self.objectives
            if not np.isfinite(own[name]) and name in objectives
        ]
        others = {name: own[name] for name in self.objectives if name not in objectives}
        return solution | {"objectives": objectives} | (
            {"figures": others} if others else {}
        ), faults

    def describe(self, line: Line, loads: int) -> dict[str, Any]:
        """Fields of a result's `problem`. A fingerprint stands in for the functions."""
        names = {"objectives": sorted(self.objectives), "constraints": sorted(self.constraints)}
        own = names | {"id": fingerprint_of(_figures, self, line, loads)}
        return {"tiers": [list(tier) for tier in self.tiers], "own": own}

    def refuse_unfit(self, line: Line, loads: int) -> None:
        """Raise at once what a function would raise in the middle of a search."""
        jax.eval_shape(Own.figures, self, next(made_up_plans(line, loads)))


_figures = jax.jit(Own.figures)


def _number(name: str, value: Any) -> Float[Array, ""]:
    if not isinstance(value, jax.Array | np.ndarray | np.generic | float | int):
        raise InputError(f"{name}: the function must return a number, not {type(value).__name__}")
    if np.size(value) != 1:
        shape = np.shape(value)
        raise InputError(f"{name}: the function must return one number, not {shape}: sum its parts")
    return jnp.asarray(value, float).reshape(())  # float64 under x64


def own_of(
    objectives: Any, constraints: Any, asked: Tiers | None, usual: Tiers, built_in: Sequence[str]
) -> Own:
    """The checked functions, with the tiers that `minimize` has asked for or the usual ones."""
    taken = {*built_in, *_OTHER_FIGURES}
    objectives = _checked("objectives", objectives, taken)
    constraints = _checked("constraints", constraints, taken | objectives.keys())
    for name in (name for tier in asked or () for name in tier if name in constraints):
        raise InputError(
            f"minimize: {name!r} is a constraint; give it among the objectives instead"
        )
    if objectives and asked is None:
        names = ", ".join(map(repr, objectives))
        warn(f"objectives: {names} will be reported but not searched for, until minimize names it")
    return Own(objectives, constraints, as_tiers(asked or usual, [*built_in, *objectives]))


def _checked(keyword: str, given: Any, taken: Collection[str]) -> dict[str, Partial]:
    """The functions of one keyword, under names that are not `taken`."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        wanted = 'functions by name, as {"energy": f}'
        raise InputError(f"{keyword}: expected {wanted}, got {type(given).__name__}")
    for name, function in given.items():
        if not isinstance(name, str) or not name or name != name.strip() or "," in name:
            cause = "a name is text with no comma, and no space at either end"
            raise InputError(f"{keyword}: {cause}, not {name!r}")
        if name in taken or name.startswith("max_"):
            cause = "another figure" if name in taken else "max_COLUMN"
            raise InputError(f"{keyword}: {name!r} is taken by {cause}: give it another name")
        if not callable(function):
            got = type(function).__name__
            raise InputError(f"{keyword}: {name!r} must be a function of a plan, not {got}")
    return {name: f if isinstance(f, Partial) else Partial(f) for name, f in given.items()}
