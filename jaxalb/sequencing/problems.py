"""The launch sequence as a problem."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.errors import InputError
from jaxalb.core.originals import Keeper, fingerprint_of, original_of
from jaxalb.core.problem import Problem, Score
from jaxalb.core.readers import READERS
from jaxalb.core.search import Search, Setup
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.sequencing.decode import drifts
from jaxalb.sequencing.instance.bounds import overload_bound, spacing_bound
from jaxalb.sequencing.instance.instance import (
    DEFAULT_DRIFT,
    TIERS,
    Cars,
    Instance,
    cars_instance,
    line_instance,
)
from jaxalb.sequencing.instance.rules import rules_of
from jaxalb.sequencing.verify.day import Day, launched, naming_faults


class _Host:
    """The problem as it was built, with its names and its numbers in float64."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @cached_property
    def checker(self) -> Day:
        return Day(self.instance.description)

    @cached_property
    def bounds(self) -> dict[str, float]:
        arrays = self.instance.arrays
        return {"spacing": spacing_bound(arrays), "overload": overload_bound(arrays)}

    @cached_property
    def comparisons(self) -> dict[str, Any]:
        level = self.instance.level.tolist()
        return {
            "as_given": {"objectives": self.checker.figures(range(len(level)))},
            "level": {"objectives": self.checker.figures(level), "string": level},
        }


@jax.tree_util.register_pytree_node_class
class Sequencing(Problem):
    """The order in which to launch a day's pieces onto a balanced line.

    A string lists the pieces, counted as they were given, in the order of launching. The
    objectives are `spacing`, the excess over the rules, and then `overload`, the work that a
    helper must finish.

    Args:
        result: A line's result or its file; or a car sequencing file in CSPLib's format.
        orders: A file, or a list of mappings with `order`, `model`, `options` and `quantity`.
        count: In place of orders, so many pieces from the line's mix and take rates.
        drift: How far an operator may follow a piece beyond the cycle, as a share of it (0.25).
        rule: At most p pieces with an option, or of a model, among q in a row: "NAV=1/3", a list
            of such, or a mapping as {"NAV": (1, 3)}.
        solution: The index of the line's plan on its front.

    Examples:
        >>> plan = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("eleven")))
        >>> jaxalb.solve(jaxalb.Sequencing(plan, count=5)).best["objectives"]
        {'spacing': 0, 'overload': 0.0}
    """

    def __init__(
        self,
        result: Any,
        orders: str | os.PathLike[str] | Sequence[Mapping[str, Any]] | None = None,
        *,
        count: int | None = None,
        drift: float | None = None,
        rule: str | Sequence[str] | Mapping[str, Any] | None = None,
        solution: int = 0,
    ) -> None:
        rules = rules_of(rule)
        if isinstance(result, str | os.PathLike):
            result = READERS["plan_or_cars"](result)
        if isinstance(result, Cars):
            given = {"orders": orders, "count": count, "drift": drift, "solution": solution or None}
            _refuse_beside_cars(given)
            instance = cars_instance(result, rules)
        elif hasattr(result, "problem") and isinstance(result.problem, Mapping):
            drift = DEFAULT_DRIFT if drift is None else drift
            instance = line_instance(result, solution, orders, count, drift, rules)
        else:
            got = type(result).__name__
            raise InputError(f"result: expected a line's jaxalb.Result or a file's path, got {got}")
        self.arrays, self._level = instance.arrays.rounded(), instance.level
        self._own_host: _Host | None = _Host(instance)
        self._fingerprint = fingerprint_of(json.dumps(instance.description, default=float))
        self._keeper = Keeper(self._own_host, self._fingerprint)

    def tree_flatten(self) -> tuple[tuple[Any, ...], Keeper]:
        return (self.arrays, self._level, self._fingerprint), self._keeper

    @classmethod
    def tree_unflatten(cls, keeper: Keeper, children: Sequence[Any]) -> Self:
        problem = cls.__new__(cls)
        problem.arrays, problem._level, problem._fingerprint = children
        problem._keeper, problem._own_host = keeper, None
        return problem

    @property
    def _host(self) -> _Host:
        return self._own_host or original_of(self._fingerprint)

    @property
    def size(self) -> int:
        return self._level.shape[-1]

    @property
    def tiers(self) -> Tiers:
        return TIERS

    @property
    def working_bytes(self) -> int:
        workstations, rules = self.arrays.surplus.shape[-1], self.arrays.has.shape[-1]
        return 16 * (self.size * (1 + rules) + workstations)

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        return drifts.score(jax.tree.map(jnp.asarray, self.arrays), jnp.asarray(strings))

    def decode(self, strings: Int[Array, "strings size"]) -> drifts.LaunchPlan:
        return drifts.launch_plan(jax.tree.map(jnp.asarray, self.arrays), jnp.asarray(strings))

    def encode(self, solution: Solution) -> Int[np.ndarray, " size"]:
        problem = self._host.instance.description
        if "sequence" not in solution:
            raise InputError("solution: it holds no `sequence`, so it is not of this problem")
        if faults := naming_faults(problem, solution["sequence"]):
            raise InputError(f"solution: it is not of these pieces: {faults[0]}")
        return np.array(launched(problem, solution), np.int32)

    def rule_strings(self) -> Int[Array, "2 size"]:
        """The pieces as they were given, and the level sequence."""
        return jnp.stack([jnp.arange(self.size, dtype=jnp.int32), self._level])

    def first_strings(self) -> Int[np.ndarray, "2 size"]:
        return np.stack([np.arange(self.size, dtype=np.int32), self._host.instance.level])

    def improve(
        self, seeds: Int[Array, " strings"], strings: Int[Array, "strings size"], steps: int
    ) -> tuple[Array, Array]:
        from jaxalb.sequencing.search.improving import improved_strings

        return improved_strings(self.arrays, seeds, strings, steps)

    def describe(self) -> dict[str, Any]:
        return deepcopy(self._host.instance.description)

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        """Every order is valid, and its figures are the checker's own."""
        return [self._host.checker.solution(string) for string in np.asarray(strings).tolist()]

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return dict(self._host.bounds)

    def notes(self) -> dict[str, Any]:
        return deepcopy(self._host.comparisons)

    def searches(self) -> Mapping[str, Callable[..., Search]]:
        return {"auto": _auto}

    def __repr__(self) -> str:
        workstations, rules = self.arrays.surplus.shape[-1], self.arrays.has.shape[-1]
        return f"Sequencing({self.size} pieces, {workstations} workstations, {rules} rules)"


def _auto(problem: Sequencing, setup: Setup) -> Search:
    from jaxalb.sequencing.search.auto import SequenceSearch

    return SequenceSearch(problem, problem._host.instance.arrays, setup)


def _refuse_beside_cars(given: Mapping[str, Any]) -> None:
    for name, value in given.items():
        if value is not None:
            cause = "a car sequencing file, which lists its own pieces and has no line"
            raise InputError(f"{name} (--{name}) does not combine with {cause}")
